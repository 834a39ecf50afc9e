"""The digits that exported formulas keep, measured by running them against certified values."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb, fmpq_poly

from derivations.problem import Pure
from derivations.products import Solution, product

from .._closed.integrals import chi, inner
from .._closed.modes import ModeArrays, exact_points, psi
from .._closed.values import ball_modes, reference
from .._numerics.arithmetic import Array, each, to_ball
from .._numerics.precision import kept_digits, working_at

MODES = 100
_ROWS = np.array([1, 2, 3, 4, 9, 20, 43, 70, 99, 100])  # the n at which inner(n, m, d) is measured
_POWERS = (0, 1, 2, 3, 4, 5, 8, 13, 24, 49, 100, 199, 200)  # the p at which chi(m, p) is
_PSI_DERIVATIVES = range(4)
_INNER_DERIVATIVES = range(1, 5)
_PARTS = 1009  # of the interval; a prime, so that no point within it falls on the nodes of many modes
_POINTS = (0, 3, 41, 170, 333, 504, 611, 787, 930, 1002, _PARTS)
_DECADES = 280  # that x^p may span; float64 has 308
_BITS = 6000  # χ for the highest power cancels by 200!/λ^200
_WIDEST_RADIUS = 1e-300  # of a ball that stands for a true value
_MARGIN = 0.5  # digits, for the arguments between the samples and for another compiler's rounding


def highest_power(problem: Pure) -> int:
    """The highest p for which x^p stays well within the range of float64."""
    decades = abs(math.log10(max(map(abs, problem.interval))))
    return min(_POWERS[-1], int(_DECADES / max(decades, 1)))


@lru_cache(maxsize=1)
def _solution(modes: ModeArrays) -> Solution:
    """The modes as Green's identity needs them: their derivatives at both ends, and the c of ψ^(order) = cψ.

    The derivatives are the modes' own, so that the conditions do not enter.
    """
    order = modes.problem.order
    tables = psi(modes, exact_points(modes.ctx, modes.problem.interval), range(order))
    jets = [[table[:, end] for table in tables] for end in (0, 1)]
    return Solution(jets, (-1) ** (order // 2) * modes.mu)


def _inner(modes: ModeArrays, d: int) -> Array:
    """⟨ψ_n^(d), ψ_m⟩ for the sampled rows n, from the values at the ends."""
    problem = modes.problem
    v = _solution(modes)
    one = fmpq_poly([1])
    rows = _ROWS - 1
    u = Solution([[values[rows, None] for values in end] for end in v.jets], v.cycle[rows, None])
    matrix = product(problem, one, u, d, v, False, 1 / (u.cycle - v.cycle), arb)
    diagonal = product(problem, one, v, d, v, True, 1 / (problem.order * v.cycle), arb)
    matrix[range(len(rows)), rows] = diagonal[rows]
    return matrix


def _chi(modes: ModeArrays, p: int) -> Array:
    """⟨x^p, ψ_m⟩, integrated by parts until the power is used up.

    Term j holds the j-th derivative of x^p and the (j + 1)-th antiderivative of ψ. As ψ^(order) = cψ, that is a
    derivative of ψ over a power of c, and the powers are gathered by Horner's rule.
    """
    v = _solution(modes)
    order = modes.problem.order
    total = modes.ctx.zeros(len(modes))
    for j in reversed(range(p + 1)):
        for side, x, jet in zip((-1, 1), modes.problem.interval, v.jets):
            of_power = side * (-1) ** j * math.perm(p, j) * x ** (p - j)
            total = total + jet[(-1 - j) % order] * to_ball(of_power)
        if j % order == 0:
            total = total / v.cycle
    return total


def measured(python: str, problem: Pure, family: str, power: Fraction = Fraction(1)) -> dict[str, int]:
    """For each function of this exported text, the fewest digits. C and Fortran have the same formulas."""
    code: dict[str, Any] = {}
    exec(compile(python, "<exported>", "exec"), code)  # our own text, with nothing of the user's in it but numbers
    indices = range(1, MODES + 1)
    a, b = problem.interval
    x = [float(a + (b - a) * j / _PARTS) for j in _POINTS]
    powers = sorted({min(p, highest_power(problem)) for p in _POWERS})

    def digits(function: str, arguments: list[list[tuple]], true: Callable[[ModeArrays], Array]) -> int:
        """The fewest digits of a function over a table of arguments, each relative to the largest in its row."""
        try:
            found = np.array([[code[function](*entry) for entry in row] for row in arguments], float)
        except (ArithmeticError, ValueError):  # so much has cancelled that a norm is not positive
            return 0
        return max(0, int(kept_digits(found, _in_floats(problem, family, true)).min() - _MARGIN))

    def true_inner(modes: ModeArrays) -> Array:
        if problem.has_eigenvalue:
            return np.vstack([_inner(modes, d) for d in _INNER_DERIVATIVES])
        return np.vstack([inner(modes[_ROWS - 1], modes, d) for d in _INNER_DERIVATIVES])

    def true_chi(modes: ModeArrays) -> Array:
        moment = _chi if problem.has_eigenvalue else chi
        return np.array([moment(modes, p) for p in powers])

    cases: dict[str, tuple[list[list[tuple]], Callable[[ModeArrays], Array]]] = {
        "eigenvalue": ([[(m,)] for m in indices], lambda modes: modes.lam[:, None] ** to_ball(power)),
        "psi": (
            [[(m, point, d) for point in x] for d in _PSI_DERIVATIVES for m in indices],
            lambda modes: np.vstack(psi(modes, modes.ctx.array(x), _PSI_DERIVATIVES)),
        ),
        "inner": ([[(n, m, d) for m in indices] for d in _INNER_DERIVATIVES for n in _ROWS.tolist()], true_inner),
        "chi": ([[(m, p) for m in indices] for p in powers], true_chi),
    }
    return {function: digits(function, arguments, true) for function, (arguments, true) in cases.items()}


def _in_floats(problem: Pure, family: str, quantity: Callable[[ModeArrays], Array]) -> Array:
    """The certified values of a quantity of the modes, rounded to floats; NaN where a ball is too wide."""
    if not problem.has_eigenvalue:
        return reference(problem, family, MODES, quantity)
    # With the eigenvalue in the conditions no ball is an exact 0, so that no precision would seem enough.
    with working_at(_BITS):
        balls = quantity(ball_modes(problem, family, MODES))
        return each(lambda ball: float(ball) if ball.rad() < _WIDEST_RADIUS else math.nan, balls, float)
