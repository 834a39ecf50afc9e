"""Right sides on which balls fail at one point."""

import mpmath
import pytest

from verify import InputError, Problem, evolve, solve

STRING = Problem(2, (0, 1), [0], [0])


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
