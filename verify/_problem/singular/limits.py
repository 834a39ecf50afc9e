"""Whether conditions at a singular end, taken as limits, select just the solutions that are kept.

Applied to a solution, a condition gives a series in t^r log^k t. Its limit is 0 exactly if it has no term with
Re r ≤ 0. Each such term is one linear equation for the weights of the N basic solutions.

A condition such as x^(3/2) u' = 0 or u/r = 0 is first written as t^σ times one with analytic coefficients. A further
factor that is analytic and not 0 at the end does not change whether the limit is 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import sympy as sp

from derivations.errors import InputError

from ..._formulas.symbolic import differentiate, times
from ..._formulas.tree import Node
from ..terms import Form, Forms, Term
from .clearing import cleared
from .exponents import first_terms, whole_gap
from .series import LOG, LocalEquation, R, Taylor, Z, applied, ball, falling, is_analytic, is_zero

_FEW_POWERS = 8  # of a solution that is not kept; the first that a condition gives almost always rules it out


class _Limit(NamedTuple):
    """The condition that t^exponent times a sum of terms with analytic coefficients tends to 0."""

    exponent: Any
    terms: list[tuple[Term, Taylor]]


class _Solution(NamedTuple):
    """The basic solution that starts as t^exponent log^logarithms t."""

    exponent: Any
    logarithms: int
    is_kept: bool


def selects(
    conditions: Forms,
    local: LocalEquation,
    exponents: Sequence[Any],
    kept: Sequence[Any],
    point: Node,
    inwards: int,
    place: str,
) -> bool:
    """Whether it is proved for all z that each kept solution meets the conditions, and that no other solution does."""
    # A repeated exponent has one solution for each power of the logarithm below its multiplicity.
    basis = []
    for j, exponent in enumerate(exponents):
        logarithms = exponents[:j].count(exponent)
        basis.append(_Solution(exponent, logarithms, logarithms == 0 and exponent in kept))
    rows = []
    for condition in conditions:
        limit = _as_limit(condition, point, inwards)
        if limit is None:
            return False
        rows += _equations(limit, local, basis, place)
    if not all(is_zero(entry) for row in rows for entry, each in zip(row, basis) if each.is_kept):
        return False
    others = [[sp.expand(entry) for entry, each in zip(row, basis) if not each.is_kept] for row in rows]
    return _certain_rank(others) == len(basis) - len(kept)


def _as_limit(condition: Form, point: Node, inwards: int) -> _Limit | None:
    """The condition with a power of t taken out, if its coefficients are then analytic."""
    analytic, _ = cleared(condition)
    # The last coefficient c solves c y' - c' y = 0. If the end is regular for that equation, with the exponent σ, then
    # c is t^σ times a function that is analytic and not 0.
    last = condition[-1].coefficient
    own_equation, _ = cleared((Term(0, 0, times(-1, differentiate(last))), Term(1, 0, last)))
    if not is_analytic((*analytic, *own_equation), point):
        return None
    own = LocalEquation(own_equation, point, inwards)
    if not own.is_regular:
        return None
    exponent = -own.polynomial(0).subs(R, 0)
    terms = [(term, Taylor(term, point, inwards)) for term in analytic]
    _, new_last = terms[-1]
    zero_order = new_last.zero_order()
    return None if is_zero(new_last[zero_order]) else _Limit(exponent - zero_order, terms)


def _equations(limit: _Limit, local: LocalEquation, basis: Sequence[_Solution], place: str) -> list[list[Any]]:
    """For each t^r log^k t that does not tend to 0, its coefficient when the condition is applied to each solution.

    A coefficient that was not computed is a symbol of its own.
    """
    rows: dict[tuple[Any, int, int], list[Any]] = defaultdict(lambda: [sp.S.Zero] * len(basis))
    cut_off = []
    for column, solution in enumerate(basis):
        # Exponents that are an integer apart give the same powers, which we count from the lowest of them.
        gaps = ((other.exponent, whole_gap(other.exponent, solution.exponent)) for other in basis)
        lowest, gap = next((exponent, gap) for exponent, gap in gaps if gap is not None)
        last_offset = _last_offset(solution.exponent + limit.exponent)
        if last_offset > _FEW_POWERS and not solution.is_kept:
            last_offset = _FEW_POWERS
            cut_off.append((column, lowest, gap + last_offset))
        series = first_terms(local, solution.exponent, solution.logarithms, last_offset + local.order, place)
        for (term, taylor), (n, p), j in product(limit.terms, enumerate(series), range(len(series))):
            offset = n + j - term.derivative
            if offset <= last_offset and p != 0 and taylor[j] != 0:
                share = taylor[j] * Z**term.power * applied(falling(term.derivative), solution.exponent + n, p)
                for (k,), coefficient in sp.Poly(share, LOG).terms():
                    rows[lowest, gap + offset, k][column] += coefficient
    for (column, lowest, last_known), ((start, offset, _), row) in product(cut_off, rows.items()):
        if start == lowest and offset > last_known:
            row[column] = sp.Dummy()
    return list(rows.values())


def _last_offset(exponent: Any) -> int:
    """The greatest n for which t^(exponent + n) does not tend to 0."""
    nearest = round(float(ball(exponent).real))
    excess = sp.expand(exponent - nearest)
    if ball(excess).real > 0:
        return -nearest - 1
    if ball(excess).real < 0 or is_zero(sp.re(excess)):
        return -nearest
    raise InputError("an exponent of a singular end is too close to a whole number to be told from it")


def _certain_rank(rows: list[list[Any]]) -> int:
    """A lower bound of the rank for all values of the symbols: Gauss's elimination, on constants shown not to be 0."""
    for row in rows:
        for column, pivot in enumerate(row):
            if pivot.is_number and not ball(pivot).contains(0):
                others = (other for other in rows if other is not row)
                reduced = [[sp.expand(a * pivot - b * other[column]) for a, b in zip(other, row)] for other in others]
                return 1 + _certain_rank(reduced)
    return 0
