"""Integrals as boundary values, by Green's identity for L = (-1)^k d^(2k)/dx^(2k).

Formulas here are polynomials in the open derivatives of a mode at the two ends: `ua3` is u'''(a), `vb0` is v(b).
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ._conditions import free, kernel
from ._determinants import lam
from ._problem import Pure

Jets = Sequence[Sequence[sp.Expr]]  # u, u', u'', ... at the left end and at the right end


def open_symbols(problem: Pure, letter: str) -> list[sp.Symbol]:
    return [sp.Symbol(f"{letter}{x}{d}") for x, end in zip("ab", (problem.left, problem.right)) for d in free(end)]


def mode_jets(problem: Pure, letter: str, derivative: int = 0, length: int = 0) -> Jets:
    """The jets of a derivative of a mode, up to the order or further. The conditions and the equation fill them."""
    order, k = problem.order, problem.order // 2
    symbols = open_symbols(problem, letter)
    jets = []
    for end, values in ((problem.left, symbols[:k]), (problem.right, symbols[k:])):
        basis = kernel(end, order)
        low = [sum(sp.Rational(vector[d]) * u for vector, u in zip(basis, values)) for d in range(order)]
        orders = range(derivative, derivative + max(order + 1, length))
        jets.append([((-1) ** k * lam**order) ** (d // order) * low[d % order] for d in orders])
    return jets


def boundary_form(order: int, f: Jets, g: Jets) -> sp.Expr:
    """⟨Lf, g⟩ - ⟨f, Lg⟩."""
    left, right = (sum((-1) ** j * fx[order - 1 - j] * gx[j] for j in range(order)) for fx, gx in zip(f, g))
    return sp.expand((-1) ** (order // 2) * (right - left))


def weights(f: Jets, test: Pure) -> list[sp.Expr]:
    """The boundary form of f with a mode v of `test`, as the coefficient of each open derivative of v."""
    form = boundary_form(test.order, f, mode_jets(test, "v"))
    return [form.coeff(v) for v in open_symbols(test, "v")]


def off_diagonal(problem: Pure, test: Pure, derivative: int) -> list[sp.Expr]:
    """The weights of (μ_u - μ_v)⟨u^(d), v⟩: the derivative solves the same equation as u."""
    return weights(mode_jets(problem, "u", derivative), test)


def diagonal(problem: Pure, test: Pure, derivative: int) -> sp.Expr:
    """⟨u^(d), v⟩ where u and v share λ. With w = (x - x0) v', (L - μ) w = order·μ·v, whatever x0 is."""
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
