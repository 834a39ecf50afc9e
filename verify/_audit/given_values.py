"""The verdict on a formula at the given values of the parameters, and at the length 1.

The formula is first compared with certified samples. If it agrees with them, the verdict is made as strong as the
engine allows. Closed forms may give an exact proof for every mode. Without a proof, the formula is certified for the
modes that were sampled. The precision rises for as long as that may settle the verdict.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from flint import arb

from derivations.families import branches

from .._formulas.tree import Node, rewrite
from .._modes.divergence import cause, diverges
from .._numerics.arithmetic import Array, each
from .._numerics.precision import refine
from .._verdicts import Check, Unsettled, unsettled
from .claims.claim import Claim
from .evidence.branch_cuts import on_either_side
from .evidence.comparison import compare, early_witness, entry_by_entry, with_zeros
from .evidence.extra_roots import among_the_eigenvalues, on_the_positive_axis, without_gaps
from .evidence.functions_of_x import judge_function
from .proofs import parameters
from .proofs.proof import prove
from .proofs.relation import judge_exactly
from .proofs.spelling import proved_in_its_scale, without_roots
from .truth.samples import Samples, factors, listed, samples

LEAST_MODES = 24  # in each branch; the proofs sample this many
MOST_MODES = 200  # of a matrix, and of functions that are bounded on the whole interval
DEEP_DIGITS = 1000  # of the last search for a witness against a formula that has no proof
_BITS_PER_MODE = 20  # textbook forms cancel like a power of exp(λ·length), and may lose that many


def at_given_values(claim: Claim, modes: int, digits: int) -> Check:
    """The verdict on the claim's formula, for so many modes or more."""
    claim = without_gaps(claim)
    count = listed(claim, min(modes, MOST_MODES) if claim.two_indices else modes)
    forms = claim.engine.closed_forms
    if forms:
        count = max(count, LEAST_MODES * len(branches(forms.exact, claim.family)))
        refuted = early_witness(claim, digits) if claim.two_indices else None  # which saves a large matrix
        if refuted:
            return refuted

    attempt = partial(_with_closed_forms if forms else _without_closed_forms, count=count, digits=digits)
    check = refine(
        digits,
        lambda: on_either_side(claim, count, attempt),
        lambda check: not isinstance(check, Unsettled),
        reach=_BITS_PER_MODE * count,
        tries=claim.engine.pace.tries,
    )
    return check.final() if isinstance(check, Unsettled) else check


def _is_function_of_x(claim: Claim) -> bool:
    return claim.quantity.name == "psi" and claim.quantity.at is None


def _with_closed_forms(claim: Claim, count: int, digits: int) -> Check:
    """From agreement on the samples to a proof; failing that, a last search for a witness far down the digits."""
    assert claim.tree
    formula = rewrite(claim.tree, without_roots)  # the claim's own tree stays as written, for the proof in symbols
    true = samples(claim, count)
    failure = _failure_on_samples(claim, formula, true, digits)
    if failure:
        return failure

    if claim.quantity.name == "relation":
        exactly = judge_exactly(claim, formula, true.modes, digits)
        check = exactly or on_the_positive_axis(claim, formula, true.modes, digits)
    elif _has_proof(claim, formula, true):
        check = Check(claim.id, "proved", None, "an exact identity, for every mode")
    elif _is_function_of_x(claim):
        check = judge_function(claim, formula, true, min(count, MOST_MODES), digits)
    else:
        check = entry_by_entry(claim, formula, with_zeros(claim, true), digits)
    if check.verdict in ("proved", "refuted"):
        return check
    return early_witness(replace(claim, tree=formula), max(DEEP_DIGITS, 2 * digits)) or check


def _has_proof(claim: Claim, formula: Node, true: Samples) -> bool:
    if claim.is_general and parameters.is_proved(claim):
        return True
    return prove(claim, formula, true) or proved_in_its_scale(claim, formula, true)


def _without_closed_forms(claim: Claim, count: int, digits: int) -> Check:
    """The verdict for the sampled modes alone. Nothing is proved here, not even that a value is 0."""
    assert claim.tree
    true = samples(claim, count)
    failure = _failure_on_samples(claim, claim.tree, true, digits)
    if failure:
        return failure

    if claim.quantity.name == "relation":
        return among_the_eigenvalues(claim, claim.tree, true.modes, digits)
    if _is_function_of_x(claim):
        return judge_function(claim, claim.tree, true, count, digits)
    tiny = true.wanted & each(lambda ball: 0 in ball and not ball.is_zero(), true.true, bool)
    as_zeros = np.where(tiny, np.array(arb(0), object), true.true)
    check = entry_by_entry(claim, claim.tree, replace(true, true=as_zeros), digits)
    if tiny.any() and check.verdict in ("certified", "refuted"):
        summary = f"matches for the first {count} modes, but {tiny.sum()} true values cannot be told from 0"
        return Check(claim.id, "agrees", digits, summary)
    return check


def _failure_on_samples(claim: Claim, formula: Node, true: Samples, digits: int) -> Check | None:
    """None if the formula matches the samples to the digits; else its refutation, or what hinders a verdict."""
    check = compare(claim, formula, true, digits)
    if check.verdict == "certified":
        return None
    if check.verdict == "undecided":
        return replace(_obstacle(claim, formula, true), detail=check.detail)
    return check


def _are_finite(balls: Array) -> Array:
    return each(lambda ball: ball.is_finite(), balls, bool)


def _obstacle(claim: Claim, formula: Node, true: Samples) -> Check:
    """Why the comparison with the samples is undecided."""
    if not true.wanted.any():
        return Check(claim.id, "undecided", None, "it needs two modes or more")
    if not _are_finite(true.true).all():
        if claim.quantity.as_:
            return unsettled(claim.id, "its function of λ has no value")
        has_scale = _are_finite(factors(claim, true.modes)).all()
        if diverges(claim.engine, true.modes, claim.quantity, true.true) and has_scale:
            return Check(claim.id, "undecided", None, cause(claim.quantity))
        if claim.own_modes and all(true.modes.determined):
            return unsettled(claim.id, "the formula for the modes has no value, or cannot be told from 0")
        return Check(claim.id, "undecided", None, "the modes of a repeated eigenvalue are not determined")
    undefined = np.argwhere(true.wanted & ~_are_finite(true.of(formula))).tolist()
    if not undefined:
        return unsettled(claim.id)
    place = ", ".join(f"{key} = {value}" for key, value in true.where(*undefined[0]).items())
    return unsettled(claim.id, f"it has no {'real value' if true.is_real else 'value'} at {place}")
