"""The element of one cell, from the solutions that one Taylor or Frobenius step gives on it.

A solution's energy between two points is only the work of its forces there. A step crosses many half waves, so it is
cut at nodes that `clamped.py` chooses, and its polynomials are evaluated at each of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import flint
from flint import acb, acb_mat, acb_poly, arb

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import spread, to_ball
from ..._numerics.precision import STEERING_BITS, Imprecise, working_at
from ..._problem.energy.form import Piece
from ..._problem.energy.parts import displacements
from ..._problem.system import SingularEnd
from ..cell import END, Cell, cauchy
from ..frobenius import frobenius_step
from ..mesh import stepped
from ..step import Solutions, step
from . import clamped
from .element import Element, Matrix, chained

WHOLE = (Fraction(0), Fraction(int(END.p), int(END.q)))  # a cell, in its variable t

_MOST_HALVINGS = 60  # towards a singular end


class _Node(NamedTuple):
    """The displacements and the forces of some solutions at one point, with a column for each solution."""

    displacements: Matrix
    forces: Matrix


def ordinary_element(piece: Piece, cell: Cell, z: arb, nodes: Sequence[Fraction]) -> Element:
    """The element of an ordinary cell. Each part between two of these t must be positive if it is clamped."""
    system = piece.system
    origin, scale = cell.frame()
    (solutions,) = step(stepped(system, 0), system.orders, cell, acb_poly([z])).groups
    polynomials = _jet_polynomials(solutions, system.orders, scale)
    moved = [system.slot(*slot) for slot in displacements(system.orders)]

    def node(t: arb) -> _Node:
        jets = [[p(t) for p in row] for row in polynomials]
        with working_at(flint.ctx.prec + STEERING_BITS):  # the origin may lie far from 0
            to_forces = _force_matrix(piece, origin + scale * t, z)
        return _Node([jets[slot] for slot in moved], (to_forces * acb_mat(jets)).tolist())

    return chained([_between(*ends) for ends in pairwise(node(to_ball(t)) for t in nodes)])


def _jet_polynomials(solutions: Solutions, orders: Sequence[int], scale: arb) -> list[list[acb_poly]]:
    """Polynomials in t that enclose the derivatives in x on the cell: a row for each, and a column for each solution.

    The factors of the solutions are left out, as any basis serves.
    """
    rows = []
    for table, errors, order in zip(solutions.tables, solutions.errors, orders):
        polynomials = [acb_poly(column) for column in table.transpose().tolist()]
        for d in range(order):
            rows.append([(p + spread(error * cauchy(d))) * scale**-d for p, error in zip(polynomials, errors)])
            polynomials = [p.derivative() for p in polynomials]
    return rows


def _force_matrix(piece: Piece, x: arb, z: arb) -> acb_mat:
    """The matrix that takes a jet at x to the forces that go with the displacements there."""
    system = piece.system
    moved = displacements(system.orders)
    matrix = acb_mat(len(moved), system.order)
    for (v, u, power), c in piece.forces.items():
        matrix[moved.index(v), system.slot(*u)] += value(c, x) * z if power else value(c, x)
    return matrix


def _between(start: _Node, stop: _Node) -> Element:
    """The element between two neighbouring nodes."""
    forces = acb_mat(start.forces + [[-entry for entry in row] for row in stop.forces])
    try:
        to_weights = acb_mat(start.displacements + stop.displacements).inv()
    except ZeroDivisionError:
        raise Imprecise from None
    return Element((forces * to_weights).tolist(), len(start.forces))


def singular_element(piece: Piece, end: SingularEnd, cell: Cell, z: arb) -> Element:
    """The element of the cell at a singular end of a real equation of order 2. Only its inner edge is a node.

    The kept solution is u = t^s f(t). Up to a node where f has had no zero, a function has the least energy if it is a
    multiple of u. Each later part that is positive if clamped holds at most one zero, and just then the pivot at its
    start is negative. What remains is the work of the force at the inner edge.
    """
    origin, scale = cell.frame()
    (solutions,) = frobenius_step(end, cell, acb_poly([z])).groups
    ((f,), (slope,)) = _jet_polynomials(solutions, (2,), abs(scale))  # the slope is taken away from the end
    span = (_free_of_zeros(f), WHOLE[1])
    values = [f(to_ball(t)).real for t in (clamped.nodes(piece, origin, scale, span, z) if span[0] < span[1] else span)]
    if not all(each > 0 or each < 0 for each in values):
        raise Imprecise
    zeros = sum(a * b < 0 for a, b in pairwise(values))
    stiffness = value(solutions.exponent) / (abs(scale) * END) + slope(arb(END)) / values[-1]
    return Element([[acb(stiffness.real)]], 0 if cell.end == 0 else 1, zeros)


def _free_of_zeros(f: acb_poly) -> Fraction:
    """A t up to which the first term of a polynomial outweighs all others."""
    later_terms = acb_poly([c.abs_upper() for c in f.coeffs()]).right_shift(1).left_shift(1)
    for halvings in range(_MOST_HALVINGS):
        t = WHOLE[1] / 2**halvings
        if later_terms(to_ball(t)).real < f[0].real:
            return t
    raise Imprecise
