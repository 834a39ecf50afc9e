"""Checks, their verdicts, and the comparison of balls that most verdicts come from."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import acb, arb

from ._numerics.arithmetic import Array
from ._numerics.decimals import show
from ._numerics.precision import digits_of, refine

VERDICTS = ("proved", "certified", "agrees", "refuted", "undecided")  # each is weaker than those before it
_ZERO = arb(0)
_SMALL = arb(1e-20)  # of its scale: a smaller entry is held to that scale
_WITNESS_DIGITS = 20  # at least
_DIGITS_PAST_PARTING = 6  # that a witness shows beyond those on which the two values agree
_ROUNDING = 1e-16  # of float64
_GUARD_BITS = 88


@dataclass(frozen=True)
class Check:
    """One statement and its verdict. A `Report` holds such checks.

    Attributes
    ----------
    id : str
        The name of the check within its report.
    verdict : {"proved", "certified", "agrees", "refuted", "undecided"}
        The first two are rigorous, "agrees" is only measured, and "undecided" never counts as a pass.
    digits : int or None
        The significant digits to which the statement holds, or None where digits do not apply.
    summary : str
        What was checked or found, in words.
    detail : dict
        What else was measured, as plain JSON data. A refutation has its "witness" here.
    expect : str or None
        It is "refuted" for a known misprint.
    suite : str
        The suite that the check belongs to.

    Examples
    --------
    >>> import verify
    >>> check = verify.compare("lambda", [1.875104068711961], "cantilever")["compare"]
    >>> check.verdict, check.as_expected
    ('certified', True)
    """

    id: str
    verdict: str
    digits: int | None
    summary: str
    detail: dict[str, Any] = field(default_factory=dict)
    expect: str | None = None
    suite: str = ""

    @property
    def as_expected(self) -> bool:
        """Whether the check is decided, and is refuted exactly if it is marked as a known misprint."""
        return self.verdict != "undecided" and (self.verdict == "refuted") == (self.expect == "refuted")


class Unsettled(Check):
    """An undecided check that a higher precision may still decide."""

    def final(self) -> Check:
        """The plain check that goes into a report, once the precision has reached its cap."""
        return Check(**vars(self))


def unsettled(id: str, cause: str = "") -> Unsettled:
    summary = "not settled at the precision cap"
    return Unsettled(id, "undecided", None, f"{summary}: {cause}" if cause else summary)


def passes(check: Check) -> bool:
    """Whether the statement was found to be true, with any strength."""
    return check.verdict not in ("refuted", "undecided")


def is_weaker(check: Check, other: Check) -> bool:
    return VERDICTS.index(check.verdict) > VERDICTS.index(other.verdict)


def weakest(checks: Iterable[Check]) -> Check:
    """The first check with the weakest verdict."""
    return max(checks, key=lambda check: VERDICTS.index(check.verdict))


Task = Callable[[], list[Check]]


@dataclass(frozen=True)
class Sharing:
    """A task that reuses what others with its key compute or import. One process should perform them all."""

    key: str
    task: Task

    def __call__(self) -> list[Check]:
        return self.task()


def exit_status(checks: Sequence[Check]) -> int:
    """0 if all is as expected, 1 if a verdict is the opposite of what was expected, and else 3 if one is undecided."""
    surprises = {check.verdict for check in checks if not check.as_expected}
    if not surprises:
        return 0
    return 3 if surprises == {"undecided"} else 1


def certify(
    id: str, summary: str, claimed: Array, true: Array, scale: Array, digits: int, where: Callable[..., dict[str, Any]]
) -> Check:
    """Compare two rigorous enclosures of the same numbers.

    Digits count from each entry's own size, or from `scale` for an entry below 1e-20 of that. `where` names an entry.
    """
    scale = np.asarray(scale, object)
    arrays = (np.asarray(values, object) for values in (claimed, true, scale, np.abs(scale) * _SMALL))
    claimed, true, scale, small = np.broadcast_arrays(*arrays)
    worst = arb(0) if claimed.size else arb.pos_inf()  # the largest relative error; no entry is no evidence
    for position, (a, b, natural, least) in enumerate(zip(claimed.flat, true.flat, scale.flat, small.flat)):
        error = a - b
        if not error.is_finite():
            worst = arb.pos_inf()
            continue
        if _ZERO not in error:
            indices = where(*map(int, np.unravel_index(position, claimed.shape)))
            return refutation(id, summary, indices, _as_ball(a), _as_ball(b))
        size = abs(b)
        unit = size if size > least else abs(natural)
        is_within_worst = abs(error) < worst * unit or error.is_zero()
        if not is_within_worst:
            ratio = (error.abs_upper() / unit.abs_lower()).upper()
            worst = max(worst, ratio if ratio.is_finite() else arb.pos_inf())
    held = digits_of(worst, arb(1))
    return Check(id, "certified" if held >= digits else "undecided", whole(held), summary, {"entries": claimed.size})


def _as_ball(z: Any) -> arb | acb:
    return z if isinstance(z, acb) else arb(z)


def refutation(id: str, summary: str, indices: dict[str, Any], claimed: arb | acb, true: arb | acb) -> Check:
    """The check for two values that differ at a place. Its witness has enough digits to show where they part."""
    shared = whole(digits_of(abs(claimed - true), abs(true))) or 0
    shown = max(_WITNESS_DIGITS, shared + _DIGITS_PAST_PARTING)
    witness = indices | {"claimed": show(claimed, shown), "true": show(true, shown)}
    return Check(id, "refuted", None, summary, {"witness": witness})


def agreement(id: str, summary: str, computed: Any, true: Any, needed: int) -> Check:
    """Compare two floating-point routes, relative to the largest true value. They must share `needed` digits."""
    computed, true = np.broadcast_arrays(computed, true)
    errors = np.nan_to_num(np.abs(computed - true) / np.abs(true).max(), nan=1.0)
    held = max(0, math.floor(-math.log10(errors.max() + _ROUNDING)))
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
    """The digits that hold in full; None if there is no error at all."""
    return math.floor(digits) if math.isfinite(digits) else None


def decided(digits: int, compute: Callable[[], Sequence[Check]]) -> list[Check]:
    """The checks, at a precision high enough to decide them all if the cap allows."""

    def are_decided(checks: Sequence[Check]) -> bool:
        return all(check.verdict != "undecided" for check in checks)

    return list(refine(digits, compute, are_decided, _GUARD_BITS))
