"""The determinant Δ(z) of the conditions, whose zeros are the eigenvalues.

A condition on the jet at the end of a piece is carried back to its start by the transition matrices of the steps.

Each entry is a polynomial in w with ball coefficients, which encloses the true entry at z(w) for every |w| ≤ 1. Sums
and products keep that property, so nothing here divides.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

import flint
from flint import acb, acb_poly, arb

from ..._numerics.arithmetic import spread
from ..._problem.system import System
from .cell import Cell
from .conditions import Condition, Row, block_starts, conditions, crossing, steps
from .step import Step
from .waves import bits_on_rim

Places = tuple[int, ...]  # some rows or some columns

_SHORTEST_TRIMMED = 3  # a polynomial with fewer terms is not worth trimming

# What the determinant on a disc loses besides its cancellation, by estimate.
_LEAST_GUARD_BITS = 40
_BITS_PER_ORDER = 6
_BITS_PER_RATE = 1.5  # of the steepest cell
_COUNTING_FACTOR = 1.7  # Graeffe's method needs about this multiple of the bits that Δ spans on the rim

_MOST_ORDER_OF_MINORS = 4
_LEAST_CELLS_FOR_MINORS = 4


def guard_bits(half: System, cells: Sequence[Cell], centre: acb, radius: arb) -> int:
    """An estimate of the bits that the determinant of a branch loses on a disc, and that counting its zeros needs."""
    in_steps = _BITS_PER_RATE * max(cell.rate for cell in cells) + _BITS_PER_ORDER * half.order + len(cells)
    cancelled, spanned = bits_on_rim(half, centre, radius)
    lost = in_steps + _COUNTING_FACTOR * spanned if _goes_by_minors(half, cells) else in_steps + cancelled + spanned
    return _LEAST_GUARD_BITS + int(lost)


def _goes_by_minors(system: System, cells: Sequence[Cell]) -> bool:
    """Whether the conditions at the right end are carried back as their minors.

    Two rows that are carried across many cells become nearly parallel, and their minors then cancel. Carried as minors,
    they cancel only within a cell. With more rows, there are too many minors for that to pay.
    """
    has_two_rows = len(system.right) == 2 and system.order <= _MOST_ORDER_OF_MINORS
    return has_two_rows and not (system.joints or system.joined) and len(cells) >= _LEAST_CELLS_FOR_MINORS


def trimmed(p: acb_poly) -> acb_poly:
    """A shorter enclosure for |w| ≤ 1: high powers that are below the rounding move into the last radius."""
    if p.length() < _SHORTEST_TRIMMED:
        return p
    coefficients = p.coeffs()
    sizes = list(map(acb.abs_upper, coefficients))
    allowed = max(map(acb.rad, coefficients)) + max(sizes) * arb(2) ** -flint.ctx.prec
    dropped = arb(0)
    while len(sizes) > 1 and dropped + sizes[-1] < allowed:
        dropped += sizes.pop()
    if len(sizes) == p.length():
        return p
    return p.truncate(len(sizes)) + acb_poly([spread(dropped)]).left_shift(len(sizes) - 1)


def matrix(system: System, cells: Sequence[Cell], taken: Sequence[Step], z: acb_poly) -> list[Row]:
    """A row for each condition. With a right side, a last column holds what that adds."""
    return [_row(system, cells, taken, condition) for condition in conditions(system, taken, z)]


def _row(system: System, cells: Sequence[Cell], taken: Sequence[Step], condition: Condition) -> Row:
    starts = block_starts(system)
    is_forced = taken[0].is_forced
    row = [acb_poly()] * (starts[-1] + is_forced)

    def add(block: int, factors: Row) -> None:
        columns = [*range(starts[block], starts[block + 1]), -1]  # a further factor is that of the right side
        for column, factor in zip(columns, factors):
            row[column] = row[column] + factor

    add(condition.block, condition.on_block)
    if condition.on_arrival:
        factors = [*condition.on_arrival, acb_poly()] if is_forced else condition.on_arrival
        for each in reversed(crossing(cells, taken, condition.piece)):
            factors = [_dot(factors, column) for column in zip(*each.transition)]
        add(condition.piece, factors)
    return row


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

    The branches differ only in their conditions at the ends, so they share the steps and often most rows.
    """
    first = branches[0]
    taken = steps(first, cells, z)
    if all(_goes_by_minors(branch, cells) and branch.right == first.right for branch in branches):
        return _by_minors(branches, taken, z)
    rows = matrix(first, cells, taken, z)
    found = [determinant(rows)]
    for branch in branches[1:]:
        if branch.right == first.right:
            at_left = conditions(branch, taken, z)[: len(branch.left)]
            own = [_row(branch, cells, taken, condition) for condition in at_left] + rows[len(first.left) :]
        else:
            own = matrix(branch, cells, taken, z)
        found.append(determinant(own))
    return found


def _by_minors(branches: Sequence[System], taken: Sequence[Step], z: acb_poly) -> list[acb_poly]:
    """The same determinants, for branches with one piece and with the same conditions at the right end."""
    count = len(branches[0].right)
    right = [condition.on_arrival for condition in conditions(branches[0], taken, z)[-count:]]
    minors = _minors(right, count)
    of_step: dict[int, dict[Places, dict[Places, acb_poly]]] = {}
    for step in reversed(taken):  # by the formula of Cauchy and Binet
        if id(step) not in of_step:
            of_step[id(step)] = {rows: _minors([step.transition[i] for i in rows], count) for rows in minors}
        by_rows = of_step[id(step)]
        columns = zip(*(by_rows[rows].values() for rows in minors))
        minors = dict(zip(next(iter(by_rows.values())), (_dot(list(minors.values()), column) for column in columns)))
    return [_with_left_rows(branch, taken, z, minors) for branch in branches]


def _minors(rows: Sequence[Row], count: int) -> dict[Places, acb_poly]:
    """The determinants of so many columns of as many rows, by those columns."""
    places = combinations(range(len(rows[0])), count)
    return {columns: determinant([[row[j] for j in columns] for row in rows]) for columns in places}


def _with_left_rows(system: System, taken: Sequence[Step], z: acb_poly, minors: Mapping[Places, acb_poly]) -> acb_poly:
    """Laplace's expansion along the last rows, which have these minors. The first are the conditions at the left."""
    left = [condition.on_block for condition in conditions(system, taken, z)[: len(system.left)]]
    total = acb_poly()
    for columns, minor in minors.items():
        others = [j for j in range(block_starts(system)[-1]) if j not in columns]
        inversions = sum(other > j for other in others for j in columns)
        total += determinant([[row[j] for j in others] for row in left]) * minor * (-1) ** inversions
    return trimmed(total)
