import re
import subprocess
import sys
from fractions import Fraction

import pytest

from derivations.errors import InputError
from verify._formulas.names import SYMBOLS
from verify._formulas.syntax import limits
from verify._formulas.syntax.printing import to_latex, to_plain
from verify._formulas.syntax.read import read_definitions, read_equation, read_formula
from verify._formulas.tree import Node, number, rational, substitute, symbol, symbols, walk


def plain(text, table=None):
    return read_formula(text, SYMBOLS, read_definitions(table or {}))


def latex(text, table=None):
    return read_formula(text, SYMBOLS, read_definitions(table or {}), latex=True)


def unnamed(tree):
    if tree.op == "named":
        return unnamed(tree.args[0])
    return Node(tree.op, tuple(map(unnamed, tree.args)), tree.name, tree.value)


def test_the_written_structure_is_kept():
    x, t, two = symbol("x"), symbol("t"), number(2)
    assert plain("x - 2*t") == Node("add", (x, Node("neg", (Node("mul", (two, t)),))))
    assert plain("x + (t + 2)") == Node("add", (x, Node("add", (t, two))))
    assert plain("x*t/2*x") == Node("mul", (Node("div", (Node("mul", (x, t)), two)), x))
    assert plain("0.1") == number(Fraction(1, 10))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("-x^2", "-(x^2)"),
        ("2^3^2", "2^(3^2)"),
        ("2**-x*t", "(2^(-x))*t"),
        ("x/t/2", "(x/t)/2"),
        ("2x^2/3", "(2*(x^2))/3"),
        ("x/t - 2 (x + 1)", "x/t - 2*(x + 1)"),
        ("1e-3 − 2e", "0.001 - 2*e"),
        ("2π·λ_m", "2*pi*lam_m"),
        ("LN(X) + Pi*Lambda_N", "log(x) + pi*lam_n"),
        ("sech(x)", "1/cosh(x)"),
        ("lam_m^c", "lam_m_even"),
        ("[x + 1]*2", "(x + 1)*2"),
    ],
)
def test_plain(text, meaning):
    assert plain(text) == plain(meaning)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (r"216\,000 x^2 - 50\,1984 x^ 4 + 14\, 400\, t", "216000*x^2 - 501984*x^4 + 14400*t"),
        (r"3.141\,592\,65", "3.14159265"),
        (r"\lambda(1-x^2)", "lam*(1 - x^2)"),
        (r"\lambda _m^c \lambda^s_{n} \lambda^c {\lambda_n}^{c}", "lam_m_even*lam_n_odd*lam_even*lam_n_even"),
        (r"\lambda^2_n + {(\lambda_n^c)}^2", "lam_n^2 + lam_n_even^2"),
        (r"\tfrac12 x + \frac\pi2 + \frac1{x} + \frac 1 3", "1/2*x + pi/2 + 1/x + 1/3"),
        (r"\sin 2x", "sin(2*x)"),
        (r"\sin n\pi x \cos\lambda_m x", "sin(n*pi*x)*cos(lam_m*x)"),
        (r"\cosh \sqrt{3} \lambda _n^c - 1", "cosh(sqrt(3)*lam_n_even) - 1"),
        (r"\cosh^2{\sqrt{3}\,\lambda_m^c}", "cosh(sqrt(3)*lam_m_even)^2"),
        (r"\sin^3{\!\lambda_n^c}", "sin(lam_n_even)^3"),
        (r"\sin{\tfrac{\lambda}{2} x}", "sin(lam/2*x)"),
        (r"\sin\lambda^c \sinh(x) t", "sin(lam_even)*sinh(x)*t"),
        (r"\sin{2\lambda} (\cos x - 1)", "sin(2*lam)*(cos(x) - 1)"),
        (r"\sin x / \cos x \cdot (1 + x)", "sin(x)/cos(x)*(1 + x)"),
        (r"\cos(\pi x) e^{-t}", "cos(pi*x)*e^(-t)"),
        (r"(-1)^{n+m} (m+1/6)\pi", "(-1)^(n + m)*(m + 1/6)*pi"),
        (r"x^2t", "x^2*t"),
        (r"2 \bigg[ x \right. &\\[7mm] \left. \phantom{=} + 1 \bigg] \times 3\,, \nonumber \\", "2*(x + 1)*3"),
        (r"x \\ [1 - t]", "x*(1 - t)"),
        ("$x % a remark\n + 1.$", "x + 1"),
        (r"2|x| - \left|t - \lvert x\rvert\right|", "2*abs(x) - abs(t - abs(x))"),
        (r"\sqrt[3]{x} + \sqrt2 \operatorname{sech} x + \mathrm{e}^x", "x^(1/3) + sqrt(2)*sech(x) + e^x"),
    ],
)
def test_latex(text, meaning):
    assert latex(text) == plain(meaning)


@pytest.mark.parametrize(
    "text",
    [
        *["", "x +", "(x-1)*(x+1", "x)", "(x]", "2 3", "1.2.3", "1,5", "x(x+1)", "x = 1", "u''"],
        *["1/2x", "1/-2(x)", "e^2x", "sin x", "sin^2(x)", "sin(x, t)", "foo(x)", "__import__('os')", "1/(1 - 1)"],
    ],
)
def test_refused_plain(text):
    with pytest.raises(InputError, match="column"):
        plain(text)


@pytest.mark.parametrize(
    "text",
    [
        *["x^12", "x^2 3", "x^1.5", r"\frac123", r"\sqrt32", r"\lambda_12", "2 3", r"2\,3", "2{3}", "1{,}000", "x2"],
        *["1e-3", r"2\frac{1}{2}", "x/nm", "1/2x", "x/{nm}", "x/2(1+x)", r"\frac{x}{2}^2", "x^2^3", "e^-x"],
        *["{x+1}t", "x{-t}", "x - {t+1}", "{nm}^2", "{-1}^n", r"x - \\ - t", "|2|x|-1|", "(x, t)", "(x-1)(x+1"],
        *[r"\sin^{-1} x", r"\sin", r"\sin\cos x", r"\sin x/2", r"\sin 2 \cdot x", r"\sin\lambda (1-x)", r"\sin(x)^2"],
        *[r"\sin{x}^2", r"\sin{2}x", r"\sin{x+1}", r"\cos(m+1/6)\pi", r"\sin x\, e^x", r"\sin\lambda_m \lambda_n"],
        *[r"\sin x \sqrt{3}", r"\log_2 x", r"\lambda_{n+1}", r"\lambda_m^{c^2}", r"\input{x}", "x = 0"],
    ],
)
def test_refused_latex(text):
    with pytest.raises(InputError, match="column"):
        latex(text)


def test_an_error_gives_the_position_and_the_allowed_names():
    with pytest.raises(InputError, match=r'line 2, column 3, near ".*lam_n.*": unknown name "lam_n"; .*e, lam_m, pi$'):
        read_formula("lam_m\n+ lam_n", ["lam_m"])


@pytest.mark.parametrize(
    "text",
    [
        *["9^9^9^9", "1e999999999", "1e-999999999", "x^1001", "(x^40)^40", "9^9^9^x", "2^exp(9)", "exp(exp(100))"],
        *["1e999^1000", "*".join(["9^1000"] * 100), "9" * 5000, "1e" + "9" * 5000, "x+" * limits.MAX_LENGTH + "x"],
        *["(" * 5000 + "x" + ")" * 5000, "-" * 5000 + "x", "x" + "/x" * 5000, "x" + "^x" * 5000],
    ],
    ids=lambda text: text[:16],
)
def test_limits(text):
    with pytest.raises(InputError, match=r"than \d+"):
        plain(text)


@pytest.mark.parametrize("text", ["x^1000", "9^1000", "(x^10)^100", "exp(-5000*x^2)", "e^(-5000*t)", "1e-900"])
def test_within_limits(text):
    assert plain(to_plain(plain(text))) == plain(text)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("u^(6) - 3*u'' + U = cos(pi*x)", "(u6 - 3*u2 + u0) - cos(pi*x)"),
        ("u′ + u″ + u‴ + u⁗ + u’’ + u^{(5)}", "u1 + u2 + u3 + u4 + u2 + u5"),
        ("0.1 U_XX + 2u'(x) + u(x) = 0", "0.1*u2 + 2*u1 + u0"),
        ("u^2 + u'^2", "u0^2 + u1^2"),
    ],
)
def test_equations(text, meaning):
    assert re.sub(r"\^\((\d)\)", r"\1", to_plain(read_equation(text, ["x"]))) == meaning


@pytest.mark.parametrize("text", ["u = 1 = 2", "u =", "u2", "u(0)", "u'(0)", "u_t", "x'", "u^(1000)", "1/2u", "t*u"])
def test_refused_equations(text):
    with pytest.raises(InputError):
        read_equation(text, ["x"])


TABLE = {
    "c_m^c": r"2 k(\lambda_m^c) \sigma_m",
    "k(l)": "cos(l) - 1",
    r"\sigma_n": {"latex": "nx"},
    "f(a, x)": {"formula": "a/x"},
}


def test_definitions_serve_both_syntaxes_and_both_indices():
    tree = latex("c^c_n", TABLE)
    assert tree == plain("c_n_even", TABLE) == plain("C_n^c", TABLE)
    assert [node.name for node in walk(tree) if node.op == "named"] == ["c_n_even", "k(lam_n_even)", "sigma_n"]
    assert unnamed(tree) == plain("2*(cos(lam_n_even) - 1)*(n*x)")
    assert unnamed(plain("c_m_even", TABLE)) == plain("2*(cos(lam_m_even) - 1)*(m*x)")


def test_arguments_are_not_captured():
    assert unnamed(latex(r"f\left(x, f(t, 2)\right)^2", TABLE)) == plain("(x/(t/2))^2")


def test_bodies_are_shared():
    first, second = plain("k(x + 1) + k(x+1)", TABLE).args
    assert first is second


def test_an_exchange_reaches_through_definitions_without_an_index():
    table = {"A": "lam_m - n", "B": "3", "c_m": "A*B"}
    assert to_plain(plain("c_n", table).args[0]) == "(lam_n - m)*B"
    assert to_plain(plain("c_m", table).args[0]) == "A*B"


def test_a_written_definition_wins_over_the_exchanged_one():
    assert unnamed(plain("a_n + a_m", {"a_n": "1", "a_m": "2"})) == plain("1 + 2")


def test_a_definition_may_use_only_the_allowed_symbols():
    with pytest.raises(InputError, match=r'definition of .*unknown name "n"'):
        read_formula("sigma_n", ["x"], read_definitions(TABLE))


def test_a_defined_letter_is_an_exponent():
    assert unnamed(latex("x^c", {"c": "2"})) == plain("x^2")


@pytest.mark.parametrize(
    ("text", "table"),
    [(r"\lambda^c", {"c": "2"}), ("nm", {"nm": "2"}), ("g(x)", {"g": "x"}), ("k", TABLE), ("k(x, t)", TABLE)],
)
def test_refused_uses(text, table):
    with pytest.raises(InputError):
        latex(text, table)


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ({"a": "b", "b": "a"}, "cycle: a -> b -> a"),
        ({"a_m": "a_n"}, "cycle"),
        ({"f(a)": "f(a + 1)"}, "cycle"),
        ({"a": "b"}, "unknown name"),
        ({"a": 2}, "expected a string"),
        ({"a": {"latex": "1", "formula": "1"}}, "expected a string"),
        ({"a + b": "1"}, "expected a name"),
        ({"f(a": "1"}, "expected a name"),
        ({"f(a, a)": "1"}, "repeated"),
        ({"f(n)": "lam_n"}, "parameter cannot be the index"),
        ({r"\lambda_m": "1"}, "built-in"),
        ({"Sin(a)": "1"}, "built-in"),
        ({"c_m^c": "1", "c_m_even": "1"}, "twice"),
        ({"a0": "x"} | {f"a{i + 1}": f"a{i}*a{i}" for i in range(40)}, "operations"),
        ({f"a{i}": f"a{i + 1}" for i in range(400)} | {"a400": "x"}, "nested"),
        ({"a0": "x"} | {f"a{i + 1}": f"a{i}" for i in range(400)}, "nested"),
        ({"g(a)": "1", "f0(a)": "1"} | {f"f{i + 1}(a)": f"f{i}(g(a*a))" for i in range(40)}, "characters"),
        ({"f(a)": "a^40", "g": "f(f(x))"}, "exponent"),
    ],
)
def test_refused_definitions(table, reason):
    with pytest.raises(InputError, match=reason):
        read_definitions(table)


def test_work_is_limited_even_if_the_result_is_small():
    table = {"g(a, b)": "1", "f0(a)": "1"} | {f"f{i + 1}(a)": f"g(f{i}(a + 1), f{i}(a + 2))" for i in range(30)}
    with pytest.raises(InputError, match="steps"):
        read_definitions(table)


@pytest.mark.parametrize(
    ("text", "value"),
    [("-(1 + 0.5)/3*2^-2", Fraction(-1, 8)), ("abs(-2)", 2), ("x - x", None), ("pi", None), ("2^0.5", None)],
)
def test_rational(text, value):
    assert rational(plain(text)) == value


def test_substitute_is_simultaneous_and_keeps_sharing():
    tree = plain("k(x) + k(x) + k(n) + t", TABLE)
    result = substitute(tree, {"x": symbol("t"), "t": symbol("m")})
    assert symbols(result) == {"t", "n", "m"}
    assert result.args[0] is result.args[1]
    assert result.args[2] is tree.args[2]


def test_printing():
    tree = plain("-(c_m_even^2*sin(lam_n)^2)/(2*x) + k(lam/2)*(1 - x)", TABLE)
    assert to_plain(tree) == "-c_m_even^2*sin(lam_n)^2/(2*x) + k(lam/2)*(1 - x)"
    assert to_latex(tree) == (
        r"-\frac{\left(c_{m}^{c}\right)^{2} \sin^{2}\left(\lambda_{n}\right)}{2 x}"
        r" + k\left(\frac{\lambda}{2}\right) \left(1 - x\right)"
    )
    assert to_plain(Node("pow", (symbol("x"), number(Fraction(1, 3))))) == "x^(1/3)"


def test_names_cannot_inject_tex():
    assert to_latex(symbol("input")) == r"\mathrm{input}"
    assert to_latex(Node("named", (number(1),), r"a}\b($%")) == r"\mathrm{ab}"


def test_printing_does_not_import_lark():
    code = "import sys, verify._formulas.syntax.printing; sys.exit('lark' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
