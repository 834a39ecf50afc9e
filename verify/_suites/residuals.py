"""The modes against the equations, and against the conditions at the ends and at the joints.

Each of these is a sum Σ c(x) z^k u^(d)(x) over the unknowns u that must vanish. It is evaluated as the problem states
it, from the modes' raw values. Its digits count from the sum of the sizes of its terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from .._formulas.symbolic import as_point, point_text, value
from .._formulas.tree import Node
from .._numerics.arithmetic import Array, narrowed, power, to_ball
from .._numerics.decimals import show
from .._numerics.stretches import Stretch
from .._problem.system import System
from .._problem.terms import Form
from .._verdicts import Check, certify, refutation
from . import ends
from .selection import Selection, nothing_to_check

_POINTS = [Fraction(j, 97) for j in range(1, 97, 5)]  # 20 in each piece, with no symmetry between them
_NEAR_A_SINGULAR_END = [Fraction(1, 997), Fraction(1, 99991)]
_WITNESS_DIGITS = 10

ConditionName = Callable[[int, int], Any]  # from the place of its point and its position there, to its name


class _Place(NamedTuple):
    piece: int
    x: Node


@dataclass(frozen=True)
class _Residual:
    """A sum that must vanish. It has values from one place, or from the two sides of a joint, or from both ends."""

    form: Form
    sides: tuple[_Place, ...]
    labels: dict[str, Any] = field(default_factory=dict)  # for a witness


def checks(selection: Selection, digits: int) -> list[Check]:
    """The equation at points, every condition, and the behaviour at ends that have no conditions."""
    if not len(selection):
        return nothing_to_check("eigenfunctions")
    return [equation_at_points(selection, digits), *conditions(selection, digits), *ends.checks(selection, digits)]


def equation_at_points(selection: Selection, digits: int) -> Check:
    """Each stretch of a mode must solve the equations, and must go on smoothly into the next one."""
    system = selection.system
    is_single = len(system.orders) == 1
    places = list(_sample_places(system))
    residuals = [
        _Residual(equation, (place,), {} if is_single else {"equation": number})
        for place in places
        for number, equation in enumerate(system.equations[place.piece], 1)
    ]
    equations = "the equation" if is_single else f"the {len(system.orders)} equations"
    summary = f"{selection} solve {equations} at {len(places)} points"
    check = _vanishing("equation", summary, selection, residuals, digits)
    seams = (seam for unknown in range(len(system.orders)) for seam in _seams(summary, selection, unknown, digits))
    for other in (check, *seams):
        if other.verdict != "certified":
            return other
    return replace(check, verdict="agrees")  # points prove nothing


def _sample_places(system: System) -> Iterator[_Place]:
    """Points all over each piece, and some very near to a singular end."""
    left, right = system.singular
    for piece in range(len(system.equations)):
        fractions = list(_POINTS)
        if left and piece == 0:
            fractions += _NEAR_A_SINGULAR_END
        if right and piece == len(system.joints):
            fractions += [1 - fraction for fraction in _NEAR_A_SINGULAR_END]
        for fraction in fractions:
            yield _Place(piece, system.along(fraction, piece))


def _seams(summary: str, selection: Selection, unknown: int, digits: int) -> Iterator[Check]:
    """Where two stretches of one piece meet, they must agree on x and on each derivative below the unknown's order."""
    system = selection.system
    component = selection.components[unknown]
    orders = range(system.orders[unknown])
    sizes = component.sizes(len(orders))[:-1]
    labels = {"unknown": system.unknowns[unknown]} if len(system.orders) > 1 else {}
    for left, right in pairwise(component.stretches):
        if left.piece != right.piece:
            continue
        _, end = _edges(left)
        start, _ = _edges(right)
        x = show(left.x(end), _WITNESS_DIGITS)
        if not left.x(end).overlaps(right.x(start)):
            yield refutation("equation", summary, {"x": x}, left.x(end), right.x(start))
        before = np.array(left.values(np.array([end]), orders))[:, selection.rows, 0]
        after = np.array(right.values(np.array([start]), orders))[:, selection.rows, 0]

        def where(d: int, m: int, x: str = x) -> dict[str, Any]:
            return selection.name(m) | labels | {"x": x, "jump of derivative": d}

        yield certify("equation", summary, after - before, arb(0), sizes, digits, where)


def _edges(stretch: Stretch) -> tuple[arb, arb]:
    """The t of a stretch's left edge, and that of its right edge."""
    low, high = map(to_ball, stretch.panel)
    return (low, high) if stretch.scale > 0 else (high, low)


def conditions(
    selection: Selection, digits: int, name: ConditionName = lambda place, position: position + 1
) -> Iterator[Check]:
    """Those at the ends, and those at the joints, if there are any."""
    system = selection.system
    last = len(system.points) - 1

    def at_point(place: int, *sides: _Place) -> list[_Residual]:
        forms = system.conditions[place]
        return [_Residual(form, sides, {"condition": name(place, position)}) for position, form in enumerate(forms)]

    left = _Place(0, system.points[0])
    right = _Place(last - 1, system.points[last])
    at_ends = at_point(0, left) + at_point(last, right)
    at_ends += [_Residual(form, (left, right), {"condition": number}) for number, form in enumerate(system.joined, 1)]
    at_joints = [
        residual
        for place, x in enumerate(system.points[1:-1], 1)
        for residual in at_point(place, _Place(place - 1, x), _Place(place, x))
    ]
    for id, residuals in (("boundary-conditions", at_ends), ("joint-conditions", at_joints)):
        if residuals:
            holding = "the condition holds" if len(residuals) == 1 else f"all {len(residuals)} conditions hold"
            yield _vanishing(id, f"{holding} for {selection}", selection, residuals, digits)


def _vanishing(id: str, summary: str, selection: Selection, residuals: Sequence[_Residual], digits: int) -> Check:
    system = selection.system
    z = power(selection.modes.lam[selection.rows], system.power)
    z_size = np.abs(z) + selection.length**-system.order
    sizes = [component.sizes(order) for component, order in zip(selection.components, system.orders)]

    @cache
    def derivatives(unknown: int, place: _Place) -> Array:
        orders = range(system.orders[unknown] + 1)
        return selection.components[unknown].values_at(place.piece, [place.x], orders)[:, :, 0]

    sums = []
    scales = []
    for residual in residuals:
        total = arb(0)
        scale = arb(0)
        for term in residual.form:
            place = residual.sides[term.side]
            coefficient = narrowed(value(term.coefficient, value(place.x)))
            derivative = derivatives(term.unknown, place)[term.derivative]
            total = derivative * power(z, term.power) * coefficient + total
            scale = sizes[term.unknown][term.derivative] * power(z_size, term.power) * abs(coefficient) + scale
        sums.append(total)
        scales.append(scale)

    def where(row: int, m: int) -> dict[str, Any]:
        points = dict.fromkeys(point_text(as_point(place.x)) for place in residuals[row].sides)
        return selection.name(m) | {"x": " and ".join(points)} | residuals[row].labels

    return certify(id, summary, sums, arb(0), scales, digits, where)
