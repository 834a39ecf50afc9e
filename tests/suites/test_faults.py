import pytest
from flint import arb

import verify
from derivations.problem import preset
from verify._closed import modes as core_modes
from verify._closed.engine import ClosedForms
from verify._suites.closed import amplitudes
from verify._suites.settings import Settings
from verify._verdicts import certify
from verify.generated import clamped_film, thin_film

pytestmark = pytest.mark.usefixtures("fresh")
SMALL = Settings(ClosedForms(preset("thin-film")), "even", 6, 20)


def failing(checks):
    return {check.id for check in checks if check.verdict in ("refuted", "undecided")}


def test_no_entries_certify_nothing():
    assert certify("empty", "", [], [], arb(1), 20, dict).verdict == "undecided"


def test_a_wrong_rule_of_differentiation(monkeypatch):
    right = core_modes.differentiated
    monkeypatch.setattr(
        core_modes, "differentiated", lambda modes, d: [row * (2 if d == 6 else 1) for row in right(modes, d)]
    )
    assert failing(amplitudes.checks(SMALL)) == {"derivatives"}


@pytest.mark.parametrize(
    ("routine", "entry", "checks"),
    [
        ("dual_diagonal_0", 0, {"biorthogonality"}),
        ("diagonal_0", 0, {"unit-norms"}),
        ("even_dual_mode", 2, {"adjoint-boundary-conditions"}),
        ("dual_diagonal_4", 0, {"adjoint-gamma-even"}),
    ],
)
def test_a_fault_where_the_problem_is_not_self_adjoint(scale, routine, entry, checks):
    scale(clamped_film, routine, entry, lambda ctx: 1 + ctx.ratio(1, 10**45))
    assert failing(verify.run("clamped-film", family="even", modes=4).checks) >= checks


def test_a_fault_in_an_odd_derivative(scale):
    scale(thin_film, "inner_3", 5, lambda ctx: 1 + ctx.ratio(1, 10**45))
    assert failing(verify.run(suites=["expansions"], modes=4).checks) == {"inner-3"}
