"""The factors between a source's modes and ours.

A source's mode is K_m ψ_m, so its formula for a quantity has a factor K_m for each mode in that quantity. A proof
divides the formula by these factors, and holds the result against the formula for unit modes.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flint import arb

from derivations.errors import InputError
from derivations.families import PARITY, branches

from ..._formulas.evaluate import Inexpressible
from ..._formulas.names import EIGENVALUES
from ..._formulas.symbolic import as_tree, differentiate
from ..._formulas.tree import Node, rewrite, substitute, symbol, symbols
from ..._modes.interface import ClosedModes
from ..._modes.quantities import Quantity
from ..claims.claim import Claim
from ..truth.derived import derived_tree
from .blocks import names_another_family


def _with_exp(node: Node) -> Node:
    """exp(y) for e^y, and any other node as it is."""
    if node.op == "pow" and node.args[0] == symbol("e"):
        return Node("exp", node.args[1:])
    return node


def slope_at(tree: Node, d: int, point: Node) -> Node:
    """Derivative d of a formula in x, at a point."""
    slope = rewrite(tree, _with_exp)
    try:
        for _ in range(d):
            slope = differentiate(slope)
    except InputError:  # as for gamma, whose derivative has no formula
        raise Inexpressible from None
    return substitute(slope, {"x": point})


def _factor(claim: Claim, mode: Claim, branch: str, modes: ClosedModes) -> Node:
    """The mode's formula over ψ_m: the quotient of their first derivatives that are not 0 at the left end."""
    assert mode.tree
    if symbols(mode.tree) & {"n", "m"} and mode.family != claim.family:
        raise Inexpressible  # they count their modes differently
    if names_another_family(mode.tree, mode.family):
        raise Inexpressible
    start = claim.exact.interval[0]
    for d in range(claim.exact.order):
        if all(value != arb(0) for value in modes.psi_at(start, d)):
            theirs = slope_at(mode.tree, d, as_tree(start))
            ours = derived_tree(replace(claim, quantity=Quantity("psi", d, at=start), case=None), branch, branch)
            return Node("div", (theirs, ours))
    raise Inexpressible


def in_our_scale(claim: Claim, tree: Node, sides: Mapping[str, str], modes: ClosedModes) -> Node:
    """The formula for unit modes. It divides by each factor, so a proof of it also shows that no factor is 0.

    `sides` has the symbol of each eigenvalue, lam_n or lam_m, with its branch.
    """
    occurrences = claim.modes_in_it // len(sides)  # of each side's mode in the quantity
    for name, branch in sides.items():
        index = symbol(name.removeprefix("lam_"))
        of_this_side = dict.fromkeys(EIGENVALUES, symbol(name)) | {"n": index, "m": index}
        for mode in claim.own_modes:
            if branch not in branches(claim.exact, mode.family):
                continue
            factor = _factor(claim, mode, branch, modes[modes.parity == PARITY[branch]])
            for _ in range(occurrences):
                tree = Node("div", (tree, substitute(factor, of_this_side)))
    return tree
