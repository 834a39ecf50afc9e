"""A bound on a formula beside a point where balls fail on it, as they do on x·log x or sin(x)/x at 0."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb, fmpq, fmpq_poly

from derivations.conditions import to_fmpq

from ..._formulas.evaluate import REAL, Algebra, derivatives, evaluate, polynomial
from ..._formulas.tree import Node, number, symbol, walk
from ..._numerics.arithmetic import to_ball

_TERMS = 10  # the highest order of a zero that is looked for, plus one


@dataclass(frozen=True)
class _Germ:
    """At each distance s from the point, with 0 < s ≤ reach < 1, the value lies in s^order · factor."""

    order: arb
    factor: arb
    reach: arb

    def over(self, order: arb) -> arb:
        """Encloses the value over s^order."""
        if self.order == order:
            return self.factor
        gain = (self.order - order).lower()
        return self.factor * (self.reach**gain).union(0) if gain >= 0 else arb.nan()

    def __add__(self, other: _Germ) -> _Germ:
        order = min(self.order.lower(), other.order.lower())
        return _Germ(order, self.over(order) + other.over(order), self.reach)

    def __mul__(self, other: _Germ) -> _Germ:
        return _Germ(self.order + other.order, self.factor * other.factor, self.reach)

    def __truediv__(self, other: _Germ) -> _Germ:
        return _Germ(self.order - other.order, self.factor / other.factor, self.reach)

    def __neg__(self) -> _Germ:
        return _Germ(self.order, -self.factor, self.reach)


def _function(name: str, f: _Germ) -> _Germ:
    if name in ("abs", "sqrt"):
        return _Germ(f.order / (1 if name == "abs" else 2), REAL.function(name, f.factor), f.reach)
    if name == "log" and f.order != 0:  # -64/e ≤ s^(1/64)·log s < 0
        return _Germ(arb(-1 / 64), f.order * arb(-12, 12), f.reach) + _Germ(arb(0), f.factor.log(), f.reach)
    value = REAL.function(name, f.over(arb(0)))
    limited = name in ("sin", "cos", "tanh") or (name == "exp" and f.factor < 0)
    return _Germ(arb(0), arb(0, 1) if limited and f.factor.is_finite() and not value.is_finite() else value, f.reach)


def _power(base: _Germ, exponent: _Germ) -> _Germ:
    p = exponent.over(arb(0))
    if p > 0 and base.factor > 0:
        return _Germ(base.order * p, base.factor**p, base.reach)
    return _function("exp", exponent * _function("log", base))


def _centred(tree: Node, point: Fraction) -> Node:
    """The formula at point + x. Polynomials are shifted exactly, so that 3x - 1 is exactly 0 at 1/3."""
    if (p := polynomial(tree)) is None:
        return replace(tree, args=tuple(_centred(argument, point) for argument in tree.args))
    shifted = p(fmpq_poly([to_fmpq(point), 1])).coeffs() or [fmpq()]
    terms = ((number(Fraction(str(c))), Node("pow", (symbol("x"), number(k)))) for k, c in enumerate(shifted))
    return Node("add", tuple(Node("mul", term) for term in terms)) if p.degree() > 0 else tree


def beside(tree: Node, point: Fraction, end: Fraction) -> arb:
    """Encloses the values from the point, which is left out, to the end. Not finite if no bound is found."""
    tree, reach, side = _centred(tree, point), to_ball(abs(end - point)), 1 if end > point else -1
    if not reach < 1:
        return arb.nan()
    known = {}
    for node in walk(tree):  # the smooth parts, by Taylor's theorem
        across = derivatives(node, (side * reach).union(0), _TERMS)
        if all(value.is_finite() for value in across):
            k = next((k for k, value in enumerate(derivatives(node, arb(0), _TERMS)) if not value.is_zero()), 0)
            known[id(node)] = _Germ(arb(k), across[k] * side**k / math.factorial(k), reach)

    def constant(value: arb) -> _Germ:
        return _Germ(arb(0), value, reach)

    def whole_power(f: _Germ, n: int) -> _Germ:
        return _Germ(f.order * n, REAL.power(f.factor, n), reach)

    algebra = Algebra(
        lambda q: constant(to_ball(q)), lambda: constant(arb.pi()), _function, power=whole_power, general_power=_power
    )
    return evaluate(tree, algebra, {}, known).over(arb(0))
