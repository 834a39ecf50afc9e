"""A bound on the distance between two functions over a whole interval. The argument is in docs/soundness.md."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import flint
import numpy as np
from flint import acb, arb, fmpq

from ..._numerics.arithmetic import Array, to_ball
from ..._numerics.precision import largest

MOST_PANELS = 600
MOST_HALVINGS = 100
_ELLIPSES = (2, 4, 8, 32, 256)

Panel = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Function:
    """All that is needed of a function; it may have no closed form."""

    values: Callable[[Array], Array]  # at real balls
    # Of |f| on the part of a complex box within a distance of the interval; finite only if f is analytic there.
    bound: Callable[[acb, arb], arb]


@dataclass(frozen=True)
class Distance:
    bound: arb  # of |f - g| on the whole interval, or only at the points tried if there are gaps
    gaps: tuple[Panel, ...] = ()  # where no bound was found
    witness: tuple[arb, arb, arb] | None = None  # x, f(x) and g(x), if these differ


def _degree(f: Function, g: Function, panel: Panel, tolerance: arb) -> int | None:
    """An n for which the interpolant in n + 1 Chebyshev points is within the tolerance of f - g (ATAP, Theorem 8.2)."""
    centre, half, degrees = to_ball(sum(panel) / 2), to_ball((panel[1] - panel[0]) / 2), []
    for rho in map(arb, _ELLIPSES):
        reach = half * (rho - 1 / rho) / 2
        box = acb(centre + half * (rho + 1 / rho) / 2 * arb(0, 1), reach * arb(0, 1))
        if not (size := f.bound(box, reach)).is_finite():
            break
        excess = 4 * largest([size + g.bound(box, reach)]) / ((rho - 1) * tolerance)
        degrees.append(float(largest([excess.max(1).log() / rho.log()])))
    least = min(degrees, default=math.inf)
    return math.ceil(least) + 1 if least < flint.ctx.prec + 100 else None


def _points(panel: Panel, angles: list[fmpq]) -> Array:
    low, high = map(to_ball, panel)
    return np.array([low + (high - low) * (1 - arb.cos_pi_fmpq(t)) / 2 for t in angles])


def distance(f: Function, g: Function, interval: Panel, tolerance: arb, most: int = MOST_PANELS) -> Distance:
    """Halve the interval into panels on which f - g can be interpolated, and compare f and g on each."""
    worst, finest = arb(0), (interval[1] - interval[0]) / 2 ** min(MOST_HALVINGS, flint.ctx.prec - 30)

    def compare(x: Array, lebesgue: arb) -> Distance | None:
        nonlocal worst
        first, second = f.values(x), g.values(x)
        errors = first - second
        worst = max(worst, largest([largest(errors) * lebesgue + tolerance]))
        j = max((j for j, error in enumerate(errors) if error != 0), key=lambda j: errors[j].abs_lower(), default=None)
        return None if j is None else Distance(arb.pos_inf(), witness=(x[j], first[j], second[j]))

    pending, panels, gaps = deque([interval]), list[tuple[Panel, int]](), list[Panel]()
    for _ in range(most):
        if not pending:
            break
        low, high = panel = pending.popleft()
        # These points are irrational, so no rational period hides a difference from them.
        if found := compare(_points(panel, [fmpq(2, 7), fmpq(7, 11)]), arb(1)):
            return found
        if degree := _degree(f, g, panel, tolerance):
            panels.append((panel, degree))
        elif high - low <= finest:
            gaps.append(panel)
        else:
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
    gaps += pending
    for panel, n in () if gaps else panels:
        lebesgue = 1 + 2 * arb(n + 1).log() / arb.pi()  # ATAP, Theorem 15.2
        if found := compare(_points(panel, [fmpq(j, n) for j in range(n + 1)]), lebesgue):
            return found
    return Distance(worst, tuple(gaps))
