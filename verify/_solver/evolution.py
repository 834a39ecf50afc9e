"""u_t = 𝓑 u_xx - 𝓣 u_xxxx - L u + f, where L is the problem's own operator: for order 6, -L u is u_xxxxxx."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import PARITY, Pure, branches

from .._core.arithmetic import Array
from .._core.cost import check_cost
from .._core.integrals import chi
from .._core.modes import Modes, exact_points, psi
from .._core.precision import largest, refine, rounded, working_at
from .._core.tree import Node
from .._core.values import ball_modes, float_modes
from .._readers.formulas.read import read_formula
from .._readers.numbers import points
from .._readers.problems import ProblemLike, pure
from .estimates import estimates
from .forcing import Field, at_points, in_space, rule
from .linear import galerkin_matrix
from .projection import Projection, project
from .sampling import Source, has_parity
from .stepping import METHODS, Forcing, Step


@dataclass(frozen=True)
class _Setup:
    problem: Pure
    family: str
    initial: Source
    forcing: Field | None
    bond: float
    tension: float
    method: str

    @property
    def terms(self) -> dict[int, float]:
        """u_t = Σ terms[d]·u^(d) + f."""
        terms, order = {2: self.bond, 4: -self.tension}, self.problem.order
        terms[order] = terms.get(order, 0.0) - (-1) ** (order // 2)
        return {d: c for d, c in terms.items() if c}


@dataclass(frozen=True, eq=False, repr=False)
class Evolution:
    """The truncated series at each of `times`, in float64. Nothing here is certified."""

    times: Array
    modes: int
    steps: int
    _setup: _Setup

    @property
    def _count(self) -> int:
        return self.modes * len(branches(self._setup.problem, self._setup.family))

    def _floats(self, quantity: Callable[[Modes], Array]) -> Array:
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
        exact, d = points(self._setup.problem, x), checked(derivative, "derivative")
        return (self.coefficients @ self._table(list(exact.flat), d)).reshape(len(self.times), *exact.shape)

    @property
    def mass(self) -> Array:
        """∫ u dx at each time."""
        return self.coefficients @ self._floats(lambda modes: chi(modes, 0))

    @cached_property
    def error_estimates(self) -> Array:
        """For each of `times`, the error from the modes, the steps and rounding, anywhere in x. No bound."""
        return estimates(self)

    @property
    def error_estimate(self) -> float:
        """The last of `error_estimates`."""
        return float(self.error_estimates[-1])

    def plot(self) -> Any:
        """A Matplotlib figure of the film over time."""
        from .._display.plots import film

        a, b = map(float, self._setup.problem.interval)
        x = np.linspace(a, b, 401)
        return film(x, self.times, self(x))

    def __repr__(self) -> str:
        return f"<Evolution: to t = {self.times[-1]:g} in {self.steps} {self._setup.method} steps, M = {self.modes}>"


def _formula(text: str, allowed: tuple[str, ...], what: str) -> Node:
    try:
        return read_formula(text, allowed)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _check_parity(setup: _Setup, time: float) -> None:
    shapes = [setup.initial, *([in_space(setup.forcing, time)] if setup.forcing else [])]
    if not all(has_parity(shape, setup.problem.interval, PARITY[setup.family]) for shape in shapes):
        raise InputError(f"the initial shape or the forcing is not {setup.family} about the centre; use the family all")


def evolve(
    initial: str | Callable[[float], float],
    time: float,
    problem: ProblemLike = "thin-film",
    *,
    bond: float = 0.0,
    tension: float = 0.0,
    forcing: str | Callable[[Array, float], Array] | None = None,
    family: str = "all",
    modes: int = 100,
    steps: int = 200,
    frames: int = 10,
    method: str = "exponential",
) -> Evolution:
    """Evolve a shape in x under u_t = bond·u_xx - tension·u_xxxx + u_xxxxxx + forcing(x, t), up to `time`.

    The result holds t = 0 and `frames` later times; `steps` is rounded up to a multiple of `frames`.
    """
    problem = pure(problem)
    for name, value in (("time", time), ("bond", bond), ("tension", tension)):
        if not isinstance(value, Real) or not abs(value) < 1e100:
            raise InputError(f"{name} must be a finite number, not {value!r}")
    if not time > 0:
        raise InputError(f"time must be positive, not {time}")
    if method not in METHODS:
        raise InputError(f"method must be {' or '.join(METHODS)}, not {method!r}")
    if tension and problem.order < 4:
        raise InputError("tension needs a problem of order 4 or more")
    if {2: bond, 4: tension}.get(problem.order, 0) <= -1:
        raise InputError("the highest derivative must damp: with these coefficients the equation is ill-posed")
    steps = checked(frames, "frames") * math.ceil(checked(steps, "steps") / frames)
    check_cost("evolve", problem, checked(modes, "modes") * len(branches(problem, family)), None, True, steps)
    field = _formula(forcing, ("x", "t"), "forcing") if isinstance(forcing, str) else forcing
    shape = _formula(initial, ("x",), "initial shape") if isinstance(initial, str) else initial
    setup = _Setup(problem, family, shape, field, float(bond), float(tension), method)
    if PARITY[family]:
        _check_parity(setup, float(time))
    evolution = Evolution(np.arange(frames + 1) * float(time) / frames, modes, steps, setup)
    try:
        _ = evolution.coefficients  # step now, so that errors arise here
    except OverflowError:
        raise InputError("the initial shape or the equation lies beyond the range of float64") from None
    return evolution
