"""`solve` and the solution that it returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import Pure

from ..._closed.modes import exact_points
from ..._formulas.syntax.read import read_formula
from ..._formulas.tree import substitute
from ..._numerics.arithmetic import BALLS, Array, each, to_ball, to_mpf
from ..._numerics.precision import bits, largest, size_of, working_at
from ..._problem.numbers import points
from ..._verdicts import Check
from ..right_side.features import landmarks
from ..right_side.residual import omitted_symbols, probes
from ..right_side.sampling import offset_bits, values_at
from ..statement.equation import Equation
from ..true import TrueSolution
from .exact import check_exact
from .series import Series, galerkin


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


def _above(error: arb) -> float:
    """An error as a float, which must not underflow to 0."""
    return 0.0 if error.is_zero() else max(float(error), math.ulp(0)) if error.is_finite() else math.inf


def grid(problem: Pure, count: int = 201) -> list[Fraction]:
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

    @cached_property
    def _true(self) -> TrueSolution:
        return TrueSolution(self.digits, self._equation.statement, self._family)

    def true(self, x: Any, derivative: int = 0) -> Any:
        """Like a call, but of the differential equation's own solution, certified. An InputError says why not."""
        return self._true(x, derivative)

    def __call__(self, x: Any, derivative: int = 0) -> Any:
        """u^(d) at a point or at each of several: floats, or mpmath numbers if `digits` was given."""
        if self.digits is None:
            return np.asarray(self._values(x, derivative), float)[()]
        return each(to_mpf, self._values(x, derivative))[()]

    def enclosure(self, x: Any, derivative: int = 0) -> Any:
        """Balls around the values of the truncated series."""
        if not self.certified:
            raise InputError("only a certified solution has an enclosure: it needs `digits`, and a formula to bound")
        return self._values(x, derivative)[()]

    def _values(self, x: Any, derivative: int = 0) -> Array:
        return self._image(x, {checked(derivative, "derivative"): 1})

    def _points(self, x: Any) -> Array:
        return points(self._equation.statement.system, x, only_rational=True)

    def _image(self, x: Any, terms: Mapping[int, Any]) -> Array:
        series, exact = self._series, self._points(x)
        with working_at(series.precision):
            nodes = exact_points(series.modes.ctx, list(exact.flat))
        precision = bits(self.digits or 16) + 160 + offset_bits(self._equation.problem.interval)
        return series.image(nodes, terms, precision).reshape(exact.shape)

    @property
    def coefficients(self) -> Array:
        """Of the modes with λ = 0, then of the others by rising λ. A lift or a correction comes on top."""
        values = self._series.coefficients
        return np.array(values, float) if self.digits is None else each(to_mpf, values)

    @property
    def certified(self) -> bool:
        """Whether the truncated series is enclosed in balls. It is not if the right side could only be sampled."""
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
        """The largest change from half the modes, plus what the modes miss of the equation, and rounding. No bound."""
        x = grid(self._equation.problem, 101)
        other = self._with(self.modes // 2) or self._with(2 * self.modes)
        if other is None:
            return math.inf
        values = self._values(x)
        with working_at(self._series.precision):
            size, source = largest(BALLS.array(values)), self._series.source
            rounding = arb(10) ** -(self.digits or 15) + source.error / size_of(BALLS.array(source.values))
            return _above(other._distance(x, values) + self._missed() + size * rounding.min(1))

    def _with(self, modes: int) -> Solution | None:
        """The same with another number of modes, unless they are too few to determine it."""
        other = replace(self, modes=modes)
        try:
            return other if modes and other._series else None
        except InputError:
            return None

    def _missed(self) -> arb:
        """The residual lies in the omitted modes, and the equation divides each of those by its symbol."""
        equation, where = self._equation, probes(self._equation.source, self._equation.problem)
        residual = values_at(equation.source, where.x, self.digits) - BALLS.array(
            self._image(where.x, equation.balls())
        )
        for d, c in equation.variable.items():
            residual -= values_at(c, where.x, self.digits) * BALLS.array(self._values(where.x, d))
        frozen = (equation.balls(to_ball(x)) for x in where.x[: None if equation.variable else 1])
        a = min(frozen, key=lambda a: abs(a[max(a)]).mid())  # where the equation damps the omitted modes least
        residual = np.array([r if r.is_finite() else arb(0) for r in residual])  # a removable singularity
        top, unit = size_of(residual), size_of(list(a.values()))  # either may lie beyond the range of floats
        terms = {d: float(c / unit) for d, c in a.items()}
        symbols = omitted_symbols(equation.problem, self._family, float(self._series.modes.lam[-1]), terms)
        with np.errstate(all="ignore"):
            gain = np.hypot.reduce(1 / np.abs(symbols))
        return top / unit * where.size(np.asarray(np.abs(residual) / top, float)) * float(gain)

    def _distance(self, x: list[Fraction], values: Array) -> arb:
        with working_at(self._series.precision):
            return largest(BALLS.array(self._values(x)) - BALLS.array(values))

    def convergence(self, exact: str, at: Any = ()) -> Convergence:
        """Check a formula for the exact solution, then measure the error with M/4, M/2 and M modes.

        The grid gains the points `at`.
        """
        parameters = self._equation.statement.parameters
        try:
            tree = substitute(read_formula(exact, ("x", *parameters)), parameters)
        except InputError as error:
            raise InputError(f"exact solution: {error}") from None
        check = check_exact(self._equation, tree, self.digits or 30)
        if check.verdict == "refuted":
            return Convergence(check, {})
        problem = self._equation.problem
        x = [*grid(problem), *landmarks(tree, problem.interval)[0], *self._points(at).flat]
        true = values_at(tree, x, (self.digits or 16) + 20)
        levels = filter(None, (self._with(self.modes // 4), self._with(self.modes // 2), self))
        errors = {level.modes: _above(level._distance(x, true)) for level in levels}
        with working_at(64):
            return Convergence(check, errors, float(largest(true)) * 10.0 ** -min(self.digits or 15, 300))

    def plot(self, derivative: int = 0) -> Any:
        """A Matplotlib figure."""
        from ..._display.plots import curve

        x = grid(self._equation.problem)
        return curve(np.array(x, float), np.asarray(self._values(x, derivative), float), derivative)

    def __repr__(self) -> str:
        arithmetic = "float64" if self.digits is None else f"{self.digits} digits"
        status = "the series is certified" if self.certified else "not certified"
        kind = "corrected series" if self.corrected else "truncated series"
        return f"<Solution: {kind}, M = {self.modes}, {arithmetic}, {self.structure}; {status}>"
