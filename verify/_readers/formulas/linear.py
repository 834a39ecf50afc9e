"""Linear equations in u and its derivatives: boundary conditions and differential equations."""

from __future__ import annotations

from fractions import Fraction

from derivations.errors import InputError

from ..._core.tree import Node, number, rational, symbols
from .read import read_equation, read_formula

_ONE = number(1)


def _order(name: str) -> int | None:
    return int(name[1:]) if name[0] == "u" and name[1:].isdigit() else None


def _has_u(tree: Node) -> bool:
    return any(_order(name) is not None for name in symbols(tree))


def _terms(tree: Node) -> list[tuple[int | None, Node]]:
    """The tree as a sum of coefficient × derivative; None stands for a term without u."""
    if not _has_u(tree):
        return [(None, tree)]
    if tree.op == "symbol":
        return [(_order(tree.name), _ONE)]
    if tree.op == "add":
        return [term for argument in tree.args for term in _terms(argument)]
    i, *others = (i for i, argument in enumerate(tree.args) if _has_u(argument))
    if others or tree.op not in ("neg", "mul", "div") or (tree.op == "div" and i):
        raise InputError("it is not linear in u; write a derivative as u'' or u^(2)")
    return [(d, Node(tree.op, (*tree.args[:i], c, *tree.args[i + 1 :]))) for d, c in _terms(tree.args[i])]


def read_linear(text: str, allowed: tuple[str, ...], what: str) -> tuple[dict[int, Node], Node | None]:
    """The coefficient of each derivative of u on the left, and the right side unless that is 0."""
    try:
        terms = _terms(read_equation(text, allowed))
    except InputError as error:
        raise InputError(f"{what}: {text[:80]!r}: {error}") from None

    def total(order: int | None) -> Node:
        parts = tuple(c for d, c in terms if d == order) or (number(0),)
        return parts[0] if len(parts) == 1 else Node("add", parts)

    rest = total(None)
    right = None if rational(rest) == 0 else rest.args[0] if rest.op == "neg" else Node("neg", (rest,))
    return {d: total(d) for d, _ in terms if d is not None}, right


def read_condition(text: str, what: str) -> tuple[dict[int, Fraction], Node | None]:
    """The exact coefficients of a boundary condition, and its value unless that is 0."""
    coefficients, value = read_linear(text, (), what)
    terms = {d: rational(c) for d, c in coefficients.items()}
    if None in terms.values():
        raise InputError(f"{what}: the coefficients in {text!r} must be rational numbers")
    if not any(terms.values()):
        raise InputError(f"{what}: {text!r} does not involve u; for u^(d) = 0, give the number d without quotes")
    return {d: c for d, c in terms.items() if c}, value


def read_rational(text: str, what: str) -> Fraction:
    try:
        value = rational(read_formula(text, ()))
    except InputError as error:
        raise InputError(f"{what}: {text[:80]!r} is not a number: {error}") from None
    if value is None:
        raise InputError(f"{what}: {text[:80]!r} is not a rational number, such as 0.9 or 1/3")
    return value
