"""The element of an ordinary cell, from the solutions that one Taylor step gives on it.

A solution's energy between two points is only the work of its forces there. A step crosses many half waves, so it is
cut at nodes that `clamped.py` chooses, and its polynomials are evaluated at each of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import flint
from flint import acb_mat, acb_poly, arb

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import spread, to_ball
from ..._numerics.precision import STEERING_BITS, Imprecise, working_at
from ..._problem.energy.form import Piece
from ..._problem.energy.parts import displacements
from ..steps.cell import END, Cell, cauchy
from ..steps.mesh import stepped
from ..steps.step import Solutions, step
from .element import Element, Matrix, chained

WHOLE = (Fraction(0), Fraction(int(END.p), int(END.q)))  # a cell, in its variable t


class _Node(NamedTuple):
    """The displacements and the forces of some solutions at one point, with a column for each solution."""

    displacements: Matrix
    forces: Matrix


def ordinary_element(piece: Piece, cell: Cell, z: arb, nodes: Sequence[Fraction]) -> Element:
    """The element of an ordinary cell. Each part between two of these t must be positive if it is clamped."""
    system = piece.system
    origin, scale = cell.frame()
    (solutions,) = step(stepped(system, 0), system.orders, cell, acb_poly([z])).groups
    polynomials = jet_polynomials(solutions, system.orders, scale)
    moved = [system.slot(*slot) for slot in displacements(system.orders)]

    def node(t: arb) -> _Node:
        jets = [[p(t) for p in row] for row in polynomials]
        forces = force_matrix(piece, origin, scale * t, z) * acb_mat(jets)
        return _Node([jets[slot] for slot in moved], forces.tolist())

    return chained([_between(*ends) for ends in pairwise(node(to_ball(t)) for t in nodes)])


def jet_polynomials(solutions: Solutions, orders: Sequence[int], scale: arb) -> list[list[acb_poly]]:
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


def force_matrix(piece: Piece, origin: arb, offset: arb, z: arb) -> acb_mat:
    """The matrix that takes a jet at origin + offset to the forces that go with the displacements there."""
    system = piece.system
    moved = displacements(system.orders)
    matrix = acb_mat(len(moved), system.order)
    with working_at(flint.ctx.prec + STEERING_BITS):  # the origin may lie far from 0
        x = origin + offset
        for (v, u, power), c in piece.forces.items():
            matrix[moved.index(v), system.slot(*u)] += value(c, x) * z if power else value(c, x)
    return matrix


def _between(start: _Node, stop: _Node) -> Element:
    """The element between two neighbouring nodes."""
    forces = acb_mat(start.forces + [[-entry for entry in row] for row in stop.forces])
    return Element(stiffness(forces, start.displacements + stop.displacements), len(start.forces))


def stiffness(forces: acb_mat, moved: Matrix) -> Matrix:
    """The matrix that takes the displacements of each solution to its forces."""
    try:
        return (forces * acb_mat(moved).inv()).tolist()
    except ZeroDivisionError:
        raise Imprecise from None
