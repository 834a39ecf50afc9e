"""The exponents of singular ends, the solutions that are kept, and the conditions that select them."""

import pytest
import sympy

from verify import Basis, InputError, Problem
from verify._formulas.symbolic import ONE, X, from_sympy, to_sympy
from verify._problem.singular import ends
from verify._problem.singular.series import Taylor
from verify._problem.singular.wording import kept_text
from verify._problem.terms import Term

BESSEL = "R'' + R'/r + (lam - n^2/r^2)*R = 0"
PLATE = "(D^2 + D/r - n^2/r^2)^2 W = lam*W"
SHELL = "(r^(3/2)*R')' + lam*r^(3/2)*R = 0"


def system(equation, left="regular", right=(0,), interval=(0, 1), **parameters):
    return Problem(equation=equation, interval=interval, left=left, right=right, parameters=parameters)._system


@pytest.mark.parametrize(
    ("equation", "keys", "sentence"),
    [
        (PLATE, {"n": 0, "right": [0, 1]}, "0, 0, 2 and 2; the solutions like 1 and r^2 were kept."),
        (PLATE, {"n": 1, "right": [0, 1]}, "-1, 1, 1 and 3; the solutions like r and r^3 were kept."),
        ("(x^3*u'')'' = lam*x*u", {"right": [0, 1]}, "-1, 0, 0 and 1; the solutions like 1 and x were kept."),
        (BESSEL, {"n": 0.3}, "-3/10 and 3/10; the solution like r^(3/10) was kept."),
        (BESSEL, {"n": "sqrt(2)"}, "the solution like r^(sqrt(2)) was kept."),
        (BESSEL, {"n": 1000}, "the solution like r^1000 was kept."),
        ("(x^(1/3)*u')' + lam*x^(1/3)*u = 0", {}, "0 and 2/3; the solution like x^(2/3) was kept."),
        (
            "u'' + cot(x)*u' + (lam - 4/sin(x)^2)*u = 0",
            {"interval": (0, "pi"), "right": "regular"},
            "(pi - x)^2 was kept.",
        ),
        ("(sqrt(1 - x^2)*u')' + lam*u/sqrt(1 - x^2) = 0", {"interval": (-1, 0)}, "like (x + 1)^(1/2) was kept."),
        ("u''' - 3*u'/x^2 + u/x^3 = lam*u", {"right": [0, 1]}, "like x^(0.460811…) and x^(3.21432…) were kept."),
        ("u'''' - u/x^4 = lam*u", {}, "like x^(3/2 + sqrt(5 + 4*sqrt(2))/2) was kept."),
        ("-u'' + 2*tan(x)^2*u = lam*u", {"interval": ("-pi/2", 0)}, "like (x + pi/2)^2 was kept."),
        ("u'''' + u''/x = lam*u", {"right": [0, 1]}, "like x and x^3 were kept, as 2 would bring a logarithm."),
    ],
)
def test_what_is_kept(equation, keys, sentence):
    assert kept_text(system(equation, **keys))[-1].endswith(sentence)


@pytest.mark.parametrize(
    ("equation", "keys", "left", "selects"),
    [
        (BESSEL, {"n": 0}, ["R'(0) = 0"], True),
        (BESSEL, {"n": 0}, ["r*R' = 0"], True),
        (BESSEL, {"n": 0}, ["R(0) = 0"], False),
        (BESSEL, {"n": 0}, ["r^2*R' = 0"], False),  # log r meets it too
        (BESSEL, {"n": 1}, [0], True),
        (BESSEL, {"n": 1}, [1], False),
        (BESSEL, {"n": 2}, [1], True),
        (BESSEL, {"n": 0}, [], False),
        (BESSEL, {"n": 0}, ["lam*r*R' = 0"], False),  # log r meets it at lam = 0
        (BESSEL, {"n": 1000}, [0], True),
        (BESSEL, {"n": 2}, ["R/r = 0"], True),
        (BESSEL, {"n": 1}, ["R/r = 0"], False),
        (SHELL, {}, ["r^(3/2)*R' = 0"], True),
        (SHELL, {}, ["r^(8/5)*R' = 0"], False),  # r^(-1/2) meets it too
        (SHELL, {}, ["r^(3/2)*R' + sqrt(r)*R/2 = 0"], False),  # and this one, as its two terms cancel
        (PLATE, {"n": 100, "right": [0, 1]}, [0], True),
        ("-u'' - 2*u/x = lam*u", {}, [0], True),
        ("-u'' - 3*u/(16*x^2) = lam*u", {}, [0], False),  # both x^(1/4) and x^(3/4) vanish
        (PLATE, {"n": 0, "right": [0, 1]}, [1, 3], True),
        (PLATE, {"n": 0, "right": [0, 1]}, [1], False),  # r² log r meets it too
        (PLATE, {"n": 2, "right": [0, 1]}, [0, 1], True),
    ],
)
def test_conditions_are_taken_where_they_select_the_regular_solutions(equation, keys, left, selects):
    if selects:
        assert system(equation, left, **keys) == system(equation, **keys)
    else:
        with pytest.raises(InputError, match=r'with the exponents .* Write left = "regular" to keep'):
            system(equation, left, **keys)


@pytest.mark.parametrize(
    ("equation", "keys", "cause"),
    [
        ("-u'' + u/x^3 = lam*u", {}, "irregular singular end at x = 0"),
        ("-u'' = lam*u/x^2", {}, "depends on the eigenvalue lam"),
        ("-u'' + sqrt(x)*u = lam*u", {"left": [0]}, "not analytic.* at x = 0$"),
        ("-u'' + log(x)*u = lam*u", {}, "not analytic.* at x = 0"),
        ("(x^(1/3)*u')' + lam*x^(1/3)*u = 0", {"interval": (-1, 0), "left": [0], "right": "regular"}, "branch cut"),
        ("-u'' + 2*gamma(1 + x)*u/x^2 = lam*u", {"left": [0]}, "would need EulerGamma"),
        ("-u'' - u/x^2 = lam*u", {}, "oscillate without end"),
        ("(1 - x)*u'' + lam*(1 - x)*u = 0", {"left": [0], "right": [1]}, "x = 1 only as it is written"),
        ("x*u' + u = lam*x*u", {"right": []}, "order 2 or more"),
        ("-u'' = lam*u", {}, "x = 0 is an ordinary one"),
        (BESSEL, {"n": 0, "right": []}, "too few conditions"),
        (BESSEL, {"n": 0, "right": [0, 1]}, "too many conditions"),
        (PLATE, {"n": 0, "right": [0, 1, 2]}, "only 2 of the solutions can be kept"),
    ],
)
def test_what_is_refused(equation, keys, cause):
    with pytest.raises(InputError, match=cause):
        system(equation, **keys)


def test_a_jump_in_a_common_factor_does_not_cancel():
    """Without the factor this is Legendre's equation, which has other eigenvalues."""
    equation = "((1 - x^2)*(2 + abs(x)/x)*u')' + lam*(2 + abs(x)/x)*u = 0"
    with pytest.raises(InputError, match=r"not analytic.* x = 0"):
        Basis(Problem(equation=equation, interval=(-1, 1), left="regular", right="regular"), modes=1).eigenvalues()


def test_a_fault_in_clearing_the_denominators_is_caught(monkeypatch):
    cleared = ends.cleared
    monkeypatch.setattr(ends, "cleared", lambda terms: cleared((terms[0].times(2), *terms[1:])))
    with pytest.raises(InputError, match="on the way to r = 0"):
        system(BESSEL, n=1)


def test_a_wrong_root_of_the_indicial_polynomial_is_caught(monkeypatch):
    monkeypatch.setattr(sympy, "roots", lambda *_, **__: {sympy.Integer(-1): 1, sympy.Integer(2): 1})
    with pytest.raises(InputError, match="cannot be found exactly"):
        system(BESSEL, n=1)


def test_taylor_coefficients_at_a_right_end():
    x = to_sympy(X)
    formula = sympy.atan(x - 1) ** 2 * sympy.exp(-x) / (1 + x**2)
    taylor = Taylor(Term(0, 0, from_sympy(formula)), ONE, inwards=-1)
    assert taylor.zero_order() == 2
    assert taylor[4] == sympy.expand(formula.diff(x, 4).subs(x, 1) / 24)
    assert taylor[3] == sympy.expand(-formula.diff(x, 3).subs(x, 1) / 6)
