"""The proof that a problem has an energy, as `form.py` describes it.

The equations are brought into a form with a positive leading term. `symmetry.py` finds the factors that make them
self-adjoint. Then the highest derivatives must count positively, and the mass must have one sign.
docs/soundness.md has the argument, under "Counting the lower eigenvalues".
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import permutations, product

from derivations.errors import InputError

from ..._formulas.symbolic import ONE, ZERO, differentiate, plus, times, vanishes
from ..._formulas.tree import Node, substitute
from ..system import System
from ..terms import Form, Forms
from . import sturm, symmetry
from .euler import EulerEnd, euler_end
from .form import Energy, Mass, Piece, Point
from .junctions import LOWER, Junction, Side, at_side, junctions, paired
from .linear import hermitian_part, positive_pivots
from .parts import Slot, displacements, highest_derivatives
from .signs import sign_between
from .symmetry import Factor


@lru_cache(maxsize=256)
def energy(system: System) -> Energy | None:
    """The energy of a problem, if it is proved to have one.

    For a real equation of order 2, the densities are those of Liouville's normal form.
    """
    if any(system.infinite) or not sturm.applies(system):
        return plain_energy(system)
    with suppress(InputError):  # a coefficient's derivative has no formula
        return _in_normal_form(system)
    return None


@lru_cache(maxsize=256)
def plain_energy(system: System) -> Energy | None:
    """The energy in the unknowns themselves, if a constant for each equation makes the problem self-adjoint.

    With a singular end, all equations are first multiplied by the power of the distance that `euler.py` asks for.
    """
    if any(system.infinite) or any(order % 2 for order in system.orders):
        return None
    if any(term.power > 1 for equation in system.all_equations for term in equation):
        return None
    with suppress(InputError):  # a coefficient's derivative has no formula
        return _in_the_unknowns(system)
    return None


def _in_normal_form(system: System) -> Energy | None:
    pieces = range(len(system.equations))
    forms = [sturm.normal_form(system, piece) for piece in pieces]
    # Only on a ring does it matter how the integrating factor grows.
    growths = [sturm.growth(system, piece) for piece in pieces] if system.joined else []
    if not (all(forms) and all(growths)):
        return None
    links = [symmetry.of_growth(piece, 0, growth) for piece, growth in enumerate(growths) if growth]
    return _energy(system, [(form,) for form in forms if form], links)


def _in_the_unknowns(system: System) -> Energy | None:
    euler = euler_end(system)
    if any(system.singular) and not euler:
        return None
    equations = []
    requirements: list[symmetry.Requirement] = []
    for piece in range(len(system.equations)):
        own = _arranged(system, piece, euler.multiplier if euler else ONE)
        if own is None:
            return None
        equations.append(own)
        requirements += symmetry.of_equations(system, piece, own)
        requirements += [symmetry.of_growth(piece, row) for row in range(len(own))]
    return _energy(system, equations, requirements, euler)


def _arranged(system: System, piece: int, multiplier: Node) -> Forms | None:
    """A piece's equations times a function, in an order and with signs that suit the energy.

    Equation i then has the term (-1)^k c u_i^(2k) with c > 0.
    """

    def signed(equation: Form, unknown: int) -> Form:
        order = system.orders[unknown]
        for term in equation:
            if (term.unknown, term.derivative, term.power) == (unknown, order, 0):
                sign = sign_between(times(multiplier, term.coefficient), *system.points[piece : piece + 2])
                factor = times(sign * (-1) ** (order // 2), multiplier)
                return tuple(each.times(factor) for each in equation) if sign else ()
        return ()

    unknowns = range(len(system.orders))
    options = [[signed(equation, unknown) for unknown in unknowns] for equation in system.equations[piece]]
    candidates = (tuple(own[unknown] for unknown, own in enumerate(order)) for order in permutations(options))
    return next(filter(all, candidates), None)


def _energy(
    system: System, equations: Sequence[Forms], requirements: list[symmetry.Requirement], euler: EulerEnd | None = None
) -> Energy | None:
    """The energy of these equations, if factors meet both the given requirements and those of the junctions."""
    places = junctions(system)
    if places is None:
        return None
    at_junctions = [each for place in places for each in symmetry.of_junction(system, place, equations)]
    factors = symmetry.positive_factors(system, requirements + at_junctions)
    if factors is None:
        return None
    pieces = [_piece(system, piece, own, factors, euler) for piece, own in enumerate(equations)]
    points = [point for place in places if (point := _point(system, place, pieces, factors))]
    if len(points) < len(places) or not all(map(_is_elliptic, pieces)):
        return None
    for direction in (1, -1):
        if mass := _mass(pieces, points, direction):
            return Energy(pieces, points, factors, direction, mass)
    return None


def _piece(
    system: System, piece: int, equations: Forms, factors: Mapping[Factor, Node], euler: EulerEnd | None
) -> Piece:
    alone = System(
        orders=system.orders,
        points=system.points[piece : piece + 2],
        equations=(system.equations[piece],),
        left=(),
        right=(),
        singular=system.singular_ends(piece),
    )
    own = tuple(factors[Factor(Side(piece, LOWER), row)] for row in range(len(equations)))
    return Piece(alone, equations, own, euler if any(alone.singular) else None)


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


def _is_elliptic(piece: Piece) -> bool:
    """Whether the highest derivatives of the energy form a positive definite matrix."""
    highest = set(highest_derivatives(piece.system.orders))
    leading = {(v, u): c for (v, u, power), c in piece.density.items() if not power and {v, u} <= highest}
    return piece.pivots(hermitian_part(leading)) == highest


def _mass(pieces: Sequence[Piece], points: Sequence[Point], direction: int) -> Mass | None:
    """The mass for this direction, if it is proved never to be negative and to lie on some piece.

    It may hold only displacements. Otherwise the eigenvalues could pile up at a finite z. A square such as |u + u'|²
    would hide a higher derivative behind its pivot, but would put z on a highest derivative, which the reader refuses.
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
