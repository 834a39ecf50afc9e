"""The coefficients ⟨f, ψ_m⟩ of a right side: in closed form where there is one, else by quadrature."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from flint import acb, arb

from derivations._errors import InputError
from derivations._syntax.tree import Node

from .._core import gauss
from .._core.arithmetic import BALLS, FLOATS, Array, to_ball, to_mpf
from .._core.evaluate import ANALYTIC, COMPLEX, ball, evaluate, polynomial
from .._core.integrals import moments
from .._core.modes import Modes, psi
from .._core.precision import Imprecise, bits, largest, refine, size_of, working_at
from .._cost import check_cost
from . import exponentials

MOST_PANELS = 2000


@dataclass(frozen=True)
class Projection:
    values: Array
    method: str
    error: float = 0.0  # of the quadrature in any coefficient: a bound for a formula, an estimate for a function


def sampler(source: Node | Callable[[Any], Any], exact: bool = False) -> Callable[[arb], arb]:
    """The source on balls. A user's function gets floats, or mpmath numbers at the working precision."""
    if isinstance(source, Node):
        return lambda x: ball(source, x=x)

    def call(x: arb) -> arb:
        import mpmath

        with mpmath.workprec(flint.ctx.prec):
            value = source(to_mpf(x) if exact else float(x))
        return to_ball(value if hasattr(value, "_mpf_") else float(value))

    return call


def project(source: Node | Callable[[Any], Any], modes: Modes, digits: int, balls: Callable[[], Modes]) -> Projection:
    """`balls` gives the same modes as balls, for the closed forms that floats cannot hold."""
    if isinstance(source, Node):
        if (exact := polynomial(source)) is not None:
            return Projection(moments(modes, exact), "closed form")
        with working_at(max(flint.ctx.prec, 200)):
            if (terms := exponentials.decompose(source)) is not None:
                return Projection(modes.ctx.array(exponentials.project(terms, balls())), "closed form")
    check_cost("quadrature", modes.problem, len(modes), digits if modes.ctx is BALLS else None)
    target = bits(digits) + 40 * (modes.ctx is BALLS)
    if not isinstance(source, Node):
        with working_at(target + 60):
            return _estimated(source, modes, target)
    return refine(digits, lambda: _bounded(source, modes, target), lambda _: True)


def _sum(f: Callable[[arb], arb], modes: Modes, nodes: Array, weights: Array) -> Array:
    values = np.array([f(x) for x in nodes], object)
    for x, value in zip(nodes, values):
        if not value.is_finite():
            raise InputError(f"the function has no finite real value at x = {float(x):.6g}")
    total = modes.ctx.zeros(len(modes))
    for part in np.array_split(np.arange(len(nodes)), len(nodes) // 200 + 1):  # to bound the memory
        total += psi(modes, modes.ctx.array(nodes[part]), [0])[0] @ modes.ctx.array(values[part] * weights[part])
    return total


def _first_panels(modes: Modes, radians: float) -> list[tuple[Fraction, Fraction]]:
    a, b = modes.problem.interval
    count = 2 ** max(0, math.ceil(math.log2(float(modes.lam[-1]) * float(b - a) / radians)))
    return [(a + (b - a) * j / count, a + (b - a) * (j + 1) / count) for j in range(count)]


def _bounded(tree: Node, modes: Modes, target: int) -> Projection:
    """Halve each panel until the formula is analytic on an ellipse around it, or the panel is negligible."""
    a, b = map(to_ball, modes.problem.interval)
    fastest = arb(float(modes.lam[-1]) * 1.001)
    samples = [value for j in range(1009) if (value := ball(tree, x=a + (b - a) * (j + 0.5) / 1009)).is_finite()]
    highest = size_of(samples)
    if not largest([value.rad() for value in samples]) < highest * arb(2) ** -target:
        raise Imprecise("the function cancels too much to be evaluated")
    tolerance = highest * (b - a) * arb(2) ** -target
    pending, rules, error = _first_panels(modes, 80), [], arb(0)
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
            size = abs(evaluate(tree, ANALYTIC, {"x": box})).upper() * (fastest * reach).exp() * half
            if size.is_finite():
                needed = float(((size / tolerance + 1).log() / (2 * rho.log())).upper()) + 2
                if needed < target / 2 + 80:
                    count = 4 * math.ceil(needed / 4)
                    options.append((count, (size * gauss.error_factor(count, rho)).upper()))
        crude = 2 * half * abs(evaluate(tree, COMPLEX, {"x": acb(centre + half * arb(0, 1))})).upper()
        if options:
            rules.append(gauss.rule(min(options)[0], centre - half, centre + half))
            error += min(options)[1]
        elif crude < tolerance or half < (b - a) * arb(2) ** -min(target, 120):
            if not crude.is_finite():
                raise InputError(f"the function cannot be bounded near x = {round(float(centre), 12):.6g}")
            error += crude
        else:
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
    if pending or not rules:
        raise InputError("the function is too rough to integrate, or is not real on the interval")
    values = _sum(sampler(tree), modes, *map(np.concatenate, zip(*rules)))
    if modes.ctx is FLOATS:
        return Projection(values, "quadrature", float(error) * float(np.abs(modes.amplitudes).sum(axis=0).max()))
    sizes = gauss.bound_near(modes, 0, arb(0))
    sizes[modes.index < 1] = gauss.bound_near(modes[modes.index < 1], 0, 4 * (b - a))  # the widest ellipse
    return Projection(gauss.widened(values, error * sizes), "quadrature", float(largest(error * sizes)))


def _estimated(function: Callable[[Any], Any], modes: Modes, target: int) -> Projection:
    """Nothing is known of a user's function but its values: keep halving the panel where two rules differ most."""
    f = sampler(function, exact=modes.ctx is BALLS)

    def panel(low: Fraction, high: Fraction) -> tuple[float, Fraction, Fraction, Array]:
        rules = (gauss.rule(target // 5 + extra, to_ball(low), to_ball(high)) for extra in (22, 30))
        coarse, fine = (_sum(f, modes, *rule) for rule in rules)
        return -float(np.abs(np.asarray(coarse - fine, float)).max()), low, high, fine

    panels = sorted(panel(*ends) for ends in _first_panels(modes, 40))
    tolerance = max(float(np.abs(np.asarray(values, float)).max()) for *_, values in panels) * 2.0 ** (10 - target)
    for _ in range(40):
        if -panels[0][0] <= tolerance:
            break
        _, low, high, _ = heapq.heappop(panels)
        heapq.heappush(panels, panel(low, (low + high) / 2))
        heapq.heappush(panels, panel((low + high) / 2, high))
    return Projection(sum(values for *_, values in panels), "sampled", -sum(error for error, *_ in panels))
