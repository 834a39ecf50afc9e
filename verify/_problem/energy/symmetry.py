"""Factors for the equations that make a problem self-adjoint.

By Lagrange's identity a problem is self-adjoint if each piece's equations equal their adjoint, and if the brackets at
each junction add up to 0 for all jets that meet its conditions. Both requirements are linear in the factors. Each
equation has a factor of its own at each end of its piece, as an integrating factor changes along the piece.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

from ..._formulas.symbolic import ONE, plus, times, value, vanishes
from ..._formulas.tree import Node, number, substitute
from ..._numerics.precision import STEERING_BITS, working_at
from ..system import System
from ..terms import Forms
from .junctions import LOWER, UPPER, Junction, Side, at_side, paired
from .linear import conjugate, dot, gathered, kernel
from .parts import Product, Slot, lagrange, tested

_GENERIC_Z = number(Fraction(41, 103))


class Factor(NamedTuple):
    """The place of a factor: one equation, at one end of its piece."""

    side: Side
    row: int


class Requirement(NamedTuple):
    """A sum of factors times formulas, which must vanish for all x."""

    formulas: dict[Factor, Node]
    inside: Node  # an x at which they have a value, and are unlikely to vanish by chance


def of_equations(system: System, piece: int, equations: Forms) -> Iterator[Requirement]:
    """That the equations of a piece, times their factors, equal their adjoint for each real z."""
    side = Side(piece, LOWER)
    terms = [(product, Factor(side, product.test.unknown), c) for product, c in lagrange(equations).density.items()]
    for (test, trial, power), c in tested(equations).items():
        swapped = Product(trial, Slot(test.unknown, 0), power)
        terms.append((swapped, Factor(side, test.unknown), times(-1, conjugate(c))))
    inside = system.inside(piece)
    for product in dict.fromkeys(product for product, _, _ in terms):
        yield Requirement(gathered((factor, c) for other, factor, c in terms if other == product), inside)


def of_junction(system: System, junction: Junction, equations: Sequence[Forms]) -> Iterator[Requirement]:
    """That the brackets at a junction add up to 0 for each real z. Swapping two jets only conjugates their sum."""
    terms = [
        term for side in junction.sides for term in at_side(system, lagrange(equations[side.piece]).boundary, side)
    ]
    for v, u in combinations_with_replacement(junction.basis.values(), 2):
        parts = ((Factor(test.side, test.slot.unknown), part) for test, part in paired(terms, v, u))
        yield Requirement(gathered(parts), _GENERIC_Z)


def of_growth(piece: int, row: int, growth: Node = ONE) -> Requirement:
    """That a factor is so many times larger at the upper end of its piece than at the lower one."""
    return Requirement({Factor(Side(piece, LOWER), row): growth, Factor(Side(piece, UPPER), row): number(-1)}, ONE)


def all_ones(system: System) -> dict[Factor, Node]:
    """The factors that leave the equations as they are."""
    sides = [Side(piece, limit) for piece in range(len(system.equations)) for limit in (LOWER, UPPER)]
    return {Factor(side, row): ONE for side in sides for row in range(len(system.orders))}


def are_met(requirements: Sequence[Requirement], factors: Mapping[Factor, Node]) -> bool:
    """Whether these factors are proved to meet all requirements. One value of each sum refutes most that do not."""
    sums = [(dot(formulas, factors), inside) for formulas, inside in requirements]
    with working_at(STEERING_BITS):
        if not all(value(total, value(inside)).contains(0) for total, inside in sums):
            return False
    return all(vanishes(total, inside) for total, inside in sums)


def positive_factors(system: System, requirements: Sequence[Requirement]) -> dict[Factor, Node] | None:
    """Positive factors that are proved to meet the requirements, if any are found.

    The requirements at one x each suggest them. With their conjugates among them, the solution is real.
    """
    ones = all_ones(system)
    if are_met(requirements, ones):
        return ones
    rows = [{key: substitute(c, {"x": inside}) for key, c in formulas.items()} for formulas, inside in requirements]
    conjugates = [{key: conjugate(c) for key, c in row.items()} for row in rows]
    rows += [row for row, original in zip(conjugates, rows) if row != original]
    basis = kernel(rows, list(reversed(ones)))  # the first equation keeps the factor 1
    if not basis:
        return None
    factors = {key: plus(*(vector[key] for vector in basis.values() if key in vector)) for key in ones}
    with working_at(STEERING_BITS):
        if not all(value(factor).real > 0 for factor in factors.values()):
            return None
    return factors if are_met(requirements, factors) else None
