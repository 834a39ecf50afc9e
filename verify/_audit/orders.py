"""A claim that fails in the problem's order of eigenvalues may be right in another usual one."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace

from derivations.errors import InputError

from .._modes.quantities import Quantity
from .._problem.listing import Order
from .._verdicts import Check
from .claims.claim import Claim
from .evidence.other_values import with_engine
from .evidence.printed import OFF, WRONG
from .truth.samples import listed


def in_another_order(claim: Claim, refuted: Check, modes: int, judge: Callable[[Claim], Check]) -> Check | None:
    """The verdict on a refuted claim in the first other order in which it passes, with that order named.

    A table that fails in every order is reported in the one that leaves fewest entries wrong, if that is at most half.
    """
    if claim.quantity.name == "relation":
        return None
    count = max(len(claim.values), *map(len, claim.values)) if claim.values else modes
    best = None
    for order in _proposals(claim, refuted, listed(claim, count)):
        with contextlib.suppress(InputError):
            other = with_engine(claim, claim.engine.relisted(order.listing))
            check = judge(other)
            share = _share_wrong(check)
            if check.verdict == "undecided" or share > 1 / 2 or share >= _share_wrong(best or refuted):
                continue
            best = named(check, order.sentence(listed(other, count)))
            if check.verdict != "refuted":
                break
    return best


def named(check: Check, sentence: str) -> Check:
    """The check, with a sentence on the order in which it numbers the modes."""
    summary = "; ".join(filter(None, (check.summary, f"the modes are numbered {sentence}")))
    return replace(check, summary=summary, detail=check.detail | {"order": sentence})


def _proposals(claim: Claim, refuted: Check, count: int) -> Iterator[Order]:
    if "parameters" in refuted.detail:  # it failed at other values, where the nearest need not be the lowest
        yield from claim.engine.from_the_end(claim.family)
    elif claim.tree:  # a formula is for all modes, so no disc can hold its list
        yield from (order for order in claim.engine.other_orders(claim.family, count) if not order.listing.within)
    elif claim.quantity == Quantity("lambda"):
        printed = {m: complex(value) for m, value in enumerate(claim.values[0], 1)}
        yield from claim.engine.other_orders(claim.family, count, printed)
    else:
        yield from claim.engine.other_orders(claim.family, count)


def _share_wrong(check: Check) -> float:
    """The share of a table's entries that are wrong. A formula is all right or all wrong."""
    if check.verdict != "refuted":
        return 0
    rows = check.detail.get("numbers")
    return sum(row["finding"] in (OFF, WRONG) for row in rows) / len(rows) if rows else 1
