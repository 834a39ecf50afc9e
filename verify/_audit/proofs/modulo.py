"""Division by the relation Δ, a polynomial that vanishes at every eigenvalue of a branch.

A formula whose numerator leaves no remainder modulo Δ is 0 at every eigenvalue at which it has a value. Each exact
proof ends in that test. With two modes, each brings its own Δ in its own symbol.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from flint import fmpq_mpoly, fmpz, nmod, nmod_mpoly, nmod_mpoly_ctx

from derivations.ring import FIELD, Element

from ..._formulas.evaluate import Inexpressible
from .ring import Ring

# A prime that is 1 modulo 24, so that i, √2 and √3 have images.
_PRIME = next(p for p in count(24 * 10**17 + 1, 24) if fmpz(p).is_prime())
_SQUARES = (-1, 2, 3)  # of the numbers in FIELD
_MOST_ROUNDS = 40  # of a division; the proof is given up after them


@dataclass(frozen=True)
class Relation:
    """Δ at given values of the parameters. The polynomial is monic."""

    ring: Ring
    polynomial: fmpq_mpoly

    def remainder(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return self.ring.divide(p, self.polynomial)[1]

    def divided_out(self, p: fmpq_mpoly) -> fmpq_mpoly | None:
        """What is left of p ≠ 0 without the highest power of Δ in it; None if Δ does not divide it."""
        rest = None
        quotient, remainder = self.ring.divide(p, self.polynomial)
        while remainder.is_zero():
            rest = quotient
            quotient, remainder = self.ring.divide(rest, self.polynomial)
        return rest


class GenericRelation(Relation):
    """Δ with the parameters as symbols. It is a polynomial in the exponentials, with coefficients in λ and those.

    The division multiplies by the leading coefficient, so a remainder is fixed only up to a power of that.
    """

    @cached_property
    def _head(self) -> tuple[int, ...]:
        return leading_exponentials(self.ring, self.polynomial)

    @cached_property
    def leading(self) -> fmpq_mpoly:
        """The leading coefficient."""
        return coefficient_of(self.ring, self.polynomial, self._head)

    @cached_property
    def _is_prime_to_leading(self) -> bool:
        return self.is_prime_to(self.leading)

    @cached_property
    def _image(self) -> nmod_mpoly:
        return _modulo_prime(self.ring, self.polynomial)

    def is_prime_to(self, p: fmpq_mpoly) -> bool:
        """Whether Δ and p have no common factor. As Δ is monic, one over the field would stay one modulo a prime."""
        return self._image.gcd(_modulo_prime(self.ring, p)).is_constant()

    def remainder(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return self.remainders([p])[0]

    def remainders(self, polynomials: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """All are multiplied by the same power of the leading coefficient, so that their ratios stay."""
        if not self._is_prime_to_leading:
            raise Inexpressible  # the multiplier could vanish at every eigenvalue
        for _ in range(_MOST_ROUNDS):
            rests = [self.ring.divide(p, self.polynomial)[1] for p in polynomials]
            if not any(map(self._is_reducible, rests)):
                return rests
            polynomials = [self.ring.product([p, self.leading]) for p in rests]
        raise Inexpressible

    def _is_reducible(self, p: fmpq_mpoly) -> bool:
        """Whether the leading exponentials of Δ divide a term of p."""
        return any(all(own >= least for own, least in zip(exponents, self._head)) for exponents in p.monoms())


def vanishes(f: Element, relations: Sequence[Relation]) -> bool:
    """Whether the numerator of f leaves no remainder. Its factors are reduced one by one, which keeps them short."""
    if not f.constant:
        return True

    def remainder(p: fmpq_mpoly) -> fmpq_mpoly:
        for relation in relations:
            p = relation.remainder(p)
        return p

    above = [p for p, exponent in f.factors if exponent > 0]
    product = f.ring.context.constant(1)
    for p in sorted(above, key=len, reverse=True):
        rest = remainder(p)
        product = rest if product.is_one() else remainder(f.ring.product([product, rest]))
    return product.is_zero()


def leading_exponentials(ring: Ring, p: fmpq_mpoly) -> tuple[int, ...]:
    """The exponent of each exponential in the leading term of p."""
    return p.monoms()[0][: len(ring.exponentials)]


def coefficient_of(ring: Ring, p: fmpq_mpoly, exponentials: tuple[int, ...]) -> fmpq_mpoly:
    """The polynomial in the other variables that multiplies these powers of the exponentials in p."""
    size = len(exponentials)
    terms = {(0,) * size + exponents[size:]: c for exponents, c in p.terms() if exponents[:size] == exponentials}
    return ring.context.from_dict(terms)


def _modulo_prime(ring: Ring, p: fmpq_mpoly) -> nmod_mpoly:
    """The image of p over the integers modulo the prime, where i, √2 and √3 are numbers."""
    size = len(ring.variable) - len(FIELD)
    context = nmod_mpoly_ctx.get(tuple(ring.variable)[:size], modulus=_PRIME)
    roots = [nmod(square, _PRIME).sqrt() for square in _SQUARES]
    terms: dict[tuple[int, ...], nmod] = {}
    for exponents, c in p.terms():
        monomial = tuple(map(int, exponents[:size]))
        rational = nmod(c.p, _PRIME) / int(c.q)
        image = math.prod((root ** int(e) for root, e in zip(roots, exponents[size:])), start=rational)
        terms[monomial] = image + terms.get(monomial, 0)
    return context.from_dict({monomial: int(c) for monomial, c in terms.items()})
