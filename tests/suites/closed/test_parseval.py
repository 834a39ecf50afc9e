import pytest

import verify
from verify._closed import engine
from verify._closed.coverage import pure
from verify._closed.engine import ClosedForms
from verify._suites.closed import parseval
from verify._suites.settings import Settings

pytestmark = pytest.mark.usefixtures("fresh")


def failing(checks):
    return {check.id for check in checks if check.verdict in ("refuted", "undecided")}


def refuted(suite):
    report = verify.run("thin-film", [suite], family="even", modes=6)
    return {check.id for check in report.checks if check.verdict == "refuted" and "witness" in check.detail}


def test_parseval_notices_a_missing_mode(monkeypatch):
    right = engine.ClosedForms.modes
    monkeypatch.setattr(engine.ClosedForms, "modes", lambda *a, **k: (modes := right(*a, **k))[modes.index != 9])
    assert refuted("expansions") == {"parseval-beta-even", "parseval-gamma-even", "parseval-chi-even"}


def test_a_spring_too_stiff_for_the_tails_is_undecided_not_passed():
    report = verify.run(verify.Problem(2, (0, 1), [0], ["u' + 1e6*u"]), ["expansions"], modes=3)
    assert (report["parseval-all"].verdict, report.exit_status) == ("undecided", 3)


def test_an_extrapolated_series_that_lacks_a_mode(monkeypatch):
    right = ClosedForms.modes
    monkeypatch.setattr(ClosedForms, "modes", lambda *a, **k: (modes := right(*a, **k))[modes.index != 9])
    spring = Settings(ClosedForms(pure(verify.Problem(2, (0, 1), [0], ["u' + u"]))), "all", 4, 20)
    assert "parseval-chi-all" in failing(parseval.checks(spring))
