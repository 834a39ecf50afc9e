"""A finite problem that has the bound states of an infinite one, to all digits that the collocation confirms.

Far out, the solutions of a u'' + b u' + (c + z w) u = 0 grow and decay like exp(±∫κ dx) against their geometric mean,
where κ² = (b/2a)² - (c + z w)/a. The interval is cut, with u = 0, where ∫κ dx from the last well has reached 40. That
moves an eigenvalue by about exp(-80), or 1e-35. The choice rests on samples, as all of the collocation does.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import acb, arb

from ..._formulas.symbolic import Point, as_tree, plus, value
from ..._formulas.tree import number
from ..._numerics.arithmetic import Array
from ..._problem.system import System
from ..ends import held_at_cuts

_DECAY = 40
_DISTANCES = 1.05 ** np.arange(-400, 600)  # of the samples from the last finite point: from 3e-9 to 5e12
_ZOOMS = 16  # each halves the spacing around a dip
_MOST_DIPS = 16
_FAR_OUT = 2**100  # where a coefficient is taken to have reached its limit


def cut(system: System, z: arb, window: tuple[Point, Point]) -> System | None:
    """For the bound states up to z; None if the solutions for that z do not decay.

    The decay counts from beyond the window too, so that no sample has to hit a narrow well in which a listed mode lies.
    """
    joints_and_ends = [point for point in system.points if point in system.finite_points] or [number(0)]
    lengths = {}
    for side in _infinite_sides(system):
        start = value(joints_and_ends[-side]).real
        lengths[side] = _length(system, side, z, start, float(abs(value(as_tree(window[side])) - start)))
    if not all(map(math.isfinite, lengths.values())):
        return None
    if system.symmetric:
        lengths = dict.fromkeys(lengths, max(lengths.values()))
    points = list(system.points)
    for side, length in lengths.items():
        points[-side] = plus(joints_and_ends[-side], number(_outwards(side) * Fraction(f"{length:.3g}")))
    return held_at_cuts(replace(system, points=tuple(points)), system)


def direction(system: System) -> int:
    """1 if the bound states rise from the ground state, and -1 if they fall."""
    side = _infinite_sides(system)[0]
    _, weight = _squared_rate(system, side, value(system.inside(len(system.joints) * side)).real)
    return 1 if weight > 0 else -1


def continuum(system: System) -> arb:
    """Where the continuous spectrum starts: at the first z for which κ vanishes far out."""
    rates = [_squared_rate(system, side, arb(_outwards(side) * _FAR_OUT)) for side in _infinite_sides(system)]
    sign = direction(system)
    levels = [(sign * at_zero / weight).mid() for at_zero, weight in rates]
    return sign * min((level for level in levels if level.is_finite()), default=arb.nan())


def _infinite_sides(system: System) -> list[int]:
    return [side for side in (0, 1) if system.infinite[side]]


def _outwards(side: int) -> int:
    return 1 if side else -1


def _squared_rate(system: System, side: int, x: arb) -> tuple[arb, arb]:
    """The A and B of κ² = A - z B, on the piece at one end."""
    given = {(term.derivative, term.power): value(term.coefficient, x) for term in system.equations[-side][0]}
    a, b, c, w = (given.get(kind, acb(0)) for kind in ((2, 0), (1, 0), (0, 0), (0, 1)))
    return (b * b / (4 * a * a) - c / a).real, (w / a).real


def _length(system: System, side: int, z: arb, start: arb, least: float) -> float:
    """How far from `start` the cut must be; infinite if no sample is far enough."""

    def squared_rate(distance: float) -> float:
        at_zero, weight = _squared_rate(system, side, start + _outwards(side) * arb(distance))
        return float(at_zero - z * weight)

    distances, squares = _sampled(squared_rate)
    is_beyond = distances > max([least, *distances[squares <= 0]])
    rates = np.sqrt(np.where(is_beyond & (squares > 0), squares, 0))
    decays = np.cumsum(np.minimum(rates[:-1], rates[1:]) * np.diff(distances))
    return min(distances[1:][decays >= _DECAY], default=math.inf)


def _sampled(f: Callable[[float], float]) -> tuple[Array, Array]:
    """Rising distances and the values there. They crowd in on the lowest dips, in which a narrow well may lie."""
    known = {distance: f(distance) for distance in _DISTANCES}
    for _ in range(_ZOOMS):
        x, y = np.array(sorted(known.items())).T
        dips = 1 + np.flatnonzero((y[1:-1] < y[:-2]) & (y[1:-1] < y[2:]))
        for j in sorted(dips, key=lambda j: y[j])[:_MOST_DIPS]:
            known |= {middle: f(middle) for middle in (x[j] + x[[j - 1, j + 1]]) / 2}
    x, y = np.array(sorted(known.items())).T
    return x, y
