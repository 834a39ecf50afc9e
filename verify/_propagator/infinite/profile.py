"""An equation sampled in float64, for the estimates of Wentzel, Kramers and Brillouin. No result rests on them.

Where C + B²/4 is negative, solutions turn by its root per unit of length, and a phase of π makes about one eigenvalue.
Where it is positive, they grow and decay. The samples crowd around each finite point and around the bottom of the
well, at distances from 2^-80 to 2^80, so that no unit of length is preferred.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._formulas.evaluate import in_floats
from ..._formulas.symbolic import is_infinite, value
from ..._formulas.tree import Node
from ..._numerics.arithmetic import Array
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.system import System
from .ends import LARGEST, VERY_FAR, End, equation_on

_SAMPLES_PER_OCTAVE = 16
_OCTAVES = VERY_FAR.bit_length() - 1
_DISTANCES = 2.0 ** (np.arange(-_OCTAVES * _SAMPLES_PER_OCTAVE, _OCTAVES * _SAMPLES_PER_OCTAVE) / _SAMPLES_PER_OCTAVE)
_RECENTRINGS = 3  # each finds the bottom of the well 20 times more closely
_BISECTIONS = 56


@dataclass(frozen=True, eq=False)
class Samples:
    """The formulas of one piece at rising points."""

    x: Array
    drift: Array
    free: Array
    weight: Array

    @property
    def bottom(self) -> int:
        """The sample at which the potential is least. If it only falls towards an end, the one nearest to 0."""
        potential = self.free / np.maximum(self.weight, 1 / LARGEST)
        has_well = potential.min() < min(potential[0], potential[-1])
        least = np.flatnonzero(potential == potential.min()) if has_well else np.arange(len(self.x))
        return int(least[np.argmin(np.abs(self.x[least]))])

    def phase(self, level: float) -> float:
        waves = np.sqrt(np.maximum(level * self.weight - self.free - self.drift**2 / 4, 0))
        return float(_trapezoids(waves, self.x).sum())


def _trapezoids(values: Array, x: Array) -> Array:
    return (values[1:] + values[:-1]) / 2 * np.abs(np.diff(x))


def _as_float(point: Node, outwards: int) -> float:
    with working_at(STEERING_BITS):
        return outwards * math.inf if is_infinite(point) else float(value(point).real)


def _sampled(system: System, piece: int) -> Samples:
    equation = equation_on(system, piece)
    a = _as_float(system.points[piece], -1)
    b = _as_float(system.points[piece + 1], 1)

    def around(centres: list[float]) -> Samples:
        x = np.unique([centre + sign * _DISTANCES for centre in centres for sign in (-1, 1)])
        x = x[(a < x) & (x < b)]
        return Samples(x, *(_filled(in_floats(formula, x=x), x) for formula in equation[:3]))

    centres = [point for point in (a, b) if math.isfinite(point)] or [0.0]
    samples = around(centres)
    for _ in range(_RECENTRINGS):
        samples = around([*centres, samples.x[samples.bottom]])
    return samples


def _filled(values: Array, x: Array) -> Array:
    """Where a formula overflows, or divides by a difference that has cancelled to 0, its neighbours stand in."""
    known = np.isfinite(values)
    if not known.any():
        return np.zeros_like(x)
    return np.interp(x, x[known], np.clip(values[known], -LARGEST, LARGEST))


@dataclass(frozen=True, eq=False)
class Slope:
    """The way out from the last turning point at one level."""

    turning_point: float
    distances: Array
    decay: Array  # the logarithm of the factor by which the decaying solution has fallen at each distance
    parting: Array  # that of the factor by which it has fallen behind the other solutions


@dataclass(frozen=True, eq=False)
class Profile:
    """The samples of all pieces."""

    pieces: list[Samples]

    def phase(self, level: float) -> float:
        return sum(piece.phase(level) for piece in self.pieces)

    def level(self, phase: float, highest: float = LARGEST) -> float:
        """The level with this phase; infinite if the highest one does not reach it."""
        if self.phase(highest) < phase:
            return math.inf
        # This variable is logarithmic for both signs, so that levels of any size are found.
        low = math.asinh(-LARGEST * LARGEST)
        high = math.asinh(highest * LARGEST)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if self.phase(math.sinh(middle) / LARGEST) < phase:
                low = middle
            else:
                high = middle
        return math.sinh(high) / LARGEST

    def slope(self, end: End, level: float) -> Slope:
        samples = self.pieces[-1 if end.outwards > 0 else 0]
        excess = samples.free - level * samples.weight
        allowed = np.flatnonzero(excess <= 0)
        if len(allowed):
            start = allowed[-1 if end.outwards > 0 else 0]
        elif samples.x[0] < -VERY_FAR / 2 and samples.x[-1] > VERY_FAR / 2:  # the whole real line
            start = samples.bottom
        else:
            start = 0 if end.outwards > 0 else len(samples.x) - 1
        way_out = slice(start, None, end.outwards)
        x = samples.x[way_out]
        drift = end.outwards * samples.drift[way_out]
        root = np.sqrt(np.maximum(excess[way_out], 0) + drift**2 / 4)

        def integral(values: Array) -> Array:
            return np.concatenate([[0], np.cumsum(_trapezoids(values, x))])

        return Slope(float(x[0]), np.abs(x - x[0]), integral(root - drift / 2), integral(2 * root))


@lru_cache(maxsize=16)
def profile(system: System) -> Profile:
    with np.errstate(all="ignore"):
        return Profile([_sampled(system, piece) for piece in range(len(system.equations))])
