"""Integration by parts of Σ conj(v_i)·(equation i), where v is a test function with one part for each unknown.

One step turns c u^(b) conj(v^(a)) into -u^(b-1) (c conj(v^(a)))', and leaves c u^(b-1) conj(v^(a)) at the upper limit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..._formulas.evaluate import polynomial
from ..._formulas.symbolic import differentiate, times
from ..._formulas.tree import Node, symbols
from ..terms import Forms
from .linear import gathered


class Slot(NamedTuple):
    """One derivative of one unknown."""

    unknown: int
    derivative: int

    def shifted(self, by: int) -> Slot:
        return Slot(self.unknown, self.derivative + by)


class Product(NamedTuple):
    """z^power, times the conjugate of a derivative of v, times a derivative of u."""

    test: Slot
    trial: Slot
    power: int


Bilinear = dict[Product, Node]  # a sum of products, each with its coefficient


class ByParts(NamedTuple):
    """The integral equals that of the density, plus the boundary terms at the upper limit, less those at the lower."""

    density: Bilinear
    boundary: Bilinear


def displacements(orders: Sequence[int]) -> list[Slot]:
    """The derivatives below half the order of their unknown. The energy takes them as given at a point."""
    return [Slot(unknown, d) for unknown, order in enumerate(orders) for d in range(order // 2)]


def highest_derivatives(orders: Sequence[int]) -> list[Slot]:
    """The highest derivative of each unknown that the energy holds."""
    return [Slot(unknown, order // 2) for unknown, order in enumerate(orders)]


def tested(equations: Forms) -> Bilinear:
    """The integrand before any step."""
    return {
        Product(Slot(row, 0), Slot(term.unknown, term.derivative), term.power): term.coefficient
        for row, equation in enumerate(equations)
        for term in equation
    }


@lru_cache(maxsize=256)
def lagrange(equations: Forms) -> ByParts:
    """With all derivatives moved to v. The density is the adjoint equation, and the rest is Lagrange's bracket."""
    return _integrated(equations, lambda product: product.trial.derivative > 0)


@lru_cache(maxsize=256)
def balanced(equations: Forms, orders: tuple[int, ...]) -> ByParts:
    """With the derivatives shared between u and v, so that neither has more than half its order.

    The density is that of the energy. The boundary terms are the forces of u, times the displacements of v.
    """

    def should_move(product: Product) -> bool:
        test, trial, _ = product
        has_room = test.derivative < orders[test.unknown] // 2
        return has_room and trial.derivative > min(orders[trial.unknown] // 2, test.derivative + 1)

    return _integrated(equations, should_move)


def _integrated(equations: Forms, should_move: Callable[[Product], bool]) -> ByParts:
    density = tested(equations)
    boundary = []
    highest = max(product.trial.derivative for product in density)
    for derivative in range(highest, 0, -1):
        terms = []
        for product, c in density.items():
            if product.trial.derivative != derivative or not should_move(product):
                terms.append((product, c))
                continue
            lowered = product._replace(trial=product.trial.shifted(-1))
            boundary.append((lowered, c))
            terms.append((lowered, times(-1, differentiate(c))))
            terms.append((lowered._replace(test=product.test.shifted(1)), times(-1, c)))
        density = {product: c for product, c in gathered(terms).items() if not _is_zero_polynomial(c)}
    return ByParts(density, gathered(boundary))


def _is_zero_polynomial(tree: Node) -> bool:
    """Dropping such terms only saves work."""
    return "i" not in symbols(tree) and polynomial(tree) == 0
