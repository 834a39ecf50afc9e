"""A formula against the true values, at the samples."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np
from flint import arb

from ..._formulas.tree import Node
from ..._numerics.arithmetic import each
from ..._numerics.precision import Imprecise, bits, working_at
from ..._verdicts import Check, certify, unsettled
from ..claims.claim import Claim
from ..proofs.zeros import with_exact_zeros
from ..truth.samples import Samples, listed, samples
from .branch_cuts import on_either_side
from .extra_roots import without_gaps

EARLY_MODES = 8  # on which a witness is sought
GUARD_BITS = 200  # in that search, which is made at one precision
_NUDGE = 2.0**-20  # the relative step from a root at which the size of a relation is measured


def compare(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """Whether the formula matches the samples to the digits. The check has no summary."""
    wanted = true.wanted
    claimed = true.of(tree)
    scale = true.scale
    if claim.quantity.name == "relation":
        # A zero is held to its digits if the formula is that much smaller there than a little way off.
        nudged = {name: value * (1 + arb(_NUDGE)) for name, value in true.symbols.items() if name != "i"}
        scale = replace(true, symbols={**true.symbols, **nudged}).of(tree)
    places = np.argwhere(wanted).tolist()
    return certify(
        claim.id, "", claimed[wanted], true.true[wanted], scale[wanted], digits, lambda i: true.where(*places[i])
    )


def entry_by_entry(claim: Claim, tree: Node, true: Samples, digits: int) -> Check:
    """The verdict with each entry held to its own size, however small. Only an exact zero is held to the scale."""
    is_zero = each(lambda ball: ball.is_zero(), true.true, bool)
    check = compare(claim, tree, replace(true, scale=np.where(is_zero, true.scale, true.true)), digits)
    if check.verdict == "undecided":
        return replace(unsettled(claim.id, "a true value cannot be told from 0"), detail=check.detail)
    if check.verdict == "refuted":
        return check
    indices = "n, m" if claim.two_indices else true.letter
    return replace(check, summary=f"holds for {indices} ≤ {len(true.modes)}; no exact proof applies")


def with_zeros(claim: Claim, true: Samples) -> Samples:
    """The samples of a list or a matrix, with an exact 0 wherever one is proved."""
    values = true.true if claim.two_indices else true.true[:, 0]
    exact = with_exact_zeros(values, claim.engine, claim.family, claim.quantity, zero=False, listed=claim.case)
    return replace(true, true=exact.reshape(true.true.shape))


def early_witness(claim: Claim, digits: int, count: int = EARLY_MODES, guard: int = GUARD_BITS) -> Check | None:
    """The refutation of the claim's formula on the first `count` modes, if one precision finds it."""
    claim = without_gaps(claim)
    count = listed(claim, count)

    def compared(claim: Claim) -> Check:
        assert claim.tree
        return compare(claim, claim.tree, samples(claim, count), digits)

    with working_at(bits(digits) + guard), contextlib.suppress(Imprecise):
        check = on_either_side(claim, count, compared)
        if check.verdict == "refuted":
            return check
    return None
