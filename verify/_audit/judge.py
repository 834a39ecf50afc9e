"""The verdict on one claim."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
from flint import arb

from derivations.problem import branches

from .._core.arithmetic import each
from .._core.precision import Imprecise, bits, largest, refine, working_at
from .._core.signs import flipped_modes
from .._core.symbolic import point_text
from .._core.tree import Node, walk
from .._core.values import settled
from .._core.verdicts import UNSETTLED, Check, certify
from .._readers.claims import Claim
from .._readers.formulas.printing import to_latex, to_plain
from .derived import derived_latex
from .printed import judge_numbers, significant_digits
from .proof import prove
from .rays import judge_rays
from .relation import judge_roots
from .repair import repairs
from .shapes import judge_shapes
from .truth import ARRAYS, Samples, samples
from .zeros import with_exact_zeros

USUAL_MODES, FEW_MODES = 100, 6  # by default, with closed forms and without
LEAST_MODES = 24  # in each branch; the proofs sample this many
MOST_MODES = 200  # of a matrix, and of functions that are bounded on the whole interval
DEEP_DIGITS = 1000


def default_modes(claim: Claim) -> int:
    return USUAL_MODES if claim.has_closed_forms else FEW_MODES


def judge(claim: Claim, modes: int, digits: int) -> Check:
    check = _judge_values(claim) if claim.tree is None else _judge_formula(claim, claim.tree, modes, digits)
    if claim.parameters:
        # A proof would have to cover all their values.
        check = replace(check, verdict="certified", digits=digits) if check.verdict == "proved" else check
        given = ", ".join(f"{name} = {point_text(value)}" for name, value in claim.parameters)
        check = replace(check, summary=f"at {given}: {check.summary}")
    about = {"quantity": str(claim.quantity), "family": claim.family} | (
        {"source": claim.source} if claim.source else {}
    )
    return replace(check, expect=claim.expect, detail=about | check.detail)


def _with_zeros(claim: Claim, true: Samples) -> Samples:
    values = true.true if claim.two_indices else true.true[:, 0]
    exact = with_exact_zeros(values, claim.subject, claim.family, claim.quantity, False, claim.case)
    return replace(true, true=exact.reshape(true.true.shape))


def judged(claim: Claim, modes: int, digits: int) -> list[Check]:
    """`judge` as a task."""
    return [judge(claim, modes, digits)]


def _judge_values(claim: Claim) -> Check:
    rows = claim.values if claim.two_indices else tuple((value,) for value in claim.values[0])

    def compute() -> Check:
        true = samples(claim, max(len(rows), *map(len, rows), 1 + claim.has_closed_forms))
        true = _with_zeros(claim, true) if not all(map(all, rows)) else true
        places = ((n, m, printed) for n, row in enumerate(rows) for m, printed in enumerate(row) if true.wanted[n, m])
        entries = [(true.where(n, m), printed, true.true[n, m]) for n, m, printed in places]
        return judge_numbers(claim.id, entries) if entries else Check(claim.id, "undecided", None, "no value applies")

    digits = max(significant_digits(value) for row in rows for value in row) + 50
    return settled(claim.subject, digits, compute, lambda check: check.verdict != "undecided")


def _compare(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    wanted, claimed, scale = true.wanted, true.of(tree), true.scale
    if claim.quantity.name == "relation":
        # A zero is held to its digits if the formula is that much smaller there than a little way off.
        nudged = {name: value * (1 + arb(2) ** -20) for name, value in true.symbols.items() if name != "i"}
        scale = replace(true, symbols={**true.symbols, **nudged}).of(tree)
    places = np.argwhere(wanted).tolist()
    return certify(
        claim.id, "", claimed[wanted], true.true[wanted], scale[wanted], digits, lambda i: true.where(*places[i])
    )


def verdict(claim: Claim, tree: Node, modes: int, digits: int) -> Check:
    count, exact = min(modes, MOST_MODES) if claim.two_indices else modes, claim.has_closed_forms
    if exact:
        count = max(count, LEAST_MODES * len(branches(claim.problem, claim.family)))
        if claim.two_indices and (early := _early_witness(claim, tree, digits)):
            return early

    def attempt() -> Check:
        true = samples(claim, count)
        check = _compare(claim, tree, true, digits)
        if check.verdict == "undecided":
            return replace(check, digits=None, summary=_obstacle(tree, true))
        if check.verdict != "certified":
            return check
        return (_strengthened if exact else _on_the_modes_named)(claim, tree, true, digits)

    # Textbook forms cancel like a power of exp(λ·length), and lose that many bits.
    return refine(
        digits, attempt, lambda check: not check.summary.startswith(UNSETTLED), cap=20 * count, tries=99 if exact else 3
    )


def _obstacle(tree: Node, true: Samples) -> str:
    if not true.wanted.any():
        return "it needs two modes or more"
    if not all(ball.is_finite() for ball in true.true.flat):
        return "the modes of a repeated eigenvalue are not determined"
    undefined = np.argwhere(true.wanted & ~each(lambda ball: ball.is_finite(), true.of(tree), bool)).tolist()
    if not undefined:
        return UNSETTLED
    return f"{UNSETTLED}: it has no {'real ' * (true.algebra is ARRAYS)}value at " + ", ".join(
        f"{k} = {v}" for k, v in true.where(*undefined[0]).items()
    )


def _early_witness(claim: Claim, tree: Node, digits: int, count: int = 8) -> Check | None:
    with working_at(bits(digits) + 200), contextlib.suppress(Imprecise):
        if (check := _compare(claim, tree, samples(claim, count), digits)).verdict == "refuted":
            return check
    return None


def _strengthened(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """From agreement on the samples to a proof; failing that, a last search for a witness far down the digits."""
    if claim.quantity.name == "relation":
        check = judge_roots(claim, tree, true.modes, digits)
    elif prove(claim, tree, true):
        return Check(claim.id, "proved", None, "an exact identity, for every mode")
    elif claim.quantity.name == "psi" and claim.quantity.at is None:
        check = judge_shapes(claim, tree, true, min(len(true.modes), MOST_MODES), digits)
    else:
        check = _entry_by_entry(claim, tree, _with_zeros(claim, true), digits)
    final = check.verdict in ("proved", "refuted")
    return (not final and _early_witness(claim, tree, max(DEEP_DIGITS, 2 * digits))) or check


def _on_the_modes_named(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """Without closed forms nothing is proved, not even that a value is 0."""
    if claim.quantity.name == "relation":
        return judge_rays(claim, tree, true.modes, digits)
    if claim.quantity.name == "psi" and claim.quantity.at is None:
        return judge_shapes(claim, tree, true, len(true.modes), digits)
    tiny = true.wanted & each(lambda ball: 0 in ball and not ball.is_zero(), true.true, bool)
    check = _entry_by_entry(
        claim, tree, replace(true, true=np.where(tiny, np.array(arb(0), object), true.true)), digits
    )
    if tiny.any() and check.verdict in ("certified", "refuted"):
        summary = f"matches for the first {len(true.modes)} modes, but {tiny.sum()} true values cannot be told from 0"
        return Check(claim.id, "agrees", digits, summary)
    return check


def _entry_by_entry(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """Each entry is held to its own size, however small. Only an exact zero is held to the scale."""
    scale = np.where(each(lambda ball: ball.is_zero(), true.true, bool), true.scale, true.true)
    check = _compare(claim, tree, replace(true, scale=scale), digits)
    if check.verdict == "undecided":
        return replace(check, digits=None, summary=f"{UNSETTLED}: a true value cannot be told from 0")
    summary = f"holds for {'n, m' if claim.two_indices else true.letter} ≤ {len(true.modes)}; no exact proof applies"
    return replace(check, summary=summary) if check.verdict == "certified" else check


def _only_signs(claim: Claim, tree: Node, true: Samples) -> bool:
    """Whether flipping some modes makes the formula right."""
    if claim.quantity.name not in ("psi", "chi", "c", "inner") or claim.case == "diagonal":
        return False
    claimed, flips = true.of(tree), np.zeros(true.true.shape, int)
    for n, m in np.argwhere(true.wanted):
        size = largest([true.true[n, m], true.scale[n, m] * 1e-10])
        same, opposite = (abs(claimed[n, m] - sign * true.true[n, m]) < size * 1e-40 for sign in (1, -1))
        if not (same or opposite):
            return False
        flips[n, m] = int(same) - int(opposite)
    return flipped_modes(flips, claim.two_indices) is not None


def _judge_formula(claim: Claim, tree: Node, modes: int, digits: int) -> Check:
    check = verdict(claim, tree, modes, digits)
    named = {node.name: node.args[0] for node in walk(tree) if node.op == "named"}
    detail: dict[str, Any] = {"read as": to_plain(tree), "latex": to_latex(tree)}
    detail |= {"where": {name: to_plain(body) for name, body in named.items()}} if named else {}
    summary = check.summary
    if check.verdict == "refuted":
        exact, relation = claim.has_closed_forms, claim.quantity.name == "relation"
        repairable = exact and not claim.parameters  # only a proof accepts a repair
        detail |= {"derived": derived_latex(claim)} if exact else {}
        summary = summary or (
            "an eigenvalue is not among its roots" if relation else "false" + ", and no repair was found" * repairable
        )
        with working_at(600 if exact else bits(max(digits, 50)) + 80), contextlib.suppress(Imprecise):
            true = samples(claim, 12 if exact else min(modes, 12))
            if _only_signs(claim, tree, true):
                summary = detail["finding"] = "differs only by the sign convention of the modes"
            for repaired, edits in () if "finding" in detail or not repairable else repairs(claim, tree, true):
                if verdict(claim, repaired, LEAST_MODES, 30).verdict == "proved":
                    detail["repair"] = {"edits": edits, "formula": to_plain(repaired), "latex": to_latex(repaired)}
                    summary = "; ".join(edits)
                    break
    return replace(check, summary=summary, detail=detail | check.detail)
