"""A mode in cos, sin, cosh and sinh of multiples of z, in the two ways that papers write it."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from .constants import mode_of
from .determinants import branch_forms, hyperbolic, lam, shapes
from .exponential_sums import LONG_SUM
from .green import mode_jets
from .problem import Pure
from .reduction import Reduction

z = sp.Symbol("z", positive=True)


@lru_cache(maxsize=32)
def from_left(problem: Pure) -> sp.Expr:
    """The mode as a form in its derivatives at the left end, with z = λ(x - a).

    The mean of exp(rz)/r^d over the roots r is Krylov's function: at 0 its derivative d is 1, and the others are 0.
    """
    order = problem.order
    angles = [sp.pi / 2 - 2 * sp.pi * j / order for j in range(order)]
    left_jet, _ = mode_jets(problem, "u")
    terms = []
    for d, value in enumerate(left_jet[:order]):
        if not value:
            continue
        for angle in angles:
            g, w = sp.cos(angle) * z, sp.sin(angle) * z
            wave = sp.cos(d * angle) * sp.cos(w) + sp.sin(d * angle) * sp.sin(w)
            terms.append(value / lam**d * (sp.cosh(g) + sp.sinh(g)) * wave / order)
    return sp.expand(sp.Add(*terms))


@lru_cache(maxsize=32)
def from_centre(problem: Pure, family: str, adjoint: bool) -> dict[sp.Expr, sp.Expr]:
    """An even or odd mode without N, as {function of z = λ(x - centre): amplitude}. Empty if those are long."""
    if family == "all":
        return {}
    mode = mode_of(problem, family, adjoint)
    if any(len(part) >= LONG_SUM for pair in mode.amplitudes for part in pair):
        return {}
    branch = branch_forms(problem, family)
    half = branch.span * lam  # z at the right end
    with_cos, with_sin = (sp.sinh, sp.cosh) if family == "odd" else (sp.cosh, sp.sinh)
    amplitudes = {}
    for shape, pair in zip(shapes(problem), mode.amplitudes):
        g, w = shape.growth, shape.frequency
        a, b = (hyperbolic(part, branch.relation, lam) for part in pair)
        if g == 0 and family == "odd":
            amplitudes[sp.sin(z)] = b
        elif g == 0:
            amplitudes[sp.cos(z)] = a
        elif g > 0:  # the layer at the right end, and its mirror image
            size = 2 * (sp.cosh(g * half) - sp.sinh(g * half))
            cos, sin = sp.cos(w * half), sp.sin(w * half)
            amplitudes[with_cos(g * z) * sp.cos(w * z)] = size * (a * cos - b * sin)
            amplitudes[with_sin(g * z) * sp.sin(w * z)] = size * (a * sin + b * cos)
    modulo = Reduction(branch, list(amplitudes.values()))
    return {function: modulo.short(amplitude) for function, amplitude in amplitudes.items() if function != 0}
