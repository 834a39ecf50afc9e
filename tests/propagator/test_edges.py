"""Problems at the edge of what can be stated, against their exact eigenvalues."""

import numpy as np
import pytest
from flint import acb, arb

from verify import Basis, InputError, Problem
from verify._numerics.decimals import decimal, parts
from verify._numerics.precision import working_at


def first(equation="-u'' = lam*u", interval=(0, "pi"), left=(0,), right=(0,), modes=2, **keys):
    problem = Problem(equation=equation, interval=interval, left=left, right=right, **keys)
    return Basis(problem, modes=modes, arithmetic="numpy").eigenvalues()


@pytest.mark.parametrize(
    ("term", "keys"),
    [
        ("abs(k)", {"parameters": {"k": "3 + 4*i"}}),
        ("k", {"parameters": {"k": "abs(3 + 4*i)"}}),
        ("1", {"near": "abs(3 + 4*i)"}),
    ],
)
def test_the_modulus_of_a_complex_number_is_not_taken_for_the_number(term, keys):
    with pytest.raises(InputError, match="abs of a complex"):
        first(f"-u'' + {term}*u = lam*u", **keys)


@pytest.mark.parametrize("term", ["sqrt(a)", "abs(a)", "a^(1/3)"])
def test_a_root_of_a_parameter_that_is_0(term):
    np.testing.assert_allclose(first(f"-u'' + (1 + {term})*u = lam*u", parameters={"a": 0}), [2, 5], rtol=1e-14)


def test_a_polynomial_with_an_infinite_coefficient_is_named():
    with pytest.raises(InputError, match="no finite value"):
        first("-u'' + x/a*u = lam*u", parameters={"a": 0})


def test_a_coefficient_in_which_x_cancels():
    np.testing.assert_allclose(first("-u'' + exp(a*x - x)*u = lam*u", parameters={"a": 1}), [2, 5], rtol=1e-14)


def test_an_interval_far_from_0():
    np.testing.assert_allclose(first(interval=("1e29", "1e29 + 1")), [np.pi**2, 4 * np.pi**2], rtol=1e-14)
    with pytest.raises(InputError, match=r"too large|too fast|singular"):
        first(interval=("exp(300)", "exp(300) + 1"))


def test_a_power_on_the_negative_axis_that_is_not_proved_real():
    np.testing.assert_allclose(first("-u'' + (1 + i)*u' - 5*u = (lam^2 + i/2)*u"), [1j, 2j], rtol=1e-14)
    np.testing.assert_allclose(first("u' = u", left=["(lam^2 + 4)^2*u = 0"], right=[]), [2j, 2j], rtol=1e-14)
    below = first("-u'' - (5 + 1e-29*i)*u = lam^2*u", modes=1)
    np.testing.assert_allclose(below, [-1j], rtol=1e-14)


@pytest.mark.parametrize("size", [44, 48, 52, 56])
def test_the_list_is_nearest_to_a_point_that_rounds_badly(size):
    near = f"exp({size}) + 6.6 - exp({size})"
    np.testing.assert_allclose(first(near=near, modes=1), [9], rtol=1e-14)


def test_complex_digits_do_not_depend_on_the_working_precision():
    with working_at(600):
        pi = arb.pi()
    with working_at(53):
        assert parts(acb(pi), 40) == (decimal(pi, 40), "0")


def test_a_weight_with_several_zeros():
    assert first("-u'' = lam*(x - 0.1)*(x - 0.47)*(x - 0.9)*u", (0, 1), modes=1)[0] == pytest.approx(-948.8920055)


def test_a_coefficient_that_varies_far_from_0():
    found = first("-u'' = lam*u/(x - 1e29 + 1)^2", ("1e29", "1e29 + 1"), modes=1)
    np.testing.assert_allclose(found, [0.25 + (np.pi / np.log(2)) ** 2], rtol=1e-14)
