"""Values against numbers from elsewhere, and the library's promises about them."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from derivations.presets import PRESETS
from derivations.problem import preset
from verify import Basis, InputError, Problem, load_problem
from verify._closed.integrals import moments
from verify._closed.values import certified, floats
from verify._numerics.decimals import decimal
from verify._numerics.precision import working_at

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "thin-film-reference.json").read_text())


def rounded(balls, digits):
    return [decimal(ball, digits) for ball in np.ravel(balls)]


@pytest.mark.parametrize("family", ["even", "odd"])
def test_reference_values_to_60_digits(family):
    basis = Basis("thin-film", family, modes=100, digits=64, arithmetic="arb")
    tables = {
        "lambda": basis.eigenvalues(),
        "psi at x=0.9": basis.psi(0.9),
        "beta": basis.beta(),
        "gamma": basis.gamma(),
    }
    for name, entries in REFERENCE[family].items():
        for key, value in entries.items():
            index = [int(i) - 1 for i in key.split(",")]
            ball = tables[name][tuple(index)] if name in tables else basis.chi(index[0] + 1)[index[1]]
            assert Decimal(decimal(ball, 60)) == Decimal(value), (name, key)


@pytest.mark.parametrize(
    ("problem", "family", "printed"),
    [
        ("cantilever", "all", ["1.87510407", "4.69409113", "7.85475744"]),
        ("clamped-sixth", "all", ["6.283185307180", "9.427055570889", "12.56637061436", "15.70795337853"]),
        (Problem(8, (0, 1), [0, 1, 2, 3], [0, 1, 2, 3]), "all", ["7.818707343206", "10.99583051219"]),
        ("clamped-film", "even", ["4.7135277854444529788"]),
    ],
)
def test_known_eigenvalues(problem, family, printed):
    digits = len(printed[0]) - 1
    values = Basis(problem, family, modes=len(printed), digits=60, arithmetic="arb").eigenvalues()
    assert rounded(values, digits) == printed


@pytest.mark.parametrize(
    ("problem", "family", "step"), [("pinned-beam", "all", 1), ("clamped-film", "odd", 1), ("clamped-sixth", "even", 2)]
)
def test_eigenvalues_that_are_multiples_of_pi(problem, family, step):
    values = Basis(problem, family, modes=30, digits=200, arithmetic="arb").eigenvalues()
    with working_at(700):
        assert all(abs(value - step * m * arb.pi()) < arb(10) ** -198 for m, value in enumerate(values, 1))


def test_the_clamped_beam_to_the_last_digit_of_oeis_a076414():
    (value,) = rounded(Basis("clamped-beam", modes=1, digits=60, arithmetic="arb").eigenvalues(), 60)
    assert value.startswith("4.73004074486270402602404810083388481989834180070684")  # a digit list, so not rounded


def test_free_beam_has_two_zero_modes_and_then_the_clamped_eigenvalues():
    free = Basis("free-beam", modes=20, arithmetic="arb", zero_modes=True)
    assert list(free.indices[:3]) == [-1, 0, 1]
    assert rounded(free.eigenvalues(), 50) == [
        "0",
        "0",
        *rounded(Basis("clamped-beam", modes=20, arithmetic="arb").eigenvalues(), 50),
    ]
    assert rounded(free.psi(0)[:2], 8) == ["1.0000000", "1.7320508"]


def test_clamped_film_and_its_adjoint():
    problem = load_problem("clamped-film")
    assert not problem.self_adjoint
    assert problem.adjoint == Problem(6, (-1, 1), [1, 2, 3], [1, 2, 3])
    x = np.linspace(-1, 1, 9)
    mode = Basis(problem, "even", zero_modes=True, arithmetic="numpy").psi(x)[0]
    np.testing.assert_allclose(mode, (1 - x**2) ** 2 * np.sqrt(315 / 256), atol=1e-15)


@pytest.mark.parametrize("arithmetic", ["numpy", "mpmath"])
def test_the_mode_that_textbook_formulas_lose(arithmetic):
    assert float(Basis("clamped-beam", modes=40, arithmetic=arithmetic).psi(0.9)[39]) == pytest.approx(
        0.8312508951, abs=6e-11
    )


def test_cantilever_slope_integral():
    basis = Basis("cantilever", modes=12, arithmetic="numpy")
    lam, n = basis.eigenvalues(), np.arange(12)
    expected = 4 / ((lam / lam[:, None]) ** 2 + (-1.0) ** (n + n[:, None]))
    np.testing.assert_allclose(basis.inner(1), expected, rtol=1e-12)


@pytest.mark.parametrize("name", [name for name in PRESETS if name != "thin-film"])
def test_the_lowest_derivative_at_the_left_end_is_positive(name):
    basis = Basis(name, modes=8, arithmetic="arb", digits=10, zero_modes=True)
    jets = np.array([basis.psi(basis.problem.interval[0], d) for d in range(basis.problem.order)]).T
    assert all(next(value for value in jet if not value.is_zero()) > 0 for jet in jets)


def test_exact_zeros():
    def zeros(values):
        return [value.is_zero() for value in values]

    film, pinned = Basis(modes=4, arithmetic="arb"), Basis("pinned-beam", modes=6, arithmetic="arb")
    assert zeros(film.psi(1, 5)) == zeros(film.chi(0)) == [True] * 4
    assert zeros(film.psi(0)) == zeros(film.chi(2)) == [True, False, True, False]
    assert zeros(film.beta()[0]) == [False, True, False, True]
    assert zeros(pinned.psi("1/3")) == [False, False, True] * 2
    assert zeros(pinned.beta()[0]) == [False] + [True] * 5


@pytest.mark.parametrize("family", ["even", "odd"])
def test_float64_does_not_overflow_up_to_mode_10000(family):
    basis = Basis("thin-film", family, modes=10_000, arithmetic="numpy")
    true = Basis("thin-film", family, modes=10_000, digits=16)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        for values in (lambda b: b.eigenvalues(), lambda b: b.psi(0.9999), lambda b: b.chi(12) + b.chi(11)):
            np.testing.assert_allclose(values(basis), values(true).astype(float), rtol=1e-9, atol=1e-10)
        assert np.isfinite(Basis("thin-film", family, modes=3000, arithmetic="numpy").gamma()).all()


def test_float64_of_a_weak_spring_is_right():
    problem = Problem(4, (0, 1), [2, "u''' + 1e-12*u = 0"], [2, "u''' - 1e-12*u = 0"])
    values = Basis(problem, modes=2, arithmetic="numpy")
    np.testing.assert_allclose(values.eigenvalues() ** 4, [2e-12, 6e-12], rtol=1e-10)
    np.testing.assert_allclose(values.psi(0), [1, np.sqrt(3)], rtol=1e-10)


def test_float64_of_a_mode_with_no_eigenvalue_far_from_0():
    basis = Basis(Problem(8, (1000, 1001), [4, 5, 6, 7], [4, 5, 6, 7]), arithmetic="numpy", zero_modes=True)
    assert basis.psi(1000.25)[3] == pytest.approx(-7 * np.sqrt(7) / 16, rel=1e-14)  # a Legendre polynomial at -1/2


@pytest.mark.parametrize("name", ["cantilever", "clamped-film"])
def test_float64_moments_of_a_polynomial_that_cancels(name):
    bump = flint.fmpq_poly([0, 4, -4]) ** 20 if name == "cantilever" else flint.fmpq_poly([1, 0, -1]) ** 80
    for f in (bump, flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(60))):
        arguments = (preset(name), "all", 40)
        true = certified(*arguments, 17, lambda modes, f=f: moments(modes.dual, f), zero=True).astype(float)
        values = floats(*arguments, lambda modes, f=f: moments(modes.dual, f), zero=True)
        assert np.abs(values - true).max() < 1e-13 * np.abs(true).max()


MOVED = [
    load_problem("clamped-film"),
    Problem(4, (10**6, 10**6 + 1), [2, 3], [2, 3]),
    Problem(4, ("-1001.3", "-1000.1"), [0, 1], [2, 3]),
    Problem(4, (-300, 700), [0, 2], [2, 3]),
    Problem(2, ("1e-6", "3e-6"), [1], [1]),
]


@pytest.mark.parametrize("problem", MOVED)
@settings(max_examples=8)
@given(d=st.integers(0, 9), p=st.integers(0, 200), where=st.fractions(0, 1, max_denominator=50), adjoint=st.booleans())
def test_float64_agrees_with_balls(problem, d, p, where, adjoint):
    fast, true = (Basis(problem, modes=12, digits=17, arithmetic=name, zero_modes=True) for name in ("numpy", "arb"))
    a, b = problem.interval
    p = min(p, int(280 / abs(np.log10(float(max(-a, b))) + 1e-9)))  # within the range of float64
    x = [a + (b - a) * t for t in (where, Fraction(1, 7), Fraction(5, 11))]
    for method, arguments in ("psi", (x, d)), ("inner", (d,)), ("chi", (p,)):
        values, balls = (np.atleast_2d(getattr(each, method)(*arguments, adjoint=adjoint)) for each in (fast, true))
        sizes = np.abs(balls.astype(float)).max(axis=1, keepdims=True)
        assert np.all(np.abs(values - balls.astype(float)) <= 1e-12 * sizes), method


def test_a_fresh_process_meets_no_warning():
    calls = "[(b.eigenvalues(), b.psi(0.5), b.chi(30), b.beta()) for b in map(basis, ('mpmath', 'numpy', 'arb'))]"
    program = f"import verify; basis = lambda name: verify.Basis(arithmetic=name); {calls}"
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


def test_the_callers_precision_is_left_alone():
    with mpmath.workdps(7), flint.ctx.workprec(19):
        value = Basis(digits=40).eigenvalues()[0]
        Basis(arithmetic="numpy").beta()
        assert (mpmath.mp.dps, flint.ctx.prec, flint.ctx.cap) == (7, 19, 10)
    assert mpmath.nstr(value, 40) == REFERENCE["odd"]["lambda"]["1"][:41]


@pytest.mark.parametrize("name", PRESETS)
@settings(max_examples=3)
@given(
    digits=st.integers(3, 120), d=st.integers(0, 9), p=st.integers(0, 60), where=st.fractions(0, 1, max_denominator=50)
)
def test_each_ball_holds_the_value_at_twice_the_digits_and_is_narrow(name, digits, d, p, where):
    coarse, fine = (Basis(name, modes=7, digits=n, arithmetic="arb", zero_modes=True) for n in (digits, 2 * digits))
    quantities = ("eigenvalues", ()), ("psi", (where, d)), ("inner", (d,)), ("beta", ()), ("gamma", ()), ("chi", (p,))
    for method, arguments in quantities:
        for ball, value in zip(*(getattr(basis, method)(*arguments).flat for basis in (coarse, fine))):
            with working_at(2000):
                assert ball.contains(value.mid()), method
                assert ball.is_zero() or ball.rad() < abs(ball) * arb(10) ** -digits, method


def test_numpy_numbers_are_numbers():
    beam = Problem(np.int64(4), np.array([0, 1]), np.arange(2), [np.int32(2), 3])
    assert beam == load_problem("cantilever")
    basis = Basis(beam, modes=2)
    assert (basis.psi([np.int64(1), np.float32(0.1)]) == basis.psi([1, "0.1"])).all()
    assert (basis.psi(np.arange(2)) == basis.psi([0, 1])).all()


def test_adjoint_modes_at_an_irrational_point_are_refused_with_the_cause():
    springs = Problem(6, (0, 1), [0, 1, 2], [3, "u^(4) + 2*u' = 0", "u^(5) - 3*u = 0"])
    with pytest.raises(InputError, match="rational number"):
        Basis(springs, modes=1, digits=5).psi("pi/4", adjoint=True)
