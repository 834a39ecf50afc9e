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
        return all(rational(value) == 0 for value in self.values)

    @property
    def keeps_parity(self) -> bool:
        if self.variable:
            return self.statement.system.symmetric
        return self.problem.symmetric and all(d % 2 == 0 for d in self.coefficients)

    @cached_property
    def variable(self) -> dict[int, Node]:
        return {d: c for d, c in self.coefficients.items() if "x" in symbols(c)}

    def balls(self, x: arb | None = None) -> dict[int, arb]:
        """The coefficients at x; without x, the constant ones."""
        if x is None:
            return {d: ball(c) for d, c in self.coefficients.items() if d not in self.variable}
        return {d: ball(c, x=x) for d, c in self.coefficients.items()}


def read(
    text: str, problem: ProblemLike, source: Callable[[Any], Any] | None, left: Sequence[str], right: Sequence[str]
) -> Equation:
    stated = state(text, loaded := load_problem(problem), source, left, right)
    coefficients = {d: c for d, _, c in stated.system.equations[0]}
    equation = Equation(pure(loaded), coefficients, stated.sources[0], stated.left + stated.right, stated)
    if equation.variable and not stated.full_order:
        raise InputError(f"equation: the coefficients must be constant, unless it is of order {loaded.order}")
    return equation


def check_family(equation: Equation, family: str) -> None:
    """A solution in one family alone would silently drop the other part."""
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
    """For each end, the jet that takes the boundary values and whose open derivatives are 0."""
    problem, k, jets = equation.problem, equation.problem.order // 2, []
    for i, (stated, end) in enumerate(zip(problem.stated, (problem.left, problem.right))):
        fixed = [pivot(condition) for condition in end]
        inverse = flint.fmpq_mat([[to_fmpq(condition[d]) for d in fixed] for condition in stated]).inv()
        solved = arb_mat(inverse) * arb_mat([[ball(value)] for value in equation.values[i * k : (i + 1) * k]])
        jets.append([solved[fixed.index(d), 0] if d in fixed else arb(0) for d in range(problem.order)])
    return jets
