"""Keys about the source's length with which a claim that fails would pass."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from derivations.errors import InputError

from ..._modes.choice import engine_for
from ..._numerics.precision import Imprecise
from ..._verdicts import Check, passes
from ..claims.claim import OF_CLOSED_FORMS, Claim, Origin
from ..claims.lengths import USUAL_ENDS, parameters_of_interval, written_interval
from ..claims.reading import with_keys
from ..evidence.comparison import early_witness
from ..evidence.length import missing_power
from ..evidence.other_values import with_engine
from ..given_values import LEAST_MODES
from ..verdict import as_listed
from .explain import HINT_DIGITS

_USUAL_INTERVALS = (
    (Fraction(-1), Fraction(1)),
    (Fraction(-1, 2), Fraction(1, 2)),
    (Fraction(0), Fraction(2)),
    USUAL_ENDS,
)
_MOST_LENGTHS = 2  # of the parameters in the interval, each of which may be the source's length
_FIRST_MODES = 2  # from the propagator; they dismiss most keys, without a derivation on another interval


def with_length_keys(claim: Claim, check: Check, modes: int) -> Check:
    """The check of a claim that fails, led by the first keys under which the claim, read again, is seen to pass."""
    # With a spring, a formula of another dimension is undecided.
    may_lack_keys = check.verdict == "refuted" or (check.verdict == "undecided" and _lacks_its_dimension(claim))
    if not (may_lack_keys and claim.origin):
        return check
    for keys in _other_keys(claim, claim.origin):
        with contextlib.suppress(InputError, Imprecise):
            other = with_keys(claim, keys)
            if other != claim and _is_right(other, modes):
                hint = _words(keys)
                summary = f"{hint}; as the file stands, {check.summary}"
                return replace(check, summary=summary, detail=check.detail | {"finding": summary, "convention": hint})
    return check


def _lacks_its_dimension(claim: Claim) -> bool:
    return bool(claim.length and claim.tree and missing_power(claim, claim.tree) != 0)


def _is_right(claim: Claim, modes: int) -> bool:
    """Whether the claim passes, and the source's modes with it. The cheap tests come first."""
    if _lacks_its_dimension(claim):
        return False
    if claim.tree and claim.quantity.name not in OF_CLOSED_FORMS:
        assert claim.owner
        propagated = with_engine(claim, engine_for(claim.owner, derive=False))
        if early_witness(propagated, HINT_DIGITS, _FIRST_MODES):
            return False
    count = min(modes, LEAST_MODES)
    return all(passes(as_listed(part, count, HINT_DIGITS, final=True)) for part in (*claim.scales, claim))


def _other_keys(claim: Claim, origin: Origin) -> Iterator[dict[str, Any]]:
    """The keys to try: those with one change first, then those with two."""
    if "length" not in origin.table:
        for name in parameters_of_interval(origin.problem)[:_MOST_LENGTHS]:
            yield {"length": name, "dimensionless": True}
        return
    other_eigenvalue = {"dimensionless": not origin.table.get("dimensionless", False)}
    yield other_eigenvalue
    if not claim.length:
        return
    own = origin.problem.interval
    candidates = [own] if all(isinstance(end, Fraction) for end in own) else []
    intervals = [
        {"interval": written_interval(ends, claim.length.name)}
        for ends in dict.fromkeys([*candidates, *_USUAL_INTERVALS])
        if ends != claim.engine.system.interval
    ]
    yield from intervals
    for interval in intervals:
        yield interval | other_eigenvalue


def _words(keys: dict[str, Any]) -> str:
    """A sentence that names the keys, and says what they mean."""
    meanings = []
    if "interval" in keys:
        meanings.append(f"the source works on [{', '.join(keys['interval'])}]")
    if keys.get("dimensionless"):
        meanings.append("its eigenvalue is free of dimension, like λL")
    elif "dimensionless" in keys:
        meanings.append("its eigenvalue has a dimension")
    noun = "keys" if len(keys) > 1 else "key"
    lines = " and ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    return f"it passes with the {noun} {lines}, by which {' and '.join(meanings)}"
