"""The closed forms as straight-line routines, ready for any language.

Each exp(gλ) (cos wλ, sin wλ) is computed once, with g ≤ 0, and every result is a polynomial in those and λ^±1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from . import green, integrals, normalization
from .determinants import Mode
from .exponential_sums import Spirals, slowest_decay_first
from .problem import Pure


@dataclass(frozen=True)
class Routine:
    """`results` in terms of λ, of `inputs`, and of (c, s) = exp(gλ) (cos wλ, sin wλ) for each (c, s, g, w)."""

    results: Sequence[sp.Expr]
    spirals: Sequence[tuple[sp.Symbol, sp.Symbol, sp.Expr, sp.Expr]] = ()
    inputs: Sequence[tuple[str, Sequence[sp.Symbol]]] = ()


def of_lambda(sums: Sequence[Spirals]) -> Routine:
    """Several sums that share their transcendental calls."""
    rates = sorted({rate for spirals in sums for rate in spirals}, key=slowest_decay_first)
    names = {rate: (sp.Symbol(f"c{i}"), sp.Symbol(f"s{i}")) for i, rate in enumerate(rates)}
    results = [
        sp.Add(*(c * names[rate][0] + s * names[rate][1] for rate, (c, s) in spirals.items())) for spirals in sums
    ]
    return Routine(results, [(*names[rate], *rate) for rate in rates])


def mode(forms: Mode) -> Routine:
    """A, B for each shape in turn, then the open derivatives."""
    return of_lambda([*(part for pair in forms.amplitudes for part in pair), *forms.jets])


def ends(problem: Pure) -> Routine:
    """The whole jet at the left end, then at the right one."""
    jets = [value for jet in green.mode_jets(problem, "u") for value in jet[:-1]]
    return Routine(jets, inputs=[("u", green.open_symbols(problem, "u"))])


def boundary(test: Pure) -> Routine:
    """B(f, v) for the jets of any f, as the coefficient of each open derivative of v."""
    jets = [sp.symbols(f"f{x}:{test.order}") for x in "ab"]
    return Routine(green.weights(jets, test), inputs=[("f", [*jets[0], *jets[1]])])


def off_diagonal(problem: Pure, test: Pure, derivative: int) -> Routine:
    """(μ_u - μ_v)⟨u^(d), v⟩, as the coefficient of each open derivative of v."""
    return Routine(integrals.off_diagonal(problem, test, derivative), inputs=[("u", green.open_symbols(problem, "u"))])


def diagonal(problem: Pure, test: Pure, derivative: int) -> Routine:
    """⟨u^(d), v⟩ where u and v share λ."""
    inputs = [("u", green.open_symbols(problem, "u")), ("v", green.open_symbols(test, "v"))]
    return Routine([normalization.diagonal(problem, test, derivative)], inputs=inputs)
