"""The value of a user's formula in balls, power series, floats or exact polynomials.

One walk over the tree serves them all. An `Algebra` says how numbers, functions and quotients are formed in each.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from flint import acb, acb_poly, acb_series, arb, arb_series, fmpq_poly

from derivations.conditions import to_fmpq
from derivations.errors import Inexpressible as Inexpressible
from derivations.errors import InputError
from derivations.limits import LIMITS
from derivations.ring import QUOTIENTS

from .._numerics.arithmetic import UNIT_BOX, Array, power, to_ball
from .._numerics.precision import series_length, working_at
from . import special
from .tree import SPECIAL, Node, rational

_MOST_DEGREE = LIMITS["power"][1]  # of a power that is multiplied out
_MOST_COEFFICIENT_DEGREE = 200  # of a formula that `is_complex_polynomial` accepts
_SHAPE_BITS = 64  # enough to find a degree, where no value matters


class NoSpecialFunctions(Inexpressible, InputError):
    """An algebra lacks them. Unless the caller has another way, that is the user's answer."""


def _refuse_special(name: str, _: Sequence[Any]) -> Any:
    raise NoSpecialFunctions(f"{name} is not supported here; it must be smooth on the whole interval, ends included")


@dataclass(frozen=True)
class Algebra:
    """One kind of values. They add and multiply by Python's operators, and this supplies the rest."""

    number: Callable[[Fraction], Any]
    pi: Callable[[], Any]
    function: Callable[[str, Any], Any]
    divide: Callable[[Any, Any], Any] = operator.truediv
    power: Callable[[Any, int], Any] = power
    # For exponents that are not whole or half constants. By default exp(p·log base), which fails for a negative base.
    general_power: Callable[[Any, Any], Any] | None = None
    special: Callable[[str, Sequence[Any]], Any] = _refuse_special


def evaluate(tree: Node, algebra: Algebra, symbols: Mapping[str, Any], known: dict[int, Any] | None = None) -> Any:
    """The value of the tree in an algebra, with these values of its symbols. A shared node is computed once.

    `known` holds the values of nodes by their id, and gains those computed here.
    """
    return _Evaluation(algebra, symbols, {} if known is None else known).value(tree)


@dataclass(slots=True)
class _Evaluation:
    """One call of `evaluate`. Closures that call each other would keep all values until a garbage collection."""

    algebra: Algebra
    symbols: Mapping[str, Any]
    known: dict[int, Any]

    def value(self, node: Node) -> Any:
        key = id(node)
        if key not in self.known:
            self.known[key] = self._compute(node)
        return self.known[key]

    def _compute(self, node: Node) -> Any:
        algebra = self.algebra
        match node.op, node.args:
            case "number", _:
                return algebra.number(node.value)
            case "symbol", _ if node.name == "e":
                return algebra.function("exp", algebra.number(Fraction(1)))
            case "symbol", _:
                return algebra.pi() if node.name == "pi" else self.symbols[node.name]
            case "add", terms:
                return reduce(operator.add, [self.value(term) for term in terms])
            case "mul", factors:
                return reduce(operator.mul, [self.value(factor) for factor in factors])
            case "named", (body,):
                return self.value(body)
            case "neg", (argument,):
                return -self.value(argument)
            case "div", (numerator, denominator):
                return algebra.divide(self.value(numerator), self.value(denominator))
            case "pow", (base, exponent):
                return self._power(base, exponent)
            case "asin" | "acos", (argument,) if (end := rational(argument)) in (1, -1):
                # Constants such as Fortran's acos(-1) lie on branch points, where some algebras give no value.
                multiple_of_pi = end / 2 if node.op == "asin" else (1 - end) / 2
                return algebra.number(multiple_of_pi) * algebra.pi()
            case name, arguments if name in SPECIAL:
                return algebra.special(name, [self.value(argument) for argument in arguments])
        return algebra.function(node.op, self.value(node.args[0]))

    def _power(self, base: Node, exponent: Node) -> Any:
        """Whole and half exponents go by products and a square root, and so need no logarithm of the base."""
        algebra = self.algebra
        if base.op == "symbol" and base.name == "e":
            return algebra.function("exp", self.value(exponent))
        p = rational(exponent)
        if p == 0:  # base^0 is 1 only where the base has a value; at a pole it has none
            return self.value(base) * algebra.number(Fraction(0)) + algebra.number(Fraction(1))
        if p is not None and p.denominator <= 2:
            root = algebra.function("sqrt", self.value(base)) if p.denominator == 2 else self.value(base)
            positive_power = algebra.power(root, abs(p.numerator))
            return positive_power if p > 0 else algebra.divide(algebra.number(Fraction(1)), positive_power)
        if algebra.general_power:
            return algebra.general_power(self.value(base), self.value(exponent))
        return algebra.function("exp", self.value(exponent) * algebra.function("log", self.value(base)))


def _analytic(name: str, z: acb) -> acb:
    """An elementary function of a complex ball. It is not finite if the ball touches a branch cut or a kink."""
    if name == "abs":
        return z.real_abs(analytic=True)  # ±z, which continues the real abs off the axis; it is not the modulus
    if name in ("sqrt", "log"):
        return getattr(z, name)(analytic=True)
    return getattr(z, name)()


def _real_power(base: arb, exponent: arb) -> arb:
    return base**exponent + base * 0  # Arb's own NaN^0 is 1


def _smooth_series(name: str, s: Any) -> Any:
    """An elementary function other than abs, of a real or a complex power series. Arb lacks some of them."""
    if name in QUOTIENTS:
        above, below = QUOTIENTS[name]
        return _smooth_series(above, s) / _smooth_series(below, s)
    if name in ("sinh", "cosh"):
        sign = 1 if name == "cosh" else -1
        return (s.exp() + (-s).exp() * sign) / 2
    return getattr(s, name)()


def _real_series(name: str, s: arb_series) -> arb_series:
    """An elementary function of a real power series. It is a ValueError if the function is not smooth there."""
    # A series of NaNs would not do: times the series 0, it is 0.
    if (name in ("sqrt", "log") and not s[0] > 0) or (name == "abs" and 0 in s[0]):
        raise ValueError
    return s * s[0].sgn() if name == "abs" else _smooth_series(name, s)


def _complex_series(name: str, s: Any) -> Any:
    """An elementary function of a complex power series, at a point where it is known to be analytic."""
    if name == "sqrt" and not s.coeffs():  # Arb refuses the root of the series 0
        return s
    return s * s[0].real.sgn() if name == "abs" else _smooth_series(name, s)


def _special_series(name: str, arguments: Sequence[arb_series]) -> arb_series:
    found = special.series(name, [acb_series(argument.coeffs(), prec=argument.prec) for argument in arguments])
    if not all(c.is_finite() for c in found.coeffs()):
        raise ValueError
    return arb_series([c.real for c in found.coeffs()], prec=found.prec)  # off its cuts, each is real for real data


def _special_constant(name: str, arguments: Sequence[acb_poly]) -> acb_poly:
    if any(p.degree() > 0 for p in arguments):
        raise Inexpressible
    return acb_poly([special.analytic(name, [p[0] for p in arguments])])


def _nearest_float(value: Fraction) -> Array:
    try:
        return np.float64(value)
    except OverflowError:
        return np.float64(math.inf if value > 0 else -math.inf)


def _float(name: str, x: Array) -> Array:
    if name == "cot":
        return 1 / np.tan(x)
    if name == "coth":
        return 1 / np.tanh(x)
    return getattr(np, name)(x)


def _refuse(*_: object) -> Any:
    raise Inexpressible


def _exact_quotient(p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
    return p / q[0] if q.degree() == 0 else _refuse()


REAL = Algebra(
    number=to_ball,
    pi=arb.pi,
    function=lambda name, x: abs(x) if name == "abs" else getattr(x, name)(),
    general_power=_real_power,
    special=special.real,
)
# ANALYTIC and COMPLEX use complex balls. On a branch cut the first has no finite value, the second the principal one.
ANALYTIC = Algebra(lambda value: acb(to_ball(value)), acb.pi, _analytic, special=special.analytic)
COMPLEX = Algebra(
    number=ANALYTIC.number,
    pi=acb.pi,
    function=lambda name, z: acb(abs(z)) if name == "abs" else getattr(z, name)(),
    special=special.principal,
)
_SERIES = Algebra(
    number=lambda value: arb_series([to_ball(value)]),
    pi=lambda: arb_series([arb.pi()]),
    function=_real_series,
    special=_special_series,
)
_COMPLEX_SERIES = Algebra(
    number=lambda value: acb_series([to_ball(value)]),
    pi=lambda: acb_series([arb.pi()]),
    function=_complex_series,
    special=special.series,
)
FLOAT = Algebra(_nearest_float, lambda: math.pi, _float, special=special.in_float64)
_POLYNOMIAL = Algebra(
    number=lambda value: fmpq_poly([to_fmpq(value)]),
    pi=_refuse,
    function=_refuse,
    divide=_exact_quotient,
    power=lambda p, n: p**n if p.degree() * n <= _MOST_DEGREE else _refuse(),
)
# Only a constant may be a divisor, or the argument of a function.
_COMPLEX_POLYNOMIAL = Algebra(
    number=lambda value: acb_poly([to_ball(value)]),
    pi=lambda: acb_poly([arb.pi()]),
    function=lambda name, p: acb_poly([_analytic(name, p[0])]) if p.degree() < 1 else _refuse(),
    divide=lambda p, q: p * (1 / q[0]) if q.degree() < 1 else _refuse(),
    power=lambda p, n: power(p, n) if p.degree() * n <= _MOST_DEGREE else _refuse(),
    special=_special_constant,
)


def ball(tree: Node, **symbols: arb) -> arb:
    return evaluate(tree, REAL, symbols)


def in_floats(tree: Node, **symbols: Array) -> Array:
    """The formula in float64 just as it is written, with whatever that loses to cancellation."""
    with np.errstate(all="ignore"):
        return evaluate(tree, FLOAT, symbols) + np.zeros(np.broadcast_shapes(*map(np.shape, symbols.values())))


def polynomial(tree: Node) -> fmpq_poly | None:
    """The formula as a polynomial in x with rational coefficients, if it is one."""
    try:
        result = evaluate(tree, _POLYNOMIAL, {"x": fmpq_poly([0, 1])})
    except Inexpressible:
        return None
    return result if result.degree() <= _MOST_DEGREE else None


def complex_polynomial(tree: Node, x: acb_poly) -> acb_poly:
    """A polynomial formula with `x` put in for x. Its coefficients are any constants, the imaginary unit included."""
    return evaluate(tree, _COMPLEX_POLYNOMIAL, {"x": x, "i": acb_poly([acb(0, 1)])})


def complex_series(tree: Node, x: acb_poly, length: int) -> acb_poly:
    """The first Taylor coefficients of a formula with `x` put in for x. It must be analytic at x[0]."""
    with series_length(length):
        series = evaluate(tree, _COMPLEX_SERIES, {"x": acb_series(x.coeffs()), "i": acb_series([acb(0, 1)])})
        return acb_poly(series.coeffs())


def derivatives(tree: Node, x: arb, count: int) -> list[arb]:
    """f(x), f'(x), ...; not finite where the formula is not smooth."""
    with series_length(max(count, 2)):
        try:
            series = evaluate(tree, _SERIES, {"x": arb_series([x, 1])})
        except (ZeroDivisionError, ValueError):
            return [arb.nan()] * count
        # Dividing by a series that starts with 0 leaves fewer terms than were asked for.
        return [series[d] * math.factorial(d) if d < series.prec else arb.nan() for d in range(count)]


@lru_cache(maxsize=256)
def is_complex_polynomial(tree: Node) -> bool:
    """Whether `complex_polynomial` takes the formula for every x = origin + scale·t, and gives a modest degree."""
    any_cell = acb_poly([UNIT_BOX, UNIT_BOX])  # inexact, so that x does not cancel in exp(x - x)
    try:
        with working_at(_SHAPE_BITS):
            return complex_polynomial(tree, any_cell).degree() <= _MOST_COEFFICIENT_DEGREE
    except Inexpressible:
        return False
