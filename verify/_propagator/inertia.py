"""How many eigenvalues of a self-adjoint problem lie below a number, by the method of Wittrick and Williams.

The eigenvalues below z are as many as the dimensions in which the energy ⟨(L + z w) u, u⟩ is negative. Cut the
interval into cells so short that the energy is positive for every function that is clamped at a cell's two ends.
Then only the displacements u, ..., u^(N/2 - 1) at the nodes can make it negative, and the count is the number of
negative pivots of their stiffness matrix. docs/soundness.md has the argument in full.
"""

from __future__ import annotations

from collections import defaultdict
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
from .._numerics.subdivision import subdivide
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
from .cell import Cell
from .conditions import steps
from .mesh import lost_bits, mesh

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
    if len(slopes) > 1:
        return 0
    (slope,) = slopes
    return -slope


def _sign_of_energy(system: System, piece: int) -> int:
    """The factor, 1 or -1, that makes the energy's leading term ∫ (-1)^k a_N |u^(k)|² positive."""
    return (-1) ** (system.order // 2) * sign_on(system, piece, system.equations[piece][0][-1].coefficient)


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
    basis = admissible(system, place) or {}
    # Each holds the value and the slope on the left, and then those on the right.
    u, v = ([value(entry).real for entry in jet] for jet in basis.values())
    left = u[0] * v[1] - u[1] * v[0]
    right = u[2] * v[3] - u[3] * v[2]
    return left / right


def count_before(system: System, z: arb) -> int:
    """The eigenvalues below the exact number z, with multiplicity; those above it, if `direction` is -1.

    The direction must not be 0, and z must not be an eigenvalue.
    """
    with working_at(STEERING_BITS):
        cells = _short_cells(system, z)
    # Each node is eliminated at once, so the growth of the solutions does not add up from cell to cell.
    steepest = max(cells, key=lambda cell: cell.rate)
    precision = _FIRST_GUARD_BITS + lost_bits(system, [steepest])
    for doubling in range(_DOUBLINGS):
        try:
            with working_at(precision * 2**doubling):
                return _negative_pivots(system, cells, z)
        except (Imprecise, ZeroDivisionError):
            continue
    raise InputError("the lower eigenvalues could not be counted at the precision cap")


def _short_cells(system: System, z: arb) -> list[Cell]:
    """The cells of the Taylor steps from left to right, halved until a clamped function has positive energy on each."""

    def examine(cell: Cell) -> bool | None:
        return True if _is_positive_if_clamped(system, cell, z) else None

    short: list[Cell] = []
    for whole in mesh(system, z.abs_upper()):
        budget = 2 * (MOST_CELLS - len(short))  # n parts take 2n - 1 tests
        for cell, passed in subdivide(whole, examine, _halves, budget):
            if not passed:
                raise InputError(
                    f"counting the lower eigenvalues is too costly: it takes more than {MOST_CELLS:,} cells"
                )
            short.append(cell)
    return short


def _halves(cell: Cell) -> tuple[Cell, Cell]:
    first = replace(cell, width=times(Fraction(1, 2), cell.width), rate=cell.rate / 2)
    second = replace(first, start=plus(first.start, first.width))
    return first, second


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
    """Whether the energy is shown to be positive for every u whose displacements vanish at both ends of the cell.

    Then Poincaré's inequality ‖u^(j)‖ ≤ (width/π)‖u^(j+1)‖ holds for j < N/2. It bounds each other term of the energy
    by a multiple of ‖u^(N/2)‖², and the leading term must outweigh their sum.
    """
    half = system.order // 2
    (equation,) = system.equations[cell.piece]
    width = value(cell.width).real
    x = value(cell.start).real + width * arb(0.5, 0.5)  # a ball that holds the whole cell
    density = {key: value(c, x) for key, c in _energy_density(system, cell.piece).items()}
    leading = density.pop((half, half)).real

    weight = next(term.coefficient for term in equation if term.power)
    sign = value(equation[-1].coefficient, x).real.sgn() * (-1) ** half  # that of `_sign_of_energy`
    potential = density.pop((0, 0)).real + sign * z * value(weight, x).real  # the factor of |u|²

    sizes = {key: c.abs_upper() for key, c in density.items()}
    sizes[0, 0] = arb(0) if potential >= 0 else abs(potential.lower())  # a positive potential only adds energy
    others = sum(size * (width / arb.pi()) ** (system.order - i - e) for (i, e), size in sizes.items())
    return bool(potential.is_finite() and leading > others)


@dataclass(frozen=True)
class _Node:
    """The unknowns at one end of a cell: how they displace the two sides, and the energy of the point itself."""

    left: Array  # a row for each displacement, and a column for each unknown
    right: Array
    energy: Array


def _negative_pivots(system: System, cells: list[Cell], z: arb) -> int:
    """Assembles the stiffness matrix from left to right, and eliminates each node once its two cells are in.

    The equation is multiplied by a factor that makes it self-adjoint, with a positive leading energy. That is 1 or -1
    if it is self-adjoint as written. Any other equation has order 2, and is taken as (p u')' + ...; the factor is then
    p, which starts at -1 and changes across each cell and each joint.
    """
    identity = _balls(np.eye(system.order // 2, dtype=int))
    inner_node = _Node(identity, identity, 0 * identity)  # between two cells of one piece
    as_written = weights(system) is not None
    factor = arb(_sign_of_energy(system, 0)) if as_written else arb(-1)
    node = _point(system, 0, [factor])
    remaining = node.energy  # of all that lies left of the node, in the node's unknowns
    negatives = 0
    for j, (cell, step) in enumerate(zip(cells, steps(system, cells, acb_poly([z])))):
        transition = acb_mat([[entry[0] for entry in row] for row in step.transition])
        end_factor = factor if as_written else factor / transition.det().real  # by Abel's formula
        stiffness = _stiffness(system, cell, transition, factor, end_factor)

        if j + 1 == len(cells):  # the right end
            following = _point(system, cell.piece + 1, [end_factor])
        elif cells[j + 1].piece == cell.piece:
            factor = end_factor
            following = inner_node
        else:  # a joint
            factor = end_factor if as_written else end_factor * _wronskian_ratio(system, cell.piece + 1)
            following = _point(system, cell.piece + 1, [end_factor, factor])

        displacements = _diagonal_blocks(node.right, following.left)  # of the cell's ends, by both nodes' unknowns
        matrix = _adjoint(displacements) @ stiffness @ displacements + _diagonal_blocks(remaining, following.energy)
        found, remaining = _eliminated(matrix, len(remaining))
        negatives += found
        node = following
    found, _ = _eliminated(remaining, len(remaining))
    return negatives + found


@lru_cache(maxsize=64)
def _force_terms(system: System, piece: int) -> list[list[Node]]:
    """The terms that integration by parts leaves at the ends of a piece, as it turns ⟨Lu, u⟩ into the energy."""
    return boundary_terms(system, piece, kept=system.order // 2)


def _forces(system: System, piece: int, x: acb, factor: arb) -> Array:
    """The matrix that takes the jet of u at x to the forces that go with the displacements there."""
    if weights(system) is None:
        return _balls([[0, factor]])  # the force is p u'
    terms = _balls([[value(c, x) for c in row] for row in _force_terms(system, piece)])
    return terms.T[: system.order // 2] * factor


def _stiffness(system: System, cell: Cell, transition: acb_mat, start_factor: arb, end_factor: arb) -> Array:
    """The energy of a solution on one cell, as a matrix in its displacements at the two ends.

    As it solves the equation, its energy is only the work of the forces at the ends. A jet is (u, ..., u^(N-1)).
    """
    half = system.order // 2
    across = np.array(transition.tolist())
    identity = _balls(np.eye(system.order, dtype=int))
    jet_to_displacements = np.vstack([identity[:half], across[:half]])
    displacements_to_jet = np.array(acb_mat(jet_to_displacements.tolist()).inv().tolist())
    start = value(cell.start)
    end = start + value(cell.width)
    start_forces = _forces(system, cell.piece, start, start_factor) @ displacements_to_jet
    end_forces = _forces(system, cell.piece, end, end_factor) @ across @ displacements_to_jet
    return _hermitian(np.vstack([start_forces, -end_forces]))


def _point(system: System, place: int, factors: list[arb]) -> _Node:
    """The node at an end or a joint, given the equation's factor on each side of it.

    Its unknowns are the displacements that the conditions leave free.
    """
    order = system.order
    half = order // 2
    basis = admissible(system, place) or {}  # a jet for each free derivative, on one side or on both in turn
    moving = [[value(entry) for entry in jet] for free, jet in basis.items() if free % order < half]
    jets = _balls(moving).reshape(len(moving), order * len(factors)).T  # a column for each unknown
    energy = _balls(np.zeros((len(moving), len(moving)), int))
    for side, ((piece, sign), factor) in enumerate(zip(sides(system, place), factors)):
        own = jets[side * order : (side + 1) * order]
        forces = _forces(system, piece, value(system.points[place]), factor) @ own
        energy = energy + _adjoint(own[:half]) @ forces * sign
    left_jets = jets[:order]
    right_jets = jets[-order:]  # at an end, the same ones
    return _Node(left_jets[:half], right_jets[:half], _hermitian(energy))


def _eliminated(matrix: Array, count: int) -> tuple[int, Array]:
    """Gauss's elimination of the first unknowns of a Hermitian matrix: the negative pivots, and what remains."""
    negatives = 0
    for _ in range(count):
        pivot = matrix[0, 0].real
        if pivot < 0:
            negatives += 1
        elif not pivot > 0:
            raise Imprecise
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
