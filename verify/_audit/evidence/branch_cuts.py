"""Formulas whose roots or logarithms are taken on their branch cut. The argument is in docs/soundness.md.

At a complex eigenvalue, λ² + 2aλ may be exactly negative. Its ball then lies across the cut of the square root, and no
precision tells which side the principal value comes from. So the claim is judged for each side.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from flint import acb

from ..._formulas.evaluate import evaluate
from ..._formulas.names import EIGENVALUES, split
from ..._formulas.tree import Node, number, rational, rewrite, substitute, symbol, symbols, walk
from ..._modes.quantities import PRINCIPAL
from ..._verdicts import VERDICTS, Check
from ..claims.claim import Claim

MOST_CUTS = 3  # each doubles the work
_I, _PI = symbol("i"), symbol("pi")


def on_either_side(claim: Claim, count: int, judge: Callable[[Claim], Check]) -> Check:
    """What `judge` finds on the first `count` modes, whichever side of its cut each argument lies on."""
    cuts = [] if claim.has_closed_forms else _arguments_on_a_cut(claim, count)
    if not cuts or len(cuts) > MOST_CUTS:
        return judge(claim)
    choices = [dict(zip(cuts, sides)) for sides in product((1, -1), repeat=len(cuts))]
    checks = [judge(_continued(claim, sides, claim.two_indices)) for sides in choices]
    weakest = max(checks, key=lambda check: VERDICTS.index(check.verdict))
    # The side may differ from mode to mode, so a witness must be one for all sides at once.
    if weakest.verdict != "refuted" or all(_place(check) == _place(weakest) for check in checks):
        return weakest
    as_written = judge(claim)  # its balls hold the values from both sides
    if as_written.verdict == "refuted":
        return as_written
    cause = "it takes a root or logarithm on its branch cut, and the verdict depends on the side"
    return Check(claim.id, "undecided", None, cause)


def _place(check: Check) -> dict[str, object] | None:
    if check.verdict != "refuted":
        return None
    return {key: at for key, at in check.detail.get("witness", {}).items() if key not in ("claimed", "true")}


def _has_cut(node: Node) -> bool:
    if node.op == "pow":
        exponent = rational(node.args[1])
        return exponent is None or exponent.denominator > 1
    return node.op in ("sqrt", "log")


def _spelled(argument: Node, two_indices: bool) -> Node:
    """The argument without its names, and without its index if there is just one. Equal ones lie on one side."""
    bare = rewrite(argument, lambda node: node.args[0] if node.op == "named" else node)
    return bare if two_indices else substitute(bare, dict.fromkeys(("lam_n", "lam_m"), symbol("lam")))


def _arguments_on_a_cut(claim: Claim, count: int) -> list[Node]:
    """Those functions of the eigenvalue under a root, power or logarithm whose ball crosses the negative axis."""
    formulas = [tree for tree in (claim.tree, claim.quantity.as_) if tree]
    if not claim.two_indices:  # in a matrix, the scales of two modes would each need a side of their own
        formulas += [mode.tree for mode in claim.scales if mode.tree]
    elif claim.scales:
        return []
    untagged = {name for name in EIGENVALUES if split(name)[2] in ("", claim.family)}
    arguments = dict.fromkeys(
        _spelled(node.args[0], claim.two_indices)
        for formula in formulas
        for node in walk(formula)
        if _has_cut(node) and symbols(node.args[0]) & untagged and symbols(node.args[0]) <= {*untagged, "i", "pi", "e"}
    )
    if not arguments:
        return []
    values = dict.fromkeys(untagged, claim.engine.modes(claim.family, count).lam) | {"i": np.array([acb(0, 1)])}

    def crosses(z: acb) -> bool:
        return z.real < 0 and 0 in z.imag and not z.imag.is_zero()

    return [argument for argument in arguments if any(map(crosses, evaluate(argument, PRINCIPAL, values)))]


def _continued(claim: Claim, sides: Mapping[Node, int], two_indices: bool) -> Claim:
    """The claim with its cuts turned to the positive axis. Side 1 is the principal value above the negative one."""

    def change(node: Node, original: Node) -> Node:
        side = sides.get(_spelled(original.args[0], two_indices)) if _has_cut(original) else None
        if side is None:
            return node
        negated, turn = Node("neg", node.args[:1]), Node("mul", (number(side), _I))
        if node.op == "log":
            return Node("add", (Node("log", (negated,)), Node("mul", (turn, _PI))))
        if node.op == "sqrt":
            return Node("mul", (turn, Node("sqrt", (negated,))))
        phase = Node("exp", (Node("mul", (turn, _PI, node.args[1])),))
        return Node("mul", (phase, Node("pow", (negated, node.args[1]))))

    done: dict[int, Node] = {}

    def visit(node: Node) -> Node:
        if id(node) not in done:
            done[id(node)] = change(replace(node, args=tuple(map(visit, node.args))), node)
        return done[id(node)]

    return replace(
        claim,
        tree=claim.tree and visit(claim.tree),
        quantity=replace(claim.quantity, as_=claim.quantity.as_ and visit(claim.quantity.as_)),
        scales=tuple(_continued(mode, sides, two_indices) for mode in claim.scales),
    )
