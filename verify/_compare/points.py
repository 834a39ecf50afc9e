"""The exact points that the x of a table stand for."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from flint import arb

from derivations.errors import InputError
from derivations.limits import LIMITS

from .._core.arithmetic import to_ball, to_fraction
from .._core.precision import bits, working_at
from .._core.quantities import Quantity
from .._core.sources import Subject
from .._core.symbolic import Point, as_point, as_tree, from_sympy, point_text, to_sympy, value
from .._readers.cells import significant_digits
from .._readers.numbers import points
from .._readers.tables import Place, Table


def _ball(x: Point) -> arb:
    return value(as_tree(x)).real


def _meant(x: Fraction, problem: Subject, digits: int) -> Point:
    """An end, a point of an even grid or a simple fraction, if x is one to so many digits; else x itself."""
    ends = a, b = problem.interval
    for end in ends:
        if not isinstance(end, Fraction) and float(_ball(end)) == float(x) and x.denominator <= 10**17:
            return end  # as float64 prints it
    for low, high in (ends, (Fraction(0), Fraction(1))):
        origin, length = _ball(low), _ball(high) - _ball(low)
        share = to_fraction((to_ball(x) - origin) / length).limit_denominator(LIMITS["grid"][1])
        if abs(origin + length * to_ball(share) - to_ball(x)) < abs(to_ball(x)) * arb(10) ** -digits:
            if isinstance(low, Fraction) and isinstance(high, Fraction):
                return low + (high - low) * share
            return as_point(from_sympy(to_sympy(as_tree(a)) * (1 - share) + to_sympy(as_tree(b)) * share))
    return x


def located(table: Table, problem: Subject, what: Quantity) -> tuple[Table, dict[Fraction | None, Point | None]]:
    """The table with the points to judge, its own or the one that was asked for; and what each x stands for."""
    found = {place.x for place in table.entries if place.x is not None}
    # `table` gives x five more digits than the values, so that no value can tell x from the point that it stands for.
    digits = max(15, *map(significant_digits, table.entries.values())) + 3
    with working_at(bits(digits) + 200):
        if what.at is None:
            if what.name == "psi" and not found:
                raise InputError("psi needs the option 'at', or a table with the columns x,m,value")
            return table, {x: points(problem, _meant(x, problem, digits))[()] for x in found} or {None: None}
        at = _ball(what.at)
        nearest = min(found, key=lambda x: abs(x - to_fraction(at)), default=None)
    if nearest is not None and float(nearest) != float(to_fraction(at)):
        raise InputError(
            f"the table has no row with x = {point_text(what.at)}; without the option 'at', its own points are judged"
        )
    entries = {Place(None, modes): entry for (x, modes), entry in table.entries.items() if x == nearest}
    unread = table.unread + ("the rows at other points",) * (len(found) > 1)
    return replace(table, entries=entries, unread=unread), {None: what.at}
