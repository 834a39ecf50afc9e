"""The arithmetics that the generated code runs in, and conversions between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

UNIT_BOX = acb(arb(0, 1), arb(0, 1))  # it holds the unit disc

Array = Any  # a NumPy array of floats, balls or mpmath numbers, or one such number


def each(function: Callable[[Any], Any], values: Any, dtype: type = object) -> Array:
    """The function of each entry. Unlike np.vectorize, this does not warn of flags that a C library left set."""
    values = np.asarray(values, object)
    return np.fromiter(map(function, values.flat), dtype, values.size).reshape(values.shape)


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """The `ctx` of the generated modules. Each operation works elementwise on arrays."""

    dtype: type
    convert: Callable[[Any], Any]  # one integer, rational or ball
    sqrt: Callable[[Array], Array]
    sign: Callable[[Array], Array]
    spiral: Callable[[Array, Array], tuple[Array, Array]]  # (g, φ) to exp(g) cos φ and exp(g) sin φ
    # mpmath is very slow to find out that it cannot multiply an array, so its constants are arrays themselves.
    boxed: bool = False

    def number(self, value: Any) -> Array:
        """One constant, in a form that can multiply this arithmetic's arrays."""
        if isinstance(value, Fraction):
            value = fmpq(value.numerator, value.denominator)
        converted = self.convert(value)
        return np.array([converted], object) if self.boxed else converted

    def ratio(self, p: int, q: int) -> Array:
        return self.number(fmpq(p, q))

    def array(self, values: Any) -> Array:
        return each(self.convert, values, self.dtype)

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, self.convert(0), self.dtype)


_sin_cos: Any = np.frompyfunc(arb.sin_cos, 1, 2)
_exp = np.frompyfunc(arb.exp, 1, 1)


def _ball_spiral(growth: Array, phase: Array) -> tuple[Array, Array]:
    sine, cosine = _sin_cos(arb(phase) if isinstance(phase, int) else phase)
    if isinstance(growth, int) and growth == 0:  # a pure wave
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
        if isinstance(value, fmpq):
            return mp.mpf(int(value.p)) / int(value.q)
        return mp.mpf(value)

    def one_spiral(growth: Any, phase: Any) -> tuple[Any, Any]:
        value = mp.exp(mp.mpc(growth, phase))
        return value.real, value.imag

    def as_array(values: Any) -> Array:
        return np.atleast_1d(np.asarray(values, object))

    roots = np.frompyfunc(mp.sqrt, 1, 1)
    spirals = np.frompyfunc(one_spiral, 2, 2)
    return Arithmetic(
        dtype=object,
        convert=convert,
        sqrt=lambda x: roots(as_array(x)),
        sign=np.frompyfunc(mp.sign, 1, 1),
        spiral=lambda growth, phase: spirals(as_array(growth), phase),
        boxed=True,
    )


def to_mpf(ball: arb | acb) -> Any:
    """The ball's midpoint as an mpmath number. It is exact, whatever mpmath's precision is."""
    import mpmath

    if isinstance(ball, acb):
        return mpmath.mp.make_mpc((to_mpf(ball.real)._mpf_, to_mpf(ball.imag)._mpf_))
    if not ball.mid().is_finite():
        return mpmath.nan
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def to_ball(value: Any) -> arb:
    """A float, fraction or mpmath number as a ball; binary numbers convert exactly."""
    if isinstance(value, Fraction):
        return arb(fmpq(value.numerator, value.denominator))
    if hasattr(value, "_mpf_") and not isinstance(value, arb):
        negative, mantissa, exponent, bit_count = value._mpf_
        if bit_count < 0:  # mpmath's mark of an infinity or a NaN
            return arb.nan()
        return arb((int(-mantissa if negative else mantissa), int(exponent)))
    return arb(value)


def to_fraction(ball: arb) -> Fraction:
    """The ball's midpoint, exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def to_integers(ball: arb) -> list[str]:
    """The mantissa and the exponent of a finite ball's midpoint, and those of its radius, in hexadecimal."""
    return [hex(int(part)) for exact in (ball.mid(), ball.rad()) for part in exact.man_exp()]


def from_integers(parts: Sequence[str]) -> arb:
    """The ball that `to_integers` has written down."""
    mantissa, exponent, radius, radius_exponent = (int(part, 16) for part in parts)
    return arb((mantissa, exponent), (radius, radius_exponent))


def power(base: Any, exponent: int) -> Any:
    """base**exponent by multiplication: Arb's own power of a ball around zero is NaN."""
    if exponent < 0:
        return 1 / power(base, -exponent)
    if exponent == 0:
        return base * 0 + 1  # a 1 of the same type and shape
    if exponent == 1:
        return base
    half = power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def spread(error: arb) -> acb:
    """A ball that holds every complex number of at most this size."""
    return UNIT_BOX * error


def narrowed(z: acb) -> acb | arb:
    """A real ball if the imaginary part is exactly 0, and else the complex ball itself."""
    return z.real if z.imag.is_zero() else z


def root_of(z: acb, power: int) -> acb:
    """The eigenvalue whose power is z, with its argument in (-π/power, π/power]."""
    if power == 1 or z.is_zero():
        return z
    if z.contains(0):
        return spread(z.abs_upper().root(power))
    if z.real < 0 and 0 in z.imag:  # a ball across the cut counts as on it
        return (-z).root(power) * (acb(1) / power).exp_pi_i()
    return z.root(power)
