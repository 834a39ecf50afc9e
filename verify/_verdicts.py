"""Checks, their verdicts, and the comparison of balls that most verdicts come from."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import acb, arb

from ._numerics.arithmetic import Array
from ._numerics.decimals import show
from ._numerics.precision import digits_of, refine

VERDICTS = ("proved", "certified", "agrees", "refuted", "undecided")
UNSETTLED = "not settled at the precision cap"
_ZERO, _SMALL = arb(0), arb(1e-20)


@dataclass(frozen=True)
class Check:
    """One statement and its verdict. `expect` is "refuted" for a known misprint; `detail` is plain JSON data."""

    id: str
    verdict: str
    digits: int | None
    summary: str
    detail: dict[str, Any] = field(default_factory=dict)
    expect: str | None = None
    suite: str = ""

    @property
    def as_expected(self) -> bool:
        return self.verdict != "undecided" and (self.verdict == "refuted") == (self.expect == "refuted")


Task = Callable[[], list[Check]]


@dataclass(frozen=True)
class Sharing:
    """A task that reuses what others with its key compute or import. One process should perform them all."""

    key: str
    task: Task

    def __call__(self) -> list[Check]:
        return self.task()


def exit_status(checks: Sequence[Check]) -> int:
    surprises = {check.verdict for check in checks if not check.as_expected}
    return 1 if surprises - {"undecided"} else 3 if surprises else 0


def certify(
    id: str, summary: str, claimed: Array, true: Array, scale: Array, digits: int, where: Callable[..., dict[str, Any]]
) -> Check:
    """Compare two rigorous enclosures of the same numbers.

    Digits count from each entry's own size, or from `scale` for an entry below 1e-20 of that. `where` names an entry.
    """
    scale = np.asarray(scale, object)
    claimed, true, scale, small = np.broadcast_arrays(
        *(np.asarray(values, object) for values in (claimed, true, scale, np.abs(scale) * _SMALL))
    )
    worst = arb(0) if claimed.size else arb.pos_inf()  # no entry, no evidence
    for position, (a, b, size, least) in enumerate(zip(claimed.flat, true.flat, scale.flat, small.flat)):
        error, own = a - b, abs(b)
        unit = own if own > least else abs(size)
        if not error.is_finite():
            worst = arb.pos_inf()
        elif _ZERO not in error:
            indices = where(*map(int, np.unravel_index(position, claimed.shape)))
            return refutation(id, summary, indices, *(z if isinstance(z, acb) else arb(z) for z in (a, b)))
        elif not (abs(error) < worst * unit or error.is_zero()):
            ratio = (error.abs_upper() / unit.abs_lower()).upper()
            worst = max(worst, ratio if ratio.is_finite() else arb.pos_inf())
    held = digits_of(worst, arb(1))
    return Check(id, "certified" if held >= digits else "undecided", whole(held), summary, {"entries": claimed.size})


def refutation(id: str, summary: str, indices: dict[str, Any], claimed: arb | acb, true: arb | acb) -> Check:
    # Enough digits to show where the two part.
    shown = max(20, (whole(digits_of(abs(claimed - true), abs(true))) or 0) + 6)
    witness = indices | {"claimed": show(claimed, shown), "true": show(true, shown)}
    return Check(id, "refuted", None, summary, {"witness": witness})


def agreement(id: str, summary: str, computed: Any, true: Any, needed: int) -> Check:
    """Compare two floating-point routes, relative to the largest true value."""
    computed, true = np.broadcast_arrays(computed, true)
    errors = np.nan_to_num(np.abs(computed - true) / np.abs(true).max(), nan=1.0)
    held = max(0, math.floor(-math.log10(errors.max() + 1e-16)))
    if held >= needed:
        return Check(id, "agrees", held, summary)
    at = errors.argmax()
    witness = {"entry": int(at), "claimed": repr(float(computed.flat[at])), "true": repr(float(true.flat[at]))}
    return Check(id, "refuted", held, summary, {"witness": witness})


def exactly(id: str, summary: str, claimed: object, true: object) -> Check:
    """The verdict on two exact values."""
    if claimed == true:
        return Check(id, "proved", None, summary)
    return Check(id, "refuted", None, summary, {"witness": {"claimed": str(claimed), "true": str(true)}})


def whole(digits: float) -> int | None:
    return math.floor(digits) if math.isfinite(digits) else None


def decided(digits: int, compute: Callable[[], Sequence[Check]]) -> list[Check]:
    """The checks, at a precision high enough to decide them all if the cap allows."""
    return list(refine(digits, compute, lambda checks: all(check.verdict != "undecided" for check in checks), 88))
