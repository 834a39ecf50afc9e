"""Lifted boundary values, and the corrected series."""

import mpmath
import numpy as np
import pytest

import verify
from verify import Problem, solve
from verify._paper.models import EQUATIONS

HINGED = Problem(6, (0, 1), [0, 2, 4], [0, 2, 4])
VALUES = {"left": ["u = 1", "u'' = -1", "u^(4) = -3"], "right": ["u'' = -2*e", "2*u^(4) = -8*e"]}
SPRING = Problem(4, (0, 1), [0, 1], [2, "u''' = 5/2*u"])


@pytest.mark.parametrize(
    ("equation", "exact", "problem", "options"),
    [
        (EQUATIONS["I"], "(x^2 - 1)^6", "thin-film", {"family": "even"}),
        (EQUATIONS["II"], "(x^2 - 1)^6", "thin-film", {"family": "even"}),
        ("u^(6) - u = -6*exp(x)", "(1 - x)*exp(x)", HINGED, VALUES),
        (
            "u'' + u' = 2/(2 + x)^3 - 1/(2 + x)^2",
            "1/(2 + x)",
            Problem(2, (0, 1), [0], ["u' + u"]),
            {"left": ["u = 1/2"], "right": ["u' + u = 2/9"]},
        ),
    ],
)
def test_the_corrected_solution_has_50_digits(equation, exact, problem, options):
    measured = solve(equation, problem, digits=55, corrected=True, modes=60, **options).convergence(exact)
    assert measured.check.as_expected
    assert measured.errors[60] < 1e-50


def test_inhomogeneous_conditions_are_lifted():
    solution = solve("u^(6) - u = -6*exp(x)", HINGED, digits=30, modes=50, **VALUES)
    with mpmath.workdps(30):
        assert abs(solution(0, 2) + 1) < 1e-29
        assert abs(solution("1/2") - mpmath.exp(0.5) / 2) < 1e-15


@pytest.mark.parametrize("problem", ["clamped-film", "cantilever", "free-beam", SPRING])
def test_the_series_converges_to_the_corrected_solution(problem):
    equation = f"u^({verify.load_problem(problem).order}) + 2*u' - 7*u = x*sin(pi*x) + exp(2*x)"
    true = solve(equation, problem, modes=40, digits=20, corrected=True)
    x = np.linspace(0, 1, 7)
    residual = true(x, verify.load_problem(problem).order) + 2 * true(x, 1) - 7 * true(x)
    np.testing.assert_allclose(residual.astype(float), x * np.sin(np.pi * x) + np.exp(2 * x), rtol=1e-13)
    plain = solve(equation, problem, modes=60)
    assert np.abs(plain(x) - true(x).astype(float)).max() < plain.error_estimate < 1e-3
