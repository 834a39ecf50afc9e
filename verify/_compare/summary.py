"""The judged entries of a table as one check, with its summary and its detail."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from .._modes.quantities import Quantity
from .._verdicts import Check
from .causes import Explanation
from .entries import Entry, where_text
from .guesses import abridged
from .tables import Table


def check_of(
    entries: list[Entry], table: Table, what: Quantity, explanation: Explanation | None, notes: Sequence[str] = ()
) -> Check:
    failed = [entry for entry in entries if entry.passed is False]
    undecided = [entry for entry in entries if entry.passed is None]
    worst = min(failed or undecided or entries, key=lambda entry: entry.digits)
    detail: dict[str, Any] = {"entries": [entry.as_row() for entry in entries], "worst": worst.as_row(), "causes": []}

    parts = [f"{len(entries) - len(failed) - len(undecided)} of {len(entries)} entries pass"]
    if failed or not undecided:
        parts.append(f"the worst, {where_text(worst.where)}, has {worst.digits} correct digits")
    if failed:
        detail["first failing mode"] = min(entry.mode for entry in failed)
        detail["witness"] = {**worst.where, "claimed": worst.claimed, "true": worst.true}
        is_sweep = bool(next(iter(table.entries)).setting)
        parts += [] if is_sweep else [_breakdown(entries, failed)]
        parts += [entry.remark for entry in failed if entry.remark][:1]
    if explanation:
        detail["causes"] = [explanation.cause]
        detail["typos"] = [{**e.where, "claimed": e.claimed, "should be": right} for e, right in explanation.typos]
        parts += _cause(explanation)
    if undecided:
        parts += _undecided(undecided)
    if smalls := sum(entry.small for entry in entries):
        parts.append(f"small entries judged against their {'row' if what.name == 'inner' else 'neighbours'}: {smalls}")
    parts += notes
    if what.as_:
        detail["read as"] = str(what)
        parts.append(f"as: {what}")
    if table.column:
        detail["column"] = table.column
        parts.append(f"judged: {table.column}")
    if table.unread:
        detail["not judged"] = list(table.unread)
        parts.append(f"not judged: {', '.join(table.unread)}")

    verdict = "refuted" if failed else "undecided" if undecided else "certified"
    return Check("compare", verdict, math.floor(worst.digits), "; ".join(parts), detail, suite="compare")


def _breakdown(entries: list[Entry], failed: list[Entry]) -> str:
    """At which mode the failures start, and where they end if later modes pass."""
    first = min(entry.mode for entry in failed)
    last = max(entry.mode for entry in failed)
    text = f"the accuracy breaks down from mode {first}"
    if any(entry.passed and entry.mode > last for entry in entries):
        text += f", but none after mode {last} fails"
    return text


def _cause(explanation: Explanation) -> list[str]:
    parts = [f"likely cause: {explanation.cause}"]
    typos = [f"{entry.claimed} should be {right} ({where_text(entry.where)})" for entry, right in explanation.typos]
    if typos:
        parts.append(f"apart from that, {abridged(typos)}")
    return parts


def _undecided(undecided: list[Entry]) -> list[str]:
    first = undecided[0]
    limit = " at the precision cap" if first.computed else ""
    count = f"{len(undecided)} cannot be decided{limit}, first {where_text(first.where)}"
    return [count, first.remark] if first.remark else [count]


def entry_line(row: dict[str, Any]) -> str:
    """One entry of a report, as a line of text."""
    where = {name: row[name] for name in takewhile(lambda name: name != "claimed", row)}
    outcome = "ok    " if row["passed"] else "undecided" if "undecided" in row else "FAILED"
    remark = " (small)" if "small" in row else ""
    return f"{where_text(where)}: {row['digits']:4} digits, {outcome} {row['claimed']}, true {row['true']}{remark}"
