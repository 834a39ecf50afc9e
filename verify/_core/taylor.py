"""Approximate eigenvalues near 0, off the axis too, from the exact Taylor series of the determinant in μ = λ^order.

They are guesses for interval Newton and names for an error message; no proof rests on them.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import flint
from flint import acb, fmpq_poly

from derivations.conditions import to_fmpq
from derivations.problem import Pure, shooting

from .precision import working_at


def eigenvalues(problem: Pure, branch: str, radius: float) -> list[acb]:
    """The μ other than 0 with |λ| below the radius, by rising size."""
    order, k = problem.order, problem.order // 2
    starts, way = shooting(problem, branch)
    jets, length = [list(map(to_fmpq, jet)) for jet in starts], to_fmpq(way)
    # The determinant grows like exp(λ·length/sin(π/order)); beyond e times that exponent its terms die fast.
    terms = math.ceil((math.e * radius * float(length) / math.sin(math.pi / order) + 160) / order)

    @cache
    def propagator(d: int, j: int) -> fmpq_poly:
        """Derivative d, at the right end, of the solution that starts from the unit jet j."""
        powers = (order * s + j - d for s in range(terms))
        return fmpq_poly(
            [(-1) ** (k * s) * length**p / math.factorial(p) if p >= 0 else 0 for s, p in enumerate(powers)]
        )

    def entry(row: int, column: int) -> fmpq_poly:
        pairs = ((d, c, j, u) for d, c in enumerate(problem.right[row]) for j, u in enumerate(jets[column]))
        return sum((to_fmpq(c) * u * propagator(d, j) for d, c, j, u in pairs if c and u), fmpq_poly())

    @cache
    def minor(columns: tuple[int, ...]) -> fmpq_poly:
        parts = (
            (-1) ** p * entry(len(columns) - 1, c).mul_low(minor(columns[:p] + columns[p + 1 :]), terms)
            for p, c in enumerate(columns)
        )
        return sum(parts, fmpq_poly()) if columns else fmpq_poly([1])

    with working_at(256):
        found: Any = minor(tuple(range(k))).complex_roots()
    roots = [mu for mu, times in found for _ in range(times)]
    return sorted((mu for mu in roots if 0 < abs(mu) < flint.arb(radius) ** order), key=lambda mu: abs(mu).mid())
