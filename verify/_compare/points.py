"""The exact points that the x of a table stand for."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from flint import arb

from derivations.errors import InputError
from derivations.limits import LIMITS

from .._formulas.symbolic import Point, as_point, as_tree, from_sympy, is_infinite, point_text, to_sympy, value
from .._io.cells import significant_digits
from .._modes.interface import Engine
from .._modes.quantities import Quantity
from .._numerics.arithmetic import to_ball, to_fraction
from .._numerics.precision import bits, working_at
from .tables import Place, Table

_FEWEST_VALUE_DIGITS = 15
_EXTRA_DIGITS = 3
_GUARD_BITS = 200
_FLOAT_DENOMINATOR = 10**17  # of a decimal that float64 prints

Points = dict[Fraction | None, Point | None]  # what each x of a table stands for


def point_digits(table: Table) -> int:
    """To how many digits a decimal must match a simple number to stand for it.

    `table` gives x and a parameter five more digits than the values, so that no value can tell the two apart.
    """
    return max(_FEWEST_VALUE_DIGITS, *map(significant_digits, table.entries.values())) + _EXTRA_DIGITS


def _ball(x: Point) -> arb:
    return value(as_tree(x)).real


def _between(low: Point, high: Point, share: Fraction) -> Point:
    if isinstance(low, Fraction) and isinstance(high, Fraction):
        return low + (high - low) * share
    return as_point(from_sympy(to_sympy(as_tree(low)) * (1 - share) + to_sympy(as_tree(high)) * share))


def _meant(x: Fraction, engine: Engine, window: tuple[Point, Point], digits: int) -> Point:
    """An end, a point of an even grid or a simple fraction, if x is one to so many digits; else x itself."""
    ends = [end for end in engine.system.interval if not is_infinite(end)]
    for end in ends:
        if not isinstance(end, Fraction) and float(_ball(end)) == float(x) and x.denominator <= _FLOAT_DENOMINATOR:
            return end  # as float64 prints it
    for low, high in (window, (Fraction(0), Fraction(1))):
        origin = _ball(low)
        length = _ball(high) - origin
        share = to_fraction((to_ball(x) - origin) / length).limit_denominator(LIMITS["grid"][1])
        if abs(origin + length * to_ball(share) - to_ball(x)) < abs(to_ball(x)) * arb(10) ** -digits:
            return _between(low, high, share)
    return x


def located(table: Table, engine: Engine, what: Quantity, window: tuple[Point, Point]) -> tuple[Table, Points]:
    """The table with the points to judge, its own or the one that was asked for; and what each x stands for.

    The window is the interval that an even grid of points would span.
    """
    found = {place.x for place in table.entries if place.x is not None}
    if not found:
        if what.name == "psi" and what.at is None:
            raise InputError("psi needs the option 'at', or a table with the columns x,m,value")
        return table, {None: what.at}
    if any(place.x is None for place in table.entries):
        raise InputError("some rows of the table have a point x, and others have none")
    digits = point_digits(table)
    with working_at(bits(digits) + _GUARD_BITS):
        if what.at is None:
            return table, {x: engine.points(_meant(x, engine, window, digits))[()] for x in found}
        at = to_fraction(_ball(what.at))
    nearest = min(found, key=lambda x: abs(x - at))
    if float(nearest) != float(at):
        raise InputError(
            f"the table has no row with x = {point_text(what.at)}; without the option 'at', its own points are judged"
        )
    entries = {Place(None, place.modes): entry for place, entry in table.entries.items() if place.x == nearest}
    others = ["the rows at other points"] if len(found) > 1 else []
    return replace(table, entries=entries, unread=(*table.unread, *others)), {None: what.at}
