import math
from fractions import Fraction

import numpy as np
import pytest

import verify
from verify import Basis, InputError, Problem, load_problem
from verify._closed.coverage import pure
from verify._modes.choice import engine_for
from verify._modes.quantities import Quantity
from verify._numerics.precision import working_at
from verify._suites.catalogue import weighted_integrals
from verify._suites.settings import Settings

SLOPES = {"derivative": 1, "test_derivative": 1}
SPRING = Problem(2, (Fraction(1, 3), 2), [0], ["u' + 3*u"])
FREE = Problem(4, (0, 2), [2, 3], [0, 2])
FILM = Problem(6, (-1, 1), [0, 1, 5], [0, 1, 5])
FAR = Problem(2, (10**6, 10**6 + 1), [1], [1])


@pytest.mark.parametrize("problem", [FREE, FILM, SPRING, FAR])
def test_the_closed_forms_overlap_the_propagator(problem):
    with working_at(128):
        sources = [engine_for(load_problem(problem), derive=derive).modes("all", 3, True) for derive in (True, False)]
        for d, j, p in [(1, 1, 0), (0, 0, 1), (2, 3, 2), (7, 0, 9), (0, 5, 3)]:
            ours, theirs = (Quantity("inner", d, p, test_derivative=j)(modes) for modes in sources)
            assert max(gap.abs_upper() for gap in (ours - theirs).flat) < 1e-15 * max(z.abs_upper() for z in ours.flat)
            assert all(a.overlaps(b) for a, b in zip(ours.flat, theirs.flat))


def test_the_table_of_slopes(cli):
    options = "--problem cantilever --derivative 1 --test-derivative 1 --modes 1 --digits 10 --format csv"
    assert cli("table", "inner", *options.split()).stdout.split() == ["n,m,value", "1,1,4.647778319"]


def test_a_printed_table_of_slopes(tmp_path, judged):
    rows = [["4.64778", "-7.37987"], ["-7.37987", "32.41740"]]
    (tmp_path / "slopes.txt").write_text("\n".join(map(" ".join, rows)))
    verify.assert_matches("inner", tmp_path / "slopes.txt", "cantilever", **SLOPES)
    with pytest.raises(AssertionError):
        verify.assert_matches("inner", tmp_path / "slopes.txt", "cantilever", power=1, **SLOPES)
    assert judged("cantilever", quantity="inner", values=rows, **SLOPES).verdict == "certified"


@pytest.mark.parametrize(
    ("problem", "options", "zeros"),
    [
        ("thin-film", {"power": 3}, [[1, 0, 1], [0, 1, 0], [1, 0, 1]]),
        ("thin-film", {"power": 2, "derivative": 1, "test_derivative": 1}, [[0, 1, 0], [1, 0, 1], [0, 1, 0]]),
        ("clamped-beam", {"power": 1}, [[0, 0, 1], [0, 0, 0], [1, 0, 0]]),
        ("cantilever", {"derivative": 2, "test_derivative": 2}, [[0, 1, 1], [1, 0, 1], [1, 1, 0]]),
    ],
)
def test_exact_zeros(problem, options, zeros):
    matrix = Basis(problem, modes=3, arithmetic="arb").inner(**options)
    assert [[ball.is_zero() for ball in row] for row in matrix] == zeros


@pytest.mark.parametrize("problem", ["clamped-film", FAR])
@pytest.mark.parametrize("p", [0, 4, 16])
def test_float64(problem, p):
    fast, true = (Basis(problem, modes=8, digits=17, arithmetic=kind).inner(1, 2, p) for kind in ("numpy", "mpmath"))
    true = true.astype(float)
    assert (np.abs(fast - true) <= 1e-12 * np.abs(true).max(axis=1, keepdims=True)).all()


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"quantity": "inner"}, "needs the option 'derivative'"),
        ({"quantity": "beta", "test_derivative": 1}, "applies to inner, not to beta"),
        ({"quantity": "psi", "power": 1}, "applies to chi and inner"),
        ({"quantity": "inner", "test_derivative": -1}, "test_derivative must be a whole number"),
        ({"quantity": "inner", "power": 1, "case": "constant"}, "takes neither"),
    ],
)
def test_bad_options(judged, claim, cause):
    with pytest.raises(InputError, match=cause):
        judged(formula="1", **claim)


@pytest.mark.parametrize("problem", ["clamped-film", "free-beam"])
def test_run_checks_the_recurrence(problem, monkeypatch):
    def verdicts():
        settings = Settings(engine_for(load_problem(problem)), "all", 2, 20)
        return {check.id: check.verdict for check in weighted_integrals(settings)}

    ids = ["inner-weighted", "adjoint-inner-weighted"][: 1 + (problem == "clamped-film")]
    assert verdicts() == dict.fromkeys(ids, "certified")
    monkeypatch.setattr(
        "derivations.products.comb", lambda n, k: math.comb(n, k) + (n == k == pure(load_problem(problem)).order)
    )
    assert verdicts() == dict.fromkeys(ids, "refuted")


@pytest.mark.parametrize(
    ("problem", "claim", "verdict"),
    [
        ("cantilever", {"formula": "s*lam_n*(2 + s*lam_n)", **SLOPES}, "proved"),
        ("cantilever", {"formula": "s*lam_n*(3 + s*lam_n)", **SLOPES}, "refuted"),
        ("pinned-beam", {"formula": "1/3 - 1/(2*lam_n^2)", "power": 2}, "proved"),
        ("clamped-beam", {"formula": "0", "power": 1}, "refuted"),
        ("thin-film", {"formula": "0", "power": 13}, "certified"),
    ],
)
def test_formulas_for_the_diagonal(judged, problem, claim, verdict):
    sigma = {"s": "(cosh(lam_n) + cos(lam_n))/(sinh(lam_n) + sin(lam_n))"}
    assert judged(problem, sigma, quantity="inner", case="diagonal", **claim).verdict == verdict


def test_a_formula_off_the_diagonal(judged):
    claim = {"quantity": "inner", "case": "off-diagonal", "family": "even", "power": 2}
    assert judged("pinned-beam", formula="8*lam_n*lam_m/(lam_n^2 - lam_m^2)^2", **claim).verdict == "proved"


def test_the_formula_between_two_families():
    even, odd = verify.derive("clamped-beam").values()
    basis = Basis("clamped-beam", modes=2, arithmetic="numpy")
    formula, (lam_n, lam_m) = even.explicit(even.inner(1, 2, 2, against=odd), against=odd), basis.eigenvalues()
    value = formula.subs({s: {"lambda_n": lam_n, "lambda_m": lam_m}[s.name] for s in formula.free_symbols})
    assert float(value) == pytest.approx(basis.inner(1, 2, 2)[0, 1], rel=1e-9)
