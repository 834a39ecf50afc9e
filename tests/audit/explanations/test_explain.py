import pytest

SIGMA = {"sigma_m": "(sinh(lam_m) - sin(lam_m))/(cosh(lam_m) + cos(lam_m))"}
SHAPE = "(cosh(lam_m*x) - cos(lam_m*x) - sigma_m*(sinh(lam_m*x) - sin(lam_m*x)))"


@pytest.mark.parametrize(
    "claim",
    [
        {"quantity": "psi", "formula": f"(-1)^m*{SHAPE}"},
        {"quantity": "inner", "derivative": 1, "formula": "4*(-1)^(n + m)/((lam_m/lam_n)^2 + (-1)^(n + m))"},
    ],
)
def test_another_sign_convention_is_reported_as_that(judged, claim):
    check = judged("cantilever", SIGMA, **claim)
    assert (check.verdict, check.summary) == ("refuted", "differs only by the sign convention of the modes")
