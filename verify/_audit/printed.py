"""A printed number, judged to its last digit."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import arb

from .._core.arithmetic import to_ball
from .._core.decimals import show
from .._core.verdicts import Check

ROUNDED, TRUNCATED, OFF, WRONG, UNDECIDED = "correctly rounded", "truncated", "a few units off", "wrong", "undecided"


def significant_digits(printed: Decimal) -> int:
    return len(printed.as_tuple().digits)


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


def judge_numbers(id: str, entries: list[tuple[dict[str, Any], Decimal, arb]]) -> Check:
    """Each entry is (where, printed, true). Truncation passes, as every digit that it prints is a true one."""
    rows, bad = [], []
    for where, printed, true in entries:
        kind, units = classify(printed, true)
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
