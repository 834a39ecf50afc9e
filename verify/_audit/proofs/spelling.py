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
from .indices import explicit_indices
from .proof import prove
from .scale import in_our_scale


def _unnamed(node: Node) -> Node:
    """The formula that a defined name stands for; any other node as it is."""
    return _unnamed(node.args[0]) if node.op == "named" else node


def _exponent(node: Node) -> Fraction | None:
    """The rational exponent of a root or a power; None for any other node."""
    if node.op == "sqrt":
        return Fraction(1, 2)
    return rational(node.args[1]) if node.op == "pow" else None


def without_roots(node: Node) -> Node:
    """A root of a power of λ as one power: √(λ²) is λ, as λ > 0. So is √(T + λ²) where T is 0."""
    outer = _exponent(node)
    if outer is None or outer.denominator == 1:
        return node
    base = _without_zeros(node.args[0])
    if base.op != "pow":
        return node
    lam = _unnamed(base.args[0])
    inner = _exponent(base)
    if lam.name in EIGENVALUES and inner:
        return Node("pow", (lam, number(inner * outer)))
    return node


def _without_zeros(node: Node) -> Node:
    """The one term of a sum whose other terms are the number 0; any other formula as it is, without its name."""
    node = _unnamed(node)
    if node.op != "add":
        return node
    terms = [term for term in node.args if rational(term) != 0]
    return _without_zeros(terms[0]) if len(terms) == 1 else node


def _without_indices(mode: Claim, count: int) -> Claim:
    """A source's mode with its index in terms of its eigenvalue, where that is possible."""
    assert mode.tree
    indices = explicit_indices(mode, mode.forms.modes(mode.family, count))
    return replace(mode, tree=substitute(mode.tree, indices))


def proved_in_its_scale(claim: Claim, tree: Node, true: Samples) -> bool:
    """Whether a proof is found for a source whose modes hold an index, as sin(mπx) and (-1)^m ψ_m do."""
    if not any(mode.tree and symbols(mode.tree) & {"n", "m"} for mode in claim.own_modes):
        return False
    count = len(true.modes)
    family = branches(claim.exact, claim.family)
    with contextlib.suppress(Inexpressible):
        if len(family) == 1 and all(mode.family == claim.family for mode in claim.own_modes):
            # One factor serves all modes, so the prover may treat its indices with those of the claim.
            eigenvalues = ("lam_n", "lam_m") if claim.two_indices else ("lam_m",)
            for_unit_modes = in_our_scale(claim, tree, dict.fromkeys(eigenvalues, family[0]), true.modes)
            unit = replace(claim, shape=False, scales=())
            return prove(unit, for_unit_modes, samples(unit, count))
        # A mode of all families has up to twice as many eigenvalues in the range of the samples.
        scales = tuple(_without_indices(mode, 2 * count) for mode in claim.own_modes)
        return prove(replace(claim, shape=False, scales=scales), tree, true)
    return False
