import pytest

from derivations.errors import InputError
from verify._formulas.names import SYMBOLS
from verify._formulas.syntax.printing import to_latex, to_plain
from verify._formulas.syntax.read import read_definitions, read_formula

ALLOWED = SYMBOLS - {"t"} | {"L"}


def read(text, table=None, latex=False, **notation):
    definitions = read_definitions(table or {}, symbols=["L"], **notation)
    return read_formula(text, ALLOWED, definitions, latex=latex, equation=True, **notation)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2.^x.*cos(lam.*x)./(1./x).^2;", "2^x*cos(lam*x)/(1/x)^2"),
        (r"Sqrt[3] Cosh[\[Lambda] x]^2 E^x (1 - x) == 1.5*^-3 Pi", "sqrt(3)*cosh(lam*x)^2*e^x*(1 - x) - 0.0015*pi"),
        ("np.cosh(math.pi*x)**2 + mp.mpf('0.1')/3 + sp.E", "cosh(pi*x)^2 + 0.1/3 + e"),
        ("DCOSH(1.0d0*x)/dsqrt(2.0_dp) + 1D-3*n/2 + (-1)**n", "cosh(1*x)/sqrt(2) + 0.001*n/2 + (-1)^n"),
        ("pow(-1, n)/n*M_PI/2 + fabs(x)/M_PI_2;", "(-1)^n/n*pi/2 + abs(x)/(pi/2)"),
        ("12x cos(x) - x^2 sin(x) + (1 + x)(1 - x)/2", "12*x*cos(x) - x^2*sin(x) + (1 + x)*(1 - x)/2"),
    ],
)
def test_pasted_from_code(text, meaning):
    assert read(text) == read(meaning)


@pytest.mark.parametrize(
    "text",
    [
        *["1/2 x", "n/m x", "1/sqrt(2) x", "1/x^2 n", "1/(1 + x)(1 - x)", "e^-2 x", "x.^2.^3", "x[1]", "x 2"],
        *["1/2*dcos(x)", "(2*n + 1)/2*M_PI", "pow(x, 1/3)", "10**(-3)*1d0", "1_000", "np.x", "x; 2", "Log[2, x]"],
    ],
)
def test_ambiguous_code(text):
    with pytest.raises(InputError, match="column"):
        read(text)


def test_defined_names_are_not_respelled():
    table = {"d": "1", "d0": "2", "dcos(a)": "a", "pow(a, b)": "a"}
    assert to_plain(read("2d+1/2 + 3d0 + dcos (x) + pow(x, 2)", table)) == "2*d + 1/2 + 3*d0 + dcos(x) + pow(x, 2)"
    assert to_plain(read("ln x", {"l": "2"}, latex=True)) == "l*n*x"


@pytest.mark.parametrize(
    ("text", "notation", "meaning"),
    [
        (r"2 cot\lambda - sqrt(3) cosh 2x", {}, "2*cot(lam) - sqrt(3)*cosh(2*x)"),
        (r"\cos\beta L\cosh\beta L = -1", {"eigenvalue": r"\beta"}, "cos(lam*L)*cosh(lam*L) - (-1)"),
        (r"\sin\frac{n\pi x}{L} \cos \beta^c_n x", {"eigenvalue": r"\beta_n"}, "sin(n*pi*x/L)*cos(lam_n_even*x)"),
        (r"\tan\sqrt{\lambda} = 0", {}, "tan(sqrt(lam))"),
        (r"\sin i\pi x \cos k_j x", {"eigenvalue": "k", "indices": "ij"}, "sin(n*pi*x)*cos(lam_m*x)"),
        (r"n \mu_m", {"eigenvalue": "mu", "indices": "mn"}, "m*lam_n"),
    ],
)
def test_the_authors_names(text, notation, meaning):
    assert read(text, latex=True, **notation) == read(meaning)


def test_definitions_in_the_authors_names():
    notation = {"eigenvalue": "beta", "indices": "ij"}
    tree = read("lambda_j", {r"\lambda_i": r"\beta_i L + i n", "n": "2"}, **notation)
    assert (tree.name, to_plain(tree.args[0])) == ("lam0_m", "lam_m*L + m*n0")
    assert read("β_i^c", **notation) == read("lam_n_even")
    with pytest.raises(InputError, match=r'unknown name "lam_n"; allowed: L, beta, .*beta_i'):
        read("lam_n", **notation)


@pytest.mark.parametrize(
    "notation", [{"eigenvalue": "n"}, {"eigenvalue": "L"}, {"eigenvalue": "k^2"}, {"indices": "ii"}, {"indices": "i"}]
)
def test_refused_notation(notation):
    with pytest.raises(InputError, match=r"eigenvalue|indices"):
        read("1", **notation)


def test_t_and_e_may_be_defined():
    t, power = read("t + e^2", {"t": "tan(lam)", "e": "exp(t)"}).args
    assert (t.op, power.args[0].op, to_plain(power.args[0].args[0])) == ("named", "named", "exp(t)")


@pytest.mark.parametrize(
    ("text", "latex"), [("e^x", False), ("E", False), ("np.e", False), (r"\mathrm{e}", True), ("x", False)]
)
def test_a_defined_name_has_no_second_meaning(text, latex):
    with pytest.raises(InputError, match="column"):
        read(text, {"e": "2", "x": "1"}, latex)


def test_hbar_in_both_syntaxes():
    tree = read_formula("ħ²", ["hbar"])
    assert to_latex(tree) == r"\hbar^{2}"
    assert read_formula(r"\hbar^2", ["hbar"], latex=True) == tree
