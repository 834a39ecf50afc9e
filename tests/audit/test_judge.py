from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from flint import arb
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import verify
from verify import InputError, Problem
from verify._audit import edits
from verify._audit.judge import judge, verdict
from verify._audit.printed import classify
from verify._audit.truth import samples
from verify._audit.uniform import Function, distance
from verify._core.precision import working_at
from verify._core.tree import Node, number
from verify._paper.claims import paper_claims
from verify._paper.errata import errata

DOCS = Path(__file__).parents[1] / "docs"
SIGMA = {"sigma_m": "(sinh(lam_m) - sin(lam_m))/(cosh(lam_m) + cos(lam_m))"}
SHAPE = "(cosh(lam_m*x) - cos(lam_m*x) - sigma_m*(sinh(lam_m*x) - sin(lam_m*x)))"
EVEN = "(cos(2*lam) + sqrt(3)*sin(lam)*sinh(sqrt(3)*lam) - cos(lam)*cosh(sqrt(3)*lam))"


def test_the_papers_audit_and_its_errata():
    report = verify.audit()
    assert report.exit_status == 0
    for claim in paper_claims():
        assert claim.values or report[claim.id].verdict == (claim.expect or "proved")
    assert report["beta-even-diagonal"].summary.endswith("8 should be 2")
    assert report["chi-12"].summary.endswith("10 should be 12")
    assert report["beta-odd-diagonal"].summary.startswith("the term lam_n_odd*(")
    assert (
        "+ sin(lam_n_odd)*cosh(sqrt(3)*lam_n_odd))/(cos(lam_n_odd) + cosh("
        in report["beta-odd-off-diagonal"].detail["repair"]["formula"]
    )
    slips = {
        f: [e["m"] for e in report[f"table-1-{f}"].detail["numbers"] if e["finding"] != "correctly rounded"]
        for f in ("even", "odd")
    }
    assert slips == {"even": [5], "odd": [1, 2, 6]}
    fits = {
        "beta-even": "1455.3 m^-1.917",
        "beta-odd": "m^-1.938",
        "gamma-even": "78160.3 m^-2.993",
        "model-I": "258.7 m^-7.941",
    }
    assert all(fit in report[f"decay-{id}"].summary for id, fit in fits.items())
    assert errata(report.checks) == (DOCS / "errata.md").read_text(encoding="utf-8")


def test_the_classical_beam_integrals():
    report = verify.audit(DOCS / "examples" / "cantilever-claims.toml", modes=30)
    assert report.exit_status == 0
    assert {check.id for check in report.checks if check.verdict == "certified"} == {
        "roots",
        "tip",
        "slope",
        "curvature",
    }


@pytest.mark.parametrize(
    ("problem", "claim", "expected"),
    [
        ("pinned-beam", {"quantity": "lambda", "formula": "m*pi"}, "proved"),
        ("clamped-sixth", {"quantity": "lambda", "family": "even", "formula": "2*m*pi"}, "proved"),
        ("thin-film", {"quantity": "lambda", "family": "even", "formula": "(m + 1/6)*pi"}, "refuted"),
        ("pinned-beam", {"quantity": "psi", "formula": "sqrt(2)*sin(lam_m*x)"}, "proved"),
        ("pinned-beam", {"quantity": "beta", "case": "off-diagonal", "formula": "0"}, "proved"),
        ("pinned-beam", {"quantity": "beta", "formula": "0"}, "refuted"),
        ("pinned-beam", {"quantity": "chi", "power": 0, "values": ["0", "0", "0"]}, "refuted"),
        ("clamped-beam", {"quantity": "gamma", "case": "diagonal", "formula": "lam_n^4"}, "proved"),
        ("clamped-beam", {"quantity": "gamma", "case": "diagonal", "formula": "lam_n^4 + 1e-300"}, "refuted"),
        ("clamped-beam", {"quantity": "gamma", "formula": "lam_n^4/(lam_n - lam_m)*0"}, "undecided"),
        (
            "cantilever",
            {"quantity": "chi", "power": 1, "formula": "2/lam_m^2*abs(lam_m - 1000)/(1000 - lam_m)"},
            "certified",
        ),
        ("cantilever", {"quantity": "chi", "power": 1, "formula": "2/lam_m^2*abs(lam_m - 50)/(50 - lam_m)"}, "refuted"),
        ("cantilever", {"quantity": "beta", "values": [["0.85824", "1.8739"], ["-11.743", "-13.294"]]}, "certified"),
        ("clamped-beam", {"quantity": "psi", "at": 0.5, "values": ["1.58815", "0.00000"]}, "certified"),
        (
            Problem(2, (0, 1), [0], ["u' + 3*u"]),
            {"quantity": "psi", "formula": "sqrt(2*(lam^2 + 9)/(lam^2 + 12))*sin(lam*x)"},
            "proved",
        ),
    ],
)
def test_verdicts(judged, problem, claim, expected):
    assert judged(problem, **claim).verdict == expected


@pytest.fixture
def no_repairs(monkeypatch):
    monkeypatch.setattr("verify._audit.judge.repairs", lambda *_: ())


PERIOD = 2 * 1009 * 1013 * 1019 * 1021 * 1031 * 1033 * 1039  # of all the sample points


@pytest.mark.usefixtures("no_repairs")
@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sqrt(2)*sin(m*pi*x)", "certified"),
        ("sqrt(2)*(-1)^(m + 1)*sin(m*pi*(1 - x))*(x + 1)/(x + 1)", "certified"),
        ("sqrt(2)*sin(m*pi*x) + abs(x - 0.4) - sqrt((x - 0.4)^2)", "agrees"),
        ("sqrt(2)*sin(lam*x)*(x - 1/3)/(x - 1/3)", "undecided"),
        ("sqrt(2)*sin(lam*x) + abs(0.01 - (x - 0.75)^2) + 0.01 - (x - 0.75)^2", "refuted"),
        ("sqrt(2)*sin(lam*x) + abs(1e-20 - abs(x - 0.7)) + 1e-20 - abs(x - 0.7)", "refuted"),
        ("sqrt(2)*sin(m*pi*x) + exp(-(1e6*(x - 0.7))^2)", "refuted"),
        ("sqrt(2)*sin((m + 2018)*pi*x)", "refuted"),
        (f"sqrt(2)*sin((m + {PERIOD})*pi*x)", "refuted"),
    ],
)
def test_a_function_is_certified_only_by_a_bound_on_the_whole_interval(judged, formula, expected):
    check = judged("pinned-beam", quantity="psi", formula=formula)
    assert check.verdict == expected
    assert ("witness" in check.detail) == (expected == "refuted")


def test_the_bound_on_an_interval_covers_what_its_points_miss():
    """The values are balls around 0, so they give no witness; the bound must still hold their peak of 1."""
    peak = Function(lambda x: (x * (1 - x)) * arb(0, 4), lambda box, _: abs(4 * box * (1 - box)))
    zero = Function(lambda x: 0 * x, lambda *_: arb(0))
    with working_at(200):
        found = distance(peak, zero, (Fraction(0), Fraction(1)), arb(1e-30))
    assert 1 <= found.bound < 4
    assert not found.gaps


@pytest.mark.usefixtures("no_repairs")
@pytest.mark.parametrize(
    ("problem", "claim", "expected"),
    [
        ("clamped-sixth", {"quantity": "psi", "at": "1e-29", "values": [0]}, "refuted"),
        ("clamped-sixth", {"quantity": "psi", "at": "1e-29", "formula": "0"}, "refuted"),
        ("clamped-sixth", {"quantity": "psi", "at": 1, "values": [0, 0]}, "certified"),
        ("pinned-beam", {"quantity": "chi", "power": 0, "values": ["0.90032", 0]}, "certified"),
        ("pinned-beam", {"quantity": "beta", "values": [["-9.8696", 0, 0]]}, "certified"),
        ("pinned-beam", {"quantity": "inner", "derivative": 1, "case": "diagonal", "values": [0, 0]}, "certified"),
        ("pinned-beam", {"quantity": "beta", "case": "constant", "values": ["-8.8858", 0]}, "certified"),
        ("pinned-beam", {"quantity": "chi", "power": 0, "formula": "sqrt(2)*(1 - (-1)^m)/lam"}, "certified"),
        ("pinned-beam", {"quantity": "psi", "at": "1/3", "formula": "sqrt(2)*sin(m*pi/3)"}, "certified"),
    ],
)
def test_only_an_exact_zero_is_a_zero(judged, problem, claim, expected):
    assert judged(problem, **claim).verdict == expected


def test_a_ball_around_zero_leaves_a_bare_zero_undecided():
    assert classify(Decimal(0), arb(0, 1e-300))[0] == "undecided"


@pytest.mark.parametrize("unit", ["(1/({0}))^0", "(1 + 0/({0}))", "({0})/({0})", "(1 + 1/({0}) - 1/({0}))"])
def test_a_pole_that_cancels_is_not_proved_away(judged, unit):
    moment = {"quantity": "chi", "power": 1}
    assert judged("cantilever", **moment, formula="2/lam^2*" + unit.format("m + lam")).verdict == "proved"
    assert judged("cantilever", **moment, formula="2/lam^2*" + unit.format("m - 200")).verdict == "certified"
    assert judged("pinned-beam", quantity="lambda", formula="m*pi*" + unit.format("m - 200")).verdict == "certified"


@pytest.mark.parametrize(
    ("problem", "family", "formula", "expected"),
    [
        ("clamped-beam", "all", "cos(lam)*cosh(lam) - 1", "proved"),
        ("clamped-beam", "even", "tan(lam/2) + tanh(lam/2)", "proved"),
        ("clamped-beam", "even", "cos(lam)*cosh(lam) - 1", "refuted"),
        ("clamped-beam", "all", "tan(lam/2) + tanh(lam/2)", "refuted"),
        ("clamped-film", "odd", "sin(lam)", "proved"),
        ("thin-film", "even", f"{EVEN}^2*(2 + sin(lam))", "proved"),
        ("thin-film", "even", f"{EVEN}*(lam - 1e6)", "refuted"),
        ("thin-film", "even", f"{EVEN}*(lam - 1e-6)", "refuted"),
        ("thin-film", "even", f"{EVEN}*(lam - 5)^2", "refuted"),
        ("thin-film", "even", f"{EVEN}*sin(lam)", "refuted"),
        ("thin-film", "even", "0", "refuted"),
        ("pinned-beam", "all", "sin(lam)/(lam - 101*pi)", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(1/(lam - 200*pi))^0", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(1 + 0/(lam - 200*pi))", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(lam - 200*pi)/(lam - 200*pi)", "undecided"),
        ("pinned-beam", "all", "sin(lam) + 1/(lam - 200*pi) - 1/(lam - 200*pi)", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(1 + 0*log(abs(lam - pi - 0.5) - 0.1))", "undecided"),
        ("pinned-beam", "all", "sin(lam)*sqrt(400 - lam)/sqrt(400 - lam)", "certified"),
        ("pinned-beam", "all", "sin(lam)*log(2 + lam)", "certified"),
        ("pinned-beam", "all", "sin(lam)*log(lam)", "refuted"),
        (Problem(2, (0, 1), [0], ["u' + 3*u"]), "all", "tan(lam) + lam/3", "proved"),
    ],
)
def test_a_relation_has_neither_missing_nor_extra_roots(judged, problem, family, formula, expected):
    assert judged(problem, quantity="relation", family=family, formula=formula).verdict == expected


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


@pytest.mark.parametrize(
    ("formula", "edits"),
    [
        ("sigma_n*lam_n*(2 + sigma_n*lam_n)", ["wrong sign"]),
        ("sigma_n*lam_n*(7 - sigma_n*lam_n)", ["7 should be 2"]),
        ("sigma_n*(2 - sigma_n*lam_n)", ["lacks a factor lam_n"]),
        ("3*sigma_n*lam_n*(2 - sigma_n*lam_n)", ["3 should be 1"]),
        ("5*sigma_n*lam_n - 3*sigma_n^2*lam_n^2", ["5 should be 2", "3 should be 1"]),
        ("2*sigma_n*lam_n + sigma_n^2*lam_n^3", ["wrong sign", "3 should be 2"]),
        ("2*sigma_n - 9*sigma_n^2*lam_n^2", ["9 should be 1", "lacks a factor lam_n"]),
        ("exp(lam_n)", None),
    ],
)
def test_repairs(judged, formula, edits):
    check = judged("cantilever", SIGMA, quantity="beta", case="diagonal", formula=formula)
    assert check.verdict == "refuted"
    assert check.detail["derived"][0]["latex"]
    found = check.detail.get("repair", {}).get("edits")
    assert (
        found is None if edits is None else len(found) == len(edits) and all(edit in "; ".join(found) for edit in edits)
    )


def test_a_wrong_index_is_repaired():
    claim = next(claim for claim in paper_claims() if claim.id == "gamma-odd-off-diagonal")
    path = next(path for path, node in edits.places(claim.tree) if node.name == "c_m_odd")
    slip = next(edit for edit in edits.simple_edits(claim.tree, True) if edit.path == path)
    check = judge(replace(claim, tree=edits.apply(claim.tree, slip)), 24, 50)
    (edit,) = check.detail["repair"]["edits"]
    assert edit.endswith("c_n_odd should be c_m_odd")


@pytest.mark.parametrize(
    ("printed", "kind"),
    [
        ("3.1416", "correctly rounded"),
        ("3.1415", "truncated"),
        ("3.1417", "a few units off"),
        ("3.1412", "a few units off"),
        ("3.1516", "wrong"),
    ],
)
def test_printed_numbers(printed, kind):
    with working_at(300):
        assert classify(Decimal(printed), arb.pi())[0] == classify(-Decimal(printed), -arb.pi())[0] == kind


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"quantity": "beta", "formula": "9^9^9^9"}, "claim 'claim'.*column"),
        ({"quantity": "beta", "latex": "(x-1)(x+1"}, "claim 'claim'"),
        ({"quantity": "beta", "formula": "__import__('os').system('true')"}, "column"),
        ({"quantity": "beta", "formula": "lam"}, "ambiguous"),
        ({"quantity": "beta", "formula": "0", "latex": "0"}, "exactly one"),
        ({"quantity": "chi", "formula": "0"}, "needs the option 'power'"),
        ({"quantity": "lambda", "values": ["1.2.3"]}, "not a decimal number"),
        ({"quantity": "lambda", "values": []}, "list of numbers"),
        ({"quantity": "zeta", "formula": "0"}, "quantity must be"),
        ({"quantity": "beta", "formula": "0", "cas": "diagonal"}, "did you mean 'case'"),
        ({"quantity": "psi", "formula": "0", "at": 2}, "outside the interval"),
    ],
)
def test_bad_claims(judged, claim, cause):
    with pytest.raises(InputError, match=cause):
        judged(**claim)


@pytest.mark.parametrize(
    ("formula", "expect", "status"),
    [
        ("m*pi", "", 0),
        ("m", "", 1),
        ("m", "expect = 'refuted'", 0),
        ("m*pi", "expect = 'refuted'", 1),
        ("sqrt(-m)", "", 3),
    ],
)
def test_exit_status(cli, tmp_path, formula, expect, status):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "p.toml").write_text("order = 4\ninterval = [0, 1]\nleft = [0, 2]\nright = [0, 2]")
    text = f"problem = 'p.toml'\n[[claim]]\nid = 'a'\nquantity = 'lambda'\nformula = '{formula}'\n{expect}"
    (tmp_path / "sub" / "c.toml").write_text(text, encoding="utf-16")
    assert f"read as: {formula}" in cli("audit", "sub/c.toml", "--jobs", 1, status=status).stdout


@settings(max_examples=60)
@given(st.data())
def test_a_mutation_that_changes_the_value_is_never_passed(data):
    claim = data.draw(st.sampled_from([c for c in paper_claims() if c.tree and not c.expect and c.tree.args]))
    path = data.draw(st.sampled_from([path for path, _ in edits.places(claim.tree)]))
    nudge = Node("add", (number(1), Node("pow", (number(10), number(-data.draw(st.integers(1, 200)))))))
    choices = [
        *edits.simple_edits(claim.tree, claim.two_indices),
        edits.Edit(path, lambda node: Node("mul", (nudge, node))),
    ]
    mutant = edits.apply(claim.tree, choices[-1] if data.draw(st.booleans()) else data.draw(st.sampled_from(choices)))
    with working_at(1500):
        true = samples(claim, 3)
        assume(any(a != b for a, b in zip(true.of(mutant)[true.wanted], true.of(claim.tree)[true.wanted])))
    assert verdict(replace(claim, tree=mutant), mutant, 24, 50).verdict == "refuted"


def test_a_tiny_value_cannot_hide_its_sign_in_rounding(tmp_path):
    problem = Problem(2, (0, 1), ["u' = 1e-29*u"], [0])
    slope = "1e-29*sqrt(2/(1 + (1e-58 + 1e-29)/lam^2))"
    formulas = {"right": slope, "wrong": f"-{slope} + 1e18*(sin(lam)^2 + cos(lam)^2 - 1)"}
    claim = "[[claim]]\nid = '{}'\nquantity = 'psi'\nat = 0\nderivative = 1\nformula = '{}'\n"
    (tmp_path / "c.toml").write_text("".join(claim.format(*entry) for entry in formulas.items()))
    report = verify.audit(tmp_path / "c.toml", problem, digits=20)
    assert [check.verdict for check in report.checks] == ["proved", "refuted"]
