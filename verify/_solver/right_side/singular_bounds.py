"""A bound on a formula beside a point where balls fail on it, as they do on x·log x or sin(x)/x at 0.

Let s be the distance from the point. Each part of the formula is written as s^order times a factor that stays within
a ball. Taylor's theorem gives this for the smooth parts: sin s lies in s·cos([0, reach]). Products and quotients add
and subtract the orders, so that a 0/0 cancels. The formula is bounded if its own order is not negative.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb, fmpq_poly

from derivations.conditions import to_fmpq

from ..._formulas.evaluate import REAL, Algebra, derivatives, evaluate, polynomial
from ..._formulas.tree import Node, number, symbol, walk
from ..._numerics.arithmetic import to_ball

_TERMS = 10  # the highest order of a zero that is looked for, plus one
# For 0 < s < 1 we have -64/e ≤ s^(1/64)·log s < 0, so log s lies in s^(-1/64)·[-24, 0].
_LOG_ORDER = -1 / 64
_LOG_RANGE = 24


@dataclass(frozen=True)
class _PowerBound:
    """At each distance s from the point, with 0 < s ≤ reach < 1, the value lies in s^order · factor."""

    order: arb
    factor: arb
    reach: arb

    def over(self, order: arb) -> arb:
        """A ball that holds the value divided by s^order. It is not finite if that may be unbounded."""
        if self.order == order:
            return self.factor
        gain = (self.order - order).lower()
        if gain >= 0:
            return self.factor * (self.reach**gain).union(0)
        return arb.nan()

    def values(self) -> arb:
        """A ball that holds the value itself."""
        return self.over(arb(0))

    def __add__(self, other: _PowerBound) -> _PowerBound:
        order = min(self.order.lower(), other.order.lower())
        return _PowerBound(order, self.over(order) + other.over(order), self.reach)

    def __mul__(self, other: _PowerBound) -> _PowerBound:
        return _PowerBound(self.order + other.order, self.factor * other.factor, self.reach)

    def __truediv__(self, other: _PowerBound) -> _PowerBound:
        return _PowerBound(self.order - other.order, self.factor / other.factor, self.reach)

    def __neg__(self) -> _PowerBound:
        return _PowerBound(self.order, -self.factor, self.reach)


def _bounded(values: arb, reach: arb) -> _PowerBound:
    return _PowerBound(arb(0), values, reach)


def _function(name: str, f: _PowerBound) -> _PowerBound:
    if name == "abs":
        return _PowerBound(f.order, REAL.function(name, f.factor), f.reach)
    if name == "sqrt":
        return _PowerBound(f.order / 2, REAL.function(name, f.factor), f.reach)
    if name == "log" and f.order != 0:  # log f = order·log s + log factor
        log_range = arb(-_LOG_RANGE / 2, _LOG_RANGE / 2)
        return _PowerBound(arb(_LOG_ORDER), f.order * log_range, f.reach) + _bounded(f.factor.log(), f.reach)
    values = REAL.function(name, f.values())
    # These stay within [-1, 1] even if their argument, which a finite factor shows to be real, is unbounded.
    at_most_one = name in ("sin", "cos", "tanh") or (name == "exp" and f.factor < 0)
    if at_most_one and f.factor.is_finite() and not values.is_finite():
        values = arb(0, 1)
    return _bounded(values, f.reach)


def _whole_power(f: _PowerBound, n: int) -> _PowerBound:
    return _PowerBound(f.order * n, REAL.power(f.factor, n), f.reach)


def _power(base: _PowerBound, exponent: _PowerBound) -> _PowerBound:
    p = exponent.values()
    if p > 0 and base.factor > 0:
        return _PowerBound(base.order * p, base.factor**p, base.reach)
    return _function("exp", exponent * _function("log", base))


def _centred(tree: Node, point: Fraction) -> Node:
    """The formula at point + x. Polynomials are shifted exactly, so that 3x - 1 is exactly 0 at 1/3."""
    p = polynomial(tree)
    if p is None:
        return replace(tree, args=tuple(_centred(argument, point) for argument in tree.args))
    if p.degree() <= 0:
        return tree
    shifted = p(fmpq_poly([to_fmpq(point), 1]))
    terms = []
    for k, c in enumerate(shifted.coeffs()):
        power = Node("pow", (symbol("x"), number(k)))
        terms.append(Node("mul", (number(Fraction(str(c))), power)))
    return Node("add", tuple(terms))


def _by_taylor(tree: Node, side: int, reach: arb) -> _PowerBound | None:
    """The bound for 0 < side·x ≤ reach, from the first derivative that may not vanish at 0; None if not smooth."""
    across = derivatives(tree, (side * reach).union(0), _TERMS)
    if not all(value.is_finite() for value in across):
        return None
    at_zero = derivatives(tree, arb(0), _TERMS)
    k = next((k for k, value in enumerate(at_zero) if not value.is_zero()), 0)
    return _PowerBound(arb(k), across[k] * side**k / math.factorial(k), reach)


def beside(tree: Node, point: Fraction, end: Fraction) -> arb:
    """A ball that holds the formula's values from the point, which is left out, to the end.

    It is not finite if no bound is found.
    """
    reach = to_ball(abs(end - point))
    if not reach < 1:
        return arb.nan()
    side = 1 if end > point else -1
    centred = _centred(tree, point)
    smooth_parts = {}
    for node in walk(centred):
        bound = _by_taylor(node, side, reach)
        if bound is not None:
            smooth_parts[id(node)] = bound
    algebra = Algebra(
        number=lambda q: _bounded(to_ball(q), reach),
        pi=lambda: _bounded(arb.pi(), reach),
        function=_function,
        power=_whole_power,
        general_power=_power,
    )
    return evaluate(centred, algebra, {}, smooth_parts).values()
