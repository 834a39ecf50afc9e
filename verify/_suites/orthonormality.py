"""The norms of the modes and their orthogonality, by quadrature."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from flint import arb

from .._formulas.symbolic import value
from .._numerics.arithmetic import BALLS, Array, each
from .._problem.adjoint import weights
from .._verdicts import Check, certify
from .grid import Grid, gram_matrix, integrate
from .integrals import Product, by_quadrature
from .selection import Selection, nothing_to_check


def without_weight(selection: Selection, digits: int) -> list[Check]:
    """For modes that are known to be orthonormal, or else biorthogonal to their adjoint ones, with the weight 1."""
    plain = Product(0)
    gram, *against_adjoint = (found.products[plain] for found in by_quadrature(selection, [plain]))
    if not against_adjoint:
        return [_is_identity("gram", f"the Gram matrix of {selection} is the identity", selection, gram, digits)]
    summary = f"not self-adjoint: {selection} are biorthogonal to the adjoint ones"
    return [
        _is_identity("biorthogonality", summary, selection, against_adjoint[0], digits),
        _unit_norms(selection, gram, digits),
    ]


def with_weight(selection: Selection, digits: int) -> list[Check]:
    """For any problem: the norms, and orthogonality with the equation's weight if it is proved self-adjoint."""
    if not len(selection):
        return nothing_to_check("orthonormality")
    pieces = weights(selection.system)
    # The modes with eigenvalue 0 are made orthogonal to each other without the weight.
    is_nonzero = selection.index > 0
    pairs = np.argwhere(np.triu(is_nonzero[:, None] | is_nonzero, 1))
    if not pieces or not len(pairs):
        return [_unit_norms(selection, gram_matrix(selection), digits)]

    def weight(piece: int, x: Array) -> Array:
        return each(partial(value, pieces[piece]), x)

    def shares(grid: Grid) -> list[Array]:
        values = grid.modes(selection, [0])[0]
        return [grid.inner(values, values), grid.inner(values, values, weight)]

    gram, weighted_gram = integrate(selection, shares, weight)
    return [_unit_norms(selection, gram, digits), _orthogonal(selection, weighted_gram, pairs, digits)]


def _is_identity(id: str, summary: str, selection: Selection, matrix: Array, digits: int) -> Check:
    identity = BALLS.array([0, 1])[np.eye(len(selection), dtype=int)]
    return certify(id, summary, identity, matrix, arb(1), digits, selection.pair)


def _unit_norms(selection: Selection, gram: Array, digits: int) -> Check:
    return certify("unit-norms", f"{selection} have norm 1", arb(1), np.diag(gram), arb(1), digits, selection.name)


def _orthogonal(selection: Selection, gram: Array, pairs: Array, digits: int) -> Check:
    """The cosine of the angle between the modes of each pair must vanish."""
    cosines = [gram[n, m] / abs(gram[n, n] * gram[m, m]).sqrt() for n, m in pairs]

    def where(position: int) -> dict[str, Any]:
        return selection.pair(*pairs[position])

    summary = f"self-adjoint: {selection} are orthogonal, with the weight of the eigenvalue's term"
    return certify("gram", summary, arb(0), cosines, arb(1), digits, where)
