"""Claims with functions that the provers do not know."""

import pytest

from verify import Problem
from verify._audit.claims.reading import claims_of
from verify._audit.judge import judge
from verify._numerics.precision import working_at

STRING = Problem(2, (0, 1), [0], [0])
WALL = Problem(2, (0, 1), [1], ["u' + Bi*u"], parameters={"Bi": 1})
ANNULUS = Problem(None, (1, 2), [0], [0], equation="u'' + u'/r + lam^2*u = 0", variable="r")
RAMP = Problem(None, (0, 1), [0], [0], equation="-u'' + x*u = lam*u")
CYLINDER = "besselj(0, lam)*bessely(0, lam*r) - besselj(0, lam*r)*bessely(0, lam)"
AIRY = "airyai(-lam)*airybi(1 - lam) - airyai(1 - lam)*airybi(-lam)"
SLOPE = {"quantity": "psi", "derivative": 1}


def verdict(problem, keys=None, **claim):
    with working_at(128):
        return judge(claims_of((keys or {}) | {"claim": [{"id": "claim"} | claim]}, problem)[1][-1], 2, 10).verdict


@pytest.mark.parametrize(
    ("problem", "quantity", "formula", "expected"),
    [
        (ANNULUS, "mode", CYLINDER.replace(" - ", " + "), "refuted"),
        (RAMP, "relation", AIRY, "certified"),
        (RAMP, "relation", f"({AIRY})*besselj(0, lam/10)", "refuted"),
        (STRING, "relation", "besselj(1/2, lam)", "certified"),
        (STRING, "relation", "besselj(1/2, lam)*besselj(0, lam)", "refuted"),
        (STRING, "psi", "sqrt(2)*sin(lam*x)*gamma(x + 1)", "refuted"),  # after a search for a repair
        (WALL, "relation", "sin(lam - atan(Bi/lam))", "certified"),
        (WALL, "lambda", "atan(1/(Bi*lam)) + (m - 1)*pi", "refuted"),  # it is right for Bi = 1
    ],
)
def test_verdicts(problem, quantity, formula, expected):
    assert verdict(problem, quantity=quantity, formula=formula) == expected


def test_a_wronskian_in_the_scale_of_a_cylinder_function():
    assert verdict(ANNULUS, {"mode": CYLINDER}, **SLOPE, at=1, formula="2/pi") == "certified"


def test_a_mode_that_the_prover_cannot_differentiate_sets_a_scale():
    mode = "sin(lam*x)*gamma(x + 2)/gamma(x + 1)/(x + 1)"
    assert verdict(STRING, {"mode": mode}, **SLOPE, at=0, formula="lam") == "certified"
