"""Read formulas, equations and definitions. Anything malformed, ambiguous or too large is an InputError."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from derivations.errors import InputError

from ..._core.tree import Node, walk
from . import latex as latex_syntax
from . import plain
from .expand import Definition, Definitions, Expander, Scope
from .limits import MAX_DEFINITIONS, MAX_LENGTH
from .names import FAMILIES, FUNCTION_NAMES, SYMBOLS, canonical, exchange, split
from .source import Refusal, Written, excerpt, located

__all__ = ["Definitions", "read_definitions", "read_equation", "read_formula"]


def read_formula(
    text: str,
    allowed: Collection[str],
    definitions: Definitions | None = None,
    *,
    latex: bool = False,
    strict: bool = False,
) -> Node:
    """The tree of a formula in the `allowed` symbols, pi and e. If `strict`, letter case counts in plain text too."""
    definitions = definitions or {}
    arities = {name: len(definition.parameters) for name, definition in definitions.items()}
    with located(text):
        return Expander(allowed, definitions).expand(_parse(text, latex, arities), Scope(latex or strict)).node


def read_equation(text: str, allowed: Collection[str], functions: str = "u", strict: bool = False) -> Node:
    """The left side minus the right side, with u and its derivatives as the symbols u0, u1, ..."""
    implied = {name for name in plain.DERIVATIVES if name[0] in functions}
    with located(text):
        expander = Expander({*allowed, *functions} - implied, {}, implied)
        return expander.expand(plain.parse(text, functions), Scope(strict)).node


def read_definitions(table: Mapping[str, object], names: Collection[str] = ()) -> Definitions:
    """The [define] table of a claims file. Every entry is checked, used or not. `names` are further symbols."""
    if len(table) > MAX_DEFINITIONS:
        raise InputError(f"more than {MAX_DEFINITIONS} definitions")
    heads: dict[str, tuple[str, tuple[str, ...]]] = {}
    for key in table:
        name, parameters = _head(key)
        if name in heads:
            raise InputError(f"{name} is defined twice, as {excerpt(heads[name][0])} and as {excerpt(key)}")
        heads[name] = key, parameters
    arities = {name: len(parameters) for name, (_, parameters) in heads.items()}
    arities = {exchange(name): arity for name, arity in arities.items()} | arities

    written = {}
    for name, (key, parameters) in heads.items():
        text, latex = _text(key, table[key])
        with located(text, excerpt(key)):
            body = _parse(text, latex, arities | dict.fromkeys(parameters, 0))
        written[name] = Definition(excerpt(key), parameters, text, body, latex)
    mirrored = {exchange(name): replace(entry, exchanged=True) for name, entry in written.items()}
    trial = Expander({*SYMBOLS, *names}, mirrored | written)
    return mirrored | {name: replace(entry, indexed=_depends_on_index(name, trial)) for name, entry in written.items()}


def _parse(text: str, latex: bool, arities: Mapping[str, int]) -> Written:
    return latex_syntax.parse(text, arities) if latex else plain.parse(text)


def _depends_on_index(name: str, trial: Expander) -> bool:
    """Expanding a definition once also finds its cycles, unknown names and excesses."""
    definition = trial.definitions[name]
    use = Written("call", (Written("symbol", name="x"),) * len(definition.parameters), name)
    with located(definition.text, definition.key):
        tree = trial.expand(use, Scope(strict=False)).node
    names = {node.name.partition("(")[0] for node in walk(tree)}
    return any(exchange(used) != used for used in names)


def _head(key: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in a key such as k(l) or c_m^c."""
    head, bracket, inside = key.strip().partition("(")
    words = [head, *inside.removesuffix(")").split(",")] if bracket else [head]
    name, *parameters = names = [_name(word.strip()) for word in words]
    if not all(names) or len(key) > MAX_LENGTH or (bracket and not inside.endswith(")")):
        raise InputError(f'cannot define "{excerpt(key)}": expected a name such as sigma_n, c_m^c or k(a, b)')
    if name in SYMBOLS or any(split(word)[0].lower() in FUNCTION_NAMES for word in names):
        raise InputError(f'cannot define "{excerpt(key)}": that name belongs to a built-in symbol or function')
    if len(set(parameters)) < len(parameters):
        raise InputError(f'cannot define "{excerpt(key)}": a parameter is repeated')
    return name, tuple(parameters)


def _name(word: str) -> str:
    """The plain spelling of a name in either syntax; empty if it is not a name."""
    if match := re.fullmatch(r"((?:[A-Za-z][A-Za-z0-9]*|λ)(?:_[A-Za-z0-9]+)*)(?:\^([cs]))?", word):
        return canonical(match[1]) + (f"_{FAMILIES[match[2]]}" if match[2] else "")
    try:
        tree = latex_syntax.parse(word, {})
    except Refusal:
        return ""
    return tree.name if tree.op == "symbol" else ""


def _text(key: str, value: object) -> tuple[str, bool]:
    """The body of a definition, and whether it is LaTeX."""
    match value:
        case str():
            return value, any(mark in value for mark in "\\{}")
        case {"latex": str(text), **others} if not others:
            return text, True
        case {"formula": str(text), **others} if not others:
            return text, False
    raise InputError(f"definition of {excerpt(key)}: expected a string, {{latex = '...'}} or {{formula = '...'}}")
