"""A formula as an immutable tree that keeps the shape in which it was written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

FUNCTIONS = ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth", "exp", "log", "sqrt", "abs")


@dataclass(frozen=True)
class Node:
    """One operation of a formula.

    number: `value`, never negative     symbol: `name`     named: a defined sub-formula `name`, with its body
    add, mul: two or more arguments     div, pow: two      neg and each of FUNCTIONS: one
    """

    op: str
    args: tuple[Node, ...] = ()
    name: str = ""
    value: Fraction = Fraction(0)


def number(value: Fraction | int) -> Node:
    magnitude = Node("number", value=abs(Fraction(value)))
    return Node("neg", (magnitude,)) if value < 0 else magnitude


def symbol(name: str) -> Node:
    return Node("symbol", name=name)


def walk(tree: Node) -> Iterator[Node]:
    """Every node of the tree; a shared one only once."""
    seen, stack = set(), [tree]
    while stack:
        node = stack.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            stack.extend(reversed(node.args))


def symbols(tree: Node) -> set[str]:
    return {node.name for node in walk(tree) if node.op == "symbol"}
