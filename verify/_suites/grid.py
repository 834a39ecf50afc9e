"""Integrals ∫ w f conj(g) dx of modes and formulas by Gauss–Legendre quadrature, with rigorous bounds on the errors.

Each stretch of the modes gets a rule of its own. There a mode is an analytic function but for a small remainder, so
the error has two parts. That of the rule follows from the size of the integrand on a Bernstein ellipse. The other is
the stretch's width times what the remainders can change in the integrand.

Where the modes are even or odd about the middle of a stretch, the rule is folded: it uses half of its nodes, and leaves
out the odd terms of the integrand. A mode's parity is not taken on trust. Its distance from its mirror image counts as
a further remainder.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import flint
import numpy as np
from flint import acb, arb

from .._numerics import gauss
from .._numerics.arithmetic import Array, to_ball
from .._numerics.precision import largest
from .._numerics.stretches import Stretch
from .._numerics.subdivision import subdivide
from .selection import Selection
from .weights import Formula

MOST_POWER = 12  # of x in an integrand
_ELLIPSES = [1 + 0.02 * 1.4**j for j in range(27)]  # the values of ρ to try: from 1.02, for the highest modes, to 127
_MOST_BOXES = 64  # on which a formula is evaluated for one bound
_NODE_STEP = 8  # rules come in multiples of this, so that they can be halved, and like stretches share one
_SPARE_BITS = 8  # for what the choice of a rule overlooks, such as derivatives that grow faster than the modes


@dataclass(frozen=True)
class Sampled:
    """Functions by their values at the nodes, with bounds. Each function is the sum of its even and its odd part."""

    # By parity, or under 0 if the rule is not folded: which functions have such a part, and a row of values for each.
    parts: dict[int, tuple[Array, Array]]
    on_ellipse: Array
    on_stretch: Array
    remainder: Array  # what the parts may miss of each function on the stretch

    @property
    def is_complex(self) -> bool:
        return any(isinstance(values.flat[0], acb) for _, values in self.parts.values())


@dataclass(frozen=True)
class Grid:
    """A rule on one stretch, or some of its nodes. It suits a product of two modes and a power of x."""

    place: int  # among the stretches
    stretch: Stretch
    ellipse: gauss.Ellipse
    nodes: Array  # values of t
    weights: Array  # for an integral over x
    folded: bool
    rule_error: arb  # for an integrand that is at most 1 on the ellipse
    width: arb  # in x

    @property
    def _panel(self) -> gauss.Ellipse:
        """The stretch itself, as the thinnest of the ellipses."""
        return replace(self.ellipse, rho=arb(1))

    def modes(self, selection: Selection, derivatives: Sequence[int]) -> dict[int, Sampled]:
        """These derivatives of the modes for which the grid was made, or of their adjoint ones."""
        return self.sampled(selection.stretches[self.place], selection, derivatives)

    def sampled(self, stretch: Stretch, selection: Selection, derivatives: Sequence[int]) -> dict[int, Sampled]:
        """These derivatives of functions on the grid's stretch, of which there is one for each mode."""
        rows = selection.rows
        parities = selection.modes.parity[rows] if self.folded else np.zeros(len(rows), int)
        groups = {parity: np.flatnonzero(parities == parity) for parity in set(parities.tolist())}
        sampled = {}
        for d, table in zip(derivatives, stretch.values(self.nodes, derivatives)):
            remainder = stretch.error(d)
            if self.folded and stretch.asymmetry:
                remainder = remainder + stretch.asymmetry(d)
            sampled[d] = Sampled(
                parts={parity * (-1) ** d: (group, table[rows[group]]) for parity, group in groups.items()},
                on_ellipse=stretch.bound(d, self.ellipse.box, self.ellipse.reach)[rows],
                on_stretch=stretch.bound(d, self._panel.box, self._panel.reach)[rows],
                remainder=remainder[rows],
            )
        return sampled

    def formulas(self, formulas: Sequence[Formula]) -> Sampled:
        """Functions that need have no parity: if the rule is folded, each is split into its even and its odd part."""

        def table(t: Array) -> Array:
            x = self.stretch.x(t)
            return np.array([formula(self.stretch.piece, x) for formula in formulas])

        everyone = np.arange(len(formulas))
        values = table(self.nodes)
        if self.folded:
            mirrored = table(2 * self.ellipse.centre - self.nodes)
            parts = {parity: (everyone, (values + parity * mirrored) / 2) for parity in (1, -1)}
        else:
            parts = {0: (everyone, values)}
        return Sampled(
            parts,
            on_ellipse=np.array([_size_on(self.ellipse, self.stretch, formula) for formula in formulas]),
            on_stretch=np.array([_size_on(self._panel, self.stretch, formula) for formula in formulas]),
            remainder=np.full(len(formulas), arb(0)),
        )

    def inner(self, f: Sampled, g: Sampled, weight: Formula | None = None) -> Array:
        """This grid's share of the matrix ∫ weight·f_n·conj(g_m) dx."""
        w = self._one() if weight is None else self.formulas([weight])
        weight_parts = {parity: values[0] * self.weights for parity, (_, values) in w.parts.items()}
        is_complex = f.is_complex or g.is_complex or w.is_complex
        total = self._errors(f, g, w)
        if is_complex:
            total = total * acb(1, 1)  # the same error in both parts
        for f_parity, (rows, left) in f.parts.items():
            for g_parity, (columns, right) in g.parts.items():
                if f_parity * g_parity in weight_parts:  # any other term of the integrand is odd
                    weighted = left * weight_parts[f_parity * g_parity]
                    total[np.ix_(rows, columns)] += gauss.dot_products(weighted, right, is_complex)
        return total

    def _one(self) -> Sampled:
        """The constant 1, which has no odd part."""
        parity = 1 if self.folded else 0
        size = np.array([arb(1)])
        return Sampled({parity: (np.array([0]), np.full((1, len(self.nodes)), arb(1)))}, size, size, size * 0)

    def _errors(self, f: Sampled, g: Sampled, w: Sampled) -> Array:
        """Real balls around 0 that hold the errors. Each is a sum of three products, so one matrix product gives all.

        The first is the rule's error. The others bound (f + r)(g + s) - fg = rg + (f + r)s, for remainders r and s.
        """
        of_rule = self.rule_error * w.on_ellipse[0]
        of_remainders = self.width * w.on_stretch[0]
        left = [f.on_ellipse * of_rule, f.remainder * of_remainders, (f.on_stretch + f.remainder) * of_remainders]
        right = [g.on_ellipse, g.on_stretch, g.remainder]
        return gauss.product(np.array(left).T * arb(0, 1), np.array(right))

    def split(self, count: int) -> Iterator[Grid]:
        """So many grids that share out the nodes and the error."""
        for nodes, weights in zip(np.array_split(self.nodes, count), np.array_split(self.weights, count)):
            yield replace(
                self, nodes=nodes, weights=weights, rule_error=self.rule_error / count, width=self.width / count
            )


def grid_for(selection: Selection, place: int, weight: Formula | None = None) -> Grid:
    """The whole rule on one stretch."""
    stretch = selection.stretches[place]
    count, ellipse = cheapest_rule(selection, stretch, weight)
    nodes, weights = gauss.rule(count, *map(to_ball, stretch.panel))
    folded = all(_may_have_parity(each.stretches[place]) for each in selection.with_adjoint)
    if folded:
        nodes = nodes[: count // 2]
        weights = 2 * weights[: count // 2]
    half_width = ellipse.half_width * abs(stretch.scale)
    rule_error = half_width * gauss.error_factor(count, ellipse.rho)
    return Grid(place, stretch, ellipse, nodes, weights * abs(stretch.scale), folded, rule_error, 2 * half_width)


def _may_have_parity(stretch: Stretch) -> bool:
    """Whether the modes are meant to be even or odd, and none is seen to be neither."""
    return stretch.asymmetry is not None and all(0 in gap for gap in stretch.asymmetry(0))


def cheapest_rule(selection: Selection, stretch: Stretch, weight: Formula | None) -> tuple[int, gauss.Ellipse]:
    """The fewest nodes that give the working precision, and their ellipse. A poor choice can only cost digits."""

    def nodes_needed(ellipse: gauss.Ellipse) -> float:
        mode = largest(stretch.bound(0, ellipse.box, ellipse.reach)[selection.rows])
        growth_of_x = 2 * ellipse.rho  # from the stretch to the ellipse's box, at most
        unit_mode = mode * selection.length.sqrt()
        # Where the modes are tiny, the integrand of a moment is far larger than a product of two of them.
        size = unit_mode * unit_mode.max(1) * growth_of_x**MOST_POWER
        if weight is not None:
            size *= _size_on(ellipse, stretch, weight) / largest(weight(stretch.piece, stretch.x(middle)))
        return gauss.nodes_needed(size, ellipse.rho, flint.ctx.prec + _SPARE_BITS)

    best, *wider = (gauss.Ellipse(*stretch.panel, rho=arb(rho)) for rho in _ELLIPSES)
    middle = np.array([best.centre])
    fewest = nodes_needed(best)
    for ellipse in wider:  # a wider ellipse gains more from each node, until the integrand grows too fast
        needed = nodes_needed(ellipse)
        if needed >= fewest:
            break
        best = ellipse
        fewest = needed
    if not math.isfinite(fewest):  # no rule gives a finite bound
        return _NODE_STEP, best
    return _NODE_STEP * max(1, math.ceil(fewest / _NODE_STEP)), best


def _size_on(ellipse: gauss.Ellipse, stretch: Stretch, formula: Formula) -> arb:
    """A bound on the formula within the ellipse; infinite unless it is analytic there.

    Balls overestimate, so a box without a bound is halved a few times.
    """

    def size_on(box: acb) -> arb | None:
        size = largest(formula(stretch.piece, stretch.x(np.array([box]))))
        return size if size.is_finite() else None

    return largest(
        [arb.pos_inf() if size is None else size for _, size in subdivide(ellipse.box, size_on, _halves, _MOST_BOXES)]
    )


def _halves(box: acb) -> tuple[acb, acb]:
    """Two boxes that cover it, side by side along its longer side."""
    is_wide = box.real.rad() > box.imag.rad()
    side = box.real if is_wide else box.imag
    low, high = (side.mid() + side.rad() * arb(middle, 0.5) for middle in (-0.5, 0.5))
    return (acb(low, box.imag), acb(high, box.imag)) if is_wide else (acb(box.real, low), acb(box.real, high))
