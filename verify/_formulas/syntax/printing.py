"""Print a tree in either syntax, with the brackets that it takes to read the same tree back."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from ..names import FAMILIES, FUNCTION_NAMES, LETTER_COMMANDS, split
from ..tree import BESSEL, SPECIAL, Node, has_finite_decimal, number
from .source import Refusal

_LOOSE = ("add", "neg")  # the operations that bind less than a product
_COMPOUND = (*_LOOSE, "mul", "div", "pow")
_PRINTED = {"airyai": "Ai", "airybi": "Bi", "gamma": "Gamma", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_TAGS = {family: letter for letter, family in FAMILIES.items()}


def to_plain(tree: Node) -> str:
    """The formula in the plain syntax. A defined name is not expanded."""
    tree = _shape(tree)
    match tree.op, tree.args:
        case "number", _:
            return _decimal(tree.value)
        case "symbol" | "named", _:
            return tree.name
        case "add", terms:
            return _sum(terms, _plain_part)
        case "neg", (operand,):
            return f"-{_plain_part(operand, _LOOSE)}"
        case "mul", (first, *rest):
            later = [_plain_part(factor, (*_LOOSE, "mul", "div")) for factor in rest]
            return "*".join([_plain_part(first, (*_LOOSE, "mul")), *later])
        case "div", (top, bottom):
            return f"{_plain_part(top, _LOOSE)}/{_plain_part(bottom, (*_LOOSE, 'mul', 'div'))}"
        case "pow", (base, exponent):
            return f"{_plain_part(base, _COMPOUND)}^{_plain_part(exponent, _COMPOUND)}"
    return f"{tree.op}({', '.join(map(to_plain, tree.args))})"


def to_latex(tree: Node) -> str:
    """The formula in LaTeX. A defined name is not expanded."""
    tree = _shape(tree)
    match tree.op, tree.args:
        case "number", _:
            return _decimal(tree.value)
        case "symbol", _:
            return _latex_name(tree.name)
        case "named", _:
            return _latex_use(tree.name)
        case "call", args:
            return _latex_name(tree.name) + _bracket(", ".join(map(to_latex, args)))
        case "add", terms:
            return _sum(terms, _latex_part)
        case "neg", (operand,):
            return f"-{_latex_part(operand, _LOOSE)}"
        case "mul", factors:
            return _latex_product([(factor, _latex_part(factor, (*_LOOSE, "mul"))) for factor in factors])
        case "div", (top, bottom):
            return rf"\frac{{{to_latex(top)}}}{{{to_latex(bottom)}}}"
        case "pow", (base, exponent):
            return _latex_power(_shape(base), exponent)
        case "sqrt", (operand,):
            return rf"\sqrt{{{to_latex(operand)}}}"
        case name, (order, operand) if name in BESSEL and _is_short(order, name):
            return f"{name[-1].upper()}_{{{to_latex(order)}}}{_bracket(to_latex(operand))}"
        case name, args if name in SPECIAL:
            return _latex_name(_PRINTED.get(name, name)) + _bracket(", ".join(map(to_latex, args)))
        case "abs", (operand,):
            return rf"\left|{to_latex(operand)}\right|"
    return f"\\{tree.op}{_bracket(to_latex(tree.args[0]))}"


def _plain_part(node: Node, bracketed: tuple[str, ...]) -> str:
    """An operand, in brackets if its own operation is one of `bracketed`."""
    return f"({to_plain(node)})" if _shape(node).op in bracketed else to_plain(node)


def _latex_part(node: Node, bracketed: tuple[str, ...]) -> str:
    return _bracket(to_latex(node)) if node.op in bracketed else to_latex(node)


def _sum(terms: Sequence[Node], part: Callable[[Node, tuple[str, ...]], str]) -> str:
    """A sum in the syntax in which `part` prints an operand."""
    first, *rest = terms
    text = part(first, ("add",))
    for term in rest:
        text += f" - {part(term.args[0], _LOOSE)}" if term.op == "neg" else f" + {part(term, _LOOSE)}"
    return text


def _shape(node: Node) -> Node:
    """The node as it is printed: a number without a finite decimal form is a quotient."""
    if has_finite_decimal(node.value):
        return node
    return Node("div", (number(node.value.numerator), number(node.value.denominator)))


def _decimal(value: Fraction) -> str:
    whole, rest = divmod(value, 1)
    if not rest:
        return str(whole)
    places = value.denominator.bit_length()  # more than enough
    return f"{whole}.{int(rest * 10**places):0{places}}".rstrip("0")


def _bracket(text: str) -> str:
    return rf"\left({text}\right)"


def _is_short(order: Node, function: str) -> bool:
    """Whether the order can stand as a subscript. Only J is read with a name there."""
    if order.op == "number":
        return True
    return function == "besselj" and order.op in ("symbol", "named") and order.name.isalpha()


def _is_applied(node: Node) -> bool:
    """Whether the node is printed as a function's name before its argument."""
    return node.op in FUNCTION_NAMES and node.op not in ("sqrt", "abs")


def _latex_product(factors: list[tuple[Node, str]]) -> str:
    r"""Factors side by side, with \cdot wherever that could be read in another way."""
    text = factors[0][1]
    for (left, _), (right, right_text) in pairwise(factors):
        left_base, right_base = (node.args[0] if node.op == "pow" else node for node in (left, right))
        mixed_number = left.op == "number" and re.match(r"\\frac\{[0-9.]+\}\{[0-9.]+\}", right_text)
        joins_argument = _is_applied(left_base) and not (_is_applied(right_base) or right_text.startswith(r"\left("))
        needs_dot = right_text[0].isdigit() or mixed_number or joins_argument
        text += rf" \cdot {right_text}" if needs_dot else f" {right_text}"
    return text


def _latex_power(base: Node, exponent: Node) -> str:
    script = to_latex(exponent)
    if _is_applied(base) and script.isdigit():
        return f"\\{base.op}^{{{script}}}{_bracket(to_latex(base.args[0]))}"
    text = to_latex(base)
    if base.op in (*_COMPOUND, "sqrt") or _is_applied(base) or text.endswith(("^{c}", "^{s}")):
        text = _bracket(text)
    if script in FAMILIES:  # a bare ^c would name a family
        script = _bracket(script)
    return f"{text}^{{{script}}}"


def _latex_name(name: str) -> str:
    """A name in LaTeX. Only its letters and digits reach TeX, and only Greek letters become commands."""
    stem, subscripts, family = split(re.sub("[^A-Za-z0-9_]", "", name))
    if stem == "lam":
        text = r"\lambda"
    elif stem in LETTER_COMMANDS:
        text = f"\\{stem}"
    elif len(stem) > 1:
        text = rf"\mathrm{{{stem}}}"
    else:
        text = stem or "?"
    if subscripts:
        text += f"_{{{','.join(subscripts)}}}"
    if family:
        text += f"^{{{_TAGS[family]}}}"
    return text


def _latex_use(spelling: str) -> str:
    """A use such as k(lam_m/2) keeps its arguments only in its name, so they are parsed from there."""
    if "(" not in spelling:
        return _latex_name(spelling)
    from .plain import parse  # Lark is slow to import, and most trees do not need it

    try:
        return to_latex(parse(spelling))
    except Refusal:
        return _latex_name(spelling)
