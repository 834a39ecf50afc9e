"""The pencil inverted near a point, so that its eigenvalues nearest to that point become the largest.

With z = shift + scale·w, the pencil is M_0 + M_1 w + ... + M_g w^g. Its companion matrix takes (y_1, ..., y_g) to
(x, y_1, ..., y_(g-1)), where M_0 x = -(M_1 y_1 + ... + M_g y_g), and has the eigenvalues 1/w.

That system is solved block by block. In each, x is a particular solution of the equations plus a sum of the few
homogeneous ones. The conditions are then a small system for the weights of those. So the cost is the number of the
elements times the cube of their nodes, and not the cube of all nodes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from flint import acb, acb_mat, arb

from ..._numerics.arithmetic import Array, power
from .pencil import Block, Pencil


class Resolvent:
    """The companion matrix. With a parity, it keeps the eigenvalues whose modes have that parity; the others become 0.

    It is a ZeroDivisionError if M_0 is singular.
    """

    def __init__(self, pencil: Pencil, shift: acb, scale: arb, parity: int) -> None:
        self.size = pencil.size * pencil.degree
        self._pencil = pencil
        self._parity = parity
        self._blocks = [_SolvedBlock(block, shift, scale) for block in pencil.blocks]
        solutions = [len(block.space.free_columns) for block in pencil.blocks]
        self._own_weights = np.split(np.arange(sum(solutions)), np.cumsum(solutions)[:-1])
        small = np.full((sum(solutions), sum(solutions)), acb(0))
        for block, columns in zip(self._blocks, self._own_weights):
            small[np.ix_(block.condition_rows, columns)] = _array(block.conditions[0] * block.homogeneous)
        self._conditions_inverse = _inverse(_matrix(small))

    def __mul__(self, vectors: Array) -> Array:
        """The product with a matrix of `size` rows."""
        parts = np.split(vectors, self._pencil.degree)
        if self._parity:
            parts = [(part + self._parity * self._pencil.mirrored(part)) / 2 for part in parts]
        return np.vstack([self._solved(parts), *parts[:-1]])

    def _solved(self, y: Sequence[Array]) -> Array:
        """The x for y_1, ..., y_g."""
        particular = []
        misses = np.full((self._conditions_inverse.nrows(), y[0].shape[1]), acb(0))  # of the conditions
        for block, columns in zip(self._blocks, self._pencil.columns):
            own = [_matrix(part[columns]) for part in y]
            x = -(block.particular * _sum_of_products(block.equations[1:], own)).mid()
            misses[block.condition_rows] += _array(_sum_of_products(block.conditions, [x, *own]))
            particular.append(x)
        weights = _array((self._conditions_inverse * _matrix(misses)).mid())
        return np.vstack(
            [
                _array((x - block.homogeneous * _matrix(weights[own])).mid())
                for block, x, own in zip(self._blocks, particular, self._own_weights)
            ]
        )


class _SolvedBlock:
    """A block in powers of w, with the general solution of its equations at w = 0."""

    def __init__(self, block: Block, shift: acb, scale: arb) -> None:
        self.equations = _in_powers_of_w(block.equations, shift, scale)
        self.conditions = _in_powers_of_w(block.conditions, shift, scale)
        self.condition_rows = np.array(block.condition_rows, int)
        # Rows that prescribe the free weights make the equations square.
        free = block.space.free_columns
        prescribing = np.eye(block.space.width)[free]
        inverse = _array(_inverse(acb_mat([*prescribing.tolist(), *self.equations[0].tolist()])))
        self.homogeneous = _matrix(inverse[:, : len(free)])
        self.particular = _matrix(inverse[:, len(free) :])  # from a right side to a solution


def _in_powers_of_w(matrices: Sequence[acb_mat], shift: acb, scale: arb) -> list[acb_mat]:
    """The coefficients of Σ z^k matrices[k], where z = shift + scale·w."""
    found = []
    for j, matrix in enumerate(matrices):
        total = matrix
        for k in range(j + 1, len(matrices)):
            total = total + matrices[k] * (math.comb(k, j) * power(shift, k - j))
        found.append((total * scale**j).mid())
    return found


def _sum_of_products(matrices: Sequence[acb_mat], factors: Sequence[acb_mat]) -> acb_mat:
    first, *others = (matrix * factor for matrix, factor in zip(matrices, factors))
    return sum(others, first).mid()


def _inverse(matrix: acb_mat) -> acb_mat:
    return matrix.solve(_matrix(np.eye(matrix.nrows())), algorithm="approx")


def _matrix(array: Array) -> acb_mat:
    return acb_mat(array.tolist())


def _array(matrix: acb_mat) -> Array:
    entries = matrix.entries()
    return np.fromiter(entries, object, len(entries)).reshape(matrix.nrows(), -1)
