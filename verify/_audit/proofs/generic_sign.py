"""The sign of a formula whose square is right for all values of the parameters.

No samples can tell it, as they are all at the given values. Instead the formula's ratio to something with the true
sign is reduced, modulo the relation, to a rational function of λ and the parameters that is seen to be positive.
This is step 4 of the proofs for all values in docs/soundness.md.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from flint import acb

from derivations.ring import FIELD, SYMBOLS, Element

from ..._numerics.arithmetic import to_ball
from .divisors import never_zero
from .modulo import GenericRelation, coefficient_of, leading_exponentials
from .ring import Ring, irreducible_factors

_MOST_RADICANDS = 4  # whose products are tried; each doubles the work


def has_sign_of(ring: Ring, f: Element, t: Element, lowest: Element, relations: Sequence[GenericRelation]) -> bool:
    """Whether f has the sign of t·lowest at every eigenvalue, given that f² is positive there."""
    # As f² is positive, a lone radicand is too. Two may be negative together, and then their roots multiply to -√(ab).
    if len(f.radicands) > 1:
        doubtful = [radicand for radicand in f.radicands if not _is_never_negative(ring, radicand)]
        if len(doubtful) > 1:
            return False

    # So all radicands are positive, and each of these has the sign of f.
    like_f = [replace(f, radicands=())]
    for radicand in f.radicands[:_MOST_RADICANDS]:
        like_f += [each * radicand for each in like_f]

    # Each of these has the sign of `lowest`.
    like_lowest = [lowest, ring.number(1) / lowest]
    for sign in map(ring.number, (1, -1)):
        if _is_positive(ring, lowest * sign):
            like_lowest.append(sign)

    for first in reversed(like_f):
        for second in like_lowest:
            ratio = _without_exponentials(ring, first * second / t, relations)
            if ratio is not None and _is_positive(ring, ratio):
                return True
    return False


def _is_positive(ring: Ring, f: Element) -> bool:
    """Whether a real function of the λ and the parameters never vanishes, and is positive at one point."""
    if not _value_at_ones(ring, f).real > 0:
        return False
    return all(never_zero(ring, q) for p, _ in f.factors for q in irreducible_factors(p))


def _is_never_negative(ring: Ring, f: Element) -> bool:
    odd_powers = tuple((p, exponent) for p, exponent in f.factors if exponent % 2)
    return _is_positive(ring, replace(f, factors=odd_powers))


def _value_at_ones(ring: Ring, f: Element) -> acb:
    """The value of f, without its roots, where every symbol and every parameter is 1."""
    constants = {"pi": acb.pi(), "i": acb(0, 1), "r2": acb(2).sqrt(), "r3": acb(3).sqrt()}
    point = {name: constants.get(name, acb(1)) for name in ring.variable}
    for j, exponential in enumerate(ring.exponentials):
        powers = (point[name] ** e for name, e in zip(SYMBOLS + FIELD, exponential.monomial))
        argument = math.prod(powers, start=acb(to_ball(exponential.unit)))
        if exponential.imaginary:
            argument *= acb(0, 1)
        point[f"w{j}"] = argument.exp()

    value = acb(f.constant)
    for p, exponent in f.factors:
        total = acb(0)
        for exponents, c in p.terms():
            total += math.prod((z ** int(e) for z, e in zip(point.values(), exponents)), start=acb(c))
        value *= total**exponent
    return value


def _without_exponentials(ring: Ring, f: Element, relations: Sequence[GenericRelation]) -> Element | None:
    """A real rational function of the λ and the parameters that equals f at the eigenvalues, if there is one."""
    above = f.expanded(1) * f.constant
    below = f.expanded(-1)
    for relation in relations:
        above, below = relation.remainders([above, below])
    if above.is_zero() or below.is_zero():
        return None

    # If above/below is free of exponentials, it is the ratio a/b of the coefficients of any one power of them.
    head = leading_exponentials(ring, above)
    a = coefficient_of(ring, above, head)
    b = coefficient_of(ring, below, head)
    if b.is_zero() or ring.product([above, b]) != ring.product([below, a]):
        return None
    if not all(relation.is_prime_to(b) and relation.is_prime_to(below) for relation in relations):
        return None

    conjugate = b.compose(*(-g if g == ring.i else g for g in ring.context.gens()))
    a = ring.product([a, conjugate])
    b = ring.product([b, conjugate])
    common = a.gcd(b)
    return ring.fraction(a / common) / ring.fraction(b / common)
