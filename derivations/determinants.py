"""The characteristic determinant and the unnormalized mode, from the boundary-condition matrix.

    u = Σ_j c_j exp(λ r_j x) with (-1)^k r_j^N = 1,    the conditions are M(λ) c = 0,    Δ(λ) = det M(λ),

and c is the vector of cofactors of all rows but one.

Each solution exp(λ r x) is anchored at the end where it is largest. Every entry of the matrix then stays bounded,
and so does everything built from it: no formula ever contains a growing exponential.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import count

import sympy as sp
from flint import fmpq_mpoly

from .coefficients import symbols_in
from .conditions import Condition, free, single, term_count
from .exponential_sums import (
    EXPONENTIALS,
    IMAGINARY_UNIT,
    LAMBDA,
    ONE,
    ZERO,
    Spirals,
    as_spirals,
    coefficient_in_ring,
    normalizer,
    root_in_ring,
    roots,
    simplified,
    taylor_coefficient,
)
from .families import PARITY
from .parametric import lam as lam
from .problem import Pure, wave_span
from .zero_modes import zero_modes

# Places on the interval, in half lengths from its centre.
_LEFT = -1
_CENTRE = 0
_RIGHT = 1

_Column = tuple[tuple[int, int], ...]  # Σ weight · (the solution of root j), as (j, weight)


@dataclass(frozen=True)
class Shape:
    """exp(gλy) (A cos wλy + B sin wλy), with y = x - anchor."""

    growth: sp.Expr
    frequency: sp.Expr
    anchor: sp.Rational


@dataclass(frozen=True)
class Mode:
    """An unnormalized mode, as functions of its λ."""

    amplitudes: tuple[tuple[Spirals, Spirals], ...]  # (A, B) for each shape
    jets: tuple[Spirals, ...]  # the open derivatives at the left end, then at the right one


@dataclass(frozen=True)
class Branch:
    """One family's closed forms. Its roots approach (m + shift)π/span."""

    relation: Spirals
    span: sp.Rational
    shift: sp.Rational
    mode: Mode
    dual: Mode | None  # of the adjoint problem, where that differs


def _anchor(problem: Pure, j: int) -> int:
    """The place at which the solution of root j is 1: the end where it is largest, unless it is a wave."""
    growth, _ = roots(problem.order)[j]
    if growth == 0:
        return _CENTRE if problem.symmetric else _LEFT
    return _RIGHT if growth > 0 else _LEFT


def _shape_roots(order: int) -> list[int]:
    """The numbers of the real roots, and of one root from each conjugate pair."""
    return [j for j, (_, imaginary) in enumerate(roots(order)) if imaginary >= 0]


def shapes(problem: Pure) -> tuple[Shape, ...]:
    """The real solutions that every mode is made of: the wave first, then the boundary layers."""
    a, b = map(sp.Rational, problem.interval)
    return tuple(
        Shape(*roots(problem.order)[j], (a + b + _anchor(problem, j) * (b - a)) / 2)
        for j in _shape_roots(problem.order)
    )


def _columns(problem: Pure, branch: str) -> list[_Column]:
    """The solutions that a mode is a combination of. An even or odd one pairs each root with its negative."""
    k = problem.order // 2
    if branch == "all":
        return [((j, 1),) for j in range(2 * k)]
    return [((j, 1), (j + k, PARITY[branch])) for j in range(k)]


def _imposed(problem: Pure) -> list[tuple[int, Condition]]:
    """The conditions of the matrix, each with its end. By symmetry, an even or odd function needs only one end."""
    left, right = problem.rows
    at_right = [(_RIGHT, condition) for condition in right]
    if problem.symmetric:
        return at_right
    return [(_LEFT, condition) for condition in left] + at_right


def _row(problem: Pure, columns: Sequence[_Column], condition: Condition, side: int) -> list[fmpq_mpoly]:
    """A condition at this end, applied to each column."""
    order = problem.order
    coefficients = [(d, coefficient_in_ring(problem, c)) for d, c in enumerate(condition) if c]

    def entry(j: int) -> fmpq_mpoly:
        factor = sum(c * (LAMBDA * root_in_ring(order, j)) ** d for d, c in coefficients)
        distance = side - _anchor(problem, j)
        if distance > 0:
            return factor * EXPONENTIALS[j] ** distance
        opposite = (j + order // 2) % order  # its exponential is the inverse of that of root j
        return factor * EXPONENTIALS[opposite] ** -distance

    return [simplified(sum((weight * entry(j) for j, weight in column), ZERO), order) for column in columns]


def _cofactors(rows: Sequence[Sequence[fmpq_mpoly]], order: int) -> list[fmpq_mpoly]:
    """The vector that n - 1 rows of length n annihilate, by Laplace expansion with shared minors."""

    @cache
    def minor(columns: tuple[int, ...]) -> fmpq_mpoly:
        if not columns:
            return ONE
        row = rows[len(columns) - 1]
        terms = ((-1) ** p * row[c] * minor(columns[:p] + columns[p + 1 :]) for p, c in enumerate(columns))
        return simplified(sum(terms, ZERO), order)

    size = len(rows) + 1
    return [(-1) ** c * minor(tuple(k for k in range(size) if k != c)) for c in range(size)]


def _dot(row: Sequence[fmpq_mpoly], vector: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return sum((x * y for x, y in zip(row, vector)), ZERO)


def _left_out(problem: Pure, conditions: Sequence[tuple[int, Condition]]) -> int:
    """The position of the condition that the cofactors do not use. Any would be right, but some serve better."""
    ends_with_springs = {side for side, condition in conditions if term_count(condition) > 1}
    middle_of_right_end = len(conditions) - (problem.order // 2 + 1) // 2

    def rank(i: int) -> tuple[int, int, bool, int]:
        side, condition = conditions[i]
        symbols = len(symbols_in(condition)) if problem.parameters else 0
        return (
            -symbols,  # formulas in parameters are shortest without the condition that has the most symbols
            term_count(condition),  # leaving out a single derivative keeps a stiff spring from cancelling in floats
            side in ends_with_springs,  # beside a spring, the cofactors all but vanish at some stiffness
            abs(i - middle_of_right_end),
        )

    return min(range(len(conditions)), key=rank)


def _mode(problem: Pure, branch: str) -> Mode:
    """The solution that meets all conditions but one; the last then holds exactly at the eigenvalues."""
    columns = _columns(problem, branch)
    conditions = _imposed(problem)
    del conditions[_left_out(problem, conditions)]
    vector = _cofactors([_row(problem, columns, condition, side) for side, condition in conditions], problem.order)

    def derivative_at(side: int, d: int) -> fmpq_mpoly:
        return _dot(_row(problem, columns, single(d, d + 1), side), vector)

    right = [derivative_at(_RIGHT, d) for d in free(problem.right)]
    if problem.symmetric:
        left = [PARITY[branch] * (-1) ** d * value for d, value in zip(free(problem.right), right)]
    else:
        left = [derivative_at(_LEFT, d) for d in free(problem.left)]

    weights = {j: weight * c for column, c in zip(columns, vector) for j, weight in column}
    amplitudes = []
    for j in _shape_roots(problem.order):
        _, frequency = roots(problem.order)[j]
        amplitudes.append(2 * weights[j] if frequency else weights[j])  # a conjugate pair gives twice the real part
    scale, degree = normalizer(problem, left[0], amplitudes[0])

    def real_part(p: fmpq_mpoly) -> Spirals:
        return as_spirals(problem, scale * p, degree)

    return Mode(
        amplitudes=tuple((real_part(c), real_part(IMAGINARY_UNIT * c)) for c in amplitudes),
        jets=tuple(map(real_part, left + right)),
    )


def _valuation(problem: Pure, branch: str, determinant: fmpq_mpoly) -> int:
    """The v for which the determinant is λ^v times an entire function of λ^order that is not 0 at 0.

    The Wronskian of the columns gives the first part of v, and each mode with λ = 0 adds the order.
    """
    order = problem.order
    k = order // 2
    wronskian = {"all": k * (order - 1), "even": k * (k - 1), "odd": k * k}[branch]
    if problem.has_symbols:  # λ = 0 may have a Jordan chain, so the series has to tell
        return next(n for n in count(wronskian, order) if taylor_coefficient(problem, determinant, n))
    return wronskian + order * len(zero_modes(problem, branch))


@lru_cache(maxsize=32)
def branch_forms(problem: Pure, branch: str) -> Branch:
    """The determinant, the asymptote of its roots, and the modes of one branch."""
    columns = _columns(problem, branch)
    *rows, last = (_row(problem, columns, condition, side) for side, condition in _imposed(problem))
    determinant = _dot(last, _cofactors(rows, problem.order))
    scale, degree = normalizer(problem, determinant, determinant)
    # The argument principle on a large circle numbers the roots (docs/soundness.md).
    shift = sp.Rational(_valuation(problem, branch, determinant) - degree, problem.order) - sp.S.Half
    return Branch(
        relation=as_spirals(problem, scale * determinant, degree),
        span=sp.Rational(wave_span(problem)),
        shift=shift,
        mode=_mode(problem, branch),
        dual=None if problem.self_adjoint else _mode(problem.adjoint, branch),
    )


def hyperbolic(spirals: Spirals, reference: Spirals, argument: sp.Expr) -> sp.Expr:
    """The sum as a reader would write it: times the factor that turns the exponentials of `reference` into cosh."""
    centre = min(growth for growth, _ in reference) / 2
    groups: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for (growth, frequency), (c, s) in spirals.items():
        rate = (growth - centre) * lam
        exponential = (sp.cosh(rate) + sp.sinh(rate)) / (2 if centre else 1)
        for weight, function in (term.as_coeff_Mul() for term in sp.Add.make_args(exponential)):
            groups[function * sp.cos(frequency * lam)] += weight * c
            groups[function * sp.sin(frequency * lam)] += weight * s
    return sp.Add(*(c * function for function, c in groups.items())).xreplace({lam: argument})


def slope(spirals: Spirals) -> Spirals:
    """The derivative with respect to λ."""
    return {
        (g, w): (sp.expand(g * c + w * s + c.diff(lam)), sp.expand(g * s - w * c + s.diff(lam)))
        for (g, w), (c, s) in spirals.items()
    }
