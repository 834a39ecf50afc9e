"""A refutation with whatever explains it: a sign convention, a repair, another convention, and the right formula."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from derivations.errors import InputError

from ..._formulas.syntax.printing import to_latex, to_plain
from ..._formulas.tree import Node
from ..._modes.interface import ClosedForms
from ..._numerics.precision import Imprecise, bits, working_at
from ..._verdicts import Check, passes
from ..claims.claim import Claim
from ..given_values import LEAST_MODES
from ..proofs import parameters
from ..truth.derived import derived_latex
from ..truth.samples import Samples, listed, samples
from ..verdict import as_listed, verdict
from .hints import SIGNS, convention, only_signs
from .repair import repairs

HINT_DIGITS = 30  # to which a repair or another convention is tried
_MODES = 12  # on which they are sought
_REPAIR_BITS = 600  # a repair recognizes a fraction by 60 digits, after the cancellation in a textbook form
_LEAST_DIGITS = 50  # without repairs; signs and factors are recognized by up to 40
_GUARD_BITS = 80


def explained(claim: Claim, check: Check, modes: int, digits: int) -> Check:
    """The check; if it is a refutation that names no cause yet, with the causes that are found."""
    if check.verdict != "refuted" or "finding" in check.detail or "order" in check.detail:
        return check
    if claim.tree or claim.other_scales:
        check = _with_causes(claim, check, modes, digits)
    check = _with_derived_formula(claim, check)
    if check.summary:
        return check
    if claim.quantity.name == "relation":
        return replace(check, summary="an eigenvalue is not among its roots")
    return replace(check, summary="false, and no repair was found" if claim.is_repairable else "false")


def _with_causes(claim: Claim, check: Check, modes: int, digits: int) -> Check:
    """The check with a sign convention or a repair, and with another convention under which the claim would pass."""
    forms = claim.engine.closed_forms
    precision = _REPAIR_BITS if forms else bits(max(digits, _LEAST_DIGITS)) + _GUARD_BITS
    with working_at(precision), contextlib.suppress(Imprecise):
        few = samples(claim, _MODES if forms else listed(claim, min(modes, _MODES)))
        differs_by_signs = claim.tree is not None and only_signs(claim, claim.tree, few)
        if differs_by_signs:
            is_system = len(claim.engine.system.unknowns) > 1
            signs = f"{SIGNS}, if all unknowns change their signs together" if is_system else SIGNS
            check = replace(check, summary=signs, detail=check.detail | {"finding": signs})
        elif claim.tree and claim.is_repairable:
            check = _with_repair(claim, claim.tree, check, few)

        hint = _hint(claim, check, few, modes)
        if hint:
            check = replace(check, detail={"finding": hint, "convention": hint} | check.detail)
            if not differs_by_signs:  # which says it more briefly
                check = replace(check, summary=f"{check.summary}; {hint}" if check.summary else hint)
    return check


def _with_repair(claim: Claim, tree: Node, check: Check, few: Samples) -> Check:
    """The check with the first repair that is proved, if there is one."""
    for repaired, edits in repairs(claim, tree, few):
        if verdict(claim, repaired, LEAST_MODES, HINT_DIGITS).verdict == "proved":
            repair = {"edits": edits, "formula": to_plain(repaired), "latex": to_latex(repaired)}
            return replace(check, summary="; ".join(edits), detail=check.detail | {"repair": repair})
    return check


def _hint(claim: Claim, check: Check, few: Samples, modes: int) -> str | None:
    """The words for another scale of the modes, or another power of λ, that fits the refuted claim."""
    witness = check.detail.get("witness", {})
    if max(witness.get("n", 0), witness.get("m", 0)) > len(few.modes):
        return None  # the first modes are right, so they show no other convention

    def holds(other: Claim) -> bool:
        return passes(as_listed(other, min(modes, LEAST_MODES), HINT_DIGITS))

    return convention(claim, few, holds, repaired="repair" in check.detail)


def _with_derived_formula(claim: Claim, check: Check) -> Check:
    """The check with our formula, unless the source's is in other terms: its own eigenvalue, scale or length."""
    if not claim.tree or claim.quantity.as_ or claim.scales or claim.length:
        return check
    problem = parameters.shown(claim)
    if problem:
        with contextlib.suppress(InputError):
            derived = derived_latex(replace(claim, engine=ClosedForms(problem)))
            return replace(check, detail={"derived": derived} | check.detail)
    return check
