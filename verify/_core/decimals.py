"""Balls as decimal text, with no digit that they do not hold."""

from __future__ import annotations

import math
from decimal import Context, Decimal
from fractions import Fraction

from flint import arb

from .precision import bits


def decimal(ball: arb, digits: int) -> str | None:
    """The ball's value correctly rounded to so many significant digits, or None if it is too wide to tell."""
    if ball.is_zero():
        return "0"
    if ball.rel_accuracy_bits() < bits(digits):
        return None
    middle, radius, exponent = map(int, ball.mid_rad_10exp(digits + 70))
    if abs(exponent) > 100_000:
        return ball.str(digits, radius=False)
    context = Context(prec=digits)
    low, high = (context.scaleb(context.plus(Decimal(middle + r)), exponent) for r in (-radius, radius))
    # A value that lies on a rounding boundary to 60 further digits is taken for a tie, where either side is right.
    if low != high and ball.rel_accuracy_bits() < bits(digits + 60):
        return None
    value = context.quantize(high, Decimal((0, (1,), high.adjusted() - digits + 1)))
    return format(value, "f" if -30 <= value.adjusted() < digits else "e")


def show(ball: arb, digits: int = 20) -> str:
    """A ball for a message: as many of the digits as it holds."""
    if not ball.is_finite():
        return "undefined"
    held = min(digits, int(ball.rel_accuracy_bits() / math.log2(10)) - 2)
    return (held > 0 and decimal(ball, held)) or ("0" if ball.is_zero() else ball.str(digits))


def exact_text(value: Fraction) -> str:
    """As a decimal if that ends, else as a fraction."""
    places = value.denominator.bit_length()
    if pow(10, places, value.denominator):
        return str(value)
    return format(Decimal(f"{value * 10**places}e-{places}"), "f").rstrip("0").rstrip(".")
