"""The factors between a source's modes and ours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from flint import arb

from derivations.errors import InputError
from derivations.families import PARITY, branches

from ..._formulas.evaluate import Inexpressible
from ..._formulas.names import EIGENVALUES, split
from ..._formulas.symbolic import as_tree, differentiate
from ..._formulas.tree import Node, rewrite, substitute, symbol, symbols
from ..._modes.interface import ClosedModes
from ..._modes.quantities import Quantity
from ..claims.claim import Claim
from ..truth.derived import derived_tree


def _with_exp(node: Node) -> Node:
    return Node("exp", node.args[1:]) if node.op == "pow" and node.args[0] == symbol("e") else node


def slope_at(tree: Node, d: int, point: Node) -> Node:
    """Derivative d of a formula in x."""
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
    start, tree = claim.exact.interval[0], mode.tree
    if symbols(tree) & {"n", "m"} and mode.family != claim.family:
        raise Inexpressible  # they count their modes differently
    if any(split(name)[2] not in ("", mode.family) for name in symbols(tree) & EIGENVALUES):
        raise Inexpressible
    d = next((d for d in range(claim.exact.order) if all(v != arb(0) for v in modes.psi_at(start, d))), None)
    if d is None:
        raise Inexpressible
    theirs = slope_at(tree, d, as_tree(start))
    ours = derived_tree(replace(claim, quantity=Quantity("psi", d, at=start), case=None), branch, branch)
    return Node("div", (theirs, ours))


def in_our_scale(claim: Claim, tree: Node, sides: Mapping[str, str], modes: ClosedModes) -> Node:
    """The formula for unit modes. It divides by each factor, so a proof of it also shows that no factor is 0."""
    for name, branch in sides.items():
        names = dict.fromkeys(EIGENVALUES, symbol(name)) | dict.fromkeys("nm", symbol(name[-1]))
        for mode in (mode for mode in claim.own_modes if branch in branches(claim.exact, mode.family)):
            factor = _factor(claim, mode, branch, modes[modes.parity == PARITY[branch]])
            for _ in range(claim.modes_in_it // len(sides)):
                tree = Node("div", (tree, substitute(factor, names)))
    return tree
