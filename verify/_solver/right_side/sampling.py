"""The values of a user's function, which is a formula or a Python function, with no digits lost to cancellation."""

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

FLOAT64_DIGITS = 16  # what is asked of balls that stand in for floats
_FIRST_DENOMINATOR = 1_000_003
_SPARE_BITS = 10
# At a lower precision, a value that is not finite may only come from a divisor that has cancelled.
_BITS_TO_TRUST_A_POLE = 1000


def scattered(interval: Interval, count: int) -> list[Fraction]:
    """Points spread by the golden ratio. Each has its own denominator, so that they share no period."""
    a, b = interval
    points = []
    for j in range(1, count + 1):
        share = j * (math.sqrt(5) - 1) / 2 % 1
        denominator = _FIRST_DENOMINATOR + 2 * j
        points.append(a + (b - a) * Fraction(round(share * denominator), denominator))
    return points


def offset_bits(interval: Interval) -> int:
    """The leading bits that all points of the interval share, and that are lost when two of them are subtracted."""
    a, b = interval
    return int(max(abs(a), abs(b)) / (b - a)).bit_length()


def sampler(source: Source, exact: bool = False) -> Callable[[arb], arb]:
    """The source as a function on balls. A Python function is given floats, or mpmath numbers if `exact` is set."""
    if isinstance(source, Node):
        return lambda x: ball(source, x=x)

    def call(x: arb) -> arb:
        import mpmath

        with mpmath.workprec(flint.ctx.prec):  # a constant such as mpmath.pi takes its digits only when it is read
            value = source(to_mpf(x) if exact else float(x))
            return to_ball(value if hasattr(value, "_mpf_") else float(value))

    return call


def values_at(source: Source, x: Sequence[Fraction], digits: int | None = None, **fixed: Fraction) -> Array:
    """The source at the points x, as balls that hold so many digits of the largest value; NaN where it has none.

    `fixed` gives the values of a formula's other symbols.
    """
    wanted = digits or FLOAT64_DIGITS

    def compute() -> Array:
        if not isinstance(source, Node):
            f = sampler(source, exact=digits is not None)
            return np.array([f(to_ball(point)) for point in x], object)
        others = {name: to_ball(value) for name, value in fixed.items()}
        return np.array([ball(source, x=to_ball(point), **others) for point in x], object)

    def enough(values: Array) -> bool:
        finite = [value for value in values if value.is_finite()]
        if len(finite) < len(values) and flint.ctx.prec < _BITS_TO_TRUST_A_POLE:
            return False
        return bool(widest_radius(finite) <= largest(finite) * arb(2) ** -(bits(wanted) + _SPARE_BITS))

    return refine(wanted, compute, enough)


def widest_radius(balls: Array) -> arb:
    return largest([value.rad() for value in balls])


def batches(count: int, size: int) -> list[Array]:
    """The indices below `count` in runs of at most `size`, so that no table of the modes takes much memory."""
    return np.array_split(np.arange(count), count // size + 1)
