"""Systems of equations: their unknowns, their orders, and what is refused."""

import json

import pytest

from verify import InputError, Problem
from verify._formulas.tree import number
from verify._library.report import about, problem_of
from verify._problem.terms import Term

PAIR = ["u'' = v", "v'' = lam*u"]


def system(equation=PAIR, left="u = v = 0", right="u = v = 0", **keys):
    return Problem(None, keys.pop("interval", [0, 1]), left, right, equation=equation, **keys)


def test_a_system_is_read_into_its_terms():
    read = system(["w'' - 2*p' = lam^2*w", "p' = 3*w"], ["w = 0", "w' = p"], ["p = 0"])._system
    assert (read.unknowns, read.orders, read.power) == (("w", "p"), (2, 1), 2)
    first = (Term(0, 1, number(-1)), Term(1, 0, number(-2), unknown=1), Term(2, 0, number(1)))
    second = (Term(0, 0, number(-3)), Term(1, 0, number(1), unknown=1))
    assert read.equations == ((first, second),)
    assert read.right == ((Term(0, 0, number(1), unknown=1),),)


@pytest.mark.parametrize(
    ("equation", "names", "variable"),
    [
        (["D^2 w = θ", "(D^2) θ = λ w"], ("w", "theta"), "x"),
        (["D²W = T", "D(D T) = lam*W"], ("W", "T"), "x"),
        (["f^(2) = g", "(Dg)' = lam*f"], ("f", "g"), "x"),
        (["a_zz = b", "b_zz = lam*a"], ("a", "b"), "z"),
        (["x''(t) = y(t)", "y''(t) = lam*x(t)"], ("x", "y"), "t"),
        (["u_r'' = u_z", "u_z'' = lam*u_r"], ("u_r", "u_z"), "x"),
        (["u1'' = u2", "((u2)')' = lam*u1"], ("u1", "u2"), "x"),
        (["D^2 y(x) = z(x)", "((z)')' = lam*y"], ("y", "z"), "x"),
        (["U'' = u", "u'' = lam*U"], ("U", "u"), "x"),
        (["v'' = u", "u'' = lam*v"], ("v", "u"), "x"),
        (["ψ₁'' = ψ₂", "ψ₂'' = lam*ψ₁"], ("psi_1", "psi_2"), "x"),
    ],
)
def test_the_unknowns_are_the_names_that_are_differentiated(equation, names, variable):
    ends = f"{names[0]} = {names[1]} = 0"
    written = system(equation, ends, ends)
    assert (written.unknowns, written.variable, written.order) == (names, variable, 4)
    assert written == system()


def test_the_key_unknowns_fixes_their_order():
    turned = system(["u'''' = v", "v'' = lam*u"], "u = u' = v = 0", "u = u' = v = 0", unknowns=["v", "u"])
    assert (turned.unknowns, turned._system.orders) == (("v", "u"), (2, 4))
    assert problem_of(json.loads(json.dumps(about("run", turned)))).unknowns == ("v", "u")


def test_a_list_of_one_equation_is_that_equation():
    assert system(["-u'' = lam*u"], [0], [0]) == system("-u'' = lam*u", [0], [0])


def test_a_single_equation_of_order_twelve_has_no_closed_forms():
    high = system("u^(12) = lam^12*u", range(6), range(6))
    assert (high.order, high._rows) == (12, None)


def joint(*conditions, **keys):
    return [{"at": 0.5, "conditions": conditions, **keys}]


def test_at_a_joint_of_a_system_u_and_v_are_ordinary_names():
    conditions = ["u(-) = u(+)", "v(1/2-) = v(0.5^+)", "Du(-) = u'(+)", "v'(-) = 2*u(+)"]
    stepped = system(joint=joint(*conditions, equation=["2*u'' = v", "v'' = lam*u"]))
    assert stepped._system.joints[0][3] == (Term(1, 0, number(1), 1), Term(0, 0, number(-2), 0, side=1))
    assert stepped._system.equations[0] != stepped._system.equations[1]
    assert "then 2*u'' = v; v'' = lam*u" in str(stepped)


@pytest.mark.parametrize(
    ("equation", "keys", "cause"),
    [
        (["u'' = v", "u' = lam*v"], {}, "v is never differentiated"),
        (["u'' + v'' = lam*u", "u = 2*v"], {}, "equation 2 has no derivative. An algebraic constraint"),
        (["u'' - p' = lam*u", "v'' - p = lam*v", "u' + v = 0"], {}, "solved for .* u'', p', v'', as with a continuity"),
        (["x*u'' + v'' = lam*u", "x^2*u'' + x*v'' = v"], {}, "cannot be solved for their highest derivatives"),
        (["u'' = lam*v''", "v'' = u"], {}, "highest derivative of v must be free of the eigenvalue"),
        (["u'' = v + w'", "v'' = lam*u"], {}, r"2 equations and 3 unknowns \(u, v, w\)"),
        (["u'' = lam*u", "u' = u"], {}, "2 equations and 1 unknown"),
        ("u'' + v'' = lam*u", {}, "1 equation and 2 unknowns"),
        (["v' = lam*i", "i' = v"], {}, "i is a constant, so it cannot name one"),
        ([], {}, "0 equations"),
        (["u'' = k*v", "v'' = lam*u"], {}, r"Give k a value under \[parameters\]"),
        (["(D^2 - a^2) u = v", "(D^2 - a^2) v = lam*u"], {}, "Give a a value"),
        (["u'' = v", 4], {}, "text in quotes"),
        (["u^(8) = v", "v^(6) = lam*u"], {}, "total order may be at most 12"),
        ([f"u{j}' = lam*u{j}" for j in range(7)], {}, "at most 6 equations"),
        (PAIR, {"left": [0, 1]}, "ambiguous in a system"),
        (PAIR, {"left": "u = v'' = 0"}, "v has the order 2, so use the equations to replace v''"),
        (PAIR, {"left": "u = 0"}, "too few conditions: the total order 4 needs 4"),
        (PAIR, {"unknowns": ["u", "u"]}, "taken by another unknown"),
        (PAIR, {"unknowns": ["u", "lam"]}, "taken by the eigenvalue"),
        (PAIR, {"unknowns": ["u", "w"]}, 'unexpected|unknown name "v"'),
        (PAIR, {"joint": joint("u = v")}, r"write u\(-\) for u left of the joint"),
        (PAIR, {"joint": joint(equation="u'' = lam*u")}, "joint: equation: .* 1 equation and 2 unknowns"),
        (PAIR, {"joint": joint(equation=["u''' = v", "v' = lam*u"])}, "u must keep its order"),
        (PAIR, {"left": "regular"}, "singular end, such as x = 0, is supported only for a single equation"),
        (["u'' + u'/x = v", "v'' = lam*u"], {}, "singular end, such as x = 0"),
        (["u'' + x*v'' = v", "u'' + v'' = lam*u"], {}, "singular end, such as x = 1"),
    ],
)
def test_a_bad_system_names_its_cause(equation, keys, cause):
    with pytest.raises(InputError, match=cause):
        system(equation, **keys)
