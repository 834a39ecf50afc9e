"""A quick proof that a formula is 0, by the rules of fractions alone.

Each value of a function, each general power and π count as new indeterminates, so that a formula is a quotient of two
polynomials. If its numerator is a multiple of i² + 1, it is 0 wherever it has a value. Of the functions, only
exp(-a) = 1/exp(a), their parities, and the change of sin and cos over a half turn are known. So the proof misses
sin² + cos² - 1, and finds what sums, derivatives and reflections leave to cancel.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from derivations.conditions import to_fmpq

from .._numerics.arithmetic import power
from .evaluate import Algebra, Inexpressible, evaluate
from .tree import Node, symbols

_MOST_INDETERMINATES = 24
_MOST_PRODUCTS = 100_000  # of two terms, in one product of polynomials
_MOST_EXPONENT = 1000
_PARITIES = {"cos": 1, "cosh": 1, **dict.fromkeys(("sin", "tan", "cot", "sinh", "tanh", "coth"), -1)}
_RING = fmpq_mpoly_ctx.get(("t", _MOST_INDETERMINATES), "lex")


@dataclass(frozen=True)
class _Quotient:
    """A quotient of two polynomials in its lowest terms. The denominator's leading coefficient is 1."""

    above: fmpq_mpoly
    below: fmpq_mpoly

    def __add__(self, other: _Quotient) -> _Quotient:
        above = _product(self.above, other.below) + _product(other.above, self.below)
        return _cancelled(above, _product(self.below, other.below))

    def __mul__(self, other: _Quotient) -> _Quotient:
        return _cancelled(_product(self.above, other.above), _product(self.below, other.below))

    def __truediv__(self, other: _Quotient) -> _Quotient:
        return _cancelled(_product(self.above, other.below), _product(self.below, other.above))

    def __neg__(self) -> _Quotient:
        return _Quotient(-self.above, self.below)


def _product(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    if len(p) * len(q) > _MOST_PRODUCTS:
        raise Inexpressible
    return p * q


def _cancelled(above: fmpq_mpoly, below: fmpq_mpoly) -> _Quotient:
    if below.is_zero():
        raise Inexpressible
    common = above.gcd(below) * below.leading_coefficient()
    return _Quotient(above / common, below / common)


def _number(value: Fraction) -> _Quotient:
    return _Quotient(_RING.constant(to_fmpq(value)), _RING.constant(1))


def _power(base: _Quotient, exponent: int) -> _Quotient:
    if exponent > _MOST_EXPONENT:
        raise Inexpressible
    return power(base, exponent)


def _multiple_of(unit: _Quotient, argument: _Quotient) -> int:
    """The n of a term n·unit in a polynomial, if n is an integer; else 0. The unit is an indeterminate."""
    (monomial,) = unit.above.monoms()
    coefficient = argument.above[monomial]
    return int(coefficient.p) if argument.below.is_one() and coefficient.q == 1 else 0


def cancels(tree: Node) -> bool:
    """Whether the rules of fractions show that the formula is 0."""
    known: list[tuple[object, ...]] = []  # what each indeterminate stands for

    def indeterminate(*meaning: object) -> _Quotient:
        if meaning not in known:
            known.append(meaning)
        if len(known) > _MOST_INDETERMINATES:
            raise Inexpressible
        return _Quotient(_RING.gen(known.index(meaning)), _RING.constant(1))

    def function(name: str, argument: _Quotient) -> _Quotient:
        if name == "exp" and argument.above.is_zero():
            return _number(Fraction(1))
        if name == "exp" and argument.above.leading_coefficient() < 0:
            return _number(Fraction(1)) / indeterminate(name, -argument)
        if name not in _PARITIES:
            return indeterminate(name, argument)
        parity = 1
        half_turns = _multiple_of(indeterminate("pi"), argument) if name in ("sin", "cos") else 0
        argument = argument + indeterminate("pi") * _number(Fraction(-half_turns))
        if not argument.above.is_zero() and argument.above.leading_coefficient() < 0:
            parity = _PARITIES[name]
            argument = -argument
        return _number(Fraction(parity * (-1) ** abs(half_turns))) * indeterminate(name, argument)

    algebra = Algebra(
        number=_number,
        pi=lambda: indeterminate("pi"),
        function=function,
        power=_power,
        general_power=lambda base, exponent: indeterminate("pow", base, exponent),
        special=lambda name, arguments: indeterminate(name, *arguments),
    )
    unit = indeterminate("i").above
    try:
        result = evaluate(tree, algebra, {name: indeterminate(name) for name in symbols(tree)})
    except Inexpressible:
        return False
    modulus = unit * unit + 1
    return (result.above % modulus).is_zero() and not (result.below % modulus).is_zero()
