"""A source's interval, its dimensionless eigenvalue, and its names for the root and the variable."""

import re
import tomllib

import pytest

from verify import InputError, Problem
from verify._audit.claims.reading import claims_of
from verify._audit.judge import judge
from verify._numerics.precision import working_at

STRING = Problem(2, (0, 1), [0], [0])
CENTRED = Problem(2, (-1, 1), [0], [0])
ROBIN = Problem(2, (0, 1), [0], ["u' = -u"])
LONG = Problem(2, (0, "L"), [0], [1], parameters={"L": 2})
SLAB = Problem(2, (0, "L"), [1], ["u' + h*u = 0"], parameters={"h": 1, "L": 2})
RADIAL = Problem(None, (0, 1), [0], [0], equation="-u'' = lam^2*u", variable="r")
L = {"length": "L"}
NORM = {"quantity": "inner", "derivative": 0, "case": "diagonal"}


def relation(formula, **keys):
    return {"quantity": "relation", "formula": formula, **keys}


def check(problem, keys, claim):
    with working_at(128):
        return judge(claims_of(keys | {"claim": [{"id": "claim"} | claim]}, problem)[1][-1], 3, 20)


@pytest.mark.parametrize(
    ("problem", "keys", "claim", "named"),
    [
        (STRING, L, relation("sin(lam)"), {"dimensionless": True}),
        (STRING, L, {"quantity": "mode", "formula": "sin(lam*x/L)"}, {"dimensionless": True}),
        (STRING, L, {"quantity": "lambda", "formula": "n*pi"}, {"dimensionless": True}),
        (STRING, L | {"dimensionless": True}, relation("sin(lam*L)"), {"dimensionless": False}),
        (ROBIN, L, relation("tan(lam) = -lam"), {"dimensionless": True}),
        (SLAB, L, relation("lam*tan(lam) = h*L"), {"dimensionless": True}),
        (LONG, {}, relation("cos(lam)"), L | {"dimensionless": True}),
        (CENTRED, L, relation("cos(lam*L)", family="even"), {"interval": ["-L", "L"]}),
        (CENTRED, L, {"quantity": "lambda", "values": ["1.5708", "3.1416"]}, {"interval": ["-L", "L"]}),
        (STRING, L, {"quantity": "mode", "family": "even", "formula": "cos(lam*x)"}, {"interval": ["-L", "L"]}),
        (CENTRED, L, relation("cos(lam)", family="even"), {"interval": ["-L", "L"], "dimensionless": True}),
    ],
)
def test_a_finding_names_the_keys_with_which_a_claim_passes(no_repairs, problem, keys, claim, named):
    found = check(problem, keys, claim)
    assert found.verdict in ("refuted", "undecided")
    lines = re.search("it passes with the keys? (.*), by which", found.summary)[1]
    assert tomllib.loads(lines.replace(" and ", "\n")) == named
    assert check(problem, keys | named, claim).verdict in ("proved", "certified")


def test_a_false_formula_is_offered_no_key(no_repairs):
    found = check(STRING, L, relation("sin(3*lam)"))
    assert found.verdict == "refuted" and "key" not in found.summary


HALF = L | {"interval": ["-L", "L"]}
BOTH = HALF | {"dimensionless": True, "mode": "sin(lam*(x/L + 1))"}
BIOT = L | {"dimensionless": True}


@pytest.mark.parametrize(
    ("problem", "keys", "claim", "expected"),
    [
        (STRING, HALF, {"quantity": "psi", "family": "even", "formula": "cos(lam*x)^2"}, "refuted"),
        (STRING, HALF, {"quantity": "psi", "at": "-L", "derivative": 1, "formula": "lam/sqrt(L)"}, "proved"),
        (STRING, BOTH, NORM | {"formula": "L"}, "proved"),
        (STRING, BOTH, NORM | {"formula": "L/2"}, "refuted"),
        (STRING, BOTH, {"quantity": "asymptote", "formula": "n*pi/2"}, "proved"),
        (STRING, BOTH, {"quantity": "beta", "case": "diagonal", "formula": "-lam^2/L"}, "proved"),
        (STRING, L | {"interval": [0, "2*L"]}, relation("sin(2*lam*L)"), "proved"),
        (LONG, L, relation("cos(lam*L)"), "proved"),
        (LONG, L, relation("cos(2*lam)"), "refuted"),
        (LONG, L, {"quantity": "psi", "at": "L", "formula": "sqrt(2/L)*sin(lam*L)"}, "proved"),
        (LONG, L, {"quantity": "lambda", "values": ["0.7854", "2.3562"]}, "certified"),
        (LONG, BIOT, {"quantity": "lambda", "values": ["1.5708", "4.7124"]}, "certified"),
        (LONG, L | {"mode": "sin(lam*x)"}, NORM | {"values": ["1.000"]}, "certified"),
        (LONG, {}, {"quantity": "psi", "at": "L", "formula": "sin(2*lam)"}, "proved"),
        (SLAB, L, relation("lam*tan(lam*L) = h"), "certified"),
        (SLAB, L, relation("lam*tan(2*lam) = 1"), "refuted"),
        (SLAB, L | {"mode": "cos(lam*x)"}, {"quantity": "psi", "at": "L", "formula": "cos(lam*L)"}, "certified"),
        (SLAB, BIOT | {"mode": "cos(lam*x/L)"}, {"quantity": "psi", "at": 1, "formula": "cos(lam)"}, "certified"),
        (SLAB, BIOT, {"quantity": "lambda", "values": ["1.0769", "3.6436"]}, "certified"),
        (SLAB, BIOT, {"quantity": "asymptote", "formula": "(n - 1)*pi"}, "certified"),
        (SLAB, BIOT, relation("lam*tan(lam) = 2*h"), "refuted"),
    ],
)
def test_lengths(no_repairs, problem, keys, claim, expected):
    assert check(problem, keys, claim).verdict == expected


ROOT = {"eigenvalue": "x"}


@pytest.mark.parametrize(
    ("problem", "keys", "claim", "expected"),
    [
        (ROBIN, {"eigenvalue": "μ"}, relation("tan(μ) = -μ"), "proved"),
        (ROBIN, {}, relation("tan(x) = -x"), "proved"),
        (ROBIN, {}, relation("tan(x) = x"), "refuted"),
        (ROBIN, ROOT, relation("tan(x) = -x"), "proved"),
        (ROBIN, ROOT, {"quantity": "relation", "latex": r"\tan x_n = -x_n"}, "proved"),
        (ROBIN, ROOT, {"quantity": "mode", "formula": "sin(x_n*x)"}, "proved"),
        (ROBIN, ROOT | {"variable": "z"}, {"quantity": "mode", "formula": "sin(x*z)"}, "proved"),
        (
            ROBIN,
            ROOT | {"define": {"lam": "x^2"}},
            {"quantity": "lambda", "as": "lam", "values": ["4.116"]},
            "certified",
        ),
        (STRING, ROOT, {"quantity": "psi", "at": 0, "derivative": 1, "formula": "sqrt(2)*x"}, "proved"),
        (
            STRING,
            ROOT | {"indices": ["i", "j"]},
            {"quantity": "beta", "case": "diagonal", "formula": "-x_i^2"},
            "proved",
        ),
        (RADIAL, {}, {"quantity": "psi", "formula": "sqrt(2)*sin(lam*r)"}, "proved"),
        (RADIAL, {}, {"quantity": "psi", "formula": "sqrt(2)*sin(lam*x)"}, "proved"),
        (RADIAL, {}, {"quantity": "psi", "formula": "sqrt(2)*sin(lam*r^2)"}, "refuted"),
        (RADIAL, ROOT | BIOT | {"define": {"s": "r/L"}, "mode": "sin(x*s)"}, NORM | {"formula": "L/2"}, "proved"),
    ],
)
def test_names(no_repairs, problem, keys, claim, expected):
    assert check(problem, keys, claim).verdict == expected


@pytest.mark.parametrize(
    ("problem", "keys", "claim", "cause"),
    [
        (STRING, {"interval": [0, 2]}, relation("lam"), "needs the key length"),
        (STRING, {"dimensionless": True}, relation("lam"), "needs the key length"),
        (STRING, L | {"dimensionless": "yes"}, relation("lam"), "true or false"),
        (STRING, L | {"interval": [1, "L"]}, relation("lam"), "rising multiples of L"),
        (STRING, L | {"interval": ["L", 0]}, relation("lam"), "rising multiples of L"),
        (STRING, L | {"interval": "L"}, relation("lam"), "rising multiples of L"),
        (STRING, L | {"interval": [0, "a"]}, relation("lam"), "interval: .*unknown name"),
        (Problem(2, (-1, 1), [0], ["u' = -u"]), L, relation("lam"), r'interval = \["-L", "L"\]'),
        (SLAB, HALF, relation("lam"), "another interval"),
        (SLAB, {"length": "h"}, relation("lam"), "does not hold the parameter h"),
        (STRING, {}, relation("sin(lam*x)"), "one unknown"),
        (STRING, {"variable": "n"}, relation("lam"), "name of its own"),
        (STRING, ROOT | {"define": {"s": "2*x"}}, {"quantity": "mode", "formula": "s"}, "the root or the variable"),
    ],
)
def test_bad_keys(problem, keys, claim, cause):
    with pytest.raises(InputError, match=cause):
        check(problem, keys, claim)
