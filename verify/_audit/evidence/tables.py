"""The verdict on a claim that is a list or a matrix of printed numbers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..._io.cells import Printed, significant_digits
from ..._verdicts import Check
from ..claims.claim import Claim
from ..truth.samples import samples
from .branch_cuts import on_either_side
from .comparison import with_zeros
from .length import stretched
from .printed import judge_numbers

_SPARE_DIGITS = 50  # beyond the printed ones, so that a tie in the rounding is recognized


def judge_table(claim: Claim) -> Check:
    """The verdict on the claim's values, each to its last printed digit."""
    if claim.length and claim.length.printed_at != 1:
        claim = stretched(claim, claim.length.printed_at)
    rows = claim.values if claim.two_indices else tuple((value,) for value in claim.values[0])
    count = max(len(rows), *map(len, rows))

    known = claim.engine.extent(claim.family, count)
    if known.count < count:
        summary = f"it has {count} modes. {known.note.removesuffix('.')}"
        if not known.settled:
            return Check(claim.id, "undecided", None, summary)
        witness = {"claimed": f"{count} modes", "true": f"{known.count} modes"}
        return Check(claim.id, "refuted", None, summary, {"witness": witness, "finding": summary})

    digits = max(significant_digits(value) for row in rows for value in row) + _SPARE_DIGITS
    compute = partial(on_either_side, claim, count, partial(_compared, rows, count))
    return claim.engine.pace.refine(digits, compute, lambda check: check.verdict != "undecided")


def _compared(rows: Sequence[Sequence[Printed]], count: int, claim: Claim) -> Check:
    """The verdict at the working precision."""
    true = samples(claim, count)
    prints_a_zero = any(not value for row in rows for value in row)
    if prints_a_zero:
        true = with_zeros(claim, true)
    entries = [
        (true.where(n, m), printed, true.true[n, m])
        for n, row in enumerate(rows)
        for m, printed in enumerate(row)
        if true.wanted[n, m]
    ]
    if not entries:
        return Check(claim.id, "undecided", None, "no value applies")
    return judge_numbers(claim.id, entries)
