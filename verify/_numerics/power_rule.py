"""Quadrature of t^σ F(t) over [0, 1] for an analytic F and Re σ > -1, with a rigorous bound on its error.

The rule integrates t^σ times the polynomial that interpolates F at the n Gauss–Legendre nodes. So it is exact for
degrees below n. If |F| ≤ M on the Bernstein ellipse of parameter ρ, then some polynomial of such a degree lies within
e = 2M/((ρ - 1)ρ^(n-1)) of F (Trefethen, Approximation Theory and Approximation Practice, Theorem 8.2). The error of the
rule is its error for that difference, and so at most e times the sum of ∫|t^σ| dt and of the moduli of the weights.
"""

from __future__ import annotations

from functools import lru_cache

import flint
import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from . import gauss
from .arithmetic import Array
from .precision import working_at

_LOST_BITS_PER_DEGREE = 2  # in balls, the recurrence of Legendre's polynomials widens by up to 1 + √2 in each step


def weights(count: int, exponent: acb) -> Array:
    """For the nodes of `gauss.rule(count, 0, 1)`."""
    moments = [1 / (exponent + 1)]  # ∫ t^σ P_k(2t - 1) dt
    for k in range(1, count):
        moments.append(moments[-1] * (exponent - k + 1) / (exponent + k + 1))
    return np.array((acb_mat([moments]) * _legendre_coefficients(count, flint.ctx.prec)).entries())


def error_factor(rule_weights: Array, exponent: acb, rho: arb) -> arb:
    """The error is at most this times the largest |F| on the Bernstein ellipse of parameter ρ."""
    distance = 2 / ((rho - 1) * rho ** (len(rule_weights) - 1))
    return distance * (1 / (exponent.real + 1) + np.abs(rule_weights).sum())


@lru_cache(maxsize=4)
def _legendre_coefficients(count: int, precision: int) -> acb_mat:
    """The matrix from values at the nodes to the coefficients of their interpolant in the P_k(2t - 1).

    Coefficient k is (k + 1/2) times the integral of the interpolant against P_k, for which Gauss's rule is exact.
    """
    with working_at(precision + _LOST_BITS_PER_DEGREE * count):
        x, gauss_weights = gauss.rule(count, arb(-1), arb(1))
        rows = [gauss_weights, gauss_weights * x]  # P_k times the weights
        for k in range(1, count - 1):
            rows.append(((2 * k + 1) * x * rows[k] - k * rows[k - 1]) / (k + 1))
    return acb_mat(arb_mat([(row * (k + 0.5)).tolist() for k, row in enumerate(rows[:count])]))
