"""A singular end of any even order, at which the equation is Euler's but for the terms in u itself.

That is so for a circular plate, a wedge and a cone. With the distance t from the end and θ = t d/dt, the equation reads
Q(θ) u + V(t, z) u = 0, where the roots of Q are the exponents, and V vanishes at the end to some order γ.

Let c be the mean of the exponents, and let the kept ones s and their mirror images 2c - s make up all of them. Then
t^(-2c-1) times the equation is self-adjoint, and its energy is ∫ t^(-2c-1) (|M u|² ± V|u|²) dt with M = Π(θ - s).
If u is clamped at t = 1, Hardy's inequality shows that energy to be positive as long as |V| < t^γ Π(s - c + γ/2)².
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from ..._formulas.symbolic import ZERO, X, differentiate, minus, over, plus, times, vanishes
from ..._formulas.tree import Node, number, rational
from ..layout import SingularEnd
from ..system import System
from .signs import first_derivative_left


@dataclass(frozen=True)
class EulerEnd:
    """What the energy needs of such an end."""

    multiplier: Node  # makes the equation self-adjoint, as it is written on the piece at this end
    constant_term: Fraction  # Q(0)
    hardy_constant: Fraction  # Π(s - c + γ/2)²


def euler_end(system: System) -> EulerEnd | None:
    """The one singular end of a problem, if it is proved to be of this kind, with rational exponents."""
    left, right = system.singular
    end = left or right
    if end is None or (left and right):
        return None
    exponents = [s for s in map(rational, end.exponents) if s is not None]
    kept = [s for s in map(rational, end.kept) if s is not None]
    if len(exponents) < system.order:
        return None
    centre = sum(exponents, Fraction(0)) / system.order
    if sorted(kept + [2 * centre - s for s in kept]) != sorted(exponents):
        return None
    piece = 0 if left else len(system.joints)
    point = system.points[0 if left else -1]
    constant_term = math.prod(exponents, start=Fraction(1))
    vanishing = _order_of_rest(end, point, constant_term, system.inside(piece))
    margins = [s - centre + Fraction(vanishing, 2) for s in kept]
    if vanishing < 1 or min(margins) <= 0:
        return None
    distance = minus(X, point) if left else minus(point, X)
    leading = system.equations[piece][0][-1].coefficient
    power = Node("pow", (distance, number(system.order - 1 - 2 * centre)))
    return EulerEnd(over(power, leading), constant_term, math.prod(margins, start=Fraction(1)) ** 2)


def _order_of_rest(end: SingularEnd, point: Node, constant: Fraction, inside: Node) -> int:
    """A γ to which V is proved to vanish; 0 unless the terms with derivatives are Euler's. The constant is Q(0)."""
    *lower, leading = end.equation
    order = leading.derivative
    offset = minus(X, point)
    rest = {0: times(-constant, leading.coefficient)}  # V times the leading coefficient, by the power of z
    for term in lower:
        scaled = times(term.coefficient, Node("pow", (offset, number(order - term.derivative))))
        if term.derivative == 0:
            rest[term.power] = plus(rest.get(term.power, ZERO), scaled)
        elif term.power or not vanishes(differentiate(over(scaled, leading.coefficient)), inside):
            return 0
    enough = end.zero_order + order
    zeros = [first_derivative_left(part, point, enough)[1] for part in rest.values() if not vanishes(part, inside)]
    return min(zeros, default=enough) - end.zero_order
