"""Keys about the source's length with which a claim that fails would pass."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from derivations.errors import InputError

from ..._numerics.precision import Imprecise
from ..claims.claim import Claim, Origin
from ..claims.lengths import USUAL_ENDS, parameters_of_interval, written_interval
from ..claims.reading import with_keys
from ..evidence.length import missing_power

_USUAL_INTERVALS = (
    (Fraction(-1), Fraction(1)),
    (Fraction(-1, 2), Fraction(1, 2)),
    (Fraction(0), Fraction(2)),
    USUAL_ENDS,
)


def passing_keys(claim: Claim, passes: Callable[[Claim], bool]) -> str | None:
    """The words for the first keys under which the claim, read again, is seen to pass."""
    for keys in _other_keys(claim, claim.origin) if claim.origin else ():
        with contextlib.suppress(InputError, Imprecise):
            other = with_keys(claim, keys)
            has_its_dimension = not (other.length and other.tree) or missing_power(other, other.tree) == 0
            if other != claim and has_its_dimension and passes(other):
                return _words(keys)
    return None


def _other_keys(claim: Claim, origin: Origin) -> Iterator[dict[str, Any]]:
    """One change first, then two."""
    if "length" not in origin.table:
        yield from ({"length": name, "dimensionless": True} for name in parameters_of_interval(origin.problem)[:2])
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
    yield from (interval | other_eigenvalue for interval in intervals)


def _words(keys: dict[str, Any]) -> str:
    meanings = []
    if "interval" in keys:
        meanings.append(f"the source works on [{', '.join(keys['interval'])}]")
    if "dimensionless" in keys:
        meanings.append(
            "its eigenvalue is free of dimension, like λL"
            if keys["dimensionless"]
            else "its eigenvalue has a dimension"
        )
    lines = " and ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    return f"it passes with the {'keys' if len(keys) > 1 else 'key'} {lines}, by which {' and '.join(meanings)}"
