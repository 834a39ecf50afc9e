"""Balls as decimal text, with no digit that they do not hold.

A ball is printed only if all of its points round to the same digits. The exception is a value on a rounding boundary,
which no precision could settle: a ball that is narrow enough around one is taken for a tie, where either side is right.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context, Decimal

import numpy as np
from flint import acb, arb, fmpz

from .precision import bits, working_at

_TIE_DIGITS = 60  # a value that lies on a rounding boundary to so many further digits is a tie
_READ_DIGITS = _TIE_DIGITS + 10  # so many further digits are read from a ball
_PART_DIGITS = _TIE_DIGITS + 20  # and so many are kept in scaling a complex number's parts
_TIE_RADIUS = 10.0**-_TIE_DIGITS  # in units of the last place
_SCALING_BITS = 64  # guard bits for multiplying by a power of 10
_LEAST_PLAIN_DECADE = -30  # smaller numbers are written with an exponent
_LARGEST_EXPONENT = 100_000  # well within the range of Python's decimals
_UNSURE_DIGITS = 2  # a message drops so many of a ball's digits, so that the others round one way


def decimal(ball: arb, digits: int) -> str | None:
    """The ball's value correctly rounded to so many significant digits, or None if it is too wide to tell."""
    if ball.is_zero():
        return "0"
    if ball.rel_accuracy_bits() < bits(digits):
        return None
    middle, radius, exponent = map(int, ball.mid_rad_10exp(digits + _READ_DIGITS))  # (middle ± radius)·10^exponent
    if abs(exponent) > _LARGEST_EXPONENT:
        return ball.str(digits, radius=False)
    context = Context(prec=digits)  # its `plus` rounds
    low = context.scaleb(context.plus(Decimal(middle - radius)), exponent)
    high = context.scaleb(context.plus(Decimal(middle + radius)), exponent)
    if low != high and ball.rel_accuracy_bits() < bits(digits + _TIE_DIGITS):
        return None
    last_place = Decimal((0, (1,), high.adjusted() - digits + 1))
    result = context.quantize(high, last_place)  # with its trailing zeros
    return format(result, "f" if _LEAST_PLAIN_DECADE <= result.adjusted() < digits else "e")


def decimals(balls: Sequence[arb], digits: int) -> list[str | None]:
    """`decimal` of each ball, several times sooner. Balls of one sign and decade are scaled and rounded together."""
    with working_at(bits(digits) + _SCALING_BITS):
        floats = np.fromiter(map(float, balls), float, len(balls))
        decades = np.floor(np.log10(np.abs(floats)))
        # Numbers that need an exponent or no point are put in the decade 0, where they will be found out of place.
        has_point = (decades >= _LEAST_PLAIN_DECADE) & (decades < digits - 1)
        decades = np.where(has_point, decades, 0).astype(int)
        texts = np.empty(len(balls), object)
        for sign, has_sign in ((1, ~(floats < 0)), (-1, floats < 0)):
            for decade in set(decades[has_sign].tolist()):  # np.unique would import numpy.ma, which is slow
                places = np.flatnonzero(has_sign & (decades == decade))
                texts[places] = _in_decade([balls[i] for i in places.tolist()], digits, sign, decade)
    return texts.tolist()


def _in_decade(balls: list[arb], digits: int, sign: int, decade: int) -> list[str | None]:
    """`decimal` of balls that are expected to lie between sign·10^decade and ten times that."""
    if digits < 2:  # no digit would follow the point
        return [decimal(ball, digits) for ball in balls]
    scale = sign * arb(10) ** (digits - 1 - decade)  # it moves the last digit to the units
    least = fmpz(10) ** (digits - 1)
    most = 10 * least
    half = arb(0, 0.5)
    point = decade + 1  # the digits before it
    prefix = "-" if sign < 0 else ""
    if decade < 0:
        prefix += "0." + "0" * -point
    texts = []
    for ball in balls:
        # If one integer alone lies within 1/2 of a ball, it is the nearest to each of its points.
        units = (ball * scale + half).unique_fmpz()
        if units is None or not least < units < most:  # it is too wide, or it may belong to another decade
            texts.append(decimal(ball, digits))
        elif decade < 0:
            texts.append(prefix + units.str())
        else:
            text = units.str()
            texts.append(f"{prefix}{text[:point]}.{text[point:]}")
    return texts


def show(ball: arb | acb, digits: int = 20) -> str:
    """A ball for a message: as many of the digits as it holds, or else its midpoint and radius."""
    if not ball.is_finite():
        return "undefined"
    if isinstance(ball, acb):
        imag = "" if ball.imag.is_zero() else f" + {show(ball.imag, digits)}i".replace("+ -", "- ")
        return show(ball.real, digits) + imag
    if ball.is_zero():
        return "0"
    held = min(digits, int(ball.rel_accuracy_bits() / math.log2(10)) - _UNSURE_DIGITS)
    text = decimal(ball, held) if held > 0 else None
    return text or ball.str(digits)


def parts(ball: acb | arb, digits: int) -> tuple[str, str] | None:
    """The real and the imaginary part, both rounded at the place where the modulus has its last digit.

    None if the ball is too wide for that.
    """
    if isinstance(ball, arb):
        text = decimal(ball, digits)
        return None if text is None else (text, "0")
    modulus = decimal(abs(ball), digits)
    if modulus is None:
        return None
    place = Decimal(modulus).adjusted() - digits + 1
    real = _rounded_at(ball.real, place, digits)
    imag = _rounded_at(ball.imag, place, digits)
    return None if real is None or imag is None else (real, imag)


def _rounded_at(part: arb, place: int, digits: int) -> str | None:
    """The nearest multiple of 10^place, which has at most so many digits; None if the ball is too wide to tell."""
    if part.is_zero():
        return "0"
    with working_at(bits(digits + _PART_DIGITS)):
        shifted = part / arb(10) ** place + 0.5
        if shifted.rad() < _TIE_RADIUS:
            shifted = shifted.mid()
        units = shifted.floor().unique_fmpz()
    if units is None:
        return None
    return format(Decimal(f"{units}e{place}"), "f" if _LEAST_PLAIN_DECADE - digits < place <= 0 else "e")
