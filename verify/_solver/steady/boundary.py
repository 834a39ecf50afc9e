"""Polynomials that take over a solution's behaviour at the ends, so that the series need not.

A *lift* gives the conditions their values. *Correctors* go further, and match the solution's *jet*, the list of its
first derivatives, at both ends. What is left for the series then vanishes there to a high order, and converges fast.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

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
    from_centre = fmpq_poly([-to_fmpq(centre(problem)), 1])
    powers = [from_centre**p for p in range(2 * problem.order)]
    columns = [condition_values(problem, power) for power in powers]
    # The pivots of the echelon form are the lowest powers on which the conditions are independent.
    echelon, _ = fmpq_mat(columns).transpose().rref()
    chosen = [next(p for p, entry in enumerate(row) if entry) for row in echelon.tolist()]
    inverse = fmpq_mat([columns[p] for p in chosen]).transpose().inv()
    weights = arb_mat(inverse) * arb_mat([[ball(value)] for value in equation.values])
    return sum((arb_poly(powers[p]) * weight for p, weight in zip(chosen, weights.entries())), arb_poly())


@dataclass(frozen=True)
class _End:
    """The equation Σ a_d u^(d) = f at one end: the first `contact` derivatives of f and of each a_d."""

    x: arb
    source: list[arb]
    coefficients: dict[int, list[arb]]  # a constant has only its value
    contact: int

    def extended(self, jet: Sequence[arb], with_source: bool) -> list[arb]:
        """The first `contact` derivatives of the solution whose jet below the order is given.

        By Leibniz's rule, derivative j of the equation is Σ_d Σ_i C(j, i) a_d^(i) u^(d+j-i) = f^(j). It is solved for
        its highest term, u^(order+j).
        """
        order = max(self.coefficients)
        u = list(jet)
        for j in range(self.contact - order):
            lower_terms = arb(0)
            for d, a in self.coefficients.items():
                for i in range(min(j + 1, len(a))):
                    if d - i < order:
                        lower_terms += math.comb(j, i) * a[i] * u[d + j - i]
            f = self.source[j] if with_source else arb(0)
            u.append((f - lower_terms) / self.coefficients[order][0])
        return u


def correctors(equation: Equation, family: str, contact: int) -> list[arb_poly]:
    """P_0, P_1, ... such that P_0 + Σ z_i P_i has the solution's first `contact` derivatives at both ends.

    The z_i are the solution's open derivatives there; the conditions and the equation give all the others.
    """
    order = equation.problem.order
    if not isinstance(equation.source, Node) or order not in equation.coefficients:
        raise InputError(f"the corrected solution needs a formula as its right side, and an equation of order {order}")
    ends = []
    for x in map(to_ball, equation.problem.interval):
        source = derivatives(equation.source, x, contact)
        if not all(value.is_finite() for value in source):
            raise InputError("the corrected solution needs a right side that is smooth at both ends")
        coefficients = {
            d: derivatives(c, x, contact if d in equation.variable else 1) for d, c in equation.coefficients.items()
        }
        ends.append(_End(x, source, coefficients, contact))

    def corrector(jets: Sequence[Sequence[arb]], with_source: bool) -> arb_poly:
        extended = [end.extended(jet, with_source) for end, jet in zip(ends, jets)]
        return _hermite([end.x for end in ends], extended)

    known = corrector(boundary_jets(equation), with_source=True)
    return [known, *(corrector(jets, with_source=False) for jets in _open_jets(equation, PARITY[family]))]


def _open_jets(equation: Equation, parity: int) -> list[tuple[list[arb], list[arb]]]:
    """A basis of the pairs (left jet, right jet) that meet the homogeneous conditions, and have the parity if any."""
    problem = equation.problem
    left = [[to_ball(value) for value in jet] for jet in kernel(problem.left, problem.order)]
    right = [[to_ball(value) for value in jet] for jet in kernel(problem.right, problem.order)]
    if parity:
        mirrored = [[parity * (-1) ** d * value for d, value in enumerate(jet)] for jet in right]
        return list(zip(mirrored, right))
    zero = [arb(0)] * problem.order
    return [(jet, zero) for jet in left] + [(zero, jet) for jet in right]


def _hermite(ends: Sequence[arb], jets: Sequence[Sequence[arb]]) -> arb_poly:
    """The polynomial of the lowest degree that has these jets, of K derivatives each, at the two ends.

    Let t run from 0 at one end to 1 at the other, and T(t) be the Taylor polynomial of the jet at t = 0. The first K
    terms of T/(1 - t)^K, times (1 - t)^K, have that jet at t = 0 and vanish to order K at t = 1. Each end gives one
    such part.
    """
    contact = len(jets[0])
    damping = arb_poly(fmpq_poly([1, -1]) ** contact)  # (1 - t)^K
    inverse = arb_poly([math.comb(contact - 1 + j, j) for j in range(contact)])  # the series of its reciprocal
    total = arb_poly()
    for here, there, jet in zip(ends, reversed(ends), jets):
        taylor = arb_poly([value * (there - here) ** d / math.factorial(d) for d, value in enumerate(jet)])
        part = (taylor * inverse).truncate(contact) * damping
        t = arb_poly([-here, 1]) * (1 / (there - here))
        total += part(t)
    return total
