"""How a formula depends on the length L. The argument is in docs/soundness.md."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..._formulas.names import EIGENVALUES
from ..._formulas.tree import Node, number, rational, rewrite, symbol
from ..claims.claim import Claim
from ..claims.conventions import FIRST
from ..claims.lengths import Length


class _Mixed(Exception):
    """A formula adds unlike dimensions, or takes a function of one."""


def _units(length: Length) -> dict[str, Fraction]:
    return dict.fromkeys((*EIGENVALUES, FIRST), -length.rate) | {"x": Fraction(1)}


def _is_length(node: Node, length: Length) -> bool:
    return node.op == "named" and node.name == length.name


def _dimension(tree: Node, length: Length) -> Fraction:
    """The k for which the formula at the length L is L^k times that at the length 1."""
    if _is_length(tree, length):
        return Fraction(1)
    if not tree.args:
        return _units(length).get(tree.name, Fraction(0))
    parts = [_dimension(part, length) for part in tree.args]
    if tree.op == "mul":
        return sum(parts, Fraction(0))
    if tree.op == "div":
        return parts[0] - parts[1]
    if tree.op in ("add", "neg", "named", "abs", "sqrt"):
        alike = {k for k, part in zip(parts, tree.args) if not _is_zero(part)} or {Fraction(0)}
        if len(alike) == 1:
            return alike.pop() / (2 if tree.op == "sqrt" else 1)
    elif not any(parts):
        return Fraction(0)
    elif tree.op == "pow" and not parts[1] and (exponent := rational(tree.args[1])) is not None:
        return parts[0] * exponent
    raise _Mixed


def _is_zero(tree: Node) -> bool:
    return tree == number(0) or (tree.op == "neg" and _is_zero(tree.args[0]))


def missing_power(claim: Claim, tree: Node) -> Fraction | None:
    """The power of L by which the formula's dimension falls short; None if a dimension is not defined."""
    assert claim.length
    length, what = claim.length, claim.quantity
    try:
        own, other = _dimension(tree, length), _dimension(what.as_ or symbol("lam"), length)
        if claim.shape or what.name == "relation" or _is_zero(tree):
            return Fraction(0)
        if what.name in ("lambda", "asymptote"):
            return other - own
        scales = {_dimension(mode.tree, length) for mode in claim.scales if mode.tree} or {Fraction(-1, 2)}
    except _Mixed:
        return None
    return claim.modes_in_it * scales.pop() + what.dimension - own if len(scales) == 1 else None


def stretched(claim: Claim, value: Fraction) -> Claim:
    """The claim at L = value, in the symbols of the problem on [0, 1]."""
    assert claim.length
    length, units = claim.length, _units(claim.length)

    def change(node: Node) -> Node:
        if node.op == "symbol" and node.name in units:
            return Node("mul", (node, Node("pow", (number(value), number(units[node.name])))))
        return number(value) if _is_length(node, length) else node

    what = claim.quantity
    if what.name == "lambda":
        what = replace(what, as_=rewrite(what.as_ or symbol("lam"), change))
    return replace(
        claim,
        quantity=what,
        tree=claim.tree and rewrite(claim.tree, change),
        scales=tuple(stretched(mode, value) for mode in claim.scales),
        length=replace(length, value=value),
    )
