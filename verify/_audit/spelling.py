"""Exact respellings of a formula, into forms that the prover knows. They hold where there are closed forms."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from derivations.problem import branches, wave_span

from .._core.arithmetic import to_fraction
from .._core.quantities import Quantity
from .._core.symbolic import minus, over, plus, times
from .._core.tree import Node, number, rational, rewrite, substitute, symbol, walk
from .._readers.claims import Claim
from .._readers.formulas.names import EIGENVALUES
from .proof import prove
from .truth import asymptote, samples

PI = symbol("pi")


def _unnamed(node: Node) -> Node:
    return _unnamed(node.args[0]) if node.op == "named" else node


def without_roots(node: Node) -> Node:
    """√(λ²) is λ, as λ > 0."""
    outer = Fraction(1, 2) if node.op == "sqrt" else rational(node.args[1]) if node.op == "pow" else None
    if outer and outer.denominator > 1 and (base := _unnamed(node.args[0])).op == "pow":
        lam, inner = _unnamed(base.args[0]), rational(base.args[1])
        if lam.name in EIGENVALUES and inner:
            return Node("pow", (lam, number(inner * outer)))
    return node


def _sign_as_cosine(node: Node) -> Node:
    """(-1)^k is cos πk for a whole k."""
    if node.op != "pow" or rational(node.args[0]) != -1:
        return node
    whole = all(
        part.value.denominator == 1 and (part.op in ("add", "mul", "neg", "number") or part in map(symbol, "nm"))
        for part in walk(node.args[1])
    )
    return Node("cos", (times(PI, node.args[1]),)) if whole else node


def without_indices(claim: Claim, count: int) -> Claim | None:
    """With each index in terms of its eigenvalue, if that is proved to be (m + s)π/H, as it is for sin(mπx)."""
    assert claim.tree
    shift = number(to_fraction(asymptote(claim)[0]).limit_denominator(48))
    step = times(PI, 1 / (wave_span(claim.problem) * len(branches(claim.problem, claim.family))))
    exact = times(plus(symbol("m"), shift), step)
    roots = replace(claim, quantity=Quantity("lambda"), case=None, tree=exact, shape=False, scales=())
    if not prove(roots, exact, samples(roots, count)):
        return None
    indices = {index: minus(over(symbol(f"lam_{index}"), step), shift) for index in "nm"}
    scales = tuple(without_indices(mode, count) or mode for mode in claim.scales)
    return replace(claim, tree=substitute(rewrite(claim.tree, _sign_as_cosine), indices), scales=scales)
