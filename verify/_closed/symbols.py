"""A problem for the derivation, with the parameters of its conditions as symbols."""

from __future__ import annotations

from typing import Any

import sympy as sp

from derivations.errors import InputError
from derivations.parametric import Parametric, lam, parameter_symbol, with_conditions
from derivations.problem import Pure

from .._formulas.symbolic import ZERO, to_sympy
from .._formulas.tree import substitute
from .._problem.definition import single_conditions
from .._problem.parameters import fixed_parameters
from .._problem.problems import Problem
from .._problem.pure import has_pure_equation
from .._problem.reading import parameter_values, stated_terms
from .coverage import covered, pure
from .problems import as_pure

MOST_DEGREE = 8  # of a coefficient, in the parameters and λ^order together


def symbolic(problem: Problem, job: str = "this", family: str | None = None, or_values: bool = True) -> Pure:
    """The λ of its formulas is the root of the equation's own eigenvalue term: that term is λ^order."""
    definition, system, order = problem._definition, problem._system, problem.order
    if problem._is_bare or not has_pure_equation(system) or len(system.left) != len(system.right):
        return pure(problem, job, family)
    values = parameter_values(definition)
    names = {sp.Symbol(name, real=True): parameter_symbol(name) for name in values}
    fixed = {name: values[name] for name in fixed_parameters(problem)}

    def row(stated: object, what: str, here: int) -> list[Any]:
        found = [sp.S.Zero] * order
        for d, k, c in stated_terms(definition, stated, what, place=(system.points[here], *system.points)):
            term = to_sympy(substitute(c, fixed)).xreplace(names)
            if d >= order or not _is_simple(term, k // system.power):
                raise InputError(
                    f"{job} needs closed forms, and those take only coefficients that are real, rational in the "
                    f"parameters and of degree {MOST_DEGREE} at most, unlike one in {stated!r}; a parameter may stand "
                    "for any real constant"
                )
            found[d] += term * lam ** (order * k // system.power)
        return found

    try:
        ends = [
            [row(stated, what, here) for stated in single_conditions(getattr(definition, what), what)]
            for here, what in enumerate(("left", "right"))
        ]
        exact = with_conditions(order, problem.interval, ends, problem.name)
    except InputError:
        if not or_values or (given := as_pure(system)) is None:
            raise
        exact = given  # at the given values
    if family in ("even", "odd") and problem.symmetric and not exact.symmetric:
        raise InputError(f"the ends of {problem.name} mirror each other only at the given values; use the family all")
    return exact if isinstance(exact, Parametric) else covered(exact, job, family)


def _is_simple(coefficient: sp.Expr, power: int) -> bool:
    def degree(f: sp.Expr) -> float:
        if f.is_Pow and f.exp.is_Integer:
            return abs(int(f.exp)) * degree(f.base)
        if f.is_Add or f.is_Mul:
            return (max if f.is_Add else sum)(map(degree, f.args))
        return 0 if f.is_Rational else 1 if f.is_Symbol else MOST_DEGREE + 1

    return degree(coefficient) + power <= MOST_DEGREE


def at_its_values(problem: Problem, job: str, family: str) -> Pure:
    """For code in float64, where 40 digits can stand for an irrational value. Its spectrum must be positive."""
    if problem._rows or problem._system.near != ZERO:
        return pure(problem, job, family)
    exact = symbolic(problem, job)
    if isinstance(exact, Parametric):
        given = {parameter_symbol(name): sp.S(value) for name, value in problem.parameters.items()}
        exact = exact.at(
            {p: given[p] if given[p].is_Rational else sp.Rational(str(given[p].n(40))) for p in exact.parameters}
        )
    return covered(exact, job, family)
