"""`evolve`, and the evolution that it returns.

The equation is u_t = 𝓑 u_xx - 𝓣 u_xxxx - L u + f, where L is the problem's own operator: for order 6, -L u is u_xxxxxx.
"""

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

_LARGEST_NUMBER = 1e100  # leaves room for the powers of λ within the range of float64
_PLOT_POINTS = 401


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(March):
    """A truncated series at several times, as `evolve` returns it. Call it to get its values.

    All of it is in float64, and nothing is certified.

    Attributes
    ----------
    times : ndarray
        0, and the time of each frame.
    modes : int
        The number of modes in each of the even and odd families.
    steps : int
        The number of time steps that were taken.

    Examples
    --------
    >>> import verify
    >>> film = verify.evolve("1 + x", 1.0, modes=10, frames=2)
    >>> film.times.tolist()
    [0.0, 0.5, 1.0]
    >>> film.mass.round(10).tolist()
    [2.0, 2.0, 2.0]
    >>> film.coefficients.shape, film.error_estimates.shape
    ((3, 21), (3,))
    >>> film.error_estimate < 1e-10
    True
    """

    @cached_property
    def error_estimates(self) -> Array:
        """For each of `times`, an estimate of the largest error over x, from the modes, the steps and rounding.

        It is not a bound.
        """
        return estimates(self)

    @property
    def error_estimate(self) -> float:
        """The estimate of the error at the last time."""
        return float(self.error_estimates[-1])

    def plot(self) -> Any:
        """Draw the solution, with one curve for each time.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import verify
        >>> film = verify.evolve("1 + x", 1.0, modes=10, frames=2)
        >>> figure = film.plot()
        """
        from ..._display.plots import film

        a, b = map(float, self._setup.problem.interval)
        x = np.linspace(a, b, _PLOT_POINTS)
        return film(x, self.times, self(x))

    def __repr__(self) -> str:
        return f"<Evolution: to t = {self.times[-1]:g} in {self.steps} {self._setup.method} steps, M = {self.modes}>"


def _formula(text: str, variables: tuple[str, ...], what: str, parameters: dict[str, Node]) -> Node:
    """A real formula in these variables, with the parameters' values put in. `what` names it in an error message."""
    values = {name: value for name, value in parameters.items() if name not in variables}
    try:
        tree = substitute(read_formula(text, (*variables, *parameters)), values)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if "i" in symbols(tree):
        raise InputError(f"{what}: it must be real")
    return tree


def _check_options(order: int, time: float, bond: float, tension: float, method: str) -> None:
    for name, value in (("time", time), ("bond", bond), ("tension", tension)):
        if not isinstance(value, Real) or not abs(value) < _LARGEST_NUMBER:
            raise InputError(f"{name} must be a finite number, not {value!r}")
    if not time > 0:
        raise InputError(f"time must be positive, not {time}")
    if method not in METHODS:
        raise InputError(f"method must be {' or '.join(METHODS)}, not {method!r}")
    if tension and order < 4:
        raise InputError("tension needs a problem of order 4 or more")
    # At the orders 2 and 4, the highest derivative has the coefficient 1 + bond or -(1 + tension).
    if (order == 2 and bond <= -1) or (order == 4 and tension <= -1):
        raise InputError("the highest derivative must damp: with these coefficients the equation is ill-posed")


def _check_parity(setup: Setup, time: float) -> None:
    shapes = [setup.initial]
    if setup.forcing:
        shapes.append(in_space(setup.forcing, time))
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
    """Evolve a shape under u_t = bond·u_xx - tension·u_xxxx + u_xxxxxx + forcing(x, t), in float64.

    On a problem of order 2k, the last derivative is -(-1)^k u^(2k).

    Parameters
    ----------
    initial : str or callable
        The shape at t = 0: a formula in x, or a Python function of one float.
    time : float
        The last time, which must be positive.
    problem : Problem, str or path, optional
        The problem that supplies the interval, the conditions and the modes: a `Problem`, a preset's name or a file.
        It must have closed forms.
    bond, tension : float, optional
        The elastic Bond number and the tension number.
    forcing : str or callable, optional
        A formula in x and t, or a Python function of an array x and a float t.
    family : {"all", "even", "odd"}, optional
        The modes to use. The initial shape and the forcing must have the parity of the family.
    modes : int, optional
        The number of modes. A symmetric problem gets so many of each of the even and odd families.
    steps : int, optional
        The number of time steps. It is rounded up to a multiple of `frames`.
    frames : int, optional
        The number of evenly spaced times after t = 0 that the result holds.
    method : {"exponential", "crank-nicolson"}, optional
        The time stepper. The first is exact in time without a forcing, and of fourth order with one. The second is
        of second order, and does not damp stiff modes.
    set : mapping, optional
        Values for the problem's parameters.

    Returns
    -------
    Evolution
        A function film(x, derivative=0) that gives the values at each of `film.times`.

    Raises
    ------
    InputError
        If an argument is wrong, or the solution grows beyond the range of float64.

    Examples
    --------
    A tilted film levels out:

    >>> import verify
    >>> film = verify.evolve("1 + x", 1.0, modes=10, frames=2)
    >>> film([-0.5, 0.5]).round(1).tolist()
    [[0.5, 1.5], [1.0, 1.0], [1.0, 1.0]]
    """
    loaded = load_problem(problem, set=set)
    exact = pure(loaded, "evolve", family)
    parameters = parameter_values(loaded._definition) | dict.fromkeys(variable_names(loaded), X)
    _check_options(exact.order, time, bond, tension, method)
    steps = checked(frames, "frames") * math.ceil(checked(steps, "steps") / frames)
    count = checked(modes, "modes") * len(branches(exact, family))
    check_cost("evolve", exact, count, digits=None, dense=True, steps=steps)
    field = _formula(forcing, ("x", "t"), "forcing", parameters) if isinstance(forcing, str) else forcing
    shape = _formula(initial, ("x",), "initial shape", parameters) if isinstance(initial, str) else initial
    setup = Setup(exact, family, shape, field, float(bond), float(tension), method, loaded._system)
    if PARITY[family]:
        _check_parity(setup, float(time))
    times = np.arange(frames + 1) * float(time) / frames
    evolution = Evolution(times, modes, steps, setup)
    try:
        _ = evolution.coefficients  # step now, so that errors arise here
    except OverflowError:
        raise InputError("the initial shape or the equation lies beyond the range of float64") from None
    return evolution
