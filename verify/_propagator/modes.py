"""The normalized modes of any problem on a finite interval, their values and their integrals.

A ball can never show that a value is exactly 0 or 1. Where a condition, a symmetry or orthogonality does, the exact
number takes the ball's place.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, NoReturn

import flint
import numpy as np
from flint import acb, acb_poly, arb

from derivations.errors import InputError

from .._formulas.evaluate import complex_polynomial
from .._formulas.symbolic import ONE, ZERO, Point, as_tree, order_of, value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import Array, each, narrowed, root_of
from .._numerics.precision import STEERING_BITS, working_at
from .._numerics.stretches import Stretch
from .._problem.adjoint import weights
from .._problem.reflecting import parities_about, vanishes_by_parity
from .._problem.system import System
from .._problem.terms import forced_zero
from .eigenfunctions import eigenfunction, normalized, orthogonalized, polynomial_mode, vanishes_at_end, whole
from .eigenspaces import Member, members
from .null import null_space
from .piecewise import Series, Shape, Solution, values_at
from .products import products
from .search.disc import Eigenvalue
from .search.spectrum import reach_of, spectrum
from .steps.cell import Cell
from .steps.conditions import block_starts
from .steps.cost import afford, seconds
from .steps.mesh import lost_bits, mesh
from .stretches import stretch

_DEGREE_BITS = 64  # enough to read off the degree of a polynomial
_ROOT_GUARD_BITS = 16  # for taking λ from its power z
_CELL_GUARD_BITS = 160  # a polynomial cancels by up to exp(40) on its cell, and a product of two by the square of that
_REACH_MARGIN = 1.001  # the cells are chosen from rough eigenvalues, and must serve the precise ones

NullMode = tuple[int, tuple[Node, ...]]  # the parity, and a polynomial for each piece and unknown


def null_modes(system: System, family: str) -> list[NullMode]:
    """The modes with the exact eigenvalue 0, by rising degree."""

    def degree(mode: NullMode) -> int:
        _, pieces = mode
        return max(complex_polynomial(piece, acb_poly([0, 1])).degree() for piece in pieces)

    found = [(parity, mode) for parity, branch in system.branches(family).items() for mode in null_space(branch).modes]
    with working_at(_DEGREE_BITS):
        return sorted(found, key=degree)


class Solved(NamedTuple):
    eigenvalues: list[Eigenvalue]
    modes: list[Solution]
    precision: int  # at which the modes' polynomials must be evaluated, as their terms cancel


@dataclass(frozen=True)
class Propagated:
    """The first modes, in balls of about this precision. A mode that is not determined is NaN."""

    system: System
    family: str
    count: int  # without the modes of the exact eigenvalue 0
    zero: bool  # whether those come first
    precision: int
    unknown: int = 0  # the one that values and integrals are about

    def __len__(self) -> int:
        return len(self._null) + self.count

    def component(self, unknown: int) -> Propagated:
        return replace(self, unknown=unknown)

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
        """An even and an odd eigenvalue that cannot be told apart count together."""
        in_disc = spectrum(self.system, self.family, self.count, self.precision).eigenvalues
        counts = [sum(mode.z.overlaps(other.z) for other in in_disc) for mode in in_disc[: self.count]]
        return np.array([1] * len(self._null) + counts)

    @property
    def determined(self) -> Array:
        if all(found.multiplicity == 1 for found in self.eigenvalues):
            return np.full(len(self), True)
        return np.array([all(patch.is_finite for patch in shape) for shape in self.shapes])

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
    def _solved(self) -> Solved:
        return _solved(self.component(0))  # all unknowns share the work

    def solve(self) -> Solved:
        """The normalized modes, all on the same cells."""
        branches = self.system.branches(self.family)
        half = next(iter(branches.values()))  # the branches share their equations, and so their cells
        with working_at(STEERING_BITS):
            reach = reach_of(self.system, self.family, self.count) * _REACH_MARGIN
            cells = mesh(half, reach)
        precision = self.precision + lost_bits(half, cells)
        afford(half, len(self) * seconds(half, cells, precision, depth=1), "computing the modes")
        with working_at(precision):
            eigenvalues = self._listed(precision)
            modes: list[Solution] = []
            for parity, polynomials in self._null:
                mode = whole(self.system, polynomial_mode(half, polynomials, cells), parity)
                modes.append(normalized(self.system, orthogonalized(mode, modes), parity))
            nonzero = eigenvalues[len(self._null) :]
            of_ball = {eigenvalue: self._modes_of(eigenvalue, cells) for eigenvalue in nonzero}
            modes += [next(of_ball[eigenvalue]) for eigenvalue in nonzero]  # a cluster comes once for each member
        return Solved(eigenvalues, modes, precision)

    def _modes_of(self, eigenvalue: Eigenvalue, cells: Sequence[Cell]) -> Iterator[Solution]:
        """One mode for each eigenvalue in a ball. Those of a cluster that nothing splits are NaN."""
        parity = eigenvalue.parity
        branch = self.system.halves.get(parity, self.system)
        if eigenvalue.multiplicity == 1:
            own_cells = mesh(branch, eigenvalue.z.abs_upper())  # a low mode loses fewer bits than the highest one
            with working_at(min(flint.ctx.prec, self.precision + lost_bits(branch, own_cells) + len(cells))):
                mode = eigenfunction(branch, cells, eigenvalue.z)
            yield normalized(self.system, whole(self.system, mode, parity), parity)
            return
        unknown = Member([acb(arb.nan())] * block_starts(branch)[-1])
        for member in members(branch, cells, eigenvalue) or [unknown] * eigenvalue.multiplicity:
            mode = eigenfunction(branch, cells, eigenvalue.z, member.blocks)
            yield normalized(self.system, whole(self.system, mode, parity), parity, member.starts_at_zero)

    @property
    def _cell_precision(self) -> int:
        """For work on each cell by itself, which needs none of the bits that are lost from one cell to the next."""
        return min(self._solved.precision, self.precision + _CELL_GUARD_BITS)

    @property
    def shapes(self) -> list[Shape]:
        """The chosen unknown of each mode."""
        return [mode[self.unknown] for mode in self._solved.modes]

    @property
    def _branch_parity(self) -> Array:
        """That of the first unknown, by which the branches go."""
        return np.array([mode.parity for mode in self._solved.eigenvalues])

    @property
    def parity(self) -> Array:
        """For each mode, 1 if the chosen unknown is even, -1 if it is odd, and 0 if the problem has no symmetry."""
        signs = self.system.mirror_signs
        return self._branch_parity * (signs[self.unknown] if signs else 1)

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
        parities = self._branch_parity.tolist()
        vanishing = {parity: self._vanishes(parity, point, derivative, side) for parity in set(parities)}
        return np.array([vanishing[parity] for parity in parities], bool)

    def _vanishes(self, parity: int, point: Node, derivative: int, side: int) -> bool:
        """Whether it is for all modes of one branch."""
        system = self.system
        unknown = self.unknown
        at_centre = parity != 0 and order_of(point, system.centre) == 0
        place = next((j for j, other in enumerate(system.points) if order_of(point, other) == 0), None)
        if place is None:  # within a piece, only an odd function must vanish, at the centre
            signs = system.mirror_signs or ()
            return at_centre and parity * signs[unknown] * (-1) ** derivative == -1
        at_end = place in (0, len(system.equations))
        if derivative >= system.orders[unknown]:  # no condition names it, but the end may reflect
            end = 1 if parity else min(place, 1)  # a branch is the right half, and the left end mirrors its end
            parities = parities_about(system.halves.get(parity, system), end) if at_end else None
            return parities is not None and vanishes_by_parity(derivative, parities[unknown])
        if at_end:
            return vanishes_at_end(system, parity, unknown, derivative, side=min(place, 1))
        if at_centre:
            return forced_zero(system.halves[parity].left, derivative, unknown)
        return forced_zero(system.joints[place - 1], derivative, unknown, side=int(side > 0))

    def psi_on(self, points: Sequence[Point], derivative: int) -> Array:
        """ψ_m^(d) with a column for each point."""
        return np.array([self.psi_at(x, derivative) for x in points]).T

    def stretches(self, rows: slice = slice(None)) -> list[Stretch]:
        """The chosen modes cell by cell, for rigorous quadrature and interpolation."""
        return [stretch(patches, self._cell_precision) for patches in zip(*self.shapes[rows])]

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
        with working_at(self._cell_precision):
            matrix = self._products(derivative, test_derivative, power, rows)
        matrix = _real_where(np.outer(self._real[rows], self._real), matrix)
        parity = np.outer(self.parity[rows], self.parity) * (-1) ** (derivative + test_derivative)
        exists = self._exists(matrix)
        matrix[self._is_odd(parity, power) & exists] = arb(0)
        is_gram_matrix = derivative == test_derivative == power == 0 and len(self.system.orders) == 1
        if is_gram_matrix:
            known = self.determined
            same = np.eye(len(self), dtype=bool)[rows]
            matrix[same & known & exists] = arb(1)
            if self._has_orthogonal_modes:
                matrix[~same & np.outer(known[rows], known) & exists] = arb(0)
        return matrix

    @property
    def _has_orthogonal_modes(self) -> bool:
        """Whether the problem is self-adjoint for a weight that is one constant on all pieces."""
        found = weights(self.system) if len(self.system.orders) == 1 else None
        if not found:
            return False
        return len(set(found)) == 1 and "x" not in symbols(found[0])

    def _products(self, derivative: int, test_derivative: int, power: int, rows: slice) -> Array:
        """The balls of `inner`, before anything exact takes their place."""
        return products(self.shapes[rows], self.shapes, derivative, test_derivative, power)

    def _moments(self, power: int) -> Array:
        """The same for `chi`."""
        one = tuple(replace(patch, summands={ZERO: Series(acb_poly([1]), arb(0))}) for patch in self.shapes[0])
        return products([one], self.shapes, p=power)[0]

    def chi(self, power: int) -> Array:
        """⟨x^p, ψ_m⟩."""
        with working_at(self._cell_precision):
            values = _real_where(self._real, self._moments(power))
        values[self._is_odd(self.parity, power) & self._exists(values)] = arb(0)
        return values

    def _exists(self, integrals: Array) -> Array:
        """Where an integral is known to converge. Only then may an exact value take the place of its ball."""
        if not any(self.system.singular):
            return np.full(integrals.shape, True)
        return each(lambda ball: ball.is_finite(), integrals, bool)

    def _is_odd(self, parity: Array, power: int) -> Array:
        """Where x^p times a function of this parity is odd about the centre, so that its integral is 0."""
        power_has_parity = power == 0 or order_of(self.system.centre, ZERO) == 0
        return (parity * (-1) ** power == -1) & power_has_parity


@lru_cache(maxsize=8)
def _solved(modes: Propagated) -> Solved:
    return modes.solve()


def _real_where(is_real: Array, values: Array) -> Array:
    """The values, without the imaginary parts of those that are known to be real."""
    return np.where(is_real, each(lambda z: z.real, values), values)
