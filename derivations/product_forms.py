"""⟨x^p u^(d), v^(j)⟩ as a form in the open derivatives of the modes u and v, by the recurrence of `products`."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp

from .determinants import lam
from .errors import InputError
from .families import PARITY
from .green import folded, mode_jets, open_symbols
from .problem import Pure
from .products import Solution, product, weight


@lru_cache(maxsize=64)
def weighted(problem: Pure, row: str, column: str, d: int, j: int, p: int, other: sp.Symbol) -> tuple[sp.Expr, int]:
    """⟨x^p u^(d), v^(j)⟩ for u of the family `row` and v of `column`: a form, and the power of μ_u - μ_v below it.

    The λ of u is `lam`, and that of v is `other`. If those are the same symbol, v is u.
    """
    order = problem.order
    sign = (-1) ** (order // 2)
    shared = other == lam
    inverse = sp.Dummy()  # what the recurrence divides by; as a symbol, it keeps everything polynomial
    roots = [lam] if shared else [lam, other]
    field = sp.QQ.frac_field(*problem.parameters) if problem.parameters else sp.QQ
    ring = field[(inverse, *roots, *open_symbols(problem, "u"), *open_symbols(problem, "v"))]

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

    u = solution(row, "u", lam)
    v = solution(column, "u" if shared else "v", other).derivative(j)
    w = weight(problem, p, PARITY[row] * PARITY[column] * (-1) ** (d + j))
    form = product(problem, w, u, d, v, shared, ring(inverse), number)
    if shared:
        return sp.factor_terms(sp.expand(ring.to_sympy(form).xreplace({inverse: sign / (order * lam**order)}))), 0

    # The form is a polynomial in inverse = sign/gap. Put it over one power of the gap, and cancel what can be.
    gap = ring(lam**order - other**order)
    gaps = max(form.degree(ring(inverse)), 0)
    numerator = ring.zero
    for k in range(gaps + 1):
        numerator = numerator * gap + form.coeff_wrt(ring(inverse), k) * sign**k
    while gaps and numerator % gap == 0:
        numerator //= gap
        gaps -= 1
    return sp.factor_terms(ring.to_sympy(numerator)), gaps
