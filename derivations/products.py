"""⟨w u^(d), v⟩ for a polynomial w and solutions of Lu = μu and Lv = νv, from their derivatives at the ends.

By Leibniz's rule, L(w u) = μ w u + (-1)^k Σ_s C(N, s) w^(s) u^(N-s) over s ≥ 1. So Green's identity gives

    (μ - ν) ⟨w u, v⟩ = B(w u, v) - (-1)^k Σ_s C(N, s) ⟨w^(s) u^(N-s), v⟩,

with weights of lower degree on the right. Where ν = μ, put W u' for w u, with W' = w: the term s = 1 is N μ ⟨w u, v⟩.
Only sums and products occur, so the values may be symbols, or arrays of any arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

from flint import fmpq, fmpq_poly

from .conditions import to_fmpq
from .problem import Pure, centre
from .zero_modes import jet

MOST_POWER = 12  # in a formula, whose length grows as the square of p


@dataclass(frozen=True)
class Solution:
    jets: Sequence[Sequence[Any]]  # the derivatives below the order, at the left end and at the right one
    cycle: Any  # u^(N)/u, which is (-1)^k μ

    def derivative(self, d: int) -> Solution:
        jets = self.jets
        for _ in range(d):
            jets = [[*rest, first * self.cycle] for first, *rest in jets]
        return Solution(jets, self.cycle)


def weight(problem: Pure, power: int, parity: int) -> fmpq_poly:
    """The part of x^p that counts against a function of this parity about the centre; all of it for the parity 0."""
    x, mirrored = fmpq_poly([0, 1]), fmpq_poly([2 * to_fmpq(centre(problem)), -1])
    return (x**power + parity * mirrored**power) / (1 + abs(parity))


def product(
    problem: Pure,
    w: fmpq_poly,
    u: Solution,
    d: int,
    v: Solution,
    shared: bool,
    inverse: Any,
    number: Callable[[fmpq], Any],
) -> Any:
    """⟨w u^(d), v⟩. `inverse` is 1/(u.cycle - v.cycle); or 1/(N u.cycle) if that value is `shared`."""
    order, ends = problem.order, [to_fmpq(x) for x in problem.interval]
    weights = [w]
    while weights[-1].degree() > 0:
        weights.append(weights[-1].derivative())
    found: list[Any] = []  # ⟨w^(r) u^(e), v⟩ with e = d - r modulo N, by rising r
    for r, f in reversed(list(enumerate(weights))):
        e = (d - r) % order
        if shared:
            f = f.integral() - f.integral()(ends[0])  # no larger than it must be, however far the interval is from 0
        total = 0 * inverse
        for side, x, us, vs in zip((-1, 1), ends, u.derivative(e + shared).jets, v.jets):
            fs = jet(f, x, order)
            for j in range(order):
                top = order - 1 - j
                terms = [us[top - t] * number(side * (-1) ** j * comb(top, t) * fs[t]) for t in range(top + 1) if fs[t]]
                total = total + sum(terms) * vs[j] if terms else total
        for s, lower in enumerate(found[:order], 1):
            total = total - lower * (comb(order, s + shared) * (u.cycle if s <= e else 1))
        found = [total * inverse, *found[: order - 1]]
    for _ in range(d // order):
        found[0] = found[0] * u.cycle
    return found[0]
