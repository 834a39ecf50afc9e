"""Gauss's elimination on formulas: the solutions of linear equations, and whether a Hermitian form is never negative.

Rows and matrices are dictionaries, which leave out entries that are 0.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from ..._formulas.symbolic import ONE, ZERO, over, plus, times, value, vanishes
from ..._formulas.tree import Node, substitute, symbol, symbols
from ..._numerics.precision import STEERING_BITS, working_at

Key = TypeVar("Key", bound=Hashable)

_PIVOT_BITS = 4 * STEERING_BITS


def conjugate(tree: Node) -> Node:
    """The complex conjugate of a formula that is analytic at the real x in question."""
    return substitute(tree, {"i": Node("neg", (symbol("i"),))})


def gathered(terms: Iterable[tuple[Key, Node]]) -> dict[Key, Node]:
    """The sum of the formulas under each key."""
    groups: dict[Key, list[Node]] = {}
    for key, term in terms:
        groups.setdefault(key, []).append(term)
    sums = {key: plus(*group) for key, group in groups.items()}
    return {key: total for key, total in sums.items() if total != ZERO}


def dot(row: Mapping[Key, Node], vector: Mapping[Key, Node]) -> Node:
    return plus(*(times(entry, vector[key]) for key, entry in row.items() if key in vector))


def kernel(rows: Iterable[Mapping[Key, Node]], columns: Sequence[Key]) -> dict[Key, dict[Key, Node]] | None:
    """A basis of the vectors that all rows take to 0, each under the one free column that is 1 in it.

    The rows are solved for the earliest columns, so a vector has no entry after its free column. Entries may hold x,
    but a pivot must be a constant that is not 0. The result is None if a column has no pivot, and is not proved 0.
    """
    pending = [dict(row) for row in rows]
    solved: dict[Key, dict[Key, Node]] = {}  # each pivot column, as a sum over the later ones
    for column in columns:
        pivot_row = next((row for row in pending if _is_pivot(row.get(column, ZERO))), None)
        if pivot_row is None:
            if not all(vanishes(row.pop(column)) for row in pending if column in row):
                return None
            continue
        pivot = pivot_row.pop(column)
        solution = {key: over(times(-1, entry), pivot) for key, entry in pivot_row.items()}
        pending = [_replaced(row, column, solution) for row in pending if row is not pivot_row]
        solved = {key: _replaced(row, column, solution) for key, row in solved.items()}
        solved[column] = solution

    def vector(free: Key) -> dict[Key, Node]:
        return {column: row[free] for column, row in solved.items() if free in row} | {free: ONE}

    return {free: vector(free) for free in columns if free not in solved}


def _is_pivot(entry: Node) -> bool:
    if entry == ZERO or "x" in symbols(entry):
        return False
    with working_at(_PIVOT_BITS):
        return not value(entry).contains(0)


def _replaced(row: dict[Key, Node], column: Key, solution: Mapping[Key, Node]) -> dict[Key, Node]:
    """The row with a sum over other columns in the place of this one."""
    if column not in row:
        return row
    kept = [(key, entry) for key, entry in row.items() if key != column]
    return gathered(kept + [(key, times(row[column], entry)) for key, entry in solution.items()])


def hermitian_part(matrix: Mapping[tuple[Key, Key], Node]) -> dict[tuple[Key, Key], Node]:
    """The mean of a matrix and its conjugate transpose."""
    terms = []
    for (row, column), entry in matrix.items():
        if row == column and "i" not in symbols(entry):
            terms.append(((row, column), entry))
        else:
            half = times(Fraction(1, 2), entry)
            terms += [((row, column), half), ((column, row), conjugate(half))]
    return gathered(terms)


def positive_pivots(
    matrix: Mapping[tuple[Key, Key], Node], is_positive: Callable[[Node], bool], inside: Node = ONE
) -> set[Key] | None:
    """If a Hermitian matrix is proved to be positive semidefinite, the rows that have a positive pivot; else None.

    Each other row must vanish when its turn comes. `inside` is an x at which the entries have a value.
    """
    found = set()
    for key in dict.fromkeys(row for row, _ in matrix):
        own_row = {column: entry for (row, column), entry in matrix.items() if row == key}
        rest = [(place, entry) for place, entry in matrix.items() if key not in place]
        if key in own_row and is_positive(own_row[key]):
            found.add(key)
            pivot = own_row.pop(key)
            for row, above in own_row.items():
                rest += [((row, column), over(times(-1, conjugate(above), c), pivot)) for column, c in own_row.items()]
        elif not all(vanishes(entry, inside) for entry in own_row.values()):
            return None
        matrix = gathered(rest)
    return found
