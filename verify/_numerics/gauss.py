"""Gauss–Legendre quadrature with a rigorous bound on its error."""

from __future__ import annotations

import math
from functools import lru_cache

import flint
import numpy as np
from flint import arb, arb_mat

from .arithmetic import Array


@lru_cache(maxsize=64)
def _rule(count: int, precision: int) -> tuple[Array, Array]:
    half = [arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
    pairs = half + [(-x, w) for x, w in reversed(half[: count // 2])]
    return np.array([x for x, _ in pairs], object), np.array([w for _, w in pairs], object)


def rule(count: int, a: arb, b: arb) -> tuple[Array, Array]:
    """Nodes and weights on [a, b]."""
    nodes, weights = _rule(count, flint.ctx.prec)
    return (a + b) / 2 + (b - a) / 2 * nodes, (b - a) / 2 * weights


def error_factor(count: int, rho: arb) -> arb:
    """The error on [-1, 1] is at most this times max |f| on the Bernstein ellipse of parameter ρ.

    Trefethen, Approximation Theory and Approximation Practice, Theorem 19.3, where n + 1 is the number of nodes.
    """
    return 64 / (15 * (rho * rho - 1) * rho ** (2 * (count - 1)))


def cheapest_ellipse(rate: float, degree: int, bits: int, gain: int = 2) -> tuple[int, arb]:
    """The fewest nodes, and their ρ, for a polynomial times exponentials of this rate on [-1, 1].

    Each node gains a factor ρ^gain: ρ² in quadrature, ρ in interpolation.
    """

    def nodes(rho: float) -> int:
        size = rate * (rho - 1 / rho) / 2 + degree * math.log(2 * rho)
        return math.ceil((size + bits * math.log(2) + 8) / (gain * math.log(rho))) + 2

    rho = min((1 + 0.02 * 1.2**i for i in range(50)), key=nodes)
    return nodes(rho), arb(rho)


def product(left: Array, right: Array) -> Array:
    """The product of two matrices of balls, in Arb."""
    entries = (arb_mat(left.tolist()) * arb_mat(right.tolist())).entries()
    return np.fromiter(entries, object, len(entries)).reshape(len(left), -1)


def widened(values: Array, errors: Array) -> Array:
    return values + errors * arb(0, 1)
