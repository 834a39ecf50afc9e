"""Potentials such as |x| and exp(-|x|). No Taylor step can cross or touch a kink, so each becomes a smooth joint."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from ..._formulas.symbolic import ZERO, as_point, as_tree, differentiate, order_of, over, times
from ..._formulas.tree import Node, rewrite, substitute, symbols, walk
from ..._problem.system import System
from ..._problem.terms import Form, continuity


def without_kinks(system: System) -> System:
    """The same problem with ±(ax + b) in the place of |ax + b|, and with a joint where that changes its sign."""
    for piece, (a, b) in enumerate(pairwise(system.points)):
        (equation,) = system.equations[piece]
        for node in (node for term in equation for node in walk(term.coefficient)):
            root = _kink(node)
            if root is None:
                continue
            sides = (order_of(a, root), order_of(root, b))
            if sides == (-1, -1):
                return without_kinks(_split(system, piece, root))
            if None not in sides:
                return without_kinks(_resolved(system, piece, node))
    return system


def _kink(node: Node) -> Node | None:
    """The root of ax + b, if the node is |ax + b| with a ≠ 0."""
    if node.op != "abs":
        return None
    (argument,) = node.args
    slope = differentiate(argument)
    if "x" in symbols(slope) or not order_of(slope, ZERO):
        return None
    return as_tree(as_point(over(times(-1, substitute(argument, {"x": ZERO})), slope)))


def _split(system: System, piece: int, point: Node) -> System:
    return replace(
        system,
        points=(*system.points[: piece + 1], point, *system.points[piece + 1 :]),
        equations=(*system.equations[: piece + 1], *system.equations[piece:]),
        joints=(*system.joints[:piece], continuity(system.orders), *system.joints[piece:]),
    )


def _resolved(system: System, piece: int, modulus: Node) -> System:
    """The problem without this |ax + b| on a piece, where ax + b keeps its sign."""
    (argument,) = modulus.args
    sign = order_of(substitute(argument, {"x": system.inside(piece)}), ZERO)
    assert sign
    signed = times(sign, argument)

    def changed(equation: Form) -> Form:
        trees = (rewrite(term.coefficient, lambda node: signed if node == modulus else node) for term in equation)
        return tuple(term._replace(coefficient=tree) for term, tree in zip(equation, trees))

    equations = list(system.equations)
    equations[piece] = tuple(map(changed, equations[piece]))
    left, right = (
        replace(end, equation=changed(end.equation)) if end and piece == own_piece else end
        for end, own_piece in zip(system.singular, (0, len(system.joints)))
    )
    return replace(system, equations=tuple(equations), singular=(left, right))
