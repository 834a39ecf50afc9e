"""How a formula depends on the length L.

The problem is stated at L = 1. At another length, x is L times ours, and λ is a power of L times ours. A formula that
adds only like dimensions, and takes functions only of pure numbers, then changes by a power of L: its *dimension*. If
that is the true quantity's, a formula that is right at L = 1 is right at every L. docs/soundness.md has the argument.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..._formulas.names import EIGENVALUES
from ..._formulas.tree import Node, number, rational, rewrite, symbol
from ..claims.claim import Claim
from ..claims.conventions import FIRST
from ..claims.lengths import Length

_OF_UNIT_MODE = Fraction(-1, 2)  # its dimension, as the integral of its square is 1


class _Mixed(Exception):
    """A formula adds unlike dimensions, or takes a function of one."""


def _units(length: Length) -> dict[str, Fraction]:
    """The dimension of each symbol that has one."""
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
    if tree.op == "sqrt":
        return parts[0] / 2
    if tree.op in ("add", "neg", "named", "abs"):
        distinct = {k for k, part in zip(parts, tree.args) if not _is_zero(part)}  # 0 has every dimension
        if len(distinct) > 1:
            raise _Mixed
        return distinct.pop() if distinct else Fraction(0)
    if not any(parts):  # a function of pure numbers
        return Fraction(0)
    if tree.op == "pow" and not parts[1]:
        exponent = rational(tree.args[1])
        if exponent is not None:
            return parts[0] * exponent
    raise _Mixed


def _is_zero(tree: Node) -> bool:
    return tree == number(0) or (tree.op == "neg" and _is_zero(tree.args[0]))


def missing_power(claim: Claim, tree: Node) -> Fraction | None:
    """The power of L by which the formula's dimension falls short; None if a dimension is not defined."""
    assert claim.length
    length = claim.length
    what = claim.quantity
    try:
        own = _dimension(tree, length)
        of_eigenvalue = _dimension(what.as_ or symbol("lam"), length)
        if claim.shape or what.name == "relation" or _is_zero(tree):  # a factor is nothing to these
            return Fraction(0)
        if what.name in ("lambda", "asymptote"):
            return of_eigenvalue - own
        of_modes = {_dimension(mode.tree, length) for mode in claim.scales if mode.tree}
    except _Mixed:
        return None
    if len(of_modes) > 1:
        return None
    of_mode = of_modes.pop() if of_modes else _OF_UNIT_MODE
    return claim.modes_in_it * of_mode + what.dimension - own


def stretched(claim: Claim, value: Fraction) -> Claim:
    """The claim at L = value, in the symbols of the problem on [0, 1]."""
    assert claim.length
    length = claim.length
    units = _units(length)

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
