"""A stretch of the real axis that holds the wanted eigenvalues of a self-adjoint problem, and their exact number.

The half waves of `waves.py` propose its ends, and `inertia.py` counts the eigenvalues before each.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.system import System
from ..inertia import count_before
from ..null import null_space
from ..steps.waves import half_waves, unit_of_z
from .lowest import family_direction

_ASKEW = 0.3819660112501051  # a share of a gap at which no eigenvalue of a textbook problem lies
_SPARE_WAVES = 0.9  # of each branch; about so many half waves come before the first eigenvalue
_WAVE_TOLERANCE = 0.1
_BOTTOM_WAVES = (0.6, 0.3, 0.1)  # where the lowest eigenvalue is tried to be passed, before longer strides
_STRIDE_FACTOR = 4
_MOST_STRIDES = 400
_MOST_BISECTIONS = 200
_MOST_ROUNDS = 40
_BAND_WAVES = 48  # about so many eigenvalues of each branch make a band


@dataclass(frozen=True)
class Window:
    """The interval from `low` to `high`. Neither is an eigenvalue."""

    low: arb
    high: arb
    counts: Mapping[int, int]  # by parity, the eigenvalues in it, without an exact 0
    before: int  # those below it, without an exact 0; or above it, if the eigenvalues have a highest one

    @property
    def total(self) -> int:
        return sum(self.counts.values())


@lru_cache(maxsize=256)
def _count(branch: System, sign: int, z: arb) -> int:
    """The eigenvalues of a branch before an exact z, without an exact 0."""
    passed_zero = null_space(branch).multiplicity if sign * z > 0 else 0
    return count_before(branch, z) - passed_zero


def window_between(system: System, family: str, low: arb, high: arb) -> Window:
    """Counts the eigenvalues between two exact points."""
    sign = family_direction(system, family)
    first, last = (low, high) if sign > 0 else (high, low)
    branches = {parity: branch.from_zero for parity, branch in system.branches(family).items()}
    before = {parity: _count(branch, sign, first) for parity, branch in branches.items()}
    counts = {parity: _count(branch, sign, last) - before[parity] for parity, branch in branches.items()}
    return Window(low, high, counts, sum(before.values()))


def _reaching(waves: Callable[[arb], float], wanted: float, unit: arb) -> arb:
    """An exact t at which a rising estimate is about `wanted`."""
    rising = waves(arb(0)) < wanted
    near = arb(0)
    far = _ASKEW * unit if rising else -_ASKEW * unit
    for _ in range(_MOST_STRIDES):
        if (waves(far) < wanted) != rising:
            break
        near = far
        far *= _STRIDE_FACTOR
    else:
        raise InputError("the numbers of the problem are too large, or cancel to too many digits")
    below, above = (near, far) if rising else (far, near)
    for _ in range(_MOST_BISECTIONS):
        middle = (below + above) / 2
        excess = waves(middle) - wanted
        if abs(excess) < _WAVE_TOLERANCE * min(1, wanted):
            break
        below, above = (middle, above) if excess < 0 else (below, middle)
    return middle.mid()


def _widened(window_for: Callable[[float], Window], branches: int, count: int) -> Window:
    """The first window with enough eigenvalues, as more and more half waves are asked of each branch."""
    waves = count / branches + _SPARE_WAVES
    for attempt in range(_MOST_ROUNDS):
        window = window_for(waves)
        if window.total >= count:
            return window
        waves += ((count - window.total) / branches + _SPARE_WAVES) * 2**attempt
    raise InputError("the eigenvalues could not be counted at the precision cap")


@lru_cache(maxsize=64)
def around_near(system: System, family: str, count: int) -> Window:
    """A window that is centred on `near`, and holds at least `count` eigenvalues."""
    branches = system.branches(family)
    half = next(iter(branches.values()))
    with working_at(STEERING_BITS):
        centre = value(system.near).real.mid()

        def waves_within(radius: arb) -> float:
            below, above = half_waves(half, [centre - radius, centre + radius])
            return float(abs(above - below))

        def window_for(waves: float) -> Window:
            radius = _reaching(waves_within, waves, unit_of_z(half))
            return window_between(system, family, (centre - radius).mid(), (centre + radius).mid())

        return _widened(window_for, len(branches), count)


def within(system: System, family: str, radius: float) -> Window:
    """A window that is centred on `near`, and reaches a little beyond the radius."""
    with working_at(STEERING_BITS):
        wider = arb(radius) * (1 + _ASKEW / 100)
        lost_bits = max(0, math.frexp(float(abs(value(system.near)) / wider))[1])
    with working_at(STEERING_BITS + lost_bits):
        centre = value(system.near).real
        return window_between(system, family, (centre - wider).lower(), (centre + wider).upper())


@lru_cache(maxsize=64)
def from_the_end(system: System, family: str, count: int) -> Window:
    """A window that holds at least the lowest `count` eigenvalues, or the highest if there is no lowest."""
    branches = system.branches(family)
    half = next(iter(branches.values()))
    sign = family_direction(system, family)

    def place_of(waves: float) -> arb:
        """In terms of t = sign·z, in which the eigenvalues rise."""
        return _reaching(lambda t: float(half_waves(half, [sign * t])[0]), waves, unit_of_z(half))

    def is_before_all(t: arb) -> bool:
        return not any(_count(branch.from_zero, sign, sign * t) for branch in branches.values())

    def start() -> arb:
        for waves in _BOTTOM_WAVES:
            t = place_of(waves)
            if is_before_all(t):
                return t
        stride = place_of(1) - t
        while not is_before_all(t := (t - stride).mid()):
            stride *= _STRIDE_FACTOR
        return t

    with working_at(STEERING_BITS):
        first = start()
        return _widened(
            lambda waves: window_between(system, family, *sorted([sign * first, sign * place_of(waves)])),
            len(branches),
            count,
        )


def band_edges(system: System, family: str, window: Window) -> list[arb]:
    """Rising points from one end of a window to the other, with about equally many eigenvalues between."""
    half = next(iter(system.branches(family).values()))
    bands = round(max(window.counts.values()) / _BAND_WAVES)
    edges = [window.low]
    with working_at(STEERING_BITS):
        width = window.high - window.low
        first, last = half_waves(half, [window.low, window.high])

        def waves_up_to(distance: arb) -> float:
            return float(abs(half_waves(half, [window.low + distance])[0] - first))

        for band in range(1, bands if abs(last - first) > bands else 0):
            edge = (window.low + _reaching(waves_up_to, abs(last - first) * band / bands, width)).mid()
            if edges[-1] < edge < window.high:
                edges.append(edge)
    return [*edges, window.high]
