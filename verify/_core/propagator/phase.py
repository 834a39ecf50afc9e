"""Estimates of how fast the solutions turn, which steer the search for eigenvalues. No proof rests on them."""

from __future__ import annotations

import math
from itertools import pairwise

from flint import arb

from ..symbolic import value
from .mesh import growth
from .system import System


def phase_of(system: System, radius: arb, varying: bool = True) -> float:
    """Roughly, the phase across the interval that a change of z by the radius brings; or that which z = 0 has."""
    total, reach = 0.0, value(system.near).abs_upper()
    for equation, (a, b) in zip(system.equations, pairwise(value(point).real for point in system.points)):
        for x in (a + (b - a) * t for t in (0.1, 0.47, 0.9)):
            sizes = [arb(0), arb(0)]
            for far in (0, 1):
                terms = dict.fromkeys(range(system.order), arb(0))
                for d, k, c in equation[:-1]:
                    if k or not varying:
                        ratio = abs(value(c, x) / value(equation[-1].coefficient, x))
                        terms[d] += ratio * (reach + far * radius).upper() ** k * (b - a) ** (system.order - d)
                sizes[far] = growth(terms, system.order)
            total += float(sizes[1] - sizes[0] * varying) / 3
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
