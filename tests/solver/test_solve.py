"""What holds for `solve` and `evolve` alike, on any interval and at any precision of the caller."""

import re

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import Problem, evolve, solve

STRING = Problem(2, (0, 1), [0], [0])
MOVED = [Problem(2, ends, [0], [1]) for ends in [(0, 1), (10**6, 10**6 + 1), (-500, 1500), ("7", "7.001")]]


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from(MOVED),
    st.sampled_from(["(4*s*(1 - s))^{n}", "(1 - 2*s)^{n}*exp(s)*cos(3*s)", "(1 - 2*s)^{n}/(1 + s)"]),
    st.integers(0, 40),
    st.fractions(0, 1, max_denominator=50),
)
def test_float64_agrees_with_balls_wherever_the_interval_lies(problem, shape, n, s):
    a, b = problem.interval
    f = re.sub(r"\bs\b", f"((x - ({a}))/({b - a}))", shape.format(n=n))
    x, area = [a + (b - a) * s, (a + b) / 2, b], (b - a) ** 2

    def close(floats, balls):
        np.testing.assert_allclose(floats, balls.astype(float), rtol=0, atol=1e-12 * float(np.abs(balls).max()))

    lifted = [solve(f"({area})*u'' - u = {f}", problem, left="u = 1/3", modes=6, digits=d)(x) for d in (None, 16)]
    close(*lifted)
    film = evolve(f, float(40 * area), problem, forcing=f"({f})/({area})", modes=6, steps=2, frames=1)(x)
    close(film[0], solve(f"u = {f}", problem, modes=6, digits=16)(x))
    close(film[1], solve(f"-({area})*u'' = {f}", problem, modes=6, digits=16)(x))


def test_the_callers_precision_does_not_leak_in():
    def results():
        film = evolve("x/3", 1, forcing="0.1", modes=3, steps=2, frames=1)
        solution = solve("u'' - u/3 = exp(x)/7", STRING, left="u = 0.1", modes=3)
        constant = solve("u''", STRING, rhs=lambda x: mpmath.pi, modes=1, digits=30)
        measured = solve("u'' = exp(x)", STRING, modes=4).convergence("exp(x) - 1 - (e - 1)*x")
        steady = solution(0.3), solution.error_estimate, constant(0.5), measured
        return film(0.3).tolist(), film.mass.tolist(), film.error_estimate, *steady

    with flint.ctx.workprec(20), mpmath.workprec(20):
        low = results()
    assert low == results()
    assert low[1][-1] == pytest.approx(0.2, rel=1e-15)
    with mpmath.workdps(40):
        assert abs(low[-2] + 4 / mpmath.pi**2) < 1e-30
