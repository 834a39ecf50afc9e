"""Bessel, Airy, error, gamma and inverse trigonometric functions, in balls, power series and floats.

Each has its principal value, with the branch cuts of Arb. A Bessel function takes its order first.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import flint
import numpy as np
from flint import acb, acb_series, arb

from .._numerics.arithmetic import Array
from .._numerics.precision import series_length, working_at
from .tree import BESSEL

MOST_BESSEL_ORDER = 10_000  # beyond it, one value can take Arb minutes
_GUARD_BITS = 16
_MODIFIED = ("besseli", "besselk")
_WIDE = 3 / 4  # a ball with less than this share of the working precision
_NAN = acb(arb.nan(), arb.nan())
# The name of Arb's method, and the derivative to take. They are in the order in which SciPy returns them.
_AIRY = {
    "airyai": ("airy_ai", 0),
    "airyaiprime": ("airy_ai", 1),
    "airybi": ("airy_bi", 0),
    "airybiprime": ("airy_bi", 1),
}
_INVERSE = ("asin", "acos", "atan", "asinh", "acosh", "atanh")
# C'_ν = (a·C_(ν-1) + b·C_(ν+1))/2, with these a and b.
BESSEL_SLOPES = {"besselj": (1, -1), "bessely": (1, -1), "besseli": (1, 1), "besselk": (-1, -1)}


def is_analytic(name: str, arguments: Sequence[acb]) -> bool:
    """Whether the balls stay clear of the function's branch cuts. At a pole, the value itself is not finite."""
    z = arguments[-1]
    if name in BESSEL:
        order = arguments[0]
        entire = name in ("besselj", "besseli") and order.imag.is_zero() and order.real.is_integer()
        return entire or z.imag != 0 or z.real > 0
    if name in ("asin", "acos", "atanh"):
        return z.imag != 0 or abs(z.real) < 1
    if name in ("atan", "asinh"):
        return z.real != 0 or abs(z.imag) < 1
    if name == "acosh":
        return z.imag != 0 or z.real > 1
    return True


def principal(name: str, arguments: Sequence[acb]) -> acb:
    """The principal value. On a ball that crosses a branch cut, it encloses the values on both sides."""
    if not all(argument.is_finite() for argument in arguments):
        return _NAN
    if name in BESSEL:
        return _bessel(name, *arguments)
    (z,) = arguments
    if name in _AIRY:
        method, derivative = _AIRY[name]
        return getattr(z, method)(derivative=derivative)
    if name in _INVERSE and z.imag.is_zero():
        real_value = getattr(z.real, name)()
        if real_value.is_finite():
            return acb(real_value)  # with an imaginary part that is exactly 0
    return getattr(z, name)()


def analytic(name: str, arguments: Sequence[acb]) -> acb:
    """The principal value, but not finite on a ball that touches a branch cut."""
    return principal(name, arguments) if is_analytic(name, arguments) else _NAN


def _real_or_complex(name: str, *arguments: arb | acb) -> arb | acb:
    value = principal(name, [acb(argument) for argument in arguments])
    if value.imag.is_zero():
        return value.real
    return value if any(isinstance(argument, acb) for argument in arguments) else arb.nan()


def real(name: str, arguments: Sequence[Array]) -> Array:
    """The value on balls, or on arrays of them. Where real arguments have no real value, it is not finite."""
    return np.frompyfunc(_real_or_complex, 1 + len(arguments), 1)(name, *arguments)


def _bessel_directly(name: str, order: acb, z: acb) -> acb:
    # Arb's power series cancels up to exp(2|z|), which is below 3|z| bits. Long before that is four times the
    # precision, the asymptotic series takes over.
    lost = min(3 * float(z.abs_upper()), 4 * flint.ctx.prec)
    with working_at(flint.ctx.prec + int(lost) + _GUARD_BITS):
        value = getattr(z, f"bessel_{name[-1]}")(order)
    is_real = order.imag.is_zero() and z.imag.is_zero() and is_analytic(name, (order, z))
    return acb(value.real) if is_real else value


def _bessel(name: str, order: acb, z: acb) -> acb:
    """A Bessel function C_ν(z), by the tighter of two enclosures.

    Arb's own grows like exp|z| times the radius of z, so a second one comes from Bessel's equation. There
    |C''| ≤ |C'|/|z| + (1 + |ν/z|²)|C|. By Gronwall's lemma, max(|C|, |C'|) grows from the centre at that rate.
    """
    if not order.abs_upper() <= MOST_BESSEL_ORDER:
        return _NAN
    nearest = z.abs_lower()
    if z.is_exact() or not nearest > 1 or not is_analytic(name, (order, z)):
        return _bessel_directly(name, order, z)
    centre = z.mid()
    radius = arb(z.real.rad()) + arb(z.imag.rad())
    below, value, above = (_bessel_directly(name, order + step, centre) for step in (-1, 0, 1))
    size = value.abs_upper().max((below.abs_upper() + above.abs_upper()) / 2)
    rate = 1 / nearest + 1 + (order.abs_upper() / nearest) ** 2
    change = radius * size * (rate * radius).exp() * arb(0, 1)
    is_real = order.imag.is_zero() and z.imag.is_zero()
    bounded = value + (acb(change) if is_real else acb(change, change))
    if name in _MODIFIED and z.rel_accuracy_bits() < flint.ctx.prec * _WIDE:
        return bounded  # Arb would spend seconds on quadrature, in search of digits that the ball does not have
    direct = _bessel_directly(name, order, z)
    return direct if direct.is_finite() and not bounded.rad() < direct.rad() else bounded


def _bessel_coefficients(name: str, order: acb, z: acb, length: int) -> list[acb]:
    """The Taylor coefficients of C_ν at z.

    `row` holds the k-th derivatives of the orders around ν. Each one in the next row is a sum of two of them.
    """
    a, b = BESSEL_SLOPES[name]
    row = [principal(name, (order + step, z)) for step in range(1 - length, length)]
    coefficients = []
    for k in range(length):
        coefficients.append(row[len(row) // 2] / math.factorial(k))
        row = [(a * below + b * above) / 2 for below, above in zip(row, row[2:])]
    return coefficients


def _inverse_slope(name: str, z: acb_series) -> acb_series:
    """The derivative of an inverse trigonometric or hyperbolic function."""
    match name:
        case "atan":
            return 1 / (1 + z * z)
        case "atanh":
            return 1 / (1 - z * z)
        case "acosh":
            return (z - 1).rsqrt() * (z + 1).rsqrt()
        case "asinh":
            return (1 + z * z).rsqrt()
    sign = 1 if name == "asin" else -1
    return (1 - z * z).rsqrt() * sign


def _coefficients(name: str, arguments: Sequence[acb], length: int) -> list[acb]:
    """The Taylor coefficients in the last argument, where the function is analytic."""
    if name in BESSEL:
        return _bessel_coefficients(name, arguments[0], arguments[1], length)
    z = acb_series([arguments[0], 1], prec=length)
    if name in _INVERSE:
        return (_inverse_slope(name, z).integral() + principal(name, arguments)).coeffs()
    if name in _AIRY:
        method, derivative = _AIRY[name]
        return getattr(z, f"{method}_prime" if derivative else method)().coeffs()
    return getattr(z, name)().coeffs()


def series(name: str, arguments: Sequence[acb_series]) -> acb_series:
    """The function of power series. It is not finite on a branch cut, or if the order of a Bessel function varies."""
    length = min(flint.ctx.cap, *(argument.prec for argument in arguments))
    *orders, z = arguments
    centres = [argument[0] for argument in arguments]
    no_series = acb_series([_NAN] * length, prec=length)
    if any(order.length() > 1 for order in orders):
        return no_series
    if z.length() <= 1:
        return acb_series([analytic(name, centres)], prec=length)
    if not is_analytic(name, centres) or not principal(name, centres).is_finite():
        return no_series
    with series_length(length):
        try:
            outer = acb_series(_coefficients(name, centres, length))
        except (ValueError, ZeroDivisionError):  # the ball is too wide to keep a divisor from 0
            return no_series
        return outer(acb_series([0, *z.coeffs()[1:]]))


def in_float64(name: str, arguments: Sequence[Array]) -> Array:
    """The value by NumPy or SciPy."""
    if name in _INVERSE:
        return getattr(np, f"arc{name.removeprefix('a')}")(*arguments)
    import scipy.special

    if name in _AIRY:
        return scipy.special.airy(*arguments)[list(_AIRY).index(name)]
    if name in BESSEL:
        name = f"{name.removeprefix('bessel')}v"  # SciPy calls besselj jv
    return getattr(scipy.special, name)(*arguments)
