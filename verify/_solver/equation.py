"""A linear equation with constant coefficients and its boundary values, read and checked for sense."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
from flint import arb, arb_mat

from derivations.conditions import End, describe, pivot, reduced, to_fmpq
from derivations.errors import InputError
from derivations.problem import PARITY, Pure, shooting

from .._core.arithmetic import BALLS, to_ball
from .._core.evaluate import ball
from .._core.precision import working_at
from .._core.tree import Node, number, rational, symbols
from .._readers.formulas.linear import read_condition, read_linear
from .sampling import Source, has_parity


@dataclass(frozen=True)
class Equation:
    """Σ coefficients[d]·u^(d) = source, where each stated condition, left ones first, takes its value."""

    problem: Pure
    coefficients: dict[int, Node]
    source: Source
    values: tuple[Node, ...]

    @property
    def homogeneous(self) -> bool:
        return all(rational(value) == 0 for value in self.values)

    @property
    def keeps_parity(self) -> bool:
        return self.problem.symmetric and all(d % 2 == 0 for d in self.coefficients)

    def balls(self) -> dict[int, arb]:
        return {d: ball(c) for d, c in self.coefficients.items()}


def read(
    text: str, problem: Pure, source: Callable[[Any], Any] | None, left: Sequence[str], right: Sequence[str]
) -> Equation:
    terms, rest = read_linear(text, ("x",), "equation")
    coefficients = {d: c for d, c in terms.items() if rational(c) != 0}
    if not coefficients:
        raise InputError(f"equation: {text!r} does not involve u")
    if any("x" in symbols(c) for c in coefficients.values()):
        raise InputError("equation: the coefficients must be constant, but one depends on x")
    if max(coefficients) > problem.order:
        raise InputError(
            f"equation: derivative {max(coefficients)} is above the order {problem.order} of {problem.name}"
        )
    if source is not None and rest is not None:
        raise InputError("equation: give the right side either in the equation or as a function, not both")
    values = (*_values(left, problem.stated[0], "left"), *_values(right, problem.stated[1], "right"))
    if not all(ball(constant).is_finite() for constant in (*coefficients.values(), *values)):
        raise InputError("equation: a coefficient or a boundary value is not a finite real number")
    return Equation(problem, coefficients, source or rest or number(0), values)


def _values(texts: Sequence[str], end: End, side: str) -> list[Node]:
    values: dict[int, Node] = {}
    for text in [texts] if isinstance(texts, str) else texts:
        terms, value = read_condition(text, side)
        row = [terms.get(d, Fraction(0)) for d in range(len(end[0]))]
        matches = [i for i, stated in enumerate(end) if max(terms) < len(row) and len(reduced([stated, row])) == 1]
        if not matches:
            known = ", ".join(describe(reduced([stated])[0]) for stated in end)
            raise InputError(f"{side}: {text!r} is not one of the problem's conditions at that end: {known}")
        if matches[0] in values:
            raise InputError(f"{side}: {text!r} gives a second value to the same condition")
        values[matches[0]] = Node("mul", (number(end[matches[0]][max(terms)] / row[max(terms)]), value or number(0)))
    return [values.get(i, number(0)) for i in range(len(end))]


def check_family(equation: Equation, family: str) -> None:
    """A solution in one family alone would silently drop the other part."""
    parity = PARITY[family]
    if not parity:
        return
    if not equation.keeps_parity:
        raise InputError("an odd derivative couples even and odd modes; use the family all")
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


def check_solvable(equation: Equation, family: str) -> None:
    """Refuse a resonance of the boundary value problem itself, which a truncated matrix would only approach."""
    problem, order = equation.problem, equation.problem.order
    if order not in equation.coefficients:
        return
    a = equation.balls()
    if 0 in a[order]:
        raise InputError("equation: the coefficient of the highest derivative cannot be told from 0")
    starts, length = shooting(problem, family)
    # The solutions grow at most at this rate, which cancels in the determinant and so costs precision.
    rate = 2 * max(
        (float(abs(c / a[order]).upper()) ** (1 / (order - d)) for d, c in a.items() if d < order), default=0
    )
    lost = rate * float(length) * order
    if lost > 100_000:
        raise InputError("equation: its solutions vary too fast for any number of modes that is within the limits")
    # A coefficient far smaller than the leading one can be all that keeps the determinant from 0.
    lost += order * max(-float(abs(c / a[order]).log_base(2)) for c in a.values() if c != 0)
    for precision in (64, 400, 2000):
        with working_at(precision + int(lost)):
            a = equation.balls()
            companion = arb_mat([[int(j == i + 1) for j in range(order)] for i in range(order)])
            for d in a.keys() - {order}:
                companion[order - 1, d] = -a[d] / a[order]
            conditions, jets = (arb_mat([list(map(to_ball, row)) for row in rows]) for rows in (problem.right, starts))
            if (conditions * (companion * BALLS.number(length)).exp() * jets.transpose()).det() != 0:
                return
    raise InputError(
        "the problem is singular or resonant: with the right side 0, the equation has a nonzero solution that meets "
        "the conditions. So it has no solution, or infinitely many"
    )
