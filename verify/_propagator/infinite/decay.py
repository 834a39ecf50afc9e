"""Bounds on a mode and its derivatives beyond a cut.

Let κ be the slow rate, and s the distance from the cut. Then |u| ≤ |u(0)|·e^(-κs). With p = exp(-∫B), the product |pu'|
falls outwards, so the mean value theorem on a length 1/κ gives |u'| ≤ |u'(0)|·e^(1 + B/κ)·e^(-κs), for any B ≥ 0 that
is at least the drift. Higher derivatives follow from the equation by Leibniz's rule. Their coefficients may grow, and
are allowed half of the decay between them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from ..._formulas.symbolic import differentiate
from ..._formulas.tree import Node, size
from .ends import Tail

_LARGEST_FORMULA = 50_000  # nodes; the derivatives of a formula multiply its size


@lru_cache(maxsize=256)
def _derivative(formula: Node, order: int) -> Node | None:
    """None if it is too long to work with."""
    if order == 0:
        return formula
    lower = _derivative(formula, order - 1)
    return None if lower is None or size(lower) > _LARGEST_FORMULA else differentiate(lower)


@dataclass(frozen=True)
class Decay:
    """One mode in one tail."""

    tail: Tail
    level: arb
    rate: arb  # κ
    value: arb  # a bound on |u| at the cut
    slope: arb  # and one on |u'|

    def size(self, derivative: int) -> arb:
        """An M with |u^(d)| ≤ M·e^(-κs/2). It may be infinite."""
        equation = self.tail.end.equation
        allowance = self.rate / (2 * max(derivative, 1))  # derivative n is bounded with n times this less decay

        def envelope(formula: Node, order: int) -> arb:
            found = _derivative(formula, order)
            return arb.pos_inf() if found is None else self.tail.envelope(found, allowance)

        orders = range(derivative - 1)
        drifts = [envelope(equation.drift, j) for j in orders]
        excesses = [envelope(equation.free, j) + abs(self.level) * envelope(equation.weight, j) for j in orders]
        sizes = [self.value, self.slope * (1 + self.tail.drift.high.max(0) / self.rate).exp()]
        for n in orders:
            terms = (
                math.comb(n, j) * (drifts[j] * sizes[n - j + 1] + excesses[j] * sizes[n - j]) for j in range(n + 1)
            )
            sizes.append(sum(terms, arb(0)))
        return sizes[derivative]

    def at(self, distance: arb, derivative: int) -> arb:
        """A bound on |u^(d)| so far beyond the cut."""
        return self.size(derivative) * (-self.rate * distance / 2).exp()

    def norms(self, derivative: int, factor: Node) -> arb:
        """A bound on both ∫|f| and √∫|f|² for f = factor·u^(d). The factor is allowed half of the remaining decay."""
        rate = self.rate / 4
        height = self.size(derivative) * self.tail.envelope(factor, rate)
        return height * (1 / rate).max(1 / (2 * rate).sqrt())
