"""The norms of the modes and their orthogonality, by quadrature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations, product

import numpy as np
from flint import acb, arb

from .._formulas.symbolic import ZERO
from .._numerics.arithmetic import BALLS, Array
from .._problem.adjoint import weight_matrices, weights
from .._verdicts import Check, certify
from .ends import held_at_cuts
from .integrals import Product, by_quadrature
from .quadrature import AnyGrid, integrate, with_tails
from .selection import Selection, nothing_to_check
from .weights import Weight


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
    """For any problem: the norms, and orthogonality with the equation's weight if it is proved self-adjoint.

    The modes of one repeated eigenvalue are orthogonal without the weight instead, in any problem.
    """
    if not len(selection):
        return nothing_to_check("orthonormality")
    z = selection.modes.mu[selection.rows]
    pairs = list(combinations(range(len(selection)), 2))
    repeated = [(n, m) for n, m in pairs if acb(z[n]).overlaps(acb(z[m]))]
    distinct = sorted(set(pairs) - set(repeated))
    found = _weights(selection) if distinct else {}
    gram, weighted_gram = _gram_matrices(selection, found)
    checks = [_unit_norms(selection, gram, digits)]
    if found:
        summary = f"self-adjoint: {selection} are orthogonal, with the problem's weight"
        checks.append(_orthogonal("gram", summary, selection, weighted_gram, distinct, digits))
    if repeated:
        summary = f"those of the {selection} that share an eigenvalue are orthogonal, without a weight"
        checks.append(_orthogonal("eigenspaces", summary, selection, gram, repeated, digits))
    return checks


def _weights(selection: Selection) -> dict[tuple[int, int], Weight]:
    """By (i, j), the W of Σ ∫ W u_j conj(v_i) dx, if the modes u and v are proved orthogonal in that product."""
    system = held_at_cuts(selection.system, selection.problem)  # bound states leave no terms at infinity either
    if single := weights(system):
        return {(0, 0): Weight(single)}
    matrices = weight_matrices(system) or ()
    places = product(range(len(system.orders)), repeat=2)
    entries = {(i, j): [matrix[i][j] for matrix in matrices] for i, j in places}
    return {place: Weight(pieces) for place, pieces in entries.items() if any(w != ZERO for w in pieces)}


def _gram_matrices(selection: Selection, by_place: Mapping[tuple[int, int], Weight]) -> tuple[Array, Array]:
    """The products of the modes, summed over the unknowns: without a weight, and with these weights."""
    plain = np.full((len(selection), len(selection)), arb(0))
    weighted = plain.copy()
    for i, test in enumerate(selection.components):
        for j, trial in enumerate(selection.components):
            weight = by_place.get((i, j))
            if i == j or weight:
                without, *with_it = _products(trial, test, weight)
                if i == j:
                    plain += without
                weighted += sum(with_it)
    return plain, weighted


def _products(f: Selection, g: Selection, weight: Weight | None) -> list[Array]:
    """The matrix ∫ f_n conj(g_m) dx, and then the same with the weight if there is one."""
    factors = [None, weight] if weight else [None]

    def shares(grid: AnyGrid) -> list[Array]:
        of_f = grid.modes(f, [0])[0]
        of_g = of_f if g is f else grid.modes(g, [0])[0]
        return [grid.inner(of_f, of_g, factor) for factor in factors]

    return [with_tails(total, f, 0, 0, factor) for total, factor in zip(integrate(f, shares, weight), factors)]


def _is_identity(id: str, summary: str, selection: Selection, matrix: Array, digits: int) -> Check:
    identity = BALLS.array([0, 1])[np.eye(len(selection), dtype=int)]
    return certify(id, summary, identity, matrix, arb(1), digits, selection.pair)


def _unit_norms(selection: Selection, gram: Array, digits: int) -> Check:
    return certify("unit-norms", f"{selection} have norm 1", arb(1), np.diag(gram), arb(1), digits, selection.name)


def _orthogonal(
    id: str, summary: str, selection: Selection, gram: Array, pairs: Sequence[tuple[int, int]], digits: int
) -> Check:
    """The cosine of the angle between the modes of each pair must vanish."""
    cosines = [gram[n, m] / abs(gram[n, n] * gram[m, m]).sqrt() for n, m in pairs]
    return certify(id, summary, arb(0), cosines, arb(1), digits, lambda position: selection.pair(*pairs[position]))
