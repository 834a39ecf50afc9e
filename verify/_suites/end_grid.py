"""Integrals ∫ w f conj(g) dx over the stretch at a singular end, with rigorous bounds on the errors.

There each of w, f and g is a sum of powers of t times analytic factors. Each product of three summands is t^σ times an
analytic function, and has a rule with its own weights (`power_rule.py`). All those rules share their nodes. They use
nothing of the factors but values and bounds.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from flint import acb, arb

from .._formulas.symbolic import value
from .._numerics import gauss, power_rule
from .._numerics.arithmetic import Array, to_ball
from .._numerics.stretches import Power, Stretch
from .grid import Grid, Sampled, cheapest_rule
from .selection import Selection
from .weights import Formula, PowerOfX, Split, split

Summands = list[tuple[acb, Sampled]]  # each exponent of t, with its factors


@dataclass(frozen=True)
class EndGrid:
    """It offers what a `Grid` offers. An integral that may diverge is NaN."""

    selection: Selection
    side: int  # 0 for the left end, and 1 for the right
    count: int
    ellipse: gauss.Ellipse
    _rules: dict[str, Grid] = field(default_factory=dict)  # by the exact text of the ball σ

    @property
    def stretch(self) -> Stretch:
        return end_stretch(self.selection, self.side)

    def modes(self, selection: Selection, derivatives: Sequence[int]) -> dict[int, Summands]:
        """These derivatives of the modes, or of another of their unknowns."""
        plain = self._rule(acb(0))
        return {
            d: [(s, plain.sampled(factor, selection, [0])[0]) for s, factor in powers(selection, self.side, d)]
            for d in derivatives
        }

    def formulas(self, formulas: Sequence[Formula]) -> Summands:
        """Functions that are analytic at the end."""
        return [(acb(0), self._rule(acb(0)).formulas(formulas))]

    def inner(self, f: Summands, g: Summands, weight: Formula | None = None) -> Array:
        """This grid's share of the matrix ∫ weight·f_n·conj(g_m) dx."""
        w = split_at(self.selection, self.side, weight or PowerOfX(0))
        kappa = value(w.exponent)
        total = sum(
            self._rule(kappa + r + s.conjugate()).inner(left, right, w) for (r, left), (s, right) in product(f, g)
        )
        return total * acb(abs(self.stretch.scale)) ** kappa  # the distance from the end is |scale|·t

    def _rule(self, exponent: acb) -> Grid:
        """The grid whose weights include t^exponent."""
        key = exponent.repr()
        if key not in self._rules:
            stretch = self.stretch
            last = to_ball(stretch.panel[1])
            nodes, _ = gauss.rule(self.count, arb(0), last)
            weights = power_rule.weights(self.count, exponent)
            to_x = abs(stretch.scale) * acb(last) ** (exponent + 1) if exponent.real > -1 else acb(arb.nan())
            error = abs(to_x) * power_rule.error_factor(weights, exponent, self.ellipse.rho)
            mass = abs(to_x) / (exponent.real + 1)  # ∫|t^σ| dx takes the place of the width
            self._rules[key] = Grid(-self.side, stretch, self.ellipse, nodes, weights * to_x, False, error, mass)
        return self._rules[key]


def end_grid(selection: Selection, side: int, weight: Formula | None = None) -> EndGrid:
    """For a singular end. It suits a product of two modes and this weight."""
    analytic = None if weight is None else split_at(selection, side, weight)
    rules = [cheapest_rule(selection, factor, analytic) for _, factor in powers(selection, side, 0)]
    count, ellipse = max(rules, key=lambda rule: rule[0])
    return EndGrid(selection, side, 2 * count, ellipse)  # each node gains a factor ρ, where Gauss's rule gains ρ²


def singular_sides(selection: Selection) -> Iterator[int]:
    """0 if the left end is singular, and 1 if the right one is."""
    return (side for side, end in enumerate(selection.system.singular) if end)


def end_stretch(selection: Selection, side: int) -> Stretch:
    return selection.stretches[-side]


def powers(selection: Selection, side: int, derivative: int) -> list[Power]:
    """The summands of a derivative of the modes at a singular end."""
    stretch = end_stretch(selection, side)
    assert stretch.powers is not None and stretch.panel[0] == 0
    return stretch.powers(derivative)


def split_at(selection: Selection, side: int, formula: Formula) -> Split:
    """The formula as a power of the distance from a singular end, times an analytic factor."""
    piece = end_stretch(selection, side).piece
    return split(formula.tree(piece), selection.system.points[-side], inwards=-1 if side else 1)


def may_diverge(selection: Selection, d: int, j: int, weight: Formula) -> bool:
    """Whether ∫ weight·ψ_n^(d)·conj(ψ_m^(j)) dx has a summand that is not integrable at a singular end."""
    for side in singular_sides(selection):
        kappa = value(split_at(selection, side, weight).exponent)
        for f, g in product(powers(selection, side, d), powers(selection, side, j)):
            if not (kappa + f.exponent + g.exponent).real > -1:
                return True
    return False
