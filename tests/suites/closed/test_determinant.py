import numpy as np
import pytest
from flint import arb

import verify
from verify._closed import engine
from verify._suites.closed import determinant
from verify.generated import thin_film

pytestmark = pytest.mark.usefixtures("fresh")


def failing(checks):
    return {check.id for check in checks if check.verdict in ("refuted", "undecided")}


def refuted(suite):
    report = verify.run("thin-film", [suite], family="even", modes=6)
    return {check.id for check in report.checks if check.verdict == "refuted" and "witness" in check.detail}


def test_a_dropped_root_is_refuted(monkeypatch):
    right = engine.eigenvalues
    monkeypatch.setattr(
        engine, "eigenvalues", lambda p, f, count, ctx: np.delete(right(p, f, count + 1, ctx), 2, axis=1)
    )
    assert refuted("eigenvalues") == {"none-missed-even"}


def test_an_asymptote_that_is_slightly_off(scale):
    scale(thin_film, "even_asymptote", 0, lambda ctx: 1 + ctx.ratio(1, 10**45))
    assert failing(verify.run(suites=["eigenvalues"], family="even", modes=6).checks) == {"asymptotic-roots-even"}


def test_an_asymptote_is_not_certified_by_wide_balls(monkeypatch):
    right = determinant._precise_roots
    monkeypatch.setattr(determinant, "_precise_roots", lambda *arguments: right(*arguments) + arb(0, 1e-3))
    assert failing(verify.run(suites=["eigenvalues"], family="even", modes=6).checks) == {"asymptotic-roots-even"}
