"""A problem for the derivation, with the parameters of its conditions as symbols."""

from __future__ import annotations

import math

import sympy as sp

from derivations.errors import InputError
from derivations.parametric import at_values, lam, parameter_symbol, with_conditions
from derivations.problem import Pure

from .._formulas.symbolic import ZERO, to_sympy
from .._formulas.tree import substitute
from .._problem.parameters import fixed_parameters
from .._problem.problems import Problem
from .._problem.pure import has_pure_equation
from .._problem.reading import parameter_values, reader_of
from .._problem.written import Condition
from .coverage import covered, pure
from .problems import as_pure

MOST_DEGREE = 8  # of a coefficient, in the parameters and λ^order together
_FLOAT_STAND_IN_DIGITS = 40  # of the fraction that stands for an irrational parameter in float64 code


def symbolic(problem: Problem, job: str = "this", family: str | None = None, or_values: bool = True) -> Pure:
    """The problem for the closed forms, with the parameters of its conditions left as symbols.

    The λ of its formulas is the root of the equation's own eigenvalue term: that term is λ^order. If the symbols
    cannot be kept, `or_values` allows their given values in their place. An error message names the `job`.
    """
    system = problem._system
    if problem._is_bare or not has_pure_equation(system) or len(system.left) != len(system.right):
        return pure(problem, job, family)
    try:
        exact = with_conditions(problem.order, problem.interval, _ends(problem, job), problem.name)
    except InputError:
        at_given_values = as_pure(system) if or_values else None
        if at_given_values is None:
            raise
        exact = at_given_values
    if family in ("even", "odd") and problem.symmetric and not exact.symmetric:
        raise InputError(f"the ends of {problem.name} mirror each other only at the given values; use the family all")
    return exact if exact.has_symbols else covered(exact, job, family)


def _ends(problem: Problem, job: str) -> list[list[list[sp.Expr]]]:
    """For the left and the right end, each condition as the coefficients of u, u', u'', ..."""
    definition = problem._definition
    system = problem._system
    values = parameter_values(definition)
    symbols = {sp.Symbol(name, real=True): parameter_symbol(name) for name in values}
    fixed = {name: values[name] for name in fixed_parameters(problem)}

    def row(condition: Condition, end: int) -> list[sp.Expr]:
        coefficients = [sp.S.Zero] * system.order
        for derivative, power, tree, *_ in condition.terms:
            coefficient = to_sympy(substitute(tree, fixed | {"x": system.points[end]})).xreplace(symbols)
            if derivative >= system.order or _degree(coefficient) + power // system.power > MOST_DEGREE:
                raise InputError(
                    f"{job} needs closed forms, and those take only coefficients that are real, rational in the "
                    f"parameters and of degree {MOST_DEGREE} at most, unlike one in {condition.stated!r}; a parameter "
                    "may stand for any real constant"
                )
            coefficients[derivative] += coefficient * lam ** (system.order * power // system.power)
        return coefficients

    conditions = reader_of(definition).end_conditions(system.points)
    if any(condition.end is None for condition in conditions):
        raise InputError(f"{job} needs closed forms, and those take only conditions that are each written at one end")
    return [[row(condition, end) for condition in conditions if condition.end == end] for end in (0, 1)]


def _degree(f: sp.Expr) -> float:
    """The degree in the symbols, with a division counted as a product. It is infinite unless f is rational in them."""
    if f.is_Rational:
        return 0
    if f.is_Symbol:
        return 1
    if f.is_Add:
        return max(map(_degree, f.args))
    if f.is_Mul:
        return sum(map(_degree, f.args))
    if f.is_Pow and f.exp.is_Integer:
        return abs(int(f.exp)) * _degree(f.base)
    return math.inf


def at_its_values(problem: Problem, job: str, family: str) -> Pure:
    """The problem with numbers for its parameters, for code in float64. Its spectrum must be positive."""
    if problem._rows or problem._system.near != ZERO:
        return pure(problem, job, family)
    exact = symbolic(problem, job)
    if exact.has_symbols:
        given = {parameter_symbol(name): sp.S(value) for name, value in problem.parameters.items()}
        exact = at_values(exact, {symbol: _as_rational(given[symbol]) for symbol in exact.parameters})
    return covered(exact, job, family)


def _as_rational(value: sp.Expr) -> sp.Rational:
    return value if value.is_Rational else sp.Rational(str(value.n(_FLOAT_STAND_IN_DIGITS)))
