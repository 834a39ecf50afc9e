"""The value of a user's formula in balls, power series, floats or exact polynomials."""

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


class NoSpecialFunctions(Inexpressible, InputError):
    """An algebra lacks them. Unless the caller has another way, that is the user's answer."""


def _refuse_special(name: str, _: Sequence[Any]) -> Any:
    raise NoSpecialFunctions(f"{name} is not supported here; it must be smooth on the whole interval, ends included")


@dataclass(frozen=True)
class Algebra:
    """Values add and multiply by themselves; this supplies the rest."""

    number: Callable[[Fraction], Any]
    pi: Callable[[], Any]
    function: Callable[[str, Any], Any]
    divide: Callable[[Any, Any], Any] = operator.truediv
    power: Callable[[Any, int], Any] = power
    general_power: Callable[[Any, Any], Any] | None = None  # by default through the logarithm, which (-1)^m lacks
    special: Callable[[str, Sequence[Any]], Any] = _refuse_special


def evaluate(tree: Node, algebra: Algebra, symbols: Mapping[str, Any], known: dict[int, Any] | None = None) -> Any:
    """`known` holds the values of nodes by their id, and gains those computed here."""
    values = {} if known is None else known

    def value(node: Node) -> Any:
        if id(node) not in values:
            values[id(node)] = compute(node)
        return values[id(node)]

    def compute(node: Node) -> Any:
        match node.op, node.args:
            case "number", _:
                return algebra.number(node.value)
            case "symbol", _ if node.name == "e":
                return algebra.function("exp", algebra.number(Fraction(1)))
            case "symbol", _:
                return algebra.pi() if node.name == "pi" else symbols[node.name]
            case "add" | "mul", arguments:
                return reduce(getattr(operator, node.op), [value(argument) for argument in arguments])
            case "named", (body,):
                return value(body)
            case "neg", (argument,):
                return -value(argument)
            case "div", (numerator, denominator):
                return algebra.divide(value(numerator), value(denominator))
            case "pow", (base, exponent):
                return raised(base, exponent)
            case "asin" | "acos", (argument,) if (end := rational(argument)) in (1, -1):
                # Constants such as Fortran's acos(-1) lie on branch points, where some algebras give no value.
                turns = end / 2 if node.op == "asin" else (1 - end) / 2
                return algebra.number(turns) * algebra.pi()
            case name, arguments if name in SPECIAL:
                return algebra.special(name, [value(argument) for argument in arguments])
        return algebra.function(node.op, value(node.args[0]))

    def raised(base: Node, exponent: Node) -> Any:
        if base.op == "symbol" and base.name == "e":
            return algebra.function("exp", value(exponent))
        p = rational(exponent)
        if p == 0:  # 1 only where the base has a value: a pole stays one
            return value(base) * algebra.number(Fraction(0)) + algebra.number(Fraction(1))
        if p is not None and p.denominator <= 2:
            whole = algebra.power(
                algebra.function("sqrt", value(base)) if p.denominator == 2 else value(base), abs(p.numerator)
            )
            return whole if p >= 0 else algebra.divide(algebra.number(Fraction(1)), whole)
        if algebra.general_power:
            return algebra.general_power(value(base), value(exponent))
        return algebra.function("exp", value(exponent) * algebra.function("log", value(base)))

    return value(tree)


def _analytic(name: str, z: acb) -> acb:
    """Not finite on a ball that touches a branch cut or a kink."""
    if name in ("sqrt", "log", "abs"):
        return getattr(z, name.replace("abs", "real_abs"))(analytic=True)
    return getattr(z, name)()


def _real_power(base: arb, exponent: arb) -> arb:
    return base**exponent + base * 0  # Arb's own NaN^0 is 1


def _series(name: str, s: arb_series) -> arb_series:
    # A series of NaNs would not do: times the series 0, it is 0.
    if (name in ("sqrt", "log") and not s[0] > 0) or (name == "abs" and 0 in s[0]):
        raise ValueError
    if name == "abs":
        return s * s[0].sgn()
    if name in QUOTIENTS:
        return _series(QUOTIENTS[name][0], s) / _series(QUOTIENTS[name][1], s)
    if name in ("sinh", "cosh"):
        return (s.exp() + (-s).exp() * (1 if name == "cosh" else -1)) / 2
    return getattr(s, name)()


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
    return 1 / getattr(np, name.replace("cot", "tan"))(x) if name.startswith("cot") else getattr(np, name)(x)


def _refuse(*_: object) -> Any:
    raise Inexpressible


def _exact_quotient(p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
    return p / q[0] if q.degree() == 0 else _refuse()


REAL = Algebra(
    to_ball,
    arb.pi,
    lambda name, x: abs(x) if name == "abs" else getattr(x, name)(),
    general_power=_real_power,
    special=special.real,
)
ANALYTIC = Algebra(lambda value: acb(to_ball(value)), acb.pi, _analytic, special=special.analytic)
COMPLEX = Algebra(
    ANALYTIC.number,
    acb.pi,
    lambda name, z: acb(abs(z)) if name == "abs" else getattr(z, name)(),
    special=special.principal,
)
_SERIES = Algebra(
    lambda value: arb_series([to_ball(value)]), lambda: arb_series([arb.pi()]), _series, special=_special_series
)
FLOAT = Algebra(_nearest_float, lambda: math.pi, _float, special=special.in_float64)
_POLYNOMIAL = Algebra(
    lambda value: fmpq_poly([to_fmpq(value)]),
    _refuse,
    _refuse,
    _exact_quotient,
    lambda p, n: p**n if p.degree() * n <= LIMITS["power"][1] else _refuse(),
)


def ball(tree: Node, **symbols: arb) -> arb:
    return evaluate(tree, REAL, symbols)


def in_floats(tree: Node, **symbols: Array) -> Array:
    """Just as it is written, with whatever that loses to cancellation."""
    with np.errstate(all="ignore"):
        return evaluate(tree, FLOAT, symbols) + np.zeros(np.broadcast_shapes(*map(np.shape, symbols.values())))


def polynomial(tree: Node) -> fmpq_poly | None:
    """The formula as a polynomial in x with rational coefficients, if it is one."""
    try:
        result = evaluate(tree, _POLYNOMIAL, {"x": fmpq_poly([0, 1])})
    except Inexpressible:
        return None
    return result if result.degree() <= LIMITS["power"][1] else None


def complex_polynomial(tree: Node, x: acb_poly) -> acb_poly:
    """For a polynomial in x whose coefficients are any constants, the imaginary unit i included."""
    algebra = Algebra(
        lambda c: acb_poly([to_ball(c)]),
        lambda: acb_poly([arb.pi()]),
        lambda name, p: acb_poly([_analytic(name, p[0])]) if p.degree() < 1 else _refuse(),
        lambda p, q: p * (1 / q[0]) if q.degree() < 1 else _refuse(),
        lambda p, n: power(p, n) if p.degree() * n <= LIMITS["power"][1] else _refuse(),
        special=_special_constant,
    )
    return evaluate(tree, algebra, {"x": x, "i": acb_poly([acb(0, 1)])})


def complex_series(tree: Node, x: acb_poly, length: int) -> acb_poly:
    """The first Taylor coefficients, at a point where the formula is analytic."""

    def function(name: str, s: Any) -> Any:
        if name in QUOTIENTS:
            return function(QUOTIENTS[name][0], s) / function(QUOTIENTS[name][1], s)
        if name in ("sinh", "cosh"):
            return (s.exp() + (-s).exp() * (1 if name == "cosh" else -1)) / 2
        if name == "sqrt" and not s.coeffs():
            return s
        return s * s[0].real.sgn() if name == "abs" else getattr(s, name)()

    algebra = Algebra(
        lambda c: acb_series([to_ball(c)]), lambda: acb_series([arb.pi()]), function, special=special.series
    )
    with series_length(length):
        return acb_poly(evaluate(tree, algebra, {"x": acb_series(x.coeffs()), "i": acb_series([acb(0, 1)])}).coeffs())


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
def is_polynomial(tree: Node) -> bool:
    """On every cell: so x is inexact here, lest it cancel in exp(x - x)."""
    try:
        with working_at(64):
            return complex_polynomial(tree, acb_poly([UNIT_BOX, UNIT_BOX])).degree() <= 200
    except Inexpressible:
        return False
