"""The eigenvalue 0, exactly, as far as its modes and their Jordan chains are polynomials.

This module states a system as constraints on polynomials, and `derivations.polynomial_solutions` solves those.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import acb, acb_poly, arb

from derivations.coefficients import as_coefficient
from derivations.polynomial_solutions import Constraint, Polynomial, Term, polynomial_solutions

from .._formulas.symbolic import ONE, X, from_sympy, to_sympy
from .._formulas.tree import Node
from .._numerics.precision import working_at
from .._problem.system import System
from .._problem.terms import Form
from .._problem.terms import Term as SystemTerm
from .piecewise import whole_number
from .steps.determinant import determinants, guard_bits
from .steps.mesh import mesh, stepped

_SPARE_DEGREE = 10  # each member of a chain adds the order to the degree; variable coefficients may add this much
_TINY_EIGENVALUE_BITS = 100  # for a second test of Δ(0), which is still quicker than importing SymPy
_LONGEST_CHAIN = 8  # the linear system grows as the fourth power of the length


@dataclass(frozen=True)
class Null:
    """What polynomials show of the eigenvalue 0."""

    modes: tuple[tuple[Node, ...], ...] = ()  # by rising degree, with a polynomial for each piece and unknown
    multiplicity: int = 0  # Δ vanishes at 0 to at least this order
    complete: bool = True  # False if the polynomial chains were still growing at the longest length tried


def null_space(system: System) -> Null:
    """The polynomial modes with the eigenvalue 0. They do not depend on how the eigenvalues are listed."""
    return _null_space(system.from_zero)


@lru_cache(maxsize=64)
def _null_space(system: System) -> Null:
    if not _may_vanish_at_zero(system):
        return Null()
    constraints = _constraints(system)

    def solutions(length: int) -> list[list[Polynomial]]:
        degree = max(system.orders) * length + _SPARE_DEGREE - 1
        return polynomial_solutions(constraints, degree, len(system.all_equations), length)

    modes = tuple(tuple(map(_as_tree, pieces)) for pieces in solutions(1))
    if not modes:
        return Null()
    multiplicity = len(modes)
    for length in range(2, _LONGEST_CHAIN + 1):
        members = len(solutions(length))
        if members <= multiplicity:
            return Null(modes, multiplicity)
        multiplicity = members
    return Null(modes, multiplicity, complete=False)


def _may_vanish_at_zero(system: System) -> bool:
    """Whether a ball around Δ(0) contains 0. Most problems fail this quick test, and then need no SymPy."""
    cells = mesh(system, arb(0))
    guard = guard_bits(system, cells, acb(0), arb(0))
    for extra in (0, _TINY_EIGENVALUE_BITS):
        with working_at(guard + extra):
            (determinant,) = determinants([system], cells, acb_poly())
            if not determinant[0].contains(0):
                return False
    return True


def _constraints(system: System) -> list[Constraint]:
    """The polynomials are numbered piece by piece, and within a piece by their unknown."""
    count = len(system.orders)
    last = len(system.joints)

    def at_points(condition: Form, sides: Sequence[tuple[int, Node]]) -> Constraint:
        """Each side of the condition is a piece and a point."""
        terms = []
        for term in condition:
            piece, point = sides[term.side]
            polynomial = piece * count + term.unknown
            coefficient = as_coefficient(to_sympy(term.coefficient).expand())
            terms.append(
                Term(coefficient, term.derivative, polynomial, term.power, point=as_coefficient(to_sympy(point)))
            )
        return Constraint(terms, terms[0].point)

    constraints = []
    for piece in range(last + 1):
        for equation in stepped(system, piece):
            constraints += _identities(equation, piece * count)
    ends = [(0, system.points[0]), (last, system.points[-1])]
    constraints += [at_points(condition, ends) for condition in (*system.end_conditions, *_regularity(system))]
    for piece, (joint, point) in enumerate(zip(system.joints, system.points[1:])):
        constraints += [at_points(condition, [(piece, point), (piece + 1, point)]) for condition in joint]
    return constraints


def _regularity(system: System) -> Iterator[Form]:
    """A polynomial solution is admitted at a singular end if it lacks each power whose exponent is not kept."""
    for side, end in enumerate(system.singular):
        if end:
            others = set(map(whole_number, end.exponents)) - set(map(whole_number, end.kept))
            yield from ((SystemTerm(d, 0, ONE, side=side),) for d in others if d is not None)


def _identities(equation: Form, first: int) -> list[Constraint]:
    """An equation without its denominators, as one identity for each function of x in it, such as 1 or exp(x).

    So different functions must cancel separately. That may miss a solution, but cannot make one up. The polynomial of
    its first unknown has the number `first`.
    """
    import sympy as sp

    fractions = [sp.fraction(sp.together(to_sympy(term.coefficient))) for term in equation]
    denominators = {denominator for _, denominator in fractions}
    by_function = defaultdict(list)
    for term, (numerator, denominator) in zip(equation, fractions):
        cleared = numerator * sp.Mul(*(denominators - {denominator}))
        for summand in sp.Add.make_args(sp.expand(cleared)):
            constant, x_power, function = _split(summand)
            by_function[function].append(Term(constant, term.derivative, first + term.unknown, term.power, x_power))
    return [Constraint(terms) for terms in by_function.values()]


def _split(product: Any) -> tuple[Any, Any, Any]:
    """The c, p and f of a product c · x^p · f(x), where c is constant and p is rational."""
    import sympy as sp

    x = to_sympy(X)
    constant, function = product.as_independent(x, as_Add=False)
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(function)]
    x_power = sp.Add(*(exponent for base, exponent in powers if base == x and exponent.is_Rational))
    return as_coefficient(constant), as_coefficient(x_power), function / x**x_power


def _as_tree(polynomial: Polynomial) -> Node:
    x = to_sympy(X)
    return from_sympy(sum(c * x**p for p, c in enumerate(polynomial)))


def zero_multiplicity(system: System, family: str) -> int:
    """How often the exact eigenvalue 0 occurs in a family, the members of its Jordan chains included."""
    return sum(null_space(branch).multiplicity for branch in system.branches(family).values())
