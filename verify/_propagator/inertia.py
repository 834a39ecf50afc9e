"""How many eigenvalues of a self-adjoint problem lie below a number, by the method of Wittrick and Williams.

The eigenvalues below z are as many as the dimensions in which the energy ⟨(L + z w) u, u⟩ is negative. Cut the
interval into cells so short that the energy is positive for every function that is clamped at a cell's two ends.
Then only the displacements u, ..., u^(N/2 - 1) at the nodes can make it negative, and the count is the number of
negative pivots of their stiffness matrix. docs/soundness.md has the argument in full.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from derivations.errors import InputError

from .._formulas.symbolic import plus, times, value
from .._formulas.tree import Node
from .._numerics.arithmetic import Array, each
from .._numerics.precision import STEERING_BITS, Imprecise, working_at
from .._problem.adjoint import (
    admissible,
    boundary_terms,
    by_parts,
    coefficients,
    eigenvalue_factors,
    sides,
    sign_on,
    weights,
)
from .._problem.system import System
from .determinant import steps
from .mesh import Cell, lost_bits, mesh

MOST_CELLS = 100_000
_FIRST_GUARD_BITS = 32
_DOUBLINGS = 7  # of the precision, before the count is given up


@lru_cache(maxsize=64)
def direction(system: System) -> int:
    """1 if the eigenvalues z are proved to be real and to have a lowest one, -1 for a highest one, and else 0."""
    factors = eigenvalue_factors(system)
    if factors is None or system.order % 2:
        return 0
    signs = [_sign_of_energy(system, piece) for piece in range(len(factors))]
    if weights(system) is not None:
        if len(set(signs)) > 1:
            return 0
    elif not _has_integrating_factor(system):
        return 0
    # The energy must fall as z rises, on every piece; or else rise on every piece.
    slopes = {sign * sign_on(system, piece, w) for piece, (sign, w) in enumerate(zip(signs, factors))}
    return -slopes.pop() if len(slopes) == 1 else 0


def _sign_of_energy(system: System, piece: int) -> int:
    """The factor, 1 or -1, that makes the energy's leading term ∫ (-1)^k a_N |u^(k)|² positive."""
    return (-1) ** (system.order // 2) * sign_on(system, piece, system.equations[piece][-1].coefficient)


def _has_integrating_factor(system: System) -> bool:
    """Whether some factor makes the problem self-adjoint, as one does for most real equations of order 2."""
    if system.order != 2 or not system.real or len(system.left) != 1:
        return False
    if any(admissible(system, place) is None for place in range(len(system.points))):
        return False
    with working_at(STEERING_BITS):
        return all(_wronskian_ratio(system, place) > 0 for place in range(1, len(system.equations)))


def _wronskian_ratio(system: System, place: int) -> arb:
    """At a joint of order 2, the Wronskian of two admissible functions on its left over that on its right."""
    u, v = ([value(entry).real for entry in jet] for jet in (admissible(system, place) or {}).values())
    return (u[0] * v[1] - u[1] * v[0]) / (u[2] * v[3] - u[3] * v[2])


def count_before(system: System, z: arb) -> int:
    """The eigenvalues below the exact number z, with multiplicity; those above it, if `direction` is -1.

    The direction must not be 0, and z must not be an eigenvalue.
    """
    with working_at(STEERING_BITS):
        cells = list(_short_cells(system, z))
    precision = _FIRST_GUARD_BITS + lost_bits(system, [max(cells, key=lambda cell: cell.rate)])
    for doubling in range(_DOUBLINGS):
        try:
            with working_at(precision * 2**doubling):
                return _negative_pivots(system, cells, z)
        except (Imprecise, ZeroDivisionError):
            continue
    raise InputError("the lower eigenvalues could not be counted at the precision cap")


def _short_cells(system: System, z: arb) -> Iterator[Cell]:
    """The cells of the Taylor steps from left to right, halved until a clamped function has positive energy on each."""
    pending = mesh(system, z.abs_upper())[::-1]
    for _ in range(2 * MOST_CELLS):
        if not pending:
            return
        cell = pending.pop()
        if _is_positive_if_clamped(system, cell, z):
            yield cell
        else:
            first = replace(cell, width=times(Fraction(1, 2), cell.width), rate=cell.rate / 2)
            pending += [replace(first, start=plus(first.start, first.width)), first]
    raise InputError(f"counting the lower eigenvalues is too costly: it takes more than {MOST_CELLS:,} cells")


@lru_cache(maxsize=64)
def _energy_density(system: System, piece: int) -> dict[tuple[int, int], Node]:
    """The c of ∫ conj(u) L u = ∫ Σ c u^(i) conj(u^(e)) for a clamped u, by (i, e). Neither exceeds N/2."""
    half = system.order // 2
    sign = _sign_of_energy(system, piece)
    parts = defaultdict(list)
    for d, a in enumerate(coefficients(system, piece)):
        for e, c in by_parts(a, max(d - half, 0)):
            parts[min(d, half), e].append(c)
    return {key: times(sign, plus(*terms)) for key, terms in parts.items()}


def _is_positive_if_clamped(system: System, cell: Cell, z: arb) -> bool:
    """By Poincaré's inequality ‖u^(j)‖ ≤ (width/π)‖u^(j+1)‖, which holds as u^(j) vanishes at both ends."""
    half = system.order // 2
    width = value(cell.width).real
    x = value(cell.start).real + width * arb(0.5, 0.5)
    density = {key: value(c, x) for key, c in _energy_density(system, cell.piece).items()}
    w = next(term.coefficient for term in system.equations[cell.piece] if term.power)
    leading = density.pop((half, half)).real
    sign = value(system.equations[cell.piece][-1].coefficient, x).real.sgn() * (-1) ** half
    potential = density.pop((0, 0)).real + sign * z * value(w, x).real
    sizes = {key: c.abs_upper() for key, c in density.items()}
    sizes[0, 0] = arb(0) if potential >= 0 else abs(potential.lower())  # a positive potential only adds energy
    rest = sum(size * (width / arb.pi()) ** (system.order - i - e) for (i, e), size in sizes.items())
    return bool(potential.is_finite() and leading > rest)


@dataclass(frozen=True)
class _Node:
    """The unknowns at one end of a cell: how they displace the two sides, and the energy of the point itself."""

    left: Array  # a row for each displacement, and a column for each unknown
    right: Array
    energy: Array


def _negative_pivots(system: System, cells: list[Cell], z: arb) -> int:
    """Assembles the stiffness matrix from left to right, and eliminates each node once its two cells are in."""
    half = system.order // 2
    identity = _balls(np.eye(half, dtype=int))
    plain_node = _Node(identity, identity, 0 * identity)
    as_written = weights(system) is not None
    # An equation of order 2 that is not self-adjoint as written is taken as (p u')' + ..., with p = -1 at first.
    factor = arb(_sign_of_energy(system, 0)) if as_written else arb(-1)
    node = _point(system, 0, [factor])
    remaining = node.energy
    negatives = 0
    for j, (cell, step) in enumerate(zip(cells, steps(system, cells, acb_poly([z])))):
        transition = acb_mat([[entry[0] for entry in row] for row in step.transition])
        last_factor = factor if as_written else factor / transition.det().real  # by Abel's formula
        stiffness = _stiffness(system, cell, transition, factor, last_factor)
        if j + 1 == len(cells):
            following = _point(system, cell.piece + 1, [last_factor])
        elif cells[j + 1].piece == cell.piece:
            factor = last_factor
            following = plain_node
        else:
            factor = last_factor if as_written else last_factor * _wronskian_ratio(system, cell.piece + 1)
            following = _point(system, cell.piece + 1, [last_factor, factor])
        unknowns = _diagonal_blocks(node.right, following.left)
        matrix = _adjoint(unknowns) @ stiffness @ unknowns + _diagonal_blocks(remaining, following.energy)
        found, remaining = _eliminated(matrix, len(remaining))
        negatives += found
        node = following
    return negatives + _eliminated(remaining, len(remaining))[0]


@lru_cache(maxsize=64)
def _force_terms(system: System, piece: int) -> list[list[Node]]:
    return boundary_terms(system, piece, kept=system.order // 2)


def _forces(system: System, piece: int, x: acb, factor: arb) -> Array:
    """The matrix that takes the jet of u at x to the forces that go with the displacements there."""
    if weights(system) is None:
        return _balls([[0, factor]])  # the force is p u'
    terms = _balls([[value(c, x) for c in row] for row in _force_terms(system, piece)])
    return terms.T[: system.order // 2] * factor


def _stiffness(system: System, cell: Cell, transition: acb_mat, first_factor: arb, last_factor: arb) -> Array:
    """The energy of a solution on one cell, as a matrix in its displacements at the two ends."""
    half = system.order // 2
    across = np.array(transition.tolist())
    displacements = np.vstack([_balls(np.eye(system.order, dtype=int)[:half]), across[:half]])
    first_jet = np.array(acb_mat(displacements.tolist()).inv().tolist())
    start = value(cell.start)
    first = _forces(system, cell.piece, start, first_factor) @ first_jet
    last = _forces(system, cell.piece, start + value(cell.width), last_factor) @ across @ first_jet
    return _hermitian(np.vstack([first, -last]))


def _point(system: System, place: int, factors: list[arb]) -> _Node:
    """An end or a joint. Its unknowns are the displacements that the conditions leave free."""
    order, half = system.order, system.order // 2
    basis = admissible(system, place) or {}
    moving = [[value(entry) for entry in jet] for free, jet in basis.items() if free % order < half]
    jets = _balls(moving).reshape(len(moving), order * len(factors)).T
    energy = _balls(np.zeros((len(moving), len(moving)), int))
    for side, ((piece, sign), factor) in enumerate(zip(sides(system, place), factors)):
        own = jets[side * order : (side + 1) * order]
        forces = _forces(system, piece, value(system.points[place]), factor) @ own
        energy = energy + _adjoint(own[:half]) @ forces * sign
    return _Node(jets[:half], jets[-order:][:half], _hermitian(energy))


def _eliminated(matrix: Array, count: int) -> tuple[int, Array]:
    """Gauss's elimination of the first unknowns of a Hermitian matrix: the negative pivots, and what remains."""
    negatives = 0
    for _ in range(count):
        pivot = matrix[0, 0].real
        if not (pivot < 0 or pivot > 0):
            raise Imprecise
        negatives += bool(pivot < 0)
        matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], matrix[0, 1:] / pivot)
    return negatives, matrix


def _balls(entries: Array) -> Array:
    return each(acb, entries)


def _adjoint(matrix: Array) -> Array:
    return each(acb.conjugate, matrix).T


def _hermitian(matrix: Array) -> Array:
    return (matrix + _adjoint(matrix)) / 2


def _diagonal_blocks(upper: Array, lower: Array) -> Array:
    rows, columns = upper.shape
    matrix = np.full((rows + lower.shape[0], columns + lower.shape[1]), acb(0))
    matrix[:rows, :columns] = upper
    matrix[rows:, columns:] = lower
    return matrix
