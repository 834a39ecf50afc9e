"""A bound on the distance between two functions over a whole interval.

The interval is halved into panels, until f and g are analytic and bounded on a Bernstein ellipse of each. There f - g
is close to its interpolant in Chebyshev points, and that is at most a known multiple of its largest value at those
points. ATAP is Trefethen's *Approximation Theory and Approximation Practice*. docs/soundness.md has the argument.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import flint
import numpy as np
from flint import acb, arb, fmpq

from ..._numerics.arithmetic import Array, to_ball
from ..._numerics.precision import largest
from ..._numerics.subdivision import exact_halves, subdivide

MOST_PANELS = 600
MOST_HALVINGS = 100
_SPARE_BITS = 30  # of the precision, by which a panel stays wider than the rounding of its ends
_ELLIPSES = (2, 4, 8, 32, 256)  # their parameters ρ
_SPARE_DEGREE = 100  # even on the thinnest ellipse a degree gains a bit, so few more than the precision should do
# In units of π. Their points are irrational, so no rational period hides a difference from them.
_PROBE_ANGLES = [fmpq(2, 7), fmpq(7, 11)]

Panel = tuple[Fraction, Fraction]
Witness = tuple[arb, arb, arb]  # x, f(x) and g(x), where these two differ


@dataclass(frozen=True)
class Function:
    """All that is needed of a function; it may have no closed form."""

    values: Callable[[Array], Array]  # at real balls
    # Of |f| on the part of a complex box within a distance of the interval; finite only if f is analytic there.
    bound: Callable[[acb, arb], arb]


@dataclass(frozen=True)
class Distance:
    """What is known of |f - g|."""

    bound: arb  # of |f - g| on the whole interval, or only at the points tried if there are gaps
    gaps: tuple[Panel, ...] = ()  # where no bound was found
    witness: Witness | None = None


@dataclass(frozen=True)
class _Probe:
    """What the first look at a panel found: a witness, or else the degree at which to interpolate."""

    witness: Witness | None = None
    degree: int = 0


def _degree(f: Function, g: Function, panel: Panel, tolerance: arb) -> int | None:
    """An n for which the interpolant in n + 1 Chebyshev points is within the tolerance of f - g.

    The error is at most 4M/((ρ - 1)ρ^n), where M bounds |f - g| on the ellipse of parameter ρ (ATAP, Theorem 8.2).
    """
    low, high = panel
    centre = to_ball((low + high) / 2)
    half_width = to_ball((high - low) / 2)
    least = math.inf
    for rho in map(arb, _ELLIPSES):
        major = half_width * (rho + 1 / rho) / 2
        minor = half_width * (rho - 1 / rho) / 2
        box = acb(centre + major * arb(0, 1), minor * arb(0, 1))
        size_of_f = f.bound(box, minor)
        if not size_of_f.is_finite():
            break
        excess = 4 * largest([size_of_f + g.bound(box, minor)]) / ((rho - 1) * tolerance)
        least = min(least, float(largest([excess.max(1).log() / rho.log()])))
    return math.ceil(least) + 1 if least < flint.ctx.prec + _SPARE_DEGREE else None


def _points(panel: Panel, angles: list[fmpq]) -> Array:
    """The points of the panel that lie under these angles, in units of π, of a half circle over it."""
    low, high = map(to_ball, panel)
    return np.array([low + (high - low) * (1 - arb.cos_pi_fmpq(t)) / 2 for t in angles])


def _compare(f: Function, g: Function, x: Array) -> tuple[arb, Witness | None]:
    """A bound on |f - g| at these points, and the one at which they certainly differ most, if they do at any."""
    of_f = f.values(x)
    of_g = g.values(x)
    errors = of_f - of_g
    different = [j for j, error in enumerate(errors) if error != 0]
    if not different:
        return largest(errors), None
    j = max(different, key=lambda j: errors[j].abs_lower())
    return largest(errors), (x[j], of_f[j], of_g[j])


def distance(f: Function, g: Function, interval: Panel, tolerance: arb, most: int = MOST_PANELS) -> Distance:
    """Halve the interval into panels on which f - g can be interpolated, and compare f and g on each."""
    bounds = [arb(0)]

    def probe(panel: Panel) -> _Probe | None:
        error, witness = _compare(f, g, _points(panel, _PROBE_ANGLES))
        if witness:
            return _Probe(witness=witness)
        bounds.append(error + tolerance)
        degree = _degree(f, g, panel, tolerance)
        return None if degree is None else _Probe(degree=degree)

    halvings = min(MOST_HALVINGS, flint.ctx.prec - _SPARE_BITS)
    halve = partial(exact_halves, narrowest=(interval[1] - interval[0]) / 2**halvings)
    degrees: dict[Panel, int] = {}
    gaps = []
    for panel, found in subdivide(interval, probe, halve, most, widest_first=True):
        if found is None:
            gaps.append(panel)
        elif found.witness:
            return Distance(arb.pos_inf(), witness=found.witness)
        else:
            degrees[panel] = found.degree
    if gaps:
        return Distance(largest(bounds), tuple(gaps))

    for panel, n in degrees.items():
        error, witness = _compare(f, g, _points(panel, [fmpq(j, n) for j in range(n + 1)]))
        if witness:
            return Distance(arb.pos_inf(), witness=witness)
        lebesgue = 1 + 2 * arb(n + 1).log() / arb.pi()  # ATAP, Theorem 15.2
        bounds.append(error * lebesgue + tolerance)
    return Distance(largest(bounds))
