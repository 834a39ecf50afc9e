"""Polynomials that take over a solution's behaviour at the ends, so that the series need not."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import arb, arb_mat, arb_poly, fmpq_mat, fmpq_poly

from derivations.conditions import kernel, to_fmpq
from derivations.errors import InputError
from derivations.families import PARITY
from derivations.problem import centre
from derivations.zero_modes import condition_values

from ..._formulas.evaluate import ball, derivatives
from ..._formulas.tree import Node
from ..._numerics.arithmetic import to_ball
from ..statement.equation import Equation, boundary_jets


def lift(equation: Equation) -> arb_poly:
    """A polynomial of the lowest degree that takes the boundary values."""
    problem = equation.problem
    powers = [fmpq_poly([-to_fmpq(centre(problem)), 1]) ** p for p in range(2 * problem.order)]
    columns = [condition_values(problem, power) for power in powers]
    echelon, _ = fmpq_mat(columns).transpose().rref()
    chosen = [next(p for p, entry in enumerate(row) if entry) for row in echelon.tolist()]
    inverse = fmpq_mat([columns[p] for p in chosen]).transpose().inv()
    weights = arb_mat(inverse) * arb_mat([[ball(value)] for value in equation.values])
    return sum((arb_poly(powers[p]) * weight for p, weight in zip(chosen, weights.entries())), arb_poly())


def correctors(equation: Equation, family: str, contact: int) -> list[arb_poly]:
    """P_0, P_1, ... such that P_0 + Σ z_i P_i has the solution's first `contact` derivatives at both ends.

    The z_i are the solution's open derivatives there; the conditions and the equation give all the others.
    """
    problem, order = equation.problem, equation.problem.order
    if not isinstance(equation.source, Node) or order not in equation.coefficients:
        raise InputError(f"the corrected solution needs a formula as its right side, and an equation of order {order}")
    ends = [to_ball(x) for x in problem.interval]
    sources = [derivatives(equation.source, x, contact) for x in ends]
    if not all(value.is_finite() for values in sources for value in values):
        raise InputError("the corrected solution needs a right side that is smooth at both ends")
    nothing = [arb(0)] * max(contact, order)
    slopes = [
        {d: derivatives(c, x, contact if d in equation.variable else 1) for d, c in equation.coefficients.items()}
        for x in ends
    ]

    def extended(jet: Sequence[arb], source: Sequence[arb], a: dict[int, list[arb]]) -> list[arb]:
        """By the equation's derivatives, with Leibniz's rule."""
        values = list(jet[:order])
        for j in range(contact - order):
            terms = ((j - i + d, math.comb(j, i) * c) for d in a for i, c in enumerate(a[d][: j + 1]))
            values.append((source[j] - sum(c * values[n] for n, c in terms if n < j + order)) / a[order][0])
        return values

    left, right = ([list(map(to_ball, jet)) for jet in kernel(end, order)] for end in (problem.left, problem.right))
    if parity := PARITY[family]:
        unknowns = [([parity * (-1) ** d * value for d, value in enumerate(jet)], jet) for jet in right]
    else:
        unknowns = [(jet, nothing) for jet in left] + [(nothing, jet) for jet in right]
    cases = [(boundary_jets(equation), sources), *((pair, [nothing, nothing]) for pair in unknowns)]
    return [_hermite(ends, list(map(extended, jets, source, slopes))) for jets, source in cases]


def _hermite(ends: Sequence[arb], jets: Sequence[Sequence[arb]]) -> arb_poly:
    """Two-point Taylor interpolation: from each end, (1 - t)^K times the series of the jet over (1 - t)^K."""
    contact, total = len(jets[0]), arb_poly()
    inverse = arb_poly([math.comb(contact - 1 + j, j) for j in range(contact)])
    for here, there, jet in zip(ends, reversed(ends), jets):
        series = arb_poly([value * (there - here) ** d / math.factorial(d) for d, value in enumerate(jet)])
        part = (series * inverse).truncate(contact) * arb_poly(fmpq_poly([1, -1]) ** contact)
        total += part(arb_poly([-here, 1]) * (1 / (there - here)))
    return total
