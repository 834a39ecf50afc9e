"""Gauss–Legendre quadrature with a rigorous bound on its error.

The Bernstein ellipse of parameter ρ has its foci at the ends of the interval, and half axes that add up to ρ times half
its width. If f is analytic inside that ellipse, each further node divides the rule's error by about ρ².
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import flint
import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from .arithmetic import Array, to_ball

_ELLIPSES = [1 + 0.02 * 1.2**j for j in range(50)]  # the values of ρ that `cheapest_ellipse` tries, up to about 150
_LOG_CONSTANT = 8  # the logarithm of an allowance for the constant factors in an error bound
_SPARE_NODES = 2


@dataclass(frozen=True)
class Ellipse:
    """The Bernstein ellipse around [low, high]. For ρ = 1 it is that interval itself."""

    low: Fraction
    high: Fraction
    rho: arb

    @property
    def centre(self) -> arb:
        return to_ball((self.low + self.high) / 2)

    @property
    def half_width(self) -> arb:
        """That of the interval."""
        return to_ball((self.high - self.low) / 2)

    @property
    def reach(self) -> arb:
        """The minor half axis. No point of the ellipse is further from the interval."""
        return self.half_width * (self.rho - 1 / self.rho) / 2

    @property
    def box(self) -> acb:
        """A complex ball that holds the ellipse."""
        major = self.half_width * (self.rho + 1 / self.rho) / 2
        return acb(self.centre + major * arb(0, 1), self.reach * arb(0, 1))


@lru_cache(maxsize=64)
def _rule(count: int, precision: int) -> tuple[Array, Array]:
    """Nodes and weights on [-1, 1]. The negative nodes mirror the positive ones."""
    right = [arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
    left = [(-node, weight) for node, weight in reversed(right[: count // 2])]
    nodes, weights = zip(*right, *left)
    return np.array(nodes, object), np.array(weights, object)


def rule(count: int, a: arb, b: arb) -> tuple[Array, Array]:
    """Nodes and weights on [a, b], from right to left."""
    nodes, weights = _rule(count, flint.ctx.prec)
    return (a + b) / 2 + (b - a) / 2 * nodes, (b - a) / 2 * weights


def error_factor(count: int, rho: arb) -> arb:
    """The error on [-1, 1] is at most this times max |f| on the Bernstein ellipse of parameter ρ.

    Trefethen, Approximation Theory and Approximation Practice, Theorem 19.3, where n + 1 is the number of nodes.
    """
    return 64 / (15 * (rho * rho - 1) * rho ** (2 * (count - 1)))


def nodes_needed(size: arb, rho: arb, bits: int) -> float:
    """The number of nodes at which the error falls to 2^-bits, for an f of this size on the ellipse."""
    with_one_node = size * error_factor(1, rho) * arb(2) ** bits
    further = with_one_node.log() / (2 * rho.log())
    return 1 + float(further) if further.is_finite() else math.inf


def cheapest_ellipse(rate: float, degree: int, bits: int, gain: int = 2) -> tuple[int, arb]:
    """The fewest nodes, and their ρ, for a polynomial times exponentials of this rate on [-1, 1].

    Each node gains a factor ρ^gain: ρ² in quadrature, ρ in interpolation.
    """

    def nodes(rho: float) -> int:
        log_size = rate * (rho - 1 / rho) / 2 + degree * math.log(2 * rho)
        return math.ceil((log_size + bits * math.log(2) + _LOG_CONSTANT) / (gain * math.log(rho))) + _SPARE_NODES

    rho = min(_ELLIPSES, key=nodes)
    return nodes(rho), arb(rho)


def product(left: Array, right: Array) -> Array:
    """The product of two matrices of real balls, in Arb."""
    return _as_array(arb_mat(left.tolist()) * arb_mat(right.tolist()))


def dot_products(left: Array, right: Array, is_complex: bool) -> Array:
    """The matrix Σ_k left[n, k]·conj(right[m, k])."""
    if not is_complex:
        return product(left, right.T)
    return _as_array(acb_mat(left.tolist()) * acb_mat(right.T.tolist()).conjugate())


def _as_array(matrix: arb_mat | acb_mat) -> Array:
    entries = matrix.entries()
    return np.fromiter(entries, object, len(entries)).reshape(matrix.nrows(), -1)


def widened(values: Array, errors: Array) -> Array:
    """Real balls whose radii have grown by the errors."""
    return values + errors * arb(0, 1)
