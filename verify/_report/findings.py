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
_OUTCOMES = {0: "all as expected", 1: "NOT as expected", 3: "NOT all decided"}  # by the exit status
# Such as "m = 2 is misrounded; m = 5 is misrounded".
_LIKE_REMARKS = re.compile(r"(?<!, )\bm = \d+ is ([^;]+)(?:; m = \d+ is \1(?=;|$))+")
MOST_WITNESSES = 20  # of one check, where a report shows all that it has


def counted(count: int, noun: str) -> str:
    """Such as "1 digit" or "2 digits"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def counts(checks: Sequence[Check]) -> str:
    """Such as "3 proved, 1 refuted"."""
    found = Counter(check.verdict for check in checks)
    return ", ".join(f"{found[verdict]} {verdict}" for verdict in VERDICTS if found[verdict])


def tally(checks: Sequence[Check]) -> str:
    """The last line of a report: the count of each verdict, and the outcome."""
    if not checks:
        return "no checks"
    text = counts(checks)
    known = sum(check.verdict == "refuted" and check.as_expected for check in checks)
    if known:
        text = text.replace("refuted", f"refuted ({known} known)")
    return f"{text}: {_OUTCOMES[exit_status(checks)]}"


def suites(checks: Sequence[Check]) -> dict[str, list[Check]]:
    """The checks of each suite, in the order in which they come."""
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(check.suite, []).append(check)
    return groups


def least_digits(checks: Sequence[Check]) -> str:
    """The fewest digits of any check that passed, such as "≥ 50 digits"; empty if none counts digits."""
    least = min((check.digits for check in checks if check.digits is not None and passed(check)), default=None)
    return "" if least is None else f"≥ {counted(least, 'digit')}"


def passed(check: Check) -> bool:
    """Whether there is nothing to report of a check. A known misprint is as expected, but is still reported."""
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
    text = _LIKE_REMARKS.sub(together, text)
    return text if text.endswith((".", "…", "?")) else f"{text}."


def summary(check: Check) -> str:
    """A check's summary for a list of all checks, with its lines in a manuscript and what was expected of it."""
    text = f"{place(check.detail)}: {check.summary}" if "lines" in check.detail else check.summary
    if check.expect == "refuted":
        text += " [known misprint]" if check.as_expected else " [expected to be refuted]"
    return text


def witness(values: dict[str, Any]) -> str:
    """Such as "m = 3: claimed 1.5, true 1.6"."""
    where = ", ".join(f"{key} = {value}" for key, value in values.items() if key not in ("claimed", "true"))
    both = f"claimed {values['claimed']}, true {values['true']}"
    return f"{where}: {both}" if where else both


def witnesses(check: Check, most: int) -> list[str]:
    """The check's witness. For a table, at most so many entries that are not correctly rounded come before it."""
    slips = [entry for entry in check.detail.get("numbers", ()) if entry["finding"] != "correctly rounded"]
    found = [{key: value for key, value in slip.items() if key not in ("finding", "units")} for slip in slips[:most]]
    if "witness" in check.detail:
        found.append(check.detail["witness"])
    return list(dict.fromkeys(map(witness, found)))  # the witness may be one of the entries


def reasons(skipped: Skipped) -> list[str]:
    """A line for each reason to skip a formula, with the places where it applied."""
    found: dict[str, list[str]] = {}
    for item in skipped or ():
        first, last = item["lines"]
        lines = str(first) if first == last else f"{first}-{last}"
        found.setdefault(item["reason"], []).append(f"{item['file']}:{lines}" if "file" in item else lines)
    sentences = []
    for reason, places in found.items():
        noun = "lines" if len(places) > 1 or "-" in places[0] else "line"
        sentences.append(f"{noun} {', '.join(dict.fromkeys(places))}: {reason}")
    return sentences


def coverage(checks: Sequence[Check], skipped: Skipped) -> list[str]:
    """The line that says how much of a manuscript was judged; no line for any other job."""
    if skipped is None:
        return []
    return [f"{len(checks) or 'Nothing'} judged, {len(skipped)} skipped"]
