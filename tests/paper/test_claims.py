import math
import operator
import tomllib
from importlib import resources

import pytest

from verify._formulas.names import SYMBOLS
from verify._formulas.syntax.printing import to_latex, to_plain
from verify._formulas.syntax.read import read_definitions, read_formula

PAPER = tomllib.loads(resources.files("verify").joinpath("_paper/claims.toml").read_text(encoding="utf-8"))
CLAIMS = {claim["id"]: claim for claim in PAPER["claim"]}
DEFINITIONS = read_definitions(PAPER["define"])
OPERATIONS = {
    "add": lambda *terms: sum(terms),
    "mul": lambda *factors: math.prod(factors),
    "div": operator.truediv,
    "neg": operator.neg,
    "named": operator.pos,
}


def read(claim):
    return read_formula(CLAIMS[claim]["latex"], SYMBOLS, DEFINITIONS, latex=True)


def evaluate(tree, values):
    if not tree.args:
        return values[tree.name] if tree.name else float(tree.value)
    return (OPERATIONS.get(tree.op) or getattr(math, tree.op))(*(evaluate(arg, values) for arg in tree.args))


@pytest.mark.parametrize("claim", [name for name, claim in CLAIMS.items() if "latex" in claim])
def test_every_formula_is_read_and_printed(claim):
    tree = read(claim)
    assert read_formula(to_plain(tree), SYMBOLS, DEFINITIONS) == tree
    assert read_formula(to_latex(tree), SYMBOLS, DEFINITIONS, latex=True) == tree


@pytest.mark.parametrize(
    ("claim", "n", "m", "value"),
    [
        ("psi-even", 1, 1, 0.855004154379),
        ("beta-even-off-diagonal", 1, 2, -2.622764370202),
        ("beta-even-diagonal", 1, 1, -10.193625534935 / 4),  # the misprint
        ("gamma-even-diagonal", 1, 1, 244.094937127926),
    ],
)
def test_readings_have_the_known_values(claim, n, m, value):
    lam = [float(text) for text in CLAIMS["table-1-even"]["values"]]
    values = {"lam_n_even": lam[n - 1], "lam_m_even": lam[m - 1], "x": 0.9}
    assert evaluate(read(claim), values) == pytest.approx(value, rel=1e-9)
