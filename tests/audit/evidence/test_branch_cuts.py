"""A damped string, at whose complex eigenvalues s² = λ² + 2aλ is exactly negative."""

import pytest

from verify import Problem
from verify._audit.claims.reading import claims_of
from verify._audit.judge import judge
from verify._numerics.precision import working_at

DAMPED = Problem(None, (0, 1), [0], [0], equation="u'' = lam^2*u + 2*a*lam*u", parameters={"a": 1})
NORM = {"quantity": "inner", "derivative": 0, "case": "diagonal"}


def check(keys=None, **claim):
    table = {"define": {"w": "lam^2 + 2*a*lam", "s": "sqrt(w)"}, "claim": [{"id": "claim"} | claim]} | (keys or {})
    with working_at(128):
        return judge(claims_of(table, DAMPED)[1][-1], 4, 20)


@pytest.mark.parametrize(
    ("quantity", "formula", "expected"),
    [
        ("relation", "sinh(s)", "agrees"),
        ("relation", "w^(1/2)*sinh(w^(1/2))", "agrees"),
        ("relation", "sinh(exp(log(w)/2))", "agrees"),
        ("relation", "cosh(s)", "refuted"),
        ("relation", "sinh(a*s)", "refuted"),  # it is right for a = 1
        ("relation", "sinh(s)*(lam - 2 - i)", "refuted"),
        ("mode", "sinh(s*x)", "certified"),
        ("mode", "sinh(2*s*x)", "refuted"),
        ("mode", "sinh(a*s*x)", "refuted"),
        ("psi", "sqrt(2)*sinh(s*x)*abs(s)/s", "certified"),
        ("psi", "sqrt(2)*sinh(s*x)/i", "undecided"),  # right from one side
        ("psi", "-sqrt(2)*sinh(s*x)/i", "undecided"),  # right from the other
    ],
)
def test_verdicts(quantity, formula, expected):
    assert check(quantity=quantity, formula=formula).verdict == expected


def test_a_complex_root_that_is_no_eigenvalue_is_the_witness():
    found = check(quantity="relation", formula="sinh(2*s)")
    assert found.verdict == "refuted"
    assert found.detail["witness"]["λ"] == "-1.000000000 + 1.211363323i"  # -1 + i·sqrt(π²/4 - 1)


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ({"quantity": "psi", "at": 0, "derivative": 1, "formula": "s"}, "certified"),
        ({"quantity": "psi", "at": 0, "derivative": 1, "formula": "-s"}, "refuted"),
        (NORM | {"values": ["0.500", "0.500"]}, "certified"),
        (NORM | {"values": ["0.500", "1.000"]}, "refuted"),
    ],
)
def test_a_claim_and_its_scale_take_the_same_side(claim, expected):
    assert check({"mode": "sinh(s*x)"}, **claim).verdict == expected
