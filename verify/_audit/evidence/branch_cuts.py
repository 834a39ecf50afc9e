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
from ..._verdicts import Check, weakest
from ..claims.claim import Claim

MOST_CUTS = 3  # each doubles the work
_I = symbol("i")
_PI = symbol("pi")


def on_either_side(claim: Claim, count: int, judge: Callable[[Claim], Check]) -> Check:
    """What `judge` finds on the first `count` modes, whichever side of its cut each argument lies on."""
    if claim.engine.closed_forms:  # their eigenvalues are positive, and a formula must be real
        return judge(claim)
    cuts = _arguments_on_a_cut(claim, count)
    if not cuts or len(cuts) > MOST_CUTS:
        return judge(claim)
    choices = [dict(zip(cuts, sides)) for sides in product((1, -1), repeat=len(cuts))]
    checks = [judge(_continued(claim, sides, claim.two_indices)) for sides in choices]
    worst = weakest(checks)
    # The side may differ from mode to mode, so a witness must be one for all sides at once.
    if worst.verdict != "refuted" or all(_place(check) == _place(worst) for check in checks):
        return worst
    as_written = judge(claim)  # its balls hold the values from both sides
    if as_written.verdict == "refuted":
        return as_written
    cause = "it takes a root or logarithm on its branch cut, and the verdict depends on the side"
    return Check(claim.id, "undecided", None, cause)


def _place(check: Check) -> dict[str, object] | None:
    """Where the check has its witness; None if it is no refutation."""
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
    if claim.two_indices and claim.scales:  # the scales of the two modes would each need a side of their own
        return []
    trees = (claim.tree, claim.quantity.as_, *(mode.tree for mode in claim.scales))
    untagged = {name for name in EIGENVALUES if split(name)[2] in ("", claim.family)}

    def is_of_eigenvalue_alone(argument: Node) -> bool:
        variables = symbols(argument) - {"i", "pi", "e"}
        return bool(variables) and variables <= untagged

    under_cuts = [node.args[0] for tree in trees if tree for node in walk(tree) if _has_cut(node)]
    arguments = dict.fromkeys(_spelled(each, claim.two_indices) for each in under_cuts if is_of_eigenvalue_alone(each))
    if not arguments:
        return []
    values = dict.fromkeys(untagged, claim.engine.modes(claim.family, count).lam) | {"i": np.array([acb(0, 1)])}

    def crosses(z: acb) -> bool:
        return z.real < 0 and 0 in z.imag and not z.imag.is_zero()

    return [argument for argument in arguments if any(map(crosses, evaluate(argument, PRINCIPAL, values)))]


def _from_side(node: Node, side: int) -> Node:
    """A logarithm, root or power of w, in terms of -w: log w is taken to be log(-w) + side·iπ."""
    negated = Node("neg", (node.args[0],))
    turn = Node("mul", (number(side), _I))
    if node.op == "log":
        return Node("add", (Node("log", (negated,)), Node("mul", (turn, _PI))))
    if node.op == "sqrt":
        return Node("mul", (turn, Node("sqrt", (negated,))))
    exponent = node.args[1]
    phase = Node("exp", (Node("mul", (turn, _PI, exponent)),))
    return Node("mul", (phase, Node("pow", (negated, exponent))))


def _continued(claim: Claim, sides: Mapping[Node, int], two_indices: bool) -> Claim:
    """The claim with its cuts turned to the positive axis. Side 1 is the principal value above the negative one."""
    done: dict[int, Node] = {}  # so that shared nodes stay shared

    def visit(node: Node) -> Node:
        if id(node) not in done:
            # The side is looked up by the argument as it was written, before any root within it has changed.
            side = sides.get(_spelled(node.args[0], two_indices)) if _has_cut(node) else None
            changed = replace(node, args=tuple(map(visit, node.args)))
            done[id(node)] = changed if side is None else _from_side(changed, side)
        return done[id(node)]

    return replace(
        claim,
        tree=claim.tree and visit(claim.tree),
        quantity=replace(claim.quantity, as_=claim.quantity.as_ and visit(claim.quantity.as_)),
        scales=tuple(_continued(mode, sides, two_indices) for mode in claim.scales),
    )
