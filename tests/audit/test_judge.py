from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import verify
from verify import Problem
from verify._audit.explanations import edits
from verify._audit.truth.samples import samples
from verify._audit.verdict import verdict
from verify._formulas.tree import Node, number
from verify._numerics.precision import working_at
from verify._paper.claims import paper_claims

DOCS = Path(__file__).parents[2] / "docs"


def test_the_classical_beam_integrals():
    report = verify.audit(DOCS / "examples" / "cantilever-claims.toml", modes=30)
    assert report.exit_status == 0
    assert {check.id for check in report.checks if check.verdict == "certified"} == {"roots"}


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
        ("pinned-beam", {"quantity": "chi", "power": 0, "formula": "sqrt(2)*(1 - (-1)^m)/lam"}, "proved"),
        ("pinned-beam", {"quantity": "psi", "at": "1/3", "formula": "sqrt(2)*sin(m*pi/3)"}, "certified"),
    ],
)
def test_only_an_exact_zero_is_a_zero(judged, problem, claim, expected):
    assert judged(problem, **claim).verdict == expected


@pytest.mark.parametrize("unit", ["(1/({0}))^0", "(1 + 0/({0}))", "({0})/({0})", "(1 + 1/({0}) - 1/({0}))"])
def test_a_pole_that_cancels_is_not_proved_away(judged, unit):
    moment = {"quantity": "chi", "power": 1}
    assert judged("cantilever", **moment, formula="2/lam^2*" + unit.format("m + lam")).verdict == "proved"
    assert judged("cantilever", **moment, formula="2/lam^2*" + unit.format("m - 200")).verdict == "certified"
    assert judged("pinned-beam", quantity="lambda", formula="m*pi*" + unit.format("m - 200")).verdict == "certified"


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


def test_a_check_that_stays_unsettled_is_a_plain_check(judged):
    check = judged("pinned-beam", quantity="lambda", formula="sqrt(-m)")
    assert check.summary == "not settled at the precision cap: it has no real value at m = 1"
    assert type(check) is verify.Check
