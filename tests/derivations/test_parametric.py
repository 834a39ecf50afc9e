import numpy as np
import pytest
import sympy as sp

import verify
from derivations.formulas import EndValue, NamedFormulas
from derivations.printing import plain
from verify import InputError, Problem

lam, r, Bi = sp.Symbol("lambda_m", positive=True), *sp.symbols("r Bi", real=True)
ROTARY = Problem(4, (0, 1), [0, 1], [r"u'' = J*lam^4*u'", "u''' + r*lam^4*u"], parameters={"r": 2, "J": 0.1})
SPRINGS = Problem(4, (0, 1), [0, "u'' = B*u'"], [2, "u''' = A*u"], parameters={"A": "pi", "B": 2})
SIXTH = Problem(6, (-1, 1), [1, 2, "u^(5) + r*lam^6*u"], [1, 2, "u^(5) - r*lam^6*u"], parameters={"r": 0.5})
QUOTIENT = Problem(equation="-u'' = lam*u", interval=(0, 1), left=[0], right=["(m - lam)*u' = u"], parameters={"m": 3})


def wall(equation="-u'' = lam^2*u", **parameters):
    return Problem(equation=equation, interval=(0, 1), left=[1], right=["u' + Bi*u"], parameters={"Bi": 1} | parameters)


def test_the_tip_mass():
    forms = verify.derive("tip-mass")["all"]
    c, s, ch, sh = (f(lam) for f in (sp.cos, sp.sin, sp.cosh, sp.sinh))
    assert forms.relation == 1 + c * ch + r * lam * (c * sh - s * ch)
    assert plain(forms.asymptote) == "pi*(m - 3/4)"
    assert plain(forms.boundary_terms) == "r*psi_n(1)*psi_m(1)"
    assert r"r \psi_n(1) \psi_m(1)" in verify.export("latex", "tip-mass")


@pytest.mark.parametrize("equation", ["-u'' = lam^2*u", "-u'' = lam*u"])
def test_the_wall(equation):
    assert verify.derive(wall(equation))["all"].relation == lam * sp.sin(lam) - Bi * sp.cos(lam)


def test_a_parameter_of_the_equation_keeps_its_value():
    assert not verify.derive(wall("-Bi*u'' = lam^2*u"))["all"].relation.has(Bi)


def test_modes_for_zero():
    free = Problem(4, (0, 1), [2, 3], [2, "u''' + r*lam^4*u"], parameters={"r": 1})
    assert list(map(plain, verify.derive(free)["all"].zero_modes)) == ["1", "sqrt(3)*(1 - 2*x)"]


def test_the_adjoint_modes_have_their_boundary_terms():
    problem = Problem(4, (0, 1), [0, 1], [2, "u''' + r*lam^4*u + u'"], parameters={"r": 0.5})
    forms, (first, second) = verify.derive(problem)["all"], verify.Basis(problem, modes=2).eigenvalues()
    x = next(s for s in forms.psi().free_symbols if s.name == "x")
    modes = [forms.explicit(f).subs({r: 0.5, lam: z}) for f, z in ((forms.psi(), first), (forms.adjoint_psi(), second))]
    ends = {e: modes[e.args[3]].diff(x, e.args[1]).subs(x, e.args[2]) for e in forms.boundary_terms.atoms(EndValue)}
    nodes, weights = np.polynomial.legendre.leggauss(30)
    integral = sp.lambdify(x, modes[0] * modes[1])((nodes + 1) / 2) @ weights / 2
    assert abs(integral) > 0.01 and abs(integral + forms.boundary_terms.xreplace(ends).subs(r, 0.5)) < 1e-10


@pytest.mark.parametrize(("problem", "family"), [(ROTARY, "all"), (SPRINGS, "all"), (SIXTH, "odd"), (QUOTIENT, "all")])
def test_run_checks_the_formulas(problem, family):
    report = verify.run(problem, family=family, suites=["formulas", "orthonormality"], modes=2, digits=12)
    ids = {check.id.removesuffix(f"-{family}") for check in report.checks}
    assert all(check.as_expected for check in report.checks)
    assert {"formula-relation", "formula-beta", "formula-chi"} <= ids and ("orthogonality" in ids) == (
        problem != SPRINGS
    )


@pytest.mark.parametrize(("member", "id"), [("boundary_terms", "orthogonality"), ("relation", "formula-relation-all")])
def test_run_sees_a_wrong_formula(monkeypatch, member, id):
    right = getattr(NamedFormulas, member).fget
    monkeypatch.setattr(NamedFormulas, member, property(lambda forms: right(forms).subs(r, r**2)))
    report = verify.run(ROTARY, suites=["formulas", "orthonormality"], modes=2, digits=12)
    assert [check.id for check in report.checks if check.verdict == "refuted"] == [id]


@pytest.mark.parametrize("problem", ["tip-mass", QUOTIENT])
def test_exported_code_matches_the_propagator(problem):
    code, basis = {}, verify.Basis(problem, modes=3, arithmetic="numpy")
    exec(verify.export("python", problem), code)
    assert [code["eigenvalue"](m) for m in (1, 2, 3)] == pytest.approx(basis.eigenvalues(), rel=1e-13)
    assert [code["chi"](m, 5) for m in (1, 2, 3)] == pytest.approx(basis.chi(5), rel=1e-10)
    for d in (0, 2):
        assert np.allclose(
            [[code["inner"](n, m, d) for m in (1, 2, 3)] for n in (1, 2, 3)], basis.inner(d), 1e-10, 1e-11
        )
    assert "inner 1" in code["__doc__"] and "chi 1" in code["__doc__"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: verify.derive(Problem(2, (0, 1), [0], ["u' + exp(a)*lam^2*u"], parameters={"a": 1})), "rational in"),
        (lambda: verify.derive(Problem(2, (0, 1), [0], ["(lam^2 - 2)*u'"])), "linearly dependent"),
        (lambda: verify.derive(Problem(2, (0, 1), [0], ["u' + lam*u"])), "needs closed forms"),
        (lambda: verify.export("c", "tip-mass", set={"r": -1}), "negative eigenvalue"),
        (lambda: verify.run("cantilever", suites=["formulas"]), "in symbols"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
