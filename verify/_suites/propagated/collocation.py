"""A problem as matrices, by Chebyshev collocation of its equations and conditions: nothing of the propagator.

The unknowns of an element are the constants of integration and the Chebyshev coefficients of the highest derivative,
which keeps the matrices well conditioned (Greengard, SIAM J. Numer. Anal. 28, 1991). All is done on midpoints.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product

import flint
import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq

from ..._formulas.symbolic import value
from ..._formulas.tree import number
from ..._numerics.arithmetic import Array, power
from ..._numerics.precision import largest
from ..._problem.system import Form, System, Term

MOST_UNKNOWNS = 640
Element = tuple[int, arb, arb]  # its piece, its centre and half its width


def _cuts(system: System, piece: int) -> set[Fraction]:
    """Bisects until the coefficients are tame around each element, so that no narrow feature hides between nodes."""
    equation, (a, b) = system.equations[piece], (value(x).real for x in system.points[piece : piece + 2])
    leading = next(c for d, _, c in equation if d == system.order)

    def sizes(points: list[acb]) -> Array:
        below = np.array([value(leading, x) for x in points])
        return np.array([largest(np.array([value(c, x) for x in points]) / below) for *_, c in equation])

    cuts, pending = {Fraction(1)}, [(0, 1)]
    slight = np.array([arb(0) if k else (b - a) ** (d - system.order) for d, k, _ in equation])
    boxes = [acb(arb(p + 0.5, 0.5), arb(q + 0.5, 0.5)) / 3 for p, q in product(range(-4, 4), range(-2, 2))]
    while pending and len(cuts) < MOST_UNKNOWNS // 16:
        j, parts = pending.pop()
        half = (b - a) / (2 * parts)
        centre = a + (2 * j + 1) * half
        on_axis = sizes([acb(centre + half * p / 7) for p in range(-7, 8)])
        if all(sizes([centre + half * box for box in boxes]) <= 1e5 * (on_axis + slight)):
            cuts.add(Fraction(j, parts))
        else:
            pending += [(2 * j, 2 * parts), (2 * j + 1, 2 * parts)]
        if parts > 2**40:
            break
    return set() if pending else cuts


@lru_cache(maxsize=4)
def _all_cuts(system: System) -> list[list[Fraction]]:
    """They mirror each other if the problem does. Empty if a coefficient cannot be resolved."""
    cuts = [_cuts(system, piece) for piece in range(len(system.equations))]
    images = [{1 - cut for cut in own} if system.symmetric else set() for own in reversed(cuts)]
    return [sorted(own | image) for own, image in zip(cuts, images)] if all(cuts) else []


def resolutions(system: System) -> list[int]:
    """The rising numbers of nodes in an element that are affordable."""
    elements = sum(len(cuts) - 1 for cuts in _all_cuts(system))
    counts = (round(12 * 1.4**j) for j in range(12))
    return [count for count in counts if 0 < elements * (count + system.order) <= MOST_UNKNOWNS]


def _elements(system: System) -> Iterator[Element]:
    for piece, cuts in enumerate(_all_cuts(system)):
        for a, b in pairwise(value(system.along(cut, piece)).real for cut in cuts):
            yield piece, (a + b) / 2, (b - a) / 2


def _tables(order: int, count: int) -> tuple[list[arb], list[Array]]:
    """The nodes in (-1, 1); and for each derivative, its weights of the unknowns at the nodes, at -1 and at 1."""
    angles, size = [*(fmpq(2 * i + 1, 2 * count) for i in range(count)), fmpq(1), fmpq(0)], count + order
    table = np.array([[arb.cos_pi_fmpq(j * angle) for j in range(size)] for angle in angles])
    nodes, tables = list(table[:count, 1]), []
    chebyshev, series, integral = arb_mat(table.tolist()), arb_mat(size, size), arb_mat(size, size)
    for j in range(count):
        series[j, order + j] = 1
    for j in range(1, size):
        integral[j, j - 1] = fmpq(1, 2 * j if j > 1 else 1)
        if j + 1 < size:
            integral[j, j + 1] = fmpq(-1, 2 * j)
    for d in range(order, -1, -1):
        if d < order:
            series = integral * series
            series[0, d] = 1
        tables.append(np.array((chebyshev * series).tolist()))
    return nodes, tables[::-1]


@dataclass(frozen=True)
class Pencil:
    """Σ z^k matrices[k] is singular at an eigenvalue. The unknown j of an element has the parity of j."""

    matrices: list[acb_mat]
    elements: int

    def inverted(self, shift: acb, scale: arb, parity: int) -> acb_mat:
        """A matrix with the eigenvalues scale/(z - shift), for the z whose modes have this parity; the others are 0."""
        size, degree = self.matrices[0].nrows(), len(self.matrices) - 1
        first, *later = (
            sum(
                (m * (math.comb(k, j) * power(shift, k - j) * scale**j) for k, m in enumerate(self.matrices) if k >= j),
                acb_mat(size, size),
            ).mid()
            for j in range(degree + 1)
        )
        right = np.hstack([np.array((-matrix).tolist()) for matrix in later])
        top = np.array(first.solve(acb_mat(right.tolist()), algorithm="approx").tolist())
        companion = np.vstack([top, np.eye(size * (degree - 1), size * degree, dtype=int).astype(object)])
        if parity:
            places = np.arange(size * degree).reshape(degree, self.elements, -1)
            signs = parity * (-1) ** (places % places.shape[2]).ravel()
            companion = (companion + companion[:, places[:, ::-1].ravel()] * signs.astype(object)) * acb(0.5)
        return acb_mat(companion.tolist()).mid()


def pencil(system: System, count: int) -> Pencil:
    """With so many nodes in each element, at the working precision."""
    return _pencil(system, count, flint.ctx.prec)


@lru_cache(maxsize=2)
def _pencil(system: System, count: int, precision: int) -> Pencil:
    order, elements, width = system.order, list(_elements(system)), count + system.order
    nodes, tables = _tables(order, count)
    forms = [*system.equations, *system.left, *system.right, *(form for joint in system.joints for form in joint)]
    size = width * len(elements)
    matrices = np.full((1 + max(k for form in forms for _, k, _ in form), size, size), acb(0))
    for e, (piece, centre, half) in enumerate(elements):
        for d, k, c in system.equations[piece]:
            factors = np.array([[value(c, centre + half * t) / half**d] for t in nodes])
            matrices[k, e * count : (e + 1) * count, e * width : (e + 1) * width] += factors * tables[d][:count]
    rows = iter(range(count * len(elements), size))

    def add(row: int, k: int, factor: acb, e: int, d: int, end: int) -> None:
        matrices[k, row, e * width : (e + 1) * width] += tables[d][count + end] * (factor / elements[e][2] ** d)

    def impose(conditions: tuple[Form, ...], *sides: tuple[int, int]) -> None:
        for condition, row in zip(conditions, rows):
            for d, k, c in condition:
                e, end = sides[d // order]
                add(row, k, value(c), e, d % order, end)

    impose(system.left, (0, 0))
    impose(system.right, (len(elements) - 1, 1))
    for e, ((piece, *_), (following, *_)) in enumerate(pairwise(elements)):
        impose(system.joints[piece] if following > piece else _smooth(order), (e, 1), (e + 1, 0))
    return Pencil([acb_mat(matrix.tolist()).mid() for matrix in matrices], len(elements))


def _smooth(order: int) -> tuple[Form, ...]:
    return tuple((Term(d, 0, number(1)), Term(order + d, 0, number(-1))) for d in range(order))
