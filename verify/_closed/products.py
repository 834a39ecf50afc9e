"""The handbook's integrals ⟨x^p ψ_n^(d), ψ_m^(j)⟩ in closed form."""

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
    """Both sets come from one list of modes; the columns may be its duals."""
    matrix = rows.ctx.zeros(len(rows), len(columns))
    for a, b in pairs(set(rows.parity.tolist()), set(columns.parity.tolist())):
        if w := weight(rows.problem, p, a * b * (-1) ** (d + j)):
            n, m = rows.parity == a, columns.parity == b
            matrix[np.ix_(n, m)] = _block(rows[n], columns[m], d, j, w)
    return matrix


def _solution(modes: ModeArrays, shape: tuple[int, ...]) -> Solution:
    ctx, order = modes.ctx, modes.problem.order
    values = [(ctx.zeros(len(modes)) + value).reshape(shape) for value in modes.routine("ends")(ctx, modes.jets)]
    return Solution([values[:order], values[order:]], (-1) ** (order // 2) * modes.mu.reshape(shape))


def _block(rows: ModeArrays, columns: ModeArrays, d: int, j: int, w: fmpq_poly) -> Array:
    ctx, problem = rows.ctx, rows.problem
    u, v = _solution(rows, (-1, 1)), _solution(columns, (1, -1)).derivative(j)
    gaps, same = u.cycle - v.cycle, rows.index[:, None] == columns.index
    gaps[same] = gaps[np.ix_(rows.index < 1, columns.index < 1)] = ctx.convert(1)  # these are filled in below
    matrix = product(problem, w, u, d, v, False, 1 / gaps, ctx.number)
    n, m = np.nonzero(same & (columns.index > 0))
    u, v = _solution(rows[n], (-1,)), _solution(columns[m], (-1,)).derivative(j)
    matrix[n, m] = product(problem, w, u, d, v, True, 1 / (problem.order * u.cycle), ctx.number)
    for (row, f, f_factor), (column, g, g_factor) in pairs(rows.polynomials(), columns.polynomials()):
        exact = integral(problem, w * nth_derivative(f, d) * nth_derivative(g, j))
        matrix[row, column] = ctx.convert(exact) * f_factor * g_factor
    return matrix
