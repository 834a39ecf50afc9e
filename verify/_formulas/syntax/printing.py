"""Print a tree in either syntax, with the brackets that it takes to read the same tree back."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import pairwise

from ..names import FAMILIES, FUNCTION_NAMES, LETTER_COMMANDS, split
from ..tree import BESSEL, SPECIAL, Node, number
from .source import Refusal

_LOOSE = ("add", "neg")
_COMPOUND = (*_LOOSE, "mul", "div", "pow")
_PRINTED = {"airyai": "Ai", "airybi": "Bi", "gamma": "Gamma", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_TAGS = {family: letter for letter, family in FAMILIES.items()}


def to_plain(tree: Node) -> str:
    def part(node: Node, bracketed: tuple[str, ...]) -> str:
        return f"({to_plain(node)})" if _shape(node).op in bracketed else to_plain(node)

    tree = _shape(tree)
    match tree.op, tree.args:
        case "number", _:
            return _decimal(tree.value)
        case "symbol" | "named", _:
            return tree.name
        case "add", (first, *rest):
            tail = (f" - {part(t.args[0], _LOOSE)}" if t.op == "neg" else f" + {part(t, _LOOSE)}" for t in rest)
            return part(first, ("add",)) + "".join(tail)
        case "neg", (operand,):
            return f"-{part(operand, _LOOSE)}"
        case "mul", (first, *rest):
            return "*".join([part(first, (*_LOOSE, "mul")), *(part(f, (*_LOOSE, "mul", "div")) for f in rest)])
        case "div", (top, bottom):
            return f"{part(top, _LOOSE)}/{part(bottom, (*_LOOSE, 'mul', 'div'))}"
        case "pow", (base, exponent):
            return f"{part(base, _COMPOUND)}^{part(exponent, _COMPOUND)}"
    return f"{tree.op}({', '.join(map(to_plain, tree.args))})"


def to_latex(tree: Node) -> str:
    def part(node: Node, bracketed: tuple[str, ...]) -> str:
        return _bracket(to_latex(node)) if node.op in bracketed else to_latex(node)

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
        case "add", (first, *rest):
            tail = (f" - {part(t.args[0], _LOOSE)}" if t.op == "neg" else f" + {part(t, _LOOSE)}" for t in rest)
            return part(first, ("add",)) + "".join(tail)
        case "neg", (operand,):
            return f"-{part(operand, _LOOSE)}"
        case "mul", factors:
            return _latex_product([(factor, part(factor, (*_LOOSE, "mul"))) for factor in factors])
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


def _shape(node: Node) -> Node:
    """A number without a finite decimal form is printed as a quotient."""
    top, bottom = node.value.as_integer_ratio()
    return Node("div", (number(top), number(bottom))) if pow(10, bottom.bit_length(), bottom) else node


def _decimal(value: Fraction) -> str:
    places = value.denominator.bit_length()
    whole, rest = divmod(value, 1)
    return f"{whole}.{int(rest * 10**places):0{places}}".rstrip("0") if rest else str(whole)


def _bracket(text: str) -> str:
    return rf"\left({text}\right)"


def _is_short(order: Node, function: str) -> bool:
    """Whether the order can stand as a subscript. Only J is read with a name there."""
    if order.op == "number":
        return True
    return function == "besselj" and order.op in ("symbol", "named") and order.name.isalpha()


def _is_applied(node: Node) -> bool:
    return node.op in FUNCTION_NAMES and node.op not in ("sqrt", "abs")


def _latex_product(factors: list[tuple[Node, str]]) -> str:
    r"""Factors side by side, with \cdot wherever that could be read in another way."""
    text = factors[0][1]
    for (left, _), (right, right_text) in pairwise(factors):
        left_base, right_base = (node.args[0] if node.op == "pow" else node for node in (left, right))
        mixed_number = left.op == "number" and re.match(r"\\frac\{[0-9.]+\}\{[0-9.]+\}", right_text)
        joins_argument = _is_applied(left_base) and not (_is_applied(right_base) or right_text.startswith(r"\left("))
        text += (r" \cdot " if right_text[0].isdigit() or mixed_number or joins_argument else " ") + right_text
    return text


def _latex_power(base: Node, exponent: Node) -> str:
    script = to_latex(exponent)
    if _is_applied(base) and script.isdigit():
        return f"\\{base.op}^{{{script}}}{_bracket(to_latex(base.args[0]))}"
    text = to_latex(base)
    if base.op in (*_COMPOUND, "sqrt") or _is_applied(base) or text.endswith(("^{c}", "^{s}")):
        text = _bracket(text)
    return f"{text}^{{{_bracket(script) if script in FAMILIES else script}}}"


def _latex_name(name: str) -> str:
    """Only letters and digits of a name reach TeX, and only Greek letters become commands."""
    stem, subscripts, family = split(re.sub("[^A-Za-z0-9_]", "", name))
    stem = "lambda" if stem == "lam" else stem or "?"
    text = f"\\{stem}" if stem in LETTER_COMMANDS else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return text + (f"_{{{','.join(subscripts)}}}" if subscripts else "") + (f"^{{{_TAGS[family]}}}" if family else "")


def _latex_use(spelling: str) -> str:
    """A use such as k(lam_m/2) keeps its arguments only in its name, so they are parsed from there."""
    if "(" not in spelling:
        return _latex_name(spelling)
    from .plain import parse  # Lark is slow to import, and most trees do not need it

    try:
        return to_latex(parse(spelling))
    except Refusal:
        return _latex_name(spelling)
