"""Proofs of formulas that name the index of a mode."""

from fractions import Fraction

import pytest

from derivations.problem import preset
from verify import Problem
from verify._audit.claims.claim import Claim
from verify._audit.proofs import proof
from verify._audit.proofs.indices import by_parity, keeps_parity
from verify._audit.truth.samples import samples
from verify._closed.values import ball_modes
from verify._formulas.syntax.read import read_formula
from verify._modes.interface import ClosedForms
from verify._modes.quantities import Quantity
from verify._numerics.precision import working_at

TIP = {"quantity": "psi", "at": 1}
MEAN = {"quantity": "chi", "power": 0}
SLOPE = {"quantity": "inner", "derivative": 1, "case": "off-diagonal"}
STRING = Problem(2, (0, 1), [0], [1])


def read(text):
    return read_formula(text, {"n", "m", "x", "lam_n", "lam_m"}, {})


@pytest.mark.parametrize(
    ("problem", "claim", "formula", "expected"),
    [
        ("cantilever", TIP, "-2/(-1)^(m^2 + 2)", "proved"),
        ("cantilever", TIP, "2*(-1)^m", "refuted"),
        ("cantilever", TIP, "2", "refuted"),
        ("cantilever", SLOPE, "4/((lam_m/lam_n)^2 - (-1)^(n + m))", "refuted"),
        ("cantilever", SLOPE, "4/((lam_m/lam_n)^2 + (-1)^(n*m))", "refuted"),
        ("pinned-beam", {"quantity": "psi"}, "sqrt(2)*sin(m*pi*x)", "proved"),
        ("pinned-beam", {"quantity": "psi", "family": "odd"}, "sqrt(2)*sin(2*m*pi*x)", "proved"),
        ("pinned-beam", MEAN, "sqrt(2)*(1 - (-1)^m)/(m*pi)", "proved"),
        ("pinned-beam", MEAN, "sqrt(2)*(1 - cos(m*pi))/(m*pi)", "proved"),
        ("pinned-beam", SLOPE, "2*n*m*(1 - (-1)^(n + m))/(m^2 - n^2)", "proved"),
        ("clamped-beam", {**TIP, "derivative": 2}, "2*(-1)^(m + 1)*lam_m^2", "proved"),
        (STRING, {"quantity": "psi"}, "sqrt(2)*sin((m - 1/2)*pi*x)", "proved"),
    ],
)
def test_verdicts(judged, no_repairs, problem, claim, formula, expected):
    assert judged(problem, formula=formula, **claim).verdict == expected


@pytest.mark.parametrize(
    ("problem", "claim", "formula"),
    [
        ("cantilever", TIP, "2*(-1)^(m + 1)*(1000.5 - m)/abs(1000.5 - m)"),
        ("cantilever", TIP, "2*(-1)^(m + 1)*(3000 - lam_m)/sqrt((3000 - lam_m)^2)"),
        ("cantilever", TIP, "2*(-1)^(m + 1 + (abs(m - 500) - abs(m - 501) + 1)/2)"),
        ("cantilever", TIP, "2*(-1)^(m + 1)*(m - 1000)/(m - 1000)"),
        ("cantilever", TIP, "2*(-1)^(m + 1) + (1 + (-1)^m)*(abs(m - 999) + m - 999)"),
        ("cantilever", SLOPE, "4/((lam_m/lam_n)^2 + (-1)^(n + m)*(999.5 - n)/abs(999.5 - n))"),
        ("pinned-beam", {"quantity": "psi"}, "sqrt(2)*sin(m*pi*x)*(999.5 - m)/abs(999.5 - m)"),
        ("pinned-beam", MEAN, "sqrt(2)*(1 - (-1)^m)/(m*pi)*(m - 999)/(m - 999)"),
    ],
)
def test_what_holds_only_for_early_modes_is_not_proved(judged, no_repairs, monkeypatch, problem, claim, formula):
    monkeypatch.setattr("verify._audit.given_values.DEEP_DIGITS", 50)
    assert judged(problem, formula=formula, **claim).verdict != "proved"


@pytest.mark.parametrize(
    ("quantity", "case", "formula", "expected"),
    [
        (Quantity("psi", at=Fraction(1)), None, "2*(-1)^(m + 1)", True),
        (Quantity("psi", at=Fraction(1)), None, "2*(-1)^m", False),
        (Quantity("psi", at=Fraction(1)), None, "2*(-1)^(m + 1) + (1 + (-1)^m)/10^300", False),
        (Quantity("psi", at=Fraction(1)), None, "1 - (-1)^m", False),
        (Quantity("inner", 1), "off-diagonal", "4/((lam_m/lam_n)^2 + (-1)^(n + m))", True),
        # The same two formulas, each given to the wrong class: the ring alone cannot tell.
        (Quantity("inner", 1), "off-diagonal", "4/((lam_m/lam_n)^2 - (-1)^(n + m))", False),
        (Quantity("inner", 1), "off-diagonal", "4/((lam_m/lam_n)^2 + (-1)^(n + m)*(1 + 1/10^300))", False),
    ],
)
def test_the_proof_by_itself(quantity, case, formula, expected):
    claim = Claim("", ClosedForms(preset("cantilever")), "all", quantity, case, read(formula), (), None, "")
    with working_at(400):
        assert proof.prove(claim, claim.tree, samples(claim, 24)) is expected


@pytest.mark.parametrize("exponent", ["m/2", "m*(m + 1)/2", "2^m", "lam_m", "m^(-1)", "abs(m - 3)"])
def test_only_a_whole_polynomial_has_a_parity(exponent):
    tree = read(f"(-1)^({exponent})")
    assert all(formula is tree for formula in by_parity(tree).values())


def test_even_and_odd_modes_must_take_turns():
    problem = preset("clamped-beam")
    with working_at(200):
        modes = ball_modes(problem, "all", 48)
        assert keeps_parity(problem, "all", modes)
        assert not keeps_parity(problem, "all", modes[[1, 0, *range(2, 48)]])
