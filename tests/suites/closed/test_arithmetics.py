import pytest

import verify
from verify._closed import engine
from verify.generated import thin_film

pytestmark = pytest.mark.usefixtures("fresh")


def failing(checks):
    return {check.id for check in checks if check.verdict in ("refuted", "undecided")}


def refuted(suite):
    report = verify.run("thin-film", [suite], family="even", modes=6)
    return {check.id for check in report.checks if check.verdict == "refuted" and "witness" in check.detail}


def test_mpmath_values_outside_their_balls(scale):
    scale(thin_film, "inner_4", 3, lambda ctx: 1 + ctx.ratio(int(ctx.boxed), 10**45))
    assert failing(verify.run(suites=["mpmath"], family="even", modes=6).checks) == {"mpmath-even"}


def test_a_float64_formula_that_loses_digits_is_refuted(monkeypatch):
    right = thin_film.diagonal_2
    monkeypatch.setattr(
        thin_film, "diagonal_2", lambda ctx, *rest: [right(ctx, *rest)[0] * (1 + 1e-11 * (ctx.dtype is float))]
    )
    assert refuted("double-precision") == {"float64-even"}


@pytest.mark.parametrize(("spoiled", "verdict"), [(slice(90, 99), "refuted"), (slice(290, 300), "agrees")])
def test_more_modes_do_not_relax_the_first_hundred(monkeypatch, spoiled, verdict):
    def build(*arguments):
        modes = right(*arguments)
        modes.amplitudes[:, spoiled] *= 1 + 3e-12
        return modes

    right = engine.build
    monkeypatch.setattr(engine, "build", build)
    assert verify.run("cantilever", ["double-precision"], modes=300)["float64-all"].verdict == verdict


@pytest.mark.parametrize(("stiffness", "verdict"), [("1", "agrees"), ("1e-12", "undecided")])
def test_a_spring_passes_in_float64_only_with_12_digits(stiffness, verdict):
    problem = verify.Problem(4, (0, 1), [2, f"u''' + {stiffness}*u"], [2, f"u''' - {stiffness}*u"])
    check = verify.run(problem, ["double-precision"], family="odd", modes=10)["float64-odd"]
    assert (check.verdict, check.digits >= 12) == (verdict, verdict == "agrees")


def test_a_spring_at_which_the_tip_is_almost_level_keeps_its_digits():
    cantilever = verify.Problem(4, (0, 1), [0, 1], [2, "u''' = 250*u"])
    assert verify.run(cantilever, ["double-precision"], modes=4)["float64-all"].digits >= 13


def test_a_large_run_says_that_it_samples():
    assert (
        "a sample of" in verify.run("pinned-beam", ["double-precision"], family="odd", modes=320)["float64-odd"].summary
    )
