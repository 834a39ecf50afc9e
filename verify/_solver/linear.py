"""The Galerkin matrix, and its solution by whatever structure it has."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
from flint import arb_mat

from derivations.conditions import kernel
from derivations.problem import Pure

from .._closed.integrals import inner
from .._closed.modes import ModeArrays
from .._numerics.arithmetic import FLOATS, Arithmetic, Array
from .._numerics.precision import Imprecise, size_of

SINGULAR = "the Galerkin system is singular: the equation has no unique solution in these modes"


def galerkin_matrix(modes: ModeArrays, coefficients: Mapping[int, Any]) -> Array:
    """Row m, column n: ⟨Σ a_d ψ_n^(d), ψ*_m⟩. Only its diagonal, if that is all there is."""
    order = modes.problem.order
    diagonal = coefficients.get(0, 0) + coefficients.get(order, 0) * (-1) ** (order // 2) * modes.mu
    parts = [a * inner(modes, modes.dual, d).T for d, a in coefficients.items() if d % order]
    if not parts:
        return diagonal
    matrix = sum(parts[1:], parts[0])
    matrix[np.diag_indices(len(modes))] += diagonal
    return matrix


def is_symmetric(problem: Pure, derivatives: list[int]) -> bool:
    """Exactly whether each ⟨u^(d), v⟩ = ⟨u, v^(d)⟩ under the conditions: no boundary term may survive."""
    lower = [d for d in derivatives if d % problem.order]
    if not problem.self_adjoint or any(d % 2 for d in lower):
        return False
    pairs = [pair for end in (problem.left, problem.right) for pair in combinations(kernel(end, problem.order), 2)]
    return not any(sum((-1) ** j * u[d - 1 - j] * v[j] for j in range(d) if v[j]) for d in lower for u, v in pairs)


def ldl(matrix: Array) -> tuple[Array, Array] | None:
    """The factors of a symmetric matrix of balls, L below the diagonal and D, if it is certainly definite."""
    lower = matrix.copy()
    pivots = lower.diagonal().copy()
    for j in range(len(matrix)):
        column = matrix[j:, j] - lower[j:, :j] @ (lower[j, :j] * pivots[:j])
        pivots[j] = column[0]
        if not pivots[j] * pivots[0] > 0:
            return None
        lower[j:, j] = column / column[0]
    return lower, pivots


def solve_system(matrix: Array, right: Array, ctx: Arithmetic, symmetric: bool) -> tuple[Array, str]:
    """The solution for each column of `right`, and the structure that was used."""
    if matrix.ndim == 1:
        if not all(entry != 0 for entry in matrix):
            raise Imprecise(SINGULAR)
        return right / matrix[:, None], "diagonal"
    if ctx is FLOATS:
        return _solve_floats(matrix, right, symmetric)
    if symmetric and (factors := ldl(matrix)):
        (lower, pivots), x = factors, right.copy()
        for i in range(1, len(x)):
            x[i] -= lower[i, :i] @ x[:i]
        x /= pivots[:, None]
        for i in reversed(range(len(x) - 1)):
            x[i] -= lower[i + 1 :, i] @ x[i + 1 :]
        return x, f"symmetric {'positive' if pivots[0] > 0 else 'negative'} definite"
    scale = np.array([1 / size_of(row) for row in matrix])[:, None]
    try:
        return np.array(arb_mat((matrix * scale).tolist()).solve(arb_mat((right * scale).tolist())).tolist()), "full"
    except ZeroDivisionError:
        raise Imprecise(SINGULAR) from None


def _solve_floats(matrix: Array, right: Array, symmetric: bool) -> tuple[Array, str]:
    from scipy.linalg import lapack

    sign = np.sign(matrix[-1, -1])
    if symmetric:
        _, x, failed = lapack.dposv(sign * matrix, sign * right)
        if not failed:
            return x, f"symmetric {'positive' if sign > 0 else 'negative'} definite"
    scale = np.abs(matrix).max(axis=1, keepdims=True) + np.finfo(float).tiny
    *_, x, failed = lapack.dgesv(matrix / scale, right / scale)
    if failed:
        raise Imprecise(SINGULAR)
    return x, "full"
