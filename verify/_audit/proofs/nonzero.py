"""Where a polynomial in one λ and its exponentials cannot vanish.

Such a polynomial is a sum of terms c λ^d exp(zλ). Far out, the terms with the largest Re z, and among those the largest
d, lead. If their sum outweighs a bound on all other terms, and that bound falls with λ, there is no zero from there on.

The leading terms may be waves that cancel at some λ, though at no eigenvalue. The late eigenvalues lie close to evenly
spaced points. So they fall into a few classes, in each of which a wave with a rational rate has almost a fixed angle.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, arb, fmpq_mpoly

from derivations.problem import Pure, is_plain, wave_span
from derivations.ring import FIELD, SYMBOLS

from ..._formulas.evaluate import Inexpressible
from ..._modes.interface import ClosedForms
from ..._numerics.arithmetic import Array, power, to_ball
from .ring import Ring

Surds = tuple[Fraction, ...]  # the coefficients of 1, √2, √3 and √6, so that equal numbers are seen to be equal
_SQUARES = (1, 2, 3, 6)
_SAMPLES_PER_CLASS = 2  # of the late modes; they fix the sign of a formula along the class
_EARLY_MODES = 16  # after which the eigenvalues of a problem without springs are close to their asymptote


@dataclass(frozen=True)
class Term:
    """coefficient · λ^degree · exp((growth + i·(wave + other))·λ), where wave is rational and other is not."""

    coefficient: acb
    degree: int
    growth: Surds
    wave: Fraction
    other: Surds


def _number(parts: Surds) -> arb:
    return sum((to_ball(part) * arb(square).sqrt() for part, square in zip(parts, _SQUARES) if part), arb(0))


def rate(term: Term) -> acb:
    """The z in the term's exp(zλ)."""
    return acb(_number(term.growth), to_ball(term.wave) + _number(term.other))


def _alone(name: str) -> tuple[int, ...]:
    """The exponents of the SYMBOLS in the monomial that is just this one."""
    return tuple(int(symbol == name) for symbol in SYMBOLS)


def terms_of(ring: Ring, p: fmpq_mpoly, name: str) -> list[Term]:
    """The polynomial as a function of the symbol `name` alone. Raises Inexpressible if it depends on another."""
    terms = []
    for exponents, c in p.terms():
        powers = dict(zip(ring.variable, map(int, exponents)))
        if any(powers[symbol] for symbol in ring.parameters + SYMBOLS if symbol not in (name, "pi")):
            raise Inexpressible
        growth, frequency = _rates(ring, powers, name)
        surd = arb(2 ** powers["r2"] * 3 ** powers["r3"]).sqrt()
        coefficient = acb(0, 1) ** powers["i"] * surd * arb.pi() ** powers["pi"] * c
        irrational_frequency = (Fraction(0), *frequency[1:])
        terms.append(Term(coefficient, powers[name], growth, frequency[0], irrational_frequency))
    return terms


def _rates(ring: Ring, powers: dict[str, int], name: str) -> tuple[Surds, Surds]:
    """The real and the imaginary part of z, where the product of these powers of the exponentials is exp(zλ)."""
    real = [Fraction(0)] * len(_SQUARES)
    imaginary = [Fraction(0)] * len(_SQUARES)
    for j, exponential in enumerate(ring.exponentials):
        exponent = powers[f"w{j}"]
        if not exponent:
            continue
        if exponential.monomial[: len(SYMBOLS)] != _alone(name):
            raise Inexpressible
        *_, power_of_r2, power_of_r3 = exponential.monomial
        part = imaginary if exponential.imaginary else real
        part[_SQUARES.index(2**power_of_r2 * 3**power_of_r3)] += exponent * exponential.unit
    return tuple(real), tuple(imaginary)


def function(terms: list[Term]) -> Callable[[arb], acb]:
    """The sum of the terms, as a function of a ball λ."""
    parts = [(term.coefficient, term.degree, rate(term)) for term in terms]
    return lambda lam: sum((c * power(lam, degree) * (z * lam).exp() for c, degree, z in parts), acb(0))


def nonzero_beyond(terms: list[Term], start: arb, angle: arb | None = None) -> bool:
    """Whether the leading terms outweigh the rest for every λ ≥ start.

    With `angle`, the rational waves are taken at that ball in place of λ. Any other wave may have any phase.
    """
    by_size: dict[tuple[Surds, int], list[Term]] = defaultdict(list)
    for term in terms:
        by_size[term.growth, term.degree].append(term)
    top_growth, top_degree = max(by_size, key=lambda size: (_number(size[0]).mid(), size[1]))
    # From here on, everything is divided by λ^top_degree exp(top_growth λ).
    leading, rest = _leading_sum(by_size.pop((top_growth, top_degree)), angle)
    for (growth, degree), group in by_size.items():
        decay = _number(tuple(a - b for a, b in zip(top_growth, growth)))
        excess = degree - top_degree
        is_falling = decay >= 0 and decay * start >= excess  # λ^excess exp(-decay λ), from `start` on
        if not is_falling:
            return False
        rest += sum(abs(term.coefficient) for term in group) * start**excess * (-decay * start).exp()
    return bool(abs(leading) > rest)


def _leading_sum(terms: list[Term], angle: arb | None) -> tuple[acb, arb]:
    """Of terms of one size: the sum of those whose phase relative to the largest is known, and a bound on the rest."""
    largest = max(terms, key=lambda term: abs(term.coefficient).mid())
    known = acb(0)
    unknown = arb(0)
    for term in terms:
        if term.other != largest.other:
            unknown += abs(term.coefficient)
        elif term.wave == largest.wave:
            known += term.coefficient
        elif angle is None:
            unknown += abs(term.coefficient)
        else:
            known += term.coefficient * acb(0, to_ball(term.wave - largest.wave) * angle).exp()
    return known, unknown


@dataclass(frozen=True)
class Tail:
    """The modes of one branch: the first ones singly, and all later ones in classes by the angle of their waves."""

    lam: Array  # the early eigenvalues, and then the samples of each class
    angles: tuple[arb, ...]  # λ modulo the common period of the ring's waves, for each class

    def never_zero(self, terms: list[Term]) -> bool:
        """Whether the sum is not 0 at any mode, nor on the curve that joins the late modes of each class."""
        first_late = -_SAMPLES_PER_CLASS * len(self.angles)
        if not all(nonzero_beyond(terms, self.lam[first_late], angle) for angle in self.angles):
            return False
        return all(value != 0 for value in map(function(terms), self.lam[:first_late]))


def tail_of(ring: Ring, problem: Pure, branch: str, lam: Array, name: str) -> Tail:
    """The classes of a branch for the ring's waves in the symbol `name`. `lam` are the branch's first eigenvalues."""
    census = ClosedForms(problem).census(branch)
    shift, span = census.asymptote()  # λ_m tends to (m + shift)π/span
    rational_wave = _alone(name) + (0,) * len(FIELD)
    units = [w.unit for w in ring.exponentials if w.imaginary and w.monomial == rational_wave]
    # After so many modes each wave is back at its angle. It is even, so that a class has one parity of m.
    period = 2 * math.lcm(*((unit / wave_span(problem)).denominator for unit in units))
    late = _SAMPLES_PER_CLASS * period
    if is_plain(problem):  # a spring may need every mode that there is
        lam = lam[: _EARLY_MODES + late]
    if late >= len(lam):
        raise Inexpressible
    drift = census.drift(lam[-late])  # how far the angle of a late mode can be from its asymptote
    if drift is None:
        raise Inexpressible
    angles = tuple(((j + shift) * arb.pi() + drift * arb(0, 1)) / span for j in range(period))
    return Tail(lam, angles)
