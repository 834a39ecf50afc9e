"""The coefficients ⟨f, ψ_m⟩ of a right side f.

Polynomials and sums of exponentials have closed forms. Any other formula goes through a quadrature rule with a bound
on its error. Of a Python function nothing is known but its values, so that its error can only be estimated.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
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
from ..._numerics.subdivision import subdivide
from . import exponentials
from .rules import WIDEST_REACH, adapted_rule, panel_count
from .sampling import Interval, Source, batches, sampler, scattered, values_at, widest_radius

NODES_PER_BATCH = 200
_SPARE_BITS_OF_BALLS = 40  # of the quadrature, which the linear system may lose
# A closed form may cancel, so it is computed in balls even for float64.
_CLOSED_FORM_LEAST_BITS = 200
_CLOSED_FORM_DIGITS = 36
_CLOSED_FORM_KEPT_BITS = 100
# For a Python function:
_SPARE_DIGITS = 6
_RADIANS_PER_PANEL = 40  # of the fastest mode
_BITS_PER_NODE = 5
_COARSE_EXTRA_NODES = 22
_FINE_EXTRA_NODES = 30
_ROUNDING_BITS = 10  # two rules that agree but for so many bits differ by rounding alone
_MOST_HALVINGS = 40


@dataclass(frozen=True)
class Projection:
    values: Array
    error: float = 0.0  # of the quadrature, in any one coefficient
    rigorous: bool = True  # whether `error` is a bound, and not only an estimate from samples


def project(source: Source, modes: ModeArrays, digits: int, balls: Callable[[], ModeArrays]) -> Projection:
    """⟨source, ψ_m⟩ for each mode. `balls` gives the same modes as balls, at the precision at which it is called."""
    if isinstance(source, Node):
        values = _closed_form(source, modes, balls)
        if values is not None:
            return Projection(values)
    if modes.ctx is BALLS:
        check_cost("quadrature", modes.problem, len(modes), digits)
        target = bits(digits) + _SPARE_BITS_OF_BALLS
    else:
        check_cost("quadrature", modes.problem, len(modes), None)
        target = bits(digits)
    # The precision rises only while these raise Imprecise; any result is enough.
    if isinstance(source, Node):
        return refine(digits, lambda: _with_bound(source, modes, target), lambda _: True)
    return refine(digits + _SPARE_DIGITS, lambda: _with_estimate(source, modes, target), lambda _: True)


def _closed_form(tree: Node, modes: ModeArrays, balls: Callable[[], ModeArrays]) -> Array | None:
    """The coefficients of a polynomial or of a sum of exponentials; None for any other formula."""
    exact = polynomial(tree)
    if exact is not None:
        return moments(modes, exact)

    def compute() -> Array | None:
        terms = exponentials.decompose(tree)
        return None if terms is None else exponentials.project(terms, balls())

    def enough(values: Array | None) -> bool:
        if values is None:
            return True
        # Where the modes miss all of the function, its coefficients are 0, and small only beside the function.
        samples = values_at(tree, scattered(modes.problem.interval, 8))
        size = largest([*values, *(abs(f).lower() for f in samples)])
        return bool(widest_radius(values) <= size * arb(2) ** -_CLOSED_FORM_KEPT_BITS < arb.pos_inf())

    if modes.ctx is BALLS:  # the caller sees the radii, and raises the precision
        with working_at(max(flint.ctx.prec, _CLOSED_FORM_LEAST_BITS)):
            return compute()
    values = refine(_CLOSED_FORM_DIGITS, compute, enough)
    return None if values is None else FLOATS.array(values)


def _quadrature(f: Callable[[arb], arb], modes: ModeArrays, nodes: Array, weights: Array, target: int) -> Array:
    """Σ weight·f(node)·ψ_m(node) for each mode. Raises Imprecise unless the values of f hold `target` bits."""
    values = np.array([f(x) for x in nodes], object)
    for x, value in zip(nodes, values):
        if not value.is_finite():
            raise Imprecise(f"the function has no finite real value at x = {float(x):.6g}")
    radii = np.array([value.rad() for value in values])
    if radii @ weights > np.abs(values) @ weights * arb(2) ** -target:
        raise Imprecise("the function cancels too much to be evaluated")
    total = modes.ctx.zeros(len(modes))
    x = as_points(modes, nodes)
    for part in batches(len(x), NODES_PER_BATCH):
        total += psi(modes, x[part], [0])[0] @ modes.ctx.array(values[part] * weights[part])
    return total


def as_points(modes: ModeArrays, nodes: Array) -> Array:
    """The nodes of a rule, which are balls, in the form that `psi` takes for these modes."""
    if modes.ctx is FLOATS:
        return exact_points(FLOATS, [to_fraction(x) for x in nodes])
    return nodes


def heights(modes: ModeArrays, derivative: int = 0) -> Array:
    """For each mode, the factor by which the error of an adapted rule has to be multiplied.

    The rule allows for the growth of an exponential off the interval, but not for that of a mode with λ = 0. That is
    a polynomial, and is bounded here on the widest ellipse.
    """
    a, b = modes.problem.interval
    is_complex_polynomial = modes.index < 1
    sizes = bound_near(modes, derivative, arb(0))
    sizes[is_complex_polynomial] = bound_near(modes[is_complex_polynomial], derivative, WIDEST_REACH * to_ball(b - a))
    return sizes


def _with_bound(tree: Node, modes: ModeArrays, target: int) -> Projection:
    """A formula's coefficients, by a rule that fits it."""
    rule = adapted_rule(tree, modes.problem.interval, float(modes.lam[-1]), target)
    values = _quadrature(sampler(tree), modes, rule.nodes, rule.weights, target)
    if modes.ctx is FLOATS:
        tallest = float(np.abs(modes.amplitudes).sum(axis=0).max())
        return Projection(values, float(rule.error) * tallest, rule.rigorous)
    errors = rule.error * heights(modes)
    return Projection(gauss.widened(values, errors), float(largest(errors)), rule.rigorous)


@dataclass(frozen=True)
class _Panel:
    """The integrals over a part of the interval, and by how much a coarser rule differs from them."""

    ends: Interval
    values: Array = field(repr=False)
    error: float

    def __lt__(self, other: _Panel) -> bool:
        """The worst panel comes first."""
        return (-self.error, self.ends) < (-other.error, other.ends)


def _with_estimate(function: Callable[[Any], Any], modes: ModeArrays, target: int) -> Projection:
    """A Python function's coefficients. The few halvings that are allowed go to where two rules differ most."""
    f = sampler(function, exact=modes.ctx is BALLS)

    def integrated(ends: Interval, extra_nodes: int) -> Array:
        nodes, weights = gauss.rule(target // _BITS_PER_NODE + extra_nodes, *map(to_ball, ends))
        return _quadrature(f, modes, nodes, weights, target)

    def panel(ends: Interval) -> _Panel:
        coarse = integrated(ends, _COARSE_EXTRA_NODES)
        fine = integrated(ends, _FINE_EXTRA_NODES)
        return _Panel(ends, fine, _largest_float(coarse - fine))

    def halves(whole: _Panel) -> tuple[_Panel, _Panel]:
        low, high = whole.ends
        middle = (low + high) / 2
        return panel((low, middle)), panel((middle, high))

    a, b = modes.problem.interval
    count = panel_count((a, b), float(modes.lam[-1]), _RADIANS_PER_PANEL)
    width = (b - a) / count
    heap = sorted(panel((a + j * width, a + (j + 1) * width)) for j in range(count))
    tolerance = max(_largest_float(part.values) for part in heap) * 2.0 ** (_ROUNDING_BITS - target)
    most_panels = count + _MOST_HALVINGS
    while len(heap) < most_panels and not heap[0].error <= tolerance:
        # The worst panel is halved until all its parts are better than it was.
        budget = most_panels - len(heap)
        worst = heapq.heappop(heap)
        for part, _ in subdivide(worst, partial(_improvement, worst), halves, budget):
            heapq.heappush(heap, part)
    return Projection(sum(part.values for part in heap), sum(part.error for part in heap), rigorous=False)


def _improvement(whole: _Panel, part: _Panel) -> float | None:
    """By how much the part's error is below the whole's; None if it is not."""
    return whole.error - part.error if part.error < whole.error else None


def _largest_float(values: Array) -> float:
    return float(np.abs(np.asarray(values, float)).max())
