"""A forcing f(x, t) in float64, at fixed points and any time, with no digits lost to cancellation.

Balls are too slow to use at each step. So a formula is evaluated in floats that carry an estimate of their rounding
error, and only where that is too large is it evaluated again in balls.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from derivations.errors import InputError

from ..._formulas.evaluate import FLOAT, Algebra, evaluate
from ..._formulas.tree import Node, number, substitute, symbol, symbols
from ..._numerics import gauss
from ..._numerics.arithmetic import Array, to_ball, to_fraction
from ..._numerics.precision import refine, working_at
from ..right_side.rules import Unbounded, adapted_rule
from ..right_side.sampling import Interval, Source, offset_bits, scattered, values_at

Field = Node | Callable[[Array, float], Array]
_UNIT = 2.0**-53  # the rounding of float64
_SPECIAL_ERROR = 64 * _UNIT  # SciPy's special functions are not rounded as well as the elementary ones
_MOST_ROUNDING = 1e-13  # of a value in floats, relative to the largest value so far
_PYTHON_BITS = 64  # in case a Python function computes with mpmath or Arb
# The values of one variable at which the forcing is looked at, to find its features in the other:
_FORMULA_SLICES = 4
_PYTHON_SLICES = 8
_RULE_DIGITS = 20
_RULE_TARGET_BITS = 54


@dataclass(frozen=True)
class _Rounded:
    """Floats, with the rounding error that they have gathered, to first order."""

    value: Array
    error: Array

    def __add__(self, other: _Rounded) -> _Rounded:
        return _rounded(self.value + other.value, self.error + other.error)

    def __mul__(self, other: _Rounded) -> _Rounded:
        return _rounded(self.value * other.value, self.error * abs(other.value) + other.error * abs(self.value))

    def __truediv__(self, other: _Rounded) -> _Rounded:
        return self * _rounded(1 / other.value, other.error / other.value**2)

    def __neg__(self) -> _Rounded:
        return _Rounded(-self.value, self.error)


def _rounded(value: Array, error: Array = 0.0) -> _Rounded:
    """The result of one operation, with the error that it inherits and that of its own rounding."""
    return _Rounded(value, error + _UNIT * abs(value))


def _function(name: str, f: _Rounded) -> _Rounded:
    value = FLOAT.function(name, f.value)
    moved = FLOAT.function(name, f.value + 2 * f.error)
    return _rounded(value, abs(moved - value))


def _special(name: str, arguments: Sequence[_Rounded]) -> _Rounded:
    value = FLOAT.special(name, [f.value for f in arguments])
    moved = FLOAT.special(name, [f.value + 2 * f.error for f in arguments])
    return _rounded(value, abs(moved - value) + _SPECIAL_ERROR * abs(value))


def _power(f: _Rounded, n: int) -> _Rounded:
    return _rounded(f.value**n, n * f.error * abs(f.value) ** (n - 1))


_ROUNDED = Algebra(
    lambda q: _rounded(FLOAT.number(q)), lambda: _rounded(np.pi), _function, power=_power, special=_special
)


def _parts(tree: Node, name: str) -> Iterator[Node]:
    """The largest parts of a formula in x and t that depend on the named one alone."""
    variables = symbols(tree) & {"x", "t"}
    if variables == {name}:
        yield tree
    elif name in variables:
        for argument in tree.args:
            yield from _parts(argument, name)


class _FormulaAtPoints:
    """A formula at fixed points x, as a function of t. Each value comes the quickest way that keeps its digits."""

    def __init__(self, tree: Node, x: Sequence[Fraction]) -> None:
        self.tree = tree
        self.x = x
        self.in_x = {id(part): _rounded(np.asarray(values_at(part, x), float)) for part in _parts(tree, "x")}
        self.parts_in_t = list(_parts(tree, "t"))
        self.largest = 0.0

    def __call__(self, t: float) -> Array:
        values = self._in_floats(t, self.in_x)
        if values is None:  # the cancellation may lie within the parts in t alone, which are cheap in balls
            values = self._in_floats(t, self.in_x | self._in_t(t))
        if values is None:
            values = np.asarray(values_at(self.tree, self.x, t=Fraction(t)), float)
        self.largest = max(self.largest, np.abs(values).max())
        return values

    def _in_t(self, t: float) -> dict[int, _Rounded]:
        """The parts in t alone, rounded from balls."""
        known = {}
        for part in self.parts_in_t:
            (value,) = values_at(part, self.x[:1], t=Fraction(t))
            known[id(part)] = _rounded(np.float64(value))
        return known

    def _in_floats(self, t: float, known: dict[int, _Rounded]) -> Array | None:
        """The values from these known parts; None if rounding spoils them."""
        with np.errstate(all="ignore"):
            # `evaluate` adds to the dictionary that it is given, and those values hold for this t only.
            f = evaluate(self.tree, _ROUNDED, {"t": _Rounded(np.float64(t), 0.0)}, dict(known))
        if not np.isfinite(f.value).all():
            return None
        size = max(self.largest, np.abs(f.value).max())
        return f.value if np.max(f.error) <= _MOST_ROUNDING * size else None


def at_points(field: Field, x: Sequence[Fraction]) -> Callable[[float], Array]:
    """The function that takes a time to the forcing's values at the points x."""
    at_time = _FormulaAtPoints(field, x) if isinstance(field, Node) else partial(_called, field, np.array(x, float))

    def values(t: float) -> Array:
        result = at_time(t) + np.zeros(len(x))  # a forcing that is free of x gives only one number
        if not np.isfinite(result).all():
            raise InputError(f"the forcing has no finite real value at t = {t:.6g}")
        return result

    return values


def _called(function: Callable[[Array, float], Array], x: Array, t: float) -> Array:
    import mpmath

    with mpmath.workprec(_PYTHON_BITS), working_at(_PYTHON_BITS):
        return np.asarray(function(x, t), float)


def _weight(j: int) -> int:
    """The weight of slice j in a blend. They differ, so that the features of two slices do not cancel."""
    return 7 + 4 * j


def _blend(tree: Node, name: str, interval: Interval) -> Node:
    """A weighted sum of the formula at a few values of the named variable. The other variable is called x in it."""
    terms = []
    for j, value in enumerate(scattered(interval, _FORMULA_SLICES)):
        replacements = {"t": number(value)} if name == "t" else {"x": number(value), "t": symbol("x")}
        terms.append(Node("mul", (number(_weight(j)), substitute(tree, replacements))))
    return Node("add", tuple(terms))


def in_space(field: Field, time: float) -> Source:
    """A function of x alone that has the peaks and kinks of the forcing at a few times up to `time`."""
    span = (Fraction(0), Fraction(time))
    if isinstance(field, Node):
        return _blend(field, "t", span)
    times = np.array(scattered(span, _PYTHON_SLICES), float)
    return lambda x: sum(_weight(j) * _called(field, np.array([x]), t).item() for j, t in enumerate(times))


def in_time(tree: Node, interval: Interval) -> Node:
    """A function of the time alone, which it calls x, that has the pulses of the forcing at a few points."""
    return _blend(tree, "x", interval)


def rule(field: Field, interval: Interval, time: float, rate: float, count: int) -> tuple[list[Fraction], Array]:
    """Nodes and weights in x: fitted to a formula where that can be done, else one Gauss rule of `count` nodes."""
    digits = _RULE_DIGITS + offset_bits(interval) // 3  # about 3 bits make a digit
    shape = in_space(field, time)
    if isinstance(shape, Node):
        try:
            fitted = refine(digits, lambda: adapted_rule(shape, interval, rate, _RULE_TARGET_BITS), lambda _: True)
            return [to_fraction(x) for x in fitted.nodes], np.asarray(fitted.weights, float)
        except Unbounded as error:
            raise InputError(f"forcing: {error}") from None
        except InputError:
            pass  # too rough for a bound; the error estimate sees what the plain rule misses
    with working_at(4 * digits):  # more bits than the digits need
        nodes, weights = gauss.rule(count, *map(to_ball, interval))
        return [to_fraction(x) for x in nodes], np.asarray(weights, float)
