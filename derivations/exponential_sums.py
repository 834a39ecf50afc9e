"""Sums of exponentials of λ as exact polynomials, in which a determinant is expanded quickly.

The equation has the solutions exp(λ r_j x), for the roots r_j of (-1)^k r^(2k) = 1. Up to the order 8 those roots need
only i and one surd, √2 or √3. With h for half of the interval's length, put w_j = exp(λ r_j h). A condition applied to
a solution is then a polynomial in i, the surd, λ, the w_j and the parameters, with rational coefficients. Only at the
end is the real part of such a polynomial written in SymPy, as `Spirals`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import factorial
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from .coefficients import Coefficient, is_fraction
from .conditions import to_fmpq
from .parametric import MOST_SYMBOLS, lam
from .problem import Pure

Rate = tuple[sp.Expr, sp.Expr]  # the growth g and the frequency w of exp((g + iw)λ)
# Σ exp(gλ) (C cos wλ + S sin wλ) as {(g, w): (C, S)}, with g ≤ 0 ≤ w and C, S Laurent polynomials in λ.
Spirals = dict[Rate, tuple[sp.Expr, sp.Expr]]
LONG_SUM = 12  # from this many rates on, as at order 8, shortening a sum is slow and gains little

_HIGHEST_ORDER = 8
_RING = fmpq_mpoly_ctx.get(
    ("i", "surd", "lam", *(f"w{j}" for j in range(_HIGHEST_ORDER)), *(f"p{j}" for j in range(MOST_SYMBOLS))), "lex"
)
IMAGINARY_UNIT, _SURD, LAMBDA = _RING.gens()[:3]
EXPONENTIALS = _RING.gens()[3 : 3 + _HIGHEST_ORDER]
ZERO = _RING.constant(0)
ONE = _RING.constant(1)


class _Powers(NamedTuple):
    """The exponents of one term of a polynomial."""

    i: int = 0
    surd: int = 0
    lam: int = 0
    exponentials: tuple[int, ...] = (0,) * _HIGHEST_ORDER
    parameters: tuple[int, ...] = (0,) * MOST_SYMBOLS

    @classmethod
    def of(cls, exponents: Sequence[int]) -> _Powers:
        i, surd, power, *rest = map(int, exponents)
        return cls(i, surd, power, tuple(rest[:_HIGHEST_ORDER]), tuple(rest[_HIGHEST_ORDER:]))

    def flat(self) -> tuple[int, ...]:
        return self.i, self.surd, self.lam, *self.exponentials, *self.parameters


class _RealTerm(NamedTuple):
    """A term of a real part, without its exponential: whether it has the sine or the cosine, and its exponents."""

    sine: bool
    lam: int
    surd: int
    parameters: tuple[int, ...]


def _radicand(order: int) -> int:
    """The square of the surd that the roots of this order need."""
    return 2 if order == 8 else 3


def simplified(p: fmpq_mpoly, order: int) -> fmpq_mpoly:
    """With the squares of i and of the surd replaced by their values."""
    return p % (IMAGINARY_UNIT**2 + 1) % (_SURD**2 - _radicand(order))


@cache
def roots(order: int) -> tuple[Rate, ...]:
    """The roots of (-1)^k r^(2k) = 1 as (real, imaginary), clockwise from i; root j + k is minus root j."""
    angles = (sp.pi / 2 - 2 * sp.pi * j / order for j in range(order))
    return tuple((sp.cos(angle), sp.sin(angle)) for angle in angles)


@cache
def root_in_ring(order: int, j: int) -> fmpq_mpoly:
    def convert(value: sp.Expr) -> fmpq_mpoly:
        rational, surd = value.as_coeff_Mul()
        return fmpq(rational.p, rational.q) * (ONE if surd == 1 else _SURD)

    real, imaginary = roots(order)[j]
    return convert(real) + IMAGINARY_UNIT * convert(imaginary)


def coefficient_in_ring(problem: Pure, c: Coefficient) -> fmpq | fmpq_mpoly:
    """A coefficient of a condition: a fraction, or a polynomial in λ and the parameters."""
    if is_fraction(c):
        return to_fmpq(c)
    unused = (0,) * (MOST_SYMBOLS - len(problem.parameters))
    terms = {}
    for (power, *parameters), number in sp.Poly(c, lam, *problem.parameters).terms():
        powers = _Powers(lam=power, parameters=(*parameters, *unused))
        terms[powers.flat()] = fmpq(number.p, number.q)
    return _RING.from_dict(terms)


def _half_length(problem: Pure) -> Fraction:
    return (problem.interval[1] - problem.interval[0]) / 2


@cache
def _rate(order: int, half_length: Fraction, exponentials: tuple[int, ...]) -> tuple[Rate, int]:
    """The growth and the absolute frequency of a product of powers of the w_j, and the sign of that frequency."""
    h = sp.Rational(half_length)
    growth = h * sum(n * real for n, (real, _) in zip(exponentials, roots(order)))
    frequency = h * sum(n * imaginary for n, (_, imaginary) in zip(exponentials, roots(order)))
    sign = int(sp.sign(frequency))
    return (growth, sign * frequency), sign


def _real_part(problem: Pure, p: fmpq_mpoly) -> dict[Rate, dict[_RealTerm, fmpq]]:
    """For each rate, the terms of the real part that do not cancel."""
    table: dict[Rate, dict[_RealTerm, fmpq]] = defaultdict(lambda: defaultdict(fmpq))
    half_length = _half_length(problem)
    for exponents, c in simplified(p, problem.order).terms():
        powers = _Powers.of(exponents)
        rate, sign = _rate(problem.order, half_length, powers.exponentials)
        term = _RealTerm(powers.i == 1, powers.lam, powers.surd, powers.parameters)
        table[rate][term] += -sign * c if term.sine else c  # the real part of i·exp(±iwλ) is ∓sin wλ
    nonzero = {rate: {term: c for term, c in terms.items() if c} for rate, terms in table.items()}
    return {rate: terms for rate, terms in nonzero.items() if terms}


def normalizer(problem: Pure, real: fmpq_mpoly, reference: fmpq_mpoly) -> tuple[fmpq_mpoly, int]:
    """The constant that makes `real` real and the leading coefficient of `reference` 1, and that term's power of λ.

    Conjugation permutes the columns, so a determinant is either real or imaginary. The leading term is one that does
    not decay, has the lowest frequency, and then the highest power of λ.
    """
    unit = ONE if _real_part(problem, real) else IMAGINARY_UNIT
    for turn in (ONE, IMAGINARY_UNIT):
        table = _real_part(problem, turn * unit * reference)
        undamped = [(growth, frequency) for growth, frequency in table if growth == 0]
        if undamped:
            break
    terms = table[min(undamped)]
    leading = max(terms, key=lambda term: (term.lam, not term.sine, term.parameters))
    # Its coefficient is a + b·surd, which the conjugate inverts.
    a = terms.get(leading._replace(surd=0), fmpq())
    b = terms.get(leading._replace(surd=1), fmpq())
    return unit * (a - b * _SURD) / (a * a - _radicand(problem.order) * b * b), leading.lam


def slowest_decay_first(rate: Rate) -> tuple[float, float]:
    """The key by which rates are sorted; equal decays go by rising frequency."""
    growth, frequency = rate
    return -float(growth), float(frequency)


def as_spirals(problem: Pure, p: fmpq_mpoly, degree: int) -> Spirals:
    """The real part of p/λ^degree."""
    surd = sp.sqrt(_radicand(problem.order))

    def written(term: _RealTerm, c: fmpq) -> sp.Expr:
        parameters = map(pow, problem.parameters, term.parameters)
        return sp.Mul(sp.Rational(int(c.p), int(c.q)), surd**term.surd, lam ** (term.lam - degree), *parameters)

    table = _real_part(problem, p)
    spirals = {}
    for rate in sorted(table, key=slowest_decay_first):
        cosine = sp.Add(*(written(term, c) for term, c in table[rate].items() if not term.sine))
        sine = sp.Add(*(written(term, c) for term, c in table[rate].items() if term.sine))
        spirals[rate] = (cosine, sine)
    return spirals


def taylor_coefficient(problem: Pure, p: fmpq_mpoly, n: int) -> fmpq_mpoly:
    """The coefficient of λ^n in the series of p about λ = 0."""
    order = problem.order
    half_length = to_fmpq(_half_length(problem))
    total = ZERO
    for exponents, c in p.terms():
        powers = _Powers.of(exponents)
        missing = n - powers.lam  # this power of λ comes from the series of the exponential
        if missing >= 0:
            rate = half_length * sum(e * root_in_ring(order, j) for j, e in enumerate(powers.exponentials[:order]))
            constant = _RING.from_dict({_Powers(powers.i, powers.surd, parameters=powers.parameters).flat(): c})
            total += constant * simplified(ONE * rate**missing, order) / factorial(missing)
    return simplified(total, order)
