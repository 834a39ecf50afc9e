"""The solution of a boundary value problem without an eigenvalue."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import flint
from flint import acb, acb_mat, acb_poly, arb

from derivations.errors import InputError

from .._formulas.symbolic import value
from .._formulas.tree import Node, symbols
from .._numerics.precision import Imprecise, working_at
from .._problem.system import System
from .cost import seconds
from .determinant import determinants, later_rows, left_rows, row_of, steps
from .mesh import Cell, lost_bits, mesh
from .piecewise import Shape, carried

MOST_SECONDS = 60
SINGULAR = (
    "the problem is singular or resonant: with the right side 0, the equation has a nonzero solution that meets "
    "the conditions. So it has no solution, or infinitely many"
)


def is_regular(system: System) -> bool:
    """Whether it can be shown that only 0 solves the homogeneous problem."""
    if not system.joints and not any("x" in symbols(c) for *_, c in system.equations[0]):
        lost = _lost_in_one_step(system)
        return _nonzero(lambda: _in_one_step(system).det(), [lost + guard for guard in (64, 400, 2000)])
    cells = mesh(system, arb(0))
    first, *later = (lost_bits(system, cells) + guard for guard in (64, 400, 2000))
    _afford(seconds(system, cells, first, 1))
    later = [precision for precision in later if seconds(system, cells, precision, 1) < MOST_SECONDS]
    return _nonzero(lambda: determinants([system], cells, acb_poly())[0][0], [first, *later])


def _nonzero(compute: Callable[[], acb], precisions: Sequence[int]) -> bool:
    for precision in precisions:
        with working_at(precision):
            if not compute().contains(0):
                return True
    return False


def _afford(cost: float) -> None:
    if cost > MOST_SECONDS:
        raise InputError(f"the Taylor steps are too costly: about {cost:,.0f} s, where the limit is {MOST_SECONDS}")


def _in_one_step(system: System) -> acb_mat:
    """The conditions' matrix. Constant coefficients need no cells, however stiff: the step is an exponential."""
    order, (*lower, leading) = system.order, system.equations[0]
    companion = acb_mat([[int(j == i + 1) for j in range(order)] for i in range(order)])
    for d, _, c in lower:
        companion[order - 1, d] = -value(c) / value(leading.coefficient)
    across = (companion * (value(system.points[1]) - value(system.points[0]))).exp()
    rows = [[entry[0] for entry in row_of(each, order, acb_poly())] for each in system.left + system.right]
    count = len(system.left)
    return acb_mat(rows[:count] + [(acb_mat([row]) * across).entries() for row in rows[count:]])


def _lost_in_one_step(system: System) -> int:
    with working_at(128):
        order, a = system.order, {d: abs(value(c)) for d, _, c in system.equations[0]}
        if 0 in a[order]:
            raise InputError("equation: the coefficient of the highest derivative cannot be told from 0")
        # The solutions grow at most at this rate, which cancels in the determinant and so costs precision.
        rate = 2 * max(
            (float((c / a[order]).upper()) ** (1 / (order - d)) for d, c in a.items() if d < order), default=0
        )
        lost = rate * order * float(value(system.points[1]).real - value(system.points[0]).real)
        if lost > 100_000:
            raise InputError("equation: its solutions vary too fast for any number of modes that is within the limits")
        # A coefficient far smaller than the leading one can be all that keeps the determinant from 0.
        return int(lost + order * max(-float((c / a[order]).log_base(2)) for c in a.values() if c != 0))


def _cells(system: System, piece: int, source: Node) -> list[Cell]:
    alone = replace(system, points=system.points[piece : piece + 2], equations=system.equations[piece : piece + 1])
    return [replace(cell, piece=piece) for cell in mesh(alone, arb(0), source)]


def solution(system: System, sources: Sequence[Node], values: Sequence[Node]) -> Shape:
    """Of equation = source on each piece, where each condition, from left to right, takes its value."""
    pieces, z = [_cells(system, piece, source) for piece, source in enumerate(sources)], acb_poly()
    cells = [cell for own in pieces for cell in own]
    precision = flint.ctx.prec + lost_bits(system, cells)
    _afford(seconds(system, cells, precision, 1))
    if any("x" in symbols(source) for source in sources):  # then no two cells share their step
        _afford(seconds(system, [own[0] for own in pieces], precision, 1) * len(cells) / len(pieces))
    with working_at(precision):
        taken = [step for own, source in zip(pieces, sources) for step in steps(system, own, z, source)]
        rows = left_rows(system, system.order * len(system.equations) + 1, z) + later_rows(system, cells, taken, z)
        right = acb_mat([[value(wanted) - row[-1][0]] for wanted, row in zip(values, rows)])
        try:
            starts = acb_mat([[entry[0] for entry in row[:-1]] for row in rows]).solve(right)
        except ZeroDivisionError:
            raise Imprecise(SINGULAR) from None
        return carried(system, cells, taken, starts.entries())
