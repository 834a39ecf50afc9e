"""The energy of a self-adjoint problem: a Hermitian form a(u) - z b(u) whose stationary points are the modes.

It is the integral of a density over each piece, plus a term at each junction. The equations are given the signs that
make its highest derivatives count positively. Then b, or else -b, is the *mass*, and must never be negative.
docs/soundness.md has the argument, under "Counting the lower eigenvalues".
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import permutations, product

from derivations.errors import InputError

from ..._formulas.symbolic import ONE, ZERO, differentiate, plus, times, vanishes
from ..._formulas.tree import Node, substitute
from ..system import System
from ..terms import Form, Forms
from . import sturm, symmetry
from .junctions import LOWER, Entry, Jet, Junction, Side, at_side, junctions, paired
from .linear import hermitian_part, positive_pivots
from .parts import Bilinear, Slot, balanced, displacements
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


@lru_cache(maxsize=256)
def energy(system: System) -> Energy | None:
    """The energy of a problem, if it is proved to have one.

    For a real equation of order 2, the densities are those of Liouville's normal form.
    """
    if any(system.infinite) or not sturm.applies(system):
        return plain_energy(system)
    pieces = range(len(system.equations))
    try:
        forms = [sturm.normal_form(system, piece) for piece in pieces]
        # Only on a ring does it matter how the integrating factor grows.
        growths = [sturm.growth(system, piece) for piece in pieces] if system.joined else []
    except InputError:  # a coefficient's derivative has no formula
        return None
    if not (all(forms) and all(growths)):
        return None
    links = [symmetry.of_growth(piece, 0, growth) for piece, growth in enumerate(growths) if growth]
    return _energy(system, [(form,) for form in forms if form], links)


@lru_cache(maxsize=256)
def plain_energy(system: System) -> Energy | None:
    """The energy in the unknowns themselves, if a constant for each equation makes the problem self-adjoint."""
    if any(system.infinite) or any(system.singular) or any(order % 2 for order in system.orders):
        return None
    if any(term.power > 1 for equation in system.all_equations for term in equation):
        return None
    equations = [arranged for piece in range(len(system.equations)) if (arranged := _arranged(system, piece))]
    if len(equations) < len(system.equations):
        return None
    requirements: list[symmetry.Requirement] = []
    try:
        for piece, own in enumerate(equations):
            requirements += symmetry.of_equations(system, piece, own)
            requirements += [symmetry.of_growth(piece, row) for row in range(len(own))]
    except InputError:  # a coefficient's derivative has no formula
        return None
    return _energy(system, equations, requirements)


def _arranged(system: System, piece: int) -> Forms | None:
    """A piece's equations in an order, and with signs, that give equation i the term (-1)^k c u_i^(2k) with c > 0."""

    def signed(equation: Form, unknown: int) -> Form:
        order = system.orders[unknown]
        leading = (term for term in equation if (term.unknown, term.derivative, term.power) == (unknown, order, 0))
        sign = sum(sign_between(term.coefficient, *system.points[piece : piece + 2]) for term in leading)
        return tuple(term.times(sign * (-1) ** (order // 2)) for term in equation) if sign else ()

    options = [
        [signed(equation, unknown) for unknown in range(len(system.orders))] for equation in system.equations[piece]
    ]
    candidates = (tuple(own[unknown] for unknown, own in enumerate(order)) for order in permutations(options))
    return next(filter(all, candidates), None)


def _energy(system: System, equations: Sequence[Forms], requirements: list[symmetry.Requirement]) -> Energy | None:
    """The energy of these equations, if factors meet both the given requirements and those of the junctions."""
    places = junctions(system)
    if places is None:
        return None
    at_junctions = [each for place in places for each in symmetry.of_junction(system, place, equations)]
    factors = symmetry.positive_factors(system, requirements + at_junctions)
    if factors is None:
        return None
    pieces = [_piece(system, piece, own, factors) for piece, own in enumerate(equations)]
    points = [point for place in places if (point := _point(system, place, pieces, factors))]
    if len(points) < len(places) or not all(map(_is_elliptic, pieces)):
        return None
    for direction in (1, -1):
        if mass := _mass(pieces, points, direction):
            return Energy(pieces, points, factors, direction, mass)
    return None


def _piece(system: System, piece: int, equations: Forms, factors: Mapping[Factor, Node]) -> Piece:
    alone = System(
        orders=system.orders,
        points=system.points[piece : piece + 2],
        equations=(system.equations[piece],),
        left=(),
        right=(),
        singular=sturm.singular_ends(system, piece),
    )
    return Piece(alone, equations, tuple(factors[Factor(Side(piece, LOWER), row)] for row in range(len(equations))))


def _point(system: System, junction: Junction, pieces: Sequence[Piece], factors: Mapping[Factor, Node]) -> Point | None:
    """The work of the forces at a junction; None unless it is linear in z, and the displacements are free of z."""
    moved = displacements(system.orders)
    unknowns = [free for free in junction.basis if free.slot in moved]
    jets = [junction.basis[free] for free in unknowns]
    terms = [term for side in junction.sides for term in at_side(system, pieces[side.piece].forces, side)]
    matrix = {}
    for (row, v), (column, u) in product(enumerate(jets), repeat=2):
        parts = (times(factors[Factor(test.side, test.slot.unknown)], part) for test, part in paired(terms, v, u))
        matrix[row, column] = plus(*parts)
    constants = [c for jet in jets for entry, c in jet.items() if entry.slot in moved]
    constants += map(differentiate, matrix.values())
    return Point(unknowns, jets, matrix) if all(vanishes(differentiate(c)) for c in constants) else None


def highest_derivatives(orders: Sequence[int]) -> list[Slot]:
    """Those of the energy, one for each unknown."""
    return [Slot(unknown, order // 2) for unknown, order in enumerate(orders)]


def _is_elliptic(piece: Piece) -> bool:
    """Whether the highest derivatives of the energy form a positive definite matrix."""
    highest = set(highest_derivatives(piece.system.orders))
    leading = {(v, u): c for (v, u, power), c in piece.density.items() if not power and {v, u} <= highest}
    return piece.pivots(hermitian_part(leading)) == highest


def _mass(pieces: Sequence[Piece], points: Sequence[Point], direction: int) -> Mass | None:
    """The mass for this direction, if it is proved never to be negative and to lie on some piece.

    It may hold only displacements. Otherwise the eigenvalues could pile up at a finite z.
    """
    orders = pieces[0].system.orders
    densities = []
    positive = []
    for piece in pieces:
        terms = {(v, u): times(-direction, c) for (v, u, power), c in piece.density.items() if power}
        densities.append(hermitian_part(terms))
        pivots = piece.pivots(densities[-1])
        if pivots is None or not pivots <= set(displacements(orders)):
            return None
        positive.append(pivots)
    matrices = []
    for point in points:
        matrices.append(hermitian_part({key: times(-direction, _slope(c)) for key, c in point.matrix.items()}))
        if positive_pivots(matrices[-1], lambda c: sign_between(c, ZERO, ONE) > 0) is None:
            return None
    values = {Slot(unknown, 0) for unknown in range(len(orders))}
    is_definite = all(values <= pivots == {v for v, _ in density} for pivots, density in zip(positive, densities))
    return Mass(densities, matrices, is_definite) if any(positive) else None


def _slope(linear: Node) -> Node:
    """The coefficient of z in a junction's formula."""
    return substitute(differentiate(linear), {"x": ZERO})
