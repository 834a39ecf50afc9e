"""Claims about systems, and about joined, singular and infinite ends. Each right one has a misprinted twin."""

import pytest

import verify
from verify._audit.claims.reading import claims_of
from verify._audit.judge import judge

PAIR = verify.Problem(  # w = sin(mπx) and p = 2w, for the first mode
    equation=["-w'' - p = lam*w", "-p'' - 4*w = lam*p"], interval=[0, 1], left="w = p = 0", right="w = p = 0"
)
SPHERE = verify.Problem(equation="u'' + 2*u'/r + lam^2*u = 0", interval=[0, 1], left="regular", right=[0])
OSCILLATOR = verify.Problem(equation="-u'' + x^2*u = lam*u", interval=["-inf", "inf"])
RING = verify.Problem(equation="-u'' = lam*u", interval=[0, "2*pi"], periodic=True)
MEMBRANE = verify.Problem(
    equation="u'' + u'/r + (lam^2 - n^2/r^2)*u = 0", interval=[0, 1], left="regular", right=[0], parameters={"n": 0}
)
CHAIN = verify.Problem(equation="(x*u')' + lam*u = 0", interval=[0, 1], left="regular", right=[0])


def checks(problem, *entries, modes=2, **keys):
    table = keys | {"claim": [{"id": str(j), **entry} for j, entry in enumerate(entries)]}
    return [judge(claim, modes, 15) for claim in claims_of(table, problem)[1]]


def mode(formula, **keys):
    return {"quantity": "mode", "formula": formula, **keys}


@pytest.mark.parametrize(
    ("problem", "keys", "right", "wrong", "verdict"),
    [
        ("cylinder", {"quantity": "relation"}, "lam*J1(lam) = J0(lam)", "lam*J1(lam) = -J0(lam)", "certified"),
        ("cylinder", {"quantity": "mode"}, "J0(lam*r)", "J0(lam*r^2)", "certified"),
        (SPHERE, {"quantity": "mode"}, "sin(lam*r)/r", "sin(lam*r)/r^2", "agrees"),
        (OSCILLATOR, {"quantity": "lambda"}, "2*n - 1", "2*n + 1", "certified"),
        (OSCILLATOR, {"quantity": "mode"}, "x^(n - 1)*exp(-x^2/2)", "x^(n - 1)*exp(-x^2/3)", "agrees"),
        (RING, {"quantity": "psi", "family": "odd"}, "sin(n*x)/sqrt(pi)", "sin(n*x)/pi", "certified"),
    ],
)
def test_a_formula_passes_and_its_misprint_does_not(problem, keys, right, wrong, verdict):
    found = checks(problem, keys | {"formula": right}, keys | {"formula": wrong})
    assert [check.verdict for check in found] == [verdict, "refuted"]


def test_a_formula_that_is_wrong_only_where_it_is_not_compared_is_not_certified():
    (far_out,) = checks(OSCILLATOR, mode("exp(-x^2/2) + 10^-300*exp(x)"), modes=1)
    assert far_out.verdict == "agrees"
    assert "beyond which the modes have faded" in far_out.summary
    (at_the_centre,) = checks(SPHERE, mode("sin(lam*r)/r + 10^-60/r"), modes=1)
    assert at_the_centre.verdict == "agrees"
    assert "except within" in at_the_centre.summary


def test_the_unknowns_of_a_system_share_one_factor():
    entries = mode("3*sin(pi*x)"), mode("6*sin(pi*x)", unknown="p"), mode("-6*sin(pi*x)", unknown="p")
    first, second, flipped = checks(PAIR, *entries, modes=1)
    assert [first.verdict, second.verdict, flipped.verdict] == ["certified", "certified", "refuted"]
    assert "all unknowns must have the same factor" in flipped.summary


def test_one_unknown_sets_the_scale_of_another():
    norm = {"quantity": "inner", "derivative": 0, "case": "diagonal", "formula": "1/8"}
    assert [check.verdict for check in checks(PAIR, norm, modes=1, mode={"p": "sin(pi*x)"})] == ["certified"] * 2
    both = {"w": "sin(pi*x)", "p": "sin(pi*x)"}
    assert [check.verdict for check in checks(PAIR, modes=1, mode=both)] == ["certified", "refuted"]


def test_the_order_of_a_membrane_is_a_whole_number_and_no_index():
    right = "besselj(n, lam_m*r)"
    only_at_zero = "besselj(2*n, lam_m*r)"
    passed, failed = checks(MEMBRANE, mode(right), mode(only_at_zero), modes=1)
    assert passed.verdict == "certified"
    assert failed.summary == "it holds at n = 0, but not at n = 1"
    with pytest.raises(verify.InputError, match="show that the index is m"):
        checks(MEMBRANE, mode("besselj(n, lam*r)"))


@pytest.mark.parametrize("problem", [OSCILLATOR, PAIR, CHAIN])
def test_a_length_is_refused_where_the_dimensions_are_open(problem):
    with pytest.raises(verify.InputError, match="as a parameter"):
        checks(problem, {"quantity": "lambda", "formula": "1/L^2"}, length="L")
