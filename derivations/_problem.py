"""An eigenvalue problem as exact data, and the presets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from numbers import Rational, Real
from typing import Any

from . import _conditions
from ._conditions import Condition, End
from ._errors import InputError

ORDERS = (2, 4, 6, 8)
MAX_HEIGHT = 10**30  # of the numerator and denominator of any number in a problem
PARITY = {"all": 0, "even": 1, "odd": -1}


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """(-1)^k u^(2k) = λ^(2k) u on an interval, with k homogeneous conditions at each end.

    A condition is an integer d, for u^(d) = 0, or text such as "u''' - 5/2*u = 0". Numbers are exact: 0.1 is 1/10.
    `left` and `right` hold the conditions in reduced form, as coefficients of u, u', u'', ...
    """

    order: int
    interval: tuple[Fraction, Fraction]
    left: End
    right: End
    name: str = field(compare=False)
    _stated: tuple[End, End] = field(compare=False)  # the conditions as they were given
    # The signs of cos λx in even modes and sin λx in odd ones, where a source fixes them.
    _wave_signs: tuple[int, int] | None

    def __init__(
        self, order: int, interval: Sequence[Any], left: Sequence[Any], right: Sequence[Any], name: str = "problem"
    ) -> None:
        order, interval, left, right = map(_native, (order, interval, left, right))
        if type(order) is not int or order not in ORDERS:
            raise InputError(f"order must be 2, 4, 6 or 8, not {order!r}")
        if not isinstance(interval, list | tuple) or len(interval) != 2:
            raise InputError("interval must be a list of two numbers, such as [0, 1]")
        a, b = (exact(end, "interval") for end in interval)
        if a >= b:
            raise InputError(f"interval must run from a lower to a higher number, not from {a} to {b}")
        if not Fraction(1, 10**9) <= b - a <= 10**9:
            raise InputError("the length of the interval must lie between 1e-9 and 1e9")
        stated = _read_end(left, order, "left"), _read_end(right, order, "right")
        self.__dict__.update(order=order, interval=(a, b), name=str(name), _stated=stated, _wave_signs=None)
        self.__dict__.update(left=_conditions.reduced(stated[0]), right=_conditions.reduced(stated[1]))

    @cached_property
    def _hash(self) -> int:
        return hash((self.interval, self.left, self.right))

    def __hash__(self) -> int:
        return self._hash  # every cache asks for it, and fractions are slow to hash

    @cached_property
    def symmetric(self) -> bool:
        """Whether the two ends mirror each other, so that the modes are even or odd about the centre."""
        return _conditions.mirror(self.left) == self.right

    @cached_property
    def adjoint(self) -> Problem:
        """The problem whose modes are biorthogonal to these."""
        left, right = _conditions.adjoint(self.left), _conditions.adjoint(self.right)
        if (left, right) == (self.left, self.right):
            return self
        return Problem(self.order, self.interval, left, right, f"adjoint of {self.name}")

    @property
    def self_adjoint(self) -> bool:
        return self.adjoint is self

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self}>"

    def __str__(self) -> str:
        left, right = (", ".join(map(_conditions.describe, end)) for end in (self.left, self.right))
        return f"order {self.order}; at x = {self.interval[0]}: {left}; at x = {self.interval[1]}: {right}"


def branches(problem: Problem, family: str = "all") -> tuple[str, ...]:
    """The families with a characteristic relation of their own that together make up `family`."""
    if family not in PARITY:
        raise InputError(f"family must be all, even or odd, not {family!r}")
    if family != "all" and not problem.symmetric:
        raise InputError(f"{problem.name} has no {family} family, as its two ends do not mirror each other; use all")
    return ("even", "odd") if family == "all" and problem.symmetric else (family,)


def centre(problem: Problem) -> Fraction:
    return (problem.interval[0] + problem.interval[1]) / 2


def wave_span(problem: Problem) -> Fraction:
    """The H of the roots' spacing π/H within a branch."""
    return (problem.interval[1] - problem.interval[0]) / (2 if problem.symmetric else 1)


def shooting(problem: Problem, family: str) -> tuple[list[Condition], Fraction]:
    """Jets from which the family's solutions start, at the left end or the centre, and the way to the right end."""
    order, length = problem.order, problem.interval[1] - problem.interval[0]
    if not PARITY[family]:
        return _conditions.kernel(problem.left, order), length
    starts = (j for j in range(order) if (-1) ** j == PARITY[family])
    return [tuple(Fraction(d == j) for d in range(order)) for j in starts], length / 2


def is_plain(problem: Problem) -> bool:
    """Whether each condition names a single derivative, so that the problem has no length scale but its interval."""
    return all(sum(map(bool, condition)) == 1 for condition in problem.left + problem.right)


def exact(value: object, what: str, height: int | None = MAX_HEIGHT) -> Fraction:
    """A user's number as a fraction. A float stands for the decimal that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real | str | Decimal):
        raise InputError(f"{what}: expected a number, not {value!r}")
    if isinstance(value, Rational):
        result = Fraction(int(value.numerator), int(value.denominator))
    else:
        from ._syntax.linear import read_rational

        result = read_rational(str(value), what)
    if height and max(abs(result.numerator), result.denominator) > height:
        raise InputError(f"{what}: a number may have at most 30 digits in its numerator and its denominator")
    return result


def _native(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's."""
    return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, range) else value


def _read_end(conditions: Sequence[Any], order: int, side: str) -> End:
    if not isinstance(conditions, list | tuple):
        raise InputError(f"{side} must be a list of conditions, such as [0, 1]")
    if len(conditions) != order // 2:
        amount = "few" if len(conditions) < order // 2 else "many"
        raise InputError(f"{side}: too {amount} conditions: order {order} needs {order // 2}, not {len(conditions)}")
    end = tuple(_read_condition(_native(condition), order, side) for condition in conditions)
    if len(_conditions.reduced(end)) < len(end):
        raise InputError(f"{side}: the conditions are linearly dependent; one of them follows from the others")
    return end


def _read_condition(condition: object, order: int, side: str) -> Condition:
    terms: dict[int, Any]
    if type(condition) is int and condition >= 0:
        terms = {condition: 1}
    elif isinstance(condition, tuple):
        terms = dict(enumerate(condition))
    elif isinstance(condition, str):
        from ._syntax.linear import read_condition

        terms, value = read_condition(condition, side)
        if value is not None:
            raise InputError(
                f"{side}: {condition!r} is not homogeneous; write = 0 here, and give the value to `solve --{side}`"
            )
    else:
        raise InputError(f"{side}: a condition is a derivative's order or an equation in u, not {condition!r}")
    if terms and max(terms) >= order:
        raise InputError(f"{side}: derivative {max(terms)} is too high; conditions of order {order} end at {order - 1}")
    return tuple(exact(terms.get(d, 0), side) for d in range(order))


PRESETS = {
    "thin-film": (6, (-1, 1), (1, 2, 5), (1, 2, 5)),
    "clamped-film": (6, (-1, 1), (0, 1, 5), (0, 1, 5)),
    "clamped-sixth": (6, (0, 1), (0, 1, 2), (0, 1, 2)),
    "clamped-beam": (4, (0, 1), (0, 1), (0, 1)),
    "cantilever": (4, (0, 1), (0, 1), (2, 3)),
    "free-beam": (4, (0, 1), (2, 3), (2, 3)),
    "pinned-beam": (4, (0, 1), (0, 2), (0, 2)),
    "clamped-pinned-beam": (4, (0, 1), (0, 1), (0, 2)),
}


@cache
def preset(name: str) -> Problem:
    if name not in PRESETS:
        raise InputError(f"unknown preset {name!r}; the presets are {', '.join(PRESETS)}")
    problem = Problem(*PRESETS[name], name=name)
    if name == "thin-film":
        problem.__dict__["_wave_signs"] = (-1, 1)  # the convention of Papanicolaou and Christov
    return problem
