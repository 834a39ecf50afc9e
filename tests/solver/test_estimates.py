"""Inputs on which a solver can be wrong and look right."""

import csv
import re
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import InputError, Problem, evolve, solve

STRING = Problem(2, (0, 1), [0], [0])
FAR = Problem(6, (1000, 1001), [0, 1, 2], [0, 1, 2])
MOVED = [Problem(2, ends, [0], [1]) for ends in [(0, 1), (10**6, 10**6 + 1), (-500, 1500), ("7", "7.001")]]


def test_polynomials_that_cancel_in_float64():
    assert solve("u'''' = (4*x*(1-x))^20", "cantilever")(1) == pytest.approx(0.0205478759933551, rel=1e-12)
    assert evolve("(1-x^2)^80", 0.001, frames=1)(0)[-1] == pytest.approx(0.118177, abs=1e-6)
    assert evolve("pi*(1-x^2)^80", 0.001, frames=1, modes=20)(0)[-1] == pytest.approx(np.pi * 0.118177, abs=3e-6)
    assert solve("u'' = 0", STRING, left="u = exp(200) + 1 - exp(200)", modes=1)(0.25) == pytest.approx(0.75)
    # 1 - 10s³ + 15s⁴ - 6s⁵ at s = 0.3
    assert solve("u^(6) = 0", FAR, left=["u = 1"], modes=4)(1000.3) == pytest.approx(0.83692, rel=1e-14)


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


def test_a_forcing_that_cancels_between_x_and_t():
    forcings = ("t*x^2 - 2000000*t*x + 10^12*t", "t*(x - 10^6)^2")
    expanded, plain = (evolve("0", 1, MOVED[1], forcing=f, modes=3, steps=2, frames=1).coefficients for f in forcings)
    np.testing.assert_allclose(expanded, plain, rtol=1e-12)


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("equation", "true"),
    [
        ("u'''' = 10^12*sin(41*pi*x)", 1e12 / (41 * np.pi) ** 4),
        ("u'''' - (41.001*pi)^4*u = sin(41*pi*x)", 1 / (41**4 - 41.001**4) / np.pi**4),
    ],
)
def test_the_estimate_covers_a_right_side_that_the_modes_miss(equation, true, digits):
    solution = solve(equation, "pinned-beam", modes=10, digits=digits)
    error = abs(solution(0.5) - true)
    assert error < solution.error_estimate < 100 * error


def test_the_estimate_is_small_where_the_modes_miss_nothing():
    assert 0 < solve("u'''' = sin(pi*x)", "pinned-beam", modes=4, digits=40).error_estimate < 1e-40
    assert evolve("0", 1, forcing="sin(x - t)", modes=30).error_estimate < 1e-9


@pytest.mark.parametrize(
    ("initial", "time", "options", "true"),
    [
        ("0", 1, {"forcing": "cos(30*t)", "steps": 1, "frames": 1}, lambda t: np.sin(30 * t) / 30),
        ("0", 1, {"forcing": "cos(30*t)", "steps": 50, "frames": 5}, lambda t: np.sin(30 * t) / 30),
        ("0", 1, {"forcing": "cos(120*pi*t)", "steps": 10}, lambda t: 0 * t),
        ("0", 1, {"forcing": "cos(20*pi*t)", "steps": 10, "method": "crank-nicolson"}, lambda t: 0 * t),
        ("0", 1, {"forcing": "1e4*exp(-1e8*(t - 0.312)^2)", "steps": 100}, lambda t: np.sqrt(np.pi) * (t > 0.312)),
        ("cos(2*pi*x)", 1e4, {"method": "crank-nicolson", "frames": 3}, lambda t: 0 * t),
        ("0", 1, {"forcing": "sin(41*pi*x)", "problem": STRING}, lambda t: 0 * t + 1 / (41 * np.pi) ** 2),
        ("sin(41*pi*x)", 1e-4, {"problem": STRING}, lambda t: np.exp(-((41 * np.pi) ** 2) * t)),
    ],
)
def test_the_estimate_covers_every_frame(initial, time, options, true):
    film = evolve(initial, time, modes=8, **options)
    errors = np.abs(film(0.5) - true(film.times))[1:]
    assert np.all(errors <= film.error_estimates[1:])
    assert film.error_estimate < 200 * errors.max()


def test_a_forcing_that_starts_late_is_still_resolved():
    # It is 0 at the times that the quadrature is fitted to.
    ramp = "(abs(t - 0.95) + t - 0.95)"
    film = evolve("0", 1, forcing=f"{ramp}*sqrt(1 - x^2)", modes=4, steps=20, frames=1)
    assert abs(film.mass[-1] - 0.05**2 * np.pi / 2) / 2 < film.error_estimate < 1e-6


@pytest.mark.parametrize("slip", ["sin(1009*pi*x)^8", "exp(-1e12*(x - 0.3)^2)"])
def test_nothing_slips_between_the_points_of_an_exact_solution(slip):
    assert solve("u'' = 0", STRING, modes=2).convergence(slip).check.verdict == "refuted"


@pytest.mark.parametrize("odd", ["sin(1009*pi*x)", "exp(-1e12*(x - 0.3)^2)"])
def test_nothing_slips_between_the_points_of_the_parity_check(odd):
    for call in (
        lambda: solve(f"u^(6) + u = 1 + {odd}", family="even", modes=2),
        lambda: evolve(f"1 + {odd}", 1, family="even", modes=2),
        lambda: evolve("1", 1, forcing=f"sin(7*pi*t)*{odd}", family="even", modes=2),
    ):
        with pytest.raises(InputError, match="not even"):
            call()


@pytest.mark.parametrize(
    ("source", "f", "certified"),
    [
        ("x^(1/3)", mpmath.cbrt, True),
        ("sin(x)/x", mpmath.sinc, True),
        ("x*log(x)", lambda x: x * mpmath.log(x), True),
        ("x^x", lambda x: x**x, True),
        ("(x - sin(x))/x^3", lambda x: mpmath.hyp1f2(1, 2, 2.5, -x * x / 4) / 6, True),
        ("sin(3*x - 1)/(3*x - 1)", lambda x: mpmath.sinc(3 * x - 1), True),
        ("sin(pi*x)/(1 - x)", lambda x: mpmath.pi * mpmath.sincpi(1 - x), False),
    ],
)
def test_bounded_right_sides_that_balls_cannot_evaluate_at_one_point(source, f, certified):
    solution = solve(f"u = {source}", STRING, modes=1, digits=5)
    true = mpmath.quad(lambda x: f(x) * mpmath.sqrt(2) * mpmath.sinpi(x), [0, 1])
    assert solution.certified == certified
    assert abs(solution.coefficients[0] - true) < 1e-14


@pytest.mark.parametrize("source", ["log(x)", "1/sqrt(x)", "1 + 1e-60/x", "sin(x)/x^2", "(x - 1/2)^(1/3)"])
def test_unbounded_right_sides_are_refused(source):
    with pytest.raises(InputError, match="cannot be bounded"):
        solve(f"u = {source}", STRING, modes=1)
    with pytest.raises(InputError, match="cannot be bounded"):
        evolve("0", 1.0, STRING, forcing=f"t*({source})", modes=1)


def test_few_corrected_modes_and_options_that_do_not_apply(cli):
    common = ("solve", "--problem", "cantilever", "--equation", "u'''' = 1", "--corrected", "--at", 1)
    result = cli(*common, "--modes", 10, "--exact", "x^2*(6-4x+x^2)/24", "--format", "csv")
    (row,) = csv.DictReader(result.stdout.splitlines())
    assert Fraction(row["value"]) == Fraction(1, 8)
    assert float(row["error"]) < 1e-50
    assert "does not apply" in cli(*common, "--float64", "--digits", 30).stderr
    assert solve("u'''' = 1", "cantilever", corrected=True, modes=4).error_estimate < 1e-15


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
