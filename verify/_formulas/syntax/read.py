"""Read formulas, equations and definitions. Anything malformed, ambiguous or too large is an InputError."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from derivations.errors import InputError

from ..names import FAMILIES, FUNCTION_NAMES, NAME, SYMBOLS, Notation, canonical, exchange, split
from ..tree import Node, walk
from . import latex as latex_syntax
from . import pasted, plain, unknown
from .expand import Definition, Definitions, Expander, Scope
from .limits import MAX_DEFINITIONS, MAX_LENGTH, check_length
from .source import Refusal, Written, excerpt, located

__all__ = ["Definitions", "is_latex", "read_definitions", "read_equation", "read_formula", "read_name"]

_ARGUMENT = "?"  # stands for any argument while a definition is tried out


def read_formula(
    text: str,
    allowed: Collection[str],
    definitions: Definitions | None = None,
    *,
    latex: bool = False,
    strict: bool = False,
    eigenvalue: str = "lam",
    indices: Sequence[str] = ("n", "m"),
    equation: bool = False,
) -> Node:
    """The tree of a formula in the `allowed` symbols, pi and e. If `strict`, letter case counts in plain text too.

    `eigenvalue` and `indices` are the text's names for what `allowed` and the tree call lam, n and m.
    With `equation`, the text may have an =, and the tree is the left side minus the right side.
    """
    definitions = definitions or {}
    notation = _notation(eigenvalue, indices, allowed)
    arities = {notation.theirs(name): len(definition.parameters) for name, definition in definitions.items()}
    with located(text):
        written = _parse(text, latex, arities, notation, _further(allowed), equation)
        return Expander(allowed, definitions, (), notation).expand(written, Scope(strict=latex or strict)).node


def read_equation(
    text: str,
    allowed: Collection[str],
    lettering: unknown.Lettering = unknown.USUAL,
    *,
    strict: bool = False,
    operator: bool = False,
    condition: bool = False,
) -> Node:
    """The left side minus the right side, with each function and its derivatives as the symbols u^(0), u^(1), ...

    With `operator`, D differentiates. A `condition` may name points, as in y'(0).
    """
    names = {*allowed, *lettering.x}
    if operator:
        names.add("D")
    with located(text):
        check_length(text)
        # Unless the text uses D as a name, 1d-3 and 1D-3 are Fortran's numbers.
        uses_d = "D" in text
        if uses_d and operator and condition:
            uses_d = unknown.has_operator(text, lettering)
        respelled, typed = pasted.respelled(text, names if uses_d else names - {"D"})
        points: dict[int, str] = {}
        if condition:
            respelled, points = unknown.without_points(respelled, lettering)
        written = plain.parse_differential(respelled, lettering, names, operator, points)
        pasted.check_meaning(written, text, typed, ())
        listed = {*names, *(function[0] for function in lettering.functions)}
        derivatives = {node.name for node in walk(written) if unknown.derivative_named(node.name)}
        return Expander(listed, {}, derivatives).expand(written, Scope(strict)).node


def read_definitions(
    table: Mapping[str, object],
    symbols: Collection[str] = (),
    *,
    eigenvalue: str = "lam",
    indices: Sequence[str] = ("n", "m"),
) -> Definitions:
    """The [define] table of a claims file, which may use further `symbols`. Every entry is checked, used or not.

    A definition for one index serves the other too: sigma_n gives sigma_m, unless that has its own.
    """
    notation = _notation(eigenvalue, indices, symbols)
    if len(table) > MAX_DEFINITIONS:
        raise InputError(f"more than {MAX_DEFINITIONS} definitions")
    heads: dict[str, tuple[str, tuple[str, ...]]] = {}
    for key in table:
        name, parameters = _head(key, notation)
        if name in heads:
            raise InputError(f"{name} is defined twice, as {excerpt(heads[name][0])} and as {excerpt(key)}")
        heads[name] = key, parameters
    arities = {name: len(parameters) for name, (_, parameters) in heads.items()}
    arities = {exchange(name): arity for name, arity in arities.items()} | arities
    arities = {notation.theirs(name): arity for name, arity in arities.items()}

    written: dict[str, Definition] = {}
    for name, (key, parameters) in heads.items():
        text, latex = _text(key, table[key])
        with located(text, excerpt(key)):
            body = _parse(text, latex, arities | dict.fromkeys(parameters, 0), notation, _further(symbols))
        written[name] = Definition(excerpt(key), parameters, text, body, latex)
    mirrored = {exchange(name): replace(entry, exchanged=True) for name, entry in written.items()}
    expander = Expander({*SYMBOLS, *symbols} - {*written}, mirrored | written, [_ARGUMENT], notation)
    checked = {name: replace(entry, indexed=_depends_on_index(name, expander)) for name, entry in written.items()}
    return mirrored | checked


def _further(symbols: Collection[str]) -> set[str]:
    """The lengths and parameters among symbols. The imaginary unit is none, so an index or a definition may be i."""
    return {*symbols} - SYMBOLS - {"i"}


def _notation(eigenvalue: str, indices: Sequence[str], symbols: Collection[str]) -> Notation:
    letters = tuple(map(read_name, indices))
    if len(letters) != 2 or not all(re.fullmatch("[A-Za-z]", letter) for letter in letters):
        raise InputError("the indices must be two letters, such as i and j")
    stem, subscripts, _ = split(read_name(eigenvalue))
    if not stem or not {*subscripts} <= {*letters} or stem.lower() in FUNCTION_NAMES:
        raise InputError(rf'the eigenvalue needs a name such as k or \beta, not "{excerpt(eigenvalue)}"')
    chosen = [stem, *letters]
    names = [*chosen, "x", "pi", "e", *_further(symbols)]
    if twice := [name for name in chosen if names.count(name) > 1]:
        raise InputError(f"{twice[0]} cannot name the eigenvalue or an index, as it has another meaning too")
    return Notation(stem, (letters[0], letters[1]))


def _parse(
    text: str,
    latex: bool,
    arities: Mapping[str, int],
    notation: Notation,
    further: Collection[str],
    equation: bool = False,
) -> Written:
    if latex:
        return latex_syntax.parse(text, arities, notation, further, equation)
    check_length(text)
    respelled, typed = pasted.respelled(text, {*arities, *further, notation.eigenvalue, *notation.indices}, arities)
    written = plain.parse(respelled, [name for name, arity in arities.items() if arity], equation)
    pasted.check_meaning(written, text, typed, notation.indices)
    return written


def _depends_on_index(name: str, expander: Expander) -> bool:
    """Whether a definition's value depends on n or m. Expanding it also finds cycles, unknown names and excesses."""
    definition = expander.definitions[name]
    arguments = tuple(Written("symbol", name=_ARGUMENT) for _ in definition.parameters)
    use = Written("call", arguments, expander.notation.theirs(name))
    with located(definition.text, definition.key):
        tree = expander.expand(use, Scope(strict=False)).node
    names = {node.name.partition("(")[0] for node in walk(tree)}
    return any(exchange(used) != used for used in names)


def _head(key: str, notation: Notation) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in a key such as k(l) or c_m^c."""
    head, bracket, inside = key.strip().partition("(")
    words = [head, *inside.removesuffix(")").split(",")] if bracket else [head]
    names = [read_name(word.strip()) for word in words]
    if not all(names) or len(key) > MAX_LENGTH or (bracket and not inside.endswith(")")):
        raise InputError(f'cannot define "{excerpt(key)}": expected a name such as sigma_n, c_m^c or k(a, b)')
    name = notation.ours(names[0])
    parameters = names[1:]
    is_reserved = name in SYMBOLS - {"x", "t", "e"}
    if is_reserved or any(split(word)[0].lower() in FUNCTION_NAMES for word in names):
        raise InputError(f'cannot define "{excerpt(key)}": that name belongs to a built-in symbol or function')
    if len(set(parameters)) < len(parameters):
        raise InputError(f'cannot define "{excerpt(key)}": a parameter is repeated')
    return name, tuple(parameters)


def read_name(word: str) -> str:
    """The plain spelling of a name in either syntax; empty if it is not a name."""
    if match := re.fullmatch(rf"({NAME})(?:\^([cs]))?", word):
        return canonical(match[1]) + (f"_{FAMILIES[match[2]]}" if match[2] else "")
    try:
        tree = latex_syntax.parse(word, {})
    except Refusal:
        return ""
    return tree.name if tree.op == "symbol" else ""


def is_latex(text: str) -> bool:
    return bool(re.search(r"[{}]|\\(?!\[[A-Z][a-z]+\])", text))  # \[Lambda] is Mathematica's


def _text(key: str, value: object) -> tuple[str, bool]:
    """The body of a definition, and whether it is LaTeX."""
    match value:
        case str():
            return value, is_latex(value)
        case {"latex": str(text), **others} if not others:
            return text, True
        case {"formula": str(text), **others} if not others:
            return text, False
    raise InputError(f"definition of {excerpt(key)}: expected a string, {{latex = '...'}} or {{formula = '...'}}")
