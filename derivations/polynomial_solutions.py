"""The polynomials that solve a linear problem at the eigenvalue z = 0, and their Jordan chains.

Put u = Σ_j z^j u_j(x) over j < length, with a polynomial u_j on each piece of the interval. The equations and the
conditions must hold up to terms in z^length. That is a linear system for the coefficients of the u_j, solved exactly.
With the length 1, its solutions are the modes. With a greater length, there are as many independent solutions as the
Jordan chains have members, if each chain is counted up to that length.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from .coefficients import Coefficient
from .conditions import null_vectors

Polynomial = tuple[Coefficient, ...]  # of 1, x, x², ...


class Term(NamedTuple):
    """coefficient · z^z_power · x^x_power · u^(derivative), where u is taken on this piece."""

    coefficient: Coefficient
    derivative: int
    piece: int = 0
    z_power: int = 0
    x_power: Coefficient = 0
    point: Coefficient | None = None  # in a condition, if it is not that of the whole sum


class Constraint(NamedTuple):
    """A sum of terms that vanishes at a point, or for all x if no point is given."""

    terms: Sequence[Term]
    point: Coefficient | None = None


class _Unknown(NamedTuple):
    """The coefficient of x^x_power · z^z_power in u on this piece."""

    x_power: int
    piece: int
    z_power: int


def polynomial_solutions(
    constraints: Sequence[Constraint], degree: int, pieces: int = 1, length: int = 1
) -> list[list[Polynomial]]:
    """A basis, by rising degree, of the solutions up to this degree in x. Each is given by the pieces of its u_0."""
    unknowns = [_Unknown(*place) for place in product(range(degree + 1), range(pieces), range(length))]
    rows = [row for constraint in constraints for row in _rows(constraint, unknowns, length)]
    solutions = []
    for vector in null_vectors(rows, len(unknowns)):
        value = dict(zip(unknowns, vector))
        solutions.append([tuple(value[_Unknown(p, piece, 0)] for p in range(degree + 1)) for piece in range(pieces)])
    return solutions


def _rows(constraint: Constraint, unknowns: Sequence[_Unknown], length: int) -> Iterator[list[Coefficient]]:
    """The linear equations for the unknowns: one for each power of z, and for each power of x that is left."""
    rows: dict[Any, list[Coefficient]] = defaultdict(lambda: [0] * len(unknowns))
    for term, (column, unknown) in product(constraint.terms, enumerate(unknowns)):
        z_power = term.z_power + unknown.z_power
        if unknown.piece != term.piece or unknown.x_power < term.derivative or z_power >= length:
            continue
        x_power = term.x_power + unknown.x_power - term.derivative
        factor = term.coefficient * math.perm(unknown.x_power, term.derivative)
        if constraint.point is None:
            rows[z_power, x_power][column] += factor
        else:
            point = constraint.point if term.point is None else term.point
            rows[z_power][column] += factor * point**x_power
    yield from rows.values()
