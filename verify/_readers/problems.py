"""Problems as users state them: in a file, in Python, or by a preset's name."""

from __future__ import annotations

import os
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from derivations.conditions import Condition, End, reduced
from derivations.errors import InputError
from derivations.problem import PRESETS, Pure, preset

from .files import known_keys, read_toml
from .numbers import exact

ORDERS = (2, 4, 6, 8)


class Problem:
    """(-1)^k u^(2k) = λ^(2k) u on an interval, with k homogeneous conditions at each end.

    A condition is an integer d, for u^(d) = 0, or text such as "u''' - 5/2*u = 0". Numbers are exact: 0.1 is 1/10.
    """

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
        self._pure = Pure(order, (a, b), (_read_end(left, order, "left"), _read_end(right, order, "right")), str(name))

    @classmethod
    def _of(cls, exact: Pure) -> Problem:
        problem = cls(exact.order, exact.interval, *exact.stated)
        problem._pure = exact  # with its name and its signs
        return problem

    @property
    def name(self) -> str:
        return self._pure.name

    @property
    def order(self) -> int:
        return self._pure.order

    @property
    def interval(self) -> tuple[Fraction, Fraction]:
        return self._pure.interval

    @property
    def left(self) -> End:
        """The conditions in reduced form, as coefficients of u, u', u'', ..."""
        return self._pure.left

    @property
    def right(self) -> End:
        return self._pure.right

    @property
    def symmetric(self) -> bool:
        """Whether the two ends mirror each other, so that the modes are even or odd about the centre."""
        return self._pure.symmetric

    @property
    def self_adjoint(self) -> bool:
        return self._pure.self_adjoint

    @property
    def adjoint(self) -> Problem:
        """The problem whose modes are biorthogonal to these."""
        return self if self.self_adjoint else Problem._of(self._pure.adjoint)

    def __eq__(self, other: object) -> bool:
        return self._pure == (other._pure if isinstance(other, Problem) else other)

    def __hash__(self) -> int:
        return hash(self._pure)

    def __repr__(self) -> str:
        return repr(self._pure)

    def __str__(self) -> str:
        return str(self._pure)


ProblemLike = Problem | Pure | str | os.PathLike[str]


def load_problem(problem: ProblemLike, folder: Path = Path()) -> Problem:
    """A preset by its name, or a problem from a TOML file."""
    if isinstance(problem, Problem | Pure):
        return problem if isinstance(problem, Problem) else Problem._of(problem)
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"a problem is a preset's name, a TOML file or a Problem, not {problem!r}")
    if isinstance(problem, str) and problem.strip().lower() in PRESETS:
        return Problem._of(preset(problem.strip().lower()))
    path = folder / problem
    if not os.path.exists(path):
        raise InputError(f"{str(problem)!r} is neither a file nor a preset; the presets are {', '.join(PRESETS)}")
    keys = ("order", "interval", "left", "right")
    table = known_keys(read_toml(path), keys, path)
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"{path}: the key {missing[0]!r} is missing")
    try:
        return Problem(**table, name=path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def pure(problem: ProblemLike, folder: Path = Path()) -> Pure:
    """The exact data that the closed forms are derived from."""
    return load_problem(problem, folder)._pure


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
    if len(reduced(end)) < len(end):
        raise InputError(f"{side}: the conditions are linearly dependent; one of them follows from the others")
    return end


def _read_condition(condition: object, order: int, side: str) -> Condition:
    terms: dict[int, Any]
    if type(condition) is int and condition >= 0:
        terms = {condition: 1}
    elif isinstance(condition, tuple):
        terms = dict(enumerate(condition))
    elif isinstance(condition, str):
        from .formulas.linear import read_condition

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
