"""The derived closed form that a claim is held against, as a SymPy expression and as a formula tree.

The even and the odd modes are branches with formulas of their own. In an inner product, `row` is the branch of ψ_n and
`column` that of ψ_m. SymPy is slow to import, so the derivations are imported only when a formula is needed.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from derivations.families import PARITY, branches
from derivations.problem import Pure
from derivations.products import MOST_POWER

from ..._formulas.evaluate import Inexpressible
from ..._formulas.tree import Node, number, substitute, symbol
from ..._modes.quantities import Quantity
from ..claims.claim import Claim


@lru_cache(maxsize=256)
def _formula(problem: Pure, what: Quantity, case: str | None, row: str, column: str, short: bool = False) -> Any:
    """The derived formula in SymPy. A `short` one is for readers; no proof rests on its shortening."""
    import sympy as sp

    from derivations.formulas import NamedFormulas
    from derivations.long_forms import LongForms, x

    kind: Any = NamedFormulas if short else LongForms
    forms = kind(problem, row)
    if what.name == "psi":
        mode = forms.psi(what.derivative)
        return mode if what.at is None else mode.subs(x, sp.Rational(what.at))
    if what.name == "chi":
        return forms.chi(what.power)
    if what.name == "lambda":
        return forms.relation
    if what.name != "inner":
        return getattr(forms, what.name)  # the relation, the asymptote, c or d
    if case == "constant":
        return forms.against_one(what.derivative)
    integrand_is_odd = PARITY[row] * PARITY[column] * (-1) ** what.derivative == -1
    if integrand_is_odd and not what.is_product:
        return sp.S.Zero
    return forms.inner(
        what.derivative, what.test_derivative, what.power, diagonal=case == "diagonal", against=kind(problem, column)
    )


def _too_long(what: Quantity) -> bool:
    """Whether the power of x is beyond those for which formulas are derived."""
    return what.is_product and what.power > MOST_POWER


@lru_cache(maxsize=4096)
def to_tree(formula: Any) -> Node:
    """A SymPy formula as a tree. Equal parts become one node, which is then evaluated once."""
    if formula.is_Rational:
        return number(Fraction(formula.p, formula.q))
    if not formula.args:
        return symbol(str(formula).replace("lambda", "lam"))
    op = type(formula).__name__.lower()
    return Node(op, tuple(map(to_tree, formula.args)))


@lru_cache(maxsize=64)
def _normalization(problem: Pure, branch: str, index: str) -> Node:
    """The factor N = sign(o)/√Q of a unit mode, where Q is the squared norm and o the derivative that fixes the sign.

    It is written as |o|/(o √Q), since the prover knows radicals, but not the sign function.
    """
    from derivations.long_forms import LongForms

    forms = LongForms(problem, branch)
    orientation = to_tree(forms._orientation())
    squared_norm = to_tree(forms._squared_norm())
    tree = Node("div", (Node("abs", (orientation,)), Node("mul", (orientation, Node("sqrt", (squared_norm,))))))
    return substitute(tree, {"lam_m": symbol(f"lam_{index}")})


def derived_tree(claim: Claim, row: str, column: str, case: str | None = None) -> Node:
    """The true formula for the claim's quantity, with the normalization written out."""
    if _too_long(claim.quantity):
        raise Inexpressible
    tree = to_tree(_formula(claim.exact, claim.quantity, case or claim.case, row, column))
    scales = {"N_n": _normalization(claim.exact, row, "n"), "N_m": _normalization(claim.exact, column, "m")}
    return substitute(tree, scales)


def unscaled_tree(
    problem: Pure, what: Quantity, case: str | None, row: str, column: str, parameters: Mapping[str, Node]
) -> Node:
    """The formula for modes without their normalization, and with these trees for the parameters."""
    if _too_long(what):
        raise Inexpressible
    tree = to_tree(_formula(problem, what, case, row, column))
    return substitute(tree, {"N_n": number(1), "N_m": number(1), **parameters})


def relation_tree(problem: Pure, branch: str) -> Node:
    """The determinant of a branch, in lam_m."""
    return to_tree(_formula(problem, Quantity("relation"), None, branch, branch))


def derived_latex(claim: Claim) -> list[dict[str, str]]:
    """The right formula for a reader, as labelled pieces."""
    from derivations.formulas import NamedFormulas
    from derivations.listing import definitions
    from derivations.printing import latex

    if _too_long(claim.quantity):
        return []
    problem = claim.exact
    family = branches(problem, claim.family)
    is_whole_matrix = claim.quantity.name == "inner" and not claim.case
    cases = ["off-diagonal", "diagonal"] if is_whole_matrix else [claim.case]
    subject = "relation" if claim.quantity.name == "lambda" else str(claim.quantity)
    pieces = []
    for row in family:
        for case in cases:
            columns = family if case == "off-diagonal" else [row]
            for column in columns:
                formula = _formula(problem, claim.quantity, case, row, column, short=True)
                modes = f"{row} modes" if row == column else f"n {row}, m {column}"
                pieces.append((f"{case or subject}, {modes}", formula))
    formulas = [formula for _, formula in pieces]
    for row in family:
        named = definitions(NamedFormulas(problem, row), formulas)
        pieces += [(f"{line.label.removesuffix(' =')}, {row} modes", line.formula) for line in named]
    return [{"of": label, "latex": latex(formula)} for label, formula in pieces]
