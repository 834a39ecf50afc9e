"""A problem as matrices, by Chebyshev collocation of its equations and conditions: nothing of the propagator.

The unknowns of an element are the constants of integration and the Chebyshev coefficients of the highest derivative,
which keeps the matrices well conditioned (Greengard, SIAM J. Numer. Anal. 28, 1991). All is done on midpoints.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import flint
import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array, power
from ..._problem.system import System
from ..._problem.terms import Form, continuity
from .elements import elements

_LEFT_END, _RIGHT_END = -2, -1  # their rows in the tables of `_derivative_tables`
_Side = tuple[int, int]  # the number of an element, and one of its ends


@dataclass(frozen=True)
class Pencil:
    """Σ z^k matrices[k] is singular at an eigenvalue. The unknown j of an element has the parity of j."""

    matrices: list[acb_mat]
    element_count: int

    def inverted(self, shift: acb, scale: arb, parity: int) -> acb_mat:
        """A matrix with the eigenvalues scale/(z - shift), for the z whose modes have this parity; the others are 0.

        It is the companion matrix of the pencil as a polynomial in the reciprocal of w = (z - shift)/scale.
        """
        size = self.matrices[0].nrows()
        degree = len(self.matrices) - 1
        constant, *higher = (self._coefficient_in_w(j, shift, scale) for j in range(degree + 1))
        right_side = np.hstack([np.array((-matrix).tolist()) for matrix in higher])
        top = np.array(constant.solve(acb_mat(right_side.tolist()), algorithm="approx").tolist())
        shifts = np.eye(size * (degree - 1), size * degree, dtype=int).astype(object)
        companion = np.vstack([top, shifts])
        if parity:
            # The mean with its mirror image projects onto that parity. A mirror reverses the order of the elements.
            columns = np.arange(size * degree).reshape(degree, self.element_count, -1)
            signs = parity * (-1) ** (columns % columns.shape[2]).ravel()
            mirrored = companion[:, columns[:, ::-1].ravel()] * signs.astype(object)
            companion = (companion + mirrored) * acb(0.5)
        return acb_mat(companion.tolist()).mid()

    def _coefficient_in_w(self, j: int, shift: acb, scale: arb) -> acb_mat:
        """The coefficient of w^j, where z = shift + scale·w."""
        size = self.matrices[0].nrows()
        total = acb_mat(size, size)
        for k in range(j, len(self.matrices)):
            total += self.matrices[k] * (math.comb(k, j) * power(shift, k - j) * scale**j)
        return total.mid()


def pencil(system: System, count: int) -> Pencil:
    """With so many nodes in each element, at the working precision."""
    return _pencil(system, count, flint.ctx.prec)


@lru_cache(maxsize=2)
def _pencil(system: System, count: int, precision: int) -> Pencil:
    """The first rows are the equation at each node, and the others are the conditions."""
    order = system.order
    parts = list(elements(system))
    nodes, tables = _derivative_tables(order, count)
    forms = [*system.all_equations, *system.all_conditions]
    degree = max(term.power for form in forms for term in form)
    width = count + order  # unknowns in one element
    size = width * len(parts)
    matrices = np.full((degree + 1, size, size), acb(0))

    def unknowns(e: int) -> slice:
        return slice(e * width, (e + 1) * width)

    for e, (piece, centre, half_width) in enumerate(parts):
        rows = slice(e * count, (e + 1) * count)
        for d, k, coefficient, *_ in system.equations[piece][0]:
            factors = np.array([[value(coefficient, centre + half_width * t) / half_width**d] for t in nodes])
            matrices[k, rows, unknowns(e)] += factors * tables[d][:count]

    conditions = _conditions(system, [part.piece for part in parts])
    for row, (condition, sides) in enumerate(conditions, count * len(parts)):
        for term in condition:
            d = term.derivative
            e, end = sides[term.side]
            factor = value(term.coefficient) / parts[e].half_width ** d
            matrices[term.power, row, unknowns(e)] += tables[d][end] * factor
    return Pencil([acb_mat(matrix.tolist()).mid() for matrix in matrices], len(parts))


def _conditions(system: System, pieces: list[int]) -> list[tuple[Form, list[_Side]]]:
    """Each condition at the ends and between the elements, which lie in these pieces, with the sides that it names."""
    smooth = continuity(system.orders)
    found = [(form, [(0, _LEFT_END)]) for form in system.left]
    found += [(form, [(len(pieces) - 1, _RIGHT_END)]) for form in system.right]
    for e, (piece, following) in enumerate(pairwise(pieces)):
        forms = system.joints[piece] if following > piece else smooth
        found += [(form, [(e, _RIGHT_END), (e + 1, _LEFT_END)]) for form in forms]
    return found


def _derivative_tables(order: int, count: int) -> tuple[list[arb], list[Array]]:
    """The nodes in (-1, 1); and for each derivative, its weights of the unknowns at the nodes, at -1 and at 1."""
    size = count + order
    angles = [*(fmpq(2 * i + 1, 2 * count) for i in range(count)), fmpq(1), fmpq(0)]  # in units of π
    chebyshev = arb_mat([[arb.cos_pi_fmpq(j * angle) for j in range(size)] for angle in angles])  # T_j at each point
    nodes = [chebyshev[i, 1] for i in range(count)]

    integral = arb_mat(size, size)  # from the Chebyshev coefficients of a function to those of an antiderivative
    for j in range(1, size):
        integral[j, j - 1] = fmpq(1, 2 * j) if j > 1 else 1
        if j + 1 < size:
            integral[j, j + 1] = fmpq(-1, 2 * j)

    series = arb_mat(size, size)  # from the unknowns to the Chebyshev coefficients of a derivative, the highest first
    for j in range(count):
        series[j, order + j] = 1
    tables = [np.array((chebyshev * series).tolist())]
    for d in reversed(range(order)):
        series = integral * series
        series[0, d] = 1  # the constant of integration
        tables.append(np.array((chebyshev * series).tolist()))
    return nodes, tables[::-1]
