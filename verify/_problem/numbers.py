"""Users' numbers and points as exact data."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Rational
from typing import Any

import numpy as np

from derivations.errors import InputError

from .._formulas.symbolic import (
    INFINITY,
    MINUS_INFINITY,
    Point,
    as_point,
    as_tree,
    from_sympy,
    is_infinite,
    order_of,
    plus,
    point_text,
    times,
    to_sympy,
    value,
)
from .._formulas.tree import Node, number, rational, substitute, symbol, symbols
from .._numerics.arithmetic import Array, to_ball, to_fraction
from .._numerics.precision import working_at
from .system import System

MOST_DIGITS = 100  # of the numerator and the denominator of any number in a problem; ħ² in SI units has 86
MAX_HEIGHT = 10**MOST_DIGITS
FINITE_BITS = 256  # the precision at which a constant must show a finite value
INFINITY_NAMES = ("inf", "infinity", "infty", "oo", "∞")
_PLAIN_DECIMAL = re.compile(r"-?[0-9]{1,40}\.[0-9]{1,40}")
_FLOAT_BITS = 128  # well above a float's 53, so that an end rounds to its nearest float


def native(given: Any) -> Any:
    """NumPy's numbers and arrays as Python's, and a range as a list."""
    if hasattr(given, "tolist"):
        return given.tolist()
    return list(given) if isinstance(given, range) else given


def infinity(given: object, parameters: Collection[str] = ()) -> Node | None:
    """The infinite end that a user's text or number means, if any. A parameter that is called inf is none."""
    if isinstance(given, Rational):
        return None
    text = str(given).strip().replace("−", "-")  # the infinities of Python, mpmath and SymPy print by one of the names
    name = text[1:].lstrip() if text.startswith(("+", "-")) else text
    is_parameter = isinstance(given, str) and name in parameters
    if is_parameter or name.lower() not in INFINITY_NAMES:
        return None
    return MINUS_INFINITY if text.startswith("-") else INFINITY


def constant(
    given: object, what: str, names: Mapping[str, Node] | None = None, real: bool = True, height: int = MAX_HEIGHT
) -> Node:
    """A user's number, or constant formula in these names. A float stands for the decimal that it prints as.

    `what` is named in errors. Unless `height` is 0, it bounds the numerator and the denominator of a rational value.
    """
    if isinstance(given, Node):
        return given
    tree = _tree_of(given, what, names or {}, real)
    exact = rational(tree)
    if exact is None:
        with working_at(FINITE_BITS):
            is_finite = value(tree).is_finite()
        if not is_finite or (real and "i" in symbols(tree)):
            wanted = "finite real number" if real else "finite number"
            raise InputError(f"{what}: {str(given)[:80]!r} is not a {wanted}")
        return tree
    if height and max(abs(exact.numerator), exact.denominator) > height:
        raise InputError(f"{what}: a number may have at most {MOST_DIGITS} digits in its numerator and its denominator")
    return number(exact)


def _tree_of(given: object, what: str, names: Mapping[str, Node], real: bool) -> Node:
    is_sympy_number = getattr(given, "is_number", False)
    if isinstance(given, bool) or not (isinstance(given, Complex | str | Decimal) or is_sympy_number):
        raise InputError(f"{what}: expected a number, not {given!r}")
    if isinstance(given, Rational):
        return number(Fraction(int(given.numerator), int(given.denominator)))
    if isinstance(given, float | Decimal) and _PLAIN_DECIMAL.fullmatch(str(given)):  # that spares building a parser
        return number(Fraction(str(given)))
    if isinstance(given, complex):
        return plus(constant(given.real, what), times(symbol("i"), constant(given.imag, what)))
    from .._formulas.syntax.linear import read_constant  # the parser is slow to load

    allowed = tuple(names) if real else (*names, "i")
    return substitute(read_constant(str(given), what, allowed), names)


def points(problem: System, x: Any, only_rational: bool = False) -> Array:
    """One point or many, exactly, within the interval. A point may name parameters, as L/2 does."""
    a, b = problem.interval
    with working_at(_FLOAT_BITS):
        rounded_ends = {float(value(as_tree(end)).real): end for end in (a, b) if not is_infinite(end)}

    def point(given: Any) -> Point:
        if isinstance(given, float | np.floating) and float(given) in rounded_ends:
            return rounded_ends[float(given)]  # math.pi means the end π, though it may lie just outside
        result = _exact_point(given, problem.given)
        if isinstance(result, Node) and only_rational:
            raise InputError(f"x: {str(given)[:80]!r} is not a rational number, such as 0.9 or 1/3")
        if not (_in_order(a, result) and _in_order(result, b)):
            raise InputError(f"x = {given} lies outside the interval [{point_text(a)}, {point_text(b)}]")
        return result

    given = np.asarray(x, None if isinstance(x, np.ndarray | np.generic) else object)  # a float32 stays one
    return np.array([point(each) for each in given.flat], object).reshape(given.shape)


def _exact_point(given: Any, parameters: Mapping[str, Node]) -> Point:
    if isinstance(given, Fraction):
        return given
    if isinstance(given, float | np.floating) and np.isfinite(given):
        return Fraction(str(given))
    if hasattr(given, "_mpf_"):  # a float of mpmath or SymPy
        return to_fraction(to_ball(given))
    return as_point(constant(given, "x", parameters, height=0))


def _in_order(a: Point, b: Point) -> bool:
    """Whether a ≤ b is certain."""
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return a <= b
    return order_of(as_tree(a), as_tree(b)) in (-1, 0)


def evenly(a: Point, b: Point, count: int) -> list[Point]:
    """Equally spaced points from a to b, both included."""
    shares = (Fraction(j, count - 1) for j in range(count))
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return [a + (b - a) * share for share in shares]
    low, high = (to_sympy(as_tree(end)) for end in (a, b))
    return [as_point(from_sympy(low + (high - low) * share)) for share in shares]
