"""A claims file as a whole: its problem, its conventions, the source's modes, and the list of its claims."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from derivations.errors import InputError

from ..._formulas.names import canonical
from ..._formulas.syntax.read import is_latex
from ..._io.reading import known_keys, read_toml
from ..._problem.loading import ProblemLike, load_problem
from ..._problem.problems import Problem, Values
from .claim import Claim, Origin
from .conventions import read_conventions
from .entries import CLAIM_KEYS, read_claim

MOST_CLAIMS = 1000
_MOST_OTHER_SCALES = 3  # each costs one more judgement of a claim that fails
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
    entries = _claim_entries(table, where)
    try:
        conventions = read_conventions(table, chosen)
        mode_entries = _mode_entries(table.get("mode"), chosen.unknowns)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None

    shared_keys = {key: table[key] for key in _CONVENTIONS if key in table}
    claims: dict[str, Claim] = {}

    def add(entry: dict[str, Any], place: str, scales: tuple[Claim, ...], listed: bool) -> None:
        entry = known_keys(entry, CLAIM_KEYS, place)
        try:
            claim = read_claim(entry, conventions, scales)
            partners = _modes_of_other_unknowns(claim, list(claims.values()))
            if partners:
                claim = read_claim(entry | {"quantity": "psi"}, conventions, partners)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if claim.id in claims:
            raise InputError(f"{place}: this id is used twice")
        if partners:  # it cannot be read again by itself, and so has no origin
            are_keys = all(mode.origin and not mode.origin.table["claim"] for mode in partners)
            claims[claim.id] = replace(claim, scale_noun="key" if are_keys else "claim")
            return
        own_file = shared_keys | {"claim": [entry] if listed else []}
        claims[claim.id] = replace(claim, origin=Origin(chosen, own_file))

    for entry in mode_entries:
        add(entry, f"{where}: key {entry['id']!r}", scales=(), listed=False)
    modes = tuple(claim for claim in claims.values() if claim.shape)
    for position, entry in enumerate(entries, 1):
        add(entry, f"{where}: claim {entry.get('id', position)!r}", scales=modes, listed=True)
    found = list(claims.values())
    return chosen, found if modes else _with_other_scales(found)


def with_keys(claim: Claim, keys: Mapping[str, Any]) -> Claim:
    """The claim as it would be read if its file had these keys."""
    assert claim.origin
    _, claims = claims_of({**claim.origin.table, **keys}, claim.origin.problem)
    return next(other for other in claims if other.id == claim.id)


def _claim_entries(table: Mapping[str, Any], where: str) -> list[dict[str, Any]]:
    """The tables under [[claim]]. A file needs none if it has the key `mode`, which is a claim too."""
    entries = table.get("claim", [])
    are_tables = isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)
    if not are_tables or not (entries or "mode" in table):
        raise InputError(f"{where} has no [[claim]]")
    if len(entries) > MOST_CLAIMS:
        raise InputError(f"{where} has more than the limit of {MOST_CLAIMS} claims")
    return entries


def _modes_of_other_unknowns(claim: Claim, earlier: list[Claim]) -> tuple[Claim, ...]:
    """The formulas that have used up the free factor of a claim about a mode, as all unknowns share one.

    They are the latest that had a free factor themselves, if they are about another unknown.
    """
    if not claim.shape:
        return ()
    free = [mode for mode in reversed(earlier) if mode.shape and not mode.expect]
    latest = next(iter(_possible_scales(claim, free)), ())
    return latest if all(mode.quantity.unknown != claim.quantity.unknown for mode in latest) else ()


def _mode_entries(mode: object, unknowns: tuple[str, ...], family: str = "all") -> list[dict[str, Any]]:
    """The key `mode` as the entries of claims: one, or one for each family and each unknown that it names."""
    entry = {"id": "mode" if family == "all" else f"mode-{family}", "quantity": "mode", "family": family}
    match mode:
        case None:
            return []
        case str():
            return [entry | {"latex" if is_latex(mode) else "formula": mode}]
        case dict() if mode.keys() in ({"latex"}, {"formula"}):
            return [entry | mode]
        case dict() if mode.keys() == {"even", "odd"} and family == "all":
            return _mode_entries(mode["even"], unknowns, "even") + _mode_entries(mode["odd"], unknowns, "odd")
        case dict() if mode and {canonical(str(name)) for name in mode} <= set(unknowns):
            return [
                own | {"id": f"{entry['id']}-{name}", "unknown": name}
                for name, formula in mode.items()
                for own in _mode_entries(formula, (), family)
            ]
    or_unknowns = f", or for some of {', '.join(unknowns)}" if len(unknowns) > 1 else ""
    raise InputError(f"mode must be a formula in quotes, or a table with one for each of even and odd{or_unknowns}")


def _with_other_scales(claims: list[Claim]) -> list[Claim]:
    """A source that names no scale may mean that of a mode that it prints. Each claim is told of those modes."""
    modes = [replace(claim, shape=True) for claim in claims if claim.is_mode]
    result = []
    for claim in claims:
        if claim.modes_in_it and not claim.is_mode:
            claim = replace(claim, other_scales=_possible_scales(claim, modes))
        result.append(claim)
    return result


def _possible_scales(claim: Claim, modes: list[Claim]) -> tuple[tuple[Claim, ...], ...]:
    """Each scale is one formula that covers the claim's family, or a pair for the even and the odd modes."""
    usable = [mode for mode in modes if mode.engine == claim.engine]
    covering = [mode for mode in usable if mode.family in ("all", claim.family)]
    scales: list[tuple[Claim, ...]] = [(mode,) for mode in covering[:_MOST_OTHER_SCALES]]
    by_family = {mode.family: mode for mode in usable if mode.family != "all"}
    if claim.family == "all" and by_family.keys() == {"even", "odd"}:
        scales.append(tuple(by_family.values()))
    return tuple(scales)
