"""The suites pass on the real code, and fail on code with a planted fault."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import verify
from verify._paper import models
from verify.generated import thin_film

FAULTS = {
    "sign": lambda ctx, value: -value,
    "factor": lambda ctx, value: 2 * value,
    "1e-45": lambda ctx, value: value + value * ctx.ratio(1, 10**45),
}


def refuted(*suites, **options):
    report = verify.run("thin-film", suites, **{"family": "even", "modes": 6} | options)
    return {check.id for check in report.checks if check.verdict == "refuted" and "witness" in check.detail}


def test_a_thousand_digits():
    report = verify.run(
        suites=["eigenvalues", "eigenfunctions", "orthonormality", "expansions"], family="odd", modes=2, digits=1000
    )
    assert report.exit_status == 0
    assert all(check.digits is None or check.digits >= 1000 for check in report.checks)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("routine", "entry", "suite", "check"),
    [
        ("even_mode", 0, "eigenfunctions", "boundary-conditions"),
        ("even_mode", 3, "orthonormality", "gram"),
        ("even_mode", 8, "eigenfunctions", "boundary-values"),
        ("ends", 3, "eigenfunctions", "boundary-values"),
        ("inner_2", 4, "expansions", "beta-even"),
        ("diagonal_2", 0, "expansions", "beta-even"),
        ("inner_4", 3, "expansions", "gamma-even"),
        ("diagonal_4", 0, "expansions", "gamma-even"),
        ("green", 4, "expansions", "chi-even"),
        ("green", 4, "model-problems", "model-I-coefficients"),
        ("diagonal_2", 0, "model-problems", "model-II-coefficients"),
    ],
)
def test_a_fault_in_a_generated_formula_is_refuted(fresh, monkeypatch, fault, routine, entry, suite, check):
    right = getattr(thin_film, routine)

    def wrong(ctx, *arguments):
        results = list(right(ctx, *arguments))
        results[entry] = FAULTS[fault](ctx, results[entry])
        return results

    monkeypatch.setattr(thin_film, routine, wrong)
    monkeypatch.setattr(models, "_decay", lambda model: verify.Check("decay", "agrees", 0, ""))  # it takes 100 modes
    found = refuted(suite)
    assert check in found
    assert suite != "expansions" or fault == "sign" or f"parseval-{check}" in found


@pytest.mark.parametrize("fault", ["factor", "1e-45"])
def test_a_fault_in_the_normalization_is_refuted(fresh, monkeypatch, fault):
    right = thin_film.diagonal_0
    monkeypatch.setattr(thin_film, "diagonal_0", lambda ctx, *rest: [FAULTS[fault](ctx, right(ctx, *rest)[0])])
    assert refuted("orthonormality") == {"gram"}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_relation_is_refuted(fresh, monkeypatch, fault):
    right = thin_film.even_relation

    def wrong(ctx, lam):
        (value, slope), (c, s) = right(ctx, lam), ctx.spiral(-lam * ctx.sqrt(3), 2 * lam)
        term, its_slope = -2 * c, 2 * c * ctx.sqrt(3) + 4 * s
        return value - term + FAULTS[fault](ctx, term), slope - its_slope + FAULTS[fault](ctx, its_slope)

    monkeypatch.setattr(thin_film, "even_relation", wrong)
    assert "eigenvalues-even" in refuted("eigenvalues")


def test_a_wrong_exponent_is_refuted(fresh, monkeypatch):
    right = thin_film.shapes
    monkeypatch.setattr(
        thin_film, "shapes", lambda ctx: [(g, FAULTS["1e-45"](ctx, w) if g != 0 else w, x) for g, w, x in right(ctx)]
    )
    assert "equation" in refuted("eigenfunctions")


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.filterwarnings("ignore:.*fork")
def test_any_executor_gives_the_same_report(pool):
    with pool(2) as executor:
        assert verify.run("cantilever", modes=5, executor=executor) == verify.run("cantilever", modes=5)
