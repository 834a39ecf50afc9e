"""Quadrature rules that fit a formula."""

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
from .sampling import Interval, scattered, values_at
from .singular_bounds import beside

MOST_PANELS = 2000


class Unbounded(InputError):
    """No rule integrates this function, however fine."""


@dataclass(frozen=True)
class Rule:
    nodes: Array
    weights: Array
    error: arb
    rigorous: bool


def even_panels(interval: Interval, rate: float, radians: float) -> list[Interval]:
    a, b = interval
    count = 2 ** math.ceil(math.log2(max(1, rate * float(b - a) / radians)))
    return [(a + (b - a) * j / count, a + (b - a) * (j + 1) / count) for j in range(count)]


def adapted_rule(tree: Node, interval: Interval, rate: float, target: int) -> Rule:
    """A quadrature rule for the formula times a mode with λ up to `rate`, good to `target` bits.

    Halve each panel until the formula is analytic on an ellipse around it, or the panel is negligible. Where the
    formula is small the modes are still resolved, so the rule also serves for formulas like it.
    """
    length, fastest = interval[1] - interval[0], arb(rate * 1.001)
    samples = [value for x in scattered(interval, 200) if (value := ball(tree, x=to_ball(x))).is_finite()]
    highest = size_of(samples)
    if not largest([value.rad() for value in samples]) < highest * arb(2) ** -target:
        raise Imprecise("the function cancels too much to be evaluated")
    tolerance = highest * to_ball(length) * arb(2) ** -target
    pending, rules, error, rigorous = even_panels(interval, rate, 80), [], arb(0), True
    for _ in range(MOST_PANELS + len(pending)):
        if not pending:
            break
        low, high = pending.pop()
        centre, half = to_ball((low + high) / 2), to_ball((high - low) / 2)
        if (height := abs(ball(tree, x=centre)).lower()) > highest:  # a peak between the samples
            highest, tolerance = height, tolerance * height / highest
        options = []
        for rho in map(arb, (16, 6, 2.5)):
            across, reach = half * (rho + 1 / rho) / 2, half * (rho - 1 / rho) / 2
            box = acb(centre + across * arb(0, 1), reach * arb(0, 1))
            size = abs(evaluate(tree, ANALYTIC, {"x": box})).upper().max(highest) * (fastest * reach).exp() * half
            if size.is_finite():
                needed = float(((size / tolerance + 1).log() / (2 * rho.log())).upper()) + 2
                if needed < target / 2 + 80:
                    count = 4 * math.ceil(needed / 4)
                    options.append((count, (size * gauss.error_factor(count, rho)).upper()))
        if options:
            rules.append(gauss.rule(min(options)[0], centre - half, centre + half))
            error += min(options)[1]
            continue
        smallest = high - low < length / 2 ** min(target, 240)
        height = _height(tree, low, high) if high - low < length / 2**20 else arb.pos_inf()
        if smallest and not height < 1000 * highest:
            height, rigorous = _sampled_height(tree, interval, low, high), False
        if smallest or 2 * half * height < tolerance:
            error += 2 * half * height
        else:
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
    if pending or not rules:
        raise InputError("the function is too rough to integrate, or is not real on the interval")
    nodes, weights = map(np.concatenate, zip(*rules))
    return Rule(nodes, weights, error, rigorous)


def _height(tree: Node, low: Fraction, high: Fraction) -> arb:
    """A bound on the formula over a panel; not finite if none is found."""
    height = largest([abs(evaluate(tree, COMPLEX, {"x": acb(to_ball(low).union(to_ball(high)))}))])
    point = _simple_point(low, high)
    if point is None:
        return height
    return min(height, largest([beside(tree, point, end) for end in (low, high) if end != point]))


def _simple_point(low: Fraction, high: Fraction) -> Fraction | None:
    """A short fraction on the panel or close by, which is where formulas tend to be singular."""
    point = ((low + high) / 2).limit_denominator(10_000)
    return point if abs(point - low) < 8 * (high - low) else None


def _sampled_height(tree: Node, interval: Interval, low: Fraction, high: Fraction) -> arb:
    """The formula is taken as bounded if it is no larger on a tiny panel than it is further away."""
    (a, b), close = interval, scattered((low, high), 5)
    if (point := _simple_point(low, high)) is not None:
        close += [point + (x - point) / 2**400 for x in close]
    around = [x for k in range(8, 24) for side in (1, -1) if a < (x := low + side * (b - a) / 2**k) < b]
    near, far = (largest(values_at(tree, x)) for x in (close, around))
    if not near < 1.01 * far or not far.is_finite():
        raise Unbounded(f"the function cannot be bounded near x = {round(float(low), 12) + 0:.6g}")
    return far
