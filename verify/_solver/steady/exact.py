"""Whether a formula that is said to be the exact solution is one.

For polynomials this is decided in exact arithmetic. Any other formula is put into the conditions, and into the
equation at many points. That can refute it, but it proves nothing about the points between.
"""

from __future__ import annotations

from collections.abc import Sequence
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
from ..._numerics.subdivision import subdivide
from ..._verdicts import Check, certify, decided
from ..right_side.features import landmarks
from ..right_side.rules import right_half_first
from ..right_side.sampling import Interval, sampler, scattered
from ..statement.equation import Equation

_ID = "exact-solution"
_SUMMARY = "the exact solution satisfies the equation and the conditions"
_SCATTERED_POINTS = 33
_MOST_LANDMARKS = 100
# A Python function is taken to be right to about the rounding of floats, and only so many digits are asked of it.
_PYTHON_ROUNDING = 1e-13
_PYTHON_DIGITS = 8
# The search for a kink:
_SEARCH_BITS = 128
_MOST_PANELS = 5000
_NARROWEST_SHARE = Fraction(1, 10**9)


def check_exact(equation: Equation, exact: Node, digits: int) -> Check:
    """The verdict on whether the formula solves the equation and meets its conditions."""
    solves = _is_polynomial_solution(equation, exact)
    if solves:  # a polynomial that fails goes on to the points, which supply a witness
        return Check(_ID, "proved", None, _SUMMARY)
    problem = equation.problem
    points = scattered(problem.interval, _SCATTERED_POINTS)
    for f in (exact, equation.source):
        crowded, _ = landmarks(f, problem.interval, _MOST_LANDMARKS)  # points that crowd at narrow features of f
        points += crowded
    (check,) = decided(digits, lambda: [_check_at(points, equation, exact, digits)])
    if check.verdict != "certified":
        return check
    if solves is False:  # by less than the balls can show
        return Check(_ID, "refuted", None, _SUMMARY, {"witness": {"claimed": "a residual of 0", "true": "not 0"}})
    rough = _rough_point(exact, problem.interval, problem.order)
    if rough is not None:
        return Check(_ID, "undecided", None, f"the exact solution may not be smooth near x = {float(rough):.6g}")
    return Check(_ID, "agrees", check.digits, f"{_SUMMARY}, at {len(points)} points")


def _is_polynomial_solution(equation: Equation, exact: Node) -> bool | None:
    """Whether the formula is the solution; None unless everything is a polynomial with rational coefficients."""
    if not isinstance(equation.source, Node):
        return None
    u = polynomial(exact)
    source = polynomial(equation.source)
    coefficients = {d: polynomial(c) for d, c in equation.coefficients.items()}
    values = [rational(value) for value in equation.values]
    if u is None or source is None or any(part is None for part in (*coefficients.values(), *values)):
        return None
    image = sum((nth_derivative(u, d) * c for d, c in coefficients.items()), fmpq_poly())
    return image == source and condition_values(equation.problem, u) == [to_fmpq(value or 0) for value in values]


def _check_at(points: Sequence[Fraction], equation: Equation, exact: Node, digits: int) -> Check:
    """Compare the two sides of the equation at these points, and of each condition at its end."""
    problem = equation.problem
    source = sampler(equation.source)

    def terms_at(x: Fraction, coefficients: dict[int, arb]) -> list[arb]:
        u = derivatives(exact, to_ball(x), problem.order + 1)
        return [c * u[d] for d, c in coefficients.items()]

    left_sides = [terms_at(x, equation.balls(to_ball(x))) for x in points]
    places = [{"x": str(x), "in": "the equation"} for x in points]
    for x, end in zip(problem.interval, problem.stated):
        for condition in end:
            left_sides.append(terms_at(x, {d: to_ball(c) for d, c in enumerate(condition)}))
            left_side = describe(reduced([condition])[0]).removesuffix(" = 0")  # such as u''
            places.append({"x": str(x), "in": left_side})
    right_sides = np.array([source(to_ball(x)) for x in points] + [ball(value) for value in equation.values])

    scale = size_of([term for terms in left_sides for term in terms])
    if not isinstance(equation.source, Node):
        right_sides += scale * arb(0, _PYTHON_ROUNDING)
        digits = _PYTHON_DIGITS
    sums = np.array([sum(terms) for terms in left_sides])
    return certify(_ID, _SUMMARY, sums, right_sides, scale, digits, lambda i: places[i])


def _rough_point(exact: Node, interval: Interval, order: int) -> Fraction | None:
    """The rightmost point near which the formula may have a kink, or at which the search ran out of panels.

    It is None if the derivatives up to the order are bounded on the whole interval.
    """
    a, b = interval

    def bounded_derivatives(panel: Interval) -> list[arb] | None:
        low, high = panel
        values = derivatives(exact, to_ball(low).union(to_ball(high)), order + 1)
        return values if all(value.is_finite() for value in values) else None

    def halves(panel: Interval) -> tuple[Interval, Interval] | None:
        return right_half_first(panel, (b - a) * _NARROWEST_SHARE)

    with working_at(_SEARCH_BITS):
        for (low, _), values in subdivide(interval, bounded_derivatives, halves, _MOST_PANELS):
            if values is None:
                return low
    return None
