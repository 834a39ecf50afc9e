"""One [[claim]] of a claims file: its keys are checked, and its formula is read in the source's conventions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from derivations.errors import InputError

from ..._formulas.names import EIGENVALUES
from ..._formulas.symbolic import Point
from ..._formulas.tree import Node, symbol, symbols
from ..._modes.choice import closed_forms, engine_for
from ..._modes.interface import Engine
from ..._modes.quantities import QUANTITIES, Quantity, quantity
from ..._problem.reading import parameter_values
from .claim import OF_CLOSED_FORMS, Claim, named_parameters
from .conventions import Conventions
from .points import point_of, read_point
from .values import read_values

KINDS = (*QUANTITIES, "mode", "relation", *OF_CLOSED_FORMS)
CASES = ("diagonal", "off-diagonal", "constant")
MOST_ID_LENGTH = 200
_TEXT_KEYS = ("id", "quantity", "family", "formula", "latex", "case", "expect", "source", "as", "unknown")
CLAIM_KEYS = (*_TEXT_KEYS, "values", "power", "derivative", "test_derivative", "at")
_WITHOUT_INDEX = {"lam", "lam_even", "lam_odd"}


def read_claim(entry: dict[str, Any], conventions: Conventions, scales: tuple[Claim, ...]) -> Claim:
    """The claim in one entry. `scales` are the source's formulas for its modes, from the key `mode` of its file."""
    _check_keys(entry)
    kind = _choice(entry, "quantity", KINDS)
    case = _choice(entry, "case", CASES)
    is_shape = kind == "mode"  # a mode is psi, up to a factor
    if is_shape:
        if extra := sorted(entry.keys() & {"values", "at", "derivative"}):
            raise InputError(f"a mode is a formula in x, and takes no {extra[0]}; psi does")
        kind = "psi"
    family = _choice(entry, "family", ("all", "even", "odd")) or "all"
    engine: Engine
    if kind in OF_CLOSED_FORMS:
        engine = closed_forms(conventions.problem, f"the quantity {kind}", family)
    else:
        engine = engine_for(conventions.problem, family)

    point = read_point(entry["at"], conventions) if "at" in entry else None
    at = point_of(engine, point) if point else None
    function = _function_of_eigenvalue(entry, conventions, kind)
    claimed = _quantity(entry, kind, at, function).of(engine.system, entry.get("unknown"))
    _check_case_and_family(kind, claimed, case, family)
    claim = Claim(
        id=entry["id"],
        engine=engine,
        family=family,
        quantity=claimed,
        case=case,
        tree=None,
        values=(),
        expect=_choice(entry, "expect", ("refuted",)),
        source=entry.get("source", ""),
        shape=is_shape,
        length=conventions.length,
    )
    claim = _with_content(claim, entry, conventions, kind)
    if claim.modes_in_it and not is_shape:
        claim = replace(claim, scales=scales)

    formulas = [tree for tree in (claim.tree, function, *(mode.tree for mode in claim.scales)) if tree]
    is_complex = any("i" in symbols(tree) for tree in formulas)
    # Closed forms and their proofs are real.
    if is_complex or not all(mode.engine.closed_forms for mode in claim.scales):
        if kind in OF_CLOSED_FORMS:
            raise InputError(f"{kind} is real, and its formula may not hold i")
        claim = replace(claim, engine=engine_for(conventions.problem, family, derive=False))
    return _with_parameters(claim, formulas, point, conventions)


def _check_keys(entry: dict[str, Any]) -> None:
    for key in _TEXT_KEYS:
        if not isinstance(entry.get(key, ""), str):
            raise InputError(f"{key} must be text in quotes")
    for key in ("id", "quantity"):
        if not entry.get(key):
            raise InputError(f"the key {key!r} is missing")
    if not entry["id"].isprintable() or len(entry["id"]) > MOST_ID_LENGTH:
        raise InputError(f"an id is one line of at most {MOST_ID_LENGTH} characters")
    if len(entry.keys() & {"formula", "latex", "values"}) != 1:
        raise InputError("give exactly one of formula, latex and values")


def _choice(entry: dict[str, Any], key: str, options: tuple[str, ...]) -> Any:
    """Which of the options a key has, in any letter case; None if the key is missing."""
    if key not in entry:
        return None
    value = entry[key].strip().lower()
    if value not in options:
        raise InputError(f"{key} must be one of {', '.join(options)}, not {entry[key]!r}")
    return value


def _function_of_eigenvalue(entry: dict[str, Any], conventions: Conventions, kind: str) -> Node | None:
    """What the source lists in the place of our eigenvalue: the key `as`, or else its own dimensionless eigenvalue."""
    function = conventions.function_of_lambda(entry.get("as"))
    factor = conventions.eigenvalue_factor
    if kind == "lambda" and not function and factor:
        return Node("named", (Node("mul", (symbol("lam"), factor)),), conventions.stem)
    return function


def _quantity(entry: dict[str, Any], kind: str, at: Point | None, function: Node | None) -> Quantity:
    orders: dict[str, Any] = {key: entry.get(key) for key in ("derivative", "test_derivative", "power")}
    return quantity(kind, at=at, free_x="values" not in entry, others=KINDS, as_=function, **orders)


def _check_case_and_family(kind: str, claimed: Quantity, case: str | None, family: str) -> None:
    if case == "constant" and claimed.is_product:
        raise InputError("the case constant is ⟨ψ_n^(d), 1⟩, and takes neither test_derivative nor power")
    if case and claimed.name != "inner":
        raise InputError(f"case applies to inner, beta and gamma, not to {kind}")
    if kind in ("c", "d") and family == "all":
        raise InputError(f"{kind} belongs to the even or the odd family")


def _with_content(claim: Claim, entry: dict[str, Any], conventions: Conventions, kind: str) -> Claim:
    """The claim with its printed values, or with its formula."""
    if "values" in entry:
        if kind == "relation":
            raise InputError('a relation is a formula; list its roots with quantity = "lambda"')
        return replace(claim, values=read_values(entry["values"], matrix=claim.two_indices))
    tree = _formula(entry, conventions, kind, one_index=not claim.two_indices)
    if claim.two_indices and symbols(tree) & _WITHOUT_INDEX:
        raise InputError("a λ without an index is ambiguous here; write lam_n or lam_m")
    return replace(claim, tree=tree)


def _formula(entry: dict[str, Any], conventions: Conventions, kind: str, one_index: bool) -> Node:
    allowed = {"i", *EIGENVALUES}
    if not conventions.problem.symmetric:
        allowed -= {name for name in EIGENVALUES if name.endswith(("even", "odd"))}
    if kind != "relation":
        allowed |= {"n", "m"}
    x_is_the_root = "at" in entry and conventions.stem == "x"  # at a point, no variable is needed
    if kind == "psi" and not x_is_the_root:
        allowed.add("x")
    text = entry.get("latex") or entry.get("formula", "")
    tree = conventions.read(text, allowed, latex="latex" in entry, equation=kind == "relation", one_index=one_index)
    factor = conventions.eigenvalue_factor
    if factor and kind == "asymptote":
        return Node("div", (tree, factor))
    return tree


def _with_parameters(claim: Claim, formulas: list[Node], point: Node | None, conventions: Conventions) -> Claim:
    """The claim with its problem, and with the parameters that its formulas, its point or the source's length name."""
    problem = conventions.problem
    values = parameter_values(problem._definition)
    trees = list(formulas)
    if point and named_parameters([point], values):
        claim = replace(claim, point=point)
        trees.append(point)
    if conventions.length_parameter:
        claim = replace(claim, every_length=True)
        trees.append(conventions.parameter(conventions.length_parameter.name))
    return replace(claim, parameters=named_parameters(trees, values), owner=problem, statement=str(problem))
