"""Each entry of a table against its certified value, for one value of the parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from derivations.limits import LIMITS

from .._formulas.symbolic import Point, point_text
from .._io.cells import significant_digits
from .._modes.divergence import cause
from .._modes.interface import Engine
from .._modes.quantities import Quantity
from .._numerics.cost import Cost
from .._numerics.decimals import show
from .._numerics.precision import bits, working_at
from .points import located
from .request import Request
from .rule import Finding, Rule, typical_digits
from .tables import Place, Table
from .truth import Truth

_FLOAT_DIGITS = 17
_GUARD_DIGITS = 3
_GUARD_BITS = 30


@dataclass(frozen=True, slots=True)
class Entry:
    """A number of the table, and what was found about it."""

    where: Mapping[str, Any]  # its parameters, its point and its modes, by name
    mode: int  # the highest of its modes
    claimed: str
    true: str
    digits: float
    passed: bool | None  # None if it is undecided
    small: bool = False
    remark: str = ""  # why it fails or is undecided, where its digits do not show that
    computed: bool = True  # whether the problem gave a true value at all

    def as_row(self) -> dict[str, Any]:
        """As a report lists it."""
        row = {**self.where, "claimed": self.claimed, "true": self.true}
        row |= {"digits": self.digits, "passed": bool(self.passed)}
        if self.small:
            row["small"] = True
        if self.passed is None:
            row["undecided"] = True
        return row


@dataclass(frozen=True)
class Comparison:
    table: Table  # only the entries that were judged
    truth: Truth
    rule: Rule
    entries: dict[Place, Entry]

    @property
    def failures(self) -> int:
        return sum(entry.passed is False for entry in self.entries.values())


def where_text(where: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in where.items())


def named_modes(place: Place) -> dict[str, int]:
    return dict(zip("nm"[-len(place.modes) :], place.modes))


def modes_needed(table: Table, engine: Engine) -> int:
    highest = max(max(place.modes) for place in table.entries)
    return max(1, highest) + engine.pace.spare_modes


def digits_needed(table: Table, needed: int | None) -> int:
    printed = max(map(significant_digits, table.entries.values()))
    return min(max(printed, needed or 0, _FLOAT_DIGITS), LIMITS["digits"][1]) + _GUARD_DIGITS


def cost_of(table: Table, engine: Engine, request: Request, what: Quantity) -> Cost:
    points = len({place.x for place in table.entries}) if what.at is None else 1
    digits = digits_needed(table, request.needed)
    cost = engine.table_cost(request.family, modes_needed(table, engine), digits, what.matrices, points)
    return replace(cost, kept=0)  # the limit on entries bounds what is kept


def working_bits(digits: int) -> int:
    return bits(digits) + _GUARD_BITS


def compare_entries(
    table: Table,
    engine: Engine,
    family: str,
    what: Quantity,
    needed: int | None,
    parameters: Mapping[str, str],
    typical: int | None = None,
) -> Comparison:
    """`parameters` labels the entries. `typical` is the digits that most entries print, if this is part of a table."""
    table, points = located(table, engine, what, _window(table, engine, family))
    digits = digits_needed(table, needed)
    with working_at(working_bits(digits)):
        listed = engine.extent(family, modes_needed(table, engine))
        truth = Truth(engine, family, what, listed.count, digits, points)
        balls = truth.values(sorted(table.entries))
        typical = typical or typical_digits(table.entries[place] for place in balls if balls[place] != 0)
        rule = Rule(typical, needed, cancels=what.name != "lambda")
        entries = {place: _entry(table, place, ball, truth, rule, parameters) for place, ball in balls.items()}
    for place, entry in entries.items():
        if entry.mode > listed.count:
            remark = listed.note[0].lower() + listed.note[1:].removesuffix(".")
            entries[place] = replace(entry, passed=False if listed.settled else None, remark=remark, computed=False)
    return Comparison(table, truth, rule, entries)


def _window(table: Table, engine: Engine, family: str) -> tuple[Point, Point]:
    """The interval, with an infinite end where `table --grid` puts it for so many modes."""
    if not any(engine.system.infinite):
        return engine.system.interval
    return engine.window(family, engine.extent(family, modes_needed(table, engine)).count)


def _entry(table: Table, place: Place, ball: Any, truth: Truth, rule: Rule, parameters: Mapping[str, str]) -> Entry:
    value = table.entries[place]
    finding = rule.judge(value, ball, partial(truth.scale, place)) if truth.has(place) else Finding(0.0, False)
    point = truth.points[place.x]
    where: dict[str, Any] = dict(parameters)
    if place.x is not None and point is not None:
        where["x"] = point_text(point)
    where |= named_modes(place)

    passed = finding.passed
    remark = ""
    if passed is None and not ball.is_finite():
        remark = cause(truth.what) if truth.has_infinite else "the modes of a repeated eigenvalue are not determined"
    if passed and truth.what.name == "lambda" and place in table.multiplicities:
        stated = table.multiplicities[place]
        found = truth.multiplicity(place)
        if stated != found:  # a cluster may yet separate, but it cannot grow
            passed = None if stated in range(1, found) else False
            remark = f"{where_text(where)} has the multiplicity {found}, not {stated}"

    true = show(ball, min(truth.digits, max(significant_digits(value), _FLOAT_DIGITS) + 2))
    tenths = math.floor(min(finding.digits, truth.digits) * 10)
    return Entry(where, max(place.modes), str(value), true, tenths / 10, passed, finding.small, remark)
