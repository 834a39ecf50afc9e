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
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count
from math import factorial
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from derivations.problem import Pure, wave_span

from .conditions import End, free, single, to_fmpq
from .families import PARITY
from .parametric import MOST_SYMBOLS
from .parametric import lam as lam
from .zero_modes import zero_modes

# Σ exp(gλ) (C cos wλ + S sin wλ) as {(g, w): (C, S)}, with g ≤ 0 ≤ w and C, S Laurent polynomials in λ.
Spirals = dict[tuple[sp.Expr, sp.Expr], tuple[sp.Expr, sp.Expr]]


@dataclass(frozen=True)
class Shape:
    """exp(gλy) (A cos wλy + B sin wλy), with y = x - anchor."""

    growth: sp.Expr
    frequency: sp.Expr
    anchor: sp.Rational


@dataclass(frozen=True)
class Mode:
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


# i is the imaginary unit and r the problem's surd; w_j = exp(λ r_j h), for the roots r_j and the half length h.
# The parameters follow them.
_RING = fmpq_mpoly_ctx.get(("i", "r", "lam", *(f"w{j}" for j in range(8 + MOST_SYMBOLS))), "lex")
_I, _R, _LAM, *_W = _RING.gens()
_Column = tuple[tuple[int, int], ...]  # Σ weight · (the solution of root j), as (j, weight)


def _surd(order: int) -> int:
    return 2 if order == 8 else 3


def _reduce(p: fmpq_mpoly, order: int) -> fmpq_mpoly:
    return p % (_I**2 + 1) % (_R**2 - _surd(order))


@cache
def _roots(order: int) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """The roots of (-1)^k r^(2k) = 1 as (real, imaginary), from i on; root j + k is minus root j."""
    angles = (sp.pi / 2 - 2 * sp.pi * j / order for j in range(order))
    return tuple((sp.cos(angle), sp.sin(angle)) for angle in angles)


def _anchor(problem: Pure, j: int) -> int:
    """-1, 0 or 1 for the left end, the centre or the right end."""
    return int(sp.sign(_roots(problem.order)[j][0])) or (0 if problem.symmetric else -1)


def _shape_roots(order: int) -> list[int]:
    return [j for j, (_, imaginary) in enumerate(_roots(order)) if imaginary >= 0]


def shapes(problem: Pure) -> tuple[Shape, ...]:
    """The real solutions that every mode is made of: the wave first, then the boundary layers."""
    a, b = map(sp.Rational, problem.interval)
    return tuple(
        Shape(*_roots(problem.order)[j], (a + b + _anchor(problem, j) * (b - a)) / 2)
        for j in _shape_roots(problem.order)
    )


@cache
def _root_in_ring(order: int, j: int) -> fmpq_mpoly:
    def convert(value: sp.Expr) -> fmpq_mpoly:
        rational, rest = value.as_coeff_Mul()
        return fmpq(rational.p, rational.q) * (_R if rest != 1 else _RING.constant(1))

    real, imaginary = _roots(order)[j]
    return convert(real) + _I * convert(imaginary)


def _coefficient(problem: Pure, c: Any) -> fmpq | fmpq_mpoly:
    if isinstance(c, Fraction):
        return to_fmpq(c)
    terms = sp.Poly(c, lam, *problem.parameters).terms()
    unused = (0,) * (MOST_SYMBOLS - len(problem.parameters))
    return _RING.from_dict({(0, 0, power, *(0,) * 8, *rest, *unused): fmpq(k.p, k.q) for (power, *rest), k in terms})


def _row(problem: Pure, columns: Sequence[_Column], condition: Sequence[Fraction], side: int) -> list[fmpq_mpoly]:
    order, coefficients = problem.order, [(d, _coefficient(problem, c)) for d, c in enumerate(condition) if c]

    def entry(j: int) -> fmpq_mpoly:
        symbol = sum(c * (_LAM * _root_in_ring(order, j)) ** d for d, c in coefficients)
        distance = side - _anchor(problem, j)
        return symbol * _W[j if distance > 0 else (j + order // 2) % order] ** abs(distance)

    return [_reduce(sum((weight * entry(j) for j, weight in column), 0 * _I), order) for column in columns]


def _cofactors(rows: Sequence[Sequence[fmpq_mpoly]], order: int) -> list[fmpq_mpoly]:
    """The vector that n - 1 rows of length n annihilate, by Laplace expansion with shared minors."""

    @cache
    def minor(columns: tuple[int, ...]) -> fmpq_mpoly:
        if not columns:
            return _RING.constant(1)
        row = rows[len(columns) - 1]
        terms = ((-1) ** p * row[c] * minor(columns[:p] + columns[p + 1 :]) for p, c in enumerate(columns))
        return _reduce(sum(terms, 0 * _I), order)

    size = len(rows) + 1
    return [(-1) ** c * minor(tuple(k for k in range(size) if k != c)) for c in range(size)]


# A real part, before SymPy sees it: {(g, w): {(0 for cos or 1 for sin, powers of λ, r and the parameters): number}}.
_Table = dict[tuple[sp.Expr, sp.Expr], dict[tuple[int, ...], fmpq]]


@cache
def _rate(order: int, half_length: Fraction, powers: tuple[int, ...]) -> tuple[sp.Expr, sp.Expr, int]:
    growth, frequency = (
        sp.Rational(half_length) * sum(n * root[part] for n, root in zip(powers, _roots(order))) for part in (0, 1)
    )
    sign = int(sp.sign(frequency))
    return growth, sign * frequency, sign


def _real_part(problem: Pure, p: fmpq_mpoly) -> _Table:
    table: _Table = defaultdict(lambda: defaultdict(fmpq))
    half_length = (problem.interval[1] - problem.interval[0]) / 2
    for exponents, c in _reduce(p, problem.order).terms():
        imaginary, surd, power, *powers = map(int, exponents)
        growth, frequency, sign = _rate(problem.order, half_length, tuple(powers[:8]))
        table[growth, frequency][imaginary, power, surd, *powers[8:]] += -sign * c if imaginary else c
    return {rate: kept for rate, terms in table.items() if (kept := {key: c for key, c in terms.items() if c})}


def _normalizer(problem: Pure, real: fmpq_mpoly, reference: fmpq_mpoly) -> tuple[fmpq_mpoly, int]:
    """The constant that makes `real` real and the leading coefficient of `reference` 1, and that term's power of λ.

    Conjugation permutes the columns, so a determinant is either real or imaginary.
    """
    unit = _RING.constant(1) if _real_part(problem, real) else _I
    tables = (_real_part(problem, turn * unit * reference) for turn in (1, _I))
    table = next(table for table in tables if any(growth == 0 for growth, _ in table))
    terms = table[min(rate for rate in table if rate[0] == 0)]
    kind, power, _, *rest = max(terms, key=lambda key: (key[1], -key[0], key[3:]))
    a, b = (terms.get((kind, power, surd, *rest), fmpq()) for surd in (0, 1))
    return unit * (a - b * _R) / (a * a - _surd(problem.order) * b * b), power


def _spirals(problem: Pure, p: fmpq_mpoly, degree: int) -> Spirals:
    """The real part of p/λ^degree."""
    surd = sp.sqrt(_surd(problem.order))

    def polynomial(terms: dict[tuple[int, ...], fmpq], wanted: int) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(
                    sp.Rational(int(c.p), int(c.q)),
                    surd**s,
                    lam ** (power - degree),
                    *map(pow, problem.parameters, rest),
                )
                for (kind, power, s, *rest), c in terms.items()
                if kind == wanted
            )
        )

    table = _real_part(problem, p)
    rates = sorted(table, key=lambda rate: (-float(rate[0]), float(rate[1])))
    return {rate: (polynomial(table[rate], 0), polynomial(table[rate], 1)) for rate in rates}


def _dot(row: Sequence[fmpq_mpoly], vector: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return sum((x * y for x, y in zip(row, vector)), 0 * _I)


def _columns(problem: Pure, branch: str) -> list[_Column]:
    k = problem.order // 2
    if branch == "all":
        return [((j, 1),) for j in range(2 * k)]
    return [((j, 1), (j + k, PARITY[branch])) for j in range(k)]


def _sides(problem: Pure) -> list[tuple[int, End]]:
    """The ends to impose: by symmetry, an even or odd function needs only one."""
    return list(zip((-1, 1), problem.rows))[problem.symmetric :]


def _mode(problem: Pure, branch: str) -> Mode:
    """The solution that meets all conditions but one; the last then holds exactly at the eigenvalues."""
    columns = _columns(problem, branch)
    conditions = [(side, condition) for side, end in _sides(problem) for condition in end]
    # Any condition may be the one left out. One that names a single derivative keeps a stiff spring from cancelling
    # in floating point. Beside a spring, the cofactors all but vanish at some stiffness, so an end without one is
    # better. Beyond that, take the middle one at the right end. Formulas in symbols are shortest without the most.
    middle, terms = len(conditions) - (problem.order // 2 + 1) // 2, [sum(map(bool, c)) for _, c in conditions]
    sprung = {side for (side, _), count in zip(conditions, terms) if count > 1}
    held = [len(sp.Tuple(*c).free_symbols) * bool(problem.parameters) for _, c in conditions]
    ranks = [(-held[i], terms[i], side in sprung, abs(i - middle)) for i, (side, _) in enumerate(conditions)]
    del conditions[ranks.index(min(ranks))]
    vector = _cofactors([_row(problem, columns, condition, side) for side, condition in conditions], problem.order)
    opened = {-1: free(problem.left), 1: free(problem.right)}
    jets = [
        _dot(_row(problem, columns, single(d, d + 1), side), vector)
        for side, _ in _sides(problem)
        for d in opened[side]
    ]
    if problem.symmetric:
        jets = [PARITY[branch] * (-1) ** d * value for d, value in zip(free(problem.right), jets)] + jets
    weights = {j: weight * c for column, c in zip(columns, vector) for j, weight in column}
    # A root and its conjugate add up to twice the real part.
    complex_amplitudes = [weights[j] * (2 if _roots(problem.order)[j][1] else 1) for j in _shape_roots(problem.order)]
    scale, degree = _normalizer(problem, jets[0], complex_amplitudes[0])
    return Mode(
        tuple(
            (_spirals(problem, scale * c, degree), _spirals(problem, _I * scale * c, degree))
            for c in complex_amplitudes
        ),
        tuple(_spirals(problem, scale * value, degree) for value in jets),
    )


def _taylor(problem: Pure, p: fmpq_mpoly, n: int) -> fmpq_mpoly:
    """The coefficient of λ^n."""
    order, total = problem.order, 0 * _I
    half_length = to_fmpq((problem.interval[1] - problem.interval[0]) / 2)
    for (i, r, power, *powers), c in p.terms():
        if (rest := n - int(power)) >= 0:
            rate = half_length * sum(e * _root_in_ring(order, j) for j, e in enumerate(powers[:order]))
            term = _RING.from_dict({(i, r, *(0,) * 9, *powers[8:]): c})
            total += term * _reduce(_RING.constant(1) * rate**rest, order) / factorial(rest)
    return _reduce(total, order)


@lru_cache(maxsize=32)
def branch_forms(problem: Pure, branch: str) -> Branch:
    order, columns = problem.order, _columns(problem, branch)
    *rows, last = (_row(problem, columns, condition, side) for side, end in _sides(problem) for condition in end)
    determinant = _dot(last, _cofactors(rows, order))
    scale, degree = _normalizer(problem, determinant, determinant)
    # The determinant is λ^valuation times an entire function of λ^order: the Wronskian of the columns gives the
    # first part of the valuation, the eigenvalue 0 the rest. The argument principle on a large circle then numbers
    # the roots (docs/soundness.md).
    k = order // 2
    valuation = {"all": k * (order - 1), "even": k * (k - 1), "odd": k * k}[branch]
    if problem.has_symbols:
        valuation = next(n for n in count(valuation, order) if _taylor(problem, determinant, n))
    else:
        valuation += order * len(zero_modes(problem, branch))
    return Branch(
        relation=_spirals(problem, scale * determinant, degree),
        span=sp.Rational(wave_span(problem)),
        shift=sp.Rational(valuation - degree, order) - sp.S.Half,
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
