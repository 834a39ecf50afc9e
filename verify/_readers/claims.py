"""Claims files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import Pure, branches

from .._core.quantities import QUANTITIES, Quantity, quantity
from .._core.tree import Node, symbols
from .files import known_keys, read_toml
from .formulas.names import EIGENVALUES
from .formulas.read import Definitions, read_definitions, read_formula
from .numbers import points
from .problems import ProblemLike, load_problem, pure

MOST_CLAIMS = 1000
MOST_VALUES = 10_000
KINDS = (*QUANTITIES, "relation", "asymptote", "c", "d")
CASES = ("diagonal", "off-diagonal", "constant")
_TEXTS = ("id", "quantity", "family", "formula", "latex", "case", "expect", "source")
_KEYS = (*_TEXTS, "values", "power", "derivative", "at")


@dataclass(frozen=True)
class Claim:
    id: str
    problem: Pure
    family: str
    quantity: Quantity
    case: str | None
    tree: Node | None
    values: tuple[tuple[Decimal, ...], ...]  # rows of a matrix, or one row for a list
    expect: str | None
    source: str

    @property
    def two_indices(self) -> bool:
        return self.quantity.name == "inner" and self.case in (None, "off-diagonal")


def load_claims(path: Path, problem: ProblemLike | None = None) -> list[Claim]:
    table = known_keys(read_toml(path), ("problem", "define", "claim"), path)
    named = pure(load_problem(table["problem"], path.parent)) if "problem" in table else None
    chosen = pure(problem) if problem else named or pure("thin-film")
    if named and named != chosen:
        raise InputError(f"{path} is about the problem {named.name}, not {chosen.name}")
    entries, defined = table.get("claim"), table.get("define", {})
    if not entries or not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{path} has no [[claim]]")
    if len(entries) > MOST_CLAIMS:
        raise InputError(f"{path} has more than the limit of {MOST_CLAIMS} claims")
    try:
        if not isinstance(defined, dict):
            raise InputError("it must be a table")
        definitions = read_definitions(defined)
    except InputError as error:
        raise InputError(f"{path}: [define]: {error}") from None
    claims: dict[str, Claim] = {}
    for position, entry in enumerate(entries, 1):
        where = f"{path}: claim {entry.get('id', position)!r}"
        entry = known_keys(entry, _KEYS, where)
        try:
            claim = _claim(entry, chosen, definitions)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if claims.setdefault(claim.id, claim) is not claim:
            raise InputError(f"{where}: this id is used twice")
    return list(claims.values())


def _choice(entry: dict[str, Any], key: str, options: tuple[str, ...]) -> Any:
    value = entry[key].strip().lower() if key in entry else None
    if value is not None and value not in options:
        raise InputError(f"{key} must be one of {', '.join(options)}, not {entry[key]!r}")
    return value


def _claim(entry: dict[str, Any], problem: Pure, definitions: Definitions) -> Claim:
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
    family = _choice(entry, "family", ("all", "even", "odd")) or "all"
    branches(problem, family)
    if isinstance(entry.get("at"), list | dict):
        raise InputError("at must be one number")
    at: Fraction | None = points(problem, entry["at"])[()] if "at" in entry else None
    what = quantity(name, entry.get("derivative"), entry.get("power"), at, free_x="values" not in entry, others=KINDS)
    if case and what.name != "inner":
        raise InputError(f"case applies to inner, beta and gamma, not to {name}")
    if name in ("c", "d") and family == "all":
        raise InputError(f"{name} belongs to the even or the odd family")
    expect, source = _choice(entry, "expect", ("refuted",)), entry.get("source", "")
    if "values" in entry:
        if name == "relation":
            raise InputError('a relation is a formula; list its roots with quantity = "lambda"')
        rows = _values(entry["values"], what.name == "inner" and case in (None, "off-diagonal"))
        return Claim(entry["id"], problem, family, what, case, None, rows, expect, source)
    allowed = {symbol for symbol in EIGENVALUES if problem.symmetric or not symbol.endswith(("even", "odd"))}
    allowed |= {"relation": set(), "psi": {"n", "m", "x"}}.get(name, {"n", "m"})
    tree = read_formula(entry.get("latex") or entry.get("formula", ""), allowed, definitions, latex="latex" in entry)
    claim = Claim(entry["id"], problem, family, what, case, tree, (), expect, source)
    if claim.two_indices and any(re.fullmatch("lam(_even|_odd)?", symbol) for symbol in symbols(tree)):
        raise InputError("a λ without an index is ambiguous here; write lam_n or lam_m")
    return claim


def _values(values: object, matrix: bool) -> tuple[tuple[Decimal, ...], ...]:
    rows = values if matrix else [values]
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) and row for row in rows):
        raise InputError(
            "values must be a list of rows, one for each n" if matrix else "values must be a list of numbers"
        )
    checked(max(len(rows), *map(len, rows)), "modes", 300 if matrix else MOST_VALUES)
    return tuple(tuple(map(read_printed, row)) for row in rows)


def read_printed(value: object) -> Decimal:
    text = re.sub(r"\s|\\,", "", str(value)).replace("−", "-").lower().replace("d", "e")
    if isinstance(value, bool) or not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,3})?", text):
        raise InputError(f"{str(value)[:40]!r} is not a decimal number")
    if len(text) > 2000:
        raise InputError("a printed number may have at most 2000 digits")
    return Decimal(text)
