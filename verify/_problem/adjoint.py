"""An exact proof that a problem is self-adjoint, so that its eigenvalues are real and its modes orthogonal.

The equation must read L u + z w u = 0, with conditions that are free of z. By Lagrange's identity it is self-adjoint
if L equals its formal adjoint, and if the terms that integration by parts leaves at each end and joint vanish for
all functions that meet the conditions there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from flint import arb

from .._formulas.symbolic import ONE, ZERO, differentiate, minus, over, plus, times, value, vanishes
from .._formulas.tree import Node, substitute, symbol, symbols
from .._numerics.precision import STEERING_BITS, working_at
from .system import System

Jet = list[Node]  # u, u', ... at a point; at a joint, those on its left and then those on its right
_SIGN_TESTS = 256  # a formula's sign is tested on so many subintervals


@lru_cache(maxsize=64)
def weights(system: System) -> tuple[Node, ...] | None:
    """For each piece, the w of L u + z w u = 0, if L is self-adjoint as it is written and w has one sign."""
    found = eigenvalue_factors(system)
    if found is None:
        return None
    signs = {sign_on(system, piece, w) for piece, w in enumerate(found)}
    if signs not in ({1}, {-1}):
        return None
    if not all(_equals_its_adjoint(system, piece) for piece in range(len(system.equations))):
        return None
    if not all(_leaves_no_terms(system, place) for place in range(len(system.points))):
        return None
    return found


def eigenvalue_factors(system: System) -> tuple[Node, ...] | None:
    """The real w of each piece, if the eigenvalue enters the problem only through a term z w u of the equation."""
    if not system.is_classical or any(term.power for condition in system.all_conditions for term in condition):
        return None
    factors = []
    for equation in system.all_equations:
        terms = [term for term in equation if term.power]
        if [(term.derivative, term.power) for term in terms] != [(0, 1)] or "i" in symbols(terms[0].coefficient):
            return None
        factors.append(terms[0].coefficient)
    return tuple(factors)


def sign_on(system: System, piece: int, formula: Node) -> int:
    """1 or -1 if the formula's real part has that sign on the whole piece; 0 if that cannot be shown."""
    with working_at(STEERING_BITS):
        a, b = (value(point).real for point in system.points[piece : piece + 2])
        count = _SIGN_TESTS if "x" in symbols(formula) else 1
        values = [value(formula, a + (b - a) * arb(j + 0.5, 0.5) / count).real for j in range(count)]
    if all(each > 0 for each in values):
        return 1
    return -1 if all(each < 0 for each in values) else 0


def coefficients(system: System, piece: int) -> list[Node]:
    """The a_d of L = Σ a_d D^d on a piece."""
    found = {term.derivative: term.coefficient for term in system.equations[piece][0] if not term.power}
    return [found.get(d, ZERO) for d in range(system.order + 1)]


def by_parts(a: Node, j: int) -> Iterator[tuple[int, Node]]:
    """(-1)^j (a v)^(j) by Leibniz's rule: each derivative of v, with its coefficient."""
    for own in range(j + 1):
        yield j - own, times((-1) ** j * math.comb(j, own), a)
        if own < j:
            a = differentiate(a)


def boundary_terms(system: System, piece: int, kept: int = 0) -> list[list[Node]]:
    """What integrating conj(v) L u by parts leaves at an upper limit x, if u keeps at most `kept` derivatives.

    Entry [i][e] is the coefficient of u^(i) conj(v^(e)).
    """
    terms = [[ZERO] * system.order for _ in range(system.order)]
    for d, a in enumerate(coefficients(system, piece)):
        for j in range(d - kept):
            for e, c in by_parts(a, j):
                terms[d - 1 - j][e] = plus(terms[d - 1 - j][e], c)
    return terms


def sides(system: System, place: int) -> list[tuple[int, int]]:
    """The pieces that meet at a point, each with 1 if the point is its upper limit and -1 if it is its lower one."""
    both = ((place - 1, 1), (place, -1))
    return [(piece, sign) for piece, sign in both if 0 <= piece < len(system.equations)]


@lru_cache(maxsize=256)
def admissible(system: System, place: int) -> dict[int, Jet] | None:
    """A basis of the jets that meet the conditions at a point, each under the one free entry that is 1 in it.

    The conditions are solved for the highest derivatives first. So a jet whose free entry is of the order N/2 or
    higher has no entry of a lower order. The result is None if some pivot can be neither told from 0 nor proved 0.
    """
    size = system.order * len(sides(system, place))
    pending = []
    for condition in system.conditions[place]:
        given = {term.side * system.order + term.derivative: term.coefficient for term in condition}
        pending.append([given.get(column, ZERO) for column in range(size)])
    solved: dict[int, Jet] = {}  # by pivot column
    for column in sorted(range(size), key=lambda column: -(column % system.order)):
        pivot_row = next((row for row in pending if _is_nonzero(row[column])), None)
        if pivot_row is None:
            if not all(vanishes(row[column]) for row in pending):
                return None
            pending = [[*row[:column], ZERO, *row[column + 1 :]] for row in pending]
            continue
        unit_row = [over(entry, pivot_row[column]) for entry in pivot_row]
        pending = [_eliminated(row, unit_row, column) for row in pending if row is not pivot_row]
        solved = {pivot: _eliminated(row, unit_row, column) for pivot, row in solved.items()}
        solved[column] = unit_row

    def jet(free: int) -> Jet:
        entries = {pivot: times(-1, row[free]) for pivot, row in solved.items()} | {free: ONE}
        return [entries.get(column, ZERO) for column in range(size)]

    return None if pending else {free: jet(free) for free in range(size) if free not in solved}


def _is_nonzero(constant: Node) -> bool:
    with working_at(4 * STEERING_BITS):
        return not value(constant).contains(0)


def _eliminated(row: Jet, unit_row: Jet, column: int) -> Jet:
    """The row less the multiple of the unit row that clears this column."""
    cleared = [minus(entry, times(row[column], unit)) for entry, unit in zip(row, unit_row)]
    cleared[column] = ZERO
    return cleared


def _conjugate(tree: Node) -> Node:
    return substitute(tree, {"i": Node("neg", (symbol("i"),))})


def _equals_its_adjoint(system: System, piece: int) -> bool:
    """Whether L = Σ a_d D^d is the same operator as Σ (-D)^d conj(a_d)."""
    own = coefficients(system, piece)
    parts = [part for d, a in enumerate(own) for part in by_parts(_conjugate(a), d)]
    adjoint = [plus(*(c for d, c in parts if d == j)) for j in range(system.order + 1)]
    return all(vanishes(minus(a, b), system.inside(piece)) for a, b in zip(own, adjoint))


def _leaves_no_terms(system: System, place: int) -> bool:
    """Whether the terms that integration by parts leaves at this point vanish for all admissible u and v."""
    jets = admissible(system, place)
    if jets is None:
        return False
    entries = []  # the place in u's jet, that in v's, and their coefficient
    for side, (piece, sign) in enumerate(sides(system, place)):
        terms = boundary_terms(system, piece)
        for i, e in product(range(system.order), repeat=2):
            coefficient = times(sign, substitute(terms[i][e], {"x": system.points[place]}))
            if coefficient != ZERO:
                entries.append((side * system.order + i, side * system.order + e, coefficient))
    sums = (
        plus(*(times(c, u[i], _conjugate(v[e])) for i, e, c in entries)) for u, v in product(jets.values(), repeat=2)
    )
    return all(map(vanishes, sums))
