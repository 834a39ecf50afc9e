"""The coefficients of a right side."""

import mpmath
import numpy as np
import pytest
import sympy as sp

import verify
from verify import Basis, InputError, Problem, solve


@pytest.mark.parametrize("source", ["x^2*cos(3*x)*cosh(x)", "1/(1 + 25*x^2)", "abs(x - 1/4)", "sqrt(1 - x^2)"])
def test_projections_against_mpmath(source):
    solution = solve(f"u = {source}", modes=2, digits=20)
    assert solution.certified
    assert (solution.quadrature_error == 0) == source.startswith("x^2")
    assert solution.quadrature_error < 1e-20
    forms = verify.derive()["even"]
    with mpmath.workdps(30):
        lam = Basis(family="even", digits=30).eigenvalues()[1]
        mode = sp.lambdify(
            sorted(forms.explicit(forms.psi()).free_symbols, key=str), forms.explicit(forms.psi()), "mpmath"
        )
        f = sp.lambdify("x", sp.sympify(source), "mpmath")
        assert (
            abs(mpmath.quad(lambda x: f(x) * mode(lam, x), [-1, -0.25, 0, 0.25, 1]) - solution.coefficients[4]) < 1e-20
        )


def test_a_python_function_is_not_certified():
    solution = solve("u^(6) + u", rhs=lambda x: mpmath.exp(-(x**2)), modes=10, digits=25)
    assert not solution.certified
    assert "not certified" in repr(solution)
    assert abs(solution(0.3) - solve("u^(6) + u = exp(-x^2)", modes=10, digits=25)(0.3)) < 1e-25
    with pytest.raises(InputError, match="enclosure"):
        solution.enclosure(0.3)


def test_a_right_side_that_cancels_or_has_a_narrow_peak():
    def middle(source):
        return solve(f"u'' = {source}", Problem(2, (0, 1), [0], [0]), modes=3, digits=10)(0.5)

    assert middle("sqrt(x + 1)*(cosh(45*x)^2 - sinh(45*x)^2)") == pytest.approx(middle("sqrt(x + 1)"), rel=1e-10)
    assert middle("exp(-1e6*(x - 0.3)^2)") == pytest.approx(-0.15 * np.sqrt(np.pi) / 1000, rel=0.02)


def test_the_halvings_go_to_a_branch_point_and_not_to_the_rounding_of_floats():
    # No panel reaches 30 digits, as the function gives floats.
    string = Problem(2, (0, 1), [0], [0])
    sampled = solve("u", string, rhs=lambda x: float(abs(x - 0.3)) ** 0.5, modes=1, digits=30)
    bounded = solve("u = sqrt(abs(x - 0.3))", string, modes=1, digits=16)
    assert abs(sampled.coefficients[0] - bounded.coefficients[0]) < 1e-15
    assert sampled.quadrature_error < 1e-15
