"""The determinant Δ(z) of a self-adjoint problem at single real points, at a precision that does not grow with z.

The steps are taken once, as polynomials in z on a whole stretch of the axis. A value of Δ then needs their values, and
a few products of small matrices.

In the product T of many transition matrices, the solutions that grow fastest drown the others, which Δ needs too.
So above the order 2 we keep A = (2 + T)^-1 instead, which stays moderate however the solutions grow or decay. The
columns of A are a basis of starting jets, and those of B = TA = 1 - 2A are the jets at which they arrive. For
T = T₂T₁, multiplying out shows that

    A = A₁ D^-1 A₂  and  det(2 + T) = det D · det(2 + T₁) · det(2 + T₂),  where  D = 2A₂A₁ + B₂B₁.

Joining the cells in pairs, and then the pairs, loses a few bits at each level. Equal cells are joined only once.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_mat

from ..._problem.system import System
from ..steps.cell import Cell
from ..steps.conditions import Row, block_starts, conditions, crossing, steps
from ..steps.step import Step

_SHIFT = 2  # T has no eigenvalue -2 where the solutions only oscillate
_BITS_PER_RATE = 1.5  # of the steepest cell
_BITS_PER_ORDER = 8
_BITS_PER_LEVEL = 3  # of joining in pairs, for each unit of the order
_LEAST_GUARD_BITS = 40

Matrix = Any  # an arb_mat for a real problem, and else an acb_mat


class _Crossing(NamedTuple):
    """Some cells in a row: the matrices A and B of the module's docstring, and 1/det A. In a plain product, A is 1."""

    start: Matrix
    arrival: Matrix
    factor: Any


def _is_plain(system: System) -> bool:
    """Whether the transition matrices are simply multiplied. That of a singular end is not square."""
    return system.order <= 2 or bool(system.singular[0])


def guard_bits(system: System, cells: Sequence[Cell]) -> int:
    """An estimate of the bits that a value of Δ loses."""
    steepest = max(cell.rate for cell in cells)
    in_joins = len(cells) / 2 if _is_plain(system) else _BITS_PER_LEVEL * system.order * math.log2(len(cells))
    return _LEAST_GUARD_BITS + _BITS_PER_ORDER * system.order + int(_BITS_PER_RATE * steepest + in_joins)


@dataclass(frozen=True)
class _Polynomials:
    """A matrix whose entries are polynomials in w."""

    rows: int
    coefficients: Matrix  # a row for each entry, and a column for each power; one product gives all values at once

    def at(self, powers: Sequence[arb]) -> Matrix:
        """Its value, given 1, w, w² and so on."""
        kind = type(self.coefficients)
        length = self.coefficients.ncols()
        entries = (self.coefficients * kind(length, 1, powers[:length])).entries()
        return kind(self.rows, len(entries) // self.rows, entries)


class Characteristic:
    """Δ(z) of some branches for real z within `radius` of `centre`, at the working precision."""

    def __init__(self, branches: Mapping[int, System], cells: Sequence[Cell], centre: arb, radius: arb) -> None:
        self._system = next(iter(branches.values()))
        self._centre = centre
        self._radius = radius
        self._is_real = all(branch.real for branch in branches.values())
        z = acb_poly([centre, radius])
        taken = steps(self._system, cells, z)
        self._pieces = [crossing(cells, taken, piece) for piece in range(len(self._system.equations))]
        distinct = {id(step): step for piece in self._pieces for step in piece}
        self._transitions = {key: self._polynomials(step.transition) for key, step in distinct.items()}
        self._conditions = {parity: self._on_end_values(branch, taken, z) for parity, branch in branches.items()}
        matrices = (*self._transitions.values(), *self._conditions.values())
        self._length = max(each.coefficients.ncols() for each in matrices)

    def _polynomials(self, rows: Sequence[Row]) -> _Polynomials:
        entries = [entry for row in rows for entry in row]
        length = max(1, *map(acb_poly.length, entries))
        padded = acb_mat([entry.coeffs() + [0] * (length - entry.length()) for entry in entries])
        return _Polynomials(len(rows), padded.real if self._is_real else padded)  # real balls are quicker

    def _on_end_values(self, branch: System, taken: Sequence[Step], z: acb_poly) -> _Polynomials:
        """The conditions, with a column for each entry of the blocks, and then for each jet that arrives."""
        starts = block_starts(branch)
        rows = []
        for condition in conditions(branch, taken, z):
            row = [acb_poly()] * (starts[-1] + branch.order * len(self._pieces))
            first = starts[condition.block]
            row[first : first + len(condition.on_block)] = condition.on_block
            first = starts[-1] + branch.order * condition.piece
            row[first : first + len(condition.on_arrival)] = condition.on_arrival
            rows.append(row)
        return self._polynomials(rows)

    def __call__(self, parity: int, z: arb) -> arb | acb:
        """Δ(z) of one branch. It is NaN outside the stretch, and where a matrix could not be inverted."""
        w = (z - self._centre) / self._radius
        if not abs(w) <= 1:
            return arb.nan()
        powers = list(accumulate([w] * self._length, operator.mul, initial=arb(1)))
        on_end_values = self._conditions[parity].at(powers)
        starts = block_starts(self._system)
        order = self._system.order
        # The end values in terms of the unknowns, which are the weights of each piece's basis.
        end_values = [[int(i == j) for j in range(starts[-1])] for i in range(on_end_values.ncols())]
        factor = arb(1)
        for piece, taken in enumerate(self._pieces):
            if not taken:  # the whole piece is the cell of a singular right end
                crossed = _Crossing(None, arb_mat(order, order) ** 0, 1)
            else:
                crossed = self._crossed(tuple(map(id, taken)), powers, {})
            factor *= crossed.factor
            for first, matrix in ((starts[piece], crossed.start), (starts[-1] + order * piece, crossed.arrival)):
                for i, row in enumerate(matrix.tolist() if matrix is not None else [], first):
                    end_values[i][starts[piece] : starts[piece + 1]] = row
        return (on_end_values * type(on_end_values)(end_values)).det() * factor

    def _crossed(self, keys: tuple[int, ...], powers: list[arb], known: dict[tuple[int, ...], _Crossing]) -> _Crossing:
        """Across the steps with these keys, from the crossings of their two halves."""
        if keys not in known:
            if len(keys) == 1:
                transition = self._transitions[keys[0]].at(powers)
                known[keys] = _Crossing(None, transition, 1) if _is_plain(self._system) else _tamed(transition)
            else:
                middle = len(keys) // 2
                first, second = (self._crossed(half, powers, known) for half in (keys[:middle], keys[middle:]))
                known[keys] = _joined(first, second)
        return known[keys]


def _tamed(transition: Matrix) -> _Crossing:
    identity = transition**0
    shifted = transition + _SHIFT * identity
    start = shifted.solve(identity, nonstop=True, algorithm="lu")
    return _Crossing(start, identity - _SHIFT * start, shifted.det())


def _joined(first: _Crossing, second: _Crossing) -> _Crossing:
    if first.start is None:
        return _Crossing(None, second.arrival * first.arrival, 1)
    middle = _SHIFT * (second.start * first.start) + second.arrival * first.arrival
    start = first.start * middle.solve(second.start, nonstop=True, algorithm="lu")
    return _Crossing(start, start**0 - _SHIFT * start, middle.det() * first.factor * second.factor)
