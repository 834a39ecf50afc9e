"""A linear equation and its boundary values, for a series in the modes of the closed forms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import flint
from flint import arb, arb_mat

from derivations.conditions import pivot, to_fmpq
from derivations.errors import InputError
from derivations.families import PARITY
from derivations.problem import Pure

from ..._closed.coverage import pure
from ..._formulas.evaluate import ball
from ..._formulas.tree import Node, rational, symbols
from ..._problem.loading import ProblemLike, load_problem
from ..right_side.features import has_parity
from ..right_side.sampling import Source
from .statement import Statement, state


@dataclass(frozen=True)
class Equation:
    """Σ coefficients[d]·u^(d) = source, where each stated condition, left ones first, takes its value."""

    problem: Pure
    coefficients: dict[int, Node]
    source: Source
    values: tuple[Node, ...]
    statement: Statement

    @property
    def homogeneous(self) -> bool:
        """Whether all boundary values are 0."""
        return all(rational(value) == 0 for value in self.values)

    @property
    def keeps_parity(self) -> bool:
        """Whether the operator takes even modes to even functions, and odd ones to odd ones."""
        if self.variable:
            return self.statement.system.symmetric
        return self.problem.symmetric and all(d % 2 == 0 for d in self.coefficients)

    @cached_property
    def variable(self) -> dict[int, Node]:
        """The coefficients that depend on x."""
        return {d: c for d, c in self.coefficients.items() if "x" in symbols(c)}

    def balls(self, x: arb | None = None) -> dict[int, arb]:
        """The coefficients at x; without x, the constant ones."""
        if x is None:
            return {d: ball(c) for d, c in self.coefficients.items() if d not in self.variable}
        return {d: ball(c, x=x) for d, c in self.coefficients.items()}


def read(
    text: str, problem: ProblemLike, source: Callable[[Any], Any] | None, left: Sequence[str], right: Sequence[str]
) -> Equation:
    """The equation that a text states on a problem with closed forms. The arguments are those of `state`."""
    loaded = load_problem(problem)
    stated = state(text, loaded, source, left, right)
    coefficients = {term.derivative: term.coefficient for term in stated.system.all_equations[0]}
    equation = Equation(pure(loaded), coefficients, stated.sources[0], stated.values, stated)
    if equation.variable and not stated.full_order:
        raise InputError(f"equation: the coefficients must be constant, unless it is of order {loaded.order}")
    return equation


def check_family(equation: Equation, family: str) -> None:
    """Refuse a family whose parity the solution lacks: its series would silently drop the other part."""
    parity = PARITY[family]
    if not parity:
        return
    if not equation.keeps_parity:
        cause = "the equation" if equation.variable else "an odd derivative"
        raise InputError(f"{cause} couples even and odd modes; use the family all")
    left, right = boundary_jets(equation)
    lopsided = any(u != parity * (-1) ** d * v for d, (u, v) in enumerate(zip(left, right)))
    if lopsided or not has_parity(equation.source, equation.problem.interval, parity):
        raise InputError(f"the right side or the boundary values are not {family} about the centre; use the family all")


def boundary_jets(equation: Equation) -> list[list[arb]]:
    """For each end, a jet (u, u', ... below the order) that gives the conditions their values.

    The conditions fix one derivative each. The others are open, and are 0 in this jet.
    """
    problem = equation.problem
    at_left = len(problem.left)
    values = (equation.statement.values[:at_left], equation.statement.values[at_left:])
    jets = []
    for stated, in_echelon_form, end_values in zip(problem.stated, (problem.left, problem.right), values):
        fixed = [pivot(condition) for condition in in_echelon_form]
        matrix = flint.fmpq_mat([[to_fmpq(condition[d]) for d in fixed] for condition in stated])
        solved = arb_mat(matrix.inv()) * arb_mat([[ball(value)] for value in end_values])
        jet = [arb(0)] * problem.order
        for d, value in zip(fixed, solved.entries()):
            jet[d] = value
        jets.append(jet)
    return jets
