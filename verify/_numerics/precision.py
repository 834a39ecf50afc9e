"""From "so many digits" to a working precision, and from a ball back to its digits."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import flint
import numpy as np
from flint import acb, arb

from derivations.errors import InputError

from .arithmetic import Array, each

STEERING_BITS = 192  # for estimates: enough to tell apart the points of a short interval far from 0

_GUARD_GROWTH = 3  # the factor from one try's guard bits to the next one's
_LEAST_GUARD_CAP = 2000
_FLOAT_DIGITS = 16
_FLOAT_ROUNDING = 2.0**-60  # a relative radius well below that of a float's 53 bits
_FLOAT_GUARD_CAP = 20_000  # a float must come out right even where thousands of bits cancel
_ROUNDING_BITS = 4  # a ball holds so many bits beyond its digits, so that it seldom straddles a rounding boundary

T = TypeVar("T")

_PRECISION_LOCK = threading.RLock()


class Imprecise(ArithmeticError):
    """The working precision did not suffice. The message says what is wrong if no precision does."""


def bits(digits: float) -> int:
    """The bits that hold so many decimal digits."""
    return math.ceil(digits * math.log2(10))


@contextmanager
def working_at(precision: int) -> Iterator[None]:
    """Sets Arb's precision, in bits, for a block.

    That precision is global to the process: threads take turns, and the caller gets it back as it was. Arb also leaves
    floating-point flags set, which NumPy would report as faults of whatever loop called it.
    """
    with _PRECISION_LOCK, flint.ctx.workprec(precision), np.errstate(all="ignore"):
        yield


def refine(
    digits: int, compute: Callable[[], T], enough: Callable[[T], bool], guard: int = 80, reach: int = 0, tries: int = 99
) -> T:
    """Computes at a rising precision until the result is good enough.

    The guard bits beyond the digits triple until they are at least the largest of twice the digits' bits, 2000 and
    `reach`, or until the tries run out. That is the precision cap. The result there is returned unchecked, and an
    `Imprecise` there becomes an `InputError`.
    """
    guards = [guard, _GUARD_GROWTH * guard]
    while guards[-1] < max(2 * bits(digits), _LEAST_GUARD_CAP, reach):
        guards.append(_GUARD_GROWTH * guards[-1])
    *earlier, last = (bits(digits) + extra for extra in guards[:tries])
    for precision in earlier:
        with working_at(precision):
            try:
                result = compute()
            except Imprecise:
                continue
            if enough(result):
                return result
    with working_at(last):
        try:
            return compute()
        except Imprecise as error:
            raise InputError(str(error)) from None


def rounded(compute: Callable[[], Array]) -> Array:
    """The computed balls as floats. The precision rises until each is right to the rounding of the largest."""

    return each(to_float, refine(_FLOAT_DIGITS, compute, _fit_floats, reach=_FLOAT_GUARD_CAP), float)


def _fit_floats(balls: Array) -> bool:
    """Whether all the balls are finite, and none is wider than float64 rounds the largest of them."""
    size = largest(balls)
    return bool(size.is_finite() and largest([ball.rad() for ball in np.ravel(balls)]) <= size * _FLOAT_ROUNDING)


def to_float(ball: arb | acb) -> Any:
    """The nearest float or complex number. A ball around 0 has no digit to round, and gives 0."""
    if isinstance(ball, acb):
        return complex(to_float(ball.real), to_float(ball.imag))
    return 0.0 if ball.is_finite() and 0 in ball else float(ball)


@contextmanager
def series_length(length: int) -> Iterator[None]:
    """Sets the number of terms of Arb's power series for a block. It is global, so use it inside `working_at`."""
    earlier = flint.ctx.cap
    flint.ctx.cap = length
    try:
        yield
    finally:
        flint.ctx.cap = earlier


def accurate(values: Array, digits: int) -> bool:
    """Whether every ball is exactly zero or holds so many digits."""
    needed = bits(digits) + _ROUNDING_BITS
    return min([ball.rel_accuracy_bits() for ball in np.ravel(values).tolist()], default=needed) >= needed


def largest(values: Array) -> arb:
    """An exact upper bound on the magnitudes; infinite if a ball is not finite."""
    bounds = (ball.abs_upper() if ball.is_finite() else arb.pos_inf() for ball in np.ravel(values))
    return max(bounds, default=arb(0))


def size_of(values: Array, fallback: arb | int = 1) -> arb:
    """The largest magnitude, as a scale to divide by. (A ball is always true, so `or` would not do.)"""
    size = largest(values)
    return arb(fallback) if size.is_zero() else size


def digits_of(error: arb, scale: arb) -> float:
    """A lower bound on -log10(|error|/|scale|), never below 0."""
    if error.is_zero():
        return math.inf
    ratio = error.abs_upper() / scale.abs_lower()
    return max(0.0, float((-ratio.log_base(10)).lower())) if ratio.is_finite() else 0.0


@dataclass(frozen=True)
class Pace:
    """How much is cheap with one way of computing modes. It sets the defaults, and how the precision rises."""

    guard_bits: int  # beyond the digits, at the first try
    tries: int
    run_modes: int  # of each family, by default
    audit_modes: int
    spare_modes: int  # that `compare` computes beyond a table's, to recognize skipped ones
    in_parallel: bool  # whether several processes gain anything

    def refine(self, digits: int, compute: Callable[[], T], enough: Callable[[T], bool]) -> T:
        """Raises the precision until the result is good enough, or the tries run out."""
        return refine(digits, compute, enough, self.guard_bits, tries=self.tries)


def in_float64(balls: Array) -> Array:
    """An array of real balls as floats, and one with any complex ball as complex numbers."""
    is_complex = any(isinstance(ball, acb) for ball in np.ravel(balls))
    return each(to_float, balls, complex if is_complex else float)


def kept_digits(values: Array, true: Array) -> Array:
    """The digits of each float, relative to the largest true value in its row."""
    scale = np.max(np.abs(true), axis=1, keepdims=True)
    error = np.abs(values - true) / np.where(scale > 0, scale, 1)
    error = np.nan_to_num(error, nan=1.0) + 1e-17  # a NaN keeps no digit, and an exact value has a finite logarithm
    return np.clip(-np.log10(error), 0, _FLOAT_DIGITS)
