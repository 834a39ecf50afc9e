"""Claims files."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.limits import checked

from ..._formulas.names import EIGENVALUES
from ..._formulas.symbolic import Point
from ..._formulas.syntax.printing import to_plain
from ..._formulas.syntax.read import is_latex
from ..._formulas.tree import Node, rational, rewrite, symbol, symbols
from ..._io.cells import Complex, Printed, complex_parts
from ..._io.reading import known_keys, read_toml
from ..._modes.choice import closed_forms, engine_for
from ..._modes.interface import Engine
from ..._modes.quantities import QUANTITIES, quantity
from ..._problem.loading import ProblemLike, load_problem
from ..._problem.numbers import constant
from ..._problem.problems import Problem, Values
from ..._problem.reading import parameter_values
from .claim import OF_CLOSED_FORMS, Claim, Origin, named_parameters
from .conventions import Conventions, read_conventions
from .lengths import share_of

MOST_CLAIMS = 1000
MOST_VALUES = 10_000
KINDS = (*QUANTITIES, "mode", "relation", *OF_CLOSED_FORMS)
CASES = ("diagonal", "off-diagonal", "constant")
_TEXTS = ("id", "quantity", "family", "formula", "latex", "case", "expect", "source", "as")
_KEYS = (*_TEXTS, "values", "power", "derivative", "test_derivative", "at")
_CONVENTIONS = ("eigenvalue", "variable", "indices", "length", "interval", "dimensionless", "mode", "define")
_FILE_KEYS = ("problem", *_CONVENTIONS, "claim")


def load_claims(
    path: Path, problem: ProblemLike | None = None, values: Values = None, **listing: Any
) -> tuple[Problem, list[Claim]]:
    """The problem, with these values of its parameters, and the claims about it.

    `listing` may override the problem's keys `near`, `sort` and `within`.
    """
    return claims_of(read_toml(path), problem, values, where=str(path), folder=path.parent, **listing)


def claims_of(
    table: Mapping[str, Any],
    problem: ProblemLike | None = None,
    values: Values = None,
    *,
    where: str = "the claims",
    folder: Path = Path(),
    **listing: Any,
) -> tuple[Problem, list[Claim]]:
    """As `load_claims`, for a table with the keys of a claims file. The claims of the key `mode` come first."""
    table = known_keys(dict(table), _FILE_KEYS, where)
    named = load_problem(table["problem"], folder, set=values, **listing) if "problem" in table else None
    chosen = named if named and not problem else load_problem(problem or "thin-film", set=values, **listing)
    if named and named != chosen:
        raise InputError(f"{where} is about the problem {named.name}, not {chosen.name}")
    entries = table.get("claim", [])
    if (
        not (entries or "mode" in table)
        or not isinstance(entries, list)
        or not all(isinstance(e, dict) for e in entries)
    ):
        raise InputError(f"{where} has no [[claim]]")
    if len(entries) > MOST_CLAIMS:
        raise InputError(f"{where} has more than the limit of {MOST_CLAIMS} claims")
    try:
        conventions, modes = read_conventions(table, chosen), _mode_entries(table.get("mode"))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    keys = {key: table[key] for key in _CONVENTIONS if key in table}
    claims: dict[str, Claim] = {}
    for position, entry in enumerate(modes + entries, 1 - len(modes)):
        place = f"{where}: {'claim' if position > 0 else 'key'} {entry.get('id', position)!r}"
        entry = known_keys(entry, _KEYS, place)
        try:
            claim = _claim(entry, conventions, tuple(claims.values())[: len(modes)] if position > 0 else ())
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        claim = replace(claim, origin=Origin(chosen, keys | {"claim": [entry] if position > 0 else []}))
        if claims.setdefault(claim.id, claim) is not claim:
            raise InputError(f"{place}: this id is used twice")
    return chosen, list(claims.values()) if modes else _with_other_scales(list(claims.values()))


def with_keys(claim: Claim, keys: Mapping[str, Any]) -> Claim:
    """The claim as it would be read if its file had these keys."""
    assert claim.origin
    _, claims = claims_of({**claim.origin.table, **keys}, claim.origin.problem)
    return next(other for other in claims if other.id == claim.id)


def _mode_entries(mode: object, family: str = "all") -> list[dict[str, Any]]:
    """The key `mode` as claims."""
    entry = {"id": "mode" if family == "all" else f"mode-{family}", "quantity": "mode", "family": family}
    match mode:
        case None:
            return []
        case str():
            return [entry | {"latex" if is_latex(mode) else "formula": mode}]
        case dict() if mode.keys() in ({"latex"}, {"formula"}):
            return [entry | mode]
        case dict() if mode.keys() == {"even", "odd"} and family == "all":
            return _mode_entries(mode["even"], "even") + _mode_entries(mode["odd"], "odd")
    raise InputError("mode must be a formula in quotes, or a table with one for each of even and odd")


def _with_other_scales(claims: list[Claim]) -> list[Claim]:
    """A source that names no scale may mean that of a mode that it prints."""
    shapes = [replace(claim, shape=True) for claim in claims if claim.is_mode]

    def scales(claim: Claim) -> tuple[tuple[Claim, ...], ...]:
        usable = [shape for shape in shapes if shape.engine == claim.engine]
        halves = {shape.family: shape for shape in usable if shape.family != "all"}
        whole = [(shape,) for shape in usable if shape.family in ("all", claim.family)]
        return (*whole[:3], *[tuple(halves.values())] * (claim.family == "all" and len(halves) == 2))

    return [replace(c, other_scales=scales(c)) if c.modes_in_it and not c.is_mode else c for c in claims]


def _formula(entry: dict[str, Any], conventions: Conventions, kind: str) -> Node:
    usual = {name for name in EIGENVALUES if conventions.problem.symmetric or not name.endswith(("even", "odd"))}
    usual |= {"relation": set(), "psi": {"n", "m", "x"}}.get(kind, {"n", "m"})
    if "at" in entry and conventions.stem == "x":
        usual.discard("x")
    text = entry.get("latex") or entry.get("formula", "")
    tree = conventions.read(text, {*usual, "i"}, "latex" in entry, equation=kind == "relation")
    factor = conventions.eigenvalue_factor
    return Node("div", (tree, factor)) if factor and kind == "asymptote" else tree


def _point(at: object, conventions: Conventions) -> Node:
    """A point, in which the parameters are named nodes. With a length, a bare number is a multiple of it."""
    point = conventions.read(at, ()) if isinstance(at, str) else constant(at, "at", height=0)
    named = named_parameters([point], parameter_values(conventions.problem._definition))
    if conventions.length_parameter and not named:
        return Node("mul", (point, conventions.parameter(conventions.length_parameter.name)))
    if not conventions.length:
        return point
    if named:
        raise InputError(f"at may not depend on the parameter {named[0][0]}")
    length = conventions.length.name
    general = rewrite(point, lambda node: symbol(length) if node.op == "named" and node.name == length else node)
    if length in symbols(general) and not share_of(general, length):
        raise InputError(f"at must be a multiple of {length}, such as {length}/2")
    return point


def point_of(engine: Engine, point: Node) -> Point:
    """The point as a number, which must lie in the interval."""
    bare = rewrite(point, lambda node: node.args[0] if node.op == "named" else node)
    exact = rational(bare)
    found: Point = engine.points(to_plain(bare) if exact is None else exact)[()]
    return found


def _choice(entry: dict[str, Any], key: str, options: tuple[str, ...]) -> Any:
    value = entry[key].strip().lower() if key in entry else None
    if value is not None and value not in options:
        raise InputError(f"{key} must be one of {', '.join(options)}, not {entry[key]!r}")
    return value


def _claim(entry: dict[str, Any], conventions: Conventions, scales: tuple[Claim, ...]) -> Claim:
    problem = conventions.problem
    for key in _TEXTS:
        if not isinstance(entry.get(key, ""), str):
            raise InputError(f"{key} must be text in quotes")
    for key in ("id", "quantity"):
        if not entry.get(key):
            raise InputError(f"the key {key!r} is missing")
    if not entry["id"].isprintable() or len(entry["id"]) > 200:
        raise InputError("an id is one line of at most 200 characters")
    if sum(key in entry for key in ("formula", "latex", "values")) != 1:
        raise InputError("give exactly one of formula, latex and values")
    name, case = _choice(entry, "quantity", KINDS), _choice(entry, "case", CASES)
    if shape := name == "mode":
        if extra := sorted(entry.keys() & {"values", "at", "derivative"}):
            raise InputError(f"a mode is a formula in x, and takes no {extra[0]}; psi does")
        name = "psi"
    family = _choice(entry, "family", ("all", "even", "odd")) or "all"
    source = (
        closed_forms(problem, f"the quantity {name}", family)
        if name in OF_CLOSED_FORMS
        else engine_for(problem, family)
    )
    if isinstance(entry.get("at"), list | dict):
        raise InputError("at must be one number")
    point = _point(entry["at"], conventions) if "at" in entry else None
    at = point_of(source, point) if point else None
    as_ = conventions.function_of_lambda(entry.get("as"))
    if name == "lambda" and not as_ and conventions.eigenvalue_factor:
        as_ = Node("named", (Node("mul", (symbol("lam"), conventions.eigenvalue_factor)),), conventions.stem)
    sizes: dict[str, Any] = {key: entry.get(key) for key in ("derivative", "test_derivative", "power")}
    what = quantity(name, at=at, free_x="values" not in entry, others=KINDS, as_=as_, **sizes)
    if case == "constant" and what.is_product:
        raise InputError("the case constant is ⟨ψ_n^(d), 1⟩, and takes neither test_derivative nor power")
    if case and what.name != "inner":
        raise InputError(f"case applies to inner, beta and gamma, not to {name}")
    if name in ("c", "d") and family == "all":
        raise InputError(f"{name} belongs to the even or the odd family")
    expect, printed_in = _choice(entry, "expect", ("refuted",)), entry.get("source", "")
    if name == "relation" and "values" in entry:
        raise InputError('a relation is a formula; list its roots with quantity = "lambda"')
    tree = None if "values" in entry else _formula(entry, conventions, name)
    rows = () if tree else _values(entry["values"], what.name == "inner" and case in (None, "off-diagonal"))
    claim = Claim(entry["id"], source, family, what, case, tree, rows, expect, printed_in)
    claim = replace(
        claim, shape=shape, length=conventions.length, scales=scales * bool(claim.modes_in_it and not shape)
    )
    if tree and claim.two_indices and any(re.fullmatch("lam(_even|_odd)?", used) for used in symbols(tree)):
        raise InputError("a λ without an index is ambiguous here; write lam_n or lam_m")
    trees = [each for each in (tree, as_, *(mode.tree for mode in claim.scales)) if each]
    imaginary = any("i" in symbols(each) for each in trees)
    # Closed forms and their proofs are real.
    if imaginary or not all(mode.engine.closed_forms for mode in claim.scales):
        if name in OF_CLOSED_FORMS:
            raise InputError(f"{name} is real, and its formula may not hold i")
        source = engine_for(problem, family, derive=False)
    values = parameter_values(problem._definition)
    if point and named_parameters([point], values):
        claim = replace(claim, point=point)
        trees.append(point)
    if conventions.length_parameter:
        claim = replace(claim, every_length=True)
        trees.append(conventions.parameter(conventions.length_parameter.name))
    return replace(
        claim, engine=source, parameters=named_parameters(trees, values), owner=problem, statement=str(problem)
    )


def _values(values: object, matrix: bool) -> tuple[tuple[Printed, ...], ...]:
    rows = values if matrix else [values]
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) and row for row in rows):
        raise InputError(
            "values must be a list of rows, one for each n" if matrix else "values must be a list of numbers"
        )
    checked(max(len(rows), *map(len, rows)), "modes", 300 if matrix else MOST_VALUES)
    return tuple(tuple(map(_real_or_complex, row)) for row in rows)


def _real_or_complex(value: object) -> Printed:
    parts = complex_parts(str(value)[:5000])
    return Complex(*map(read_printed, parts)) if parts else read_printed(value)


def read_printed(value: object) -> Decimal:
    text = re.sub(r"\s|\\,", "", str(value)).replace("−", "-").lower().replace("d", "e")
    if isinstance(value, bool) or not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,3})?", text):
        raise InputError(f"{str(value)[:40]!r} is not a decimal number")
    if len(text) > 2000:
        raise InputError("a printed number may have at most 2000 digits")
    return Decimal(text)
