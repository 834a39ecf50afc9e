from contextlib import suppress
from fractions import Fraction

from hypothesis import given, reject, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

from derivations.errors import InputError
from verify._formulas.names import SYMBOLS
from verify._formulas.syntax.printing import to_latex, to_plain
from verify._formulas.syntax.read import read_definitions, read_equation, read_formula
from verify._formulas.tree import FUNCTIONS, Node, number, symbol

DEFINITIONS = read_definitions({"c_m^c": "lam_m", "norm_n_2": "n", "sigma": "2", "k(a, b)": "a - b"})
USES = [read_formula(text, SYMBOLS, DEFINITIONS) for text in ("c_n_even", "norm_m_2", "sigma", "k(x/2, sigma)")]


def nodes(ops, children, fewest, most):
    return st.builds(Node, st.sampled_from(ops), st.lists(children, min_size=fewest, max_size=most).map(tuple))


trees = st.recursive(
    st.sampled_from([0, 1, 2, 12, Fraction(1, 2), Fraction(31, 1000)]).map(number)
    | st.sampled_from(sorted(SYMBOLS)).map(symbol)
    | st.sampled_from(USES),
    lambda children: (
        nodes(["add", "mul"], children, 2, 3)
        | nodes(["div", "pow"], children, 2, 2)
        | nodes(["neg"], children, 1, 1)
        | nodes(FUNCTIONS, children, 1, 1)
    ),
    max_leaves=12,
)

FRAGMENTS = [
    *"xemkcu012.,+-*/^_=()[]{}|'&%$ \n\\λ−²",
    *["sin", "sin(", "lam_m", "sigma", "1e", "999", "u^(", "k(", "(x)", "{x}", "{2}", "^c", "_m", "^2", "^{-1}"],
    *[r"\sin ", r"\frac", r"\sqrt", r"\lambda ", r"\left", r"\right", r"\,", r"\cdot ", r"\mathrm{", r"\{", r"\}"],
]
noise = st.lists(st.sampled_from(FRAGMENTS), max_size=8).map("".join)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from([to_plain, to_latex]))(draw(trees))
    at = draw(st.integers(0, len(text)))
    return text[:at] + draw(st.sampled_from(["", *FRAGMENTS])) + text[at + draw(st.integers(0, 2)) :]


@settings(max_examples=300)
@given(trees)
def test_printing_and_reading_gives_the_same_tree(tree):
    try:
        assert read_formula(to_plain(tree), SYMBOLS, DEFINITIONS) == tree
    except InputError as error:
        assert any(reason in str(error) for reason in ("division by zero", "larger than", "bits"))
        reject()
    assert read_formula(to_latex(tree), SYMBOLS, DEFINITIONS, latex=True) == tree


@settings(max_examples=500)
@given(noise | damaged() | st.text(max_size=10))
def test_any_text_gives_a_tree_or_an_input_error(text):
    for latex in (False, True):
        with suppress(InputError):
            assert type(read_formula(text, SYMBOLS, DEFINITIONS, latex=latex)) is Node
    with suppress(InputError):
        assert type(read_equation(text, ["x"])) is Node
    for table in ({text: "1"}, {"f(c)": text}):
        with suppress(InputError):
            read_definitions(table)


def test_mathtext_typesets_every_construct():
    text = " + ".join([*(f"{name}(x)^2" for name in FUNCTIONS), *map(to_plain, USES), "lam_m_odd^2/2*3"])
    MathTextParser("path").parse(f"${to_latex(read_formula(text, SYMBOLS, DEFINITIONS))}$")
