"""The conditions as a matrix, and its determinant Δ(z), whose zeros are the eigenvalues.

The unknowns are u, u', ..., u^(N-1) at the start of each piece. A condition at the end of a piece is carried back to
its start by the transition matrices of the Taylor steps.

Each entry is a polynomial in w with ball coefficients, which encloses the true entry at z(w) for every |w| ≤ 1. Sums
and products keep that property, so nothing here divides.
"""

from __future__ import annotations

from collections.abc import Sequence

import flint
from flint import acb_poly, arb

from .._formulas.symbolic import value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import power, spread
from .._numerics.precision import largest
from .._problem.system import System
from .._problem.terms import Form
from .mesh import Cell, depends_on_x
from .step import Step, step

Row = list[acb_poly]

_SHORTEST_TRIMMED = 3  # a polynomial with fewer terms is not worth trimming


def steps(system: System, cells: Sequence[Cell], z: acb_poly, source: Node | None = None) -> list[Step]:
    """The Taylor step across each cell. Where nothing depends on x, cells of one width share their step."""
    source_varies = source is not None and "x" in symbols(source)
    known: dict[tuple[int, Node, Node | None], Step] = {}
    taken = []
    for cell in cells:
        (equation,) = system.equations[cell.piece]
        place_matters = source_varies or depends_on_x(equation)
        key = (cell.piece, cell.width, cell.start if place_matters else None)
        if key not in known:
            known[key] = step(equation, system.order, cell, z, source)
        taken.append(known[key])
    return taken


def trimmed(p: acb_poly) -> acb_poly:
    """A shorter enclosure for |w| ≤ 1: high powers that are below the rounding move into the constant's radius."""
    if p.length() < _SHORTEST_TRIMMED:
        return p
    sizes = [c.abs_upper() for c in p.coeffs()]
    allowed = p[0].rad() + largest(sizes) * arb(2) ** -flint.ctx.prec
    dropped = arb(0)
    while len(sizes) > 1 and dropped + sizes[-1] < allowed:
        dropped += sizes.pop()
    if len(sizes) == p.length():
        return p
    return p.truncate(len(sizes)) + spread(dropped)


def row_of(condition: Form, size: int, z: acb_poly) -> Row:
    """The factors of u, u', ... in a condition, padded with zeros to this size."""
    row = _zeros(size)
    for d, k, coefficient, _, side in condition:
        row[side * size // 2 + d] += power(z, k) * value(coefficient)
    return row


def left_rows(system: System, size: int, z: acb_poly) -> list[Row]:
    """The conditions at the left end, which name the first unknowns directly."""
    return [row_of(condition, size, z) for condition in system.left]


def later_rows(system: System, cells: Sequence[Cell], taken: Sequence[Step], z: acb_poly) -> list[Row]:
    """The conditions at the joints and the right end. With a right side, a last column holds what that adds."""
    order = system.order
    unknowns = order * len(system.equations)
    rows = []
    for piece, conditions in enumerate([*system.joints, system.right]):
        own_steps = [each for cell, each in zip(cells, taken) if cell.piece == piece]
        first = order * piece  # the column of u at the start of this piece
        for condition in conditions:
            both_sides = row_of(condition, 2 * order, z)
            at_start = _carried_back(both_sides[:order], own_steps)
            row = _zeros(unknowns)
            row[first : first + order] = at_start[:order]
            if piece < len(system.joints):  # the right side of a joint is the start of the next piece
                row[first + order : first + 2 * order] = both_sides[order:]
            rows.append(row + at_start[order:])
    return rows


def _carried_back(row: Row, taken: Sequence[Step]) -> Row:
    """A sum of u, u', ... after these steps, in terms of the values before them and of the right side, if any."""
    if taken[0].is_forced:
        row = [*row, acb_poly()]
    for each in reversed(taken):
        row = [_dot(row, column) for column in zip(*each.transition)]
    return row


def _zeros(count: int) -> Row:
    return [acb_poly()] * count


def _dot(row: Row, column: Sequence[acb_poly]) -> acb_poly:
    products = (a * b for a, b in zip(row, column) if a.length() and b.length())  # an exact 0 has the length 0
    return trimmed(sum(products, acb_poly()))


def determinant(rows: Sequence[Row]) -> acb_poly:
    """The determinant by Laplace's expansion: the minors of the first i rows give those of the first i + 1.

    A minor is useless if it leaves out a column in which all later rows are 0. Without those, a banded matrix has only
    a few minors at a time.
    """
    last_rows = [_last_nonzero(column) for column in zip(*rows)]
    minors: dict[frozenset[int], acb_poly] = {frozenset(): acb_poly([1])}  # by their columns
    for i, row in enumerate(rows):
        finished = {j for j, last in enumerate(last_rows) if last <= i}
        larger: dict[frozenset[int], acb_poly] = {}
        for used, minor in minors.items():
            for j, entry in enumerate(row):
                if j in used or not entry.length():
                    continue
                columns = used | {j}
                if not finished <= columns:
                    continue
                inversions = sum(other > j for other in used)
                term = minor * entry
                larger[columns] = larger.get(columns, acb_poly()) + (-term if inversions % 2 else term)
        minors = {columns: trimmed(minor) for columns, minor in larger.items()}
    return sum(minors.values(), acb_poly())  # one minor is left, or none if the determinant is exactly 0


def _last_nonzero(column: Sequence[acb_poly]) -> int:
    return max((i for i, entry in enumerate(column) if entry.length()), default=0)


def determinants(branches: Sequence[System], cells: Sequence[Cell], z: acb_poly) -> list[acb_poly]:
    """For each branch, a polynomial whose value at any |w| ≤ 1 encloses Δ(z(w)).

    The branches differ only in their conditions at the left end, so they share the steps and all other rows.
    """
    system = branches[0]
    unknowns = system.order * len(system.equations)
    shared = later_rows(system, cells, steps(system, cells, z), z)
    return [determinant(left_rows(branch, unknowns, z) + shared) for branch in branches]
