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
    """A solution of Lu = μu, given by its values at the ends."""

    jets: Sequence[Sequence[Any]]  # the derivatives below the order, at the left end and at the right one
    cycle: Any  # u^(N)/u, which is (-1)^k μ

    def derivative(self, d: int) -> Solution:
        jets = self.jets
        for _ in range(d):
            jets = [[*rest, first * self.cycle] for first, *rest in jets]
        return Solution(jets, self.cycle)


def weight(problem: Pure, power: int, parity: int) -> fmpq_poly:
    """The part of x^p that counts against a function of this parity about the centre; all of it for the parity 0."""
    x = fmpq_poly([0, 1])
    if parity == 0:
        return x**power
    mirrored = 2 * to_fmpq(centre(problem)) - x
    return (x**power + parity * mirrored**power) / 2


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
    """⟨w u^(d), v⟩. `shared` says whether u and v have the same eigenvalue.

    `inverse` is 1/(N u.cycle) if they do, and else 1/(u.cycle - v.cycle). `number` takes a fraction into the arithmetic
    of the values.
    """
    order = problem.order
    ends = [to_fmpq(x) for x in problem.interval]
    shift = 1 if shared else 0  # W u' in the place of w u has one more derivative on u, and one less on the weight

    def boundary_form(f: fmpq_poly, solution: Solution) -> Any:
        """(-1)^k B(f·solution, v), with the derivatives of the product by Leibniz's rule."""
        total = 0 * inverse
        for side, x, u_jet, v_jet in zip((-1, 1), ends, solution.jets, v.jets):
            f_jet = jet(f, x, order)
            for j in range(order):
                top = order - 1 - j
                sign = side * (-1) ** j
                terms = [u_jet[top - t] * number(sign * comb(top, t) * f_jet[t]) for t in range(top + 1) if f_jet[t]]
                if terms:
                    total = total + sum(terms) * v_jet[j]
        return total

    weights = [w]
    while weights[-1].degree() > 0:
        weights.append(weights[-1].derivative())
    # From the constant weight up, step r finds ⟨w^(r) u^(e), v⟩ with e = d - r modulo N. It needs the last N steps.
    found: list[Any] = []  # the latest first
    for r, f in reversed(list(enumerate(weights))):
        e = (d - r) % order
        if shared:
            f = f.integral() - f.integral()(ends[0])  # no larger than it must be, however far the interval is from 0
        total = boundary_form(f, u.derivative(e + shift))
        for s, lower in enumerate(found, 1):
            cycle = u.cycle if s <= e else 1  # u^(e+N-s) is this multiple of the derivative that `lower` has
            total = total - lower * (comb(order, s + shift) * cycle)
        found = [total * inverse, *found[: order - 1]]
    result = found[0]
    for _ in range(d // order):
        result = result * u.cycle
    return result
