"""Exact respellings of a formula, into forms that the prover knows. They hold where there are closed forms."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from fractions import Fraction

from derivations.families import branches

from ..._formulas.evaluate import Inexpressible
from ..._formulas.names import EIGENVALUES
from ..._formulas.tree import Node, number, rational, substitute, symbols
from ..claims.claim import Claim
from ..truth.samples import Samples, samples
from .proof import explicit_indices, prove
from .scale import in_our_scale


def _unnamed(node: Node) -> Node:
    return _unnamed(node.args[0]) if node.op == "named" else node


def without_roots(node: Node) -> Node:
    """√(λ²) is λ, as λ > 0. So is √(T + λ²) where T is 0."""
    outer = Fraction(1, 2) if node.op == "sqrt" else rational(node.args[1]) if node.op == "pow" else None
    if not outer or outer.denominator == 1:
        return node
    base = _without_zeros(node.args[0])
    if base.op == "pow":
        lam, inner = _unnamed(base.args[0]), rational(base.args[1])
        if lam.name in EIGENVALUES and inner:
            return Node("pow", (lam, number(inner * outer)))
    return node


def _without_zeros(node: Node) -> Node:
    """The one term of a sum whose other terms are the number 0; any other formula as it is, without its name."""
    node = _unnamed(node)
    terms = [term for term in node.args if rational(term) != 0] if node.op == "add" else []
    return _without_zeros(terms[0]) if len(terms) == 1 else node


def _without_indices(mode: Claim, count: int) -> Claim:
    assert mode.tree
    indices = explicit_indices(mode, mode.forms.modes(mode.family, count))
    return replace(mode, tree=substitute(mode.tree, indices))


def proved_in_its_scale(claim: Claim, tree: Node, true: Samples) -> bool:
    """For modes whose formula holds an index, as sin(mπx) and (-1)^m ψ_m do."""
    count, (branch, *others) = len(true.modes), branches(claim.exact, claim.family)
    if not any(mode.tree and symbols(mode.tree) & {"n", "m"} for mode in claim.own_modes):
        return False
    with contextlib.suppress(Inexpressible):
        if not others and all(mode.family == claim.family for mode in claim.own_modes):
            # One factor serves all modes, so the prover may treat its indices with those of the claim.
            sides = dict.fromkeys(("lam_n", "lam_m") if claim.two_indices else ("lam_m",), branch)
            unit = replace(claim, shape=False, scales=())
            return prove(unit, in_our_scale(claim, tree, sides, true.modes), samples(unit, count))
        scales = tuple(_without_indices(mode, 2 * count) for mode in claim.own_modes)
        return prove(replace(claim, shape=False, scales=scales), tree, true)
    return False
