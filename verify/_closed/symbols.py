"""A problem for the derivation, with the parameters of its conditions as symbols."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp

from derivations.errors import InputError
from derivations.parametric import Parametric, lam, with_conditions
from derivations.problem import Pure

from .._formulas.symbolic import ONE, ZERO, to_sympy
from .._formulas.syntax.linear import read_constant
from .._formulas.tree import Node, substitute, symbols
from .._modes.sources import obstacle
from .._problem.definition import single_conditions
from .._problem.numbers import constant
from .._problem.problems import Problem, pure
from .._problem.reading import as_pure, first_equation, parameter_values, stated_terms
from .._problem.system import Term

MOST_DEGREE = 8  # of a coefficient, in the parameters and λ^order together


def parameter_symbol(name: str) -> sp.Symbol:
    """A name that the formulas have for something else gains a 0."""
    return sp.Symbol(name + "_0" * bool(re.fullmatch(r"(lam|(.*_)?[nm])(_0)*", name)), real=True)


def as_written(problem: Problem, given: object) -> Node:
    """A constant of the problem, with the parameters in it as symbols."""
    names = (*problem.parameters, "i")
    return read_constant(given, "a constant", names) if isinstance(given, str) else constant(given, "it", real=False)


def fixed_parameters(problem: Problem) -> set[str]:
    """Those that cannot be symbols: they are complex, or stand in the equation or the interval."""
    definition = problem._definition
    trees = [*(c for *_, c in first_equation(definition)), *(as_written(problem, end) for end in definition.interval)]
    used = set().union(*map(symbols, trees))
    return {name for name, value in parameter_values(definition).items() if name in used or "i" in symbols(value)}


def symbolic(problem: Problem, job: str = "this", family: str | None = None) -> Pure:
    """The λ of its formulas is the root of the equation's own eigenvalue term: that term is λ^order."""
    definition, system, order = problem._definition, problem._system, problem.order
    plain = tuple((Term(d, 0, ONE),) for d in range(order // 2))
    bare = as_pure(replace(system, left=plain, right=plain, power=order, near=ZERO)) if order % 2 == 0 else None
    if problem._is_bare or not bare or len(system.left) != len(system.right):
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
        exact = with_conditions(order, bare.interval, ends, problem.name)
    except InputError:
        if problem._pure is None:
            raise
        exact = problem._pure  # at the given values
    if family in ("even", "odd") and problem.symmetric and not exact.symmetric:
        raise InputError(f"the ends of {problem.name} mirror each other only at the given values; use the family all")
    return exact if isinstance(exact, Parametric) else pure(exact, job, family)


def root_power(problem: Problem) -> Fraction:
    """The problem's own eigenvalue is this power of the λ in its formulas."""
    return Fraction(problem.order, problem._system.power)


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
    if problem._pure or problem._system.near != ZERO:
        return pure(problem, job, family)
    exact = symbolic(problem, job)
    if isinstance(exact, Parametric):
        given = {parameter_symbol(name): sp.S(value) for name, value in problem.parameters.items()}
        exact = exact.at(
            {p: given[p] if given[p].is_Rational else sp.Rational(str(given[p].n(40))) for p in exact.parameters}
        )
    if cause := obstacle(exact, family):
        raise InputError(f"{job} needs closed forms, and those cover only simple positive eigenvalues: {cause}")
    return exact
