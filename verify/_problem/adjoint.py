"""The weights for which the modes of a self-adjoint problem are orthogonal. `energy/` holds the exact proofs."""

from __future__ import annotations

from functools import lru_cache

from derivations.errors import InputError

from .._formulas.symbolic import ZERO, value, vanishes
from .._formulas.tree import Node, symbols
from .._numerics.precision import STEERING_BITS, working_at
from .energy import sturm, symmetry
from .energy.junctions import junctions
from .energy.parts import Slot
from .energy.proof import plain_energy
from .energy.signs import sign_between
from .system import System

WeightMatrix = tuple[tuple[Node, ...], ...]


@lru_cache(maxsize=64)
def weights(system: System) -> tuple[Node, ...] | None:
    """For each piece, the w of a single equation L u + z w u = 0, if L is self-adjoint as written and w has one sign.

    The conditions must be free of z. With a singular or an infinite end, the equation must be real and of order 2, and
    w must be finite at the finite ends. Towards an infinite end, the search for the modes is left to show that they
    decay and that w keeps its sign.
    """
    found = _eigenvalue_factors(system)
    if found is None:
        return None
    if (any(system.singular) or any(system.infinite)) and not _suits_open_ends(system, found):
        return None
    try:
        signs = {sign_between(w, *system.finite_points[piece : piece + 2]) for piece, w in enumerate(found)}
        return found if signs in ({1}, {-1}) and _is_self_adjoint_as_written(system) else None
    except InputError:  # a coefficient's derivative has no formula
        return None


def _eigenvalue_factors(system: System) -> tuple[Node, ...] | None:
    """The real w of each piece, if the eigenvalue enters the problem only through a term z w u of a single equation."""
    if len(system.orders) > 1:
        return None
    if any(term.power for condition in system.all_conditions for term in condition):
        return None
    factors = []
    for equation in system.all_equations:
        terms = [term for term in equation if term.power]
        if [(term.derivative, term.power) for term in terms] != [(0, 1)] or "i" in symbols(terms[0].coefficient):
            return None
        factors.append(terms[0].coefficient)
    return tuple(factors)


def _suits_open_ends(system: System, factors: tuple[Node, ...]) -> bool:
    with working_at(STEERING_BITS):
        at_ends = [value(factors[end], value(system.finite_points[end])) for end in (0, -1)]
    return all(each.is_finite() for each in at_ends) and sturm.applies(system)


def _is_self_adjoint_as_written(system: System) -> bool:
    places = junctions(system)
    if places is None:
        return False
    requirements = [each for place in places for each in symmetry.of_junction(system, place, system.equations)]
    for piece, equations in enumerate(system.equations):
        requirements += symmetry.of_equations(system, piece, equations)
    return symmetry.are_met(requirements, symmetry.all_ones(system))


def weight_matrices(system: System) -> tuple[WeightMatrix, ...] | None:
    """For each piece a Hermitian W, never negative, with Σ ∫ conj(v_i) W_ij u_j = 0 for modes of different eigenvalues.

    The result is None unless constant factors make the problem self-adjoint, with a mass that is such an integral.
    `plain_energy(system).mass` also covers masses at points and on derivatives.
    """
    found = plain_energy(system)
    if found is None or not all(vanishes(c) for matrix in found.mass.points for c in matrix.values()):
        return None
    if any(v.derivative for density in found.mass.densities for v, _ in density):
        return None
    values = [Slot(unknown, 0) for unknown in range(len(system.orders))]
    return tuple(
        tuple(tuple(density.get((v, u), ZERO) for u in values) for v in values) for density in found.mass.densities
    )
