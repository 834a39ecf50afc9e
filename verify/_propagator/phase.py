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

_SAMPLES = 32


@lru_cache(maxsize=64)
def _typical(system: System) -> list[list[tuple[int, int, arb]]]:
    """For each piece, taken to have length 1, the constant coefficients that bring about the same phase."""

    def size(piece: int, d: int, c: Node) -> arb:
        a, b = (value(point).real for point in system.points[piece : piece + 2])
        ratio, gap = over(c, system.equations[piece][-1].coefficient), system.order - d
        samples = _SAMPLES if "x" in symbols(ratio) else 1
        rates = [value(ratio, a + (b - a) * (j + 0.47) / samples).abs_upper().root(gap) for j in range(samples)]
        return (sum(rates, arb(0)) / samples * (b - a)) ** gap

    with working_at(STEERING_BITS):
        return [[(d, k, size(j, d, c)) for d, k, c in each[:-1]] for j, each in enumerate(system.equations)]


def phase_of(system: System, radius: arb, varying: bool = True) -> float:
    """Roughly, the phase across the interval that a change of z by the radius brings; or that which z = 0 has."""

    def phase(terms: list[tuple[int, int, arb]], reach: arb) -> arb:
        sizes = dict.fromkeys(range(system.order), arb(0))
        for d, k, size in terms:
            sizes[d] += size * reach.upper() ** k if k or not varying else 0
        return growth(sizes, system.order)

    with working_at(STEERING_BITS):
        near = value(system.near).abs_upper()
        total = sum(float(phase(each, near + radius) - phase(each, near) * varying) for each in _typical(system))
    if not math.isfinite(total):
        raise InputError("the numbers of the problem are too large, or cancel to too many digits")
    return total


def radius_for(system: System, waves: float) -> arb:
    """The radius that brings so much phase, or 1 if the equation is free of z."""
    exponent = 0.0
    for _ in range(60 * any(k for equation in system.equations for _, k, _ in equation)):
        phase = phase_of(system, arb(2) ** exponent)
        if 0.9 < phase / waves < 1.1:
            break
        # The phase is close to a power of the radius.
        slope = math.log2(phase_of(system, arb(2) ** (exponent + 1)) / phase) if phase > 0.05 else 0
        exponent += math.log2(waves / phase) / max(slope, 0.1) if slope else 12
    return (arb(2) ** exponent).mid()


def first_guess(system: System, family: str, count: int) -> tuple[arb, float, float]:
    """A radius, its phase, and the phase at its centre. Each half wave makes room for about one eigenvalue."""
    base = phase_of(system, arb(0), varying=False)
    waves = max(math.pi * (count * (1 + (family != "all")) + system.order / 4 + 1), base / 4)
    return radius_for(system, waves), waves, base


def guard_bits(system: System, phase: float) -> int:
    return 40 + int(phase * system.order / 2 / (1 + system.symmetric))
