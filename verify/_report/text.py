"""A report for the terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from .._core.verdicts import VERDICTS, Check, exit_status

Paint = Callable[[str, str], str]  # text and the verdict that colours it
Skipped = Sequence[dict[str, Any]] | None  # None unless a manuscript was audited


def _plain(text: str, verdict: str) -> str:
    return text


def tally(checks: Sequence[Check]) -> str:
    counts = Counter(check.verdict for check in checks)
    known = sum(check.verdict == "refuted" and check.as_expected for check in checks)
    parts = [
        f"{counts[v]} {v}" + (f" ({known} known)" if v == "refuted" and known else "") for v in VERDICTS if counts[v]
    ]
    outcome = {0: "all as expected", 1: "NOT as expected", 3: "NOT all decided"}[exit_status(checks)]
    return f"{', '.join(parts)}: {outcome}" if parts else "no checks"


def witness(values: dict[str, Any]) -> str:
    where = ", ".join(f"{key} = {value}" for key, value in values.items() if key not in ("claimed", "true"))
    return f"{where}{': ' * bool(where)}claimed {values['claimed']}, true {values['true']}"


def note(check: Check) -> str:
    if check.expect != "refuted":
        return ""
    return " [known misprint]" if check.as_expected else " [expected to be refuted]"


def place(item: dict[str, Any]) -> str:
    """In a manuscript, of a check's detail or of something skipped."""
    first, last = item["lines"]
    lines = f"line {first}" if first == last else f"lines {first}-{last}"
    return ", ".join(filter(None, (item.get("file"), lines, item.get("label"))))


def summary(check: Check) -> str:
    return (f"{place(check.detail)}: " if "lines" in check.detail else "") + check.summary + note(check)


def coverage(checks: Sequence[Check], skipped: Skipped) -> list[str]:
    """What was skipped, by its reason, and how much was judged."""
    reasons: dict[str, list[str]] = {}
    for item in skipped or ():
        lines = "-".join(map(str, dict.fromkeys(item["lines"])))
        reasons.setdefault(item["reason"], []).append(f"{item['file']}:{lines}" if "file" in item else lines)
    rows = [
        f"{'skipped':16}line{'s' * (len(at) > 1 or '-' in at[0])} {', '.join(dict.fromkeys(at))}: {why}"
        for why, at in reasons.items()
    ]
    wrapped = [
        line for row in rows for line in textwrap.wrap(row, 120, subsequent_indent=" " * 16, break_on_hyphens=False)
    ]
    count = f"{len(checks) or 'Nothing'} judged, {len(skipped or ())} skipped"
    return [] if skipped is None else [*wrapped, *[""] * bool(wrapped), count]


def _entry(check: Check, width: int, paint: Paint, readings: bool, corrections: bool) -> list[str]:
    digits = "" if check.digits is None else check.digits
    lines = [f"{paint(f'{check.verdict:9}', check.verdict)} {digits:>4}  {check.id:{width}}  {summary(check)}"]
    more = [("witness", witness(check.detail["witness"]))] if "witness" in check.detail else []
    if readings and "read as" in check.detail:
        more.append(("read as", check.detail["read as"]))
    if corrections:
        more += [("repaired", check.detail["repair"]["formula"])] if "repair" in check.detail else []
        more += [("derived", f"{piece['of']}: {piece['latex']}") for piece in check.detail.get("derived", ())]
    return lines + [f"{'':16}{label}: {text}" for label, text in more]


def detailed(
    checks: Sequence[Check],
    paint: Paint = _plain,
    readings: bool = True,
    corrections: bool = True,
    skipped: Skipped = None,
) -> str:
    """One check after another, with what each says."""
    width = min(32, max((len(check.id) for check in checks), default=0))
    lines = [line for check in checks for line in _entry(check, width, paint, readings, corrections)]
    return "\n".join([*lines, *[""] * bool(lines or skipped is None), *coverage(checks, skipped), tally(checks)])


def screen(checks: Sequence[Check], columns: int, paint: Paint = _plain) -> str:
    """Each check's verdict and digits by suite; then, in full, whatever is not as expected."""
    lines = [f"{'suite':17}{'verdict':10}checks (digits)"]
    for suite, group in groupby(checks, key=lambda check: check.suite):
        own = list(group)
        for verdict in VERDICTS:
            names = [c.id + ("" if c.digits is None else f"({c.digits})") for c in own if c.verdict == verdict]
            for i, row in enumerate(textwrap.wrap(" ".join(names), max(columns - 28, 40), break_on_hyphens=False)):
                lines.append(f"{suite:17}{paint(f'{verdict:9}', verdict) if i == 0 else ' ' * 9} {row}")
                suite = ""
    surprises = [line for c in checks if not c.as_expected for line in _entry(c, 0, paint, False, False)]
    misprints = any(check.expect and check.as_expected for check in checks)
    hint = ["The known refutations are misprints in the paper: `eigenverify audit` explains them."] * misprints
    return "\n".join([*lines, "", *surprises, *hint, tally(checks)])
