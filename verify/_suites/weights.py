"""The formulas that multiply the modes in an integrand, and how they behave at a singular end.

There a formula f is written as δ^κ·h, where δ is the distance from the end and h is analytic. Products, quotients and
powers are split factor by factor. Any other part g must be analytic. If it has a zero of order m, then by Taylor's
formula g/(x - end)^m is a mean of g^(m)/m! over the segment from the end to x. So a box of values of that derivative
holds the quotient too, even where 0/0 gives no value.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple, Protocol

from flint import acb, arb

from .._formulas.symbolic import ZERO, X, differentiate, minus, plus, times, value, vanishes
from .._formulas.tree import Node, number, rational, substitute, symbols
from .._numerics.arithmetic import Array, each, power

_HIGHEST_ZERO = 24  # the order of a zero that is looked for


class Formula(Protocol):
    """A function that is given on each piece."""

    def __call__(self, piece: int, x: Array) -> Array:
        """Its values. They are not finite where it is not analytic."""

    def tree(self, piece: int) -> Node:
        """Its formula."""


@dataclass(frozen=True)
class PowerOfX:
    p: int

    def __call__(self, piece: int, x: Array) -> Array:
        return power(x, self.p)

    def tree(self, piece: int) -> Node:
        return times(*[X] * self.p)


@dataclass(frozen=True)
class Weight:
    pieces: Sequence[Node]

    def __call__(self, piece: int, x: Array) -> Array:
        return each(partial(value, self.pieces[piece]), x)

    def tree(self, piece: int) -> Node:
        return self.pieces[piece]


class Split(NamedTuple):
    """δ^exponent·h. As a `Formula`, it is h alone."""

    end: Node
    exponent: Node
    exact: Node  # h, away from the end
    hull: Node  # on a box that holds the end, its values enclose those of h

    def __call__(self, piece: int, x: Array) -> Array:
        end = value(self.end)

        def at(point: acb) -> acb:
            exact = acb(arb.nan()) if end.overlaps(point) else value(self.exact, point)
            return exact if exact.is_finite() else value(self.hull, end.union(point))

        return each(at, each(acb, x))

    def tree(self, piece: int) -> Node:
        return self.exact


@lru_cache(maxsize=256)
def split(f: Node, end: Node, inwards: int) -> Split:
    """For δ = inwards·(x - end). If f has no such form, then h has no finite values around the end."""

    def applied(exponent: Node, parts: Sequence[Split], *constants: Node) -> Split:
        """The operation of f, on the analytic factors of its arguments."""
        exact = Node(f.op, (*(part.exact for part in parts), *constants))
        hull = Node(f.op, (*(part.hull for part in parts), *constants))
        return Split(end, exponent, exact, hull)

    if "x" not in symbols(f):
        return Split(end, ZERO, f, f)
    is_singular_sum = f.op == "add" and not value(f, value(end)).is_finite()
    is_constant_power = f.op == "pow" and "x" not in symbols(f.args[1]) and "i" not in symbols(f.args[1])
    if not (is_singular_sum or is_constant_power or f.op in ("named", "neg", "abs", "mul", "div", "sqrt")):
        return _without_its_zero(f, end, inwards)
    parts = [split(argument, end, inwards) for argument in f.args]
    exponents = [part.exponent for part in parts]
    match f.op:
        case "named":
            return parts[0]
        case "add":
            return _sum(parts, inwards) or Split(end, ZERO, f, f)
        case "div":
            return applied(minus(*exponents), parts)
        case "sqrt":
            return applied(times(Fraction(1, 2), *exponents), parts)
        case "pow":
            return applied(times(exponents[0], f.args[1]), parts[:1], f.args[1])
    return applied(plus(*exponents), parts)


def _distance(end: Node, inwards: int, exponent: int) -> Node:
    """δ^exponent."""
    return times(*[times(inwards, minus(X, end))] * exponent)


def _without_its_zero(g: Node, end: Node, inwards: int) -> Split:
    """Of an analytic function."""
    derivative = g
    order = 0
    while order < _HIGHEST_ZERO and vanishes(substitute(derivative, {"x": end})):
        derivative = differentiate(derivative)
        order += 1
    exact = Node("div", (g, _distance(end, inwards, order)))
    one_where_analytic = Node("pow", (g, ZERO))  # the derivative may have values where g has none
    hull = times(Fraction(inwards**order, math.factorial(order)), derivative, one_where_analytic)
    return Split(end, number(order), exact, hull)


def _sum(parts: Sequence[Split], inwards: int) -> Split | None:
    """The sum, if the exponents are whole numbers."""
    end = parts[0].end
    exponents = [rational(part.exponent) for part in parts]
    whole = [int(exponent) for exponent in exponents if exponent is not None and exponent.denominator == 1]
    if len(whole) < len(parts):
        return None
    raised = [_distance(end, inwards, exponent - min(whole)) for exponent in whole]
    exact = plus(*(times(factor, part.exact) for factor, part in zip(raised, parts)))
    hull = plus(*(times(factor, part.hull) for factor, part in zip(raised, parts)))
    return Split(end, number(min(whole)), exact, hull)
