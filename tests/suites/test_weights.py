import pytest
import sympy as sp
from flint import acb, arb

from verify._formulas.symbolic import from_sympy, value
from verify._numerics.precision import working_at
from verify._suites.weights import split


def tree(text):
    return from_sympy(sp.sympify(text))


@pytest.mark.parametrize(
    ("formula", "end", "inwards", "exponent"),
    [
        ("2 + x", "0", 1, 0),
        ("1/x", "0", 1, -1),
        ("3 + 1/x", "0", 1, -1),
        ("exp(-x)*x**(3/2)", "0", 1, 1.5),
        ("1/sqrt(1 - x**2)", "1", -1, -0.5),
        ("(1 - cos(x))/sin(x)**3", "0", 1, -1),
        ("sin(x)**(1/4)", "pi", -1, 0.25),
    ],
)
def test_a_formula_is_a_power_times_an_analytic_factor(formula, end, inwards, exponent):
    with working_at(100):
        found = split(tree(formula), tree(end), inwards)
        assert value(found.exponent) == exponent
        place = value(tree(end))
        distance = arb(1) / 8
        x = place + inwards * distance
        factor, around = found(0, [x, place + acb(arb(0, 0.13), arb(0, 0.05))])
        assert (factor * distance**exponent).overlaps(value(tree(formula), x))
        assert factor.rad() < 1e-20
        assert around.is_finite() and around.contains(factor)


@pytest.mark.parametrize("formula", ["log(x)", "1 + sqrt(x)", "exp(-1/x)", "1/(x*(x - 1/10))"])
def test_any_other_formula_has_no_bound_around_the_end(formula):
    with working_at(100):
        (around,) = split(tree(formula), tree("0"), 1)(0, [acb(arb(0, 0.2), arb(0, 0.1))])
        assert not around.is_finite()
