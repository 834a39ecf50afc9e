"""The normalized modes of given eigenvalues, as piecewise polynomials.

At a simple eigenvalue, the matrix of the conditions has one null vector, and the steps carry it across the cells. A
mode with the exact eigenvalue 0 is a known polynomial instead. In a symmetric problem only the right half is computed,
and then mirrored.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, product

from flint import acb, acb_poly, arb

from .._formulas.symbolic import ZERO, value
from .._formulas.tree import Node
from .._problem.system import System
from .._problem.terms import forced_zero
from .piecewise import Patch, Series, Shape, Solution, carried, combined, unfolded, values_at, whole_number
from .products import solution_products
from .steps.cell import Cell, expansion
from .steps.conditions import steps
from .steps.determinant import matrix


def polynomial_mode(system: System, polynomials: Sequence[Node], cells: Sequence[Cell]) -> Solution:
    """A mode that is given by a formula for each piece and unknown, written out on these cells."""
    count = len(system.orders)

    def shape(unknown: int) -> Shape:
        patches = []
        for cell in cells:
            origin, scale = cell.frame()
            series = Series(*expansion(polynomials[cell.piece * count + unknown], origin, scale))
            patches.append(Patch(cell.piece, origin, scale, {ZERO: series}))
        return tuple(patches)

    return tuple(map(shape, range(count)))


def eigenfunction(system: System, cells: Sequence[Cell], z: acb, blocks: Sequence[acb] | None = None) -> Solution:
    """The mode of a simple eigenvalue, in any scale; or that with these values for the columns of the matrix."""
    taken = steps(system, cells, acb_poly([z]))
    if blocks is None:
        blocks = null_vector([[entry[0] for entry in row] for row in matrix(system, cells, taken, acb_poly([z]))])
    return carried(system, cells, taken, blocks)


def null_vector(rows: list[list[acb]]) -> list[acb]:
    """A null vector of a matrix whose rank is known to be one below its size. The rows are overwritten.

    Gauss and Jordan's elimination clears all columns but one, each with the largest pivot that is left. The unknown of
    that last column is set to 1. A pivot whose ball holds 0 makes the result NaN.
    """
    size = len(rows)
    pivot_rows: dict[int, int] = {}  # by column
    for _ in range(size - 1):
        free_rows = [i for i in range(size) if i not in pivot_rows.values()]
        free_columns = [j for j in range(size) if j not in pivot_rows]
        i, j = max(product(free_rows, free_columns), key=lambda place: rows[place[0]][place[1]].abs_lower())
        pivot_rows[j] = i
        pivot = rows[i][j]
        rows[i] = [entry / pivot for entry in rows[i]]
        for other, row in enumerate(rows):
            if other != i and not row[j].is_zero():
                rows[other] = [a - row[j] * b for a, b in zip(row, rows[i])]
    (last,) = set(range(size)) - pivot_rows.keys()
    return [acb(1) if j == last else -rows[pivot_rows[j]][last] for j in range(size)]


def whole(system: System, mode: Solution, parity: int) -> Solution:
    """A mode on the whole interval. One that has a parity was computed on the right half only."""
    return unfolded(system, mode, parity) if parity else mode


def orthogonalized(mode: Solution, earlier: Sequence[Solution]) -> Solution:
    """One step of Gram and Schmidt: the mode less its parts along the earlier, orthonormal ones."""
    if not earlier:
        return mode
    (overlaps,) = solution_products([mode], earlier)
    return combined([mode, *earlier], [acb(1), *-overlaps])


def normalized(system: System, mode: Solution, parity: int, starts_at_zero: bool = False) -> Solution:
    """The multiple of a mode that has norm 1, and whose first value from the left is real and positive.

    With `starts_at_zero`, the first value is known to be 0 though its ball is not, and the next one counts.
    """
    starts = (each for each in _starts(system, mode, parity) if not each.is_zero())
    start = next(islice(starts, int(starts_at_zero), None), acb(arb.nan()))
    norm = solution_products([mode], [mode])[0, 0].real.sqrt()
    return combined([mode], [abs(start) / start / norm])


def _starts(system: System, mode: Solution, parity: int) -> Iterator[acb]:
    """What the conditions leave open at the start of each piece: unknown by unknown, from the lowest derivative.

    At a singular end, these are the weights of the kept solutions, from the lowest exponent.
    """
    singular = system.singular[0]
    if singular:
        ((first, *_),) = mode
        for exponent in singular.kept:
            derivative = whole_number(exponent)
            if derivative is not None:
                yield first.at(arb(0), derivative)
            elif exponent in first.summands:
                # The weight of a power of the distance itself, as a complex power of the scale has a phase.
                yield first.summands[exponent].polynomial[0] * acb(first.scale) ** -value(exponent)
    for piece in range(1 if singular else 0, len(system.equations)):
        for unknown, order in enumerate(system.orders):
            for d in range(order):
                if piece:
                    vanishes = forced_zero(system.joints[piece - 1], d, unknown, side=1)
                else:
                    vanishes = vanishes_at_end(system, parity, unknown, d, side=0)
                if not vanishes:
                    yield values_at(system, [mode[unknown]], system.points[piece], d, side=1)[0]


def vanishes_at_end(system: System, parity: int, unknown: int, derivative: int, side: int) -> bool:
    """Whether the conditions make a derivative 0 at the left end (side 0) or the right one, for modes of a parity."""
    if parity and system.joined:  # on a half, the two ends have the same conditions, up to signs
        return forced_zero(system.halves[parity].right, derivative, unknown)
    return forced_zero(system.end_conditions, derivative, unknown, side)
