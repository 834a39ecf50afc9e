from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, seed, settings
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


def check_round_trips(read, examples):
    """Only a tree with an impossible or huge constant may be refused, and 4 in 5 must be read."""
    counts = Counter()

    @seed(14)
    @settings(max_examples=examples, database=None)
    @given(trees)
    def round_trip(tree):
        counts["tried"] += 1
        try:
            assert read(to_plain(tree), SYMBOLS, DEFINITIONS) == tree
        except InputError as error:
            assert any(reason in str(error) for reason in ("division by zero", "larger than", "bits"))
            return
        assert read(to_latex(tree), SYMBOLS, DEFINITIONS, latex=True) == tree
        counts["read"] += 1

    round_trip()
    assert counts["read"] >= counts["tried"] * 4 / 5, "too few trees were read"


def test_printing_and_reading_gives_the_same_tree():
    check_round_trips(read_formula, examples=300)


READERS = {
    "plain": lambda text: read_formula(text, SYMBOLS, DEFINITIONS),
    "latex": lambda text: read_formula(text, SYMBOLS, DEFINITIONS, latex=True),
    "equation": lambda text: read_equation(text, ["x"]),
    "defined name": lambda text: read_definitions({text: "1"}),
    "defined body": lambda text: read_definitions({"f(c)": text}),
}


def check_any_text(readers, examples):
    """Most of these texts are faulty, but each reader must accept one in fifty. What it accepts can be read back."""
    counts = Counter()

    @seed(14)
    @settings(max_examples=examples, database=None)
    @given(noise | damaged() | st.text(max_size=10))
    def read_or_refuse(text):
        counts["tried"] += 1
        for name, read in readers.items():
            result = None
            with suppress(InputError):
                result = read(text)
            if result is None:
                continue
            counts[name] += 1
            if name in ("plain", "latex"):
                assert type(result) is Node
                assert read_formula(to_plain(result), SYMBOLS, DEFINITIONS) == result
            elif name == "equation":
                assert type(result) is Node

    read_or_refuse()
    for name in readers:
        assert counts[name] >= counts["tried"] / 50, f"too few texts were read as {name}"


def test_any_text_gives_a_tree_or_an_input_error():
    check_any_text(READERS, examples=500)


def test_a_reader_that_refuses_everything_does_not_pass():
    def refuse(*_):
        raise InputError("division by zero")

    with pytest.raises(AssertionError, match="too few trees"):
        check_round_trips(refuse, examples=20)
    with pytest.raises(AssertionError, match="too few texts"):
        check_any_text({"plain": refuse}, examples=20)


def test_mathtext_typesets_every_construct():
    text = " + ".join([*(f"{name}(x)^2" for name in FUNCTIONS), *map(to_plain, USES), "lam_m_odd^2/2*3"])
    MathTextParser("path").parse(f"${to_latex(read_formula(text, SYMBOLS, DEFINITIONS))}$")
