"""The slips that typesetting and copying make, as edits of a formula tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from ..._formulas.names import EIGENVALUES, exchange, split
from ..._formulas.syntax.printing import to_plain
from ..._formulas.tree import FUNCTIONS, Node, number, rewrite, substitute, symbol, symbols, walk

Path = tuple[int, ...]
_CONFUSED = {"sin": ("cos", "sinh"), "cos": ("sin", "cosh"), "sinh": ("cosh", "sin"), "cosh": ("sinh", "cos")}
_CONFUSED |= {"tan": ("cot", "tanh"), "cot": ("tan", "coth"), "tanh": ("coth", "tan"), "coth": ("tanh", "cot")}


@dataclass(frozen=True)
class Edit:
    path: Path
    change: Callable[[Node], Node]
    say: Callable[[Node], str] | None = None  # of the tree before the edit


def at(tree: Node, path: Path) -> Node:
    return at(tree.args[path[0]], path[1:]) if path else tree


def _changed(tree: Node, path: Path, change: Callable[[Node], Node]) -> Node:
    if not path:
        return change(tree)
    i = path[0]
    return Node(tree.op, (*tree.args[:i], _changed(tree.args[i], path[1:], change), *tree.args[i + 1 :]), tree.name)


def apply(tree: Node, *edits: Edit) -> Node:
    for edit in sorted(edits, key=lambda edit: -len(edit.path)):  # inner ones first, as an edit may move what it holds
        tree = _changed(tree, edit.path, edit.change)
    return tree


def _short(tree: Node) -> str:
    """A long formula ends after a whole term or factor, with its brackets closed."""
    text = to_plain(tree)
    if len(text) <= 60:
        return text
    cut = max(text.rfind(" + ", 0, 55), text.rfind(" - ", 0, 55))
    start = text[: cut + 3] if cut > 0 else text[: max(text.rfind(sign, 0, 55) for sign in "*/(") + 1 or 55]
    return start + "…" + ")" * (start.count("(") - start.count(")"))


def describe(tree: Node, edit: Edit) -> str:
    if edit.say:
        return edit.say(tree)
    old = at(tree, edit.path)
    change = f"{_short(old)} should be {_short(edit.change(old))}"
    return f"in {_short(at(tree, edit.path[:-1]))}, {change}" if edit.path else change


def places(tree: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Every node, but not the inside of a named sub-formula: that is printed elsewhere."""
    yield path, tree
    for i, argument in enumerate(tree.args if tree.op != "named" else ()):
        yield from places(argument, (*path, i))


def terms(tree: Node, inside_functions: bool = True) -> list[Path]:
    """The whole formula, and each term of each sum."""

    def plain(path: Path) -> bool:
        return inside_functions or all(at(tree, path[:i]).op not in (*FUNCTIONS, "pow") for i in range(len(path)))

    sums = [(path, node) for path, node in places(tree) if node.op == "add" and plain(path)]
    return [(), *((*path, i) for path, node in sums for i in range(len(node.args)))]


def _negated(node: Node) -> Node:
    return node.args[0] if node.op == "neg" else Node("neg", (node,))


def _sign_edit(path: Path) -> Edit:
    def say(tree: Node) -> str:
        return f"the term {_short(at(tree, path))} has the wrong sign" if path else "the overall sign is wrong"

    return Edit(path, _negated, say)


def _with_family(name: str, family: str) -> str:
    stem, subscripts, tag = split(name)
    return "_".join([stem, *subscripts, family]) if tag else name


def _renamed(rename: Callable[[str], str], node: Node) -> Node:
    if node.op == "symbol":
        return symbol(rename(node.name))
    body = substitute(node.args[0], {name: symbol(rename(name)) for name in symbols(node)})
    return Node("named", (body,), rename(node.name)) if "(" not in node.name else body


def definitions(tree: Node) -> list[Node]:
    """One use of each definition, without those that only name a symbol or the number 1, as a length does."""
    uses = {min(node.name, exchange(node.name)): node for node in walk(tree) if node.op == "named"}
    return [use for use in uses.values() if use.args[0].op != "symbol" and use.args[0] != number(1)]


def redefined(tree: Node, name: str, body: Node) -> Node:
    """The formula with this body written out for each use of the name, at either index."""
    mirror = rewrite(body, lambda node: replace(node, name=exchange(node.name)) if node.name else node)
    bodies = {exchange(name): mirror, name: body}
    return rewrite(tree, lambda node: bodies.get(node.name, node) if node.op == "named" else node)


def own_family(tree: Node, family: str) -> tuple[Node, list[str]]:
    """The formula with any stray eigenvalue of the other family put right, and the words for that."""
    strays = {
        node.name for _, node in places(tree) if node.name in EIGENVALUES and split(node.name)[2] not in ("", family)
    }
    if not strays or family == "all":
        return tree, []
    edits = [
        Edit(path, partial(_renamed, partial(_with_family, family=family)))
        for path, node in places(tree)
        if node.name in strays
    ]
    return apply(tree, *edits), [f"{name} should be {_with_family(name, family)} throughout" for name in sorted(strays)]


def simple_edits(tree: Node, two_indices: bool) -> list[Edit]:
    """The likeliest first."""
    nodes = list(places(tree))
    edits = [_sign_edit(path) for path in terms(tree)]
    for rank in (0, 1):
        edits += [
            Edit(path, partial(replace, op=_CONFUSED[node.op][rank])) for path, node in nodes if node.op in _CONFUSED
        ]
        edits += [
            Edit((*path, 1), partial(lambda value, _: number(value), node.args[1].value + step))
            for path, node in nodes
            if node.op == "pow" and node.args[1].op == "number"
            for step in (rank + 1, -rank - 1)
            if node.args[1].value + step > 0
        ]
    indexed = [
        path
        for path, node in nodes
        if two_indices and node.op in ("symbol", "named") and exchange(node.name) != node.name
    ]
    edits += [Edit(path, partial(_renamed, exchange)) for path in indexed]
    return edits + [  # a number in an argument, which no scaling of a term can reach
        Edit((*path, *inner), partial(lambda value, _: number(value), value))
        for path, node in nodes
        if node.op in FUNCTIONS
        for inner, literal in places(node)
        if literal.op == "number"
        for value in (literal.value + 1, literal.value - 1)
        if value > 0
    ]


def _literals(node: Node, path: Path = (), side: int = 1) -> Iterator[tuple[Path, Fraction, int]]:
    """The numbers that multiply (1) or divide (-1) the node."""
    if node.op == "number":
        yield path, node.value, side
    for i, argument in enumerate(node.args if node.op in ("neg", "mul", "div") else ()):
        yield from _literals(argument, (*path, i), -side if node.op == "div" and i else side)


def scaling(tree: Node, path: Path, factor: Fraction, lam: str = "", exponent: int = 0) -> Edit:
    """Multiply a term by factor·λ^exponent, through a number that it already has if that comes out whole."""
    for inner, value, side in _literals(at(tree, path)) if factor > 0 and not exponent else ():
        if (new := value * factor**side).denominator == 1:
            return Edit((*path, *inner), lambda _: number(new))
    parts = [number(factor.numerator)] * (factor.numerator != 1)
    below = [number(factor.denominator)] * (factor.denominator != 1)
    if exponent:
        (parts if exponent > 0 else below).append(
            symbol(lam) if abs(exponent) == 1 else Node("pow", (symbol(lam), number(abs(exponent))))
        )
    multiplier = _product(parts) if not below else Node("div", (_product(parts), _product(below)))

    def say(tree: Node) -> str:
        what = f"the term {_short(at(tree, path))}" if path else "the formula"
        return f"{what} lacks a factor {to_plain(multiplier)}"

    def change(node: Node) -> Node:
        return Node("neg", (change(node.args[0]),)) if node.op == "neg" else Node("mul", (multiplier, node))

    return Edit(path, change, say)


def _product(factors: list[Node]) -> Node:
    return Node("mul", tuple(factors)) if len(factors) > 1 else factors[0] if factors else number(1)
