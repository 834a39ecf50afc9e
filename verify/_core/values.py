"""Any function of the modes, to a requested number of digits or in float64."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from functools import lru_cache

import flint
import numpy as np

from derivations.problem import Pure, is_plain

from .arithmetic import BALLS, FLOATS, Array, each
from .modes import Modes, build
from .precision import Imprecise, accurate, refine, to_float, working_at


@lru_cache(maxsize=16)
def _cached(problem: Pure, family: str, count: int, zero: bool, precision: int | None) -> Modes:
    return build(problem, family, count, BALLS if precision else FLOATS, zero)


def ball_modes(problem: Pure, family: str, count: int, zero: bool = False) -> Modes:
    """The modes at the current working precision."""
    return _cached(problem, family, count, zero, flint.ctx.prec)


def float_modes(problem: Pure, family: str, count: int, zero: bool = False) -> Modes | None:
    """The modes in float64, if that is safe. Far from 0, float64 cannot even hold the points of the interval."""
    a, b = problem.interval
    return _float_modes(problem, family, count, zero) if max(abs(a), abs(b)) <= 16 * (b - a) else None


def _float_modes(problem: Pure, family: str, count: int, zero: bool) -> Modes | None:
    """A spring can bring λ near 0, where the closed forms cancel."""
    with _in_range():
        return _cached(problem, family, count, zero, None) if is_plain(problem) else None
    return None


@contextlib.contextmanager
def _in_range() -> Iterator[None]:
    """Gives up on a computation that float64 cannot hold."""
    faults = Imprecise, OverflowError, FloatingPointError
    with contextlib.suppress(*faults), working_at(128), np.errstate(all="raise", under="ignore"):
        yield


def certified(
    problem: Pure, family: str, count: int, digits: int, quantity: Callable[[Modes], Array], zero: bool = False
) -> Array:
    """Balls that hold the digits. An entry that vanishes for no structural reason stays a tiny ball around 0."""
    return refine(digits, lambda: quantity(ball_modes(problem, family, count, zero)), lambda v: accurate(v, digits))


def floats(
    problem: Pure,
    family: str,
    count: int,
    quantity: Callable[[Modes], Array],
    zero: bool = False,
    *,
    exact: bool = False,
) -> Array:
    """In float64 where that is safe, else rounded from balls. `exact` says that the quantity rounds no point."""
    if (modes := (_float_modes if exact else float_modes)(problem, family, count, zero)) is not None:
        with _in_range():
            return quantity(modes)
    return each(to_float, certified(problem, family, count, 16, quantity, zero), float)


def kept_digits(values: Array, true: Array) -> Array:
    """The digits of each entry, relative to the largest in its row."""
    scale = np.max(np.abs(true), axis=1, keepdims=True)
    error = np.abs(values - true) / np.where(scale > 0, scale, 1)
    return np.clip(-np.log10(np.nan_to_num(error, nan=1.0) + 1e-17), 0, 16)


def reference(problem: Pure, family: str, count: int, quantity: Callable[[Modes], Array]) -> Array:
    """Certified values, rounded to float64."""
    return each(to_float, certified(problem, family, count, 17, quantity), float)
