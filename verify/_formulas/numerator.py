"""A formula over a common denominator, so that a search for its roots does not meet its poles."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import lru_cache

from .evaluate import QUOTIENTS
from .symbolic import ONE
from .tree import Node, number, rational

Factors = Counter[Node]  # each with its exponent


def numerator(tree: Node) -> Node:
    """A formula that vanishes at every root of this one, and has no pole of a quotient or of tan."""
    return _fraction(tree)[0]


def root_factors(tree: Node) -> list[Node]:
    """Formulas of which one vanishes at every root of this one: its factors, without their powers and roots."""
    if tree.op in ("mul", "neg", "named", "sqrt", "abs"):
        return [factor for part in tree.args for factor in root_factors(part)]
    if tree.op == "pow" and (rational(tree.args[1]) or 0) > 0:
        return root_factors(tree.args[0])
    return [tree]


def _times_factors(top: Node, factors: Factors) -> Node:
    powers = [Node("pow", (factor, number(exponent))) for factor, exponent in factors.items()]
    return Node("mul", (top, *powers)) if powers else top


@lru_cache(maxsize=4096)
def _fraction(tree: Node) -> tuple[Node, Factors]:
    """The formula as a numerator, and the factors of its denominator.

    Of two sets of factors, + is the product, | the least common multiple, and - what is left after cancelling.
    """
    if tree.op in QUOTIENTS:  # tan is sin/cos
        return _fraction(Node("div", tuple(Node(name, tree.args) for name in QUOTIENTS[tree.op])))
    exponent = rational(tree.args[1]) if tree.op == "pow" else None
    if exponent and exponent.denominator == 1:
        base = tree.args[0] if exponent > 0 else Node("div", (ONE, tree.args[0]))
        k = abs(exponent.numerator)
        top, below = _fraction(base)
        return Node("pow", (top, number(k))), Counter({factor: j * k for factor, j in below.items()})
    if tree.op not in ("add", "mul", "div", "neg", "named"):
        return tree, Counter()
    parts = [_fraction(part) for part in tree.args]
    if tree.op == "div":  # (a/A) / (b/B) = a B / (A b)
        (a, below_a), (b, below_b) = parts
        return _times_factors(a, below_b - below_a), below_a - below_b + Counter([b])
    common = Factors()
    if tree.op == "add":
        for _, below in parts:
            common |= below
        return replace(tree, args=tuple(_times_factors(top, common - below) for top, below in parts)), common
    for _, below in parts:
        common += below
    return replace(tree, args=tuple(top for top, _ in parts)), common
