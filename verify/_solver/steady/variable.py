"""The terms of an equation whose coefficients depend on x, tested against the modes by quadrature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import flint
import numpy as np
from flint import arb_poly

from ..._closed.bounds import polynomial_bound
from ..._closed.modes import ModeArrays, horner, nth_derivative, psi
from ..._formulas.evaluate import ball
from ..._formulas.tree import Node
from ..._numerics import gauss
from ..._numerics.arithmetic import BALLS, FLOATS, Array, to_ball
from ..right_side.projection import NODES_PER_BATCH, as_points, heights
from ..right_side.rules import WIDEST_REACH, adapted_rule
from ..right_side.sampling import batches

_FLOAT_TARGET_BITS = 64
_ROUNDING_BITS = 40  # the rule aims this far below the working precision


def tested(coefficients: Mapping[int, Node], modes: ModeArrays, polynomials: Sequence[arb_poly]) -> Array:
    """Row m: ⟨Σ a_d f^(d), ψ*_m⟩, with a column for each mode f and then for each polynomial f."""
    ctx = modes.ctx
    a, b = modes.problem.interval
    target = _FLOAT_TARGET_BITS if ctx is FLOATS else flint.ctx.prec - _ROUNDING_BITS
    rate = 2 * float(modes.lam[-1])  # that of a product of two modes
    total = ctx.zeros(len(modes), len(modes) + len(polynomials))
    for d, coefficient in coefficients.items():
        differentiated = [nth_derivative(p, d) for p in polynomials]
        rule = adapted_rule(coefficient, (a, b), rate, target)
        weights = ctx.array(np.array([ball(coefficient, x=x) for x in rule.nodes]) * rule.weights)
        nodes = as_points(modes, rule.nodes)
        for part in batches(len(nodes), NODES_PER_BATCH):
            total += _weighted_products(modes, d, differentiated, nodes[part], weights[part])
        if ctx is BALLS:
            reach = WIDEST_REACH * to_ball(b - a)
            column_heights = [*heights(modes, d), *(polynomial_bound(modes, p, reach) for p in differentiated)]
            total = gauss.widened(total, np.outer(heights(modes.dual) * rule.error, np.array(column_heights)))
    return total


def _weighted_products(modes: ModeArrays, d: int, polynomials: Sequence[arb_poly], x: Array, weights: Array) -> Array:
    """Row m: Σ weights·ψ*_m(x)·g(x), with a column for each g = ψ_n^(d) and then for each polynomial g."""
    derivatives = sorted({0, d})
    tables = dict(zip(derivatives, psi(modes, x, derivatives)))
    adjoint_modes = tables[0] if modes.dual is modes else psi(modes.dual, x, [0])[0]
    test = adjoint_modes * weights
    trial = np.vstack([tables[d], *(horner(modes.ctx, p, x) for p in polynomials)]).T
    return test @ trial if modes.ctx is FLOATS else gauss.product(test, trial)
