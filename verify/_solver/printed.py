"""A solution's values and errors as they are printed: no digit is shown that is not held, and no error too small."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from flint import arb

from .._formulas.symbolic import label
from .._numerics.decimals import decimal, show
from .._numerics.precision import largest, working_at
from .steady.solution import Solution
from .true import FLOAT_DIGITS

_POINT_DIGITS = 15
# A ball with fewer bits of relative accuracy is printed as a zero.
_LEAST_TRUE_BITS = 20
_LEAST_SERIES_BITS = 10
_BITS_PER_DIGIT = 4  # more than log2(10)
_GUARD_BITS = 200


def point_label(x: Any) -> str:
    """A point as a decimal, so that the user's own text never reaches the output."""
    if not isinstance(x, Fraction):
        return label(x, _POINT_DIGITS)
    short = f"{float(x):.{_POINT_DIGITS}g}"
    return short if Fraction(short) == x else repr(float(x))


def rounded_up(error: float, digits: int = 2) -> str:
    """An error in the form 1.3e-07, and not below its value."""
    form = f".{digits - 1}e"
    if not 0 < error < math.inf:
        return format(error, form)
    rounded = Context(digits, ROUND_CEILING).create_decimal(repr(float(error)))
    mantissa, exponent = format(rounded, form).split("e")
    return f"{mantissa}e{int(exponent):+03d}"


def true_values(balls: Sequence[arb], digits: int | None) -> list[str]:
    """Each correctly rounded. One that cannot be told from 0 becomes, say, 0e-140: it is below 1e-140 in size."""

    def printed(ball: arb) -> str:
        if ball.is_zero() or ball.rel_accuracy_bits() > _LEAST_TRUE_BITS:
            return decimal(ball, digits or FLOAT_DIGITS) or show(ball, digits or FLOAT_DIGITS)
        decades = float(ball.abs_upper().log_base(10))
        return f"0e{math.floor(decades + 1.001)}"  # the next power of ten, with room for the rounding of the logarithm

    with working_at(64):
        return [printed(ball) for ball in balls]


def series_values(series: Solution, x: Sequence[Any]) -> list[str]:
    """The values of the truncated series, with only the digits that their balls hold."""
    if series.digits is None:
        return [repr(float(value)) for value in series(x)]
    return [
        show(ball, series.digits) if ball.rel_accuracy_bits() > _LEAST_SERIES_BITS else "0"
        for ball in series._values(x)
    ]


def size_of_zeros(series: Solution, x: Sequence[Any], values: Sequence[str]) -> float:
    """How large the series may be where `series_values` printed 0."""
    zeros = [point for point, value in zip(x, values) if value == "0"]
    if not series.digits or not zeros:
        return 0.0
    return max(float(ball.abs_upper()) for ball in series._values(zeros))


def real_error(values: Sequence[str], true: Sequence[str], balls: Sequence[arb]) -> float:
    """An upper bound on the distance of any printed value from the true one, and from that as it is printed."""
    longest = max(len(text) for text in (*values, *true))
    with working_at(_BITS_PER_DIGIT * longest + _GUARD_BITS):
        error = largest([arb(value) - u for value, text, ball in zip(values, true, balls) for u in (ball, arb(text))])
        if error.is_zero():
            return 0.0
        return math.nextafter(math.nextafter(float(error), math.inf), math.inf)  # float() may have rounded down
