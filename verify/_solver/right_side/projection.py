"""The coefficients ⟨f, ψ_m⟩ of a right side: in closed form where there is one, else by quadrature."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from flint import arb

from ..._closed.bounds import bound_near
from ..._closed.cost import check_cost
from ..._closed.integrals import moments
from ..._closed.modes import ModeArrays, exact_points, psi
from ..._formulas.evaluate import polynomial
from ..._formulas.tree import Node
from ..._numerics import gauss
from ..._numerics.arithmetic import BALLS, FLOATS, Array, to_ball, to_fraction
from ..._numerics.precision import Imprecise, bits, largest, refine, working_at
from . import exponentials
from .rules import adapted_rule, even_panels
from .sampling import Source, sampler, scattered, values_at


@dataclass(frozen=True)
class Projection:
    values: Array
    method: str
    error: float = 0.0  # of the quadrature in any coefficient: a bound for a formula, an estimate for a function


def project(source: Source, modes: ModeArrays, digits: int, balls: Callable[[], ModeArrays]) -> Projection:
    """`balls` gives the same modes as balls, for the closed forms that floats cannot hold."""
    if isinstance(source, Node):
        if (exact := polynomial(source)) is not None:
            return Projection(moments(modes, exact), "closed form")
        if (values := _closed_form(source, modes, balls)) is not None:
            return Projection(values, "closed form")
    check_cost("quadrature", modes.problem, len(modes), digits if modes.ctx is BALLS else None)
    target = bits(digits) + 40 * (modes.ctx is BALLS)
    if not isinstance(source, Node):
        return refine(digits + 6, lambda: _estimated(source, modes, target), lambda _: True)
    return refine(digits, lambda: _bounded(source, modes, target), lambda _: True)


def _closed_form(tree: Node, modes: ModeArrays, balls: Callable[[], ModeArrays]) -> Array | None:
    def compute() -> Array | None:
        terms = exponentials.decompose(tree)
        return None if terms is None else exponentials.project(terms, balls())

    def enough(values: Array | None) -> bool:
        if values is None:
            return True
        # Where the modes miss all of the function, its coefficients are 0, and small only beside the function.
        size = largest([*values, *(abs(f).lower() for f in values_at(tree, scattered(modes.problem.interval, 8)))])
        return bool(largest([value.rad() for value in values]) <= size * arb(2) ** -100 < arb.pos_inf())

    if modes.ctx is BALLS:  # the caller sees the radii, and raises the precision
        with working_at(max(flint.ctx.prec, 200)):
            return compute()
    values = refine(36, compute, enough)
    return None if values is None else FLOATS.array(values)


def _sum(f: Callable[[arb], arb], modes: ModeArrays, nodes: Array, weights: Array, target: int) -> Array:
    values = np.array([f(x) for x in nodes], object)
    for x, value in zip(nodes, values):
        if not value.is_finite():
            raise Imprecise(f"the function has no finite real value at x = {float(x):.6g}")
    if np.array([value.rad() for value in values]) @ weights > np.abs(values) @ weights * arb(2) ** -target:
        raise Imprecise("the function cancels too much to be evaluated")
    total = modes.ctx.zeros(len(modes))
    if modes.ctx is FLOATS:
        nodes = exact_points(FLOATS, [*map(to_fraction, nodes)])
    for part in np.array_split(np.arange(len(nodes)), len(nodes) // 200 + 1):  # to bound the memory
        total += psi(modes, nodes[part], [0])[0] @ modes.ctx.array(values[part] * weights[part])
    return total


def heights(modes: ModeArrays, derivative: int = 0) -> Array:
    """For each mode, the factor of an adapted rule's error."""
    (a, b), null = modes.problem.interval, modes.index < 1
    sizes = bound_near(modes, derivative, arb(0))
    sizes[null] = bound_near(modes[null], derivative, 4 * to_ball(b - a))  # the widest ellipse
    return sizes


def _bounded(tree: Node, modes: ModeArrays, target: int) -> Projection:
    rule = adapted_rule(tree, modes.problem.interval, float(modes.lam[-1]), target)
    values, error = _sum(sampler(tree), modes, rule.nodes, rule.weights, target), rule.error
    method = "quadrature" if rule.rigorous else "sampled"
    if modes.ctx is FLOATS:
        return Projection(values, method, float(error) * float(np.abs(modes.amplitudes).sum(axis=0).max()))
    sizes = heights(modes)
    return Projection(gauss.widened(values, error * sizes), method, float(largest(error * sizes)))


def _estimated(function: Callable[[Any], Any], modes: ModeArrays, target: int) -> Projection:
    """Nothing is known of a user's function but its values: keep halving the panel where two rules differ most."""
    f = sampler(function, exact=modes.ctx is BALLS)

    def panel(low: Fraction, high: Fraction) -> tuple[float, Fraction, Fraction, Array]:
        rules = (gauss.rule(target // 5 + extra, to_ball(low), to_ball(high)) for extra in (22, 30))
        coarse, fine = (_sum(f, modes, nodes, weights, target) for nodes, weights in rules)
        return -float(np.abs(np.asarray(coarse - fine, float)).max()), low, high, fine

    panels = sorted(panel(*ends) for ends in even_panels(modes.problem.interval, float(modes.lam[-1]), 40))
    tolerance = max(float(np.abs(np.asarray(values, float)).max()) for *_, values in panels) * 2.0 ** (10 - target)
    for _ in range(40):
        if -panels[0][0] <= tolerance:
            break
        _, low, high, _ = heapq.heappop(panels)
        heapq.heappush(panels, panel(low, (low + high) / 2))
        heapq.heappush(panels, panel((low + high) / 2, high))
    return Projection(sum(values for *_, values in panels), "sampled", -sum(error for error, *_ in panels))
