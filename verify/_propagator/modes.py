"""The normalized modes of any problem, their values and their integrals.

At a simple eigenvalue, the matrix of the conditions has one null vector. It holds u, u', ... at the start of each
piece, and the Taylor steps carry these across the cells. A mode with the exact eigenvalue 0 is a known polynomial
instead. In a symmetric problem only the right half is computed, and then mirrored.

A ball can never show that a value is exactly 0 or 1. Where a condition, a symmetry or orthogonality does, the exact
number takes the ball's place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple, NoReturn

import numpy as np
from flint import acb, acb_poly, arb

from derivations.errors import InputError

from .._formulas.evaluate import complex_polynomial
from .._formulas.symbolic import ONE, ZERO, Point, as_tree, order_of, value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import Array, each, narrowed, root_of
from .._numerics.precision import STEERING_BITS, largest, working_at
from .._numerics.stretches import Stretch
from .._problem.adjoint import weights
from .._problem.system import System
from .._problem.terms import forced_zero
from .cost import afford, seconds
from .determinant import later_rows, left_rows, steps
from .disc import Eigenvalue
from .mesh import Cell, expansion, lost_bits, mesh
from .null import null_space
from .piecewise import Patch, Shape, carried, combined, products, stretch, unfolded, values_at
from .spectrum import SURVEY_BITS, spectrum

_DEGREE_BITS = 64  # enough to read off the degree of a polynomial
_ROOT_GUARD_BITS = 16  # for taking λ from its power z
_REACH_MARGIN = 1.001  # the cells are chosen from rough eigenvalues, and must serve the precise ones

NullMode = tuple[int, tuple[Node, ...]]  # the parity, and a polynomial on each piece


def null_modes(system: System, family: str) -> list[NullMode]:
    """The modes with the exact eigenvalue 0, by rising degree."""

    def degree(mode: NullMode) -> int:
        _, pieces = mode
        return max(complex_polynomial(piece, acb_poly([0, 1])).degree() for piece in pieces)

    found = [(parity, mode) for parity, branch in system.branches(family).items() for mode in null_space(branch).modes]
    with working_at(_DEGREE_BITS):
        return sorted(found, key=degree)


class _Solved(NamedTuple):
    eigenvalues: list[Eigenvalue]
    shapes: list[Shape]
    precision: int  # at which the shapes' polynomials must be evaluated, as their terms cancel


@dataclass(frozen=True)
class Propagated:
    """The first modes, in balls of about this precision. Where eigenvalues do not separate, their modes are NaN."""

    system: System
    family: str
    count: int  # without the modes of the exact eigenvalue 0
    zero: bool  # whether those come first
    precision: int

    def __len__(self) -> int:
        return len(self._null) + self.count

    @property
    def index(self) -> Array:
        """The number m of each mode. Those with the exact eigenvalue 0 end at m = 0."""
        return np.arange(1 - len(self._null), self.count + 1)

    @cached_property
    def _null(self) -> list[NullMode]:
        return null_modes(self.system, self.family) if self.zero else []

    def _listed(self, target: int) -> list[Eigenvalue]:
        """The eigenvalue of each mode, to `target` bits."""
        found = spectrum(self.system, self.family, self.count, target)
        if found.listed < self.count:
            raise InputError(f"{self.system.name} lists only {found.listed} eigenvalues, not {self.count}")
        zeros = [Eigenvalue(acb(0), parity) for parity, _ in self._null]
        return [*zeros, *found.eigenvalues[: self.count]]

    @cached_property
    def eigenvalues(self) -> list[Eigenvalue]:
        return self._listed(self.precision)

    @cached_property
    def lam(self) -> Array:
        """The eigenvalues as the problem names them."""
        with working_at(self.precision + _ROOT_GUARD_BITS):
            return each(narrowed, [root_of(found.z, self.system.power) for found in self.eigenvalues])

    @cached_property
    def mu(self) -> Array:
        """The powers z of the eigenvalues that the equation holds."""
        return each(narrowed, [found.z for found in self.eigenvalues])

    @property
    def multiplicity(self) -> Array:
        return np.array([found.multiplicity for found in self.eigenvalues])

    @property
    def rates(self) -> Array:
        """A typical wave number for each mode: mπ/length, that of a string with as many half waves."""
        length = (value(self.system.points[-1]) - value(self.system.points[0])).real
        return each(arb, self.index.tolist()) * (arb.pi() / length)

    @property
    def dual(self) -> NoReturn:
        self._refuse_adjoint()

    def _refuse_adjoint(self) -> NoReturn:
        raise InputError(f"the adjoint modes need closed forms, and {self.system.name} has none")

    @cached_property
    def _solved(self) -> _Solved:
        """The normalized modes, all on the same cells."""
        branches = self.system.branches(self.family)
        half = next(iter(branches.values()))  # the branches share their equations, and so their cells
        with working_at(STEERING_BITS):
            reach = largest([rough.z for rough in self._listed(SURVEY_BITS)]) * _REACH_MARGIN
            cells = mesh(half, reach)
        precision = self.precision + lost_bits(half, cells)
        afford(half, len(self) * seconds(half, cells, precision, depth=1), "computing the modes")
        with working_at(precision):
            eigenvalues = self._listed(precision)
            shapes: list[Shape] = []
            for parity, pieces in self._null:
                shape = self._whole(_polynomial(pieces, cells), parity)
                shapes.append(_normalized(self.system, _orthogonalized(shape, shapes)))
            for eigenvalue in eigenvalues[len(self._null) :]:
                shape = _eigenfunction(branches[eigenvalue.parity], cells, eigenvalue)
                shapes.append(_normalized(self.system, self._whole(shape, eigenvalue.parity)))
        return _Solved(eigenvalues, shapes, precision)

    def _whole(self, shape: Shape, parity: int) -> Shape:
        """A mode on the whole interval. One that has a parity was computed on the right half only."""
        return unfolded(self.system, shape, parity) if parity else shape

    @property
    def shapes(self) -> list[Shape]:
        return self._solved.shapes

    @property
    def parity(self) -> Array:
        """For each mode, 1 if it is even, -1 if it is odd, and 0 if the problem has no symmetry."""
        return np.array([mode.parity for mode in self._solved.eigenvalues])

    @property
    def _real(self) -> Array:
        """Whether each mode is known to be real, as its equation and its eigenvalue are."""
        return np.array([self.system.real and mode.z.imag.is_zero() for mode in self._solved.eigenvalues])

    def psi_at(self, x: Point, derivative: int, side: int = -1) -> Array:
        """ψ_m^(d), with an exact 0 wherever a condition or a symmetry says so. At a joint, the limit from that side."""
        point = as_tree(x)
        with working_at(self._solved.precision):
            values = _real_where(self._real, values_at(self.system, self.shapes, point, derivative, side))
        values[self._vanishing(point, derivative, side)] = arb(0)
        return values

    def _vanishing(self, point: Node, derivative: int, side: int) -> Array:
        """For each mode, whether this derivative is exactly 0 at the point."""
        system = self.system
        none = np.full(len(self), False)
        place = next((j for j, other in enumerate(system.points) if order_of(point, other) == 0), None)
        if place is None:  # within a piece, only an odd function must vanish, at the centre
            if system.symmetric and order_of(point, self._centre) == 0:
                return self.parity * (-1) ** derivative == -1
            return none
        if derivative >= system.order:  # no condition names it
            return none
        is_joint = 0 < place <= len(system.joints)
        if forced_zero(system.conditions[place], derivative, side=int(is_joint and side > 0)):
            return np.full(len(self), True)
        if system.symmetric and 2 * place == len(system.equations):  # a joint at the centre
            return np.array([forced_zero(system.halves[parity].left, derivative) for parity in self.parity], bool)
        return none

    @property
    def _centre(self) -> Node:
        return self.system.along(Fraction(1, 2))

    def psi_on(self, points: Sequence[Point], derivative: int) -> Array:
        """ψ_m^(d) with a column for each point."""
        return np.array([self.psi_at(x, derivative) for x in points]).T

    def stretches(self, rows: slice = slice(None)) -> list[Stretch]:
        """The chosen modes cell by cell, for rigorous quadrature and interpolation."""
        return [stretch(patches, self._solved.precision) for patches in zip(*self.shapes[rows])]

    def tail(self, derivative: int, factor: Node = ONE) -> Array:
        """A finite interval cuts nothing off."""
        return np.full(len(self), arb(0))

    def diagonal(self, derivative: int, test_derivative: int = 0, power: int = 0) -> Array:
        """⟨x^p ψ_m^(d), ψ_m^(j)⟩ for each mode."""
        return self.inner(derivative, test_derivative, power).diagonal()

    def inner(
        self,
        derivative: int,
        test_derivative: int = 0,
        power: int = 0,
        rows: slice = slice(None),
        adjoint: bool = False,
    ) -> Array:
        """⟨x^p ψ_n^(d), ψ_m^(j)⟩, with the second factor conjugated."""
        if adjoint:
            self._refuse_adjoint()
        with working_at(self._solved.precision):
            matrix = products(self.shapes[rows], self.shapes, derivative, test_derivative, power)
        matrix = _real_where(np.outer(self._real[rows], self._real), matrix)
        parity = np.outer(self.parity[rows], self.parity) * (-1) ** (derivative + test_derivative)
        matrix[self._is_odd(parity, power)] = arb(0)
        is_gram_matrix = derivative == test_derivative == power == 0
        if is_gram_matrix:
            simple = np.array([mode.multiplicity == 1 for mode in self._solved.eigenvalues])
            same = np.eye(len(self), dtype=bool)[rows]
            matrix[same & simple] = arb(1)
            if _has_orthogonal_modes(self.system):
                matrix[~same & np.outer(simple[rows], simple)] = arb(0)
        return matrix

    def chi(self, power: int) -> Array:
        """⟨x^p, ψ_m⟩."""
        with working_at(self._solved.precision):
            one = tuple(replace(patch, polynomial=acb_poly([1]), error=arb(0)) for patch in self.shapes[0])
            (moments,) = products([one], self.shapes, p=power)
            values = _real_where(self._real, moments)
        values[self._is_odd(self.parity, power)] = arb(0)
        return values

    def _is_odd(self, parity: Array, power: int) -> Array:
        """Where x^p times a function of this parity is odd about the centre, so that its integral is 0."""
        power_has_parity = power == 0 or order_of(self._centre, ZERO) == 0
        return (parity * (-1) ** power == -1) & power_has_parity


def _has_orthogonal_modes(system: System) -> bool:
    """Whether the problem is self-adjoint for a weight that is one constant on all pieces."""
    found = weights(system)
    if not found:
        return False
    return len(set(found)) == 1 and "x" not in symbols(found[0])


def _real_where(is_real: Array, values: Array) -> Array:
    """The values, without the imaginary parts of those that are known to be real."""
    return np.where(is_real, each(lambda z: z.real, values), values)


def _polynomial(pieces: Sequence[Node], cells: Sequence[Cell]) -> Shape:
    """A function that is given by one formula on each piece, written out on these cells."""
    patches = []
    for cell in cells:
        origin, scale = cell.frame()
        polynomial, error = expansion(pieces[cell.piece], origin, scale)
        patches.append(Patch(cell.piece, origin, scale, polynomial, error))
    return tuple(patches)


def _orthogonalized(shape: Shape, earlier: Sequence[Shape]) -> Shape:
    """One step of Gram and Schmidt: the function less its parts along the earlier, orthonormal ones."""
    if not earlier:
        return shape
    (overlaps,) = products([shape], earlier)
    return combined([shape, *earlier], [acb(1), *-overlaps])


def _eigenfunction(system: System, cells: Sequence[Cell], eigenvalue: Eigenvalue) -> Shape:
    """The mode of a simple eigenvalue, in any scale. A cluster does not determine one, and gets NaN."""
    z = acb_poly([eigenvalue.z])
    unknowns = system.order * len(system.equations)
    taken = steps(system, cells, z)
    if eigenvalue.multiplicity == 1:
        rows = left_rows(system, unknowns, z) + later_rows(system, cells, taken, z)
        starts = _null_vector([[entry[0] for entry in row] for row in rows])
    else:
        starts = [acb(arb.nan())] * unknowns
    return carried(system, cells, taken, starts)


def _null_vector(rows: list[list[acb]]) -> list[acb]:
    """A null vector of a matrix whose rank is known to be one below its size. The rows are overwritten.

    Gauss and Jordan's elimination clears all columns but one, each with the largest pivot that is left. The unknown of
    that last column is set to 1. A pivot whose ball holds 0 makes the result NaN.
    """
    size = len(rows)
    pivot_rows: dict[int, int] = {}  # by column
    for _ in range(size - 1):
        free_rows = [i for i in range(size) if i not in pivot_rows.values()]
        free_columns = [j for j in range(size) if j not in pivot_rows]
        i, j = max(product(free_rows, free_columns), key=lambda place: rows[place[0]][place[1]].abs_lower())
        pivot_rows[j] = i
        pivot = rows[i][j]
        rows[i] = [entry / pivot for entry in rows[i]]
        for other, row in enumerate(rows):
            if other != i and not row[j].is_zero():
                rows[other] = [a - row[j] * b for a, b in zip(row, rows[i])]
    (last,) = set(range(size)) - pivot_rows.keys()
    return [acb(1) if j == last else -rows[pivot_rows[j]][last] for j in range(size)]


def _normalized(system: System, shape: Shape) -> Shape:
    """The multiple of a mode that has norm 1 and a real, positive start.

    The start is the lowest derivative that the conditions leave open at the left end.
    """
    lowest = next((d for d in range(system.order) if not forced_zero(system.left, d)), 0)
    (start,) = values_at(system, [shape], system.points[0], lowest)
    norm = products([shape], [shape])[0, 0].real.sqrt()
    return combined([shape], [abs(start) / start / norm])
