"""What the modes miss of a function, and how much of that can reach a solution."""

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


@dataclass(frozen=True)
class Probes:
    """Points at which to measure a residual: scattered ones, then the landmarks with their weights."""

    x: list[Fraction]
    weights: Array
    length: float

    def size(self, residual: Array) -> float:
        """Its L² norm, times the height of a mode. By Cauchy–Schwarz, times |gains|, the most that it can cause."""
        top = float(np.abs(residual).max())
        if not 0 < top < math.inf:
            return 0.0 if top == 0 else math.inf
        squares = (residual / top) ** 2
        return 2 * top * math.sqrt(max(squares[:_SCATTERED].mean(), squares[_SCATTERED:] @ self.weights / self.length))


def probes(source: Source, problem: Pure) -> Probes:
    (a, b), (x, weights) = problem.interval, landmarks(source, problem.interval)
    return Probes(scattered(problem.interval, _SCATTERED) + x, weights, float(b - a))


def omitted_symbols(problem: Pure, family: str, last: float, terms: Mapping[int, float]) -> Array:
    """Σ terms[d]·(iλ)^d for the modes after λ = `last`, which are nearly waves, until well past any resonance."""
    a, b = problem.interval
    spacing = math.pi / float(b - a) * (2 if PARITY[family] else 1)
    top = max((d for d, c in terms.items() if c), default=0)
    resonance = max((abs(c / terms[top]) ** (1 / (top - d)) for d, c in terms.items() if d < top), default=0)
    lam = last + spacing * np.arange(1, min(4 * (last + resonance) / spacing + 8, 500_000))
    return sum((c * (1j * lam) ** d for d, c in terms.items()), 0j * lam)
