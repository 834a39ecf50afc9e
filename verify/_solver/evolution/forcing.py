"""A forcing f(x, t) in float64, at fixed points and any time, with no digits lost to cancellation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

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
_UNIT = 2.0**-53
_SPECIAL_ERROR = 64 * _UNIT  # SciPy's special functions are not rounded as well as the elementary ones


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
    return _Rounded(value, error + _UNIT * abs(value))


def _function(name: str, f: _Rounded) -> _Rounded:
    value = FLOAT.function(name, f.value)
    return _rounded(value, abs(FLOAT.function(name, f.value + 2 * f.error) - value))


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
    """The largest parts that depend on this symbol alone."""
    if (found := symbols(tree) & {"x", "t"}) == {name}:
        yield tree
    elif name in found:
        for argument in tree.args:
            yield from _parts(argument, name)


def at_points(field: Field, x: Sequence[Fraction]) -> Callable[[float], Array]:
    """The parts in x alone are rounded from balls once. Whatever then cancels in floats is done again in balls."""
    nodes = np.array(x, float)
    if isinstance(field, Node):
        known = {id(part): _rounded(np.asarray(values_at(part, x), float)) for part in _parts(field, "x")}
        timed, largest = list(_parts(field, "t")), 0.0

    def formula(tree: Node, t: float) -> Array:
        nonlocal largest
        for clock in ((), timed):
            parts = {id(p): _rounded(np.float64(values_at(p, x[:1], t=Fraction(t))[0])) for p in clock}
            with np.errstate(all="ignore"):
                f = evaluate(tree, _ROUNDED, {"t": _Rounded(np.float64(t), 0.0)}, known | parts)
            if np.isfinite(f.value).all() and np.max(f.error) <= 1e-13 * max(largest, np.abs(f.value).max()):
                values = f.value
                break
        else:
            values = np.asarray(values_at(tree, x, t=Fraction(t)), float)
        largest = max(largest, np.abs(values).max())
        return values

    def values(t: float) -> Array:
        result = (formula(field, t) if isinstance(field, Node) else _called(field, nodes, t)) + np.zeros(len(x))
        if not np.isfinite(result).all():
            raise InputError(f"the forcing has no finite real value at t = {t:.6g}")
        return result

    return values


def _called(function: Callable[[Array, float], Array], x: Array, t: float) -> Array:
    import mpmath

    with mpmath.workprec(64), working_at(64):
        return np.asarray(function(x, t), float)


def _blend(tree: Node, name: str, interval: Interval) -> Node:
    """An uneven sum over a few values of one symbol: a formula in the other, as x, with the features of each."""
    slices = (substitute(tree, {"t": symbol("x"), name: number(value)}) for value in scattered(interval, 4))
    return Node("add", tuple(Node("mul", (number(7 + 4 * j), part)) for j, part in enumerate(slices)))


def in_space(field: Field, time: float) -> Source:
    if isinstance(field, Node):
        return _blend(field, "t", (Fraction(0), Fraction(time)))
    times = np.array(scattered((Fraction(0), Fraction(time)), 8), float)
    return lambda x: sum((7 + 4 * j) * _called(field, np.array([x]), t).item() for j, t in enumerate(times))


def in_time(tree: Node, interval: Interval) -> Node:
    return _blend(tree, "x", interval)


def rule(field: Field, interval: Interval, time: float, rate: float, count: int) -> tuple[list[Fraction], Array]:
    """Nodes and weights in x: fitted to a formula where that can be done, else one Gauss rule of `count` nodes."""
    digits = 20 + offset_bits(interval) // 3
    if isinstance(shape := in_space(field, time), Node):
        try:
            fitted = refine(digits, lambda: adapted_rule(shape, interval, rate, 54), lambda _: True)
            return [*map(to_fraction, fitted.nodes)], np.asarray(fitted.weights, float)
        except Unbounded as error:
            raise InputError(f"forcing: {error}") from None
        except InputError:
            pass  # too rough for a bound; the error estimate sees what the plain rule misses
    with working_at(4 * digits):
        nodes, weights = gauss.rule(count, *map(to_ball, interval))
        return [*map(to_fraction, nodes)], np.asarray(weights, float)
