"""`solve` and the solution that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from derivations._errors import InputError
from derivations._limits import checked
from derivations._problem import Problem, branches
from derivations._syntax.read import read_formula

from .._core.arithmetic import BALLS, Array, to_ball, to_mpf
from .._core.evaluate import ball
from .._core.precision import bits, largest, working_at
from .._cost import check_cost
from .._inputs import ProblemLike, load_problem, points
from .._verdicts import Check
from .equation import Equation, check_family, check_solvable, read
from .exact import check_exact
from .steady import Series, galerkin


@dataclass(frozen=True)
class Convergence:
    """`check` judges the exact solution itself. Unless it is refuted, `errors` maps M to the largest on a grid."""

    check: Check
    errors: dict[int, float]
    _rounding: float = 0.0

    @property
    def orders(self) -> dict[int, float]:
        """For each M but the first, the p of an error that falls like M^-p; not once it is down to rounding."""
        pairs = zip(self.errors.items(), list(self.errors.items())[1:])
        return {n: math.log(e / f) / math.log(n / m) for (m, e), (n, f) in pairs if min(e, f) > self._rounding}


def grid(problem: Problem, count: int = 201) -> list[Fraction]:
    """Points that crowd toward the ends, where a series of modes errs most."""
    a, b = problem.interval
    return [a + (b - a) * Fraction(round(math.sin(t) ** 2, 9)) for t in np.linspace(0, math.pi / 2, count)]


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A truncated series. Its digits are those of the series: `error_estimate` says how near the true solution is."""

    modes: int
    digits: int | None
    corrected: bool
    _equation: Equation
    _family: str

    @cached_property
    def _series(self) -> Series:
        return galerkin(self._equation, self._family, self.modes, self.digits, self.corrected)

    def __call__(self, x: Any, derivative: int = 0) -> Any:
        """u^(d) at a point or at each of several: floats, or mpmath numbers if `digits` was given."""
        if self.digits is None:
            return np.asarray(self._values(x, derivative), float)[()]
        return np.frompyfunc(to_mpf, 1, 1)(self._values(x, derivative))

    def enclosure(self, x: Any, derivative: int = 0) -> Any:
        """Balls around the values of the truncated series."""
        if not self.certified:
            raise InputError("only a solution with `digits` and a formula as its right side has an enclosure")
        return self._values(x, derivative)[()]

    def _values(self, x: Any, derivative: int = 0) -> Array:
        series, exact = self._series, points(self._equation.problem, x)
        with working_at(series.precision):
            nodes: Array = np.array([series.modes.ctx.number(point) for point in exact.flat], series.modes.ctx.dtype)
        values = series.values(nodes, checked(derivative, "derivative"), bits(self.digits or 16) + 160)
        return values.reshape(exact.shape)

    @property
    def coefficients(self) -> Array:
        """Of the modes with λ = 0, then of the others by rising λ. A lift or a correction comes on top."""
        values = self._series.coefficients
        return np.array(values, float) if self.digits is None else np.frompyfunc(to_mpf, 1, 1)(values)

    @property
    def certified(self) -> bool:
        """Whether the truncated series is enclosed in balls. It never is for a Python function."""
        return self.digits is not None and self._series.source.method != "sampled"

    @property
    def structure(self) -> str:
        return self._series.structure

    @property
    def quadrature_error(self) -> float:
        """In any coefficient of the right side: 0 for a closed form, a bound for a formula, else an estimate."""
        return self._series.source.error

    @cached_property
    def error_estimate(self) -> float:
        """The largest change from the solution with half the modes. An estimate, usually a generous one; no bound."""
        other = replace(self, modes=self.modes // 2 or 2)
        x = grid(self._equation.problem, 101)
        return self._distance(x, other._values(x))

    def _distance(self, x: list[Fraction], values: Array) -> float:
        with working_at(self._series.precision):
            return float(largest(BALLS.array(self._values(x)) - BALLS.array(values)))

    def convergence(self, exact: str) -> Convergence:
        """Check a formula for the exact solution, then measure the error with M/4, M/2 and M modes."""
        try:
            tree = read_formula(exact, ("x",))
        except InputError as error:
            raise InputError(f"exact solution: {error}") from None
        check = check_exact(self._equation, tree, self.digits or 30)
        if check.verdict == "refuted":
            return Convergence(check, {})
        x = grid(self._equation.problem)
        with working_at(self._series.precision):
            true = np.array([ball(tree, x=to_ball(point)) for point in x])
        coarser = [replace(self, modes=self.modes // k) for k in (4, 2) if self.modes >= k]
        errors = {level.modes: level._distance(x, true) for level in (*coarser, self)}
        return Convergence(check, errors, float(largest(true)) * 10.0 ** -min(self.digits or 15, 300))

    def plot(self, derivative: int = 0) -> Any:
        """A Matplotlib figure."""
        from .._report.figures import curve

        x = grid(self._equation.problem)
        return curve(np.array(x, float), np.asarray(self._values(x, derivative), float), derivative)

    def __repr__(self) -> str:
        arithmetic = "float64" if self.digits is None else f"{self.digits} digits"
        status = "the series is certified" if self.certified else "not certified"
        kind = "corrected series" if self.corrected else "truncated series"
        return f"<Solution: {kind}, M = {self.modes}, {arithmetic}, {self.structure}; {status}>"


def solve(
    equation: str,
    problem: ProblemLike = "thin-film",
    *,
    rhs: Callable[[Any], Any] | None = None,
    left: Sequence[str] = (),
    right: Sequence[str] = (),
    family: str = "all",
    modes: int = 100,
    digits: int | None = None,
    corrected: bool = False,
) -> Solution:
    """Solve a linear equation with constant coefficients, such as "u^(6) - 3*u'' + u = cos(pi*x)".

    `modes` counts within each of the even and odd families. Without `digits` the work is in float64. `rhs` is a
    Python function in place of the equation's right side. `left` and `right` give conditions a value: "u'' = -1".
    `corrected` subtracts the boundary terms, which makes the series converge faster than any power.
    """
    problem = load_problem(problem)
    count = checked(modes, "modes") * len(branches(problem, family))
    digits = None if digits is None else checked(digits, "digits")
    with working_at(128):
        parsed = read(equation, problem, rhs, left, right)
        dense = any(d % problem.order for d in parsed.coefficients)
        floats = digits is None and not corrected
        check_cost("solve", problem, count, None if floats else (digits or 16) * (6 if corrected else 1), dense)
        check_family(parsed, family)
        check_solvable(parsed, family)
    solution = Solution(modes, digits, corrected, parsed, family)
    coefficients = solution.coefficients  # solve now, so that errors arise here
    if digits is None and not np.isfinite(coefficients).all():
        raise InputError("the solution lies beyond the range of float64; ask for digits")
    return solution
