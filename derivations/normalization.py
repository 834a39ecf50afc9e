"""The norm of a mode, and any other integral of two solutions that share their eigenvalue μ = λ^N.

Green's identity says nothing there: it gives 0 = 0. But w = (x - x0) v' solves (L - μ) w = N μ v, whatever x0 is. So

    ⟨u, v⟩ = -B(u, w) / (N μ),    and the normalized mode is u/√⟨u, u⟩.
"""

from __future__ import annotations

import sympy as sp

from .determinants import lam
from .green import boundary_form, folded, mode_jets, open_symbols
from .problem import Pure


def diagonal(problem: Pure, test: Pure, derivative: int) -> sp.Expr:
    """⟨u^(d), v⟩ where u and v share λ."""
    order = problem.order
    u, v = mode_jets(problem, "u", derivative), mode_jets(test, "v")
    if test == problem and derivative % 2:
        # Then u^(d) u is itself a derivative. This form vanishes identically where the conditions make it 0.
        left, right = (
            sum((-1) ** j * jet[derivative - 1 - j] * jet[j] for j in range(derivative))
            for jet in mode_jets(problem, "u", 0, derivative)
        )
        return sp.expand((right - left) / 2)
    ends = [sp.Rational(x) for x in problem.interval]
    forms = []
    for origin in ends:
        w = [[(x - origin) * jet[j + 1] + j * jet[j] for j in range(order)] for x, jet in zip(ends, v)]
        form = boundary_form(order, u, w)
        if test == problem:
            form = form.xreplace(dict(zip(open_symbols(test, "v"), open_symbols(problem, "u"))))
        forms.append(form)
    return sp.factor_terms(-min(forms, key=sp.count_ops) / order) / lam**order


def squared_norm(problem: Pure, family: str) -> sp.Expr:
    return sp.expand(folded(diagonal(problem, problem, 0), problem, family, "u"))
