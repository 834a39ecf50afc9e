"""What a report says in words, for the terminal and the page alike."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .._verdicts import VERDICTS, Check, exit_status
from .unicode import pretty

Skipped = Sequence[dict[str, Any]] | None  # None unless a manuscript was audited

_REFUTED = "Refuted"
_NOT_REFUTED = "Expected to be refuted, but not"
_UNDECIDED = "Undecided"
_KNOWN = "Known misprints"
_HEADINGS = (_REFUTED, _NOT_REFUTED, _UNDECIDED, _KNOWN)  # the gravest first


def counted(count: int, noun: str) -> str:
    """Such as "1 digit" or "2 digits"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def counts(checks: Sequence[Check]) -> str:
    found = Counter(check.verdict for check in checks)
    return ", ".join(f"{found[verdict]} {verdict}" for verdict in VERDICTS if found[verdict])


def tally(checks: Sequence[Check]) -> str:
    """The last line of a report: the count of each verdict, and the outcome."""
    known = sum(check.verdict == "refuted" and check.as_expected for check in checks)
    outcome = {0: "all as expected", 1: "NOT as expected", 3: "NOT all decided"}[exit_status(checks)]
    text = counts(checks).replace("refuted", f"refuted ({known} known)" if known else "refuted")
    return f"{text}: {outcome}" if checks else "no checks"


def suites(checks: Sequence[Check]) -> dict[str, list[Check]]:
    return {name: [c for c in checks if c.suite == name] for name in dict.fromkeys(c.suite for c in checks)}


def least_digits(checks: Sequence[Check]) -> str:
    least = min((check.digits for check in checks if check.digits is not None and passed(check)), default=None)
    return "" if least is None else f"≥ {counted(least, 'digit')}"


def passed(check: Check) -> bool:
    return check.as_expected and check.verdict != "refuted"


def _heading(finding: Check) -> str:
    if finding.as_expected:
        return _KNOWN
    if finding.verdict == "refuted":
        return _REFUTED
    return _UNDECIDED if finding.verdict == "undecided" else _NOT_REFUTED


def findings(checks: Sequence[Check]) -> dict[str, list[Check]]:
    """The checks that did not pass, under their headings, the gravest first."""
    groups: dict[str, list[Check]] = {heading: [] for heading in _HEADINGS}
    for check in checks:
        if not passed(check):
            groups[_heading(check)].append(check)
    return {heading: found for heading, found in groups.items() if found}


def place(item: dict[str, Any]) -> str:
    """Where a claim is printed, from its check's detail."""
    if "lines" not in item:
        return item.get("source", "")
    first, last = item["lines"]
    lines = f"line {first}" if first == last else f"lines {first}-{last}"
    return ", ".join(filter(None, (item.get("file"), lines, item.get("label"))))


def title(check: Check) -> str:
    return ", ".join(filter(None, (place(check.detail), check.id)))


def sentence(check: Check) -> str:
    """A finding's summary, with its formulas as they are written by hand, and like remarks on modes joined."""

    def together(match: re.Match[str]) -> str:
        *first, last = re.findall(r"m = (\d+)", match[0])
        return f"m = {', '.join(first)} and {last} are {match[1]}"

    text = check.summary
    for edit in check.detail.get("repair", {}).get("edits", ()):
        text = text.replace(edit, pretty(edit))
    text = re.sub(r"(?<!, )\bm = \d+ is ([^;]+)(?:; m = \d+ is \1(?=;|$))+", together, text)
    return text if text.endswith((".", "…", "?")) else f"{text}."


def summary(check: Check) -> str:
    """A check's summary for a list of all checks, with its lines in a manuscript and what was expected of it."""
    text = f"{place(check.detail)}: {check.summary}" if "lines" in check.detail else check.summary
    if check.expect == "refuted":
        text += " [known misprint]" if check.as_expected else " [expected to be refuted]"
    return text


def witness(values: dict[str, Any]) -> str:
    where = ", ".join(f"{key} = {value}" for key, value in values.items() if key not in ("claimed", "true"))
    both = f"claimed {values['claimed']}, true {values['true']}"
    return f"{where}: {both}" if where else both


def witnesses(check: Check, most: int) -> list[str]:
    """Of a table, the entries that are not correctly rounded, with the one that refutes it among them."""
    slips = [
        witness({key: value for key, value in entry.items() if key not in ("finding", "units")})
        for entry in check.detail.get("numbers", ())
        if entry["finding"] != "correctly rounded"
    ][:most]
    own = [witness(check.detail["witness"])] if "witness" in check.detail else []
    return list(dict.fromkeys(slips + own))


def reasons(skipped: Skipped) -> list[str]:
    """What was skipped, by its reason."""
    found: dict[str, list[str]] = {}
    for item in skipped or ():
        lines = "-".join(map(str, dict.fromkeys(item["lines"])))
        found.setdefault(item["reason"], []).append(f"{item['file']}:{lines}" if "file" in item else lines)
    sentences = []
    for reason, places in found.items():
        several = len(places) > 1 or "-" in places[0]
        sentences.append(f"{'lines' if several else 'line'} {', '.join(dict.fromkeys(places))}: {reason}")
    return sentences


def coverage(checks: Sequence[Check], skipped: Skipped) -> list[str]:
    return [] if skipped is None else [f"{len(checks) or 'Nothing'} judged, {len(skipped)} skipped"]
