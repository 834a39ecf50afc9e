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
# Beyond these sizes a formula counts as inexpressible, so that none can take all the time or memory.
MOST_DEGREE = 400  # the exponent of one factor
MOST_PRODUCTS = 20_000_000  # of two terms, in one multiplication
MOST_TERMS = 1_000_000  # of a polynomial that is multiplied further
ANGLE_PARTS = 12  # the sines and cosines of the multiples of π/12 lie in the field

TRIGONOMETRIC = ("sin", "cos", "tan", "cot")
HYPERBOLIC = ("sinh", "cosh", "tanh", "coth", "exp")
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
        """Whether the two have the same constant and the same factors. Their radicands are not compared."""
        return self.constant == other.constant and not _merged(self.factors, other.factors, -1)

    def __neg__(self) -> Element:
        return Element(self.ring, -self.constant, self.factors, self.radicands)

    def __mul__(self, other: Element) -> Element:
        constant = self.constant * other.constant
        factors = _merged(self.factors, other.factors)
        radicands = list(self.radicands)
        for radicand in other.radicands:
            twin = next((own for own in radicands if own.same(radicand)), None)
            if twin is None:
                radicands.append(radicand)
            else:  # √f·√f = f
                radicands.remove(twin)
                constant *= twin.constant
                factors = _merged(factors, twin.factors)
        if not constant:
            return Element(self.ring, constant)
        return Element(self.ring, constant, factors, tuple(radicands))

    def __truediv__(self, other: Element) -> Element:
        if not other.constant:
            raise Inexpressible
        inverse = Element(self.ring, 1 / other.constant, _merged((), other.factors, -1), other.radicands)
        return reduce(Element.__truediv__, other.radicands, self * inverse)  # as 1/√f = √f/f

    def __add__(self, other: Element) -> Element:
        if not (self.constant and other.constant):
            return self if self.constant else other
        ratio = self / other  # the sum is (ratio + 1)·other, so common factors stay unexpanded
        if ratio.radicands:
            raise Inexpressible
        total = self.ring.fraction(ratio.expanded(1) * ratio.constant + ratio.expanded(-1))
        below = tuple((p, e) for p, e in ratio.factors if e < 0)
        return total * Element(self.ring, other.constant, _merged(other.factors, below), other.radicands)

    def expanded(self, side: int) -> fmpq_mpoly:
        """The product of the factors above (1) or below (-1) the line."""
        return self.ring.product(p for p, e in self.factors for _ in range(e * side))


def _merged(left: Factors, right: Factors, sign: int = 1) -> Factors:
    """The factors of left·right, or of left/right for the sign -1."""
    polynomials = [p for p, _ in left]
    exponents = [e for _, e in left]
    for p, e in right:
        i = next((i for i, q in enumerate(polynomials) if q == p), len(polynomials))
        if i == len(polynomials):
            polynomials.append(p)
            exponents.append(0)
        exponents[i] += sign * e
        if abs(exponents[i]) > MOST_DEGREE:
            raise Inexpressible
    return tuple((p, e) for p, e in zip(polynomials, exponents) if e)


class Ring:
    """A ring with just the exponentials that some calls of functions need.

    Each call is the name of a function and its argument. That argument is an element of a ring without exponentials.
    """

    def __init__(self, calls: Iterable[tuple[str, Element]] = (), parameters: Sequence[str] = ()) -> None:
        self.exponentials = _exponentials(calls)
        self.parameters = tuple(parameters)
        names = (*(f"w{j}" for j in range(len(self.exponentials))), *parameters, *SYMBOLS, *FIELD)
        self.context = fmpq_mpoly_ctx.get(names, "lex")
        self.variable = dict(zip(names, self.context.gens()))
        self.guarded: list[fmpq_mpoly] = []  # every factor that was divided by or stood under a root
        self.i, r2, r3 = (self.variable[name] for name in FIELD)
        self._field = (self.i**2 + 1, r2**2 - 2, r3**2 - 3)

    def reduced(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """With the squares of i, √2 and √3 replaced by their values."""
        for relation, degree in zip(self._field, p.degrees()[-len(FIELD) :]):
            if degree > 1:
                p = p % relation
        return p

    def product(self, polynomials: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        result = self.context.constant(1)
        for p in sorted(polynomials, key=len, reverse=True):
            if len(result) * len(p) > MOST_PRODUCTS or len(result) > MOST_TERMS:
                raise Inexpressible
            result = self.reduced(result * p)
        return result

    def inverse(self, element: fmpq_mpoly) -> fmpq_mpoly:
        """The inverse of a nonzero element of the field, which is multiplied by its conjugates until it is rational."""
        result = self.context.constant(1)
        if not element.is_constant():
            for name in FIELD:
                conjugate = element.compose(*(-g if g == self.variable[name] else g for g in self.context.gens()))
                result = self.reduced(result * conjugate)
                element = self.reduced(element * conjugate)
        return result / element.leading_coefficient()

    def fraction(self, p: fmpq_mpoly) -> Element:
        """A polynomial as an element, with each variable that divides it as a factor of its own."""
        p = self.reduced(p)
        if p.is_zero():
            return Element(self, fmpq())
        monomial = p.term_content()
        constant = p.leading_coefficient()
        factors = [(g, int(e)) for g, e in zip(self.context.gens(), monomial.degrees()) if e]
        rest = p / monomial / constant
        if not rest.is_one():
            factors.append((rest, 1))
        return Element(self, constant, tuple(factors))

    def quotient(self, f: Element, g: Element) -> Element:
        """f/g, with the factors of g noted in `guarded`."""
        self.guarded += [p for p, _ in g.factors]
        return f / g

    def function(self, name: str, f: Element) -> Element:
        """The function of this name applied to f, by Euler's formulas where it is a wave or hyperbolic."""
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
        """√f: an element of the field if it is one, and else a new radicand."""
        if f.radicands:
            raise Inexpressible
        self.guarded += [p for p, _ in f.factors]
        if not f.factors:
            r2, r3 = self.variable["r2"], self.variable["r3"]
            for square, surd in ((1, self.context.constant(1)), (2, r2), (3, r3), (6, r2 * r3)):
                p, q = to_fraction(f.constant / square).as_integer_ratio()
                if p >= 0 and math.isqrt(p * q) ** 2 == p * q:  # then √(p/q) = √(pq)/q is rational
                    return self.fraction(surd * fmpq(math.isqrt(p * q), q))
        return Element(self, fmpq(1), (), (f,))

    def _terms(self, f: Element) -> list[tuple[Monomial, Fraction]]:
        """The terms of a function's argument, which must be a polynomial in the symbols with real coefficients."""
        denominator = f.expanded(-1)
        if f.radicands or any(denominator.degrees()[: -len(FIELD)]):
            raise Inexpressible
        first_symbol = len(self.exponentials) + len(self.parameters)
        terms = []
        for exponents, c in self.reduced(f.expanded(1) * f.constant * self.inverse(denominator)).terms():
            power_of_i = exponents[-len(FIELD)]
            if power_of_i or any(exponents[:first_symbol]):
                raise Inexpressible
            terms.append((tuple(map(int, exponents[first_symbol:])), to_fraction(c)))
        return terms

    def _exponential(self, imaginary: bool, terms: list[tuple[Monomial, Fraction]]) -> Element:
        """The exponential of the sum of these terms, or of i times that sum."""
        r2, r3 = self.variable["r2"], self.variable["r3"]
        result = Element(self, fmpq(1))
        for monomial, c in terms:
            if imaginary and _is_angle(monomial, c):
                zeta = (r2 * r3 + r2 + self.i * (r2 * r3 - r2)) / 4  # exp(iπ/12)
                result *= self.fraction(zeta ** (int(ANGLE_PARTS * c) % (2 * ANGLE_PARTS)))
            else:
                result *= self._power_of_variable(imaginary, monomial, c)
        return result

    def _power_of_variable(self, imaginary: bool, monomial: Monomial, c: Fraction) -> Element:
        """exp(c·monomial) or exp(ic·monomial), as a whole power of one of the ring's exponentials."""
        for j, w in enumerate(self.exponentials):
            if (w.imaginary, w.monomial) == (imaginary, monomial):
                power = c / w.unit
                if power.denominator == 1:
                    return Element(self, fmpq(1), ((self.variable[f"w{j}"], int(power)),))
        raise Inexpressible

    def leading(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """The coefficient in the field of the leading term."""
        head = p.monoms()[0][: -len(FIELD)]
        zeros = (0,) * len(head)
        return self.context.from_dict({zeros + e[-len(FIELD) :]: c for e, c in p.terms() if e[: -len(FIELD)] == head})

    def monic(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """With the leading coefficient in the field made 1, so that dividing by it is canonical."""
        return self.reduced(p * self.inverse(self.leading(p)))

    def divide(self, p: fmpq_mpoly, monic: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Quotient and remainder over the field."""
        quotient, remainder = divmod(p, monic)
        return self.reduced(quotient), self.reduced(remainder)


def _is_angle(monomial: Monomial, c: Fraction) -> bool:
    """Whether this is a multiple of π/12, whose sine lies in the field."""
    return monomial == tuple(int(name == "pi") for name in SYMBOLS + FIELD) and (ANGLE_PARTS * c).denominator == 1


def _exponentials(calls: Iterable[tuple[str, Element]]) -> list[Exponential]:
    """For each monomial in an argument, the largest unit that all its coefficients are whole multiples of."""
    units: dict[tuple[bool, Monomial], Fraction] = {}
    for name, argument in calls:
        for monomial, c in argument.ring._terms(argument):
            imaginary = name in TRIGONOMETRIC
            if not (imaginary and _is_angle(monomial, c)):
                key = (imaginary, monomial)
                old = units.get(key, Fraction(0))
                units[key] = Fraction(math.gcd(old.numerator, c.numerator), math.lcm(old.denominator, c.denominator))
    return [Exponential(*key, unit) for key, unit in sorted(units.items(), reverse=True)]
