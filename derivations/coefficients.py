"""The coefficients of conditions. Each is a fraction, or else a SymPy expression.

SymPy is slow to load, so these functions import it only when they meet an expression.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

Coefficient: TypeAlias = Any

EIGENVALUE = "lam"  # the name of the symbol λ; every other symbol is a parameter


def is_fraction(c: Coefficient) -> bool:
    return isinstance(c, int | Fraction)


def as_coefficient(expression: Any) -> Coefficient:
    """A SymPy expression as a fraction if it is rational, and else as it is."""
    return Fraction(expression.p, expression.q) if expression.is_Rational else expression


def symbols_in(coefficients: Iterable[Coefficient]) -> set[Any]:
    return {symbol for c in coefficients if not is_fraction(c) for symbol in c.free_symbols}


def in_lowest_terms(c: Coefficient) -> Coefficient:
    """With common factors cancelled, so that a rational function that vanishes is 0."""
    return c if is_fraction(c) else as_coefficient(c.cancel())


def at_eigenvalue_zero(c: Coefficient) -> Coefficient:
    if is_fraction(c):
        return c
    return as_coefficient(c.subs({symbol: 0 for symbol in c.free_symbols if symbol.name == EIGENVALUE}))


def without_denominators(row: Sequence[Coefficient]) -> tuple[Coefficient, ...]:
    """A row of rational functions times their common denominator, which makes them polynomials."""
    import sympy as sp

    denominators = [sp.denom(sp.cancel(c)).primitive()[1] for c in row]  # a factor that is a number may stay below
    common = reduce(sp.lcm, denominators)
    return tuple(as_coefficient(sp.cancel(c * common)) for c in row)
