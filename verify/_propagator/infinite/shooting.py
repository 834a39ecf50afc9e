"""The mode of one eigenvalue on a cut interval, carried inwards from both ends.

Outwards, the least error would grow faster than the mode decays. So a solution starts at each end, and the two are
matched where the mode is large. At a cut, the mode is a positive combination of the solutions with the slow and with
the fast rate. If both are scaled to the same value at the matching point, it lies between them everywhere.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from ..._formulas.symbolic import plus, times, value
from ..._problem.system import System
from ..._problem.terms import Forms
from ..piecewise import Solution, on_cell
from ..steps.cell import Cell
from ..steps.conditions import steps
from ..steps.mesh import mesh
from ..steps.step import Step
from .ends import Rates

# Across a cell, a decaying solution is the small difference of growing ones. That cancels twice their growth. As
# much cancels in an integral of two of them, and in the inverse of a step. The losses of the cells do not add up.
_LOST_BITS_PER_RATE = 6 * math.log2(math.e)
_MOST_RATE = 12
_GUARD_BITS = 24


def short_cells(system: System, reach: arb) -> tuple[list[Cell], int]:
    """Cells on which little cancels, for all |z| ≤ reach, and about the bits that are lost all the same."""
    cells = []
    for cell in mesh(system, reach, most_rate_at_end=_MOST_RATE):
        parts = max(1, math.ceil(cell.rate / _MOST_RATE)) if cell.end is None else 1
        width = times(Fraction(1, parts), cell.width)
        starts = (plus(cell.start, times(part, width)) for part in range(parts))
        cells += [replace(cell, start=start, width=width, rate=cell.rate / parts) for start in starts]
    steepest = max(cell.rate for cell in cells)
    return cells, _GUARD_BITS + math.ceil(_LOST_BITS_PER_RATE * steepest)


class Shot(NamedTuple):
    """A mode in any scale that is positive at its left end."""

    mode: Solution
    right_sign: int  # that which it has towards an infinite right end


def shoot(system: System, cells: Sequence[Cell], z: acb, rates: Sequence[Rates | None]) -> Shot:
    """The mode of a cut problem, given the rates at its left and its right end where those are cuts.

    It is NaN if the precision does not suffice to match the two solutions.
    """
    taken = steps(system, cells, acb_poly([z]))
    # A jet belongs to the start of a cell, and one more to the right end; a singular right end has none.
    links = [_link(system, cells, taken, j) for j in range(len(cells) - bool(system.singular[1]))]
    from_left = [acb_mat([[1]]) if system.singular[0] else _start(system.left, rates[0], -1)]
    for link in links:
        from_left.append(link * from_left[-1])
    from_right = [_matrix(taken[-1]) if system.singular[1] else _start(system.right, rates[1], 1)]
    first_edge = 1 if system.singular[0] else 0
    for link in reversed(links[first_edge:]):
        from_right.append(_inverse(link) * from_right[-1])
    from_right.reverse()

    def size(place: tuple[int, int]) -> arb:
        """Where the product of the two solutions is largest, so is the mode. A slope counts as a rise over the cell."""
        edge, derivative = place
        width = abs(taken[min(edge, len(taken) - 1)].scale) / max(1, cells[min(edge, len(cells) - 1)].rate)
        sizes = (from_left[edge][derivative, 0], from_right[edge - first_edge][derivative, 0])
        return (sizes[0].abs_lower() * sizes[1].abs_lower() * width ** (2 * derivative)).mid()

    edge, derivative = max(((edge, d) for edge in range(first_edge, len(from_left)) for d in (0, 1)), key=size)
    left_values = from_left[edge].tolist()[derivative]
    right_values = from_right[edge - first_edge].tolist()[derivative]
    sign = _common_sign(left_values)
    right_sign = sign * _common_sign(right_values)
    scale = acb(sign) if right_sign else acb(arb.nan())

    patches = []
    for j, (cell, step) in enumerate(zip(cells, taken)):
        if cell.end == 1:
            weights = _between(acb_mat([[1]]), right_values)
        elif j < edge:
            weights = _between(from_left[j], left_values)
        else:
            weights = _between(from_right[j - first_edge], right_values)
        patches.append(on_cell(cell, step, [weight * scale for weight in weights]))
    return Shot(tuple(zip(*patches)), right_sign)


def _matrix(step: Step) -> acb_mat:
    return acb_mat([[entry[0] for entry in row] for row in step.transition])


def _inverse(matrix: acb_mat) -> acb_mat:
    """Of size 2. It is NaN where Arb's own inverse would raise an error."""
    (a, b), (c, d) = matrix.tolist()
    return acb_mat([[d, -b], [-c, a]]) * (1 / (a * d - b * c))


def _factors(conditions: Forms, side: int) -> list[list[acb]]:
    """For each condition, the factors of u and u' on one side."""
    rows = [[acb(0), acb(0)] for _ in conditions]
    for row, condition in zip(rows, conditions):
        for term in condition:
            if term.side == side:
                row[term.derivative] += value(term.coefficient)
    return rows


def _link(system: System, cells: Sequence[Cell], taken: Sequence[Step], j: int) -> acb_mat:
    """The matrix that takes the weights of cell j to the next jet, across a joint if there is one."""
    across = _matrix(taken[j])
    if j + 1 == len(cells) or cells[j + 1].piece == cells[j].piece:
        return across
    joint = system.joints[cells[j].piece]
    return -_inverse(acb_mat(_factors(joint, 1))) * acb_mat(_factors(joint, 0)) * across


def _start(conditions: Forms, rates: Rates | None, outwards: int) -> acb_mat:
    """The jets at an end, as columns: one for each rate at a cut, or else the one that meets the condition."""
    if rates:
        jets = [[arb(1), -outwards * rate] if rate.is_finite() else [arb(0), arb(-outwards)] for rate in rates]
        return acb_mat(jets).transpose()
    ((of_value, of_slope),) = _factors(conditions, 0)
    return acb_mat([[0], [1]] if of_slope.is_zero() else [[1], [-of_value / of_slope]])


def _common_sign(values: Sequence[acb]) -> int:
    if all(each.real > 0 for each in values):
        return 1
    return -1 if all(each.real < 0 for each in values) else 0


def _between(jets: acb_mat, divisors: Sequence[acb]) -> list[acb]:
    """Balls that hold all that lies between the columns, once each is divided by its divisor."""
    return [reduce(acb.union, (entry / divisor for entry, divisor in zip(row, divisors))) for row in jets.tolist()]
