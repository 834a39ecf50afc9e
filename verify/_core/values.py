"""Any function of the modes, to a requested number of digits or in float64."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import lru_cache

import flint
import numpy as np

from derivations._problem import Problem, is_plain

from .arithmetic import BALLS, FLOATS, Array
from .modes import Modes, build
from .precision import Imprecise, accurate, refine


@lru_cache(maxsize=16)
def _cached(problem: Problem, family: str, count: int, zero: bool, precision: int | None) -> Modes:
    return build(problem, family, count, BALLS if precision else FLOATS, zero)


def ball_modes(problem: Problem, family: str, count: int, zero: bool = False) -> Modes:
    """The modes at the current working precision."""
    return _cached(problem, family, count, zero, flint.ctx.prec)


def float_modes(problem: Problem, family: str, count: int, zero: bool = False) -> Modes | None:
    """The modes in float64, if that is safe. A spring can bring λ near 0, where the closed forms cancel."""
    with contextlib.suppress(Imprecise):
        return _cached(problem, family, count, zero, None) if is_plain(problem) else None
    return None


def certified(
    problem: Problem, family: str, count: int, digits: int, quantity: Callable[[Modes], Array], zero: bool = False
) -> Array:
    """Balls that hold the digits. An entry that vanishes for no structural reason stays a tiny ball around 0."""
    return refine(digits, lambda: quantity(ball_modes(problem, family, count, zero)), lambda v: accurate(v, digits))


def floats(problem: Problem, family: str, count: int, quantity: Callable[[Modes], Array], zero: bool = False) -> Array:
    modes = float_modes(problem, family, count, zero)
    if modes is None:
        return np.asarray(certified(problem, family, count, 16, quantity, zero), float)
    return quantity(modes)
