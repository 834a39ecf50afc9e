"""The claims of a manuscript, ready for the judge."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from derivations.errors import InputError

from .._audit.claims.claim import Claim
from .._audit.claims.reading import MOST_CLAIMS
from .._audit.judge import judge
from .._audit.orders import named
from .._audit.verdict import FEW_MODES
from .._io.writing import write_atomically
from .._modes.choice import engine_for
from .._problem.listing import ALONG_THE_AXIS
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Problem, Values
from .._verdicts import Check
from .draft import draft, labelled
from .identify import Findings, identify
from .reading.read import read_manuscript
from .reading.source import SUFFIXES, Place

Judge = Callable[[Claim, int, int], list[Check]]


def _cited(place: Place) -> dict[str, Any]:
    return {"lines": [place.first, place.last]} | {
        key: text for key in ("file", "label") if (text := getattr(place, key))
    }


def _judged_at(place: Place, order: str, claim: Claim, modes: int, digits: int) -> list[Check]:
    check = judge(claim, modes, digits)
    if order and claim.quantity.name != "relation":
        check = named(check, order)
    detail, summary = _cited(place) | check.detail, check.summary
    if "repair" in detail and "convention" in detail:  # the conventions were worked out, so that is no way out
        summary = summary.removesuffix(f"; {detail.pop('convention')}")
    return [replace(check, summary=summary, detail=detail)]


def _identified(path: Path, problem: Problem, given: Mapping[str, str]) -> tuple[Findings, str]:
    """The manuscript's claims; and a sentence on its order, if more of them hold from the lowest eigenvalue on."""
    manuscript = read_manuscript(path)
    found = identify(manuscript, problem, **given)
    for order in engine_for(problem).other_orders("all", FEW_MODES):
        if order.listing.sort in ALONG_THE_AXIS:
            other = identify(manuscript, load_problem(problem, sort=order.listing.sort), **given)
            if _holding(other) > _holding(found):
                return other, order.sentence(FEW_MODES)
    return found, ""


def _holding(found: Findings) -> float:
    """How many of the readings hold. A table counts by the share of its entries that do."""
    trial = found.trial
    return sum(trial.share_right(each) if "values" in each.entry else trial.holds(each) for each in found.readings)


def manuscript_claims(
    path: Path, problem: ProblemLike, values: Values, given: Mapping[str, str], claims_file: Path | None, **listing: Any
) -> tuple[list[tuple[Judge, Claim]], tuple[dict[str, Any], ...]]:
    """Each claim with a judge that cites its lines, and what is skipped. `given` overrides the conventions."""
    if claims_file and claims_file.suffix.lower() in SUFFIXES:
        raise InputError(f"the draft is a claims file, so name it like {claims_file.stem}.toml")
    found, order = _identified(path, load_problem(problem, set=values, **listing), given)
    if len(found.readings) > MOST_CLAIMS:
        raise InputError(f"{path} has more than the limit of {MOST_CLAIMS} claims")
    if claims_file:
        # Only a name or a file can be cited, and neither has the parameters that were set.
        name = os.fspath(problem) if isinstance(problem, str | os.PathLike) else ""
        name = os.path.relpath(name, claims_file.parent) if os.path.isfile(name) else name
        write_atomically(claims_file, draft(found, name, values or {}))
    claims: list[tuple[Judge, Claim]] = [
        (partial(_judged_at, each.place, order), replace(found.trial.claim(each), id=keys["id"], source=keys["source"]))
        for each, keys in labelled(found.readings)
    ]
    return claims, tuple(_cited(place) | {"reason": reason} for place, reason in found.skipped)
