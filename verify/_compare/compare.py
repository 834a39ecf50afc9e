"""How many digits of each number are right."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from derivations.errors import InputError
from derivations.limits import LIMITS
from derivations.problem import Pure

from .._core.cost import check_cost
from .._core.decimals import show
from .._core.precision import bits, working_at
from .._core.quantities import Quantity
from .._core.verdicts import Check
from .._readers.numbers import points
from .._readers.tables import Place, Table
from .causes import explain
from .rule import Rule, printed, typical_digits
from .truth import Truth

_SPARE = 8  # modes beyond the table's, to recognize skipped ones


def located(table: Table, problem: Pure, what: Quantity) -> Table:
    """The table with the points to judge: its own, or the one that was asked for."""
    found = {place.x for place in table.entries if place.x is not None}
    if what.at is None:
        if what.name == "psi" and not found:
            raise InputError("psi needs the option 'at', or a table with the columns x,m,value")
        for x in found:
            points(problem, x)  # within the interval
        return table
    assert isinstance(what.at, Fraction)
    at = what.at
    nearest = min(found, key=lambda x: abs(x - at), default=None)
    if nearest is not None and float(nearest) != float(what.at):
        raise InputError(f"the table has no row with x = {what.at}; without the option 'at', its own points are judged")
    entries = {Place(what.at, modes): value for (x, modes), value in table.entries.items() if x == nearest}
    return replace(table, entries=entries, unread=table.unread + ("the rows at other points",) * (len(found) > 1))


def judge_table(table: Table, problem: Pure, family: str, what: Quantity, needed: int | None) -> Check:
    entries = table.entries
    count = max(1, *(max(place.modes) for place in entries)) + _SPARE
    digits = min(max(*map(printed, entries.values()), needed or 0, 17), LIMITS["digits"][1]) + 3
    check_cost("table", problem, count, digits, what.name == "inner")

    def indices(place: Place) -> dict[str, Any]:
        point = {"x": str(place.x)} if what.name == "psi" and what.at is None else {}
        return point | dict(zip("nm"[-len(place.modes) :], place.modes))

    with working_at(bits(digits) + 30):
        truth = Truth(problem, family, what, count, digits)
        true = truth.values(sorted(entries))
        rule = Rule(typical_digits(entries[place] for place in true if true[place] != 0), needed, what.name != "lambda")
        rows: list[dict[str, Any]] = []
        for place, ball in true.items():
            value = entries[place]
            held, passed, small = rule.judge(value, ball, partial(truth.scale, place))
            row = {"claimed": str(value), "true": show(ball, min(digits, max(printed(value), 17) + 2))}
            judged = {"digits": math.floor(min(held, digits) * 10) / 10, "passed": bool(passed)}
            marks = {"small": small, "undecided": passed is None}
            rows.append(indices(place) | row | judged | {mark: True for mark in marks if marks[mark]})
        failed = [row for row in rows if not row["passed"] and "undecided" not in row]
        explained = explain(entries, truth, rule) if failed else None
    undecided, smalls = ([row for row in rows if mark in row] for mark in ("undecided", "small"))
    worst = min(failed or undecided or rows, key=lambda row: row["digits"])
    parts = [f"{len(rows) - len(failed) - len(undecided)} of {len(rows)} entries pass"]
    detail: dict[str, Any] = {"entries": rows, "worst": worst, "causes": []}
    if failed or not undecided:
        parts.append(f"the worst, {_where(worst)}, has {worst['digits']} correct digits")
    if failed:
        detail["first failing mode"] = min(max(row["m"], row.get("n", row["m"])) for row in failed)
        detail["witness"] = {name: worst[name] for name in ("x", "n", "m", "claimed", "true") if name in worst}
        parts.append(f"the accuracy breaks down from mode {detail['first failing mode']}")
    if explained:
        cause, right = explained
        typos = [indices(place) | {"claimed": str(entries[place]), "should be": right[place]} for place in right]
        detail |= {"causes": [cause], "typos": typos}
        parts.append(f"likely cause: {cause}")
        if typos:
            listed = [f"{typo['claimed']} should be {typo['should be']} ({_where(typo)})" for typo in typos]
            parts.append("apart from that, " + ", ".join(listed[:8]) + (", …" if len(listed) > 8 else ""))
    if undecided:
        parts.append(f"{len(undecided)} cannot be decided at the precision cap, first {_where(undecided[0])}")
    if smalls:
        parts.append(f"small entries judged against their {'row' if 'n' in worst else 'neighbours'}: {len(smalls)}")
    if table.column:
        detail["column"] = table.column
        parts.append(f"judged: {table.column}")
    if table.unread:
        detail["not judged"] = list(table.unread)
        parts.append(f"not judged: {', '.join(table.unread)}")
    verdict = "refuted" if failed else "undecided" if undecided else "certified"
    return Check("compare", verdict, math.floor(worst["digits"]), "; ".join(parts), detail, suite="compare")


def _where(row: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {row[name]}" for name in "xnm" if name in row)


def entry_line(row: dict[str, Any]) -> str:
    outcome = "ok    " if row["passed"] else "undecided" if "undecided" in row else "FAILED"
    remark = " (small)" if "small" in row else ""
    return f"{_where(row)}: {row['digits']:4} digits, {outcome} {row['claimed']}, true {row['true']}{remark}"
