"""Claims files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import Pure

from .._core.quantities import QUANTITIES, Quantity, quantity
from .._core.sources import Subject
from .._core.tree import Node, substitute, symbol, symbols
from .cells import Complex, Printed, complex_parts
from .files import known_keys, read_toml
from .formulas.names import EIGENVALUES, canonical
from .formulas.read import Definitions, read_definitions, read_formula
from .numbers import points
from .problems import Problem, ProblemLike, Values, load_problem, pure, subject, system
from .systems import parameter_values

MOST_CLAIMS = 1000
MOST_VALUES = 10_000
_OF_CLOSED_FORMS = ("asymptote", "c", "d")
KINDS = (*QUANTITIES, "relation", *_OF_CLOSED_FORMS)
CASES = ("diagonal", "off-diagonal", "constant")
_TEXTS = ("id", "quantity", "family", "formula", "latex", "case", "expect", "source")
_KEYS = (*_TEXTS, "values", "power", "derivative", "test_derivative", "at")


@dataclass(frozen=True)
class Claim:
    id: str
    subject: Subject
    family: str
    quantity: Quantity
    case: str | None
    tree: Node | None
    values: tuple[tuple[Printed, ...], ...]  # rows of a matrix, or one row for a list
    expect: str | None
    source: str
    parameters: tuple[tuple[str, Node], ...] = ()  # those that the formula names, with their values

    @property
    def has_closed_forms(self) -> bool:
        return isinstance(self.subject, Pure)

    @property
    def problem(self) -> Pure:
        """For the steps that need closed forms."""
        assert isinstance(self.subject, Pure)
        return self.subject

    @property
    def two_indices(self) -> bool:
        return self.quantity.name == "inner" and self.case in (None, "off-diagonal")


def load_claims(path: Path, problem: ProblemLike | None = None, values: Values = None) -> tuple[Problem, list[Claim]]:
    """The problem, with these values of its parameters, and the claims about it."""
    table = known_keys(read_toml(path), ("problem", "define", "claim"), path)
    named = load_problem(table["problem"], path.parent, set=values) if "problem" in table else None
    chosen = named if named and not problem else load_problem(problem or "thin-film", set=values)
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
        own = _own_names(chosen)
        definitions = read_definitions(defined, {*own, "i"})
        if taken := sorted(own.keys() & definitions.keys()):
            raise InputError(f"cannot define {taken[0]}: that name belongs to the problem")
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
    return chosen, list(claims.values())


def _own_names(problem: Problem) -> dict[str, Node]:
    """What the problem's names for its eigenvalue and its parameters stand for."""
    stem = canonical(problem.eigenvalue)
    aliases = {name.replace("lam", stem): symbol(name) for name in EIGENVALUES if stem != "lam"}
    return aliases | parameter_values(problem._definition)


def _formula(
    entry: dict[str, Any], problem: Problem, kind: str, definitions: Definitions
) -> tuple[Node, tuple[tuple[str, Node], ...]]:
    """The tree, and the parameters that it names."""
    usual = {name for name in EIGENVALUES if problem.symmetric or not name.endswith(("even", "odd"))}
    usual |= {"relation": set(), "psi": {"n", "m", "x"}}.get(kind, {"n", "m"})
    own = {name: body for name, body in _own_names(problem).items() if symbols(body) & EIGENVALUES <= usual}
    text = entry.get("latex") or entry.get("formula", "")
    tree = read_formula(text, {*usual, *own, "i"}, definitions, latex="latex" in entry)
    used = {name: body for name, body in own.items() if name in symbols(tree)}
    if ambiguous := sorted(usual & used.keys()):
        raise InputError(f"{ambiguous[0]} has a meaning in claims and another in the problem; rename it there")
    parameters = tuple((name, body) for name, body in used.items() if name in problem.parameters)
    return substitute(tree, {name: Node("named", (body,), name) for name, body in used.items()}), parameters


def _choice(entry: dict[str, Any], key: str, options: tuple[str, ...]) -> Any:
    value = entry[key].strip().lower() if key in entry else None
    if value is not None and value not in options:
        raise InputError(f"{key} must be one of {', '.join(options)}, not {entry[key]!r}")
    return value


def _claim(entry: dict[str, Any], problem: Problem, definitions: Definitions) -> Claim:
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
    source = pure(problem, f"the quantity {name}", family) if name in _OF_CLOSED_FORMS else subject(problem, family)
    if isinstance(entry.get("at"), list | dict):
        raise InputError("at must be one number")
    at = points(source, entry["at"])[()] if "at" in entry else None
    sizes: dict[str, Any] = {key: entry.get(key) for key in ("derivative", "test_derivative", "power")}
    what = quantity(name, at=at, free_x="values" not in entry, others=KINDS, **sizes)
    if case == "constant" and what.is_product:
        raise InputError("the case constant is ⟨ψ_n^(d), 1⟩, and takes neither test_derivative nor power")
    if case and what.name != "inner":
        raise InputError(f"case applies to inner, beta and gamma, not to {name}")
    if name in ("c", "d") and family == "all":
        raise InputError(f"{name} belongs to the even or the odd family")
    expect, printed_in = _choice(entry, "expect", ("refuted",)), entry.get("source", "")
    if "values" in entry:
        if name == "relation":
            raise InputError('a relation is a formula; list its roots with quantity = "lambda"')
        rows = _values(entry["values"], what.name == "inner" and case in (None, "off-diagonal"))
        return Claim(entry["id"], source, family, what, case, None, rows, expect, printed_in)
    tree, parameters = _formula(entry, problem, name, definitions)
    if "i" in symbols(tree):  # the closed forms and their proofs are real
        if name in _OF_CLOSED_FORMS:
            raise InputError(f"{name} is real, and its formula may not hold i")
        source = system(problem)
    claim = Claim(entry["id"], source, family, what, case, tree, (), expect, printed_in, parameters)
    if claim.two_indices and any(re.fullmatch("lam(_even|_odd)?", used) for used in symbols(tree)):
        raise InputError("a λ without an index is ambiguous here; write lam_n or lam_m")
    return claim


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
