"""The integrals β = ⟨u'', v⟩, γ = ⟨u'''', v⟩ and χ = ⟨x^p, v⟩ of modes u and v, in their boundary values.

A derivative of u solves the same equation as u, and L lowers a power of x. So Green's identity gives

    (μ_u - μ_v) ⟨u^(d), v⟩ = B(u^(d), v),    μ_v ⟨f, v⟩ = ⟨Lf, v⟩ - B(f, v),

and the second is repeated until L has used up the power.
"""

from __future__ import annotations

import sympy as sp

from .determinants import lam
from .green import dot, folded, mode_jets, open_symbols, other, weights
from .normalization import diagonal
from .problem import Pure

x = sp.Symbol("x", real=True)


def off_diagonal(problem: Pure, test: Pure, derivative: int) -> list[sp.Expr]:
    """(μ_u - μ_v)⟨u^(d), v⟩, as the coefficient of each open derivative of the mode v of `test`."""
    return weights(mode_jets(problem, "u", derivative), test, other)


def between(problem: Pure, row: str, column: str, derivative: int) -> sp.Expr:
    """(μ_u - μ_v)⟨u^(d), v⟩, for u of the family `row` and v of `column`. λ is that of u."""
    form = dot(off_diagonal(problem, problem, derivative), open_symbols(problem, "v"))
    return sp.factor_terms(sp.expand(folded(folded(form, problem, row, "u"), problem, column, "v")))


def boundary_terms(problem: Pure, family: str) -> sp.Expr:
    """The b of ⟨u, v⟩ + b = 0, for modes u and v of the problem and of its adjoint with different eigenvalues.

    The adjoint conditions make B(u, v) vanish for μ_u = μ_v, so that difference divides it.
    """
    test = problem.adjoint
    form = dot(off_diagonal(problem, test, 0), open_symbols(test, "v"))
    form = folded(folded(form, problem, family, "u"), test, family, "v")
    terms = sp.collect(sp.expand(form), open_symbols(problem, "u"), evaluate=False)
    return sp.Add(*(sp.factor(c / (other**problem.order - lam**problem.order)) * u for u, c in terms.items()))


def with_itself(problem: Pure, family: str, derivative: int) -> sp.Expr:
    """⟨u^(d), u⟩."""
    return sp.factor_terms(folded(diagonal(problem, problem, derivative), problem, family, "u"))


def against_one(problem: Pure, family: str, derivative: int) -> sp.Expr:
    """⟨u^(d), 1⟩ for d > 0."""
    left, right = mode_jets(problem, "u", derivative - 1)
    return folded(right[0] - left[0], problem, family, "u")


def chi(problem: Pure, family: str, power: int) -> sp.Expr:
    """⟨x^p, v⟩."""
    order = problem.order
    symbols = open_symbols(problem, "v")
    f = sp.Poly(x**power, x)
    form = sp.S.Zero
    for step in range(1, power // order + 2):
        jets = [[f.diff((x, d)).eval(sp.Rational(end)) for d in range(order)] for end in problem.interval]
        form -= dot(weights(jets, problem), symbols) / lam ** (order * step)
        f = (-1) ** (order // 2) * f.diff((x, order))
    return sp.collect(sp.expand(folded(form, problem, family, "v")), symbols)
