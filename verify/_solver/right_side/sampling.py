"""Where to look at a user's function so that nothing slips by, and its values there without cancellation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from flint import arb

from ..._formulas.evaluate import ball
from ..._formulas.tree import Node
from ..._numerics.arithmetic import Array, to_ball, to_mpf
from ..._numerics.precision import bits, largest, refine

Source = Node | Callable[[Any], Any]
Interval = tuple[Fraction, Fraction]


def scattered(interval: Interval, count: int) -> list[Fraction]:
    """Points spread by the golden ratio. Each has its own denominator, so that they share no period."""
    a, b = interval
    fractions = ((j * (math.sqrt(5) - 1) / 2 % 1, 1_000_003 + 2 * j) for j in range(1, count + 1))
    return [a + (b - a) * Fraction(round(s * q), q) for s, q in fractions]


def offset_bits(interval: Interval) -> int:
    """The bits that a point spends on where the interval lies, and not on where it lies within it."""
    a, b = interval
    return int(max(abs(a), abs(b)) / (b - a)).bit_length()


def sampler(source: Source, exact: bool = False) -> Callable[[arb], arb]:
    """The source on balls. A user's function gets floats, or mpmath numbers at the working precision."""
    if isinstance(source, Node):
        return lambda x: ball(source, x=x)

    def call(x: arb) -> arb:
        import mpmath

        with mpmath.workprec(flint.ctx.prec):  # a constant such as mpmath.pi takes its digits only when it is read
            value = source(to_mpf(x) if exact else float(x))
            return to_ball(value if hasattr(value, "_mpf_") else float(value))

    return call


def values_at(source: Source, x: Sequence[Fraction], digits: int | None = None, **fixed: Fraction) -> Array:
    """Balls that hold so many digits of the largest, however a formula cancels. Where it has no value, NaN."""

    def compute() -> Array:
        if not isinstance(source, Node):
            return np.array([*map(sampler(source, digits is not None), map(to_ball, x))], object)
        others = {name: to_ball(value) for name, value in fixed.items()}
        return np.array([ball(source, x=to_ball(point), **others) for point in x], object)

    def enough(values: Array) -> bool:
        finite = [value for value in values if value.is_finite()]
        if len(finite) < len(values) and flint.ctx.prec < 1000:  # a divisor may only have cancelled
            return False
        return bool(largest([v.rad() for v in finite]) <= largest(finite) * arb(2) ** -(bits(digits or 16) + 10))

    return refine(digits or 16, compute, enough)
