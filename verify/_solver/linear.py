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
    """Row m, column n: ⟨Σ a_d ψ_n^(d), ψ*_m⟩. If the matrix is diagonal, the result is that diagonal, as a vector."""
    order = modes.problem.order
    # ψ^(order) = ±μψ, and the modes are biorthogonal: so derivatives 0 and `order` reach only the diagonal.
    diagonal = coefficients.get(0, 0) + coefficients.get(order, 0) * (-1) ** (order // 2) * modes.mu
    parts = [a * inner(modes, modes.dual, d).T for d, a in coefficients.items() if d not in (0, order)]
    if not parts:
        return diagonal
    matrix = sum(parts[1:], parts[0])
    matrix[np.diag_indices(len(modes))] += diagonal
    return matrix


def in_full(matrix: Array) -> Array:
    """A result of `galerkin_matrix` as a square matrix, even if it is diagonal."""
    return np.diag(matrix) if matrix.ndim == 1 else matrix


def is_symmetric(problem: Pure, derivatives: list[int]) -> bool:
    """Whether ⟨u^(d), v⟩ = ⟨u, v^(d)⟩ for each of these d, and all u and v that meet the conditions.

    For even d the two differ by Σ (-1)^j u^(d-1-j) v^(j) at the ends. That is antisymmetric in u and v, so it is
    enough to try, in exact arithmetic, each pair from a basis of the end values that the conditions allow.
    """
    between = [d for d in derivatives if d not in (0, problem.order)]
    if not problem.self_adjoint or any(d % 2 for d in between):
        return False
    for end in (problem.left, problem.right):
        for u, v in combinations(kernel(end, problem.order), 2):
            for d in between:
                if sum((-1) ** j * u[d - 1 - j] * v[j] for j in range(d) if v[j]):
                    return False
    return True


def ldl(matrix: Array) -> tuple[Array, Array] | None:
    """L and D of a symmetric matrix of balls LDLᵀ; None unless it is certainly definite.

    Only the part of L below the diagonal has a meaning. D comes as a vector.
    """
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
    """The solution for each column of `right`, and the name of the structure that was used."""
    if matrix.ndim == 1:
        if not all(entry != 0 for entry in matrix):
            raise Imprecise(SINGULAR)
        return right / matrix[:, None], "diagonal"
    if ctx is FLOATS:
        return _solve_floats(matrix, right, symmetric)
    return _solve_balls(matrix, right, symmetric)


def _definite(positive: bool) -> str:
    return "symmetric positive definite" if positive else "symmetric negative definite"


def _solve_balls(matrix: Array, right: Array, symmetric: bool) -> tuple[Array, str]:
    factors = ldl(matrix) if symmetric else None
    if factors is not None:
        lower, pivots = factors
        return _substitute(lower, pivots, right), _definite(pivots[0] > 0)
    scale = np.array([1 / size_of(row) for row in matrix])[:, None]  # the rows grow like λ^order
    try:
        x = arb_mat((matrix * scale).tolist()).solve(arb_mat((right * scale).tolist()))
    except ZeroDivisionError:
        raise Imprecise(SINGULAR) from None
    return np.array(x.tolist()), "full"


def _substitute(lower: Array, pivots: Array, right: Array) -> Array:
    """The x with LDLᵀx = right, by forward and back substitution."""
    x = right.copy()
    for i in range(1, len(x)):
        x[i] -= lower[i, :i] @ x[:i]
    x /= pivots[:, None]
    for i in reversed(range(len(x) - 1)):
        x[i] -= lower[i + 1 :, i] @ x[i + 1 :]
    return x


def _solve_floats(matrix: Array, right: Array, symmetric: bool) -> tuple[Array, str]:
    """By Cholesky's method if the matrix or its negative is positive definite, and else by elimination."""
    from scipy.linalg import lapack

    if symmetric:
        sign = np.sign(matrix[-1, -1])
        _, x, failed = lapack.dposv(sign * matrix, sign * right)
        if not failed:
            return x, _definite(sign > 0)
    scale = np.abs(matrix).max(axis=1, keepdims=True) + np.finfo(float).tiny
    *_, x, failed = lapack.dgesv(matrix / scale, right / scale)
    if failed:
        raise Imprecise(SINGULAR)
    return x, "full"
