"""An engine's integrals against Gauss–Legendre quadrature, which uses nothing of the modes but values and bounds.

Closed forms integrate by Green's identity, and the propagator multiplies out the coefficients of its polynomials.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from .._numerics.arithmetic import Array, spread
from .._verdicts import Check, certify
from .end_grid import may_diverge
from .grid import MOST_POWER
from .quadrature import AnyGrid, integrate, tail, with_tails
from .selection import Selection, nothing_to_check
from .weights import PowerOfX

POWERS = range(MOST_POWER + 1)


class Product(NamedTuple):
    """The matrix ⟨x^p ψ_n^(d), ψ_m^(j)⟩."""

    d: int
    j: int = 0
    p: int = 0

    def text(self, symbol: str) -> str:
        """The product in a summary, where the symbol stands for ψ."""
        weight = {0: "", 1: "x "}.get(self.p, f"x^{self.p} ")
        test_derivative = f"^({self.j})" if self.j else ""
        return f"⟨{weight}{symbol}_n^({self.d}), {symbol}_m{test_derivative}⟩"


@dataclass(frozen=True)
class Integrals:
    """Integrals against one set of test functions ψ_m: the modes, or their adjoint ones."""

    products: dict[Product, Array]
    moments: Array  # ⟨x^p, ψ_m⟩ with a row for each power, or None if no power was asked for


def by_quadrature(selection: Selection, products: Sequence[Product], powers: Sequence[int] = ()) -> list[Integrals]:
    """Against the modes, and then against the adjoint ones if there are such."""
    test_derivatives = {0} | {product.j for product in products}
    derivatives = test_derivatives | {product.d for product in products}

    def shares(grid: AnyGrid) -> list[Array]:
        own = grid.modes(selection, sorted(derivatives))
        adjoint = [grid.modes(dual, sorted(test_derivatives)) for dual in selection.with_adjoint[1:]]
        monomials = grid.formulas([PowerOfX(p) for p in powers]) if powers else None
        found = []
        for test in [own, *adjoint]:
            found += [grid.inner(own[d], test[j], PowerOfX(p) if p else None) for d, j, p in products]
            if monomials is not None:
                found.append(grid.inner(monomials, test[0]))
        return found

    def whole(totals: Iterator[Array]) -> Integrals:
        """The next totals, with what lies beyond the stretches."""
        matrices = {case: with_tails(next(totals), selection, case.d, case.j, PowerOfX(case.p)) for case in products}
        moments = next(totals) if powers else None
        if powers and selection.uncut:
            moments = moments + np.array([tail(selection, 0, PowerOfX(p)) for p in powers]) * spread(arb(1))
        return Integrals(matrices, moments)

    totals = iter(integrate(selection, shares))
    return [whole(totals) for _ in selection.with_adjoint]


def checks(
    selection: Selection,
    digits: int,
    products: Mapping[str, Sequence[Product]],
    chi_id: str | None = None,
    symbol: str = "ψ",
) -> list[Check]:
    """A check for each id in `products`, and one of χ = ⟨x^p, ψ_m⟩ if it has an id; then the same against ψ*_m.

    A product that diverges at a singular end is left out, and the first summary says so.
    """
    if not len(selection):
        return nothing_to_check("expansions")
    divergent = [
        case
        for group in products.values()
        for case in group
        if may_diverge(selection, case.d, case.j, PowerOfX(case.p))
    ]
    remaining = {id: [case for case in group if case not in divergent] for id, group in products.items()}
    first, *others = _checks(selection, digits, {id: group for id, group in remaining.items() if group}, chi_id, symbol)
    if divergent:
        listed = ", ".join(case.text(symbol) for case in divergent)
        first = replace(first, summary=f"{first.summary}; left out as divergent at a singular end: {listed}")
    return [first, *others]


def _checks(
    selection: Selection, digits: int, products: Mapping[str, Sequence[Product]], chi_id: str | None, symbol: str
) -> list[Check]:
    cases = [case for group in products.values() for case in group]
    highest = max((max(case.d, case.j) for case in cases), default=0)
    sizes = selection.sizes(highest)

    def against(test: Selection, true: Integrals) -> Iterator[Check]:
        is_adjoint = test is not selection
        test_sizes = test.sizes(highest) if is_adjoint else sizes
        comparison = _Comparison(selection, is_adjoint, sizes, test_sizes, true, digits, symbol)
        for id, group in products.items():
            yield comparison.products(id, group)
        if chi_id:
            yield comparison.moments(chi_id)

    own, *adjoint = map(against, selection.with_adjoint, by_quadrature(selection, cases, POWERS if chi_id else ()))
    return [*own, *(replace(check, id=f"adjoint-{check.id}") for found in adjoint for check in found)]


@dataclass(frozen=True)
class _Comparison:
    """The engine's integrals against one set of test functions, beside those by quadrature."""

    selection: Selection
    is_adjoint: bool
    sizes: list[Array]  # of each derivative of the modes
    test_sizes: list[Array]
    true: Integrals
    digits: int
    symbol: str  # ψ, or the name of an unknown of a system

    @property
    def _test_symbol(self) -> str:
        return f"{self.symbol}*_m" if self.is_adjoint else f"{self.symbol}_m"

    def products(self, id: str, cases: Sequence[Product]) -> Check:
        selection = self.selection
        entries = np.ix_(selection.rows, selection.rows)
        claimed = [selection.modes.inner(*case, adjoint=self.is_adjoint)[entries] for case in cases]
        true = [self.true.products[case] for case in cases]
        scales = [
            np.outer(self.sizes[d] * selection.length * selection.farthest**p, self.test_sizes[j]) for d, j, p in cases
        ]
        is_plain = list(cases) == [Product(cases[0].d)]
        if is_plain:
            summary = f"every ⟨{self.symbol}_n^({cases[0].d}), {self._test_symbol}⟩ of {selection} matches quadrature"
        else:
            listed = ", ".join(str(tuple(case)) for case in cases)
            summary = (
                f"every ⟨x^p {self.symbol}_n^(d), {self._test_symbol}^(j)⟩ of {selection} matches quadrature, "
                f"for (d, j, p) = {listed}"
            )

        def where(case: int, n: int, m: int) -> dict[str, Any]:
            return selection.pair(n, m) if is_plain else cases[case]._asdict() | selection.pair(n, m)

        return certify(id, summary, claimed, true, scales, self.digits, where)

    def moments(self, id: str) -> Check:
        selection = self.selection
        test = selection.modes.dual if self.is_adjoint else selection.modes
        claimed = [test.chi(p)[selection.rows] for p in POWERS]
        scales = [[selection.farthest**p * selection.length.sqrt()] for p in POWERS]
        summary = f"every ⟨x^p, {self._test_symbol}⟩ for p ≤ {MOST_POWER} and {selection} matches quadrature"
        return certify(
            id, summary, claimed, self.true.moments, scales, self.digits, lambda p, m: {"p": p} | selection.name(m)
        )
