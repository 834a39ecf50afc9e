"""Claims in a source's own scale, names and length."""

import pytest

from verify import InputError, Problem
from verify._audit.claims.reading import claims_of
from verify._audit.judge import judge
from verify._numerics.precision import working_at

SIGMA = r"\frac{\cosh\beta_n L + \cos\beta_n L}{\sinh\beta_n L + \sin\beta_n L}"
SHAPE = r"\cosh\beta_n x - \cos\beta_n x - \sigma_n(\sinh\beta_n x - \sin\beta_n x)"
BEAM = {"problem": "cantilever", "eigenvalue": r"\beta", "length": "L", "define": {"sigma_n": SIGMA}}
STRING = Problem(2, (0, 1), [0], [1])
ROBIN = Problem(2, (0, 1), [0], ["u' + 2*u = 0"])
NORM = {"quantity": "inner", "derivative": 0, "case": "diagonal"}


def checks(keys, *claims, problem=None, modes=24):
    table = keys | {"claim": [{"id": str(i)} | claim for i, claim in enumerate(claims)]}
    with working_at(128):
        return [judge(claim, modes, 30) for claim in claims_of(table, problem)[1]]


def verdicts(*arguments, **options):
    return [check.verdict for check in checks(*arguments, **options)]


def test_a_textbook_is_proved_as_it_stands():
    found = checks(
        BEAM | {"mode": SHAPE},
        {"quantity": "relation", "latex": r"\cos\beta L\cosh\beta L = -1"},
        NORM | {"formula": "L"},
        {"quantity": "chi", "power": 1, "latex": r"2/\beta_n^2"},
        {"quantity": "psi", "derivative": 2, "at": 0, "formula": "2*beta^2"},
        {"quantity": "beta", "case": "diagonal", "formula": "sigma_n*beta_n*(2 - sigma_n*beta_n*L)"},
        {"quantity": "asymptote", "formula": "(n - 1/2)*pi/L"},
    )
    assert [check.verdict for check in found] == ["proved"] * 7
    assert found[0].id == "mode"
    assert found[1].detail["read as"] == "cos(beta*L)*cosh(beta*L) - (-1)"


@pytest.mark.parametrize(
    ("keys", "claim", "finding"),
    [
        ({}, {"quantity": "relation", "formula": "cos(beta*L)*cosh(beta) = -1"}, "only for L = 1"),
        ({}, {"quantity": "psi", "latex": SHAPE}, "lacks a factor L^(-1/2)"),
        ({}, {"quantity": "mode", "latex": SHAPE.replace(r"\cos\beta_n x", r"\cos\beta_n L x")}, "only for L = 1"),
        ({}, {"quantity": "asymptote", "formula": "(n - 1/2)*pi"}, "lacks a factor L^(-1)"),
        ({"mode": SHAPE}, NORM | {"formula": "1"}, "lacks a factor L"),
        ({"mode": SHAPE}, {"quantity": "psi", "at": "L", "formula": "2*L*(-1)^(n + 1)"}, "lacks a factor L^(-1)"),
    ],
)
def test_a_forgotten_length_is_refuted(keys, claim, finding):
    check = checks(BEAM | keys, claim)[-1]
    assert (check.verdict, check.detail["witness"]["L"]) == ("refuted", "2")
    assert check.summary.endswith(finding)


def test_a_function_of_the_eigenvalue_that_is_0_needs_its_length_too():
    claims = ({"quantity": "lambda", "as": f"cos({z})*cosh({z}) + 1", "formula": "0"} for z in ("beta*L", "beta"))
    assert verdicts(BEAM, *claims) == ["proved", "refuted"]


def test_a_formula_without_a_dimension_is_not_proved():
    fitted = "1 + (L - 1)*(L - 2)*(7*L - 3)"
    assert verdicts(BEAM, NORM | {"formula": fitted}, NORM | {"formula": "1"}) == ["agrees", "proved"]


def test_the_length_replaces_any_interval():
    claims = {"quantity": "lambda", "formula": "n*pi/L"}, {"quantity": "lambda", "values": ["3.1416"]}
    assert verdicts({"length": "L"}, *claims, problem=Problem(2, (-1, 1), [0], [0])) == ["proved", "certified"]
    heat = Problem(equation="-u'' = lam*u", interval=(0, "pi"), left=[0], right=[0])
    squares = ({"quantity": "lambda", "formula": text} for text in ("(n*pi/L)^2", "(n*pi)^2/L"))
    assert verdicts({"length": "L"}, *squares, problem=heat, modes=2) == ["certified", "refuted"]


def test_a_spring_has_a_length_of_its_own():
    claims = ({"quantity": "relation", "formula": text} for text in ("tan(lam*L) = -lam*L/2", "tan(lam*L) = -lam/2"))
    scaled, dimensional = checks({"length": "L"}, *claims, problem=ROBIN)
    assert (scaled.verdict, dimensional.verdict) == ("proved", "undecided")
    assert "free of dimension" in scaled.summary


def test_the_mode_sets_scale_and_sign():
    claims = (
        NORM | {"formula": "9*lam^2/2"},
        {"quantity": "chi", "power": 0, "formula": "-3"},
        {"quantity": "chi", "power": 0, "values": ["-3.000", "-3.000"]},
        {"quantity": "psi", "derivative": 1, "formula": "-3*lam^2*cos(lam*x)"},
        {"quantity": "chi", "power": 0, "formula": "sqrt(2)/lam"},
    )
    found = verdicts({"mode": "-3*lam*sin(lam*x)"}, *claims, problem=STRING)
    assert found == ["proved", "proved", "proved", "certified", "proved", "refuted"]


def test_a_mode_serves_each_family_and_the_reverse():
    string = Problem(2, (-1, 1), [0], [0])
    halves = {"mode": {"even": "cos(lam*x)", "odd": "2*sin(lam*x)"}}
    claims = NORM | {"values": ["1.000", "4.000", "1.000"]}, NORM | {"family": "odd", "formula": "4"}
    assert verdicts(halves, *claims, problem=string) == ["proved", "proved", "certified", "proved"]
    odd = NORM | {"family": "odd", "values": ["4.000", "16.00"]}
    assert verdicts({"mode": "n*sin(lam*(x + 1))"}, odd, problem=string)[1] == "certified"


def test_a_complex_factor_is_conjugated_in_the_second_place():
    claims = NORM | {"formula": "1"}, {"quantity": "chi", "power": 0, "formula": "(1 - i)/lam"}
    assert verdicts({"mode": "(1 + i)*sin(lam*x)"}, *claims, problem=STRING, modes=2) == ["certified"] * 3


@pytest.mark.parametrize("mode", ["cos(lam*x)", "0", "x*sin(lam*x)"])
def test_a_false_mode_sets_no_scale(mode, no_repairs):
    assert verdicts({"mode": mode}, NORM | {"formula": "1/2"}, problem=STRING) == ["refuted", "undecided"]


def test_a_factor_that_vanishes_at_a_late_mode_is_not_proved():
    assert (
        verdicts({"mode": "(n - 500)*sin(lam*x)"}, NORM | {"formula": "(n - 500)^2/2"}, problem=STRING)
        == ["certified"] * 2
    )


def test_modes_in_terms_of_their_index_are_proved():
    claims = (
        NORM | {"formula": "L/2"},
        NORM | {"family": "odd", "formula": "L/2"},
        {"quantity": "chi", "power": 0, "formula": "L*(1 - (-1)^n)/(n*pi)"},
        {"quantity": "chi", "power": 0, "family": "even", "formula": "2*L/((2*n - 1)*pi)"},
    )
    assert verdicts({"problem": "pinned-beam", "length": "L", "mode": "sin(n*pi*x/L)"}, *claims) == ["proved"] * 5


def test_modes_that_alternate_in_sign_are_proved():
    tip = {"quantity": "psi", "at": "L"}
    slope = {"quantity": "inner", "derivative": 1, "case": "off-diagonal"}
    claims = (
        tip | {"formula": "1"},
        slope | {"formula": "1/(1 + (-1)^(n + m)*(beta_m/beta_n)^2)"},
        tip | {"formula": "-1"},
    )
    found = verdicts(BEAM | {"mode": rf"\frac{{(-1)^{{n+1}}}}{{2}}({SHAPE})"}, *claims)
    assert found == ["proved", "proved", "proved", "refuted"]


@pytest.mark.parametrize(
    ("at", "cause"), [("Bi*L/2", "parameter Bi"), ("L^2", "multiple of L"), ("L/2 + 1/4", "multiple of L")]
)
def test_a_point_is_a_fixed_share_of_the_length(at, cause):
    wall = Problem(2, (0, 1), [1], ["u' + Bi*u = 0"], parameters={"Bi": 1})
    keys, claim = {"length": "L", "mode": "cos(lam*x)"}, {"quantity": "psi", "formula": "cos(lam*L/2)"}
    assert verdicts(keys, claim | {"at": "L - L/2"}, problem=wall) == ["proved", "proved"]
    with pytest.raises(InputError, match=cause):
        checks(keys, claim | {"at": at}, problem=wall)


def test_findings_name_the_factor_and_the_key():
    shape, norm, mean = checks(
        {},
        {"quantity": "psi", "formula": "lam*sin(lam*x)"},
        NORM | {"formula": "lam^2/2"},
        {"quantity": "chi", "power": 0, "values": ["1.000", "1.000"]},
        problem=STRING,
    )
    for check in shape, norm, mean:
        assert check.verdict == "refuted"
        assert "factor 1.110720735, " in check.summary
        assert 'mode = "lam*sin(lam*x)"' in check.summary
    (alone,) = checks({}, NORM | {"formula": "1/2"}, problem=STRING)
    assert "factor 1/2; " in alone.detail["convention"]
    (sine,) = checks({"problem": "pinned-beam"}, {"quantity": "psi", "formula": "sin(n*pi*x)"})
    assert "factor sqrt(2)/2; " in sine.summary


def test_a_repaired_integral_is_offered_only_a_scale_that_the_file_prints():
    mean = {"quantity": "chi", "power": 0, "formula": "8*sqrt(2)/lam"}
    (alone,) = checks({}, mean, problem=STRING)
    assert "repair" in alone.detail and "mode =" not in alone.summary
    _, beside = checks({}, {"quantity": "mode", "formula": "8*sqrt(2)*sin(lam*x)"}, mean, problem=STRING)
    assert "repair" in beside.detail and "mode =" in beside.summary


def test_a_relation_in_the_square_passes_with_the_keys_that_its_finding_names():
    claim = {"quantity": "relation", "formula": "tan(sqrt(lam)) = -sqrt(lam)/2"}
    (check,) = checks({}, claim, problem=ROBIN)
    assert check.verdict == "refuted"
    assert 'eigenvalue = "k" and, under [define], lam = "k^2"' in check.summary
    assert verdicts({"eigenvalue": "k", "define": {"lam": "k^2"}}, claim, problem=ROBIN) == ["proved"]


def test_a_repair_may_edit_a_definition():
    wrong = BEAM | {"define": {"sigma_n": SIGMA.replace(r"+ \sin", r"- \sin")}}
    for check in checks(
        wrong,
        {"quantity": "mode", "latex": SHAPE},
        {"quantity": "chi", "power": 0, "formula": "2*sigma_m/beta/sqrt(L)"},
    ):
        assert check.summary.startswith("in the definition of sigma_")
        assert "sinh(beta_" in check.detail["repair"]["formula"]


def test_definitions_may_be_called_t_and_e():
    claim = {"quantity": "relation", "formula": "t*e = -1"}
    assert verdicts({"problem": "cantilever", "define": {"t": "cos(lam)", "e": "cosh(lam)"}}, claim) == ["proved"]


def test_a_handbook_column_of_sigma():
    printed = ["0.734095514", "1.018467319", "0.999224497", "1.000033553", "0.999998550"]
    right, wrong, other_form = checks(
        BEAM,
        {"quantity": "lambda", "as": "sigma_m", "values": printed},
        {"quantity": "lambda", "as": "sigma_m", "values": [*printed[:4], "0.99998550"]},
        {"quantity": "lambda", "as": "sigma_m", "formula": "(sinh(beta*L) - sin(beta*L))/(cosh(beta*L) + cos(beta*L))"},
    )
    assert (right.verdict, wrong.verdict, other_form.verdict) == ("certified", "refuted", "proved")
    assert wrong.detail["witness"]["m"] == 5
    assert wrong.detail["witness"]["true"].startswith("0.999998550")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"length": "x"}, "name of its own"),
        ({"length": 1}, "name in quotes"),
        ({"length": "k", "eigenvalue": "k"}, "another meaning"),
        ({"length": "L", "define": {"L": "2"}}, "cannot define L"),
        ({"length": "L", "problem": "heavy-film"}, r"on \[0, 1\]"),
        ({"eigenvalue": "2k"}, "needs a name"),
        ({"mode": {"even": "1"}}, "even and odd"),
        ({"mode": "sin(y)"}, "key 'mode'.*unknown name"),
        ({"indices": "ij"}, "two letters"),
    ],
)
def test_bad_keys(keys, cause):
    with pytest.raises(InputError, match=cause):
        checks(keys, {"quantity": "lambda", "values": ["1"]})
