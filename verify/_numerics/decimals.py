"""Balls as decimal text, with no digit that they do not hold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context, Decimal

import numpy as np
from flint import acb, arb, fmpz

from .precision import bits, working_at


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
    result = context.quantize(high, Decimal((0, (1,), high.adjusted() - digits + 1)))
    return format(result, "f" if -30 <= result.adjusted() < digits else "e")


def decimals(balls: Sequence[arb], digits: int) -> list[str | None]:
    """`decimal` of each ball, several times sooner: Arb scales and rounds those that need no exponent."""
    with working_at(bits(digits) + 64):
        floats = np.fromiter(map(float, balls), float, len(balls))
        decades = np.floor(np.log10(np.abs(floats)))
        decades = np.where((decades >= -30) & (decades < digits - 1), decades, 0).astype(int)
        kinds, which = np.unique(2 * decades + (floats < 0), return_inverse=True)
        texts, half = np.empty(len(balls), object), arb(0, 0.5)
        for kind, (decade, negative) in enumerate(divmod(kind, 2) for kind in kinds.tolist()):
            places = np.flatnonzero(which == kind)
            scale, least = (-1) ** negative * arb(10) ** (digits - 1 - decade), fmpz(10) ** (digits - 1)
            most, own = 10 * least, [balls[i] for i in places.tolist()]
            # If one integer alone lies within 1/2 of a ball, it is the nearest to each of its points.
            nearest = [(ball * scale + half).unique_fmpz() for ball in own]
            lead, point = "-" * negative + "0." * (decade < 0) + "0" * (-1 - decade), decade + 1
            texts[places] = [
                decimal(ball, digits)  # it is too wide, or it may belong to another decade
                if units is None or not least < units < most or digits < 2
                else lead + units.str()
                if decade < 0
                else f"{lead}{(text := units.str())[:point]}.{text[point:]}"
                for ball, units in zip(own, nearest)
            ]
    return texts.tolist()


def show(ball: arb | acb, digits: int = 20) -> str:
    """A ball for a message: as many of the digits as it holds."""
    if not ball.is_finite():
        return "undefined"
    if isinstance(ball, acb):
        imag = "" if ball.imag.is_zero() else f" + {show(ball.imag, digits)}i".replace("+ -", "- ")
        return show(ball.real, digits) + imag
    held = min(digits, int(ball.rel_accuracy_bits() / math.log2(10)) - 2)
    return (held > 0 and decimal(ball, held)) or ("0" if ball.is_zero() else ball.str(digits))


def parts(ball: acb | arb, digits: int) -> tuple[str, str] | None:
    """The real and the imaginary part, both rounded at the place where the modulus has its last digit."""
    if isinstance(ball, arb):
        return (text, "0") if (text := decimal(ball, digits)) else None
    if not (size := decimal(abs(ball), digits)):
        return None
    place = Decimal(size).adjusted() - digits + 1

    def rounded(part: arb) -> str | None:
        with working_at(bits(digits + 80)):
            shifted = part / arb(10) ** place + 0.5
            units = (shifted.mid() if shifted.rad() < 1e-60 else shifted).floor().unique_fmpz()  # so near is a tie
        if part.is_zero() or units is None:
            return "0" if part.is_zero() else None
        return format(Decimal(f"{units}e{place}"), "f" if -30 - digits < place <= 0 else "e")

    real, imag = rounded(ball.real), rounded(ball.imag)
    return (real, imag) if real and imag else None
