"""Any function of the closed-form modes, in balls or in float64."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import flint
import numpy as np

from derivations.problem import Pure, is_plain

from .._numerics.arithmetic import BALLS, FLOATS, Array, each
from .._numerics.precision import Imprecise, accurate, in_float64, refine, to_float, working_at
from .modes import ModeArrays, build

_FARTHEST = 16  # lengths of the interval from 0; further out, float64 cannot even hold its points
_FLOAT_DIGITS = 16


@lru_cache(maxsize=16)
def _cached(problem: Pure, family: str, count: int, zero: bool, precision: int | None) -> ModeArrays:
    return build(problem, family, count, BALLS if precision else FLOATS, zero)


def ball_modes(problem: Pure, family: str, count: int, zero: bool = False) -> ModeArrays:
    """The modes at the current working precision."""
    return _cached(problem, family, count, zero, flint.ctx.prec)


def float_modes(problem: Pure, family: str, count: int, zero: bool = False) -> ModeArrays | None:
    """The modes in float64, if it is safe to evaluate them at points in float64."""
    a, b = problem.interval
    return _float_modes(problem, family, count, zero) if max(abs(a), abs(b)) <= _FARTHEST * (b - a) else None


def _float_modes(problem: Pure, family: str, count: int, zero: bool) -> ModeArrays | None:
    """The modes in float64, unless they overflow or a spring may bring λ near 0, where the closed forms cancel."""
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
    problem: Pure, family: str, count: int, digits: int, quantity: Callable[[Any], Array], zero: bool = False
) -> Array:
    """Balls that hold the digits, but for entries that vanish."""
    return refine(digits, lambda: quantity(ball_modes(problem, family, count, zero)), lambda v: accurate(v, digits))


def floats(
    problem: Pure, family: str, count: int, quantity: Callable[[Any], Array], zero: bool = False, *, exact: bool = False
) -> Array:
    """In float64 where that is safe, else rounded from balls. `exact` says that the quantity rounds no point."""
    modes = _float_modes(problem, family, count, zero) if exact else float_modes(problem, family, count, zero)
    if modes is not None:
        with _in_range():
            return quantity(modes)
    return in_float64(certified(problem, family, count, _FLOAT_DIGITS, quantity, zero))


def reference(problem: Pure, family: str, count: int, quantity: Callable[[ModeArrays], Array]) -> Array:
    """Certified values, rounded to float64."""
    return each(to_float, certified(problem, family, count, _FLOAT_DIGITS + 1, quantity), float)
