"""Any function of the modes, to a requested number of digits or in float64."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeVar, overload

import flint
import numpy as np
from flint import acb

from derivations.problem import Pure, is_plain

from .._closed.modes import Modes, build
from .._numerics.arithmetic import BALLS, FLOATS, Array, each
from .._numerics.precision import Imprecise, accurate, refine, to_float, working_at
from .._problem.system import System
from .._propagator.modes import Propagated
from .sources import Subject

T = TypeVar("T")
FIRST_GUARD_BITS = 32  # of the propagator


@lru_cache(maxsize=16)
def _cached(problem: Subject, family: str, count: int, zero: bool, precision: int | None) -> Any:
    if isinstance(problem, System):
        return Propagated(problem, family, count, zero, precision or 64)
    return build(problem, family, count, BALLS if precision else FLOATS, zero)


@overload
def ball_modes(problem: Pure, family: str, count: int, zero: bool = False) -> Modes: ...
@overload
def ball_modes(problem: System, family: str, count: int, zero: bool = False) -> Propagated: ...
def ball_modes(problem: Subject, family: str, count: int, zero: bool = False) -> Modes | Propagated:
    """The modes at the current working precision, from either source. A `Quantity` takes both."""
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


def settled(problem: Subject, digits: int, compute: Callable[[], T], enough: Callable[[T], bool]) -> T:
    """`refine` for modes. The propagator makes up for its own losses, and each try is costly."""
    return refine(
        digits, compute, enough, **({"guard": FIRST_GUARD_BITS, "tries": 3} if isinstance(problem, System) else {})
    )


def certified(
    problem: Subject, family: str, count: int, digits: int, quantity: Callable[[Any], Array], zero: bool = False
) -> Array:
    """Balls that hold the digits. An entry that vanishes for no structural reason stays a tiny ball around 0."""
    return settled(
        problem, digits, lambda: quantity(ball_modes(problem, family, count, zero)), lambda v: accurate(v, digits)
    )


def floats(
    problem: Subject,
    family: str,
    count: int,
    quantity: Callable[[Any], Array],
    zero: bool = False,
    *,
    exact: bool = False,
) -> Array:
    """In float64 where that is safe, else rounded from balls. `exact` says that the quantity rounds no point."""
    if (
        isinstance(problem, Pure)
        and (modes := (_float_modes if exact else float_modes)(problem, family, count, zero)) is not None
    ):
        with _in_range():
            return quantity(modes)
    return in_float64(certified(problem, family, count, 16, quantity, zero))


def in_float64(balls: Array) -> Array:
    return each(to_float, balls, complex if any(isinstance(ball, acb) for ball in np.ravel(balls)) else float)


def kept_digits(values: Array, true: Array) -> Array:
    """The digits of each entry, relative to the largest in its row."""
    scale = np.max(np.abs(true), axis=1, keepdims=True)
    error = np.abs(values - true) / np.where(scale > 0, scale, 1)
    return np.clip(-np.log10(np.nan_to_num(error, nan=1.0) + 1e-17), 0, 16)


def reference(problem: Pure, family: str, count: int, quantity: Callable[[Modes], Array]) -> Array:
    """Certified values, rounded to float64."""
    return each(to_float, certified(problem, family, count, 17, quantity), float)
