"""The equations on one ordinary cell, written in its variable t.

They are multiplied by the inverse of the matrix of their highest derivatives at t = 0. Equation i then reads

    u_i^(N_i) + Σ c(t) z^k u_j^(d) = f_i,

with derivatives in t. The sum still holds the highest derivatives where their coefficients vary, but those c vanish
at t = 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import acb_mat, acb_poly, arb, arb_mat

from ..._formulas.symbolic import value
from ..._formulas.tree import Node
from ..._numerics.arithmetic import power
from ..._problem.terms import Forms
from .cell import Approximation, expansion, norm
from .growth import Coupling, Growth, geometric_sum, growth

Expander = Callable[[Node, arb, arb], Approximation]  # of a formula, on the cell with this origin and scale


class LocalTerm(NamedTuple):
    """c(t) · z^power · u^(derivative), for one unknown u in the equation `row`."""

    row: int
    unknown: int
    derivative: int
    power: int
    taylor: acb_poly  # the first Taylor coefficients of c
    remainder: arb  # a bound on what they leave out of c, for |t| ≤ 1
    size: arb  # a bound on |c| there


@dataclass(frozen=True)
class Local:
    """The equations on a cell."""

    orders: Sequence[int]
    terms: list[LocalTerm]
    inverse: acb_mat  # takes the right sides, as they are written, to the f_i

    def gap(self, term: LocalTerm) -> int:
        """How far a term's derivative is below the order of its unknown."""
        return self.orders[term.unknown] - term.derivative

    @cached_property
    def variation(self) -> arb_mat:
        """Bounds on how far the matrix of the highest derivatives moves from the identity for |t| ≤ 1."""
        matrix = arb_mat(len(self.orders), len(self.orders))
        for term in self.terms:
            if self.gap(term) == 0:
                matrix[term.row, term.unknown] = term.size
        return matrix

    @cached_property
    def solver(self) -> arb_mat | None:
        """Bounds on the entries of that matrix's inverse for |t| ≤ 1; None if it may have none."""
        return geometric_sum(self.variation)

    def growth(self, reach: arb, terms: Sequence[LocalTerm] | None = None) -> Growth:
        """For all |z| ≤ reach. Other `terms` may stand for the lower ones."""
        if self.solver is None:
            return Growth(arb.pos_inf(), arb(1))
        sizes: dict[Coupling, arb] = defaultdict(arb)
        for term in terms or self.terms:
            if gap := self.gap(term):
                size = term.size * power(reach, term.power)
                for row in range(len(self.orders)):
                    sizes[Coupling(row, term.unknown, gap)] += self.solver[row, term.row] * size
        return growth(sizes, self.orders)

    def reached(self, unknown: int) -> set[int]:
        """The unknowns that this one drives, directly or through others. In its solutions, the rest are exactly 0."""
        found = {unknown}
        for _ in self.orders:
            found |= {term.row for term in self.terms if term.unknown in found}
        return found


def frozen(tree: Node, origin: arb, _scale: arb) -> Approximation:
    """Takes a formula for the constant that it is at the origin. That serves estimates only."""
    return acb_poly([value(tree, origin)]), arb(0)


def in_t(equations: Forms, orders: Sequence[int], origin: arb, scale: arb, expand: Expander = expansion) -> Local:
    """The equations for x = origin + scale·t. If their highest derivatives cannot be solved for, the terms are NaN."""
    expansions = [[expand(term.coefficient, origin, scale) for term in equation] for equation in equations]
    leading = acb_mat(len(orders), len(orders))
    for row, equation in enumerate(equations):
        for term, (polynomial, _) in zip(equation, expansions[row]):
            if term.derivative == orders[term.unknown]:
                leading[row, term.unknown] = polynomial[0] / scale**term.derivative
    inverse = leading.solve(leading**0, nonstop=True, algorithm="lu")  # this method keeps exact zeros

    sums: dict[tuple[int, int, int, int], Approximation] = {}
    for written, equation in enumerate(equations):
        rows = [row for row in range(len(orders)) if not inverse[row, written].is_zero()]
        for term, (polynomial, remainder) in zip(equation, expansions[written]):
            if term.derivative == orders[term.unknown]:
                polynomial = polynomial.right_shift(1).left_shift(1)  # its first coefficient goes into the identity
            for row in rows:
                factor = inverse[row, written] / scale**term.derivative
                key = (row, term.unknown, term.derivative, term.power)
                taylor, rest = sums.get(key, (acb_poly(), arb(0)))
                sums[key] = (taylor + polynomial * factor, rest + remainder * abs(factor))
    terms = [LocalTerm(*key, taylor, rest, (norm(taylor) + rest).upper()) for key, (taylor, rest) in sums.items()]
    return Local(orders, [term for term in terms if not term.size.is_zero()], inverse)
