"""Linear equations in u and its derivatives: conditions and differential equations, with or without an eigenvalue."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

from derivations.errors import InputError

from ..symbolic import X, order_of
from ..tree import BESSEL, Node, number, rational, substitute, symbol, symbols, walk
from .free_names import function_name
from .parts import EIGENVALUE, OPERATOR, Part, multiplied_out
from .printing import to_plain
from .read import read_equation, read_formula
from .source import UnknownName
from .unknown import Lettering, lettering_of


@lru_cache(maxsize=256)
def read_parts(
    text: str, allowed: tuple[str, ...], what: str, lettering: Lettering, eigenvalue: str = "", condition: bool = False
) -> tuple[list[Part], list[str]]:
    """The parts of the left side minus the right side, with x for the variable, and the points that a condition names.

    `allowed` are the names of constants, and `what` is named in errors. With an eigenvalue, letter case counts: E and I
    are then no constants.
    """
    points: list[str] = []
    meanings = dict.fromkeys(lettering.x, X)
    if eigenvalue:
        meanings[eigenvalue] = symbol(EIGENVALUE)
    names = (*allowed, *meanings)
    operator = "D" not in names
    if operator:
        meanings["D"] = symbol(OPERATOR)
    try:
        named = points if condition else None
        tree = read_equation(text, names, lettering, strict=bool(eigenvalue), operator=operator, points=named)
        tree = substitute(tree, meanings)
        if any(node.op in BESSEL and "x" in symbols(node.args[0]) for node in walk(tree)):
            raise InputError("the order of a Bessel function must not depend on the variable")
        parts = multiplied_out(tree, eigenvalue)
        if any(part.is_operator for part in parts):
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
    names_both_ends = all(any(order_of(tree, end) == 0 for tree in trees) for end in ends)
    if names_both_ends:
        raise InputError(f"{where} joins the two ends; periodic and other non-separated conditions are not supported")
    if wrong := [point for point, tree in zip(points, trees) if order_of(tree, here) != 0]:
        raise InputError(f"{where} is taken at {wrong[0][:40]}, but stands for x = {to_plain(here)}")


def read_linear(
    text: str, what: str, parameters: Mapping[str, Node], variables: Sequence[str], ends: Sequence[Node] = ()
) -> tuple[dict[int, Node], Node | None]:
    """The coefficient of each derivative of u on the left, and the right side unless that is 0.

    With `ends`, the text is a condition, and `what` says whether at the "left" or the "right" one.
    """
    function = function_name((text,), (), tuple(parameters), tuple(variables))
    lettering = lettering_of(function, variables, parameters)
    parts, points = read_parts(text, tuple(parameters), what, lettering, condition=bool(ends))
    values = dict(parameters)
    if ends:
        values["x"] = ends[-1] if what == "right" else ends[0]
        check_points(text, what, points, values["x"], ends, parameters)
    parts = [part._replace(coefficient=substitute(part.coefficient, values)) for part in parts]
    coefficients = {part.derivative: part.coefficient for part in parts if part.function}
    rest = next((part.coefficient for part in parts if not part.function), number(0))
    if rational(rest) == 0:
        return coefficients, None
    right_side = rest.args[0] if rest.op == "neg" else Node("neg", (rest,))
    return coefficients, right_side


def read_constant(text: str, what: str, allowed: tuple[str, ...] = ()) -> Node:
    """A constant formula in the `allowed` names, pi and e. `what` is named in errors."""
    try:
        return read_formula(text, allowed, strict=True)
    except InputError as error:
        raise InputError(f"{what}: {text[:80]!r} is not a number: {error}") from None
