"""Functions on a half-line y ≥ Y > 0, as sums of terms c·y^a·e^(by), and what such a sum says about a function.

A factor c is either a constant, or an interval in which it varies with y. So sin(y)/y is [-1, 1]·y^-1, and exp(y²) is
[1, ∞)·e^(Yy). The sum is an identity for every y ≥ Y, not only an asymptotic one. Like terms with rational constants
cancel exactly, so that a function's distance from its limit is known as well as the limit itself.

Each function also carries the interval that plain interval arithmetic gives for it, as either may be the sharper one.
`half_line.py` turns a formula into such a sum.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import arb, fmpq

from .._numerics.intervals import ALL_NUMBERS, Interval, between, hull

Constant = fmpq | arb  # a ball only where it is not known to be rational

_MOST_TERMS = 12  # the smaller ones join a larger one, or else products would grow without end


class Growth(NamedTuple):
    """The function y^power · e^(rate·y)."""

    power: Constant = fmpq(0)
    rate: Constant = fmpq(0)

    def times(self, other: Growth) -> Growth:
        return Growth(self.power + other.power, self.rate + other.rate)

    def raised(self, exponent: Constant | int) -> Growth:
        if exponent == 0:
            return Growth()
        return Growth(*(part if part == 0 else part * exponent for part in self))

    def over(self, other: Growth) -> Growth:
        """The quotient. That of a growth and itself is exactly 1, even if its constants are balls."""
        return Growth() if self is other else self.times(other.raised(-1))

    @property
    def is_one(self) -> bool:
        return self.power == 0 and self.rate == 0

    @property
    def decays(self) -> bool:
        return self.rate < 0 or (self.rate == 0 and self.power < 0)

    @property
    def grows(self) -> bool:
        return self.raised(-1).decays

    def values(self, start: arb) -> Interval:
        """All that it takes for y ≥ start."""
        if self.is_one:
            return hull(1)
        inverse = self.raised(-1)._most(start)
        return between(1 / inverse if inverse.is_finite() else arb(0), self._most(start))

    def _most(self, start: arb) -> arb:
        if not self.decays:
            return arb.pos_inf()
        peak = start.max(arb(-self.power / self.rate)) if self.rate < 0 else start
        return peak**self.power * (peak * self.rate).exp()


class Term(NamedTuple):
    """A factor times a growth."""

    factors: Interval  # all values of the factor
    growth: Growth
    constant: Constant | None = None  # the factor itself, if it does not vary

    @property
    def varies(self) -> bool:
        return self.constant is None

    def times(self, other: Term) -> Term:
        growth = self.growth.times(other.growth)
        if self.constant is None or other.constant is None:
            return Term(self.factors * other.factors, growth)
        return _term(self.constant * other.constant, growth)

    def plus(self, like: Term) -> Term:
        """The sum with a term of the same growth."""
        if self.constant is None or like.constant is None:
            return Term(self.factors + like.factors, self.growth)
        return _term(self.constant + like.constant, self.growth)


def _term(factor: Constant | Interval, growth: Growth) -> Term:
    return Term(factor, growth) if isinstance(factor, Interval) else Term(hull(factor), growth, factor)


def constant_of(terms: Iterable[Term]) -> Constant:
    """The sum of the constant factors."""
    return sum((term.constant for term in terms if term.constant is not None), fmpq(0))


@dataclass(frozen=True)
class Far:
    """A real function that is continuous for y ≥ start. It is the sum of the terms, and lies in `plain`."""

    start: arb
    terms: tuple[Term, ...]  # the fastest growing one comes first
    plain: Interval = ALL_NUMBERS

    def sum_of(self, terms: Iterable[Term], plain: Interval = ALL_NUMBERS) -> Far:
        """Another function on the same half-line."""
        return Far(self.start, _collected(terms, self.start), plain)

    def term(self, factor: Constant | Interval | int, growth: Growth | None = None) -> Far:
        """A single term on the same half-line; by default a constant."""
        return self.sum_of([_term(fmpq(factor) if isinstance(factor, int) else factor, growth or Growth())])

    def within(self, plain: Interval) -> Far:
        """The same function, now known to lie in this interval too."""
        return Far(self.start, self.terms, self.plain & plain)

    def __add__(self, other: Far) -> Far:
        return self.sum_of([*self.terms, *other.terms], self.bounds + other.bounds)

    def __neg__(self) -> Far:
        return self * self.term(-1)

    def __sub__(self, other: Far) -> Far:
        return self + -other

    def __mul__(self, other: Far) -> Far:
        return self.sum_of([a.times(b) for a in self.terms for b in other.terms], self.bounds * other.bounds)

    @cached_property
    def bounds(self) -> Interval:
        """All values on the half-line. Terms that grow may have both signs, so the fastest growth is factored out."""
        growing = [term for term in self.terms if term.growth.grows]
        total = _added(growing, Growth(), self.start)
        if len(growing) > 1:
            fastest = growing[0].growth
            total &= fastest.values(self.start) * _added(growing, fastest, self.start)
        others = [term for term in self.terms if not term.growth.grows]
        return (total + _added(others, Growth(), self.start)) & self.plain

    def factored(self) -> tuple[Growth, Far]:
        """The growth of the first term, and the function divided by it."""
        fastest = self.terms[0].growth if self.terms else Growth()
        if fastest.is_one:
            return fastest, self
        terms = [term._replace(growth=term.growth.over(fastest)) for term in self.terms]
        return fastest, self.sum_of(terms, self.bounds * fastest.raised(-1).values(self.start))

    def settled(self) -> tuple[Constant, Far] | None:
        """The finite limit as y → ∞, and the function less that limit; None unless it is shown to have one."""
        constant = [term for term in self.terms if term.growth.is_one and not term.varies]
        rest = [term for term in self.terms if not term.growth.is_one or term.varies]
        limit = constant_of(constant)
        if not (arb(limit).is_finite() and all(term.growth.decays and term.factors.is_finite for term in rest)):
            return None
        return limit, Far(self.start, tuple(rest), self.plain - hull(limit))

    @property
    def limit(self) -> arb | None:
        """The limit as y → ∞, which may be infinite; None unless it is shown to have one."""
        if settled := self.settled():
            return arb(settled[0])
        fastest, quotient = self.factored()
        sign = quotient.bounds.sign
        return sign * arb.pos_inf() if fastest.grows and sign else None

    def envelope(self, rate: arb) -> arb:
        """An M such that the function's magnitude is at most M·exp(rate·(y - start)). It may be infinite."""
        return (self * self.term((rate * self.start).exp(), Growth(rate=-rate))).bounds.size


def _added(terms: Sequence[Term], divisor: Growth, start: arb) -> Interval:
    """All values of the sum of the terms over the divisor."""
    return sum((term.factors * term.growth.over(divisor).values(start) for term in terms), hull(0))


def _collected(terms: Iterable[Term], start: arb) -> tuple[Term, ...]:
    """The same sum by falling growth, with like terms added up, and with few terms."""

    def rank(term: Term) -> tuple[arb, arb, bool]:
        return arb(term.growth.rate).mid(), arb(term.growth.power).mid(), not term.varies

    sums: list[Term] = []
    for term in sorted(terms, key=rank, reverse=True):
        if sums and sums[-1].varies == term.varies and term.growth.over(sums[-1].growth).is_one:
            sums[-1] = sums[-1].plus(term)
        else:
            sums.append(term)
    sums = [term for term in sums if not term.factors.size.is_zero()]
    if len(sums) > _MOST_TERMS:
        smallest = sums[_MOST_TERMS - 1 :]
        growth = smallest[0].growth
        sums[_MOST_TERMS - 1 :] = [Term(_added(smallest, growth, start), growth)]
    return tuple(sums)
