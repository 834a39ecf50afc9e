"""The arithmetics that the generated code runs in, and the way from "so many digits" to a working precision."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeVar

import flint
import numpy as np
from flint import arb, fmpq

from derivations._errors import InputError

Array = Any  # a NumPy array of floats, balls or mpmath numbers, or one such number
T = TypeVar("T")
_TURN = threading.RLock()


class Imprecise(ArithmeticError):
    """The working precision did not suffice. The message says what is wrong if no precision does."""


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """The `ctx` of the generated modules. Each operation works elementwise on arrays."""

    dtype: type
    convert: Callable[[Any], Any]  # one integer, rational or ball
    sqrt: Callable[[Array], Array]
    sign: Callable[[Array], Array]
    spiral: Callable[[Array, Array], tuple[Array, Array]]
    # mpmath is very slow to find out that it cannot multiply an array, so its constants are arrays themselves.
    boxed: bool = False

    def number(self, value: Any) -> Array:
        value = self.convert(fmpq(value.numerator, value.denominator) if isinstance(value, Fraction) else value)
        return np.array([value], object) if self.boxed else value

    def ratio(self, p: int, q: int) -> Array:
        return self.number(fmpq(p, q))

    def array(self, values: Any) -> Array:
        return np.vectorize(self.convert, otypes=[self.dtype])(np.asarray(values, object))

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, self.convert(0), self.dtype)


_sin_cos, _exp = np.frompyfunc(arb.sin_cos, 1, 2), np.frompyfunc(arb.exp, 1, 1)


def _ball_spiral(growth: Array, phase: Array) -> tuple[Array, Array]:
    sine, cosine = _sin_cos(arb(phase) if isinstance(phase, int) else phase)
    if isinstance(growth, int) and not growth:
        return cosine, sine
    size = _exp(growth)
    return size * cosine, size * sine


def _float_spiral(growth: Array, phase: Array) -> tuple[Array, Array]:
    with np.errstate(under="ignore"):
        size = np.exp(growth)
    return size * np.cos(phase), size * np.sin(phase)


BALLS = Arithmetic(
    object,
    arb,
    np.frompyfunc(lambda x: arb(x).sqrt(), 1, 1),
    np.frompyfunc(arb.sgn, 1, 1),
    _ball_spiral,
)
FLOATS = Arithmetic(float, float, np.sqrt, np.sign, _float_spiral)
RATIONALS = Arithmetic(object, fmpq, BALLS.sqrt, BALLS.sign, BALLS.spiral)  # for routines with no function in them


def mpmath_arithmetic(bits: int) -> Arithmetic:
    """mpmath at a precision of its own, which leaves the global one alone."""
    import mpmath

    mp = mpmath.mp.clone()
    mp.prec = bits

    def convert(value: Any) -> Any:
        if isinstance(value, arb):
            return mp.mpf(to_mpf(value))
        return mp.mpf(int(value.p)) / int(value.q) if isinstance(value, fmpq) else mp.mpf(value)

    def spiral(growth: Any, phase: Any) -> tuple[Any, Any]:
        value = mp.exp(mp.mpc(growth, phase))
        return value.real, value.imag

    root, spirals = np.frompyfunc(mp.sqrt, 1, 1), np.frompyfunc(spiral, 2, 2)
    return Arithmetic(
        object,
        convert,
        lambda x: root(np.atleast_1d(np.asarray(x, object))),
        np.frompyfunc(mp.sign, 1, 1),
        lambda growth, phase: spirals(np.atleast_1d(np.asarray(growth, object)), phase),
        boxed=True,
    )


def to_mpf(ball: arb) -> Any:
    """The exact midpoint, whatever mpmath's precision is."""
    import mpmath

    if not ball.mid().is_finite():
        return mpmath.nan
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def to_ball(value: Any) -> arb:
    """A float, fraction or mpmath number as a ball; binary numbers convert exactly."""
    if isinstance(value, Fraction):
        return arb(fmpq(value.numerator, value.denominator))
    if hasattr(value, "_mpf_") and not isinstance(value, arb):
        sign, mantissa, exponent, size = value._mpf_
        return arb.nan() if size < 0 else arb((int(-mantissa if sign else mantissa), int(exponent)))
    return arb(value)


def to_fraction(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def bits(digits: float) -> int:
    return math.ceil(digits * math.log2(10))


@contextmanager
def working_at(precision: int) -> Iterator[None]:
    """Arb's precision is global to the process: threads take turns, and the caller gets it back as it was."""
    with _TURN, flint.ctx.workprec(precision):
        yield


def refine(digits: int, compute: Callable[[], T], enough: Callable[[T], bool], guard: int = 80, cap: int = 0) -> T:
    """Raise the precision until the result is good enough; at the cap, return it as it is.

    The guard bits triple until they reach twice the digits' own bits, 2000, and `cap`.
    """
    extras = [guard, 3 * guard]
    while extras[-1] < max(2 * bits(digits), 2000, cap):
        extras.append(3 * extras[-1])
    *earlier, last = (bits(digits) + extra for extra in extras)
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


@contextmanager
def series_length(length: int) -> Iterator[None]:
    earlier, flint.ctx.cap = flint.ctx.cap, length
    try:
        yield
    finally:
        flint.ctx.cap = earlier


def accurate(values: Array, digits: int) -> bool:
    """Whether every ball is exactly zero or holds so many digits."""
    needed = bits(digits) + 4
    return all(ball.rel_accuracy_bits() >= needed for ball in np.ravel(values))


def power(base: Any, exponent: int) -> Any:
    """base**exponent by multiplication: Arb's own power of a ball around zero is NaN."""
    if exponent < 0:
        return 1 / power(base, -exponent)
    if exponent < 2:
        return base if exponent else base * 0 + 1
    half = power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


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
