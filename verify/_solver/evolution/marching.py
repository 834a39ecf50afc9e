"""The coefficients of a time-dependent series, step by step."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.families import branches
from derivations.limits import checked
from derivations.problem import Pure

from ..._closed.integrals import chi
from ..._closed.modes import ModeArrays, exact_points, psi
from ..._closed.problems import system_of
from ..._closed.values import ball_modes, float_modes
from ..._numerics.arithmetic import Array
from ..._numerics.precision import largest, refine, rounded, working_at
from ..._problem.numbers import points
from ..._problem.system import System
from ..linear import galerkin_matrix
from ..right_side.projection import Projection, project
from ..right_side.sampling import Source
from .forcing import Field, at_points, rule
from .stepping import METHODS, Forcing, Step


@dataclass(frozen=True)
class Setup:
    problem: Pure
    family: str
    initial: Source
    forcing: Field | None
    bond: float
    tension: float
    method: str
    stated: System | None = None  # the user's problem, whose parameters a point may name

    @property
    def terms(self) -> dict[int, float]:
        """u_t = Σ terms[d]·u^(d) + f."""
        terms, order = {2: self.bond, 4: -self.tension}, self.problem.order
        terms[order] = terms.get(order, 0.0) - (-1) ** (order // 2)
        return {d: c for d, c in terms.items() if c}


@dataclass(frozen=True, eq=False, repr=False)
class March:
    """The truncated series at each of `times`, in float64. Nothing here is certified."""

    times: Array
    modes: int
    steps: int
    _setup: Setup

    @property
    def _count(self) -> int:
        return self.modes * len(branches(self._setup.problem, self._setup.family))

    def _floats(self, quantity: Callable[[ModeArrays], Array]) -> Array:
        """A quantity of the modes, from balls where float64 would lose digits of its largest entry."""
        key = (self._setup.problem, self._setup.family, self._count, True)
        with working_at(160):
            modes = float_modes(*key)
            return rounded(lambda: quantity(ball_modes(*key))) if modes is None else quantity(modes)

    def _table(self, x: Sequence[Fraction], derivative: int = 0, dual: bool = False) -> Array:
        return self._floats(
            lambda modes: psi(modes.dual if dual else modes, exact_points(modes.ctx, x), [derivative])[0]
        )

    @cached_property
    def _matrix(self) -> Array:
        matrix = self._floats(lambda modes: galerkin_matrix(modes, self._setup.terms))
        return np.diag(matrix) if matrix.ndim == 1 else matrix

    @cached_property
    def _last(self) -> float:
        return float(self._floats(lambda modes: modes.lam)[-1])

    @property
    def _dt(self) -> float:
        return self.times[1] / (self.steps // (len(self.times) - 1))

    def _march(self, step: Step, u: Array) -> Array:
        rows, each = [u], self.steps // (len(self.times) - 1)
        for n in range(self.steps):
            u = step(u, n * self._dt)
            if (n + 1) % each == 0:
                rows.append(u)
        return np.array(rows)

    @cached_property
    def coefficients(self) -> Array:
        """One row for each time: the modes with λ = 0, then the others by rising λ."""
        with np.errstate(all="ignore"):
            rows = self._march(METHODS[self._setup.method](self._matrix, self._forcing, self._dt), self._initial())
        if not np.isfinite(rows).all():
            raise InputError("the solution grows beyond the range of float64; the equation is unstable over this time")
        return rows

    def _initial(self) -> Array:
        key = (self._setup.problem, self._setup.family, self._count, True)
        with working_at(160):
            if (modes := float_modes(*key)) is not None:
                return project(self._setup.initial, modes.dual, 16, lambda: ball_modes(*key).dual).values

        def enough(found: Projection) -> bool:
            radius = largest([value.rad() for value in found.values])
            return bool(radius <= largest(found.values) * 1e-17 + 2 * found.error < math.inf)

        def compute() -> Projection:
            return project(self._setup.initial, ball_modes(*key).dual, 16, lambda: ball_modes(*key).dual)

        return np.asarray(refine(16, compute, enough, guard=120).values, float)

    @cached_property
    def _forcing(self) -> Forcing:
        if (field := self._setup.forcing) is None:
            return None
        x, weights = rule(field, self._setup.problem.interval, self.times[-1], self._last, 2 * self._count + 100)
        table, values = self._table(x, dual=True) * weights, at_points(field, x)
        return lambda t: table @ values(t)

    def __call__(self, x: Any, derivative: int = 0) -> Array:
        """u^(d), with one row for each time."""
        exact = points(self._setup.stated or system_of(self._setup.problem), x, only_rational=True)
        d = checked(derivative, "derivative")
        return (self.coefficients @ self._table(list(exact.flat), d)).reshape(len(self.times), *exact.shape)

    @property
    def mass(self) -> Array:
        """∫ u dx at each time."""
        return self.coefficients @ self._floats(lambda modes: chi(modes, 0))
