"""Green's identity for L = (-1)^k d^N/dx^N, N = 2k, which turns every integral of modes into boundary values:

    ⟨Lf, g⟩ - ⟨f, Lg⟩ = B(f, g) = (-1)^k [Σ_j (-1)^j f^(N-1-j) g^(j)] from a to b.

The conditions and the equation give all derivatives of a mode at an end from k open ones. Formulas are polynomials
in those: `ua3` is u'''(a), `vb0` is v(b).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from .conditions import free, kernel
from .determinants import lam
from .families import PARITY
from .problem import Pure

other = sp.Symbol("lambda_m", positive=True)  # the λ of v, where it is not that of u
Jets = Sequence[Sequence[sp.Expr]]  # u, u', u'', ... at the left end and at the right end


class OpenValue(NamedTuple):
    """A derivative of a mode at an end that the conditions leave open."""

    symbol: sp.Symbol
    point: sp.Rational
    derivative: int


def open_values(problem: Pure, letter: str) -> list[OpenValue]:
    """The k open derivatives at the left end, then the k at the right end, of the mode that has this letter."""
    return [
        OpenValue(sp.Symbol(f"{letter}{name}{d}"), sp.Rational(point), d)
        for name, point, end in zip("ab", problem.interval, (problem.left, problem.right))
        for d in free(end)
    ]


def open_symbols(problem: Pure, letter: str) -> list[sp.Symbol]:
    return [value.symbol for value in open_values(problem, letter)]


def with_letter(symbol: sp.Symbol, letter: str) -> sp.Symbol:
    """The same open derivative of another mode: va3 for ua3."""
    return sp.Symbol(letter + symbol.name[1:])


def mode_jets(problem: Pure, letter: str, derivative: int = 0, length: int = 0, root: sp.Symbol = lam) -> Jets:
    """The jets of a derivative of a mode, with order + 1 entries or else `length`, if that is more.

    The conditions give the derivatives below the order, and the equation the rest. `root` is the symbol for its λ.
    """
    order = problem.order
    k = order // 2
    symbols = open_symbols(problem, letter)
    jets = []
    for end, values in ((problem.left, symbols[:k]), (problem.right, symbols[k:])):
        basis = kernel(end, order)
        low = [sum(sp.S(vector[d]).xreplace({lam: root}) * u for vector, u in zip(basis, values)) for d in range(order)]
        orders = range(derivative, derivative + max(order + 1, length))
        jets.append([((-1) ** k * root**order) ** (d // order) * low[d % order] for d in orders])
    return jets


def boundary_form(order: int, f: Jets, g: Jets) -> sp.Expr:
    """⟨Lf, g⟩ - ⟨f, Lg⟩."""
    left, right = (sum((-1) ** j * fx[order - 1 - j] * gx[j] for j in range(order)) for fx, gx in zip(f, g))
    return sp.expand((-1) ** (order // 2) * (right - left))


def weights(f: Jets, test: Pure, root: sp.Symbol = lam) -> list[sp.Expr]:
    """The boundary form of f with a mode v of `test`, as the coefficient of each open derivative of v."""
    form = boundary_form(test.order, f, mode_jets(test, "v", root=root))
    return [form.diff(v) for v in open_symbols(test, "v")]


def dot(weights: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> sp.Expr:
    return sp.Add(*(weight * symbol for weight, symbol in zip(weights, symbols)))


def folded(form: sp.Expr, problem: Pure, family: str, letter: str) -> sp.Expr:
    """The form in the right end's derivatives alone, where parity gives the left end's."""
    if family == "all":
        return form
    values = open_values(problem, letter)
    k = problem.order // 2
    mirrored = {a.symbol: PARITY[family] * (-1) ** a.derivative * b.symbol for a, b in zip(values[:k], values[k:])}
    return form.xreplace(mirrored)
