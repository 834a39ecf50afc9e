"""A printed number, judged to its last digit."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import acb, arb

from ..._io.cells import Complex, Printed, significant_digits
from ..._numerics.arithmetic import to_ball
from ..._numerics.decimals import show
from ..._verdicts import Check

ROUNDED = "correctly rounded"
TRUNCATED = "truncated"
OFF = "a few units off"
WRONG = "wrong"
UNDECIDED = "undecided"
_BEST_TO_WORST = (ROUNDED, TRUNCATED, UNDECIDED, OFF, WRONG)

# These three are in units of the last printed place.
_TIE = 1e-30  # a true value this close to a rounding boundary may be rounded either way
_SHARP = 1e-40  # a wider ball is too wide to call a number wrongly rounded
_FEW_UNITS = 10

_EXTRA_DIGITS = 4  # of the true value, beyond the printed ones
_MOST_NAMED = 4  # of the faulty entries, in a summary


def classify(printed: Decimal, true: arb) -> tuple[str, arb]:
    """What kind of approximation this is, and its error in units of the last place."""
    unit = Fraction(10) ** int(printed.as_tuple().exponent)
    error = to_ball(Fraction(printed) / unit) - true / to_ball(unit)
    if printed == 0 and unit >= 1:
        return _kind_of_bare_zero(true), error
    return _kind(printed, true, error), error


def _kind_of_bare_zero(true: arb) -> str:
    """A bare 0 claims an exact zero, and a ball that holds 0 is none."""
    if true.is_zero():
        return ROUNDED
    return WRONG if true != 0 else UNDECIDED


def _kind(printed: Decimal, true: arb, error: arb) -> str:
    """A value on the boundary between two kinds gets the worse one, unless it is a tie in the rounding."""
    if printed == 0 and abs(error) > 0.5:  # 0.00 has no digit that could be truncated
        return WRONG
    if abs(error) < 0.5 + arb(_TIE):
        return ROUNDED
    if not error.rad() < _SHARP:
        return UNDECIDED
    is_towards_zero = error * true < 0
    if abs(error) < 1 and is_towards_zero:
        return TRUNCATED
    return OFF if abs(error) < _FEW_UNITS else WRONG


def _by_parts(printed: Printed, true: arb | acb) -> tuple[str, arb]:
    """The kind and the error of the worse of the real and the imaginary part."""
    if isinstance(printed, Decimal) and isinstance(true, arb):
        return classify(printed, true)
    real = classify(_with_places(printed.real, printed), true.real)
    imaginary = classify(_with_places(printed.imag, printed), true.imag)
    if not isinstance(printed, Complex) and true.imag != 0:  # a real number is printed for one that is not
        return WRONG, imaginary[1]
    return max(real, imaginary, key=lambda found: _BEST_TO_WORST.index(found[0]))


def _with_places(part: Decimal, whole: Printed) -> Decimal:
    """A part that is a bare 0 is held to the last place of the other part, and to one decimal at least."""
    is_bare_zero = part == 0 and part.as_tuple().exponent == 0
    if not is_bare_zero:
        return part
    if not whole:
        return Decimal(0)
    last_place = min(-1, int(whole.as_tuple().exponent))
    return Decimal((0, (0,), last_place))


def judge_numbers(id: str, entries: Sequence[tuple[dict[str, Any], Printed, arb | acb]]) -> Check:
    """The check of entries (where, printed, true). Truncation passes, as every digit that it prints is a true one."""
    rows = []
    faults = []
    for where, printed, true in entries:
        kind, error = _by_parts(printed, true)
        shown = show(true, significant_digits(printed) + _EXTRA_DIGITS)
        rows.append(where | {"claimed": str(printed), "true": shown, "finding": kind, "units": show(error, 2)})
        if kind != ROUNDED:
            place = where.get("number") or ", ".join(f"{key} = {value}" for key, value in where.items())
            faults.append(f"{place} is {kind}")
    if len(faults) > _MOST_NAMED:
        faults = [*faults[:_MOST_NAMED], "…"]
    summary = "; ".join(faults) if faults else f"{len(rows)} of {len(rows)} correctly rounded"

    detail: dict[str, Any] = {"numbers": rows}
    wrong = [row for row in rows if row["finding"] in (OFF, WRONG)]
    if wrong:
        detail["witness"] = {key: value for key, value in wrong[0].items() if key not in ("finding", "units")}
        return Check(id, "refuted", None, summary, detail)
    if any(row["finding"] == UNDECIDED for row in rows):
        return Check(id, "undecided", None, summary, detail)
    digits = min((significant_digits(printed) for _, printed, _ in entries if printed), default=None)
    return Check(id, "certified", digits, summary, detail)
