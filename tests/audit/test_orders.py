"""Claims that number the modes in another usual order."""

import pytest

import verify


def problem(equation, **keys):
    return verify.Problem(equation=equation, interval=(0, "pi"), left=[0], right=[0], **keys)


SUNKEN = problem("-u'' - c*u = lam*u", parameters={"c": 50})
DAMPED = problem("u'' = (lam^2 + lam)*u")


@pytest.mark.parametrize(
    ("source", "claim", "order"),
    [
        (SUNKEN, {"quantity": "lambda", "values": ["-49.00", "-46.00", "-41.00"]}, "lowest first"),
        (SUNKEN, {"quantity": "lambda", "formula": "m^2 - c"}, "lowest first"),
        (SUNKEN, {"quantity": "mode", "formula": "sin(m*x)"}, "lowest first"),
        (verify.load_problem(SUNKEN, set={"c": 2.4}), {"quantity": "lambda", "formula": "m^2 - c"}, "lowest first"),
        (DAMPED, {"quantity": "lambda", "formula": "-1/2 + i*sqrt(m^2 - 1/4)"}, "one of each conjugate pair"),
        (problem("-u'' = (1 + i)*lam*u + 9.5*u"), {"quantity": "lambda", "values": ["-4.25+4.25i"]}, "not ranked"),
    ],
)
def test_a_right_claim_passes_and_its_order_is_named(judged, source, claim, order):
    check = judged(source, modes=2, **claim)
    assert check.verdict == "certified"
    assert order in check.summary


@pytest.mark.parametrize(
    "claim", [{"formula": "(m + 1)^2 - c"}, {"formula": "m^2 - 100 + c"}, {"values": ["-46.00", "-41.00"]}]
)
def test_no_order_excuses_a_wrong_claim(judged, claim):
    assert judged(SUNKEN, modes=2, quantity="lambda", **claim).verdict == "refuted"


def test_a_typo_is_found_in_the_order_of_the_table(judged):
    check = judged(SUNKEN, quantity="lambda", values=["-49.00", "-46.10", "-41.00"])
    assert (check.verdict, check.detail["witness"]["m"]) == ("refuted", 2)


def test_a_stated_order_is_the_only_one(tmp_path):
    (tmp_path / "c.toml").write_text('[[claim]]\nid = "a"\nquantity = "lambda"\nvalues = ["-1.00", "-14.0", "14.0"]')
    assert verify.audit(tmp_path / "c.toml", SUNKEN).exit_status == 0
    assert verify.audit(tmp_path / "c.toml", SUNKEN, sort="lowest").exit_status == 1
    assert "Exactly 1 eigenvalue lies within 5" in verify.audit(tmp_path / "c.toml", SUNKEN, within=5)["a"].summary


def test_a_manuscript_may_list_the_lowest_first(tmp_path):
    rows = "".join(f"| {m} | {m * m - 50}.000 |\n" for m in (1, 2, 3))
    (tmp_path / "well.md").write_text(f"The eigenvalues:\n\n| $n$ | $\\lambda_n$ |\n|---|---|\n{rows}")
    (check,) = verify.audit(tmp_path / "well.md", SUNKEN).checks
    assert check.verdict == "certified"
    assert "lowest first" in check.summary


def test_an_identity_that_fails_from_a_late_mode_is_refuted_at_once(judged):
    string = verify.Problem(equation="u'' + lam*u = 0", interval=(0, 1), left=[0], right=[0])
    formula = "sqrt(2*lam)*sqrt(400 - lam)*sqrt(500 - lam)/sqrt((400 - lam)*(500 - lam))"
    check = judged(string, modes=6, quantity="psi", at=0, derivative=1, formula=formula)
    assert (check.verdict, check.summary) == ("refuted", "false")
