import csv

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

import verify
from verify import Basis, InputError, Problem, evolve, solve
from verify._formulas.evaluate import ball, derivatives
from verify._formulas.syntax.read import read_formula
from verify._paper.models import EQUATIONS

HINGED = Problem(6, (0, 1), [0, 2, 4], [0, 2, 4])
VALUES = {"left": ["u = 1", "u'' = -1", "u^(4) = -3"], "right": ["u'' = -2*e", "2*u^(4) = -8*e"]}
SPRING = Problem(4, (0, 1), [0, 1], [2, "u''' = 5/2*u"])
X = np.linspace(-1, 1, 2001)


@pytest.mark.parametrize(("model", "structure"), [("I", "diagonal"), ("II", "symmetric negative definite")])
def test_the_model_problems_in_float64(model, structure):
    solution = solve(EQUATIONS[model], family="even")
    assert solution.structure == structure
    assert 4e-13 < np.abs(solution(X) - (X**2 - 1) ** 6).max() < 5e-13
    assert np.abs(solution(X, 1) - 12 * X * (X**2 - 1) ** 5).max() < 1e-9
    assert 5e-13 < solution.error_estimate < 1e-10
    assert solution.convergence("(x^2 - 1)^6").orders[100] == pytest.approx(7, abs=0.2)


@pytest.mark.parametrize(
    ("equation", "exact", "problem", "options"),
    [
        (EQUATIONS["I"], "(x^2 - 1)^6", "thin-film", {"family": "even"}),
        (EQUATIONS["II"], "(x^2 - 1)^6", "thin-film", {"family": "even"}),
        ("u^(6) - u = -6*exp(x)", "(1 - x)*exp(x)", HINGED, VALUES),
        (
            "u'' + u' = 2/(2 + x)^3 - 1/(2 + x)^2",
            "1/(2 + x)",
            Problem(2, (0, 1), [0], ["u' + u"]),
            {"left": ["u = 1/2"], "right": ["u' + u = 2/9"]},
        ),
    ],
)
def test_the_corrected_solution_has_50_digits(equation, exact, problem, options):
    measured = solve(equation, problem, digits=55, corrected=True, modes=60, **options).convergence(exact)
    assert measured.check.as_expected
    assert measured.errors[60] < 1e-50


def test_inhomogeneous_conditions_are_lifted():
    solution = solve("u^(6) - u = -6*exp(x)", HINGED, digits=30, modes=50, **VALUES)
    with mpmath.workdps(30):
        assert abs(solution(0, 2) + 1) < 1e-29
        assert abs(solution("1/2") - mpmath.exp(0.5) / 2) < 1e-15


@pytest.mark.parametrize("digits", [None, 25])
def test_an_odd_derivative_and_a_right_side_at_the_frequency_of_a_mode(digits):
    solution = solve("u'''' + u' + 3*u = (pi^4 + 3)*sin(pi*x) + pi*cos(pi*x)", "pinned-beam", modes=20, digits=digits)
    assert solution.convergence("sin(pi*x)").errors[20] < 10.0 ** -(digits or 14)


@pytest.mark.parametrize("problem", ["clamped-film", "cantilever", "free-beam", SPRING])
def test_the_series_converges_to_the_corrected_solution(problem):
    equation = f"u^({verify.load_problem(problem).order}) + 2*u' - 7*u = x*sin(pi*x) + exp(2*x)"
    true = solve(equation, problem, modes=40, digits=20, corrected=True)
    x = np.linspace(0, 1, 7)
    residual = true(x, verify.load_problem(problem).order) + 2 * true(x, 1) - 7 * true(x)
    np.testing.assert_allclose(residual.astype(float), x * np.sin(np.pi * x) + np.exp(2 * x), rtol=1e-13)
    plain = solve(equation, problem, modes=60)
    assert np.abs(plain(x) - true(x).astype(float)).max() < plain.error_estimate < 1e-3


@pytest.mark.parametrize("source", ["x^2*cos(3*x)*cosh(x)", "1/(1 + 25*x^2)", "abs(x - 1/4)", "sqrt(1 - x^2)"])
def test_projections_against_mpmath(source):
    solution = solve(f"u = {source}", modes=2, digits=20)
    assert solution.certified
    assert (solution.quadrature_error == 0) == source.startswith("x^2")
    assert solution.quadrature_error < 1e-20
    forms = verify.derive()["even"]
    with mpmath.workdps(30):
        lam = Basis(family="even", digits=30).eigenvalues()[1]
        mode = sp.lambdify(
            sorted(forms.explicit(forms.psi()).free_symbols, key=str), forms.explicit(forms.psi()), "mpmath"
        )
        f = sp.lambdify("x", sp.sympify(source), "mpmath")
        assert (
            abs(mpmath.quad(lambda x: f(x) * mode(lam, x), [-1, -0.25, 0, 0.25, 1]) - solution.coefficients[4]) < 1e-20
        )


def test_a_python_function_is_not_certified():
    solution = solve("u^(6) + u", rhs=lambda x: mpmath.exp(-(x**2)), modes=10, digits=25)
    assert not solution.certified
    assert "not certified" in repr(solution)
    assert abs(solution(0.3) - solve("u^(6) + u = exp(-x^2)", modes=10, digits=25)(0.3)) < 1e-25
    with pytest.raises(InputError, match="enclosure"):
        solution.enclosure(0.3)


def test_near_a_resonance_float64_keeps_its_digits():
    with mpmath.workdps(40):
        true = float(1 / (mpmath.pi**4 - mpmath.mpf("97.4090910340024")))
    assert solve("u'''' - 97.4090910340024*u = sin(pi*x)", "pinned-beam", modes=4)(0.5) == pytest.approx(
        true, rel=1e-13
    )


@pytest.mark.parametrize(
    ("equation", "options", "cause"),
    [
        ("u^(6) = 1", {}, "singular or resonant"),
        ("u'''' - pi^4*u = 1", {"problem": "pinned-beam"}, "singular or resonant"),
        ("u'''' + 4*pi^2*u'' = 1", {"problem": "clamped-beam"}, "singular or resonant"),
        ("u'' = x", {}, "singular"),
        ("u^(7) = 1", {}, "above the order"),
        ("x*u = 1", {}, "must be constant"),
        ("u*u' = 1", {}, "not linear"),
        ("1 = x", {}, "does not involve u"),
        ("u = x", {"family": "even"}, "not even"),
        ("u' + u = 1", {"family": "even"}, "couples"),
        ("u^(6) + u = 1e400", {}, "range of float64"),
        ("u = 1/x", {}, "cannot be bounded near x = 0"),
        ("u = 1", {"left": ["u = 1"]}, "not one of the problem's conditions"),
        ("u^(6) + u = sqrt(1 - x)", {"corrected": True}, "smooth at both ends"),
    ],
)
def test_equations_that_cannot_be_solved(equation, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(equation, modes=6, **options)


def test_the_command_labels_its_digits_and_refutes_a_wrong_exact_solution(cli, tmp_path):
    common = ("solve", "--equation", EQUATIONS["II"], "--modes", 20)
    result = cli(*common, "--at", "0.5", "--at", "-1/3", "--format", "csv", "--plot", "u.png", "--html", "u.html")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert list(rows[0])[:2] == ["x", "value"]
    assert abs(float(rows[0]["value"]) - 0.75**6) < float(rows[0]["error_estimate"])
    assert "not of the true solution" in result.stderr
    assert "estimate, not a bound" in result.stderr
    assert rows[0]["value"] in (tmp_path / "u.html").read_text(encoding="utf-8")
    assert (tmp_path / "u.png").read_bytes().startswith(b"\x89PNG")
    assert "observed order 6." in cli(*common, "--exact", "(1 - x^2)^6").stdout
    assert "witness" in cli(*common, "--exact", "(1 - x^2)^6 + 1e-40", status=1).stdout


def test_crank_nicolson_does_not_damp_the_stiff_modes():
    sizes = {
        m: np.abs(evolve("abs(x)", 1.0, method=m, modes=40).coefficients[-1, 1:]).max()
        for m in ("exponential", "crank-nicolson")
    }
    assert sizes["exponential"] < 1e-16 < 1e-3 < sizes["crank-nicolson"]


@pytest.mark.parametrize("problem", ["thin-film", "clamped-beam", SPRING])
def test_a_steady_forcing_leads_to_the_steady_solution(problem):
    order = verify.load_problem(problem).order
    film = evolve("0", 50.0, problem, bond=2, forcing="sin(3*x)" if order == 6 else "exp(x)", modes=30, steps=10)
    if order == 6:
        steady = solve("-u^(6) - 2*u'' = sin(3*x)", family="odd", modes=30)
    else:
        steady = solve("u^(4) - 2*u'' = exp(x)", problem, modes=30)
    np.testing.assert_allclose(film([0.2, 0.9])[-1], steady([0.2, 0.9]), rtol=1e-9)


def test_the_evolve_command(cli, tmp_path):
    result = cli("evolve", "--initial", "1 + x", "--time", 1, "--frames", 2, "--at", 0.5, "--plot", "film.svg")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["t"] for row in rows] == ["0", "0.5", "1"]
    assert [float(row["value"]) for row in rows] == pytest.approx([1.5, 1, 1], abs=1e-4)
    assert "<svg" in (tmp_path / "film.svg").read_text()
    assert "unstable" in cli("evolve", "--initial", "x", "--time", 100, "--bond", -1e4, status=2).stderr


def test_a_right_side_that_cancels_or_has_a_narrow_peak():
    def middle(source):
        return solve(f"u'' = {source}", Problem(2, (0, 1), [0], [0]), modes=3, digits=10)(0.5)

    assert middle("sqrt(x + 1)*(cosh(45*x)^2 - sinh(45*x)^2)") == pytest.approx(middle("sqrt(x + 1)"), rel=1e-10)
    assert middle("exp(-1e6*(x - 0.3)^2)") == pytest.approx(-0.15 * np.sqrt(np.pi) / 1000, rel=0.02)


def test_an_exact_solution_with_a_kink_is_not_passed():
    solution = solve("u'' = 0", Problem(2, (0, 1), [0], [0]), modes=3)
    assert solution.convergence("abs(x - 1/2) - 1/2").check.verdict == "undecided"


def test_the_exponential_integrator_is_of_fourth_order():
    # The constant mode alone obeys u' = cos 5t.
    ends = [evolve("0", 1.0, forcing="cos(5*t)", modes=2, steps=steps, frames=1)(0)[-1] for steps in (10, 20)]
    coarse, fine = np.abs(np.array(ends) - np.sin(5) / 5)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.05)


@pytest.mark.parametrize("text", ["(1/x)^0", "log(x)^0", "0*log(x)", "(1/x)^(x - x)"])
def test_a_pole_survives_simplification(text):
    tree = read_formula(text, ("x",))
    assert not ball(tree, x=flint.arb(0)).is_finite()
    assert not derivatives(tree, flint.arb(0), 2)[0].is_finite()
    assert ball(tree, x=flint.arb(2)) in (0, 1)


def test_evolve_takes_the_name_of_the_problems_variable():
    beam = verify.Problem(4, (0, 1), [0, 2], [0, 2], variable="z")
    in_z, in_x = (verify.evolve(f"{name}*(1 - {name})", 1e-6, beam, modes=3, steps=2, frames=1) for name in "zx")
    assert in_z(0.5)[0] == in_x(0.5)[0] == pytest.approx(0.25, abs=0.01)
