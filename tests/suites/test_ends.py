"""At singular and infinite ends, the suites pass on the real engines and refute planted faults."""

from dataclasses import replace

import pytest
from flint import arb

import verify
from verify._formulas.tree import number
from verify._modes.choice import engine_for
from verify._numerics.precision import working_at
from verify._problem.listing import Extent
from verify._propagator.engine import Propagator
from verify._propagator.infinite.engine import Unbounded
from verify._propagator.infinite.modes import BoundStates
from verify._propagator.modes import Propagated
from verify._suites import ends, quadrature
from verify._suites.collocation import exponents
from verify._suites.selection import Selection

pytestmark = pytest.mark.usefixtures("fresh")


def singular(equation, right=(0,)):
    return verify.Problem(equation=equation, interval=(0, 1), left="regular", right=list(right))


BESSEL = singular("(x*u')' - u/(9*x) + lam*x*u = 0")
HALF_LINE = verify.Problem(equation="-u'' + x^2*u = lam*u", interval=(0, "inf"), left=[0])


def verdicts(problem, *suites, modes=2):
    return {check.id: check.verdict for check in verify.run(problem, suites, modes=modes, digits=10).checks}


def keeping(system, *kept):
    return replace(system, singular=(replace(system.singular[0], kept=kept), None))


def test_a_fractional_exponent_leaves_out_only_the_integral_that_diverges():
    report = verify.run(BESSEL, modes=2, digits=10)
    assert report.exit_status == 0
    found = {check.id for check in report.checks}
    assert {"exponents-left", "behaviour-left", "gram", "inner-1", "inner-weighted"} < found
    assert "beta-all" not in found
    assert report["inner-0"].summary.endswith("left out as divergent at a singular end: ⟨ψ_n^(2), ψ_m⟩")


@pytest.mark.parametrize(
    "problem",
    [
        singular("(D^2 + D/x - 1/(9*x^2))^2 u = lam*u", right=(0, 1)),
        verify.Problem(
            equation="((1 - x^2)*u')' + (lam - 2/(1 - x^2))*u = 0", interval=(-1, 1), left="regular", right="regular"
        ),
    ],
    ids=["two classes of exponents", "irrational exponents at both ends"],
)
def test_other_singular_ends(problem):
    assert set(verdicts(problem, "eigenvalues", "orthonormality", modes=1).values()) == {"agrees", "certified"}


def test_an_engine_that_keeps_the_wrong_exponent(monkeypatch):
    wrong = keeping(BESSEL._system, BESSEL._system.singular[0].exponents[0])
    solve = Propagated.solve
    monkeypatch.setattr(Propagated, "solve", lambda self: solve(replace(self, system=wrong)))
    assert verdicts(BESSEL, "eigenfunctions")["behaviour-left"] == "refuted"
    for name in ("modes", "disc"):
        right = getattr(Propagator, name)
        monkeypatch.setattr(Propagator, name, lambda _, *a, right=right: right(Propagator(wrong), *a))
    assert verdicts(BESSEL, "eigenvalues")["eigenvalues-all"] == "refuted"


def test_a_problem_that_names_the_wrong_exponents():
    system = BESSEL._system
    (end, _) = system.singular
    others = replace(system, singular=(replace(end, exponents=(number(-1), end.kept[0])), None))
    for wrong, claimed in [(keeping(system, end.exponents[0]), -1 / 3), (keeping(system, number(1)), 1), (others, -1)]:
        (check,) = exponents.checks(wrong, 25)
        assert check.verdict == "refuted"
        assert float(check.detail["witness"]["claimed"]) == pytest.approx(claimed)


def test_a_polynomial_mode_must_vanish_as_fast_as_the_kept_solution():
    problem = singular("u'' + lam*u/x = 0", right=["u' = u"])  # the mode of the eigenvalue 0 is x
    with working_at(100):
        selection = Selection(engine_for(problem).modes("all", 1, zero=True))
        (end, _) = selection.system.singular
        assert ends._kept_behaviour(selection, 0, end, 10).verdict == "certified"
        assert ends._kept_behaviour(selection, 0, replace(end, kept=(number(2),)), 10).verdict == "refuted"


def test_a_polynomial_mode_against_a_weight_with_a_pole():
    problem = singular("u'' + lam*u/x = 0", right=["u' = u"])
    assert verdicts(problem, "orthonormality", modes=1)["gram"] == "certified"


def test_bound_states():
    found = verdicts(HALF_LINE)
    assert set(found.values()) == {"agrees", "certified"}
    assert {"none-missed-all", "decay-right", "gram", "chi-all"} < found.keys()


def test_a_wrong_bound_state(monkeypatch):
    monkeypatch.setattr(BoundStates, "lam", property(lambda self: self.mu * (1 + arb(1e-8))))
    assert verdicts(HALF_LINE, "eigenvalues")["eigenvalues-all"] == "refuted"


def test_a_missed_ground_state_far_below_the_disc(monkeypatch):
    later = verify.Problem(equation="-u'' + x^2*u = lam*u", interval=(0, "inf"), left=[0], near=7.5)
    assert verdicts(later, "eigenvalues", modes=1)["none-missed-all"] == "agrees"
    monkeypatch.setattr(Unbounded, "notes", lambda *_: [])
    assert verdicts(later, "eigenvalues", modes=1)["none-missed-all"] == "refuted"


def test_a_missed_last_bound_state(monkeypatch):
    joint = {"at": 1, "equation": "-u'' = lam*u", "conditions": ["u = v", "u' = v'"]}
    well = verify.Problem(equation="-u'' - 36*u = lam*u", interval=(0, "inf"), left=[0], joint=[joint])
    check = verify.run(well, ["eigenvalues"], modes=3, digits=10)["none-missed-all"]
    assert check.verdict == "agrees"
    assert check.summary.startswith("exactly 2 bound states lie below the continuous spectrum, which starts at lam = 0")
    monkeypatch.setattr(Unbounded, "extent", lambda *_: Extent(1))
    assert verdicts(well, "eigenvalues")["none-missed-all"] == "refuted"


@pytest.mark.parametrize(("cut", "verdict"), [(6, "undecided"), (2, "refuted")])
def test_a_cut_that_comes_too_early(cut, verdict):
    finite = verify.Problem(equation="-u'' + x^2*u = lam*u", interval=(0, cut), left=[0], right=[0])
    with working_at(80):
        selection = Selection(engine_for(finite).modes("all", 1), uncut=HALF_LINE._system)
        assert [check.verdict for check in ends.checks(selection, 10)] == [verdict]


def test_the_tails_join_the_radius(monkeypatch):
    monkeypatch.setattr(BoundStates, "tail", lambda self, *_: self.index * arb(2.0**-10))
    with working_at(80):
        modes = engine_for(HALF_LINE).modes("all", 1)
        assert quadrature.gram_matrix(Selection(modes, uncut=HALF_LINE._system))[0, 0].contains(1 + 2.0**-20)
