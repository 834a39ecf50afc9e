"""The modes at the ends that have no conditions: the singular ones, and the cuts of infinite ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import acb, arb

from .._formulas.symbolic import ONE, as_point, label, value
from .._numerics.arithmetic import Array, to_ball
from .._numerics.decimals import show
from .._numerics.precision import digits_of, largest
from .._problem.layout import SingularEnd
from .._problem.singular.wording import behaviours, place_of
from .._problem.system import System
from .._problem.terms import Term
from .._verdicts import Check, certify, refutation, whole
from .end_grid import end_stretch, powers
from .selection import Selection

SIDES = ("left", "right")
_EXPONENT_DIGITS = 10
_VISIBLE = 1e-3  # of its size: a mode that is certainly so large at a cut does not decay


def checks(selection: Selection, digits: int) -> Iterator[Check]:
    """One for each such end."""
    for side, (singular, is_cut) in enumerate(zip(selection.system.singular, selection.problem.infinite)):
        if singular:
            yield _kept_behaviour(selection, side, singular, digits)
        if is_cut:
            yield _negligible_at_cut(selection, side, digits)


def held_at_cuts(finite: System, problem: System) -> System:
    """A finite cut of a problem, with u = 0 at each end that is infinite in the problem."""
    vanishing = ((Term(0, 0, ONE),),)
    left, right = (vanishing if is_cut else own for is_cut, own in zip(problem.infinite, (finite.left, finite.right)))
    return replace(finite, left=left, right=right)


def _kept_behaviour(selection: Selection, side: int, singular: SingularEnd, digits: int) -> Check:
    """Each power of the distance in a mode must be a kept exponent plus 0, 1, 2, ...; all others must vanish."""
    id = f"behaviour-{SIDES[side]}"
    system = selection.system
    summary = f"at {place_of(system, side)}, {selection} hold only {behaviours(system, side, singular)}"
    stretch = end_stretch(selection, side)
    end, inner_edge = (np.array([to_ball(t)]) for t in stretch.panel)
    unwanted: list[tuple[acb, Array]] = []  # an exponent, and the weight that each mode gives to it
    for exponent, factor in powers(selection, side, 0):
        gaps = [round(float(gap.real)) for s in singular.kept if (gap := value(s) - exponent).contains_integer()]
        if gaps and min(gaps) <= 0:
            continue
        if gaps and exponent.is_zero():  # a Taylor series, whose first terms must vanish
            unwanted += [(acb(d), stretch.values(end, [d])[0]) for d in range(min(gaps))]
        else:
            unwanted += [(exponent, factor.values(t, [0])[0]) for t in (end, inner_edge)]
    if not unwanted:
        return Check(id, "certified", None, summary)

    def where(row: int, m: int) -> dict[str, int | str]:
        return {**selection.name(m), "weight of exponent": show(unwanted[row][0], _EXPONENT_DIGITS)}

    weights = [table[selection.rows, 0] for _, table in unwanted]
    return certify(id, summary, weights, arb(0), selection.sizes(0)[0], digits, where)


def _negligible_at_cut(selection: Selection, side: int, digits: int) -> Check:
    """The modes and their slopes must have fallen by the digits of the run."""
    id = f"decay-{SIDES[side]}"
    cut = selection.system.points[-side]
    x = label(as_point(cut), 0)
    summary = f"{selection} and their slopes are negligible at the cut {selection.system.variable} = {x}"
    values = selection.values_at(end_stretch(selection, side).piece, [cut], [0, 1])[:, :, 0]
    shares = values / np.array(selection.sizes(1))
    for (d, m), share in np.ndenumerate(shares):
        if abs(share) > _VISIBLE:
            return refutation(id, summary, selection.name(m) | {"x": x, "derivative": d}, values[d, m], arb(0))
    held = digits_of(largest(shares), arb(1))
    return Check(id, "certified" if held >= digits else "undecided", whole(held), summary)
