"""Whether a formula that is said to be the exact solution is one."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import arb, fmpq_poly

from derivations.conditions import describe, reduced, to_fmpq
from derivations.zero_modes import condition_values

from ..._closed.modes import nth_derivative
from ..._formulas.evaluate import ball, derivatives, polynomial
from ..._formulas.tree import Node, rational
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import size_of, working_at
from ..._verdicts import Check, certify, decided
from ..right_side.features import landmarks
from ..right_side.sampling import sampler, scattered
from ..statement.equation import Equation

_ID, _SUMMARY = "exact-solution", "the exact solution satisfies the equation and the conditions"


def _is_polynomial_solution(equation: Equation, exact: Node) -> bool | None:
    """None unless everything is a polynomial with rational coefficients."""
    u = polynomial(exact)
    coefficients, values = [*map(polynomial, equation.coefficients.values())], [rational(v) for v in equation.values]
    if u is None or not isinstance(equation.source, Node) or any(c is None for c in (*coefficients, *values)):
        return None
    image = sum((nth_derivative(u, d) * c for d, c in zip(equation.coefficients, coefficients)), fmpq_poly())
    source = polynomial(equation.source)
    if source is None:
        return None
    return image == source and condition_values(equation.problem, u) == [to_fmpq(v or 0) for v in values]


def _rough_point(exact: Node, a: Fraction, b: Fraction, order: int) -> Fraction | None:
    """A kink between the sample points would go unseen."""
    pending = [(a, b)]
    with working_at(128):
        for _ in range(5000):
            if not pending:
                return None
            low, high = pending.pop()
            if not all(value.is_finite() for value in derivatives(exact, to_ball(low).union(to_ball(high)), order + 1)):
                if high - low < (b - a) / 10**9:
                    break
                pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
    return low


def check_exact(equation: Equation, exact: Node, digits: int) -> Check:
    if solves := _is_polynomial_solution(equation, exact):
        return Check(_ID, "proved", None, _SUMMARY)
    problem, (a, b) = equation.problem, equation.problem.interval
    points = scattered(problem.interval, 33)
    points += [x for f in (exact, equation.source) for x in landmarks(f, problem.interval, 100)[0]]
    conditions = [(x, condition) for x, end in zip((a, b), problem.stated) for condition in end]
    places = [{"x": str(x), "in": "the equation"} for x in points]
    places += [{"x": str(x), "in": describe(reduced([c])[0]).removesuffix(" = 0")} for x, c in conditions]
    sampled = not isinstance(equation.source, Node)

    def compute() -> list[Check]:
        rows = [equation.balls(to_ball(x)) for x in points] + [dict(enumerate(map(to_ball, c))) for _, c in conditions]
        jets = [derivatives(exact, to_ball(x), problem.order + 1) for x in points + [x for x, _ in conditions]]
        terms = [[c * jet[d] for d, c in row.items()] for row, jet in zip(rows, jets)]
        scale = size_of([term for row in terms for term in row])
        wanted = np.array([*map(sampler(equation.source), map(to_ball, points)), *map(ball, equation.values)])
        wanted += scale * arb(0, 1e-13 * sampled)  # a user's function is taken to hold the digits of a float
        residuals = np.array([sum(row) for row in terms])
        return [certify(_ID, _SUMMARY, residuals, wanted, scale, 8 if sampled else digits, places.__getitem__)]

    (check,) = decided(digits, compute)
    if check.verdict != "certified":
        return check
    if solves is False:  # by less than the balls can show
        return Check(_ID, "refuted", None, _SUMMARY, {"witness": {"claimed": "a residual of 0", "true": "not 0"}})
    if (rough := _rough_point(exact, a, b, problem.order)) is not None:
        return Check(_ID, "undecided", None, f"the exact solution may not be smooth near x = {float(rough):.6g}")
    # The points stand for the whole interval, which is no proof.
    return Check(_ID, "agrees", check.digits, f"{_SUMMARY}, at {len(points)} points")
