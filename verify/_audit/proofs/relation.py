"""The exact proof that the positive zeros of a claimed relation are the eigenvalues.

The formula's numerator must be divisible by the true relation of each branch. What is left must have no positive zero,
and what the formula divides by must vanish at no eigenvalue. docs/soundness.md has the argument.
"""

from __future__ import annotations

import contextlib
from itertools import islice

from flint import acb, arb, fmpq_mpoly

from derivations.families import branches

from ..._formulas.evaluate import Inexpressible, ball
from ..._formulas.names import EIGENVALUES
from ..._formulas.symbolic import X
from ..._formulas.tree import Node, substitute
from ..._modes.interface import ClosedModes
from ..._numerics.arithmetic import Array
from ..._numerics.decimals import show
from ..._verdicts import Check
from ..claims.claim import Claim
from ..truth.derived import relation_tree
from .axis import WITNESS_MARGIN, changes_sign, possible_zeros, widened
from .blocks import untagged
from .divisors import roots_of
from .nonzero import function, rate, terms_of
from .ring import Ring, irreducible_factors

_MOST_POLES = 20  # of each divisor, that are compared with the later eigenvalues
_WITNESS_DIGITS = 10


def in_x(tree: Node) -> Node:
    """A relation as a function of x, in place of its eigenvalue."""
    return substitute(tree, dict.fromkeys(EIGENVALUES, X))


def extra_root(claim: Claim, around: arb | acb) -> Check:
    """The refutation of a relation by a ball that holds a root of it, and no eigenvalue."""
    witness = {"λ": show(around, _WITNESS_DIGITS), "claimed": "an eigenvalue", "true": "no eigenvalue"}
    return Check(claim.id, "refuted", None, "it has a root that is no eigenvalue", {"witness": witness})


def judge_exactly(claim: Claim, tree: Node, modes: ClosedModes, digits: int) -> Check | None:
    """The verdict on a relation that is small at these modes; None if the ring cannot tell."""
    try:
        return _by_division(claim, tree, modes, digits)
    except Inexpressible:
        return None


def _by_division(claim: Claim, tree: Node, modes: ClosedModes, digits: int) -> Check | None:
    family = branches(claim.exact, claim.family)
    determinants = [relation_tree(claim.exact, branch) for branch in family]
    formula = untagged(claim, tree)
    ring = Ring([formula, *determinants])
    claimed = ring.convert(formula)
    divisors = list(ring.guarded)
    if not claimed.constant:  # it is 0 everywhere
        return extra_root(claim, modes.lam[0] / 2)
    if claimed.radicands:
        return None

    rest = ring.product(p for p, exponent in claimed.factors if exponent > 0)
    doubtful = []  # divisors that may vanish at an eigenvalue
    for branch in family:
        roots = roots_of(ring, claim.exact, branch, modes, "lam_m")
        doubtful += [p for p in divisors if not roots.never_zero(p)]
        quotient = roots.relation.divided_out(rest)
        if quotient is None:
            return None
        rest = quotient

    for factor in irreducible_factors(rest):
        suspect = next(possible_zeros(ring, factor, modes.lam[0]), None)
        if suspect is None:
            continue
        witness = widened(suspect, WITNESS_MARGIN)
        if _has_root(ring, factor, in_x(tree), suspect) and _is_no_eigenvalue(witness, modes.lam, determinants):
            return extra_root(claim, witness)
        summary = f"it may have a root near λ = {float(suspect):.9g} besides the eigenvalues"
        return Check(claim.id, "undecided", None, summary)

    if not doubtful:
        return Check(claim.id, "proved", None, "its positive zeros are exactly the eigenvalues")
    pole = _pole_at_later_eigenvalue(ring, doubtful, modes.lam, determinants)
    if pole is not None:
        return Check(claim.id, "undecided", None, f"it may have no value at the eigenvalue near λ = {float(pole):.9g}")
    summary = f"its zeros up to λ_{len(modes)} are exactly the eigenvalues; at a later one it may have no value"
    return Check(claim.id, "certified", digits, summary)


def _has_root(ring: Ring, factor: fmpq_mpoly, formula: Node, suspect: arb) -> bool:
    """Whether the formula in x has a root near the suspect, where this factor of its numerator may have one."""

    def whole(x: arb) -> arb:
        return ball(formula, x=x)

    terms = terms_of(ring, factor, "lam_m")

    def of_factor(x: arb) -> arb:
        return function(terms)(x).real

    is_real = all(term.coefficient.imag.is_zero() and rate(term).imag.is_zero() for term in terms)
    # A real factor changes sign even at a double root of the formula.
    crosses = changes_sign(of_factor if is_real else whole, suspect)
    return crosses and whole(widened(suspect, WITNESS_MARGIN)).is_finite()


def _is_no_eigenvalue(x: arb, lam: Array, determinants: list[Node]) -> bool:
    """Whether the ball lies in a gap of the list `lam`, or no determinant vanishes on it."""
    in_a_gap = x < lam[-1] and not any(map(x.overlaps, lam))
    return in_a_gap or all(ball(determinant, lam_m=x) != 0 for determinant in determinants)


def _pole_at_later_eigenvalue(
    ring: Ring, divisors: list[fmpq_mpoly], lam: Array, determinants: list[Node]
) -> arb | None:
    """A possible zero of a divisor, beyond the list `lam`, that cannot be told from an eigenvalue."""
    for p in divisors:
        with contextlib.suppress(Inexpressible):
            for pole in islice(possible_zeros(ring, p, lam[0]), _MOST_POLES):
                if pole > lam[-1] and any(0 in ball(determinant, lam_m=pole) for determinant in determinants):
                    return pole
    return None
