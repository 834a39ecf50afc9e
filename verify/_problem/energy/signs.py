"""The sign of a formula between two points, at which it may vanish."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache, partial

from flint import arb

from ..._formulas.symbolic import differentiate, value, vanishes
from ..._formulas.tree import Node, rational, substitute, symbols
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import STEERING_BITS, working_at
from ..._numerics.subdivision import exact_halves, subdivide

_MOST_TESTS = 2000
_NARROWEST = Fraction(1, 2**45)  # of the interval
_MOST_ZERO_ORDER = 8  # at an end


@lru_cache(maxsize=1024)
def sign_between(formula: Node, start: Node, stop: Node) -> int:
    """1 or -1 if the formula's real part is shown to have that sign for all start < x < stop; else 0."""
    names = symbols(formula)
    if "i" not in names and (sign := _sign_by_factors(formula, start, stop)):
        return sign
    with working_at(STEERING_BITS):
        if "x" in names:
            return _varying_sign(formula, start, stop)
        return _sign_of(value(formula).real)


def _sign_by_factors(formula: Node, start: Node, stop: Node) -> int:
    """The sign of a real formula from those of its factors, which may have a pole or a branch point at an end."""
    match formula.op, formula.args:
        case "mul" | "div" | "named", factors:
            return math.prod(sign_between(factor, start, stop) for factor in factors)
        case "neg", (argument,):
            return -sign_between(argument, start, stop)
        case "pow", (base, exponent) if rational(exponent) is not None and sign_between(base, start, stop) > 0:
            return 1
    return 0


def _sign_of(ball: arb) -> int:
    if ball > 0:
        return 1
    return -1 if ball < 0 else 0


def _varying_sign(formula: Node, start: Node, stop: Node) -> int:
    """Halves the interval until each part shows one sign.

    If f and its first m - 1 derivatives vanish at an end c, then f(x) = f^(m)(ξ) (x - c)^m / m! for some ξ between.
    So on a part that touches c, the sign of f^(m) serves.
    """
    origin = value(start).real
    length = value(stop).real - origin
    near_start, _ = first_derivative_left(formula, start)
    near_stop, order_at_stop = first_derivative_left(formula, stop)

    def examine(span: tuple[Fraction, Fraction]) -> int | None:
        low, high = span
        x = origin + length * to_ball(low).union(to_ball(high))
        values = value(formula, x)
        if not values.is_finite():
            return None
        sign = _sign_of(values.real)
        if not sign and low == 0:
            sign = _sign_of(value(near_start, x).real)
        if not sign and high == 1:
            sign = _sign_of(value(near_stop, x).real) * (-1) ** order_at_stop
        return sign or None

    halve = partial(exact_halves, narrowest=_NARROWEST)
    found = 0
    for _, sign in subdivide((Fraction(0), Fraction(1)), examine, halve, _MOST_TESTS):
        if sign is None or sign == -found:
            return 0
        found = sign
    return found


def first_derivative_left(formula: Node, point: Node, most: int = _MOST_ZERO_ORDER) -> tuple[Node, int]:
    """The first derivative of a formula that is not proved to vanish at a point, and its order, up to the most."""
    for order in range(most):
        there = substitute(formula, {"x": point})
        with working_at(STEERING_BITS):
            ball = value(there)
        if not (ball.is_zero() or (ball.is_finite() and ball.contains(0) and vanishes(there))):
            return formula, order
        formula = differentiate(formula)
    return formula, most
