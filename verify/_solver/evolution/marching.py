"""The coefficients of a time-dependent series, step by step.

Write u = Σ c_n(t) ψ_n. Testing u_t = Σ a_d u^(d) + f against each adjoint mode gives dc/dt = A c + F(t), where A is
the Galerkin matrix and F_m = ⟨f, ψ*_m⟩. It starts from the coefficients of the initial shape.
"""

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
from ..linear import galerkin_matrix, in_full
from ..right_side.projection import Projection, project
from ..right_side.sampling import FLOAT64_DIGITS, Source, widest_radius
from .forcing import Field, at_points, rule
from .stepping import METHODS, Forcing, Step

_FLOAT_MODES_BITS = 160  # for the constants that go into the modes in float64
_GUARD_BITS = 120
_INITIAL_ACCURACY = 1e-17  # of the initial coefficients, relative to the largest
_SPARE_NODES = 100  # of a plain Gauss rule for the forcing, beyond two for each mode


@dataclass(frozen=True)
class Setup:
    """What is evolved, and by which method."""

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
        """The coefficients of the equation u_t = Σ terms[d]·u^(d) + f."""
        order = self.problem.order
        terms = {2: self.bond, 4: -self.tension}
        terms[order] = terms.get(order, 0.0) - (-1) ** (order // 2)  # the sign that damps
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
        """The number of modes with λ > 0, in all families together."""
        return self.modes * len(branches(self._setup.problem, self._setup.family))

    def _float_modes(self) -> ModeArrays | None:
        """The modes in float64; None if that cannot hold them."""
        return float_modes(self._setup.problem, self._setup.family, self._count, True)

    def _ball_modes(self) -> ModeArrays:
        return ball_modes(self._setup.problem, self._setup.family, self._count, True)

    def _floats(self, quantity: Callable[[ModeArrays], Array]) -> Array:
        """A quantity of the modes, from balls where float64 would lose digits of its largest entry."""
        with working_at(_FLOAT_MODES_BITS):
            modes = self._float_modes()
            if modes is None:
                return rounded(lambda: quantity(self._ball_modes()))
            return quantity(modes)

    def _table(self, x: Sequence[Fraction], derivative: int = 0, dual: bool = False) -> Array:
        """A row for each mode, or for each adjoint mode, with its values at the points x."""

        def values(modes: ModeArrays) -> Array:
            chosen = modes.dual if dual else modes
            return psi(chosen, exact_points(modes.ctx, x), [derivative])[0]

        return self._floats(values)

    @cached_property
    def _matrix(self) -> Array:
        return in_full(self._floats(lambda modes: galerkin_matrix(modes, self._setup.terms)))

    @cached_property
    def _last(self) -> float:
        """The largest λ of the modes."""
        return float(self._floats(lambda modes: modes.lam)[-1])

    @property
    def _steps_per_frame(self) -> int:
        return self.steps // (len(self.times) - 1)

    @property
    def _dt(self) -> float:
        return self.times[1] / self._steps_per_frame

    def _march(self, step: Step, u: Array) -> Array:
        """Take all steps from u at t = 0. The result has a row for each of `times`."""
        dt = self._dt
        rows = [u]
        for n in range(self.steps):
            u = step(u, n * dt)
            if (n + 1) % self._steps_per_frame == 0:
                rows.append(u)
        return np.array(rows)

    @cached_property
    def coefficients(self) -> Array:
        """The coefficients, with a row for each time: those of the modes with λ = 0, then the others by rising λ."""
        method = METHODS[self._setup.method]
        with np.errstate(all="ignore"):
            step = method(self._matrix, self._forcing, self._dt)
            rows = self._march(step, self._initial())
        if not np.isfinite(rows).all():
            raise InputError("the solution grows beyond the range of float64; the equation is unstable over this time")
        return rows

    def _initial(self) -> Array:
        """The coefficients of the initial shape."""

        def projected(modes: ModeArrays) -> Projection:
            return project(self._setup.initial, modes.dual, FLOAT64_DIGITS, lambda: self._ball_modes().dual)

        def enough(found: Projection) -> bool:
            # More precision cannot mend the quadrature's own error.
            allowed = largest(found.values) * _INITIAL_ACCURACY + 2 * found.error
            return bool(widest_radius(found.values) <= allowed < math.inf)

        with working_at(_FLOAT_MODES_BITS):
            modes = self._float_modes()
            if modes is not None:
                return projected(modes).values
        in_balls = refine(FLOAT64_DIGITS, lambda: projected(self._ball_modes()), enough, guard=_GUARD_BITS)
        return np.asarray(in_balls.values, float)

    @cached_property
    def _forcing(self) -> Forcing:
        """F(t), by one quadrature rule for all times; None without a forcing."""
        field = self._setup.forcing
        if field is None:
            return None
        plain_nodes = 2 * self._count + _SPARE_NODES
        x, weights = rule(field, self._setup.problem.interval, self.times[-1], self._last, plain_nodes)
        weighted_modes = self._table(x, dual=True) * weights
        values = at_points(field, x)
        return lambda t: weighted_modes @ values(t)

    def __call__(self, x: Any, derivative: int = 0) -> Array:
        """The values of the series, or of one of its derivatives in x, at each of `times`.

        Parameters
        ----------
        x : number, str or array_like
            One point of the interval, or several. A text such as "1/3" is read exactly.
        derivative : int, optional
            The order of the derivative.

        Returns
        -------
        ndarray
            The first axis is the time, and the others have the shape of x.

        Examples
        --------
        >>> import verify
        >>> film = verify.evolve("1 + x", 1.0, modes=10, frames=2)
        >>> film(0.5).round(1).tolist()
        [1.5, 1.0, 1.0]
        """
        exact = points(self._setup.stated or system_of(self._setup.problem), x, only_rational=True)
        table = self._table(list(exact.flat), checked(derivative, "derivative"))
        return (self.coefficients @ table).reshape(len(self.times), *exact.shape)

    @property
    def mass(self) -> Array:
        """The integral ∫ u dx at each of `times`."""
        return self.coefficients @ self._floats(lambda modes: chi(modes, 0))
