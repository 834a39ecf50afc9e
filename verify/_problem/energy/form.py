"""The energy of a self-adjoint problem: a Hermitian form a(u) - z b(u) whose stationary points are the modes.

It is the integral of a density over each piece, plus a term at each junction. The equations are given the signs that
make its highest derivatives count positively. Then b, or else -b, is the *mass*, and must never be negative.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..._formulas.symbolic import times
from ..._formulas.tree import Node
from ..system import System
from ..terms import Forms
from .euler import EulerEnd
from .junctions import Entry, Jet
from .linear import positive_pivots
from .parts import Bilinear, Slot, balanced
from .signs import sign_between
from .symmetry import Factor

Density = dict[tuple[Slot, Slot], Node]  # the coefficient of conj(v) and u, by their derivatives
PointMatrix = dict[tuple[int, int], Node]  # the same for a junction, by its unknowns


@dataclass(frozen=True)
class Piece:
    """The energy on one piece. It is free of the conditions, so problems that differ only in those share it."""

    system: System  # this piece alone, without conditions
    equations: Forms  # equation i goes with unknown i; or Liouville's normal form
    factors: tuple[Node, ...]  # which make these self-adjoint
    euler: EulerEnd | None = None  # if it has a singular end, and the equations are not the normal form

    @cached_property
    def density(self) -> Bilinear:
        terms = balanced(self.equations, self.system.orders).density
        return {key: times(self.factors[key.test.unknown], c) for key, c in terms.items()}

    @cached_property
    def forces(self) -> Bilinear:
        """The boundary terms that go with the density, without the factors."""
        return balanced(self.equations, self.system.orders).boundary

    def pivots(self, density: Density) -> set[Slot] | None:
        """The positive pivots of a Hermitian density, if it is proved never to be negative."""
        return positive_pivots(density, lambda c: sign_between(c, *self.system.points) > 0, self.system.inside())


@dataclass(frozen=True, eq=False)
class Point:
    """The energy at one junction. Its unknowns are the displacements that the conditions leave free."""

    unknowns: list[Entry]
    jets: list[Jet]  # of each unknown; their displacements are free of z
    matrix: PointMatrix  # linear in z, for which x stands; with the factors


@dataclass(frozen=True, eq=False)
class Mass:
    """The Hermitian form that z multiplies in the energy, with the sign that makes it positive."""

    densities: list[Density]  # by piece
    points: list[PointMatrix]  # by junction
    is_definite: bool  # whether the densities alone show that only u = 0 has no mass


@dataclass(frozen=True, eq=False)
class Energy:
    """The energy a(u) - direction · z · mass(u)."""

    pieces: list[Piece]
    points: list[Point]  # point j comes before piece j; the first one stands for both ends
    factors: Mapping[Factor, Node]
    direction: int
    mass: Mass
