"""u_t = 𝓑 u_xx - 𝓣 u_xxxx - L u + f, where L is the problem's own operator: for order 6, -L u is u_xxxxxx."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.families import PARITY, branches
from derivations.limits import checked

from ..._closed.cost import check_cost
from ..._closed.coverage import pure
from ..._formulas.symbolic import X
from ..._formulas.syntax.read import read_formula
from ..._formulas.tree import Node, substitute, symbols
from ..._numerics.arithmetic import Array
from ..._problem.loading import ProblemLike, load_problem
from ..._problem.problems import Values, variable_names
from ..._problem.reading import parameter_values
from ..right_side.features import has_parity
from .estimates import estimates
from .forcing import in_space
from .marching import March, Setup
from .stepping import METHODS


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(March):
    """The truncated series at each of `times`, in float64, and how far to trust it. Nothing here is certified."""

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
        from ..._display.plots import film

        a, b = map(float, self._setup.problem.interval)
        x = np.linspace(a, b, 401)
        return film(x, self.times, self(x))

    def __repr__(self) -> str:
        return f"<Evolution: to t = {self.times[-1]:g} in {self.steps} {self._setup.method} steps, M = {self.modes}>"


def _formula(text: str, allowed: tuple[str, ...], what: str, parameters: dict[str, Node]) -> Node:
    try:
        tree = substitute(
            read_formula(text, (*allowed, *parameters)), {k: v for k, v in parameters.items() if k not in allowed}
        )
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if "i" in symbols(tree):
        raise InputError(f"{what}: it must be real")
    return tree


def _check_parity(setup: Setup, time: float) -> None:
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
    set: Values = None,
) -> Evolution:
    """Evolve a shape in x under u_t = bond·u_xx - tension·u_xxxx + u_xxxxxx + forcing(x, t), up to `time`.

    The result holds t = 0 and `frames` later times; `steps` is rounded up to a multiple of `frames`.
    """
    loaded = load_problem(problem, set=set)
    exact = pure(loaded, "evolve", family)
    parameters = parameter_values(loaded._definition) | dict.fromkeys(variable_names(loaded), X)
    for name, value in (("time", time), ("bond", bond), ("tension", tension)):
        if not isinstance(value, Real) or not abs(value) < 1e100:
            raise InputError(f"{name} must be a finite number, not {value!r}")
    if not time > 0:
        raise InputError(f"time must be positive, not {time}")
    if method not in METHODS:
        raise InputError(f"method must be {' or '.join(METHODS)}, not {method!r}")
    if tension and exact.order < 4:
        raise InputError("tension needs a problem of order 4 or more")
    if {2: bond, 4: tension}.get(exact.order, 0) <= -1:
        raise InputError("the highest derivative must damp: with these coefficients the equation is ill-posed")
    steps = checked(frames, "frames") * math.ceil(checked(steps, "steps") / frames)
    check_cost("evolve", exact, checked(modes, "modes") * len(branches(exact, family)), None, True, steps)
    field = _formula(forcing, ("x", "t"), "forcing", parameters) if isinstance(forcing, str) else forcing
    shape = _formula(initial, ("x",), "initial shape", parameters) if isinstance(initial, str) else initial
    setup = Setup(exact, family, shape, field, float(bond), float(tension), method, loaded._system)
    if PARITY[family]:
        _check_parity(setup, float(time))
    evolution = Evolution(np.arange(frames + 1) * float(time) / frames, modes, steps, setup)
    try:
        _ = evolution.coefficients  # step now, so that errors arise here
    except OverflowError:
        raise InputError("the initial shape or the equation lies beyond the range of float64") from None
    return evolution
