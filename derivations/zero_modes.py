"""The modes with λ = 0: u^(N) = 0 leaves the polynomials of degree below N, and the conditions a subspace of them.

Gram–Schmidt makes its basis orthogonal, and the inverse of ⟨u_i, v_j⟩ gives the adjoint partners. All of it is exact.
With symbols in the conditions, the modes are those that exist whatever the parameters are.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product

from flint import fmpq, fmpq_mat, fmpq_poly

from .coefficients import Coefficient, at_eigenvalue_zero, in_lowest_terms
from .conditions import to_fmpq
from .errors import InputError
from .families import PARITY
from .polynomial_solutions import Constraint, Polynomial, Term, polynomial_solutions
from .problem import Pure, centre


@dataclass(frozen=True)
class ZeroMode:
    """The mode is shape/√norm, and its biorthogonal partner is dual·√norm."""

    shape: fmpq_poly
    dual: fmpq_poly
    norm: fmpq
    parity: int


def jet(polynomial: fmpq_poly, x: fmpq, order: int) -> list[fmpq]:
    """The value and the derivatives below this order at x."""
    values = []
    for _ in range(order):
        values.append(polynomial(x))
        polynomial = polynomial.derivative()
    return values


def integral(problem: Pure, polynomial: fmpq_poly) -> fmpq:
    """The integral over the problem's interval."""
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


def inner_product(problem: Pure, f: Polynomial, g: Polynomial) -> Coefficient:
    """The integral of f·g over the problem's interval."""
    a, b = problem.interval
    total = 0
    for (i, f_i), (j, g_j) in product(enumerate(f), enumerate(g)):
        if f_i and g_j:
            power = i + j + 1
            total += f_i * g_j * (b**power - a**power) / power
    return in_lowest_terms(total)


def _null_space(problem: Pure, branch: str) -> list[Polynomial]:
    """A basis, by rising degree, of the polynomials of this branch that meet the conditions at λ = 0."""
    constraints = []
    for point, end in zip(problem.interval, problem.rows):
        for condition in end:
            terms = [Term(at_eigenvalue_zero(c), d) for d, c in enumerate(condition) if c]
            constraints.append(Constraint(terms, point))
    # At the centre, the odd derivatives of an even function vanish, and the even ones of an odd function.
    for d in range(problem.order):
        if PARITY[branch] == -((-1) ** d):
            constraints.append(Constraint([Term(1, d)], centre(problem)))
    return [polynomial for (polynomial,) in polynomial_solutions(constraints, problem.order - 1)]


def _first_nonzero_derivative(f: Polynomial, x: Fraction) -> Coefficient:
    derivatives = (sum(f[p] * math.perm(p, d) * x ** (p - d) for p in range(d, len(f))) for d in range(len(f)))
    return next(value for value in map(in_lowest_terms, derivatives) if value)


def orthogonal_shapes(problem: Pure, branch: str) -> list[Polynomial]:
    """An orthogonal basis of the null space, by rising degree.

    The first derivative that does not vanish at the left end is 1, which gives each the sign of every other mode.
    """
    shapes: list[Polynomial] = []
    for shape in _null_space(problem, branch):
        for earlier in shapes:
            share = inner_product(problem, shape, earlier) / inner_product(problem, earlier, earlier)
            shape = tuple(in_lowest_terms(c - share * e) for c, e in zip(shape, earlier))
        start = _first_nonzero_derivative(shape, problem.interval[0])
        shapes.append(tuple(in_lowest_terms(c / start) for c in shape))
    return shapes


def _in_flint(f: Polynomial) -> fmpq_poly:
    """A polynomial of fractions, scaled by a positive number so that its leading coefficient is ±1."""
    polynomial = fmpq_poly([to_fmpq(c) for c in f])
    return polynomial / abs(polynomial.leading_coefficient())


@cache
def zero_modes(problem: Pure, branch: str) -> tuple[ZeroMode, ...]:
    """The orthogonal modes with λ = 0 of a problem without symbols, with their partners. A Jordan block is refused."""
    shapes = [_in_flint(shape) for shape in orthogonal_shapes(problem, branch)]
    if not shapes:
        return ()
    adjoint = shapes if problem.self_adjoint else [_in_flint(v) for v in _null_space(problem.adjoint, branch)]
    pairing = fmpq_mat([[integral(problem, shape * v) for v in adjoint] for shape in shapes])
    if pairing.det() == 0:
        raise InputError(
            f"in {problem.name}, λ = 0 is a repeated eigenvalue with too few eigenfunctions (a Jordan block), "
            "so the modes do not form a basis"
        )
    duals = [sum((c * v for c, v in zip(row, adjoint)), fmpq_poly()) for row in pairing.inv().transpose().tolist()]
    return tuple(ZeroMode(p, q, integral(problem, p * p), PARITY[branch]) for p, q in zip(shapes, duals))
