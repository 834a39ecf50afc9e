"""u_t = 𝓑 u_xx - 𝓣 u_xxxx - L u + f, where L is the problem's own operator: for order 6, -L u is u_xxxxxx."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from derivations._errors import InputError
from derivations._limits import checked
from derivations._problem import PARITY, Problem, branches
from derivations._syntax.read import read_formula
from derivations._syntax.tree import Node

from .._core.arithmetic import Array
from .._core.evaluate import in_floats
from .._core.integrals import chi
from .._core.modes import Modes, psi
from .._core.precision import working_at
from .._core.values import ball_modes, float_modes, floats
from .._cost import check_cost
from .._inputs import ProblemLike, load_problem, points
from .linear import galerkin_matrix
from .projection import project
from .solution import grid
from .stepping import METHODS, Forcing


@dataclass(frozen=True)
class _Setup:
    problem: Problem
    family: str
    initial: Node | Callable[[Any], Any]
    forcing: Callable[[Array, float], Array] | None
    bond: float
    tension: float
    method: str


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
        return floats(self._setup.problem, self._setup.family, self._count, quantity, zero=True)

    @cached_property
    def coefficients(self) -> Array:
        """One row for each time: the modes with λ = 0, then the others by rising λ."""
        setup, order = self._setup, self._setup.problem.order
        terms = {2: setup.bond, 4: -setup.tension}
        terms[order] = terms.get(order, 0.0) - (-1) ** (order // 2)
        matrix = self._floats(lambda modes: galerkin_matrix(modes, {d: c for d, c in terms.items() if c}))
        each = self.steps // (len(self.times) - 1)
        dt = self.times[1] / each
        with np.errstate(all="ignore"):
            step = METHODS[setup.method](np.diag(matrix) if matrix.ndim == 1 else matrix, self._forcing(), dt)
            rows = [u := self._initial()]
            for n in range(self.steps):
                u = step(u, n * dt)
                if (n + 1) % each == 0:
                    rows.append(u)
        if not np.isfinite(rows).all():
            raise InputError("the solution grows beyond the range of float64; the equation is unstable over this time")
        return np.array(rows)

    def _initial(self) -> Array:
        key = (self._setup.problem, self._setup.family, self._count, True)
        if (modes := float_modes(*key)) is None:
            return self._floats(lambda balls: project(self._setup.initial, balls.dual, 16, lambda: balls.dual).values)
        with working_at(128):
            return project(self._setup.initial, modes.dual, 16, lambda: ball_modes(*key).dual).values

    def _forcing(self) -> Forcing:
        if (f := self._setup.forcing) is None:
            return None
        a, b = map(float, self._setup.problem.interval)
        nodes, weights = np.polynomial.legendre.leggauss(2 * self._count + 100)
        x = (a + b + (b - a) * nodes) / 2
        table = self._floats(lambda modes: psi(modes.dual, modes.ctx.array(x), [0])[0]) * weights * (b - a) / 2

        def coefficients(t: float) -> Array:
            values = f(x, t) + np.zeros(len(x))
            if not np.isfinite(values).all():
                raise InputError(f"the forcing has no finite real value at t = {t:.6g}")
            return table @ values

        return coefficients

    def __call__(self, x: Any, derivative: int = 0) -> Array:
        """u^(d), with one row for each time."""
        exact, d = points(self._setup.problem, x), checked(derivative, "derivative")
        table = self._floats(
            lambda modes: psi(modes, np.array([modes.ctx.number(p) for p in exact.flat], modes.ctx.dtype), [d])[0]
        )
        return (self.coefficients @ table).reshape(len(self.times), *exact.shape)

    @property
    def mass(self) -> Array:
        """∫ u dx at each time."""
        return self.coefficients @ self._floats(lambda modes: chi(modes, 0))

    @cached_property
    def error_estimate(self) -> float:
        """The largest change at the last time from half the modes and another number of steps. No bound."""
        other = replace(self, times=self.times[[0, -1]], modes=self.modes // 2 or 2, steps=self.steps // 2 | 1)
        x = grid(self._setup.problem, 101)
        return float(np.abs(self(x)[-1] - other(x)[-1]).max())

    def plot(self) -> Any:
        """A Matplotlib figure of the film over time."""
        from .._report.figures import film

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
    a, b = map(float, setup.problem.interval)
    x = (a + b) / 2 + (b - a) / 2 * np.sin(np.linspace(-1.5, 1.5, 24))
    shape = setup.initial
    rows = [in_floats(shape, x=x) if isinstance(shape, Node) else np.array([float(shape(point)) for point in x])]
    rows += [setup.forcing(x, t) + 0 * x for t in np.linspace(0, time, 8)] if setup.forcing else []
    if any(np.abs(row - PARITY[setup.family] * row[::-1]).max() > 1e-9 * np.abs(row).max() for row in rows):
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
    problem = load_problem(problem)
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
    if isinstance(forcing, str):
        tree = _formula(forcing, ("x", "t"), "forcing")
        forcing = lambda x, t: in_floats(tree, x=x, t=np.float64(t))  # noqa: E731
    shape = _formula(initial, ("x",), "initial shape") if isinstance(initial, str) else initial
    setup = _Setup(problem, family, shape, forcing, float(bond), float(tension), method)
    if PARITY[family]:
        _check_parity(setup, time)
    evolution = Evolution(np.arange(frames + 1) * float(time) / frames, modes, steps, setup)
    try:
        _ = evolution.coefficients  # step now, so that errors arise here
    except OverflowError:
        raise InputError("the initial shape or the equation lies beyond the range of float64") from None
    return evolution
