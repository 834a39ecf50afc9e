"""The normalized modes of any problem, their values and their integrals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NoReturn

import numpy as np
from flint import acb, acb_poly, arb

from derivations.errors import InputError

from .._formulas.evaluate import complex_polynomial
from .._formulas.symbolic import ZERO, Point, as_tree, order_of, value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import Array, each, narrowed, root_of
from .._numerics.precision import STEERING_BITS, largest, working_at
from .._numerics.stretches import Stretch
from .._problem.adjoint import weights
from .._problem.system import System, forced_zero
from .cost import afford, seconds
from .determinant import later_rows, left_rows, steps
from .disc import Eigenvalue
from .mesh import Cell, expansion, lost_bits, mesh
from .null import null_space
from .piecewise import Patch, Shape, carried, combined, products, stretch, unfolded, values_at
from .spectrum import spectrum


def null_modes(system: System, family: str) -> list[tuple[int, tuple[Node, ...]]]:
    """The parity and the pieces of each mode with eigenvalue 0, by rising degree."""
    found = [(parity, mode) for parity, branch in system.branches(family).items() for mode in null_space(branch).modes]
    with working_at(64):
        return sorted(found, key=lambda pair: max(complex_polynomial(p, acb_poly([0, 1])).degree() for p in pair[1]))


@dataclass(frozen=True)
class Propagated:
    """The first modes, in balls of about this precision. Where eigenvalues do not separate, their modes are NaN."""

    system: System
    family: str
    count: int
    zero: bool
    precision: int

    def __len__(self) -> int:
        return len(self._null) + self.count

    @property
    def index(self) -> Array:
        return np.arange(1 - len(self._null), self.count + 1)

    @cached_property
    def _null(self) -> list[tuple[int, tuple[Node, ...]]]:
        return null_modes(self.system, self.family) if self.zero else []

    def _listed(self, target: int) -> list[Eigenvalue]:
        found = spectrum(self.system, self.family, self.count, target)
        if found.listed < self.count:
            raise InputError(f"{self.system.name} lists only {found.listed} eigenvalues, not {self.count}")
        return [*(Eigenvalue(acb(0), parity) for parity, _ in self._null), *found.eigenvalues[: self.count]]

    @cached_property
    def eigenvalues(self) -> list[Eigenvalue]:
        return self._listed(self.precision)

    @cached_property
    def lam(self) -> Array:
        with working_at(self.precision + 16):
            return each(narrowed, [root_of(found.z, self.system.power) for found in self.eigenvalues])

    @cached_property
    def mu(self) -> Array:
        return each(narrowed, [found.z for found in self.eigenvalues])

    @property
    def multiplicity(self) -> Array:
        return np.array([found.multiplicity for found in self.eigenvalues])

    @property
    def rates(self) -> Array:
        """Those of a string with as many half waves."""
        length = (value(self.system.points[-1]) - value(self.system.points[0])).real
        return each(arb, self.index.tolist()) * (arb.pi() / length)

    @property
    def dual(self) -> NoReturn:
        self._refuse_adjoint()

    def _refuse_adjoint(self) -> NoReturn:
        raise InputError(f"the adjoint modes need closed forms, and {self.system.name} has none")

    @cached_property
    def _solved(self) -> tuple[list[Eigenvalue], list[Shape], int]:
        """The modes, and the precision that their polynomials need."""
        half = next(iter(self.system.branches(self.family).values()))
        with working_at(STEERING_BITS):
            cells = mesh(half, largest([mode.z for mode in self._listed(16)]) * 1.001)
        precision = self.precision + lost_bits(half, cells)
        afford(half, len(self) * seconds(half, cells, precision, 1), "computing the modes")
        with working_at(precision):
            found, shapes = self._listed(precision), list[Shape]()
            for i, mode in enumerate(found):
                branch = self.system.branches(self.family)[mode.parity]
                shape = (
                    _polynomial(self._null[i][1], cells) if i < len(self._null) else _eigenfunction(branch, cells, mode)
                )
                shape = unfolded(self.system, shape, mode.parity) if mode.parity else shape
                if 0 < i < len(self._null):  # Gram–Schmidt
                    shape = combined([shape, *shapes], [acb(1), *-products([shape], shapes)[0]])
                shapes.append(_normalized(self.system, shape))
        return found, shapes, precision

    @property
    def shapes(self) -> list[Shape]:
        return self._solved[1]

    @property
    def parity(self) -> Array:
        return np.array([mode.parity for mode in self._solved[0]])

    @property
    def _real(self) -> Array:
        return np.array([self.system.real and mode.z.imag.is_zero() for mode in self._solved[0]])

    def psi_at(self, x: Point, derivative: int, side: int = -1) -> Array:
        """ψ_m^(d), with an exact 0 wherever a condition or a symmetry says so. At a joint, the limit from that side."""
        system, point = self.system, as_tree(x)
        with working_at(self._solved[2]):
            values = _settled(values_at(system, self.shapes, point, derivative, side), self._real)
        place = next((j for j, other in enumerate(system.points) if order_of(point, other) == 0), None)
        if place is None:
            if system.halves and order_of(point, system.along(Fraction(1, 2))) == 0:
                values[self.parity == -((-1) ** derivative)] = arb(0)
        elif derivative < system.order:
            wanted = derivative + system.order * (side > 0 and 0 < place <= len(system.joints))
            if forced_zero(system.conditions[place], wanted):
                values[:] = arb(0)
            elif system.halves and 2 * place == len(system.equations):
                values[[forced_zero(system.halves[p].left, derivative) for p in self.parity]] = arb(0)
        return values

    def psi_on(self, points: Sequence[Point], derivative: int) -> Array:
        """ψ_m^(d) with a column for each point."""
        return np.array([self.psi_at(x, derivative) for x in points]).T

    def stretches(self, rows: slice = slice(None)) -> list[Stretch]:
        """One for each cell."""
        return [stretch(patches, self._solved[2]) for patches in zip(*self.shapes[rows])]

    def diagonal(self, derivative: int, test_derivative: int = 0, power: int = 0) -> Array:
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
        with working_at(self._solved[2]):
            matrix = products(self.shapes[rows], self.shapes, derivative, test_derivative, power)
        matrix = _settled(matrix, np.outer(self._real[rows], self._real))
        parity = np.outer(self.parity[rows], self.parity) * (-1) ** (derivative + test_derivative)
        matrix[self._odd(parity, power)] = arb(0)
        if not (derivative or test_derivative or power):
            simple = np.array([mode.multiplicity == 1 for mode in self._solved[0]])
            same = np.eye(len(self), dtype=bool)[rows]
            matrix[same & simple] = arb(1)
            if (found := weights(self.system)) and len(set(found)) == 1 and "x" not in symbols(found[0]):
                matrix[~same & np.outer(simple[rows], simple)] = arb(0)
        return matrix

    def chi(self, power: int) -> Array:
        """⟨x^p, ψ_m⟩."""
        with working_at(self._solved[2]):
            one = tuple(Patch(p.piece, p.origin, p.scale, acb_poly([1]), arb(0)) for p in self.shapes[0])
            values = _settled(products([one], self.shapes, p=power)[0], self._real)
        values[self._odd(self.parity, power)] = arb(0)
        return values

    def _odd(self, parity: Array, power: int) -> Array:
        """Where x^p times a function of this parity is odd about the centre."""
        return (parity * (-1) ** power == -1) & (not power or order_of(self.system.along(Fraction(1, 2)), ZERO) == 0)


def _settled(values: Array, real: Array) -> Array:
    return np.where(real, each(lambda z: z.real, values), values)


def _polynomial(pieces: Sequence[Node], cells: Sequence[Cell]) -> Shape:
    return tuple(Patch(cell.piece, *cell.frame(), *expansion(pieces[cell.piece], *cell.frame())) for cell in cells)


def _eigenfunction(system: System, cells: Sequence[Cell], mode: Eigenvalue) -> Shape:
    z, size = acb_poly([mode.z]), system.order * len(system.equations)
    taken = steps(system, cells, z)
    rows = [[entry[0] for entry in row] for row in left_rows(system, size, z) + later_rows(system, cells, taken, z)]
    return carried(system, cells, taken, _null_vector(rows) if mode.multiplicity == 1 else [acb(arb.nan())] * size)


def _null_vector(rows: list[list[acb]]) -> list[acb]:
    """Of a matrix that is known to be singular: eliminate all columns but one, each with the largest pivot."""
    size, pivots = len(rows), dict[int, int]()
    for _ in range(size - 1):
        places = ((i, j) for i, j in product(range(size), repeat=2) if i not in pivots.values() and j not in pivots)
        i, j = max(places, key=lambda place: rows[place[0]][place[1]].abs_lower())
        pivots[j], rows[i] = i, [entry / rows[i][j] for entry in rows[i]]
        for other, row in enumerate(rows):
            if other != i and not row[j].is_zero():
                rows[other] = [a - row[j] * b for a, b in zip(row, rows[i])]
    (last,) = set(range(size)) - pivots.keys()
    return [acb(1) if j == last else -rows[pivots[j]][last] for j in range(size)]


def _normalized(system: System, shape: Shape) -> Shape:
    """With norm 1, and the lowest derivative that the conditions leave open at the left end real and positive."""
    lowest = next((d for d in range(system.order) if not forced_zero(system.left, d)), 0)
    (start,) = values_at(system, [shape], system.points[0], lowest)
    return combined([shape], [abs(start) / start / products([shape], [shape])[0, 0].real.sqrt()])
