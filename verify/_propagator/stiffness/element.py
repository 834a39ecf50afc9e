"""A part of the interval as a stiffness matrix on its two ends, and how two such parts join.

Eliminating a node's unknowns by Gauss's method leaves the stiffness of the larger part. By Sylvester's law of inertia,
each negative pivot on the way is one dimension in which the energy is negative.

The matrices need not be Hermitian. It is enough that the one which is eliminated is a Hermitian matrix with each row
times a positive factor, as that changes no pivot's sign.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb

from ..._numerics.precision import Imprecise

Matrix = list[list[acb]]


@dataclass(frozen=True)
class Element:
    """A part of the interval, with all unknowns but those at its ends eliminated."""

    matrix: Matrix  # the unknowns of the left end come first
    at_left: int  # how many these are
    negatives: int = 0  # among the pivots so far


def eliminated(matrix: Matrix, count: int) -> tuple[int, Matrix]:
    """Eliminates the first unknowns of a matrix: the number of negative pivots, and what remains."""
    negatives = 0
    for _ in range(count):
        (first, *top), *rows = matrix
        pivot = first.real
        if pivot < 0:
            negatives += 1
        elif not pivot > 0:
            raise Imprecise
        ratios = [entry / pivot for entry in top]
        matrix = [[entry - row[0] * ratio for entry, ratio in zip(row[1:], ratios)] for row in rows]
    return negatives, matrix


def joined(left: Element, right: Element) -> Element:
    """Two neighbours as one element, without the node between them."""
    outer = left.at_left
    shared = right.at_left
    before = [acb(0)] * outer
    after = [acb(0)] * (len(right.matrix) - shared)
    # The shared unknowns come first, then those at the left end, then those at the right.
    matrix = []
    for of_left, of_right in zip(left.matrix[outer:], right.matrix):
        sums = [a + b for a, b in zip(of_left[outer:], of_right)]
        matrix.append(sums + of_left[:outer] + of_right[shared:])
    matrix += [row[outer:] + row[:outer] + after for row in left.matrix[:outer]]
    matrix += [row[:shared] + before + row[shared:] for row in right.matrix[shared:]]
    negatives, remaining = eliminated(matrix, shared)
    return Element(remaining, outer, left.negatives + right.negatives + negatives)


def chained(elements: Sequence[Element]) -> Element:
    """A row of neighbours as one element. Joined by halves, each ball passes through few eliminations."""
    if len(elements) == 1:
        return elements[0]
    middle = len(elements) // 2
    return joined(chained(elements[:middle]), chained(elements[middle:]))


def ring_negatives(element: Element) -> int:
    """All negative pivots of an element whose two ends are one node."""
    size = element.at_left
    rows = [[a + b for a, b in zip(upper, lower)] for upper, lower in zip(element.matrix[:size], element.matrix[size:])]
    folded = [[a + b for a, b in zip(row[:size], row[size:])] for row in rows]
    negatives, _ = eliminated(folded, size)
    return element.negatives + negatives
