"""The check of one claim, as it goes into a report.

It is built from the inside out:

1. `given_values.py` judges a formula at the given values of the parameters, and at the length 1;
2. `verdict.py` extends that to all values and all lengths;
3. `orders.py` tries a refuted claim in other orders of the eigenvalues;
4. `explanations/` says why a claim that is still refuted fails;
5. this module weighs in the source's own modes, on which the claim rests, and adds how the claim was read.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from .._formulas.symbolic import point_text
from .._formulas.syntax.printing import to_latex, to_plain
from .._formulas.tree import walk
from .._verdicts import Check, is_weaker, passes, weakest
from .claims.claim import Claim
from .explanations.explain import explained
from .explanations.length_keys import with_length_keys
from .orders import in_another_order
from .verdict import as_listed

USUAL_MODES = 100  # by default, with closed forms


def default_modes(claim: Claim) -> int:
    return claim.engine.pace.audit_modes


def judge(claim: Claim, modes: int, digits: int) -> Check:
    """The check of a claim on so many modes, to so many digits."""
    check = _in_its_scale(claim, modes, digits)
    summary = check.summary
    if claim.parameters and "parameters" not in check.detail:  # the verdict is for the given values alone
        given = ", ".join(f"{name} = {point_text(value)}" for name, value in claim.parameters)
        summary = f"at {given}: {summary}"
    return replace(check, summary=summary, expect=claim.expect, detail=_reading(claim) | check.detail)


def judged(claim: Claim, modes: int, digits: int) -> list[Check]:
    """`judge` as a task."""
    return [judge(claim, modes, digits)]


def _in_its_scale(claim: Claim, modes: int, digits: int) -> Check:
    """The explained verdict, which is no stronger than that on the source's own modes."""
    of_scales = [_verdict_on_mode(mode, modes, digits) for mode in claim.scales]
    scale = weakest(of_scales) if of_scales else None
    if scale and not passes(scale):
        return Check(
            claim.id, "undecided", None, f"the {claim.scale_noun} {scale.id} is {scale.verdict}, so it sets no scale"
        )

    check = _verdict_on_mode(claim, modes, digits) if claim.shape else _in_any_order(claim, modes, digits)
    check = explained(claim, check, modes, digits)
    check = with_length_keys(claim, check, modes)
    if scale and is_weaker(scale, check):
        summary = f"{check.summary}, given the {claim.scale_noun} {scale.id}, which {scale.summary}"
        return replace(check, verdict=scale.verdict, digits=check.digits or digits, summary=summary)
    return check


@lru_cache(maxsize=16)
def _verdict_on_mode(mode: Claim, modes: int, digits: int) -> Check:
    """The verdict on a source's mode is kept, as each claim in its scale needs it."""
    return _in_any_order(mode, modes, digits)


def _in_any_order(claim: Claim, modes: int, digits: int) -> Check:
    """The verdict in the problem's order of eigenvalues, or in another usual one that suits the claim better."""
    in_its_order = partial(as_listed, modes=modes, digits=digits, final=True)
    check = in_its_order(claim)
    if check.verdict != "refuted":
        return check
    return in_another_order(claim, check, modes, in_its_order) or check


def _reading(claim: Claim) -> dict[str, Any]:
    """The entries of `detail` that show what the claim was taken to say."""
    detail: dict[str, Any] = {"quantity": str(claim.quantity), "family": claim.family}
    if claim.source:
        detail["source"] = claim.source
    sides = [tree for tree in (claim.quantity.as_, claim.tree) if tree]
    if sides:
        detail["read as"] = " = ".join(map(to_plain, sides))
    if claim.tree:
        detail["latex"] = to_latex(claim.tree)

    uses = [node for tree in reversed(sides) for node in walk(tree) if node.op == "named"]
    meanings = {use.name: to_plain(use.args[0]) for use in uses}
    length = claim.length.name if claim.length else None
    definitions = {name: text for name, text in meanings.items() if name not in (text, length)}
    if definitions:
        detail["where"] = definitions
    return detail
