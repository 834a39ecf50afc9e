"""The modes against the equation, and against the conditions at the ends and at the joints.

Each of these is a sum Σ c(x) z^k ψ^(d)(x) that must vanish. It is evaluated as the problem states it, from the modes'
raw values. Its digits count from the sum of the sizes of its terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb

from .._formulas.symbolic import as_point, point_text, value
from .._formulas.tree import Node
from .._numerics.arithmetic import Array, narrowed, power, to_ball
from .._numerics.decimals import show
from .._numerics.stretches import Stretch
from .._problem.terms import Form
from .._verdicts import Check, certify, refutation
from .selection import Selection, nothing_to_check

_POINTS = [Fraction(j, 97) for j in range(1, 97, 5)]  # 20 in each piece, with no symmetry between them
_WITNESS_DIGITS = 10

ConditionName = Callable[[int, int], Any]  # from the place of its point and its position there, to its name


@dataclass(frozen=True)
class _Residual:
    """A sum that must vanish at x. At a joint, it has values from the following piece too."""

    form: Form
    x: Node
    piece: int
    labels: dict[str, Any] = field(default_factory=dict)  # for a witness


def checks(selection: Selection, digits: int) -> list[Check]:
    """The equation at points, and every condition."""
    if not len(selection):
        return nothing_to_check("eigenfunctions")
    return [equation_at_points(selection, digits), *conditions(selection, digits)]


def equation_at_points(selection: Selection, digits: int) -> Check:
    """Each stretch of a mode must solve the equation, and must go on smoothly into the next one."""
    system = selection.system
    residuals = [
        _Residual(equation, system.along(fraction, piece), piece)
        for piece, equation in enumerate(system.all_equations)
        for fraction in _POINTS
    ]
    summary = f"{selection} solve the equation at {len(residuals)} points"
    check = _vanishing("equation", summary, selection, residuals, digits)
    for other in (check, *_seams(summary, selection, digits)):
        if other.verdict != "certified":
            return other
    return replace(check, verdict="agrees")  # points prove nothing


def _seams(summary: str, selection: Selection, digits: int) -> Iterator[Check]:
    """Where two stretches of one piece meet, they must agree on x and on each derivative below the order."""
    orders = range(selection.system.order)
    sizes = selection.sizes(selection.system.order)[:-1]
    for left, right in pairwise(selection.stretches):
        if left.piece != right.piece:
            continue
        _, end = _ends(left)
        start, _ = _ends(right)
        x = show(left.x(end), _WITNESS_DIGITS)
        if not left.x(end).overlaps(right.x(start)):
            yield refutation("equation", summary, {"x": x}, left.x(end), right.x(start))
        before = np.array(left.values(np.array([end]), orders))[:, selection.rows, 0]
        after = np.array(right.values(np.array([start]), orders))[:, selection.rows, 0]

        def where(d: int, m: int, x: str = x) -> dict[str, Any]:
            return selection.name(m) | {"x": x, "jump of derivative": d}

        yield certify("equation", summary, after - before, arb(0), sizes, digits, where)


def _ends(stretch: Stretch) -> tuple[arb, arb]:
    """The t of a stretch's left end, and that of its right end."""
    low, high = map(to_ball, stretch.panel)
    return (low, high) if stretch.scale > 0 else (high, low)


def conditions(
    selection: Selection, digits: int, name: ConditionName = lambda place, position: position + 1
) -> Iterator[Check]:
    """Those at the ends, and those at the joints if there are any."""
    system = selection.system
    last = len(system.points) - 1
    for id, places in (("boundary-conditions", (0, last)), ("joint-conditions", range(1, last))):
        residuals = [
            _Residual(
                form,
                system.points[place],
                piece=max(place - 1, 0),
                labels={"condition": name(place, position)},
            )
            for place in places
            for position, form in enumerate(system.conditions[place])
        ]
        if residuals:
            yield _vanishing(id, f"all {len(residuals)} conditions hold for {selection}", selection, residuals, digits)


def _vanishing(id: str, summary: str, selection: Selection, residuals: Sequence[_Residual], digits: int) -> Check:
    system = selection.system
    z = power(selection.modes.lam[selection.rows], system.power)
    z_size = np.abs(z) + selection.length**-system.order
    sizes = selection.sizes(system.order)

    @cache
    def derivatives(piece: int, x: Node) -> Array:
        return selection.values_at(piece, [x], range(system.order + 1))[:, :, 0]

    sums = []
    scales = []
    for residual in residuals:
        total = arb(0)
        scale = arb(0)
        for term in residual.form:
            d = term.derivative
            coefficient = narrowed(value(term.coefficient, value(residual.x)))
            total = derivatives(residual.piece + term.side, residual.x)[d] * power(z, term.power) * coefficient + total
            scale = sizes[d] * power(z_size, term.power) * abs(coefficient) + scale
        sums.append(total)
        scales.append(scale)

    def where(row: int, m: int) -> dict[str, Any]:
        return selection.name(m) | {"x": point_text(as_point(residuals[row].x))} | residuals[row].labels

    return certify(id, summary, sums, arb(0), scales, digits, where)
