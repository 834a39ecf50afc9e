import pytest

import verify
from verify import InputError, Problem

STRING = Problem(equation="-u'' = lam*u", interval=[0, "pi"], left=[0], right=[0])
CENTRED = Problem(equation="-u'' = lam*u", interval=(-1, 1), left=[0], right=[0])
SHIFTED = Problem(equation="-u'' + i*u = mu*u", eigenvalue="mu", interval=[0, "pi"], left=[0], right=[0])
SINE = "sqrt(2/pi)*sin(m*x)"


@pytest.mark.parametrize(
    ("problem", "claim", "expected"),
    [
        (STRING, {"quantity": "lambda", "formula": "m^2"}, "certified"),
        (STRING, {"quantity": "lambda", "formula": "m^2 + 1e-45"}, "refuted"),
        (STRING, {"quantity": "psi", "formula": SINE}, "certified"),
        (STRING, {"quantity": "psi", "formula": f"{SINE} + exp(-10^5*(x - 2.4)^2)"}, "refuted"),
        (STRING, {"quantity": "psi", "formula": f"{SINE}*abs(exp(i*x))"}, "agrees"),
        (
            STRING,
            {"quantity": "psi", "at": "pi/2", "derivative": 1, "formula": "sqrt(2/pi)*m*cos(m*pi/2)"},
            "certified",
        ),
        (STRING, {"quantity": "chi", "power": 1, "formula": "sqrt(2*pi)*(-1)^(m + 1)/m"}, "certified"),
        (STRING, {"quantity": "beta", "case": "diagonal", "formula": "-lam_n"}, "certified"),
        (STRING, {"quantity": "beta", "case": "constant", "formula": "sqrt(2/pi)*n*((-1)^n - 1)"}, "certified"),
        (STRING, {"quantity": "beta", "case": "off-diagonal", "formula": "0"}, "agrees"),
        (SHIFTED, {"quantity": "lambda", "formula": "m^2 + i"}, "certified"),
        (SHIFTED, {"quantity": "lambda", "formula": "m^2 - i"}, "refuted"),
        (SHIFTED, {"quantity": "lambda", "values": ["1.000+1.000i", "4.00 + 1.00j"]}, "certified"),
        (SHIFTED, {"quantity": "lambda", "values": ["1.000-1.000i"]}, "refuted"),
        (SHIFTED, {"quantity": "lambda", "values": ["1.000"]}, "refuted"),
        ("pinned-beam", {"quantity": "psi", "formula": "sqrt(2)*(exp(i*lam*x) - exp(-i*lam*x))/(2*i)"}, "certified"),
    ],
)
def test_formulas_and_values(judged, no_repairs, problem, claim, expected):
    assert judged(problem, modes=3, **claim).verdict == expected


def test_a_parameter_of_the_interval_allows_no_proof(judged, tmp_path):
    problem = Problem(2, (0, "L"), [0], [0], parameters={"L": 2})
    check = judged(problem, define={"k_m": "m*pi/L"}, quantity="lambda", formula="k_m")
    assert check.verdict == "certified" and check.summary.startswith("at L = 2: ")
    assert "at L = 3: " in verify.audit(tmp_path / "claims.toml", problem, set={"L": 3})["claim"].summary


def test_an_asymptote_needs_closed_forms(judged):
    with pytest.raises(InputError, match="asymptote needs closed forms"):
        judged("buckling", quantity="asymptote", formula="m")


def test_the_relation_of_the_other_family_is_refuted(judged):
    check = judged(CENTRED, modes=1, quantity="relation", family="even", formula="sin(sqrt(lam_odd))")
    assert (check.verdict, check.detail["witness"]["m"]) == ("refuted", 1)


def test_a_pole_is_sought_on_every_cell_of_a_mode_with_a_kink(judged):
    kink, pole = "abs(x + 0.9) - abs(-x - 0.9)", "(x - 0.9)/(x - 0.9)"
    claim = {"quantity": "psi", "modes": 1}
    assert judged(CENTRED, formula=f"cos(pi*x/2) + {kink}", **claim).verdict == "agrees"
    assert judged(CENTRED, formula=f"cos(pi*x/2)*{pole} + {kink}", **claim).verdict == "undecided"


@pytest.mark.parametrize("listing", [{"sort": "lowest"}, {"sort": "real", "within": 40}, {"within": 2}])
def test_a_relation_has_no_false_root_at_an_eigenvalue_that_the_list_leaves_out(judged, listing):
    well = Problem(None, (0, "pi"), [0], [0], equation="-u'' - 50*u = lam*u", **listing)
    claim = {"modes": 3, "quantity": "relation"}
    assert judged(well, formula="sin(pi*sqrt(lam + 50))", **claim).verdict == "certified"
    assert judged(well, formula="sin(2*pi*sqrt(lam + 50))", **claim).verdict == "refuted"


def test_a_problem_with_two_eigenvalues_is_judged_on_those(judged):
    problem = Problem(None, (0, 1), ["u' = -lam*u"], ["u' = lam*u"], equation="u'' = u")
    check = judged(problem, modes=6, quantity="relation", formula="(lam - tanh(1/2))*(lam - coth(1/2))")
    assert check.verdict == "certified" and "m ≤ 2" in check.summary
    assert judged(problem, modes=6, quantity="relation", formula="lam - tanh(1/2)").verdict == "refuted"
