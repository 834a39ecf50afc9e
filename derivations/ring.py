"""Formulas as exact fractions of polynomials, in which each exponential exp(u·monomial) is a variable.

The variables are treated as independent, so an identity in this ring holds for all their values.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from .conditions import to_fraction
from .errors import Inexpressible

SYMBOLS = ("lam_n", "lam_m", "x", "n", "m", "pi")
FIELD = ("i", "r2", "r3")  # the imaginary unit, √2 and √3; last, so that they act as coefficients
MOST_DEGREE = 400
MOST_PRODUCTS = 20_000_000
TRIGONOMETRIC, HYPERBOLIC = ("sin", "cos", "tan", "cot"), ("sinh", "cosh", "tanh", "coth", "exp")
QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "tanh": ("sinh", "cosh"), "coth": ("cosh", "sinh")}

Monomial = tuple[int, ...]  # exponents of SYMBOLS and FIELD
Factors = tuple[tuple[fmpq_mpoly, int], ...]


@dataclass(frozen=True)
class Exponential:
    """exp(unit·monomial), or exp(i·unit·monomial)."""

    imaginary: bool
    monomial: Monomial
    unit: Fraction


@dataclass(frozen=True, eq=False)
class Element:
    """constant · Π polynomial^exponent · Π √radicand. Factors stay apart, so that equal ones cancel unexpanded."""

    ring: Ring
    constant: fmpq
    factors: Factors = ()
    radicands: tuple[Element, ...] = ()

    def same(self, other: Element) -> bool:
        return self.constant == other.constant and not _merged(self.factors, other.factors, -1)

    def __neg__(self) -> Element:
        return Element(self.ring, -self.constant, self.factors, self.radicands)

    def __mul__(self, other: Element) -> Element:
        constant, factors, radicands = (
            self.constant * other.constant,
            _merged(self.factors, other.factors),
            [*self.radicands],
        )
        for radicand in other.radicands:
            if (twin := next((r for r in radicands if r.same(radicand)), None)) is None:
                radicands.append(radicand)
            else:
                radicands.remove(twin)
                constant, factors = constant * twin.constant, _merged(factors, twin.factors)
        return Element(self.ring, constant, factors, tuple(radicands)) if constant else Element(self.ring, constant)

    def __truediv__(self, other: Element) -> Element:
        if not other.constant:
            raise Inexpressible
        inverse = Element(self.ring, 1 / other.constant, _merged((), other.factors, -1), other.radicands)
        return reduce(Element.__truediv__, other.radicands, self * inverse)

    def __add__(self, other: Element) -> Element:
        if not (self.constant and other.constant):
            return self if self.constant else other
        ratio = self / other
        if ratio.radicands:
            raise Inexpressible
        total = self.ring.fraction(ratio.expanded(1) * ratio.constant + ratio.expanded(-1))
        below = tuple((p, e) for p, e in ratio.factors if e < 0)
        return total * Element(self.ring, other.constant, _merged(other.factors, below), other.radicands)

    def expanded(self, side: int) -> fmpq_mpoly:
        """The product of the factors above (1) or below (-1) the line."""
        return self.ring.product(p for p, e in self.factors for _ in range(e * side))


def _merged(left: Factors, right: Factors, sign: int = 1) -> Factors:
    result = list(left)
    for p, e in right:
        i = next((i for i, (q, _) in enumerate(result) if q == p), len(result))
        result[i : i + 1] = [(p, sign * e + (result[i][1] if i < len(result) else 0))]
        if abs(result[i][1]) > MOST_DEGREE:
            raise Inexpressible
    return tuple((p, e) for p, e in result if e)


class Ring:
    """A ring with just the exponentials that the given calls need: (function, its argument in the ring without any)."""

    def __init__(self, calls: Iterable[tuple[str, Element]] = (), parameters: Sequence[str] = ()) -> None:
        self.exponentials, self.parameters = _exponentials(calls), tuple(parameters)
        names = (*(f"w{j}" for j in range(len(self.exponentials))), *parameters, *SYMBOLS, *FIELD)
        self.context = fmpq_mpoly_ctx.get(names, "lex")
        self.variable = dict(zip(names, self.context.gens()))
        self.guarded: list[fmpq_mpoly] = []  # every factor that was divided by or stood under a root
        self.i, r2, r3 = (self.variable[name] for name in FIELD)
        self._field = (self.i**2 + 1, r2**2 - 2, r3**2 - 3)

    def reduced(self, p: fmpq_mpoly) -> fmpq_mpoly:
        for relation, degree in zip(self._field, p.degrees()[-len(FIELD) :]):
            p = p % relation if degree > 1 else p
        return p

    def product(self, polynomials: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        result = self.context.constant(1)
        for p in sorted(polynomials, key=len, reverse=True):
            if len(result) * len(p) > MOST_PRODUCTS or len(result) > MOST_PRODUCTS // 20:
                raise Inexpressible
            result = self.reduced(result * p)
        return result

    def inverse(self, element: fmpq_mpoly) -> fmpq_mpoly:
        """Of a nonzero element of the field: multiply by conjugates until it is rational."""
        result, gens = self.context.constant(1), self.context.gens()
        for name in () if element.is_constant() else FIELD:
            conjugate = element.compose(*(-g if g == self.variable[name] else g for g in gens))
            result, element = self.reduced(result * conjugate), self.reduced(element * conjugate)
        return result / element.leading_coefficient()

    def fraction(self, p: fmpq_mpoly) -> Element:
        p = self.reduced(p)
        if p.is_zero():
            return Element(self, fmpq())
        content, constant = p.term_content(), p.leading_coefficient()
        rest = p / content / constant
        factors = [(g, int(e)) for g, e in zip(self.context.gens(), content.degrees()) if e]
        return Element(self, constant, tuple(factors if rest.is_one() else [*factors, (rest, 1)]))

    def quotient(self, f: Element, g: Element) -> Element:
        self.guarded += [p for p, _ in g.factors]
        return f / g

    def function(self, name: str, f: Element) -> Element:
        if name in QUOTIENTS:
            return self.quotient(*(self.function(part, f) for part in QUOTIENTS[name]))
        if name == "abs":
            return self._root(f * f)
        if name == "sqrt":
            return self._root(f)
        if name == "log":
            raise Inexpressible
        w = self._exponential(name in TRIGONOMETRIC, self._terms(f))
        if name == "exp":
            return w
        one = Element(self, fmpq(1))
        pair = w + (one if name in ("cos", "cosh") else -one) / w
        return pair * self.fraction(-self.i / 2 if name == "sin" else self.context.constant(fmpq(1, 2)))

    def _root(self, f: Element) -> Element:
        if f.radicands:
            raise Inexpressible
        self.guarded += [p for p, _ in f.factors]
        r2, r3 = self.variable["r2"], self.variable["r3"]
        for square, surd in ((1, self.context.constant(1)), (2, r2), (3, r3), (6, r2 * r3)) if not f.factors else ():
            p, q = int((f.constant / square).p), int((f.constant / square).q)
            if p >= 0 and math.isqrt(p * q) ** 2 == p * q:
                return self.fraction(surd * fmpq(math.isqrt(p * q), q))
        return Element(self, fmpq(1), (), (f,))

    def _terms(self, f: Element) -> list[tuple[Monomial, Fraction]]:
        """An argument as a polynomial in the symbols, with real coefficients."""
        below, own = f.expanded(-1), len(self.variable) - len(SYMBOLS + FIELD)
        if f.radicands or any(below.degrees()[: -len(FIELD)]):
            raise Inexpressible
        terms = self.reduced(f.expanded(1) * f.constant * self.inverse(below)).terms()
        result = [(tuple(map(int, exponents)), to_fraction(c)) for exponents, c in terms]
        if any(any(exponents[:own]) or exponents[-len(FIELD)] for exponents, _ in result):
            raise Inexpressible
        return [(exponents[own:], c) for exponents, c in result]

    def _exponential(self, imaginary: bool, terms: list[tuple[Monomial, Fraction]]) -> Element:
        r2, r3 = self.variable["r2"], self.variable["r3"]
        result = Element(self, fmpq(1))
        for monomial, c in terms:
            if imaginary and _is_angle(monomial, c):
                zeta = (r2 * r3 + r2 + self.i * (r2 * r3 - r2)) / 4  # exp(iπ/12)
                result *= self.fraction(zeta ** (int(12 * c) % 24))
                continue
            j = next(
                (j for j, w in enumerate(self.exponentials) if (w.imaginary, w.monomial) == (imaginary, monomial)), None
            )
            if j is None or (c / self.exponentials[j].unit).denominator != 1:
                raise Inexpressible
            result *= Element(self, fmpq(1), ((self.variable[f"w{j}"], int(c / self.exponentials[j].unit)),))
        return result

    def leading(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """The coefficient in the field of the leading term."""
        head = p.monoms()[0][: -len(FIELD)]
        zeros = (0,) * len(head)
        return self.context.from_dict({zeros + e[-len(FIELD) :]: c for e, c in p.terms() if e[: -len(FIELD)] == head})

    def monic(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """With that coefficient made 1, so that dividing by it is canonical."""
        return self.reduced(p * self.inverse(self.leading(p)))

    def divide(self, p: fmpq_mpoly, monic: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Quotient and remainder over the field."""
        quotient, remainder = divmod(p, monic)
        return self.reduced(quotient), self.reduced(remainder)


def _is_angle(monomial: Monomial, c: Fraction) -> bool:
    """Whether this is a multiple of π/12, whose sine lies in the field."""
    return monomial == tuple(int(name == "pi") for name in SYMBOLS + FIELD) and (12 * c).denominator == 1


def _exponentials(calls: Iterable[tuple[str, Element]]) -> list[Exponential]:
    """For each monomial in an argument, the largest unit that all its coefficients are whole multiples of."""
    units: dict[tuple[bool, Monomial], Fraction] = {}
    for name, argument in calls:
        for monomial, c in argument.ring._terms(argument):
            key = (name in TRIGONOMETRIC, monomial)
            if not (key[0] and _is_angle(monomial, c)):
                old = units.get(key, Fraction(0))
                units[key] = Fraction(math.gcd(old.numerator, c.numerator), math.lcm(old.denominator, c.denominator))
    return [Exponential(*key, unit) for key, unit in sorted(units.items(), reverse=True)]
