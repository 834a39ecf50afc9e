"""Equations and conditions as sums of terms c·z^k·u^(d), and what some conditions imply of others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from derivations.conditions import End

from .._formulas.symbolic import ONE, ZERO, from_sympy, plus, rank, times, vanishes
from .._formulas.tree import Node, number, symbols


class Term(NamedTuple):
    """coefficient · z^power · u^(derivative), where u is one of the unknown functions."""

    derivative: int
    power: int
    coefficient: Node
    unknown: int = 0
    # 1 for the right side of a joint, and for the right end in a condition on both ends; else 0.
    side: int = 0

    @property
    def kind(self) -> tuple[int, int, int, int]:
        """All but the coefficient. Terms of one kind add up, and a sum is sorted by this."""
        return self.side, self.derivative, self.unknown, self.power

    def times(self, factor: Node | Fraction | int) -> Term:
        return self._replace(coefficient=times(factor, self.coefficient))


Form = tuple[Term, ...]  # a sum that must vanish; its terms are sorted, so the highest derivative comes last
Forms = tuple[Form, ...]


def form(terms: Iterable[Term], x: Node = ONE) -> Form:
    """The sum of these terms, with like ones added up and without those that vanish.

    x is a point at which the coefficients can be evaluated, to see quickly that they do not.
    """
    groups: dict[tuple[int, ...], list[Term]] = {}
    for term in terms:
        groups.setdefault(term.kind, []).append(term)
    sums = []
    for kind in sorted(groups):
        total = plus(*(term.coefficient for term in groups[kind]))
        if not vanishes(total, x):
            sums.append(groups[kind][0]._replace(coefficient=total))
    return tuple(sums)


def depends_on_x(equations: Forms) -> bool:
    """Whether any coefficient of the equations varies."""
    return any("x" in symbols(term.coefficient) for equation in equations for term in equation)


def on_side(condition: Form, side: int) -> Form:
    """A condition at one point, as one on that side of a joint or at that end of the interval."""
    return tuple(term._replace(side=side) for term in condition)


def continuity(orders: Sequence[int]) -> Forms:
    """The conditions that each unknown has equal derivatives on two sides, up to its order."""
    return tuple(
        (Term(d, 0, ONE, unknown), Term(d, 0, number(-1), unknown, side=1))
        for unknown, order in enumerate(orders)
        for d in range(order)
    )


def forms_of(end: End) -> Forms:
    """The conditions at one end, from the rows in which the derivations hold them: a coefficient for each u^(d)."""

    def terms(d: int, c: Any, order: int) -> list[Term]:
        """The terms of c·u^(d), where c is a fraction or a SymPy polynomial in z = λ^order."""
        if isinstance(c, Fraction):
            return [Term(d, 0, number(c))]
        polynomial = c.as_poly(*c.free_symbols)
        return [Term(d, degree // order, from_sympy(factor)) for (degree,), factor in polynomial.terms()]

    return tuple(form(term for d, c in enumerate(row) for term in terms(d, c, len(row))) for row in end)


def independent(forms: Sequence[Form]) -> int:
    """How many of the conditions do not follow from the others by constant factors."""
    rows = [{term.kind: term.coefficient for term in each} for each in forms]
    kinds = sorted({kind for row in rows for kind in row})
    return rank([[row.get(kind, ZERO) for kind in kinds] for row in rows]) if kinds else 0


def implied(conditions: Sequence[Form], others: Sequence[Form]) -> bool:
    """Whether each of the others is a sum of the conditions, times polynomials in z."""
    highest = max((term.power for each in others for term in each), default=0)
    multiples = [
        tuple(term._replace(power=term.power + j) for term in each) for each in conditions for j in range(highest + 1)
    ]
    return independent([*multiples, *others]) == independent(multiples)


def forced_zero(conditions: Sequence[Form], derivative: int, unknown: int = 0, side: int = 0) -> bool:
    """Whether the conditions say that this derivative is 0, whatever the eigenvalue."""
    return implied(conditions, [(Term(derivative, 0, ONE, unknown, side),)])
