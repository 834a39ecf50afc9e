"""The step at a regular singular end: the solutions t^s (1 + u_1 t + ...) of Frobenius, with a bound on their tails.

With the end at t = 0, the equation reads Σ b_d(t, z) t^d u^(d) = 0, where the b_d are analytic and b_N(0) = 1. Their
values at t = 0 are free of z, and turn t^r into Q(r) t^r, where Q is the monic polynomial whose roots are the
exponents. So the recurrence divides by Q(s + m).

Suppose that the first M coefficients are known, and write v_m = Q(s + m) u_m for the later ones. In the sum of the
moduli, the recurrence then says that ‖v‖ ≤ residual + K‖v‖, with

    K = Σ_d ‖b_d - b_d(0)‖ · max over m ≥ M of |(s + m)(s + m - 1)...(s + m - d + 1) / Q(s + m)|.

As M grows, K falls to ‖b_N - 1‖. Once it is below 1, the series converges for |t| ≤ 1, and its tail is bounded.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import flint
from flint import acb, acb_mat, acb_poly, arb

from ..._formulas.symbolic import value
from ..._formulas.tree import Node, number
from ..._numerics.arithmetic import power
from ..._problem.layout import SingularEnd
from .cell import Approximation, Cell, expansion, norm
from .links import links_of
from .local import LocalTerm
from .recurrence import Recurrence
from .step import Solutions, Step

# These steer the work only: the error bound holds wherever the series stop.
_TERMS_PER_BIT = 2
_TERMS_PER_RATE = 4
_MOST_DOUBLINGS = 4  # of the number of terms
_GOOD_CONTRACTION = 0.9
_ERROR_SLACK = 2**32  # an error of so many rounding errors is small enough


def varying_terms(end: SingularEnd, origin: arb, scale: arb, length: int = 1) -> list[LocalTerm]:
    """The parts of b_d - b_d(0) for each power of z. What their polynomials leave out starts at t^length or later."""
    order = len(end.exponents)
    expansions = [expansion(term.coefficient, origin, scale, length + end.zero_order) for term in end.equation]
    leading, _ = expansions[-1]
    terms = []
    for term, (polynomial, remainder) in zip(end.equation, expansions):
        # The coefficient is t^shift · b_d. Its lower Taylor coefficients are balls around an exact 0.
        shift = end.zero_order - order + term.derivative
        varying = polynomial.right_shift(shift + 1).left_shift(1) if shift >= 0 else polynomial.left_shift(-shift)
        factor = scale ** (order - term.derivative) / leading[end.zero_order]
        taylor = varying * factor
        rest = remainder * abs(factor)
        terms.append(LocalTerm(0, 0, term.derivative, term.power, taylor, rest, (norm(taylor) + rest).upper()))
    return terms


def frobenius_step(end: SingularEnd, cell: Cell, z: acb_poly, is_forced: bool = False) -> Step:
    """The kept solutions on the cell at a singular end, for all values z(w) at once; then that of the right side."""
    origin, scale = cell.frame()
    exponents = [value(exponent) for exponent in end.exponents]
    spread_of_exponents = float(abs(exponents[-1] - end.forcing.exponent)) if end.forcing else 0
    widest_gap = max(max(resonances, default=spread_of_exponents) for resonances in end.resonances)
    length = _TERMS_PER_BIT * flint.ctx.prec + math.ceil(_TERMS_PER_RATE * cell.rate + widest_gap)
    enough = _ERROR_SLACK * arb(2) ** -flint.ctx.prec
    for _ in range(_MOST_DOUBLINGS):
        terms = varying_terms(end, origin, scale, length)
        groups = [_solution(terms, exponents, *kept, z, length) for kept in zip(end.kept, end.resonances)]
        if is_forced:
            groups.append(_driven(end, terms, exponents, cell, z, length))
        if all(group.errors[0][0] < enough for group in groups):
            break
        length *= 2
    return Step((len(exponents),), scale, groups, is_forced)


def _driven(
    end: SingularEnd, terms: Sequence[LocalTerm], exponents: Sequence[acb], cell: Cell, z: acb_poly, length: int
) -> Solutions:
    """The solution that the right side drives."""
    if not end.forcing:
        return Solutions([acb_mat(1, 1)], [[arb(0)]], [arb(0)], exact_terms=length)
    source, zero_order, exponent, resonances = end.forcing
    origin, scale = cell.frame()
    leading, _ = expansion(end.equation[-1].coefficient, origin, scale, end.zero_order + 1)
    polynomial, remainder = expansion(source, origin, scale, length + zero_order)
    factor = scale ** len(exponents) / leading[end.zero_order]
    taylor = polynomial.right_shift(zero_order) * factor
    height = (norm(taylor) + remainder * abs(factor)).upper()
    right_side = (taylor * (1 / height), remainder * abs(factor) / height)
    return replace(_solution(terms, exponents, number(exponent), resonances, z, length, right_side), factors=[height])


def _solution(
    terms: Sequence[LocalTerm],
    exponents: Sequence[acb],
    exponent: Node,
    resonances: frozenset[int],
    z: acb_poly,
    length: int,
    right_side: Approximation | None = None,
) -> Solutions:
    """The solution that starts as t^exponent, or that which t^exponent times a right side drives.

    It gets at most `length` terms, as only so many of each b_d are known.
    """
    s = value(exponent)
    recurrence = Recurrence(
        links=links_of(terms, lambda _: 0, z),
        divisor=lambda _, m: None if m in resonances else indicial(s + m, exponents),
        series=[[] if right_side else [acb_poly([1])]],
        z=z,
        exponent=s,
        forcing=right_side[:1] if right_side else (),
    )
    (series,) = recurrence.series

    def contraction() -> arb:
        return _contraction(terms, exponents, s, norm(z), len(series))

    residual = recurrence.converge(length - 1, lambda: contraction() < _GOOD_CONTRACTION)
    residual += _from_remainders(terms, recurrence) + (right_side[1] if right_side else 0)
    margin = 1 - contraction()
    error = (residual / margin).upper() if margin > 0 else arb.pos_inf()  # |Q| ≥ 1, so the u_m are below the v_m
    return Solutions(recurrence.tables(), [[error]], [arb(1)], exponent, exact_terms=len(series))


def indicial(r: acb, exponents: Sequence[acb]) -> acb:
    """Q(r), the monic polynomial with these roots."""
    return math.prod((r - exponent for exponent in exponents), start=acb(1))


def _contraction(terms: Sequence[LocalTerm], exponents: Sequence[acb], s: acb, reach: arb, known: int) -> arb:
    """The K of the module's docstring for M = `known`; infinite unless |Q(s + m)| ≥ 1 from there on.

    Each factor of Q is at least m - lag, and each factor that a derivative brings is at most m + lead. Their quotients
    fall as m rises, so the maximum is at m = M.
    """
    lead = abs(s) + len(exponents)
    lags = [(other - s).real.max(0) for other in exponents]
    if not all(known - lag >= 1 for lag in lags):
        return arb.pos_inf()
    least = math.prod(known - lag for lag in lags)
    sizes = (term.size * power(reach, term.power) * (known + lead) ** term.derivative for term in terms)
    return sum(sizes, arb(0)) / least


def _from_remainders(terms: Sequence[LocalTerm], recurrence: Recurrence) -> arb:
    """What the remainders of the b_d add to the residual of the computed series."""
    inexact = [term for term in terms if not term.remainder.is_zero()]
    if not inexact:
        return arb(0)
    (series,) = recurrence.series
    size = sum(map(norm, series), arb(0))
    reach = norm(recurrence.z)
    last = len(series)
    return size * sum(
        term.remainder * power(reach, term.power) * recurrence.derivative_bound(last, term.derivative)
        for term in inexact
    )
