"""Gauss–Legendre quadrature with a rigorous bound on its error."""

from __future__ import annotations

import math
from functools import lru_cache

import flint
import numpy as np
from flint import arb, arb_mat

from derivations.conditions import to_fmpq

from .arithmetic import FLOATS, Array
from .code import generated
from .modes import Modes, differentiated, nth_derivative
from .precision import largest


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


def bound_near(modes: Modes, derivative: int, distance: arb) -> Array:
    """For each mode, a bound on |ψ^(d)(z)| for all complex z within this distance of the interval.

    Each exponential exp(λr(z - anchor)) is at most 1 on the interval, and |r| = 1.
    """
    sizes = np.abs(differentiated(modes, derivative)).sum(axis=0)
    bounds = np.array([size * (lam * distance).exp() for size, lam in zip(sizes, modes.lam)], object)
    for i, polynomial, factor in modes.polynomials():
        bounds[i] = abs(factor) * polynomial_bound(modes, nth_derivative(polynomial, derivative), distance)
    return bounds


def polynomial_bound(modes: Modes, polynomial: flint.fmpq_poly, distance: arb) -> arb:
    radius = largest([modes.ctx.number(x) for x in modes.problem.interval]) + distance
    return sum((abs(c) * radius**p for p, c in enumerate(polynomial.coeffs())), arb(0))


def mirrored(modes: Modes, polynomial: flint.fmpq_poly) -> flint.fmpq_poly:
    return polynomial(flint.fmpq_poly([to_fmpq(sum(modes.problem.interval)), -1]))


def asymmetry(modes: Modes, derivative: int) -> Array:
    """For each mode of a symmetric problem, a bound on |ψ^(d)(x) ∓ ψ^(d)(mirror of x)|, with its parity's sign.

    In the mirror, a shape is its twin from the other end with the sine negated. A right mode gets a ball around 0.
    """
    kinds, sign = generated(modes.problem).shapes(FLOATS), modes.parity * (-1) ** derivative
    twins = [next(j for j, other in enumerate(kinds) if other[:2] == (-g, w)) for g, w, _ in kinds]
    rows = np.array(differentiated(modes, derivative))
    gaps = np.abs([rows[::2] - rows[::2][twins] * sign, rows[1::2] + rows[1::2][twins] * sign]).sum(axis=(0, 1))
    for i, polynomial, factor in modes.polynomials():
        f = nth_derivative(polynomial, derivative)
        gaps[i] = abs(factor) * polynomial_bound(modes, f - mirrored(modes, f) * int(sign[i]), arb(0))
    return gaps


def product(left: Array, right: Array) -> Array:
    """The product of two matrices of balls, in Arb."""
    entries = (arb_mat(left.tolist()) * arb_mat(right.tolist())).entries()
    return np.fromiter(entries, object, len(entries)).reshape(len(left), -1)


def widened(values: Array, errors: Array) -> Array:
    return values + errors * arb(0, 1)
