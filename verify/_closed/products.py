"""The handbook's integrals ⟨x^p ψ_n^(d), ψ_m^(j)⟩ in closed form.

derivations/products.py reduces each to values at the two ends by Green's identity, with one formula for two different
eigenvalues and one for equal ones. Here they are evaluated for whole arrays of modes. Two modes with λ = 0 are
polynomials, and are integrated exactly.
"""

from __future__ import annotations

from itertools import product as pairs

import numpy as np
from flint import fmpq_poly

from derivations.products import Solution, product, weight
from derivations.zero_modes import integral

from .._numerics.arithmetic import Array
from .modes import ModeArrays, nth_derivative

MOST_FLOAT_POWER = 4  # the recurrence loses about p!/|λ_n - λ_m|^p on the unit interval


def products(rows: ModeArrays, columns: ModeArrays, d: int, j: int, p: int) -> Array:
    """The matrix of ⟨x^p ψ_n^(d), ψ_m^(j)⟩. Both sets come from one list of modes; the columns may be its duals."""
    matrix = rows.ctx.zeros(len(rows), len(columns))
    for row_parity, column_parity in pairs(set(rows.parity.tolist()), set(columns.parity.tolist())):
        # Only the part of x^p that has the parity of the other two factors adds to the integral.
        w = weight(rows.problem, p, row_parity * column_parity * (-1) ** (d + j))
        if w:
            n = rows.parity == row_parity
            m = columns.parity == column_parity
            matrix[np.ix_(n, m)] = _block(rows[n], columns[m], d, j, w)
    return matrix


def _solution(modes: ModeArrays, shape: tuple[int, ...]) -> Solution:
    """The modes by their derivatives at both ends, each an array of this shape: a column, a row or a plain list."""
    order = modes.problem.order
    zeros = modes.ctx.zeros(len(modes))  # adding these makes an array of a value that is a plain 0
    values = [(zeros + value).reshape(shape) for value in modes.routine("ends")(modes.ctx, modes.jets)]
    cycle = (-1) ** (order // 2) * modes.mu.reshape(shape)  # u^(N) = cycle·u
    return Solution([values[:order], values[order:]], cycle)


def _block(rows: ModeArrays, columns: ModeArrays, d: int, j: int, w: fmpq_poly) -> Array:
    """The matrix of ∫ w ψ_n^(d) ψ_m^(j) dx for a polynomial w."""
    ctx = rows.ctx
    problem = rows.problem
    same = rows.index[:, None] == columns.index

    # Different eigenvalues. Where they are equal, any divisor will do, as those entries are replaced below.
    u = _solution(rows, (-1, 1))
    v = _solution(columns, (1, -1)).derivative(j)
    gaps = u.cycle - v.cycle
    gaps[same] = ctx.convert(1)
    gaps[np.ix_(rows.index < 1, columns.index < 1)] = ctx.convert(1)
    matrix = product(problem, w, u, d, v, False, 1 / gaps, ctx.number)

    # One positive eigenvalue.
    n, m = np.nonzero(same & (columns.index > 0))
    u = _solution(rows[n], (-1,))
    v = _solution(columns[m], (-1,)).derivative(j)
    matrix[n, m] = product(problem, w, u, d, v, True, 1 / (problem.order * u.cycle), ctx.number)

    # Both eigenvalues 0.
    for (row, f, f_factor), (column, g, g_factor) in pairs(rows.polynomials(), columns.polynomials()):
        exact = integral(problem, w * nth_derivative(f, d) * nth_derivative(g, j))
        matrix[row, column] = ctx.convert(exact) * f_factor * g_factor
    return matrix
