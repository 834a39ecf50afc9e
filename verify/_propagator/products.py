"""Inner products of piecewise functions. Those of the polynomials are exact, and the errors only widen the result."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat

from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._numerics.arithmetic import Array, power, spread
from .cell import END, Approximation, norm
from .piecewise import Patch, Shape, Solution


def solution_products(rows: Sequence[Solution], columns: Sequence[Solution]) -> Array:
    """∫ f conj(g) dx, summed over the unknowns, for f in the rows and g in the columns."""
    return sum(products(f, g) for f, g in zip(zip(*rows), zip(*columns)))


def products(rows: Sequence[Shape], columns: Sequence[Shape], d: int = 0, j: int = 0, p: int = 0) -> Array:
    """∫ x^p f^(d) conj(g^(j)) dx for f in the rows and g in the columns, which all have the same cells.

    An integral that may diverge at a singular end is NaN.
    """
    total = np.full((len(rows), len(columns)), acb(0))
    for row_patches, column_patches in zip(zip(*rows), zip(*columns)):
        patch = row_patches[0]
        # Where x vanishes at t = 0, its power joins the exponents, and may be what makes the integral converge.
        vanishing = p if patch.origin.is_zero() else 0
        weight = power(acb_poly([patch.origin, patch.scale * END]), p).right_shift(vanishing)
        g_by_exponent = _summands(column_patches, j)
        for f_exponent, summands in _summands(row_patches, d).items():
            f = [(polynomial * weight, error * norm(weight)) for polynomial, error in summands]
            for g_exponent, g in g_by_exponent.items():
                exponent = value(f_exponent) + value(g_exponent).conjugate()
                total += _unit_products(f, g, exponent + vanishing) * (abs(patch.scale) * acb(END) ** (exponent + 1))
    return total


def _summands(patches: Sequence[Patch], d: int) -> dict[Node, list[Approximation]]:
    """By exponent, the series in derivative d of each function. Their variable s = t/END runs from 0 to 1."""
    t = acb_poly([0, END])
    derivatives = [patch.derivative(d) for patch in patches]
    exponents = dict.fromkeys(exponent for summands in derivatives for exponent in summands)
    absent = (acb_poly(), arb(0))
    return {
        exponent: [
            (summands[exponent].polynomial(t), summands[exponent].error) if exponent in summands else absent
            for summands in derivatives
        ]
        for exponent in exponents
    }


def _unit_products(f: Sequence[Approximation], g: Sequence[Approximation], exponent: acb) -> Array:
    """∫ s^exponent f conj(g) ds from 0 to 1, for each f and each g."""
    if not exponent.real > -1:
        return np.full((len(f), len(g)), acb(arb.nan()))
    left, f_size, f_error = _stacked(f)
    right, g_size, g_error = _stacked(g)
    of_polynomials = left * _moments(left.ncols(), right.ncols(), exponent) * right.conjugate().transpose()
    errors = np.outer(f_error, g_size + g_error) + np.outer(f_size, g_error)
    return np.array(of_polynomials.tolist()) + errors * spread(1 / (exponent.real + 1))


def _moments(rows: int, columns: int, exponent: acb) -> acb_mat:
    """The matrix of ∫ s^exponent s^m s^n ds = 1/(exponent + m + n + 1)."""
    if exponent.is_zero():
        return acb_mat(arb_mat.hilbert(rows, columns))
    by_sum = [1 / (exponent + total + 1) for total in range(rows + columns)]
    return acb_mat([by_sum[m : m + columns] for m in range(rows)])


def _stacked(functions: Sequence[Approximation]) -> tuple[acb_mat, Array, Array]:
    """A matrix with a row of coefficients for each polynomial, a bound on each polynomial, and each error."""
    polynomials = [polynomial for polynomial, _ in functions]
    length = max(1, *(p.length() for p in polynomials))
    coefficients = acb_mat([p.coeffs() + [0] * (length - p.length()) for p in polynomials])
    sizes = np.array([norm(p) for p in polynomials])
    errors = np.array([error for _, error in functions])
    return coefficients, sizes, errors
