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

ROUNDED, TRUNCATED, OFF, WRONG, UNDECIDED = "correctly rounded", "truncated", "a few units off", "wrong", "undecided"


def classify(printed: Decimal, true: arb) -> tuple[str, arb]:
    """What kind of approximation this is, and its error in units of the last place."""
    unit = Fraction(10) ** int(printed.as_tuple().exponent)
    units = to_ball(Fraction(printed) / unit) - true / to_ball(unit)
    if printed == 0 and unit >= 1:  # a bare 0 claims a zero, and a ball that holds 0 is none
        return ROUNDED if true.is_zero() else WRONG if true != 0 else UNDECIDED, units
    if printed == 0 and abs(units) > 0.5:  # 0.00 has no digit that could be truncated
        return WRONG, units
    # A value on the boundary between two kinds gets the worse one, unless it lies there to 30 more digits: a tie.
    if abs(units) < 0.5 + arb(1e-30):
        return ROUNDED, units
    if not units.rad() < 1e-40:
        return UNDECIDED, units
    if abs(units) < 1 and units * true < 0:
        return TRUNCATED, units
    return OFF if abs(units) < 10 else WRONG, units


def _by_parts(printed: Printed, true: arb | acb) -> tuple[str, arb]:
    """The worse of the two parts. One that is a bare 0 is held to the last place of the other."""
    if isinstance(printed, Decimal) and isinstance(true, arb):
        return classify(printed, true)
    zero = Decimal((0, (0,), min(-1, int(printed.as_tuple().exponent)))) if printed else Decimal(0)
    parts = ((printed.real, true.real), (printed.imag, true.imag))
    found = [classify(part if part or part.as_tuple().exponent else zero, ball) for part, ball in parts]
    if not isinstance(printed, Complex) and true.imag != 0:
        return WRONG, found[1][1]
    return max(found, key=lambda each: (ROUNDED, TRUNCATED, UNDECIDED, OFF, WRONG).index(each[0]))


def judge_numbers(id: str, entries: Sequence[tuple[dict[str, Any], Printed, arb | acb]]) -> Check:
    """Each entry is (where, printed, true). Truncation passes, as every digit that it prints is a true one."""
    rows, bad = [], []
    for where, printed, true in entries:
        kind, units = _by_parts(printed, true)
        shown = show(true, significant_digits(printed) + 4)
        rows.append(where | {"claimed": str(printed), "true": shown, "finding": kind, "units": show(units, 2)})
        if kind != ROUNDED:
            place = where.get("number") or ", ".join(f"{key} = {value}" for key, value in where.items())
            bad.append(f"{place} is {kind}")
    summary = "; ".join(bad[:4]) + ("; …" if len(bad) > 4 else "") or f"{len(rows)} of {len(rows)} correctly rounded"
    detail: dict[str, Any] = {"numbers": rows}
    if witness := next((row for row in rows if row["finding"] in (OFF, WRONG)), None):
        detail["witness"] = {key: value for key, value in witness.items() if key not in ("finding", "units")}
        return Check(id, "refuted", None, summary, detail)
    if any(row["finding"] == UNDECIDED for row in rows):
        return Check(id, "undecided", None, summary, detail)
    return Check(
        id,
        "certified",
        min((significant_digits(printed) for _, printed, _ in entries if printed), default=None),
        summary,
        detail,
    )
