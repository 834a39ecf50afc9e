"""Quadrature rules that fit a formula f, for the integrals of f times a mode, with a bound on their error.

The interval is halved into panels until each is of one of two kinds.

- f is analytic on a Bernstein ellipse around the panel. A Gauss rule then converges geometrically, with the bound of
  `gauss.error_factor`. At a distance δ from the interval a mode is at most exp(λδ) times its height.
- The panel lies at a kink or a branch point, and is so short that it can be left out. Its width times a bound on |f|
  joins the error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb, arb

from derivations.errors import InputError

from ..._formulas.evaluate import ANALYTIC, COMPLEX, ball, evaluate
from ..._formulas.tree import Node
from ..._numerics import gauss
from ..._numerics.arithmetic import Array, to_ball
from ..._numerics.precision import Imprecise, largest, size_of
from ..._numerics.subdivision import exact_halves, subdivide
from .sampling import Interval, scattered, values_at, widest_radius
from .singular_bounds import beside

MOST_PANELS = 2000  # that are examined beyond those which the modes alone need
WIDEST_REACH = 4  # in lengths of the interval: no ellipse below reaches further from it

_ELLIPSES = (16, 6, 2.5)  # the parameters ρ that are tried; one reaches (ρ - 1/ρ)/4 panel widths
_RADIANS_PER_PANEL = 80  # of the fastest mode
_RATE_MARGIN = 1.001  # the rate comes as a float, which may have been rounded down
_SAMPLES = 200  # that give a first idea of the formula's size
_SPARE_NODES = 80  # a panel is halved if it needs this many nodes more than half the target's bits
_NODE_STEP = 4  # counts of nodes are multiples of this, so that few Gauss rules have to be computed
_HALVINGS_BEFORE_LEAVING_OUT = 20  # a wider panel is seldom negligible, so no bound is sought for it
_MOST_HALVINGS = 240
_PLAUSIBLE_GROWTH = 1000  # a bound that exceeds all values by this factor points to a pole or to a 0/0
_SHORT_DENOMINATOR = 10_000
_CLOSE_WIDTHS = 8  # a singular point this many widths away can still spoil the ball of a panel
# Where no bound is found, values very close to the point are compared with those at these distances from it.
_FAR_SHARES = [Fraction(1, 2**k) for k in range(8, 24)]
_ZOOM = 2**400
_ALLOWED_RISE = 1.01


class Unbounded(InputError):
    """No rule integrates this function, however fine."""


@dataclass(frozen=True)
class Rule:
    nodes: Array
    weights: Array
    error: arb  # for a mode of height 1
    rigorous: bool  # False if the formula's size on some panel could only be sampled


def panel_count(interval: Interval, rate: float, radians: float) -> int:
    """The least power of two of equal panels, on each of which a wave of this rate turns by at most so many radians."""
    a, b = interval
    return 2 ** math.ceil(math.log2(max(1, rate * float(b - a) / radians)))


def right_half_first(panel: Interval, narrowest: Fraction = Fraction(0)) -> tuple[Interval, Interval] | None:
    """The halves of a panel for a subdivision that runs from right to left; None if it is no wider than `narrowest`."""
    halves = exact_halves(panel, narrowest)
    return None if halves is None else (halves[1], halves[0])


def adapted_rule(tree: Node, interval: Interval, rate: float, target: int) -> Rule:
    """A quadrature rule for the formula times a mode with λ up to `rate`, good to `target` bits.

    Where the formula is small the modes are still resolved, so the rule also serves for formulas like it.
    """
    fitter = _Fitter(tree, interval, rate, target)
    even_cuts = 2 * fitter.fewest_panels - 1  # the parts that are examined on the way to the even panels
    rules = [rule for _, rule in subdivide(interval, fitter.rule_on, right_half_first, MOST_PANELS + even_cuts)]
    fitted = [rule for rule in rules if rule is not None]
    if len(fitted) < len(rules) or not any(len(rule.nodes) for rule in fitted):
        raise InputError("the function is too rough to integrate, or is not real on the interval")
    return Rule(
        nodes=np.concatenate([rule.nodes for rule in fitted]),
        weights=np.concatenate([rule.weights for rule in fitted]),
        error=sum((rule.error for rule in fitted), arb(0)),
        rigorous=all(rule.rigorous for rule in fitted),
    )


class _Fitter:
    """Finds the rule of one panel after another. Errors count from the largest value of the formula seen so far."""

    def __init__(self, tree: Node, interval: Interval, rate: float, target: int) -> None:
        self.tree = tree
        self.interval = interval
        self.length = interval[1] - interval[0]
        self.target = target
        self.fastest = arb(rate * _RATE_MARGIN)
        self.fewest_panels = panel_count(interval, rate, _RADIANS_PER_PANEL)

        samples = [ball(tree, x=to_ball(x)) for x in scattered(interval, _SAMPLES)]
        finite = [value for value in samples if value.is_finite()]
        self.highest = size_of(finite)
        if not widest_radius(finite) < self.highest * arb(2) ** -target:
            raise Imprecise("the function cancels too much to be evaluated")
        self.tolerance = self.highest * to_ball(self.length) * arb(2) ** -target

    def rule_on(self, panel: Interval) -> Rule | None:
        """The panel's rule, or None if the panel has to be halved."""
        low, high = panel
        if high - low > self.length / self.fewest_panels:
            return None
        centre = to_ball((low + high) / 2)
        half = to_ball((high - low) / 2)
        height = abs(ball(self.tree, x=centre)).lower()
        if height > self.highest:  # a peak between the samples
            self.tolerance = self.tolerance * height / self.highest
            self.highest = height
        return self._gauss_rule(centre, half) or self._empty_rule(panel, half)

    def _gauss_rule(self, centre: arb, half: arb) -> Rule | None:
        """The rule with the fewest nodes that meets the tolerance; None if no ellipse gives a short one."""
        options = []
        for rho in map(arb, _ELLIPSES):
            major_axis = half * (rho + 1 / rho) / 2
            minor_axis = half * (rho - 1 / rho) / 2
            box = acb(centre + major_axis * arb(0, 1), minor_axis * arb(0, 1))
            formula_bound = abs(evaluate(self.tree, ANALYTIC, {"x": box})).upper().max(self.highest)
            size = formula_bound * (self.fastest * minor_axis).exp() * half
            if not size.is_finite():
                continue
            # Each node gains a factor ρ², and two more cover the constant in the bound.
            needed = float(((size / self.tolerance + 1).log() / (2 * rho.log())).upper()) + 2
            if needed < self.target / 2 + _SPARE_NODES:
                count = _NODE_STEP * math.ceil(needed / _NODE_STEP)
                options.append((count, (size * gauss.error_factor(count, rho)).upper()))
        if not options:
            return None
        count, error = min(options)
        nodes, weights = gauss.rule(count, centre - half, centre + half)
        return Rule(nodes, weights, error, rigorous=True)

    def _empty_rule(self, panel: Interval, half: arb) -> Rule | None:
        """The rule without nodes, if the panel is negligible or may not be halved again. Else None."""
        low, high = panel
        width = high - low
        is_smallest = width < self.length / 2 ** min(self.target, _MOST_HALVINGS)
        height = arb.pos_inf()
        if width < self.length / 2**_HALVINGS_BEFORE_LEAVING_OUT:
            height = _height(self.tree, low, high)
        rigorous = True
        if is_smallest and not height < _PLAUSIBLE_GROWTH * self.highest:
            height = _sampled_height(self.tree, self.interval, low, high)
            rigorous = False
        error = 2 * half * height
        if is_smallest or error < self.tolerance:
            return Rule(np.empty(0, object), np.empty(0, object), error, rigorous)
        return None


def _height(tree: Node, low: Fraction, high: Fraction) -> arb:
    """A bound on the formula over a panel; not finite if none is found."""
    whole_panel = acb(to_ball(low).union(to_ball(high)))
    by_balls = largest([abs(evaluate(tree, COMPLEX, {"x": whole_panel}))])
    point = _simple_point(low, high)
    if point is None:
        return by_balls
    from_the_point = largest([beside(tree, point, end) for end in (low, high) if end != point])
    return min(by_balls, from_the_point)


def _simple_point(low: Fraction, high: Fraction) -> Fraction | None:
    """A short fraction on the panel or close by, which is where formulas tend to be singular."""
    point = ((low + high) / 2).limit_denominator(_SHORT_DENOMINATOR)
    return point if abs(point - low) < _CLOSE_WIDTHS * (high - low) else None


def _sampled_height(tree: Node, interval: Interval, low: Fraction, high: Fraction) -> arb:
    """A guess at the formula's size on a tiny panel: its size further away, unless it is seen to exceed that."""
    a, b = interval
    close = scattered((low, high), 5)
    point = _simple_point(low, high)
    if point is not None:
        close += [point + (x - point) / _ZOOM for x in close]
    around = [low + side * (b - a) * share for share in _FAR_SHARES for side in (1, -1)]
    near = largest(values_at(tree, close))
    far = largest(values_at(tree, [x for x in around if a < x < b]))
    if not near < _ALLOWED_RISE * far or not far.is_finite():
        place = round(float(low), 12) + 0  # adding 0 turns -0.0 into 0.0
        raise Unbounded(f"the function cannot be bounded near x = {place:.6g}")
    return far
