"""A mode in cos, sin, cosh and sinh of multiples of z, in the two ways that papers write it."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from .constants import mode_of
from .determinants import branch_forms, hyperbolic, lam, shapes
from .green import mode_jets
from .problem import Pure
from .reduction import Reduction

z = sp.Symbol("z", positive=True)


@lru_cache(maxsize=32)
def from_left(problem: Pure) -> sp.Expr:
    """As a form in the derivatives at the left end, with z = λ(x - a).

    The mean of exp(rz)/r^d over the roots r is Krylov's function: at 0 its derivative d is 1, and the others are 0.
    """
    order, terms = problem.order, []
    for d, value in enumerate(mode_jets(problem, "u")[0][:order]):
        for angle in (sp.pi / 2 - 2 * sp.pi * j / order for j in range(order) if value):
            g, w = sp.cos(angle) * z, sp.sin(angle) * z
            wave = sp.cos(d * angle) * sp.cos(w) + sp.sin(d * angle) * sp.sin(w)
            terms.append(value / lam**d * (sp.cosh(g) + sp.sinh(g)) * wave / order)
    return sp.expand(sp.Add(*terms))


@lru_cache(maxsize=32)
def from_centre(problem: Pure, family: str, adjoint: bool) -> dict[sp.Expr, sp.Expr]:
    """An even or odd mode without N, as {function of z = λ(x - centre): amplitude}. Empty if those are long."""
    branch, mode, odd = branch_forms(problem, family), mode_of(problem, family, adjoint), family == "odd"
    if family == "all" or max(len(part) for pair in mode.amplitudes for part in pair) >= 12:
        return {}
    amplitudes, half = {}, branch.span * lam
    for shape, pair in zip(shapes(problem), mode.amplitudes):
        g, w = shape.growth, shape.frequency
        a, b = (hyperbolic(part, branch.relation, lam) for part in pair)
        if g == 0:
            amplitudes[sp.sin(z) if odd else sp.cos(z)] = b if odd else a
        elif g > 0:  # the layer at the right end, and its mirror image
            shift, cos, sin = 2 * (sp.cosh(g * half) - sp.sinh(g * half)), sp.cos(w * half), sp.sin(w * half)
            amplitudes[(sp.sinh if odd else sp.cosh)(g * z) * sp.cos(w * z)] = shift * (a * cos - b * sin)
            amplitudes[(sp.cosh if odd else sp.sinh)(g * z) * sp.sin(w * z)] = shift * (a * sin + b * cos)
    modulo = Reduction(branch, list(amplitudes.values()))
    return {function: modulo.short(amplitude) for function, amplitude in amplitudes.items() if function}
