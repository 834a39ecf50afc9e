"""Where the parameters and the eigenvalue stand in a problem as it was written."""

from __future__ import annotations

from fractions import Fraction

from .._formulas.tree import Node, symbols
from .numbers import constant, infinity
from .problems import Problem
from .reading import parameter_values, reader_of


def as_written(problem: Problem, given: object) -> Node:
    """A constant of the problem, with the parameters in it as symbols."""
    from .._formulas.syntax.linear import read_constant  # the parser is slow to load

    if infinite := infinity(given, problem.parameters):
        return infinite
    if isinstance(given, str):
        return read_constant(given, "a constant", (*problem.parameters, "i"))
    return constant(given, "it", real=False)


def fixed_parameters(problem: Problem) -> set[str]:
    """The parameters that cannot stay symbols in closed forms: complex, or in the equation or the interval."""
    definition = problem._definition
    coefficients = [term.coefficient for equation in reader_of(definition).first_equations() for term in equation]
    ends = [as_written(problem, end) for end in definition.interval]
    used = {name for tree in coefficients + ends for name in symbols(tree)}
    return {name for name, value in parameter_values(definition).items() if name in used or "i" in symbols(value)}


def root_power(problem: Problem) -> Fraction:
    """The problem's own eigenvalue is this power of the λ in its formulas."""
    return Fraction(problem.order, problem._system.power)
