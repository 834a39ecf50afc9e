"""How many digits of each number are right."""

from __future__ import annotations

import contextlib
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
from .._core.sources import Subject
from .._core.symbolic import point_text
from .._core.verdicts import Check
from .._readers.cells import significant_digits
from .._readers.tables import Place, Table
from .causes import explain
from .points import located
from .rule import Finding, Rule, typical_digits
from .truth import Truth

_SPARE = 8  # modes beyond the table's, to recognize skipped ones


def _with_spare_modes(truth: Truth) -> Truth:
    """To recognize skipped ones. The propagator's are costly, and a problem may have no more."""
    wider = replace(truth, count=truth.count + 2, digits=17)
    with contextlib.suppress(InputError):
        wider(Place(next(iter(truth.points)), (1,) * (1 + (truth.what.name == "inner"))))
        return wider
    return truth


def judge_table(table: Table, problem: Subject, family: str, what: Quantity, needed: int | None) -> Check:
    table, points = located(table, problem, what)
    entries, spare = table.entries, _SPARE if isinstance(problem, Pure) else 0
    count = max(1, *(max(place.modes) for place in entries)) + spare
    digits = min(max(*map(significant_digits, entries.values()), needed or 0, 17), LIMITS["digits"][1]) + 3
    check_cost("table", problem, count, digits, what.matrices)

    def indices(place: Place) -> dict[str, Any]:
        point = {} if place.x is None else {"x": point_text(points[place.x] or Fraction(0))}
        return point | dict(zip("nm"[-len(place.modes) :], place.modes))

    with working_at(bits(digits) + 30):
        truth = Truth(problem, family, what, count, digits, points)
        true = truth.values(sorted(entries))
        rule = Rule(typical_digits(entries[place] for place in true if true[place] != 0), needed, what.name != "lambda")
        rows: list[dict[str, Any]] = []
        miscounted: list[str] = []
        for place, ball in true.items():
            value = entries[place]
            finding = rule.judge(value, ball, partial(truth.scale, place)) if truth.has(place) else Finding(0.0, False)
            held, passed, small = finding
            if passed and what.name == "lambda" and place in table.multiplicities:
                stated, found = table.multiplicities[place], truth.multiplicity(place)
                if stated != found:  # a cluster may yet separate, but it cannot grow
                    passed = None if stated in range(1, found) else False
                    miscounted.append(f"m = {place.modes[0]} has the multiplicity {found}, not {stated}")
            row = {"claimed": str(value), "true": show(ball, min(digits, max(significant_digits(value), 17) + 2))}
            judged = {"digits": math.floor(min(held, digits) * 10) / 10, "passed": bool(passed)}
            marks = {"small": small, "undecided": passed is None}
            rows.append(indices(place) | row | judged | {mark: True for mark in marks if marks[mark]})
        failed = [row for row in rows if not row["passed"] and "undecided" not in row]
        explained = explain(entries, truth if spare else _with_spare_modes(truth), rule) if failed else None
    undecided, smalls = ([row for row in rows if mark in row] for mark in ("undecided", "small"))
    worst = min(failed or undecided or rows, key=lambda row: row["digits"])
    parts = [f"{len(rows) - len(failed) - len(undecided)} of {len(rows)} entries pass"]
    detail: dict[str, Any] = {"entries": rows, "worst": worst, "causes": []}
    if failed or not undecided:
        parts.append(f"the worst, {_where(worst)}, has {worst['digits']} correct digits")
    if failed:
        failing = {max(row["m"], row.get("n", row["m"])) for row in failed}
        passing = {max(row["m"], row.get("n", row["m"])) for row in rows if row["passed"]}
        detail["first failing mode"] = min(failing)
        detail["witness"] = {name: worst[name] for name in ("x", "n", "m", "claimed", "true") if name in worst}
        recovery = f", but none after mode {max(failing)} fails" * (max(passing, default=0) > max(failing))
        parts.append(f"the accuracy breaks down from mode {min(failing)}{recovery}")
    parts += miscounted[:1]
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
        parts += ["the modes of a repeated eigenvalue are not determined"] * (undecided[0]["true"] == "undefined")
    if smalls:
        parts.append(f"small entries judged against their {'row' if 'n' in worst else 'neighbours'}: {len(smalls)}")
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
    return Check("compare", verdict, math.floor(worst["digits"]), "; ".join(parts), detail, suite="compare")


def _where(row: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {row[name]}" for name in "xnm" if name in row)


def entry_line(row: dict[str, Any]) -> str:
    outcome = "ok    " if row["passed"] else "undecided" if "undecided" in row else "FAILED"
    remark = " (small)" if "small" in row else ""
    return f"{_where(row)}: {row['digits']:4} digits, {outcome} {row['claimed']}, true {row['true']}{remark}"
