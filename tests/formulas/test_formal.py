"""The proof that a formula is 0 by the rules of fractions."""

import pytest

from verify._formulas.formal import cancels
from verify._formulas.syntax.read import read_formula


def formula(text):
    return read_formula(text, ["x", "i"])


@pytest.mark.parametrize(
    "text",
    [
        "(sin(x) + pi)^2 - sin(x)^2 - 2*pi*sin(x) - pi^2",
        "1/(1 + log(2*x)) - 1 + log(x + x)/(1 + log(2*x))",
        "(x + i)*(x - i) - x^2 - 1",
        "1/(1 + i) - (1 - i)/2",
        "exp(0.7*i)*exp(-0.7*i) - exp(0)",
        "x^pi*besselj(1, x) - besselj(1, x)*x^pi",
    ],
)
def test_what_cancels_is_zero(text):
    assert cancels(formula(text))


@pytest.mark.parametrize(
    "text",
    [
        "sin(x) - sin(2*x)",
        "sin(x) - cos(x)",
        "exp(x)*exp(-2*x) - 1",
        "x^pi - pi^x",
        "besselj(1, x) - besselj(2, x)",
        "i^2 - 1",
        "0/(x - x)",
        "(x + i - x - i)/(i^2 + 1) + 1",
    ],
)
def test_nothing_else_is(text):
    assert not cancels(formula(text))


@pytest.mark.parametrize(
    ("text", "is_zero"),
    [
        ("cos(2*(2*pi - x)) - cos(2*x)", True),
        ("sin(pi - x) - sin(x)", True),
        ("sin(3*pi + x) + sin(x)", True),
        ("tanh(1 - x) + tanh(x - 1)", True),
        ("cos(pi - x) - cos(x)", False),
        ("sin(x + pi/2) - sin(x)", False),
        ("sin(x*pi + pi) - sin(x*pi)", False),
        ("sinh(x + 2*pi) - sinh(x)", False),
        ("sin((x + 2*pi)/(x + 1)) - sin(x/(x + 1))", False),
    ],
)
def test_reflections_and_half_turns(text, is_zero):
    assert cancels(read_formula(text, ["x"])) == is_zero
