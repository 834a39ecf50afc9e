"""What the modes miss of a function, and how much of that can reach a solution.

The residual of a Galerkin series is a sum of the omitted modes. These are nearly waves exp(iλx), so an operator
Σ c_d (d/dx)^d multiplies each by its symbol Σ c_d (iλ)^d. Each omitted mode thus reaches the solution with a known
gain, and by Cauchy–Schwarz all of them cause at most the residual's norm times the norm of the gains.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from derivations.families import PARITY
from derivations.problem import Pure

from ..._numerics.arithmetic import Array
from .features import landmarks
from .sampling import Source, scattered

_SCATTERED = 64
_MODE_HEIGHT = 2  # about the largest value of a mode whose mean square is 1
# The omitted modes are followed to a multiple of the last λ and of any resonance, and a few more.
_REACH = 4
_LEAST_OMITTED = 8
_MOST_OMITTED = 500_000


@dataclass(frozen=True)
class Probes:
    """Points at which to measure a residual: scattered ones, then the landmarks of its source."""

    x: list[Fraction]
    weights: Array  # of the landmarks, as a quadrature rule
    length: float  # of the interval

    def size(self, residual: Array) -> float:
        """The L² norm of a residual with these values at x, times the height of a mode."""
        top = float(np.abs(residual).max())
        if top == 0:
            return 0.0
        if not math.isfinite(top):
            return math.inf
        squares = (residual / top) ** 2  # scaled, so that they neither overflow nor underflow
        mean_of_scattered = squares[:_SCATTERED].mean()
        mean_of_landmarks = squares[_SCATTERED:] @ self.weights / self.length
        return _MODE_HEIGHT * top * math.sqrt(max(mean_of_scattered, mean_of_landmarks))


def probes(source: Source, problem: Pure) -> Probes:
    a, b = problem.interval
    crowded, weights = landmarks(source, problem.interval)
    return Probes(scattered(problem.interval, _SCATTERED) + crowded, weights, float(b - a))


def omitted_symbols(problem: Pure, family: str, last: float, terms: Mapping[int, float]) -> Array:
    """Σ terms[d]·(iλ)^d for the modes after λ = `last`, until well past any resonance."""
    a, b = problem.interval
    spacing = math.pi / float(b - a)
    if PARITY[family]:  # one family has every other mode
        spacing *= 2
    top = max((d for d, c in terms.items() if c), default=0)
    # Beyond this λ, the highest term outweighs each of the others.
    resonance = max((abs(c / terms[top]) ** (1 / (top - d)) for d, c in terms.items() if d < top), default=0)
    count = min(_REACH * (last + resonance) / spacing + _LEAST_OMITTED, _MOST_OMITTED)
    lam = last + spacing * np.arange(1, count)
    return sum((c * (1j * lam) ** d for d, c in terms.items()), np.zeros(len(lam), complex))
