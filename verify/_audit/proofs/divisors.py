"""Proofs that a polynomial does not vanish, as each divisor and each radicand of a proved formula must not.

There are three kinds, by where they hold:

- `never_zero` holds for every λ > 0 and all real values of the parameters;
- `plainly_nonzero` holds for every λ > 0 too, but takes lam_n and lam_m to be different;
- `Roots.never_zero` holds only at the eigenvalues of one branch, and on the curves that join the late ones.

False always means that no proof was found, and no more.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq_mpoly, fmpq_poly

from derivations.families import PARITY
from derivations.problem import Pure

from ..._formulas.evaluate import Inexpressible
from ..._modes.interface import ClosedModes
from ..truth.derived import relation_tree
from .axis import possible_zeros
from .blocks import Block, in_symbol
from .modulo import Relation
from .nonzero import Tail, tail_of, terms_of
from .ring import Ring, irreducible_factors

_POWERS = (1, 2, 3)  # of a growing variable, by which a factor is multiplied to show its leading term


def nonzero_by_signs(ring: Ring, p: fmpq_mpoly) -> bool:
    """Whether p is one term that is never 0, or a sum of real terms of one sign of which one is never 0.

    λ, the indices, π, √2, √3 and the real exponentials are positive. A parameter may be 0 or negative, and so may x.
    A wave and i are never 0, but have no sign.
    """
    used = ring.variables_in(p)
    if "x" in used:
        return False
    places = [ring.position(name) for name in ring.parameters]
    parameter_powers = [[int(exponents[j]) for j in places] for exponents in p.monoms()]
    has_term_without_parameters = any(not any(powers) for powers in parameter_powers)
    has_only_even_powers = all(e % 2 == 0 for powers in parameter_powers for e in powers)
    if not (has_term_without_parameters and has_only_even_powers):
        return False
    if len(p) == 1:
        return True
    is_real = used.isdisjoint(["i", *ring.waves])
    signs = {c > 0 for c in p.coeffs()}
    return is_real and len(signs) == 1


def never_zero(ring: Ring, p: fmpq_mpoly) -> bool:
    """Whether p ≠ 0 for every λ > 0 and all real parameters: by its signs, or else by a search along the axis."""
    if nonzero_by_signs(ring, p):
        return True
    used = ring.variables_in(p)
    exponentials = [w for j, w in enumerate(ring.exponentials) if f"w{j}" in used]
    name = "lam_n" if any(w.monomial[0] for w in exponentials) else "lam_m"  # lam_n is the first of the SYMBOLS
    try:
        return next(possible_zeros(ring, p, arb(1), name), None) is None
    except Inexpressible:
        return False


def plainly_nonzero(ring: Ring, p: fmpq_mpoly) -> bool:
    """Whether an irreducible p ≠ 0 wherever lam_n and lam_m are positive and different."""
    return nonzero_by_signs(ring, p) or _is_nonzero_form(ring, p)


def _is_nonzero_form(ring: Ring, p: fmpq_mpoly) -> bool:
    """Whether an irreducible p is homogeneous in lam_n and lam_m, and has no positive root lam_n/lam_m other than 1."""
    total_degrees = {sum(exponents) for exponents in p.monoms()}
    if ring.variables_in(p) != {"lam_n", "lam_m"} or len(total_degrees) != 1:
        return False
    position = ring.position("lam_n")
    in_ratio: Any = fmpq_poly()  # the type that FLINT declares for its roots lacks their multiplicities
    for exponents, c in p.terms():
        in_ratio += fmpq_poly([0, 1]) ** int(exponents[position]) * c
    if in_ratio(1) == 0:
        return True  # being irreducible, it is a multiple of lam_n - lam_m
    return all(root.imag != 0 or root.real < 0 for root, _ in in_ratio.complex_roots())


@dataclass(frozen=True)
class Roots:
    """The eigenvalues that the symbol `name` stands for: exactly the positive zeros of `relation`."""

    name: str
    relation: Relation
    tail: Tail

    def never_zero(self, p: fmpq_mpoly) -> bool:
        """Whether p is a function of this symbol alone that vanishes at none of these eigenvalues.

        If p tends to 0 along them, its leading terms cancel. The remainder of a multiple may show what is left.
        """
        ring = self.relation.ring
        try:
            if self.tail.never_zero(terms_of(ring, p, self.name)):
                return True
            for growing in (self.name, *ring.real_exponentials):
                for exponent in _POWERS:
                    multiple = self.relation.remainder(p * ring.variable[growing] ** exponent)
                    if not multiple.is_zero() and self.tail.never_zero(terms_of(ring, multiple, self.name)):
                        return True
        except Inexpressible:
            pass
        return False


def roots_of(ring: Ring, problem: Pure, branch: str, modes: ClosedModes, name: str) -> Roots:
    """The eigenvalues of a branch. Their relation lacks the factors that vanish at none, such as cosh √3λ - cos λ."""
    tail = tail_of(ring, problem, branch, modes.lam[modes.parity == PARITY[branch]], name)
    determinant = ring.convert(in_symbol(name, relation_tree(problem, branch))).expanded(1)
    factors = [p for p in irreducible_factors(determinant) if not tail.never_zero(terms_of(ring, p, name))]
    return Roots(name, Relation(ring, ring.monic(ring.product(factors))), tail)


def roots_of_block(ring: Ring, problem: Pure, block: Block, modes: ClosedModes) -> list[Roots]:
    """The eigenvalues of each side of a block."""
    return [roots_of(ring, problem, branch, modes, name) for name, branch in block.sides.items()]


def nonzero_at_modes(p: fmpq_mpoly, roots: Sequence[Roots]) -> bool:
    """Whether p depends on one of these symbols alone, and vanishes at none of its eigenvalues."""
    return any(side.never_zero(p) for side in roots)


def is_defined(ring: Ring, roots: Sequence[Roots]) -> bool:
    """Whether the formulas converted so far have a value at every mode.

    The ring cancels f/f and 0·f, so the test is made on the factors that it recorded before it did.
    """
    distinct = {str(p): p for p in ring.guarded}
    for p in distinct.values():
        if nonzero_at_modes(p, roots):
            continue
        if not all(plainly_nonzero(ring, q) or nonzero_at_modes(q, roots) for q in irreducible_factors(p)):
            return False
    return True
