"""How many eigenvalues of a self-adjoint problem lie below a number, by the method of Wittrick and Williams.

The eigenvalues below z are as many as the dimensions in which the energy a(u) - z b(u) is negative. Cut the interval
into parts so short that the energy is positive for every function that is clamped at a part's two ends. Then only the
displacements at the nodes can make it negative, and the count is the number of negative pivots of their stiffness
matrix. `_problem/energy/` gives the energy, and `stiffness/` the matrix of each piece. docs/soundness.md has the
argument in full.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from flint import acb_mat, arb

from derivations.errors import InputError

from .._formulas.symbolic import ZERO, value
from .._numerics.arithmetic import to_ball, to_fraction
from .._numerics.precision import Imprecise, working_at
from .._problem.energy.form import Energy
from .._problem.energy.junctions import LOWER, UPPER, Entry, Side
from .._problem.energy.parts import displacements
from .._problem.energy.proof import energy
from .._problem.energy.symmetry import Factor
from .._problem.system import System
from .stiffness.element import Element, chained, ring_negatives
from .stiffness.pieces import piece_element

# These steer the work only.
_PRECISIONS = (32, 96, 256, 768, 2048, 6144)  # in successive tries, beyond the bits that are expected to cancel
_ASSEMBLY_BITS = 64
_ASKEW = Fraction(0.3819660112501051)  # no textbook problem has an eigenvalue at a round multiple of this
_TRIAL_LEVELS = [_ASKEW * 2**n for n in (0, 8, 16)]  # how far before 0 the energy is tested for being positive


@lru_cache(maxsize=256)
def direction(system: System) -> int:
    """1 if the eigenvalues z are proved to be real and to have a lowest one, -1 for a highest one, and else 0.

    Each eigenvalue then has as many modes as its multiplicity. The proof needs a z at which the energy is positive.
    There is one if only u = 0 has no mass, and otherwise a count of 0 must show it.
    """
    found = energy(system)
    if found is None:
        return 0
    if found.mass.is_definite:
        return found.direction
    for level in _TRIAL_LEVELS:
        with suppress(Imprecise, InputError):
            if _negative_pivots(found, -found.direction * level, _PRECISIONS[1]) == 0:
                return found.direction
    return 0


def count_before(system: System, z: arb) -> int:
    """The eigenvalues below the exact number z, with multiplicity; those above it, if `direction` is -1.

    The direction must not be 0, and z must not be an eigenvalue.
    """
    found = energy(system)
    assert found
    level = to_fraction(z)
    for bits in _PRECISIONS:
        with suppress(Imprecise):
            return _negative_pivots(found, level, bits)
        # A pivot is exactly 0 if z is an eigenvalue of a clamped part. Equal counts on both sides of z serve as well.
        if bits > _PRECISIONS[0]:
            shift = _ASKEW * (abs(level) or 1) / 2 ** (bits // 4)
            with suppress(Imprecise):
                below = _negative_pivots(found, level - shift, bits)
                if below == _negative_pivots(found, level + shift, bits):
                    return below
    raise InputError("the lower eigenvalues could not be counted at the precision cap")


def _negative_pivots(found: Energy, z: Fraction, bits: int) -> int:
    """Those of the whole stiffness matrix. It is `Imprecise` unless each pivot is shown not to be 0."""
    elements = [piece_element(piece, z, bits) for piece in found.pieces]
    with working_at(bits + _ASSEMBLY_BITS):
        placed = [_placed(found, piece, element, to_ball(z)) for piece, element in enumerate(elements)]
        return ring_negatives(chained(placed))


def _placed(found: Energy, piece: int, element: Element, z: arb) -> Element:
    """A piece's element in the unknowns of the junctions at its ends, with the energy of the junction before it."""
    system = found.pieces[piece].system
    before = found.points[piece]
    after = found.points[(piece + 1) % len(found.points)]
    sides = [side for side, end in zip((Side(piece, LOWER), Side(piece, UPPER)), system.singular) if not end]
    entries = [Entry(side, slot) for side in sides for slot in displacements(system.orders)]
    jets = [(LOWER, jet) for jet in before.jets] + [(UPPER, jet) for jet in after.jets]

    motion = acb_mat(len(entries), len(jets))  # from the junctions' unknowns to the displacements of the piece's ends
    stiffness = acb_mat(len(entries), len(entries))
    for row, entry in enumerate(entries):
        for column, (limit, jet) in enumerate(jets):
            if limit == entry.side.limit:
                motion[row, column] = value(jet.get(entry, ZERO), z)
        factor = value(found.factors[Factor(entry.side, entry.slot.unknown)])
        for column, each in enumerate(element.matrix[row]):
            stiffness[row, column] = factor * each
    matrix = motion.conjugate().transpose() * stiffness * motion
    for (row, column), c in before.matrix.items():
        matrix[row, column] += value(c, z)
    return Element(matrix.tolist(), len(before.jets), element.negatives)
