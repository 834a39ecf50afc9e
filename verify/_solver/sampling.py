"""Where to look at a user's function so that nothing slips by, and its values there without cancellation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from flint import acb, arb

from derivations.conditions import to_fmpq
from derivations.errors import InputError

from .._formulas.evaluate import ANALYTIC, COMPLEX, ball, evaluate, polynomial
from .._formulas.tree import Node
from .._numerics import gauss
from .._numerics.arithmetic import Array, to_ball, to_fraction, to_mpf
from .._numerics.precision import Imprecise, bits, largest, refine, size_of, working_at
from .exponentials import decompose
from .germs import beside

Source = Node | Callable[[Any], Any]
Interval = tuple[Fraction, Fraction]
MOST_PANELS = 2000


def scattered(interval: Interval, count: int) -> list[Fraction]:
    """Points spread by the golden ratio. Each has its own denominator, so that they share no period."""
    a, b = interval
    fractions = ((j * (math.sqrt(5) - 1) / 2 % 1, 1_000_003 + 2 * j) for j in range(1, count + 1))
    return [a + (b - a) * Fraction(round(s * q), q) for s, q in fractions]


def offset_bits(interval: Interval) -> int:
    """The bits that a point spends on where the interval lies, and not on where it lies within it."""
    a, b = interval
    return int(max(abs(a), abs(b)) / (b - a)).bit_length()


def sampler(source: Source, exact: bool = False) -> Callable[[arb], arb]:
    """The source on balls. A user's function gets floats, or mpmath numbers at the working precision."""
    if isinstance(source, Node):
        return lambda x: ball(source, x=x)

    def call(x: arb) -> arb:
        import mpmath

        with mpmath.workprec(flint.ctx.prec):  # a constant such as mpmath.pi takes its digits only when it is read
            value = source(to_mpf(x) if exact else float(x))
            return to_ball(value if hasattr(value, "_mpf_") else float(value))

    return call


def values_at(source: Source, x: Sequence[Fraction], digits: int | None = None, **fixed: Fraction) -> Array:
    """Balls that hold so many digits of the largest, however a formula cancels. Where it has no value, NaN."""

    def compute() -> Array:
        if not isinstance(source, Node):
            return np.array([*map(sampler(source, digits is not None), map(to_ball, x))], object)
        others = {name: to_ball(value) for name, value in fixed.items()}
        return np.array([ball(source, x=to_ball(point), **others) for point in x], object)

    def enough(values: Array) -> bool:
        finite = [value for value in values if value.is_finite()]
        if len(finite) < len(values) and flint.ctx.prec < 1000:  # a divisor may only have cancelled
            return False
        return bool(largest([v.rad() for v in finite]) <= largest(finite) * arb(2) ** -(bits(digits or 16) + 10))

    return refine(digits or 16, compute, enough)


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


def landmarks(source: Source, interval: Interval, most: int = 200) -> tuple[list[Fraction], Array]:
    """Points and weights that crowd where a formula has a narrow feature, which scattered points would miss."""
    with working_at(200):
        if not isinstance(source, Node) or decompose(source) is not None:
            return [], np.zeros(0)
        try:
            rule = refine(30, lambda: adapted_rule(source, interval, 0, 40), lambda _: True)
        except InputError:
            return [], np.zeros(0)
        stride = len(rule.nodes) // most + 1
        return [*map(to_fraction, rule.nodes[::stride])], np.asarray(rule.weights[::stride], float) * stride


def has_parity(source: Source, interval: Interval, parity: int) -> bool:
    """False if the source differs from its mirror image at some point; for a user's function, by more than rounding."""
    if isinstance(source, Node) and (p := polynomial(source)) is not None:
        return p == parity * p(flint.fmpq_poly([to_fmpq(interval[0] + interval[1]), -1]))
    x = scattered(interval, 60) + landmarks(source, interval)[0]
    here, there = np.split(values_at(source, x + [interval[0] + interval[1] - point for point in x]), 2)
    with working_at(256):
        slack = 0 if isinstance(source, Node) else 1e-9 * largest(here)
        return not any(abs(u - parity * v) > slack for u, v in zip(here, there))
