"""Estimates of how fast the solutions turn, which steer the search for eigenvalues. No proof rests on them."""

from __future__ import annotations

import math
from functools import lru_cache

from flint import arb

from derivations.errors import InputError

from .._formulas.symbolic import over, value
from .._formulas.tree import Node, symbols
from .._numerics.precision import STEERING_BITS, working_at
from .._problem.system import System
from .mesh import growth

_SAMPLES = 32  # of a variable coefficient on one piece
_SAMPLE_OFFSET = 0.47  # off the middle of its part, so that a sample falls on no simple fraction
LEAST_PHASE = 0.05  # a smaller phase is too rough to extrapolate from
_MOST_ITERATIONS = 60  # of the search for a radius
_PHASE_TOLERANCE = 0.1  # relative
_LEAST_SLOPE = 0.1  # of log(phase) against log(radius); it keeps a step of that search finite
_BLIND_DOUBLINGS = 12  # of the radius in one step, while there is no phase to go by
_LEAST_GUARD_BITS = 40


@lru_cache(maxsize=64)
def _typical(system: System) -> list[list[tuple[int, int, arb]]]:
    """For each piece, scaled to length 1, the terms (derivative, power, size) of a constant equation like its own."""

    def size(piece: int, d: int, c: Node) -> arb:
        a, b = (value(point).real for point in system.points[piece : piece + 2])
        ratio = over(c, system.equations[piece][0][-1].coefficient)
        gap = system.order - d
        samples = _SAMPLES if "x" in symbols(ratio) else 1
        points = [a + (b - a) * (j + _SAMPLE_OFFSET) / samples for j in range(samples)]
        rates = [value(ratio, x).abs_upper().root(gap) for x in points]
        return (sum(rates, arb(0)) / samples * (b - a)) ** gap

    with working_at(STEERING_BITS):
        return [[(d, k, size(j, d, c)) for d, k, c, *_ in each[:-1]] for j, each in enumerate(system.all_equations)]


def phase_of(system: System, radius: arb, varying: bool = True) -> float:
    """Roughly, the phase across the interval that is gained as z moves from `near` by the radius.

    If `varying` is false, it is the whole phase at that distance, with the terms that are free of z.
    """

    def phase(terms: list[tuple[int, int, arb]], reach: arb) -> arb:
        sizes = dict.fromkeys(range(system.order), arb(0))
        for d, k, size in terms:
            if k or not varying:
                sizes[d] += size * reach.upper() ** k
        return growth(sizes, system.order)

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
        if abs(phase / waves - 1) < _PHASE_TOLERANCE:
            break
        # The phase is close to a power of the radius.
        slope = math.log2(phase_of(system, arb(2) ** (exponent + 1)) / phase) if phase > LEAST_PHASE else 0
        exponent += math.log2(waves / phase) / max(slope, _LEAST_SLOPE) if slope else _BLIND_DOUBLINGS
    return (arb(2) ** exponent).mid()


def first_guess(system: System, family: str, count: int) -> tuple[arb, float, float]:
    """A radius, its phase, and the phase at its centre. Each half wave makes room for about one eigenvalue."""
    base = phase_of(system, arb(0), varying=False)
    in_all = count if family == "all" else 2 * count  # even and odd modes take turns
    offset = system.order / 4 + 1  # about so many half waves come before the first eigenvalue
    waves = max(math.pi * (in_all + offset), base / 4)
    return radius_for(system, waves), waves, base


def guard_bits(system: System, phase: float) -> int:
    """About the bits that cancel in a determinant with this phase. Up to half of the solutions grow at once."""
    lost = phase * system.order / 2
    if system.symmetric:  # only half of the interval is crossed
        lost /= 2
    return _LEAST_GUARD_BITS + int(lost)
