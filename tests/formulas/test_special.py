"""The special functions, against mpmath."""

import mpmath
import numpy as np
import pytest
from flint import acb, acb_poly, arb

import verify
from derivations.errors import InputError
from verify._formulas.evaluate import ball, complex_series, derivatives, in_floats
from verify._formulas.special import principal
from verify._formulas.symbolic import differentiate, from_sympy, to_sympy, value
from verify._formulas.syntax.printing import to_latex, to_plain
from verify._formulas.syntax.read import read_definitions, read_formula
from verify._formulas.tree import BESSEL, SPECIAL
from verify._numerics.arithmetic import to_mpf
from verify._numerics.precision import working_at


def read(text, table=None, latex=False, names=("x", "n", "nu")):
    return read_formula(text, names, read_definitions(table or {}), latex=latex)


def reference(name):
    if name.endswith("prime"):
        return lambda z: getattr(mpmath, name.removesuffix("prime"))(z, derivative=1)
    return (lambda z: getattr(mpmath, name)(mpmath.mpf(1) / 3, z)) if name in BESSEL else getattr(mpmath, name)


def close(enclosure, true):
    found = acb(enclosure)
    return found.rad() < 1e-20 and abs(mpmath.mpc(to_mpf(found.real), to_mpf(found.imag)) - true) < 1e-20


@pytest.mark.parametrize("name", SPECIAL)
def test_every_arithmetic_agrees_with_mpmath(name):
    shift = 1 if name == "acosh" else 0
    tree = read(f"{name}({'1/3, ' if name in BESSEL else ''}{shift} + x^2)")

    def true(x):
        return reference(name)(shift + x * x)

    with working_at(128), mpmath.workdps(30):
        taylor = mpmath.taylor(true, 0.75, 2)
        assert close(ball(tree, x=arb(0.75)), taylor[0])
        assert all(map(close, derivatives(tree, arb(0.75), 3), (taylor[0], taylor[1], 2 * taylor[2])))
        assert in_floats(tree, x=np.array([0.75]))[0] == pytest.approx(float(taylor[0]), rel=1e-13)
        z = mpmath.mpc(-0.5, 1.25)
        assert close(value(tree, acb(z)), true(z))
        assert close(complex_series(tree, acb_poly([acb(z), 1]), 3)[1], mpmath.diff(true, z))
        assert close(value(from_sympy(to_sympy(tree)), acb(z)), true(z))
        if name != "gamma":
            assert close(value(differentiate(tree), acb(z)), mpmath.diff(true, z))
    assert read(to_plain(tree)) == read(to_latex(tree), latex=True) == tree


@pytest.mark.parametrize(
    ("text", "point"),
    [("bessely(0, x)", -2), ("besselj(1/2, x)", -2), ("besselk(1, x)", 0), ("asin(x)", 2), ("acosh(x)", 0.5)],
)
def test_a_branch_cut_has_no_value(text, point):
    tree = read(text)
    assert not ball(tree, x=arb(point)).is_finite()
    assert not value(tree, acb(arb(point, 0.01), arb(0.005, 0.01))).is_finite()
    assert not any(each.is_finite() for each in derivatives(tree, arb(point), 2))


def test_cuts_on_the_imaginary_axis_and_functions_without_one():
    assert not any(value(read(f"{name}(x)"), acb(arb(0, 0.01), 2)).is_finite() for name in ("atan", "asinh"))
    assert value(read("besselj(2, x)"), acb(arb(-1, 2), arb(0, 1))).is_finite()


def test_only_a_constant_has_a_value_at_a_branch_point():
    with working_at(128), mpmath.workdps(30):
        assert close(value(read("acos(-1) + 4*asin(-1) + acos(1)")), -mpmath.pi)
        assert not derivatives(read("asin(1 - x^4)"), arb(0), 3)[2].is_finite()


@pytest.mark.parametrize("name", BESSEL)
@pytest.mark.parametrize(("order", "centre"), [(0, 30), (7, 2)])
def test_a_wide_ball_holds_every_value(name, order, centre):
    found = value(read(f"{name}({order}, x)"), acb(arb(centre, 0.125), arb(0, 0.125)))
    corners = [getattr(mpmath, name)(order, centre + corner / 8) for corner in (1 + 1j, 1 - 1j, -1 + 1j, -1, 1)]
    assert all(found.contains(acb(corner)) for corner in corners)
    assert order or found.rad() < 10 * max(map(abs, corners))


@pytest.mark.parametrize(
    ("text", "latex", "meaning"),
    [
        ("BesselJ[n, x] + scipy.special.kv(1, x)", False, "besselj(n, x) + besselk(1, x)"),
        ("special.jn(2, x) + j0(x) + Y_1(x)", False, "besselj(2, x) + besselj(0, x) + bessely(1, x)"),
        ("airy(3, x) + Ai(x) + np.arctan(x) + DACOS(x)", False, "airybiprime(x) + airyai(x) + atan(x) + acos(x)"),
        (r"J_0^2(x) J_\nu\left(x\right) I_{1/3}(x)^2", True, "besselj(0, x)^2*besselj(nu, x)*besseli(1/3, x)^2"),
        (r"J_{n+1}(x) + \Gamma(x) + \arctan 2x", True, "besselj(n + 1, x) + gamma(x) + atan(2*x)"),
    ],
)
def test_spellings(text, latex, meaning):
    assert read(text, latex=latex) == read(meaning)


def test_a_name_with_a_meaning_keeps_it():
    table = {"J_0": "2", "erf(a)": "a", r"\Gamma": "3"}
    assert to_plain(read(r"J_0(1 + x) + \Gamma(1 + x)", table, latex=True)) == "J_0*(1 + x) + Gamma*(1 + x)"
    assert ball(read("Erf(x)", table), x=arb(5)) == 5
    with pytest.raises(InputError, match="not a function"):
        read("Bi(1 + x)", names=("x", "Bi"))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        *[(text, False) for text in ("besselj(x)", "besselj(0, x, 1)", "jn(0, x)", "j_0(x)", "gamma(10^9)")],
        *[(text, True) for text in ("Y_n(x)", r"\gamma(x)", "J_0", "J_0^{-1}(x)", "J_{1/2} x", "J_0(x, 1)")],
    ],
)
def test_refused(text, latex):
    with pytest.raises(InputError, match="column"):
        read(text, latex=latex)


def test_claims_on_an_annulus(tmp_path):
    (tmp_path / "ring.toml").write_text(
        """equation = "u'' + u'/x + lam^2*u = 0"\ninterval = [1, 2]\nleft = [0]\nright = [0]"""
    )
    (tmp_path / "claims.toml").write_text(
        """
        problem = "ring.toml"
        [[claim]]
        id = "right"
        quantity = "relation"
        latex = 'J_0(\\lambda) Y_0(2\\lambda) = J_0(2\\lambda) Y_0(\\lambda)'
        [[claim]]
        id = "wrong"
        quantity = "relation"
        formula = "besselj(1, lam)*bessely(0, 2*lam) = besselj(0, 2*lam)*bessely(1, lam)"
        """
    )
    report = verify.audit(tmp_path / "claims.toml", modes=2, digits=12)
    assert [check.verdict for check in report.checks] == ["certified", "refuted"]


@pytest.mark.parametrize("name", ["besseli", "besselk"])
def test_a_modified_bessel_function_of_a_wide_ball_holds_its_values(name):
    with working_at(250):
        whole = principal(name, [acb(1), acb(arb(6.5, 0.5))])
        assert whole.is_finite()
        assert all(whole.contains(principal(name, [acb(1), acb(x)])) for x in (6, 6.5, 7))
