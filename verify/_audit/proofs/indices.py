"""Formulas that name the index of a mode: through (-1)^m, class by class, and through an explicit λ_m."""

from __future__ import annotations

from functools import partial
from itertools import product

from flint import arb

from derivations.families import branches
from derivations.problem import Pure

from ..._formulas.tree import Node, number, rational, rewrite, substitute
from ..._modes.interface import ClosedForms, ClosedModes

Parities = tuple[int, int]  # of n and of m


def _is_whole(tree: Node) -> bool:
    """Whether it is a polynomial in n and m with whole coefficients, so that their parities decide its own."""
    if (value := rational(tree)) is not None:
        return value.denominator == 1
    if tree.op == "pow":
        return _is_whole(tree.args[0]) and rational(tree.args[1]) in range(1, 9)
    if tree.op == "symbol":
        return tree.name in ("n", "m")
    return tree.op in ("add", "mul", "neg", "named") and all(map(_is_whole, tree.args))


def by_parity(tree: Node) -> dict[Parities, Node]:
    """The formula with its powers of -1 put in, for each class. One without them is returned as it is."""

    def put(n: int, m: int, node: Node) -> Node:
        if node.op == "pow" and rational(node.args[0]) == -1 and _is_whole(node.args[1]):
            exponent = rational(substitute(node.args[1], {"n": number(n), "m": number(m)}))
            return number(1 if exponent is not None and exponent % 2 == 0 else -1)
        return node

    return {(n, m): rewrite(tree, partial(put, n, m)) for n, m in product((0, 1), repeat=2)}


def keeps_parity(problem: Pure, family: str, modes: ClosedModes) -> bool:
    """Whether the index in the family has one parity along each class of late modes of a branch.

    Even and odd modes in one list must take turns for that: in the samples, and by their asymptotes ever after.
    """
    found = [ClosedForms(problem).census(branch) for branch in branches(problem, family)]
    if len(found) == 1:
        return True
    first, second = (each.drift(modes.lam[-3]) for each in found)
    if first is None or second is None or (modes.parity[1:] == modes.parity[:-1]).any():
        return False
    gap = abs((found[0].asymptote()[0] - found[1].asymptote()[0]) * arb.pi()).sin()  # at most the distance in phase
    return bool(abs(gap) > first + second)
