"""Estimates of how fast the solutions turn, which steer the search for eigenvalues. No proof rests on them."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache

from flint import arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.system import System
from ..._problem.terms import depends_on_x
from .growth import Coupling, growth
from .local import frozen, in_t

_SAMPLES = 32  # of a variable coefficient on one piece
_SAMPLE_OFFSET = 0.47  # off the middle of its part, so that a sample falls on no simple fraction
LEAST_PHASE = 0.05  # a smaller phase is too rough to extrapolate from
_MOST_ITERATIONS = 60  # of the search for a radius
_PHASE_TOLERANCE = 0.1  # relative; and never more than a radian, lest a long list fall short
_LEAST_SLOPE = 0.1  # of log(phase) against log(radius); it keeps a step of that search finite
_BLIND_DOUBLINGS = 12  # of the radius in one step, while there is no phase to go by


_Sizes = dict[tuple[Coupling, int], arb]  # by the place of a term, and its power of z


@lru_cache(maxsize=64)
def _typical(system: System) -> list[_Sizes]:
    """For each piece, scaled to length 1, the sizes of the terms of constant equations like its own."""
    with working_at(STEERING_BITS):
        return [_typical_on(system, piece) for piece in range(len(system.equations))]


def _typical_on(system: System, piece: int) -> _Sizes:
    """A term g derivatives below the order gives a wave number like its g-th root, and those are averaged."""
    equations = system.equations[piece]
    a, b = (value(point).real for point in system.points[piece : piece + 2])
    samples = _SAMPLES if depends_on_x(equations) else 1
    rates: _Sizes = defaultdict(arb)
    for j in range(samples):
        local = in_t(equations, system.orders, a + (b - a) * (j + _SAMPLE_OFFSET) / samples, b - a, frozen)
        for term in local.terms:
            if gap := local.gap(term):
                rates[Coupling(term.row, term.unknown, gap), term.power] += term.size.root(gap) / samples
    return {(coupling, k): rate**coupling.gap for (coupling, k), rate in rates.items()}


def phase_of(system: System, radius: arb, varying: bool = True) -> float:
    """Roughly, the phase across the interval that is gained as z moves from `near` by the radius.

    If `varying` is false, it is the whole phase at that distance, with the terms that are free of z.
    """

    def phase(terms: _Sizes, reach: arb) -> arb:
        sizes: dict[Coupling, arb] = defaultdict(arb)
        for (coupling, k), size in terms.items():
            is_coupling = coupling.row != coupling.unknown  # the eigenvalue may act only through it
            if k or is_coupling or not varying:
                sizes[coupling] += size * reach.upper() ** k
        return growth(sizes, system.orders).rho

    with working_at(STEERING_BITS):
        near = value(system.near).abs_upper()
        total = 0.0
        for terms in _typical(system):
            at_near = phase(terms, near) if varying else 0
            total += float(phase(terms, near + radius) - at_near)
    if not math.isfinite(total):
        raise InputError("the numbers of the problem are too large, or cancel to too many digits")
    return total


def radius_for(system: System, waves: float) -> arb:
    """The radius that brings so much phase, or 1 if the equation is free of z."""
    if not any(term.power for equation in system.all_equations for term in equation):
        return arb(1)
    exponent = 0.0
    for _ in range(_MOST_ITERATIONS):
        phase = phase_of(system, arb(2) ** exponent)
        if abs(phase - waves) < min(_PHASE_TOLERANCE * waves, 1):
            break
        # The phase is close to a power of the radius.
        slope = math.log2(phase_of(system, arb(2) ** (exponent + 1)) / phase) if phase > LEAST_PHASE else 0
        exponent += math.log2(waves / phase) / max(slope, _LEAST_SLOPE) if slope else _BLIND_DOUBLINGS
    return (arb(2) ** exponent).mid()


@lru_cache(maxsize=64)
def first_guess(system: System, family: str, count: int) -> tuple[arb, float, float]:
    """A radius, its phase, and the phase at its centre. Each half wave makes room for about one eigenvalue."""
    base = phase_of(system, arb(0), varying=False)
    in_all = count if family == "all" else 2 * count  # even and odd modes take turns
    offset = system.order / 4 + 2  # about so many half waves come before the first eigenvalue, or belong to 0
    waves = max(math.pi * (in_all + offset), base / 2)  # a smaller disc would cost almost as much
    return radius_for(system, waves), waves, base
