"""Linear equations in u and its derivatives: conditions and differential equations, with or without an eigenvalue."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from derivations.errors import InputError

from ..symbolic import ONE, X, differentiate, order_of, times
from ..tree import BESSEL, Node, number, rational, size, substitute, symbol, symbols, walk
from .limits import MAX_SIZE
from .printing import to_plain
from .read import read_equation, read_formula
from .source import UnknownName
from .unknown import DERIVATIVES, Lettering, function_name, lettering_of

MOST_POWER = 32  # of the eigenvalue, and of D
_EIGENVALUE, _OPERATOR = "(eigenvalue)", "(D)"  # as symbols, by names that nothing else can have
_NONLINEAR = "it is not linear in u; write a derivative as u'' or u^(2)"


class Part(NamedTuple):
    """coefficient · eigenvalue^power · D^derivative, applied to the function if there is one."""

    function: str
    derivative: int
    power: int
    coefficient: Node


def _added(parts: Iterable[Part]) -> list[Part]:
    groups: dict[tuple[str, int, int], list[Node]] = {}
    for part in parts:
        groups.setdefault(part[:3], []).append(part.coefficient)
        if part.power > MOST_POWER or size(part.coefficient) > MAX_SIZE:
            raise InputError(f"multiplied out, it has a power above {MOST_POWER} or more than {MAX_SIZE} operations")
    return [Part(*key, Node("add", tuple(terms)) if terms[1:] else terms[0]) for key, terms in groups.items()]


def _composed(left: list[Part], right: list[Part]) -> list[Part]:
    """D acts on all that follows it, by Leibniz's rule."""
    parts = []
    for a in left:
        for function, d, k, b in right:
            if a.function and (function or d):
                raise InputError(_NONLINEAR if function else "D must stand before what it differentiates")
            for j in range(1 if a.function else a.derivative + 1):
                b = _added([Part("", 0, 0, differentiate(b))])[0].coefficient if j else b
                if not j or rational(b) != 0:
                    factors = tuple(f for f in (a.coefficient, times(math.comb(a.derivative, j)), b) if f != ONE)
                    c = Node("mul", factors) if factors[1:] else factors[0] if factors else ONE
                    parts.append(Part(a.function or function, a.derivative - j + d, a.power + k, c))
    return _added(parts)


def _holds_operator(tree: Node) -> bool:
    return _OPERATOR in symbols(tree)


def _divides_operator(above: Node) -> bool:
    """Whether a quotient can only mean 1/below times the operator above, as D/x and 2*D^3/x do.

    In D*x/(1 + x), the writer may mean that D acts on the whole quotient.
    """
    if above.op in ("neg", "div"):
        return _divides_operator(above.args[0])
    if above.op != "mul":
        return True
    first = next(j for j, factor in enumerate(above.args) if _holds_operator(factor))
    later = (symbols(factor) for factor in above.args[first + 1 :])
    return _divides_operator(above.args[first]) and not any({"x", _OPERATOR} & names for names in later)


def _parts(tree: Node, eigenvalue: str) -> list[Part]:
    """The tree multiplied out. `eigenvalue` is its name, for errors."""

    def special(node: Node) -> bool:
        return any(n.op == "prime" or n.name in DERIVATIVES or n.name in (_EIGENVALUE, _OPERATOR) for n in walk(node))

    if not special(tree):
        return [Part("", 0, 0, tree)]
    if tree.name in DERIVATIVES:
        return [Part(*DERIVATIVES[tree.name], 0, ONE)]
    if tree.op == "symbol":
        return [Part("", 1, 0, ONE) if tree.name == _OPERATOR else Part("", 0, 1, ONE)]
    first, *others = (_parts(argument, eigenvalue) for argument in tree.args)
    bare = any(part.derivative and not part.function for part in first)
    match tree.op, tree.args:
        case "add", _:
            return _added(part for parts in (first, *others) for part in parts)
        case "mul", _:
            return reduce(_composed, others, first)
        case "neg", _:
            return [part._replace(coefficient=Node("neg", (part.coefficient,))) for part in first]
        case "prime", _ if not bare:
            parts = _composed([Part("", int(tree.value), 0, ONE)], first)
            return [part for part in parts if part.function or not part.derivative]
        case "div", (above, below) if not special(below):
            if bare and "x" in symbols(below) and not _divides_operator(above):
                raise InputError("ambiguous whether D acts on the divisor; put the quotient in brackets")
            return [part._replace(coefficient=Node("div", (part.coefficient, below))) for part in first]
        case "pow", (_, exponent) if (n := rational(exponent)) in range(1, MOST_POWER + 1):
            return reduce(_composed, [first] * int(n or 0))
    nonlinear = tree.args[1] if tree.op == "div" else tree
    if symbols(nonlinear) & DERIVATIVES.keys():
        raise InputError(_NONLINEAR)
    if _EIGENVALUE in symbols(tree):
        raise InputError(f"it must be a polynomial in {eigenvalue}, of degree at most {MOST_POWER}")
    raise InputError("D may only be added, multiplied, and raised to a whole power")


@lru_cache(maxsize=256)
def read_parts(
    text: str, allowed: tuple[str, ...], what: str, lettering: Lettering, eigenvalue: str = "", condition: bool = False
) -> tuple[list[Part], list[str]]:
    """The left side minus the right side, with x for the variable, and the points that a condition names.

    With an eigenvalue, letter case counts: E and I are then no constants.
    """
    points: list[str] = []
    meanings = dict.fromkeys(lettering.x, X)
    if eigenvalue:
        meanings[eigenvalue] = symbol(_EIGENVALUE)
    names = (*allowed, *meanings)
    operator = "D" not in names
    if operator:
        meanings["D"] = symbol(_OPERATOR)
    try:
        named = points if condition else None
        tree = read_equation(text, names, lettering, strict=bool(eigenvalue), operator=operator, points=named)
        tree = substitute(tree, meanings)
        if any(node.op in BESSEL and "x" in symbols(node.args[0]) for node in walk(tree)):
            raise InputError("the order of a Bessel function must not depend on the variable")
        parts = _parts(tree, eigenvalue)
        if any(part.derivative and not part.function for part in parts):
            raise InputError("a power of D is not applied to u")
    except UnknownName as error:
        raise UnknownName(f"{what}: {text[:80]!r}: {error}", error.name) from None
    except InputError as error:
        raise InputError(f"{what}: {text[:80]!r}: {error}") from None
    return parts, points


def check_points(
    text: str, what: str, points: Sequence[str], here: Node, ends: Sequence[Node], values: Mapping[str, Node]
) -> None:
    """The points that a condition names must be the one where it stands."""
    where = f"{what}: {text[:80]!r}"
    trees = [substitute(read_constant(point, f"{where}: its point", tuple(values)), values) for point in points]
    if all(any(order_of(tree, end) == 0 for tree in trees) for end in ends):
        raise InputError(f"{where} joins the two ends; periodic and other non-separated conditions are not supported")
    if wrong := [point for point, tree in zip(points, trees) if order_of(tree, here) != 0]:
        raise InputError(f"{where} is taken at {wrong[0][:40]}, but stands for x = {to_plain(here)}")


def read_linear(
    text: str, what: str, parameters: Mapping[str, Node], variables: Sequence[str], ends: Sequence[Node] = ()
) -> tuple[dict[int, Node], Node | None]:
    """The coefficient of each derivative of u on the left, and the right side unless that is 0.

    With `ends`, the text is a condition, and `what` says whether at the "left" or the "right" one.
    """
    lettering = lettering_of(function_name((text,), (), (*parameters,), (*variables,)), variables, parameters)
    parts, points = read_parts(text, tuple(parameters), what, lettering, condition=bool(ends))
    values = dict(parameters)
    if ends:
        values["x"] = ends[-1] if what == "right" else ends[0]
        check_points(text, what, points, values["x"], ends, parameters)
    parts = [part._replace(coefficient=substitute(part.coefficient, values)) for part in parts]
    rest = next((part.coefficient for part in parts if not part.function), number(0))
    right = None if rational(rest) == 0 else rest.args[0] if rest.op == "neg" else Node("neg", (rest,))
    return {part.derivative: part.coefficient for part in parts if part.function}, right


def read_constant(text: str, what: str, allowed: tuple[str, ...] = ()) -> Node:
    try:
        return read_formula(text, allowed, strict=True)
    except InputError as error:
        raise InputError(f"{what}: {text[:80]!r} is not a number: {error}") from None
