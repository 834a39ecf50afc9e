"""Inner products of piecewise functions. Those of the polynomials are exact, and the errors only widen the result."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._numerics.arithmetic import Array, power, spread
from .cell import END, Approximation, norm, trimmed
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
        weight = power(acb_poly([patch.origin, patch.scale]), p).right_shift(vanishing)
        g_by_exponent = _summands(column_patches, j)
        for f_exponent, summands in _summands(row_patches, d).items():
            f = [(polynomial * weight, error * norm(weight)) for polynomial, error in summands]
            for g_exponent, g in g_by_exponent.items():
                exponent = value(f_exponent) + value(g_exponent).conjugate()
                total += _cell_products(f, g, exponent + vanishing) * abs(patch.scale)
    return total


def _summands(patches: Sequence[Patch], d: int) -> dict[Node, list[Approximation]]:
    """By exponent, the series in derivative d of each function."""
    derivatives = [patch.derivative(d) for patch in patches]
    exponents = dict.fromkeys(exponent for summands in derivatives for exponent in summands)
    absent = (acb_poly(), arb(0))
    return {
        exponent: [
            trimmed(summands[exponent].polynomial, summands[exponent].error) if exponent in summands else absent
            for summands in derivatives
        ]
        for exponent in exponents
    }


def _cell_products(f: Sequence[Approximation], g: Sequence[Approximation], exponent: acb) -> Array:
    """∫ t^exponent f conj(g) dt from 0 to END, for each f and each g."""
    if not exponent.real > -1:
        return np.full((len(f), len(g)), acb(arb.nan()))
    length = max(1, *(polynomial.length() for polynomial, _ in g))
    longest = max(1, *(polynomial.length() for polynomial, _ in f))
    of_powers = _integrals_of_powers(exponent, longest + length)
    moments = acb_mat([_moments(polynomial, of_powers, length) for polynomial, _ in f])
    coefficients = acb_mat([_padded(polynomial, length) for polynomial, _ in g])
    of_polynomials = moments * coefficients.conjugate().transpose()
    f_size, f_error = _sizes_and_errors(f)
    g_size, g_error = _sizes_and_errors(g)
    errors = np.outer(f_error, g_size + g_error) + np.outer(f_size, g_error)
    return np.array(of_polynomials.tolist()) + errors * spread(1 / (exponent.real + 1))


def _integrals_of_powers(exponent: acb, count: int) -> acb_poly:
    """Coefficient k is ∫ t^(exponent + k) dt from 0 to END."""
    at_end = acb(END) ** exponent
    integrals = []
    for k in range(count):
        at_end *= END
        integrals.append(at_end / (exponent + k + 1))
    return acb_poly(integrals)


def _moments(f: acb_poly, of_powers: acb_poly, count: int) -> list[acb]:
    """The first sums Σ_m f[m]·of_powers[m + n]. One product of polynomials gives them all, with f reversed."""
    backwards = acb_poly(f.coeffs()[::-1])
    return _padded((backwards * of_powers).right_shift(max(0, f.degree())), count)


def _padded(p: acb_poly, length: int) -> list[acb]:
    """So many coefficients."""
    return [p[n] for n in range(length)]


def _sizes_and_errors(functions: Sequence[Approximation]) -> tuple[Array, Array]:
    """A bound on each polynomial, and each error."""
    return np.array([norm(polynomial) for polynomial, _ in functions]), np.array([error for _, error in functions])
