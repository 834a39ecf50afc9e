"""The terms of an equation whose coefficients depend on x, tested against the modes by quadrature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import flint
import numpy as np
from flint import arb_poly

from ..._closed.bounds import polynomial_bound
from ..._closed.modes import ModeArrays, exact_points, horner, nth_derivative, psi
from ..._formulas.evaluate import ball
from ..._formulas.tree import Node
from ..._numerics import gauss
from ..._numerics.arithmetic import BALLS, FLOATS, Array, to_ball, to_fraction
from ..right_side.projection import heights
from ..right_side.rules import adapted_rule


def tested(coefficients: Mapping[int, Node], modes: ModeArrays, polynomials: Sequence[arb_poly]) -> Array:
    """Row m: ⟨Σ a_d f^(d), ψ*_m⟩, with a column for each mode f and then for each polynomial."""
    ctx, (a, b) = modes.ctx, modes.problem.interval
    total = ctx.zeros(len(modes), len(modes) + len(polynomials))
    for d, coefficient in coefficients.items():
        slopes = [nth_derivative(p, d) for p in polynomials]
        target = 64 if ctx is FLOATS else flint.ctx.prec - 40
        rule = adapted_rule(coefficient, (a, b), 2 * float(modes.lam[-1]), target)
        weights = ctx.array(np.array([ball(coefficient, x=x) for x in rule.nodes]) * rule.weights)
        nodes = exact_points(FLOATS, [*map(to_fraction, rule.nodes)]) if ctx is FLOATS else rule.nodes
        for part in np.array_split(np.arange(len(nodes)), len(nodes) // 200 + 1):  # to bound the memory
            x = nodes[part]
            tables = psi(modes, x, sorted({0, d}))
            test = (tables[0] if modes.dual is modes else psi(modes.dual, x, [0])[0]) * weights[part]
            trial = np.vstack([tables[-1], *(horner(ctx, p, x) for p in slopes)]).T
            total += test @ trial if ctx is FLOATS else gauss.product(test, trial)
        if ctx is BALLS:
            sizes = [
                *heights(modes, d),
                *(polynomial_bound(modes, p, 4 * to_ball(b - a)) for p in slopes),
            ]
            total = gauss.widened(total, np.outer(heights(modes.dual) * rule.error, np.array(sizes)))
    return total
