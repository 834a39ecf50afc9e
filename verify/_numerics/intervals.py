"""Intervals of real numbers that may be unbounded. A ball cannot say "at least 1, and perhaps huge"; these can."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, fmpq

_INFINITY = arb.pos_inf()


@dataclass(frozen=True)
class Interval:
    """The real numbers from `low` to `high`. Each end is an exact number, or infinite."""

    low: arb
    high: arb

    def __add__(self, other: Interval) -> Interval:
        return between(self.low + other.low, self.high + other.high)

    def __neg__(self) -> Interval:
        return between(-self.high, -self.low)

    def __sub__(self, other: Interval) -> Interval:
        return self + -other

    def __mul__(self, other: Interval) -> Interval:
        # An infinite end stands for large finite numbers, so its product with 0 is 0.
        pairs = [(a, b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return hull(*(arb(0) if a.is_zero() or b.is_zero() else a * b for a, b in pairs))

    def __and__(self, other: Interval) -> Interval:
        """What two intervals that hold the same number have in common."""
        return Interval(max(self.low, other.low), min(self.high, other.high))

    @property
    def is_finite(self) -> bool:
        return self.low.is_finite() and self.high.is_finite()

    @property
    def sign(self) -> int:
        """1 or -1 if all of its numbers have that sign, and else 0."""
        if self.low > 0:
            return 1
        return -1 if self.high < 0 else 0

    @property
    def size(self) -> arb:
        """A bound on the magnitude of its numbers."""
        return max(_upper(-self.low), self.high)

    def image(self, monotone: Callable[[arb], arb]) -> Interval:
        """Its image under a function that rises or falls on all of it, and that gives its limit at an infinite end."""
        return hull(monotone(self.low), monotone(self.high))

    def power(self, exponent: fmpq | arb) -> Interval:
        """The powers of an interval that has no negative numbers."""
        if exponent == 0:
            return hull(1)

        def power_of(end: arb) -> arb:
            if end.is_finite() and not end.is_zero():
                return end**exponent
            is_small = exponent > 0 if end.is_zero() else exponent < 0
            is_large = exponent < 0 if end.is_zero() else exponent > 0
            if is_small:
                return arb(0)
            return _INFINITY if is_large else arb.nan()

        return self.image(power_of)


def _upper(ball: arb) -> arb:
    """An exact upper bound, which is infinite for a NaN."""
    if ball.is_finite():
        return ball.upper()
    return ball if ball == -_INFINITY else _INFINITY


def _lower(ball: arb) -> arb:
    if ball.is_finite():
        return ball.lower()
    return ball if ball == _INFINITY else -_INFINITY


def between(low: arb, high: arb) -> Interval:
    """From the lower end of one ball to the upper end of another."""
    return Interval(_lower(low), _upper(high))


def hull(*numbers: arb | fmpq | int) -> Interval:
    """The least interval that holds all these balls."""
    balls = [arb(number) for number in numbers]
    return Interval(min(map(_lower, balls)), max(map(_upper, balls)))


ALL_NUMBERS = Interval(-_INFINITY, _INFINITY)
NOT_NEGATIVE = Interval(arb(0), _INFINITY)
