"""A problem as people type it is the same problem as in the usual letters."""

import json
import math
from fractions import Fraction

import pytest

import verify
from verify import InputError, Problem
from verify._library.report import about, problem_of


def ring(equation, left=(0,), right=(1,), **keys):
    return Problem(None, [1, 2], left, right, equation=equation, **keys)


@pytest.mark.parametrize(
    ("equation", "keys", "variable"),
    [
        ("psi'' + psi'/r + lam*psi = 0", {"variable": "r", "left": ["psi(r = 1) = 0"]}, "r"),
        ("R'' + R'/r + lam*R = 0", {}, "r"),
        ("θ″(z) + theta’(z)/z + λ θ(z) = 0", {"right": ["θ′(2) = 0"]}, "z"),
        ("T_tt + T_t/t + μ*T = 0", {"eigenvalue": "mu"}, "t"),
        ("y''(s) + y'(s)/s + mu*y(s) = 0", {"eigenvalue": "μ"}, "s"),
        ("(D² + D/ξ) Φ = -x Φ", {"eigenvalue": "x", "right": ["DΦ = 0"]}, "xi"),
        ("(D^2 + D/z + lam) theta", {}, "z"),
        ("f_ρρ + f_rho/ρ + lam*f", {"variable": "ρ"}, "rho"),
        ("u'' + U*u'/x + κ*V0*V₁*lam*u", {"parameters": {"U": 1, "kappa": 2, "V0": 0.25, "V_1": 2}}, "x"),
        ("T” + u*T‘/x + lam*T", {"parameters": {"u": 1}}, "x"),
        ("D^2 y(X) + D y(X)/x + lam*y(X)", {}, "x"),
        ("u⁽²⁾ + x⁻¹u' + Du*lam*u", {"parameters": {"Du": 1}}, "x"),
    ],
)
def test_any_names(equation, keys, variable):
    written = ring(equation, **keys)
    assert written.variable == variable
    usual = ring("u'' + u'/x + lam*u = 0")
    assert same(written, usual)
    assert problem_of(json.loads(json.dumps(about("run", written)))).variable == variable


def same(a, b):
    first, second = (verify.Basis(each, modes=1, digits=12, arithmetic="arb").eigenvalues()[0] for each in (a, b))
    return first.overlaps(second)


@pytest.mark.parametrize(
    ("equation", "keys", "cause"),
    [
        ("u'' + s*u' = lam*u", {}, 'or write variable = "s"'),
        ("u'' + r*z*u' = lam*u", {}, 'as in variable = "r"'),
        ("u'' + x*r*u' = lam*u", {}, 'unknown name "r"'),
        ("u'' + x*u' = lam*u", {"variable": "r"}, 'unknown name "x"'),
        ("u'' = lam*u", {"left": ["u' = r*u"]}, 'unknown name "r"'),
        ("u'' = lam*u", {"variable": "k", "parameters": {"k": 1}}, "taken by a parameter"),
        ("u'' = x*u", {"variable": "x", "eigenvalue": "x"}, "taken by the eigenvalue"),
        ("u'' = lam*u", {"parameters": {"mu": 1, "μ": 2}}, "taken by another parameter"),
        ("u'' = lam*u", {"parameters": {"u": 1}}, "taken by the unknown function"),
        ("T'' + T_r*r*T = lam*T", {"parameters": {"T_r": 1}}, "taken by a derivative of T"),
        ("(D^2 + D*x/(1 + x)) u = lam*u", {}, "ambiguous whether D acts"),
        ("u'' = lam*u", {"left": ["u = u' = 1"]}, "not homogeneous"),
        ("u'' = lam*u", {"left": ["u(1) = u'(2) = 0"], "right": []}, "taken at 2"),
        ("u'' = lam*x²^3*u", {}, "unexpected"),
    ],
)
def test_a_doubtful_name_or_form_is_refused(equation, keys, cause):
    with pytest.raises(InputError, match=cause):
        ring(equation, **keys)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (["y(0) = y'(0) = 0"], ["y'' = y''' = 0"]),
        ("y[0] == y'[0] == 0", ["y''(x = 1) = 0, y'''(1) = 0"]),
        (["0 = y = Dy"], ["D^2 y(1) = D³y(1) = 0"]),
        (["y", "(2D-1)y"], ["D(D y) = 0", "(D^3 + (x - 1)*D) y = 0"]),
    ],
)
def test_chains_and_operators_in_conditions(left, right):
    assert Problem(4, [0, 1], left, right) == verify.load_problem("cantilever")


def test_a_number_from_fortran_is_no_operator():
    assert Problem(2, [0, 1], [0], ["u' + (5D-1)*u"]) == Problem(2, [0, 1], [0], ["2*u' + u"])


def test_a_chain_at_a_joint():
    def bridge(*conditions):
        return Problem(4, [0, 2], [0, 2], [0, 2], joint=[{"at": 1, "conditions": conditions}])

    assert bridge("u = v = 0", "Du = Dv", "u'' = v''") == bridge("u = 0", "v = 0", "u' = v'", "u'' = v''")


def test_the_sides_of_a_joint_by_their_signs():
    def well(*conditions):
        joint = {"at": 1, "conditions": conditions}
        return Problem(None, [0, 3], [0], [0], equation="-psi'' = lam*psi", joint=[joint])

    assert well("psi(-) = ψ(+)", "Dpsi(1+) - psi'(1^-) = 2*psi(1)") == well("u = v", "v' - u' = 2*u")
    with pytest.raises(InputError, match="taken at 2"):
        well("psi(-) = psi(2+)", "u' = v'")


def test_operators_with_variable_coefficients_compose():
    ends = {"left": [0, 1], "right": [0, 1]}
    expanded = ring("u'''' + 2*u'''/x - u''/x^2 + u'/x^3 = lam*u", **ends)
    assert same(ring("(D^2 + D/x)^2 u = lam*u", **ends), expanded)


def test_the_names_serve_in_options():
    rod = Problem(2, [0, 1], ["theta = 0"], [0], variable="z", parameters={"κ": 1, "U": 1})
    solution = verify.solve("theta_zz = 3*κ*U*z", rod, right=["θ(z = 1) = U"], set={"kappa": 2}, corrected=True)
    assert float(solution(Fraction(1, 2))) == pytest.approx(1 / 8, rel=1e-9)
    assert solution.convergence("z³").check.verdict != "refuted"


@pytest.mark.parametrize("width", [1e-10, 1e-15])
def test_a_well_in_si_units(width):
    hbar, mass = 1.054571817e-34, 9.1093837015e-31
    values = {"ħ": hbar, "m": mass, "L": width}
    well = Problem(None, [0, "L"], [0], [0], equation="-hbar²/(2*m)*ψ'' = E*ψ", eigenvalue="E", parameters=values)
    found = [float(each) for each in verify.Basis(well, modes=2, digits=15).eigenvalues()]
    assert found == pytest.approx([(n * math.pi * hbar / width) ** 2 / (2 * mass) for n in (1, 2)], rel=1e-14, abs=0)


@pytest.mark.parametrize("equation", ["u'' + lam^2*u", "u'' + lam*u"])  # with closed forms, and without
def test_a_point_may_name_a_parameter(equation):
    rod = Problem(None, [0, "L"], [0], [1], equation=equation, parameters={"L": 1})
    for length in (2, 8):
        values = verify.Basis(rod, modes=1, set={"L": length}).psi(["L", "L/3"])
        peak = math.sqrt(2 / length)
        assert [float(value) for value in values.flat] == pytest.approx([peak, peak / 2], rel=1e-12)
    assert float(verify.solve("u'' = 2", rod, set={"L": 3}, modes=200)("L/2")) == pytest.approx(-6.75, rel=1e-6)


@pytest.mark.parametrize(
    "lines",
    [
        ["equation = “-u” + κ*u = lam*u”", 'left = ["u = 0"]', "right = [“u’ = 0”]  # it’s “free”"],
        ["equation = ‘-u’’ + κ*u = lam*u’", 'left = [“u = 0"]', "right = ['u' = 0']"],
        ['equation = "-u" + kappa*u = lam*u"', "“left” = [„u = 0“]", "right = [", "‘u’’,", "]"],
    ],
)
def test_curly_quotes_and_greek_keys(tmp_path, lines):
    (tmp_path / "p.toml").write_text("\n".join([*lines, "interval = [0, 1]", "[parameters]", "κ = 2"]), "utf-8")
    usual = Problem(None, [0, 1], [0], [1], equation="-u'' + 2*u = lam*u")
    assert verify.load_problem(tmp_path / "p.toml") == usual
