"""The verdict on a claim in its own order of eigenvalues, for all values of the parameters and for every length.

A formula is first judged at the given values and at the length 1. If it names a parameter, it then needs a proof for
all values, or else a witness is sought at others. If it names a length, it holds for every length provided that it has
the right dimension.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace
from fractions import Fraction

from derivations.errors import InputError

from .._formulas.symbolic import point_text
from .._formulas.tree import Node
from .._numerics.precision import Imprecise
from .._problem.problems import Problem
from .._problem.reading import parameter_values
from .._verdicts import Check, passes
from .claims.claim import Claim
from .evidence.comparison import EARLY_MODES, GUARD_BITS, early_witness
from .evidence.length import missing_power, stretched
from .evidence.other_values import at_other_values
from .evidence.tables import judge_table
from .given_values import LEAST_MODES, at_given_values
from .proofs import parameters

FEW_MODES = 6  # by default, without closed forms
_MODES_AT_OTHER_VALUES = 3  # of the parameters
_CURSORY_DIGITS = 15  # where a single parameter changes
_CURSORY_GUARD_BITS = 50
_OTHER_LENGTHS = (Fraction(2), Fraction(3, 7))


def as_listed(claim: Claim, modes: int, digits: int, final: bool = False) -> Check:
    """The verdict on a formula or on printed values."""
    if claim.tree:
        return verdict(claim, claim.tree, modes, digits, final)
    return judge_table(claim)


def verdict(claim: Claim, tree: Node, modes: int, digits: int, final: bool = False) -> Check:
    """The verdict on the claim with this formula. Only a `final` one looks beyond the given values of parameters."""
    claim = replace(claim, tree=tree)
    check = at_given_values(claim, modes, digits)
    if final and passes(check) and _needs_later_modes(claim, modes):
        check = at_given_values(claim, LEAST_MODES, digits)
    if final and passes(check) and claim.owner:
        check = _for_all_values(claim, claim.owner, check, digits)
    if claim.length and passes(check):
        check = _for_every_length(claim, check, modes, digits)
    return check


def _needs_later_modes(claim: Claim, modes: int) -> bool:
    """A formula that closed forms in symbols do not prove may have a pole, or change its sign, at a later mode."""
    if claim.engine.closed_forms:  # they have sampled LEAST_MODES already
        return False
    if not FEW_MODES <= modes < LEAST_MODES:
        return False
    return parameters.in_symbols(claim) is not None and not parameters.is_proved(claim)


def _for_all_values(claim: Claim, problem: Problem, check: Check, digits: int) -> Check:
    """For a formula that holds at the given values: a proof in symbols, or else a search for a witness at others."""
    if check.verdict == "proved" and not claim.is_general:
        return check
    if parameters.is_proved(claim):
        return _proved_in_symbols(claim, problem)
    if not claim.is_general:
        return check
    refuted = _refuted_at_other_values(claim, problem, digits)
    if refuted:
        return refuted
    if check.verdict == "proved":
        return replace(check, verdict="certified", digits=digits, summary=f"{check.summary}; no proof for other values")
    return check


def _proved_in_symbols(claim: Claim, problem: Problem) -> Check:
    if claim.quantity.name == "relation":
        summary = "its positive zeros are exactly the positive eigenvalues"
    else:
        summary = "an exact identity, for every positive eigenvalue"
    if not claim.is_general:
        return Check(claim.id, "proved", None, summary)
    free = ", ".join(parameters.free_parameters(problem))
    summary = f"for all real {free}: {summary}, wherever it has a real value"
    return Check(claim.id, "proved", None, summary, {"parameters": "all real values"})


def _refuted_at_other_values(claim: Claim, problem: Problem, digits: int) -> Check | None:
    free = parameters.free_parameters(problem)
    for changes, readings in at_other_values(claim):
        refuted = _witness_against_all(readings, digits, cursory=len(changes) < len(free))
        if not refuted:
            continue
        values = parameter_values(problem._definition)
        given = ", ".join(f"{name} = {point_text(value)}" for name, value in values.items())
        other = ", ".join(f"{name} = {text}" for name, text in changes.items())
        finding = f"it holds at {given}, but not at {other}"
        witness = changes | refuted.detail.get("witness", {})
        return replace(refuted, summary=finding, detail={"witness": witness, "finding": finding, "parameters": changes})
    return None


def _witness_against_all(readings: list[Claim], digits: int, cursory: bool) -> Check | None:
    """The refutation of the first of these claims, if each of them has one on the first few modes."""
    refutations = []
    for claim in readings:
        refuted = _quick_witness(claim, digits, cursory)
        if not refuted:
            return None
        refutations.append(refuted)
    return refutations[0]


def _quick_witness(claim: Claim, digits: int, cursory: bool) -> Check | None:
    """A refutation on the first few modes. A cursory search compares few digits, and seeks no extra roots."""
    with contextlib.suppress(Imprecise, InputError):
        if cursory:
            return early_witness(claim, _CURSORY_DIGITS, _MODES_AT_OTHER_VALUES, _CURSORY_GUARD_BITS)
        refuted = early_witness(claim, digits, _MODES_AT_OTHER_VALUES, GUARD_BITS)
        if refuted or claim.quantity.name != "relation":
            return refuted
        check = at_given_values(claim, _MODES_AT_OTHER_VALUES, _CURSORY_DIGITS)  # it may have gained a root
        if check.verdict == "refuted":
            return check
    return None


def _for_every_length(claim: Claim, check: Check, modes: int, digits: int) -> Check:
    """For a formula that holds at the length 1: its dimension, or else a search for a witness at other lengths."""
    assert claim.length and claim.tree
    name = claim.length.name
    missing = missing_power(claim, claim.tree)
    if missing == 0:
        condition = "" if claim.length.alone else ", with the problem's constants free of dimension"
        return replace(check, summary=f"{check.summary}; for every {name}{condition}")

    count = min(max(modes, 2), EARLY_MODES)  # an entry off the diagonal needs two
    for value in _OTHER_LENGTHS:
        refuted = early_witness(stretched(claim, value), digits, count)
        if not refuted:
            continue
        if not claim.length.alone:
            cause = "at other lengths that depends on the dimensions of the problem's constants"
            return Check(claim.id, "undecided", None, f"it holds for {name} = 1; {cause}")
        finding = f"it holds only for {name} = 1"
        if missing:
            factor = name if missing == 1 else f"{name}^({missing})"
            finding += f": it lacks a factor {factor}"
        witness = {name: str(value)}
        for key, text in refuted.detail["witness"].items():
            witness[f"x/{name}" if key == "x" else key] = text
        return replace(refuted, summary=finding, detail={"witness": witness, "finding": finding})
    tried = ", ".join(map(str, _OTHER_LENGTHS))
    return Check(claim.id, "agrees", digits, f"it matches at {name} = 1, {tried}, but has no single dimension")
