"""The Galerkin series in float64 and in balls."""

import mpmath
import numpy as np
import pytest

from verify import solve
from verify._paper.models import EQUATIONS

X = np.linspace(-1, 1, 2001)


@pytest.mark.parametrize(("model", "structure"), [("I", "diagonal"), ("II", "symmetric negative definite")])
def test_the_model_problems_in_float64(model, structure):
    solution = solve(EQUATIONS[model], family="even")
    assert solution.structure == structure
    assert 4e-13 < np.abs(solution(X) - (X**2 - 1) ** 6).max() < 5e-13
    assert np.abs(solution(X, 1) - 12 * X * (X**2 - 1) ** 5).max() < 1e-9
    assert 5e-13 < solution.error_estimate < 1e-10
    assert solution.convergence("(x^2 - 1)^6").orders[100] == pytest.approx(7, abs=0.2)


@pytest.mark.parametrize("digits", [None, 25])
def test_an_odd_derivative_and_a_right_side_at_the_frequency_of_a_mode(digits):
    solution = solve("u'''' + u' + 3*u = (pi^4 + 3)*sin(pi*x) + pi*cos(pi*x)", "pinned-beam", modes=20, digits=digits)
    assert solution.convergence("sin(pi*x)").errors[20] < 10.0 ** -(digits or 14)


def test_near_a_resonance_float64_keeps_its_digits():
    with mpmath.workdps(40):
        true = float(1 / (mpmath.pi**4 - mpmath.mpf("97.4090910340024")))
    assert solve("u'''' - 97.4090910340024*u = sin(pi*x)", "pinned-beam", modes=4)(0.5) == pytest.approx(
        true, rel=1e-13
    )
