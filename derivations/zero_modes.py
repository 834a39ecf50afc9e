"""The modes with λ = 0: u^(N) = 0 leaves the polynomials of degree below N, and the conditions a subspace of them.

Gram–Schmidt makes its basis orthogonal, and the inverse of ⟨u_i, v_j⟩ gives the adjoint partners. All of it is exact.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from flint import fmpq, fmpq_mat, fmpq_poly

from derivations.problem import Pure, centre

from .conditions import kernel, reduced, to_fmpq, to_fraction
from .errors import InputError
from .families import PARITY


@dataclass(frozen=True)
class ZeroMode:
    """The mode is shape/√norm, and its biorthogonal partner is dual·√norm."""

    shape: fmpq_poly
    dual: fmpq_poly
    norm: fmpq
    parity: int


def jet(polynomial: fmpq_poly, x: fmpq, order: int) -> list[fmpq]:
    values = []
    for _ in range(order):
        values.append(polynomial(x))
        polynomial = polynomial.derivative()
    return values


def integral(problem: Pure, polynomial: fmpq_poly) -> fmpq:
    primitive = polynomial.integral()
    return primitive(to_fmpq(problem.interval[1])) - primitive(to_fmpq(problem.interval[0]))


def condition_values(problem: Pure, polynomial: fmpq_poly) -> list[fmpq]:
    """What each condition as it was stated, left ones first, makes of the polynomial."""
    jets = [jet(polynomial, to_fmpq(x), problem.order) for x in problem.interval]
    return [
        sum((to_fmpq(c) * value for c, value in zip(condition, values) if c), fmpq())
        for values, end in zip(jets, problem.stated)
        for condition in end
    ]


def _null_space(problem: Pure, branch: str) -> list[fmpq_poly]:
    centred = fmpq_poly([-to_fmpq(centre(problem)), 1])
    powers = [centred**p for p in range(problem.order) if PARITY[branch] in (0, (-1) ** p)]
    columns = [[to_fraction(value) for value in condition_values(problem, power)] for power in powers]
    # Reversed, so that the open positions are the high powers and the basis comes by rising degree.
    vectors = kernel(reduced([row[::-1] for row in zip(*columns)]), len(powers))
    return [sum((to_fmpq(c) * p for c, p in zip(vector, powers[::-1])), fmpq_poly()) for vector in vectors[::-1]]


@cache
def zero_modes(problem: Pure, branch: str) -> tuple[ZeroMode, ...]:
    """An orthogonal basis of the null space by rising degree, signed like every other mode."""
    shapes: list[fmpq_poly] = []
    for shape in _null_space(problem, branch):
        for earlier in shapes:
            shape -= earlier * integral(problem, shape * earlier) / integral(problem, earlier * earlier)
        lowest = next(value for value in jet(shape, to_fmpq(problem.interval[0]), problem.order) if value)
        shapes.append(shape if lowest > 0 else -shape)
    if not shapes:
        return ()
    adjoint = shapes if problem.self_adjoint else _null_space(problem.adjoint, branch)
    pairing = fmpq_mat([[integral(problem, shape * v) for v in adjoint] for shape in shapes])
    if pairing.det() == 0:
        raise InputError(
            f"in {problem.name}, λ = 0 is a repeated eigenvalue with too few eigenfunctions (a Jordan block), "
            "so the modes do not form a basis"
        )
    duals = [sum((c * v for c, v in zip(row, adjoint)), fmpq_poly()) for row in pairing.inv().transpose().tolist()]
    return tuple(ZeroMode(p, q, integral(problem, p * p), PARITY[branch]) for p, q in zip(shapes, duals))
