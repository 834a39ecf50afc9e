"""The solution of a boundary value problem without an eigenvalue."""

from __future__ import annotations

from collections.abc import Sequence

import flint
from flint import acb_mat, acb_poly, arb

from ..precision import Imprecise, working_at
from ..symbolic import value
from ..tree import Node
from .determinant import determinants, later_rows, left_rows, steps
from .mesh import lost_bits, mesh
from .shapes import Shape, carried
from .system import System

SINGULAR = (
    "the problem is singular or resonant: with the right side 0, the equation has a nonzero solution that meets "
    "the conditions. So it has no solution, or infinitely many"
)


def is_regular(system: System) -> bool:
    """Whether the working precision shows that only 0 solves the homogeneous problem."""
    cells = mesh(system, arb(0))
    with working_at(flint.ctx.prec + lost_bits(system, cells)):
        return not determinants([system], cells, acb_poly())[0][0].contains(0)


def solution(system: System, source: Node, values: Sequence[Node]) -> Shape:
    """Of equation = source, where each condition, from left to right, takes its value."""
    cells, z = mesh(system, arb(0), source), acb_poly()
    with working_at(flint.ctx.prec + lost_bits(system, cells)):
        taken = steps(system, cells, z, source)
        rows = left_rows(system, system.order * len(system.equations) + 1, z) + later_rows(system, cells, taken, z)
        right = acb_mat([[value(wanted) - row[-1][0]] for wanted, row in zip(values, rows)])
        try:
            starts = acb_mat([[entry[0] for entry in row[:-1]] for row in rows]).solve(right)
        except ZeroDivisionError:
            raise Imprecise(SINGULAR) from None
        return carried(system, cells, taken, starts.entries())
