"""⟨x^p u^(d), v^(j)⟩ as a form in the open derivatives of the modes u and v, by the recurrence of `products`."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp

from derivations.problem import Pure

from .determinants import lam
from .errors import InputError
from .families import PARITY
from .green import folded, mode_jets, open_symbols
from .products import Solution, product, weight


@lru_cache(maxsize=64)
def weighted(problem: Pure, row: str, column: str, d: int, j: int, p: int, other: sp.Symbol) -> tuple[sp.Expr, int]:
    """The form, and the power of μ_u - μ_v that divides it. `lam` is u's λ, `other` is v's; if the same, v is u."""
    order, shared, inverse = problem.order, other == lam, sp.Dummy()
    sign, symbols = (-1) ** (order // 2), [*open_symbols(problem, "u"), *open_symbols(problem, "v")]
    field = sp.QQ.frac_field(*problem.parameters) if problem.parameters else sp.QQ
    ring = field[(inverse, *dict.fromkeys([lam, other]), *symbols)]

    def solution(family: str, letter: str, root: sp.Symbol) -> Solution:
        ends = [
            [folded(f, problem, family, letter) for f in end[:order]] for end in mode_jets(problem, letter, root=root)
        ]
        if not all(f.is_polynomial(root) for end in ends for f in end):
            raise InputError("a weighted integral has no formula where λ multiplies a condition's highest derivative")
        jets = [list(map(ring, end)) for end in ends]
        return Solution(jets, ring(sign * root**order))

    def number(c: Any) -> Any:
        return ring(sp.Rational(str(c)))

    u, v = solution(row, "u", lam), solution(column, "u" if shared else "v", other).derivative(j)
    w = weight(problem, p, PARITY[row] * PARITY[column] * (-1) ** (d + j))
    form = product(problem, w, u, d, v, shared, ring(inverse), number)
    if shared:
        return sp.factor_terms(sp.expand(ring.to_sympy(form).xreplace({inverse: sign / (order * lam**order)}))), 0
    gap, gaps, top = ring(lam**order - other**order), max(form.degree(0), 0), ring.zero
    for k in range(gaps + 1):
        top = top * gap + form.coeff_wrt(0, k) * sign**k
    while gaps and not top % gap:
        top, gaps = top // gap, gaps - 1
    return sp.factor_terms(ring.to_sympy(top)), gaps
