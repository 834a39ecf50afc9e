"""A formula as an immutable tree that keeps the shape in which it was written."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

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

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type[Node], tuple[object, ...]]:
        return Node, (self.op, self.args, self.name, self.value)  # another process may hash names differently

    # Whole problems serve as keys of caches, and their formulas are folded again and again. So a node keeps both.
    @cached_property
    def _hash(self) -> int:
        return hash((self.op, self.args, self.name, self.value.numerator, self.value.denominator))

    @cached_property
    def _rational(self) -> Fraction | None:
        values = []
        for arg in self.args:
            value = rational(arg)
            if value is None:
                return None
            values.append(value)
        return fold(self.op, values)


def number(value: Fraction | int) -> Node:
    """The tree of a rational number. A negative one is the negation of a number node."""
    magnitude = Node("number", value=abs(Fraction(value)))
    return Node("neg", (magnitude,)) if value < 0 else magnitude


def symbol(name: str) -> Node:
    return Node("symbol", name=name)


def walk(tree: Node) -> Iterator[Node]:
    """Every node of the tree; a shared one only once."""
    seen = set()
    stack = [tree]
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
    return tree.value if tree.op == "number" else tree._rational


def rewrite(tree: Node, change: Callable[[Node], Node]) -> Node:
    """Change every node, inner ones first. Shared nodes stay shared, and untouched ones are the same objects."""
    return _rewritten(tree, change, {})


def _rewritten(node: Node, change: Callable[[Node], Node], done: dict[int, Node]) -> Node:
    if id(node) not in done:
        args = tuple([_rewritten(arg, change, done) for arg in node.args])
        untouched = all(new is old for new, old in zip(args, node.args))
        done[id(node)] = change(node if untouched else Node(node.op, args, node.name, node.value))
    return done[id(node)]


def substitute(tree: Node, replacements: Mapping[str, Node]) -> Node:
    """Replace symbols, all at once."""
    return rewrite(tree, lambda node: replacements.get(node.name, node) if node.op == "symbol" else node)


def size(tree: Node) -> int:
    """The number of nodes, with a shared one counted at each use."""
    return _size(tree, {})


def _size(node: Node, known: dict[int, int]) -> int:
    if id(node) not in known:
        known[id(node)] = 1 + sum([_size(arg, known) for arg in node.args])
    return known[id(node)]


def joined(op: str, args: Sequence[Node]) -> Node:
    """The sum ("add") or the product ("mul") of any number of arguments, with nothing simplified."""
    if not args:
        return number(0 if op == "add" else 1)
    return args[0] if len(args) == 1 else Node(op, tuple(args))


def has_finite_decimal(value: Fraction) -> bool:
    """Whether the denominator divides a power of 10. If any does, the power of its number of bits does."""
    return pow(10, value.denominator.bit_length(), value.denominator) == 0
