"""A formula as an immutable tree that keeps the shape in which it was written."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

FUNCTIONS = ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth", "exp", "log", "sqrt", "abs")
BESSEL = ("besselj", "bessely", "besseli", "besselk")
SPECIAL = (
    *BESSEL,
    *("airyai", "airybi", "airyaiprime", "airybiprime", "erf", "erfc", "erfi", "gamma"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh"),
)


@dataclass(frozen=True)
class Node:
    """One operation of a formula.

    number: `value`, never negative     symbol: `name`     named: a defined sub-formula `name`, with its body
    add, mul: two or more arguments     div, pow: two      neg and each of FUNCTIONS: one
    each of BESSEL: the order and the argument             the rest of SPECIAL: one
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


def fold(op: str, values: Sequence[Fraction]) -> Fraction | None:
    """One operation in exact arithmetic; None if it is not rational arithmetic, or divides by zero."""
    match op, values:
        case "add", _:
            return sum(values, Fraction(0))
        case "mul", _:
            return math.prod(values, start=Fraction(1))
        case "neg", [a]:
            return -a
        case "abs", [a]:
            return abs(a)
        case "named", [a]:
            return a
        case "div", [a, b] if b:
            return a / b
        case "pow", [a, b] if b.denominator == 1 and (a or b >= 0):
            return a**b.numerator
    return None


def rational(tree: Node) -> Fraction | None:
    """The exact value of a tree of numbers, arithmetic and integer powers; None for any other tree."""
    if tree.op == "number":
        return tree.value
    values = []
    for arg in tree.args:
        if (value := rational(arg)) is None:
            return None
        values.append(value)
    return fold(tree.op, values)


def rewrite(tree: Node, change: Callable[[Node], Node]) -> Node:
    """Change every node, inner ones first. Shared nodes stay shared, and untouched ones are the same objects."""
    done: dict[int, Node] = {}

    def visit(node: Node) -> Node:
        if id(node) not in done:
            args = tuple(map(visit, node.args))
            untouched = all(new is old for new, old in zip(args, node.args))
            done[id(node)] = change(node if untouched else Node(node.op, args, node.name, node.value))
        return done[id(node)]

    return visit(tree)


def substitute(tree: Node, replacements: Mapping[str, Node]) -> Node:
    """Replace symbols, all at once."""
    return rewrite(tree, lambda node: replacements.get(node.name, node) if node.op == "symbol" else node)


def size(tree: Node) -> int:
    """The nodes, with a shared one counted at each use."""
    known: dict[int, int] = {}

    def count(node: Node) -> int:
        if id(node) not in known:
            known[id(node)] = 1 + sum(map(count, node.args))
        return known[id(node)]

    return count(tree)
