"""Where a polynomial in one λ and its exponentials cannot vanish."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress

from flint import acb, arb, fmpq_mpoly

from derivations.problem import Pure, is_plain, wave_span
from derivations.ring import FIELD, SYMBOLS

from ..._formulas.evaluate import Inexpressible
from ..._modes.interface import ClosedForms
from ..._numerics.arithmetic import Array, power, to_ball
from .ring import Ring


@dataclass(frozen=True)
class Term:
    """coefficient · λ^degree · exp((growth + i·(wave + other))·λ), where wave is rational and other is not."""

    coefficient: acb
    degree: int
    growth: tuple[Fraction, ...]  # of 1, √2, √3 and √6, so that equal rates are seen to be equal
    wave: Fraction
    other: tuple[Fraction, ...]


def _number(parts: tuple[Fraction, ...]) -> arb:
    return sum((to_ball(part) * arb(square).sqrt() for part, square in zip(parts, (1, 2, 3, 6)) if part), arb(0))


def rate(term: Term) -> acb:
    return acb(_number(term.growth), to_ball(term.wave) + _number(term.other))


def terms_of(ring: Ring, p: fmpq_mpoly, name: str) -> list[Term]:
    """The polynomial as a function of the symbol `name` alone, or Inexpressible."""
    own, names, result = len(ring.exponentials), ring.parameters + SYMBOLS, []
    position = names.index(name)
    alone = tuple(int(symbol == name) for symbol in SYMBOLS)
    for exponents, c in p.terms():
        exponents = tuple(map(int, exponents))
        powers, (i, r2, r3) = exponents[own : -len(FIELD)], exponents[-len(FIELD) :]
        if any(e for symbol, e in zip(names, powers) if symbol not in (name, "pi")):
            raise Inexpressible
        rates = [[Fraction(0)] * 4, [Fraction(0)] * 4]
        for w, e in compress(zip(ring.exponentials, exponents), exponents):
            if w.monomial[: len(SYMBOLS)] != alone:
                raise Inexpressible
            rates[w.imaginary][w.monomial[-2] + 2 * w.monomial[-1]] += e * w.unit
        coefficient = acb(0, 1) ** i * arb(2**r2 * 3**r3).sqrt() * arb.pi() ** powers[-1] * c
        result.append(Term(coefficient, powers[position], tuple(rates[0]), rates[1][0], (Fraction(0), *rates[1][1:])))
    return result


def function(terms: list[Term]) -> Callable[[arb], acb]:
    parts = [(term.coefficient, term.degree, rate(term)) for term in terms]
    return lambda lam: sum((c * power(lam, degree) * (z * lam).exp() for c, degree, z in parts), acb(0))


def nonzero_beyond(terms: list[Term], start: arb, angle: arb | None = None) -> bool:
    """Whether the leading terms outweigh the rest for every λ ≥ start.

    With `angle`, the rational waves are taken at that ball in place of λ. Any other wave may have any phase.
    """
    groups: dict[tuple[tuple[Fraction, ...], int], list[Term]] = defaultdict(list)
    for term in terms:
        groups[term.growth, term.degree].append(term)
    top = max(groups, key=lambda key: (_number(key[0]).mid(), key[1]))
    # Only phases relative to the largest leading term matter.
    anchor = max(groups[top], key=lambda term: abs(term.coefficient).mid())
    leading, rest = acb(0), arb(0)
    for term in groups.pop(top):
        if term.other == anchor.other and (angle is not None or term.wave == anchor.wave):
            leading += term.coefficient * acb(0, to_ball(term.wave - anchor.wave) * (angle or 0)).exp()
        else:
            rest += abs(term.coefficient)
    for (growth, degree), group in groups.items():
        decay, excess = _number(tuple(a - b for a, b in zip(top[0], growth))), degree - top[1]
        if not (decay >= 0 and decay * start >= excess):  # then λ^excess exp(-decay λ) falls from `start` on
            return False
        rest += sum(abs(term.coefficient) for term in group) * start**excess * (-decay * start).exp()
    return bool(abs(leading) > rest)


@dataclass(frozen=True)
class Tail:
    """The modes of one branch: the first ones singly, and all later ones as `period` classes by their wave angle."""

    lam: Array
    angles: tuple[arb, ...]  # λ modulo the common period of the ring's waves, for each class

    def never_zero(self, terms: list[Term]) -> bool:
        """At every mode, and on the curve that joins the late modes of each class."""
        start = self.lam[-2 * len(self.angles)]
        late = all(nonzero_beyond(terms, start, angle) for angle in self.angles)
        return late and all(value != 0 for value in map(function(terms), self.lam[: -2 * len(self.angles)]))


def tail_of(ring: Ring, problem: Pure, branch: str, lam: Array, name: str) -> Tail:
    """The last two periods of `lam` give every class two samples."""
    found = ClosedForms(problem).census(branch)
    shift, span = found.asymptote()
    rational_wave = (*(int(symbol == name) for symbol in SYMBOLS), 0, 0, 0)
    units = [w.unit for w in ring.exponentials if w.imaginary and w.monomial == rational_wave]
    period = 2 * math.lcm(*((unit / wave_span(problem)).denominator for unit in units))
    if is_plain(problem):  # it settles early; a spring may need every mode that there is
        lam = lam[: 2 * period + 16]
    if 2 * period >= len(lam) or (drift := found.drift(lam[-2 * period])) is None:
        raise Inexpressible
    return Tail(lam, tuple(((j + shift) * arb.pi() + drift * arb(0, 1)) / span for j in range(period)))
