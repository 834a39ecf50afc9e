"""When an entry passes. docs/compare.md states the rule."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from flint import acb, arb

from .._core.precision import digits_of
from .._readers.cells import UNDECIDED, Complex, Printed, significant_digits

USUAL_DIGITS = 12
MACHINE_DIGITS = 15
_SMALL = 10  # an entry is small if its neighbours are this many times larger
_NOISE_DIGITS = 5  # rounding errors lie at least so far below their neighbours


def typical_digits(values: Iterable[Printed]) -> int:
    return statistics.median_high(
        [significant_digits(value) for value in values if value.is_finite() and value] or [USUAL_DIGITS]
    )


class Finding(NamedTuple):
    digits: float
    passed: bool | None  # None if the ball cannot tell
    small: bool = False  # whether the digits of a nonzero entry count from its neighbours


@dataclass(frozen=True)
class Rule:
    typical: int  # the digits that most entries print
    needed: int | None
    cancels: bool  # whether a small entry may be a difference of large numbers; an eigenvalue is none

    @property
    def machine(self) -> bool:
        return self.typical >= MACHINE_DIGITS

    def unit(self, value: Printed) -> Decimal:
        """The last place, where that is what an entry is held to, and else 0. A bare 0 or 0.0 claims a zero."""
        exponent = int(value.as_tuple().exponent)
        held = not self.machine and significant_digits(value) <= USUAL_DIGITS and (value or exponent < -1)
        return Decimal((0, (1,), exponent)) if held else Decimal(0)

    def _allowed(self, value: Printed, true: arb | acb) -> arb:
        if self.needed is None and (unit := self.unit(value)):
            # Exactly one unit off: 1.999 may stand for 2, but 1 may not.
            return arb(str(unit)) * (1 + (1e-6 if significant_digits(value) > 1 else -1e-6))
        return arb(10) ** -(self.needed or USUAL_DIGITS) * abs(true)

    def judge(self, value: Printed, true: arb | acb, scale: Callable[[], arb]) -> Finding:
        """`true` is NaN for a mode that is not determined."""
        if value.real is UNDECIDED or (value.is_finite() and not true.is_finite()):
            return Finding(0.0, None)
        if not value.is_finite():
            return Finding(0.0, False)
        misses = abs(arb(str(value.real)) - true.real), abs(arb(str(value.imag)) - true.imag)
        error = misses[0] if misses[1].is_zero() else abs(acb(*misses))
        share, allowed = arb(10) ** -(self.needed or USUAL_DIGITS), self._allowed(value, true)
        digits = digits_of(error, scale() if 0 in true else abs(true))
        if isinstance(value, Complex) and self.needed is None:
            # Each part may be rounded at its own last place, or at that of the larger part.
            parts = zip(misses, (value.real, value.imag))
            if all(miss <= allowed.max(self._allowed(part, true)) for miss, part in parts):
                return Finding(digits, True)
        elif isinstance(value, Decimal) and true.imag != 0:
            return Finding(digits, False)
        if error <= allowed:
            return Finding(digits, True)
        if self.needed is None and self.machine and self.cancels and true != 0 and _SMALL * abs(true) < scale():
            return Finding(digits_of(error, scale()), bool(error <= share * scale()), small=True)
        if 0 not in true:
            return Finding(digits, False if error > allowed else None)
        # The digits that a rounding error prints say nothing, but its size must suit the digits of the others.
        if self.needed is None and significant_digits(value) >= self.typical - 1:
            share = arb(10) ** -min(USUAL_DIGITS, max(self.typical - 1, _NOISE_DIGITS))
        if error > share * scale():
            return Finding(digits, False)
        # A ball that holds 0 is not a zero. In machine output it need not be one, as it is small.
        settled = true.is_zero() or (self.needed is None and self.machine)
        return Finding(digits, True) if settled and error <= share * scale() else Finding(0.0, None)
