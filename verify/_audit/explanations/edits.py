"""The slips that typesetting and copying make, as edits of a formula tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from ..._formulas.names import EIGENVALUES, exchange, split
from ..._formulas.syntax.printing import to_plain
from ..._formulas.tree import FUNCTIONS, Node, number, rewrite, substitute, symbol, symbols, walk

Path = tuple[int, ...]  # to a node: the position of each step down among the arguments

# What each function is mistaken for: first the likelier one.
_CONFUSED = {
    "sin": ("cos", "sinh"),
    "cos": ("sin", "cosh"),
    "sinh": ("cosh", "sin"),
    "cosh": ("sinh", "cos"),
    "tan": ("cot", "tanh"),
    "cot": ("tan", "coth"),
    "tanh": ("coth", "tan"),
    "coth": ("tanh", "cot"),
}
_MOST_QUOTED = 60  # characters of a formula that a description shows whole
_CUT_LENGTH = 55  # to which a longer one is cut, which leaves room for its closing brackets


@dataclass(frozen=True)
class Edit:
    """A change to the node at a path."""

    path: Path
    change: Callable[[Node], Node]
    say: Callable[[Node], str] | None = None  # its description, from the tree before the edit


def at(tree: Node, path: Path) -> Node:
    """The node at the end of the path."""
    for position in path:
        tree = tree.args[position]
    return tree


def _changed(tree: Node, path: Path, change: Callable[[Node], Node]) -> Node:
    if not path:
        return change(tree)
    args = list(tree.args)
    args[path[0]] = _changed(args[path[0]], path[1:], change)
    return Node(tree.op, tuple(args), tree.name)


def apply(tree: Node, *edits: Edit) -> Node:
    """The tree after these edits. Its untouched branches are the same objects."""
    for edit in sorted(edits, key=lambda edit: -len(edit.path)):  # inner ones first, as an edit may move what it holds
        tree = _changed(tree, edit.path, edit.change)
    return tree


def _short(tree: Node) -> str:
    """The formula as text. A long one ends after a whole term or factor, with its brackets closed."""
    text = to_plain(tree)
    if len(text) <= _MOST_QUOTED:
        return text
    start = text[:_CUT_LENGTH]
    last_sign = max(start.rfind(" + "), start.rfind(" - "))
    last_operator = max(start.rfind(operator) for operator in "*/(")
    if last_sign > 0:
        start = start[: last_sign + len(" + ")]
    elif last_operator >= 0:
        start = start[: last_operator + 1]
    open_brackets = start.count("(") - start.count(")")
    return start + "…" + ")" * open_brackets


def describe(tree: Node, edit: Edit) -> str:
    """The words for an edit of this tree."""
    if edit.say:
        return edit.say(tree)
    old = at(tree, edit.path)
    change = f"{_short(old)} should be {_short(edit.change(old))}"
    return f"in {_short(at(tree, edit.path[:-1]))}, {change}" if edit.path else change


def places(tree: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Every node, but not the inside of a named sub-formula: that is printed elsewhere."""
    yield path, tree
    if tree.op == "named":
        return
    for i, argument in enumerate(tree.args):
        yield from places(argument, (*path, i))


def terms(tree: Node, inside_functions: bool = True) -> list[Path]:
    """The whole formula, and each term of each sum."""

    def is_inside_function(path: Path) -> bool:
        return any(at(tree, path[:depth]).op in (*FUNCTIONS, "pow") for depth in range(len(path)))

    found: list[Path] = [()]
    for path, node in places(tree):
        if node.op == "add" and (inside_functions or not is_inside_function(path)):
            found += [(*path, i) for i in range(len(node.args))]
    return found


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
    """A symbol, or a use of a definition, with every name in it renamed."""
    if node.op == "symbol":
        return symbol(rename(node.name))
    body = substitute(node.args[0], {name: symbol(rename(name)) for name in symbols(node)})
    has_arguments = "(" in node.name  # such a name cannot be renamed, so the use is written out
    return body if has_arguments else Node("named", (body,), rename(node.name))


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
    if family == "all":
        return tree, []
    put_right = partial(_with_family, family=family)
    strays = [(path, node.name) for path, node in places(tree) if node.name in EIGENVALUES]
    strays = [(path, name) for path, name in strays if put_right(name) != name]
    edits = [Edit(path, partial(_renamed, put_right)) for path, _ in strays]
    names = sorted({name for _, name in strays})
    return apply(tree, *edits), [f"{name} should be {put_right(name)} throughout" for name in names]


def simple_edits(tree: Node, two_indices: bool) -> list[Edit]:
    """Every edit that needs no value to be solved for, the likeliest first."""
    edits = [_sign_edit(path) for path in terms(tree)]
    edits += _other_functions(tree, rank=0)
    edits += _other_exponents(tree, step=1)
    edits += _other_functions(tree, rank=1)
    edits += _other_exponents(tree, step=2)
    if two_indices:
        edits += _other_indices(tree)
    edits += _other_arguments(tree)
    return edits


def _number_edit(path: Path, value: Fraction) -> Edit:
    return Edit(path, lambda _: number(value))


def _neighbours(path: Path, literal: Node, step: int) -> list[Edit]:
    """The edits that raise and lower a number by the step, as long as it stays positive."""
    return [_number_edit(path, value) for value in (literal.value + step, literal.value - step) if value > 0]


def _other_functions(tree: Node, rank: int) -> Iterator[Edit]:
    for path, node in places(tree):
        if node.op in _CONFUSED:
            yield Edit(path, partial(replace, op=_CONFUSED[node.op][rank]))


def _other_exponents(tree: Node, step: int) -> Iterator[Edit]:
    for path, node in places(tree):
        if node.op == "pow" and node.args[1].op == "number":
            yield from _neighbours((*path, 1), node.args[1], step)


def _other_indices(tree: Node) -> Iterator[Edit]:
    """An n for an m, or the reverse, in one name."""
    for path, node in places(tree):
        if node.op in ("symbol", "named") and exchange(node.name) != node.name:
            yield Edit(path, partial(_renamed, exchange))


def _other_arguments(tree: Node) -> Iterator[Edit]:
    """Another number within a function, which no scaling of a term can reach."""
    for path, node in places(tree):
        if node.op in FUNCTIONS:
            for inner_path, inner in places(node, path):
                if inner.op == "number":
                    yield from _neighbours(inner_path, inner, step=1)


def _literals(node: Node, path: Path, side: int = 1) -> Iterator[tuple[Path, Fraction, int]]:
    """The numbers that multiply (side 1) or divide (side -1) the node at this path."""
    if node.op == "number":
        yield path, node.value, side
    elif node.op in ("neg", "mul", "div"):
        for i, argument in enumerate(node.args):
            is_denominator = node.op == "div" and i == 1
            yield from _literals(argument, (*path, i), -side if is_denominator else side)


def scaling(tree: Node, path: Path, factor: Fraction, lam: str = "", exponent: int = 0) -> Edit:
    """Multiply a term by factor·λ^exponent, through a number that it already has if that comes out whole."""
    if factor > 0 and exponent == 0:
        for literal_path, value, side in _literals(at(tree, path), path):
            scaled = value * factor**side
            if scaled.denominator == 1:
                return _number_edit(literal_path, scaled)
    multiplier = _multiplier(factor, lam, exponent)

    def say(tree: Node) -> str:
        what = f"the term {_short(at(tree, path))}" if path else "the formula"
        return f"{what} lacks a factor {to_plain(multiplier)}"

    def change(node: Node) -> Node:
        if node.op == "neg":  # the sign stays in front
            return Node("neg", (change(node.args[0]),))
        return Node("mul", (multiplier, node))

    return Edit(path, change, say)


def _multiplier(factor: Fraction, lam: str, exponent: int) -> Node:
    """factor·λ^exponent as one would write it: one fraction, with no 1 and no negative exponent."""
    above = [] if factor.numerator == 1 else [number(factor.numerator)]
    below = [] if factor.denominator == 1 else [number(factor.denominator)]
    power = symbol(lam) if abs(exponent) == 1 else Node("pow", (symbol(lam), number(abs(exponent))))
    if exponent > 0:
        above.append(power)
    elif exponent < 0:
        below.append(power)
    return Node("div", (_product(above), _product(below))) if below else _product(above)


def _product(factors: list[Node]) -> Node:
    if not factors:
        return number(1)
    return factors[0] if len(factors) == 1 else Node("mul", tuple(factors))
