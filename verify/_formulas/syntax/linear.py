"""Linear equations in u and its derivatives: conditions and differential equations, with or without an eigenvalue."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from derivations.errors import InputError

from ..symbolic import X, is_infinite, point_text
from ..tree import BESSEL, Node, joined, rational, substitute, symbol, symbols, walk
from .free_names import function_name
from .parts import EIGENVALUE, OPERATOR, Part, multiplied_out
from .printing import to_plain
from .read import read_equation, read_formula
from .source import UnknownName
from .unknown import Lettering, lettering_of, sole_names


@lru_cache(maxsize=256)
def read_parts(
    text: str, allowed: tuple[str, ...], what: str, lettering: Lettering, eigenvalue: str = "", condition: bool = False
) -> list[Part]:
    """The parts of the left side minus the right side, with x for the variable. A `condition` may name points.

    `allowed` are the names of constants, and `what` is named in errors. With an eigenvalue, letter case counts: E and I
    are then no constants.
    """
    meanings = dict.fromkeys(lettering.x, X)
    if eigenvalue:
        meanings[eigenvalue] = symbol(EIGENVALUE)
    names = (*allowed, *meanings)
    operator = "D" not in names
    if operator:
        meanings["D"] = symbol(OPERATOR)
    try:
        tree = read_equation(text, names, lettering, strict=bool(eigenvalue), operator=operator, condition=condition)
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
    return parts


def read_point(point: str, where: str, values: Mapping[str, Node]) -> Node:
    """The value of a point that the condition `where` names. It may hold the parameters, which have these values."""
    return substitute(read_constant(point, f"{where}: its point", tuple(values)), values)


def misplaced(where: str, point: str, here: Node) -> InputError:
    """The error for a condition that names another point than the one for which it is listed."""
    place = point_text(here) if is_infinite(here) else to_plain(here)
    return InputError(f"{where} is taken at {point[:40]}, but stands for x = {place}")


class Summand(NamedTuple):
    """coefficient · u^(derivative), for one of the unknown functions."""

    unknown: int
    derivative: int
    coefficient: Node
    point: str | None  # at which the function is taken, if the text names one


def read_linear(
    text: str,
    what: str,
    parameters: Mapping[str, Node],
    variables: Sequence[str],
    unknowns: Sequence[str] = (),
    condition: bool = False,
) -> tuple[list[Summand], Node | None]:
    """The terms on the left, and the right side unless that is 0. The parameters have their values in both.

    Without the names of several `unknowns`, the text may call its only function as it likes.
    """
    if len(unknowns) > 1:
        names: list[tuple[str, ...]] = [(name,) for name in unknowns]
    else:
        function = function_name((text,), (), tuple(parameters), tuple(variables))
        names = [sole_names(function, (*parameters, *variables))]
    summands = []
    free = []  # of the functions
    for part in read_parts(text, tuple(parameters), what, lettering_of(names, variables, parameters), "", condition):
        coefficient = substitute(part.coefficient, parameters)
        if part.function:
            unknown = unknowns.index(part.function.name) if len(unknowns) > 1 else 0
            summands.append(Summand(unknown, part.derivative, coefficient, part.function.point))
        else:
            free.append(coefficient)
    rest = joined("add", free)
    if rational(rest) == 0:
        return summands, None
    return summands, rest.args[0] if rest.op == "neg" else Node("neg", (rest,))


def read_constant(text: str, what: str, allowed: tuple[str, ...] = ()) -> Node:
    """A constant formula in the `allowed` names, pi and e. `what` is named in errors."""
    try:
        return read_formula(text, allowed, strict=True)
    except InputError as error:
        raise InputError(f"{what}: {text[:80]!r} is not a number: {error}") from None
