"""When an entry passes. docs/compare.md states the rule."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from flint import acb, arb

from .._io.cells import UNDECIDED, Complex, Printed, Rounded, significant_digits
from .._numerics.precision import digits_of

USUAL_DIGITS = 12
MACHINE_DIGITS = 15
_SMALL = 10  # an entry is small if its neighbours are this many times larger
_SLACK = 1e-6  # of a last place; it settles a value that is exactly one unit off
_NOISE_DIGITS = 5  # rounding errors lie at least so far below their neighbours


def typical_digits(values: Iterable[Printed]) -> int:
    """The median number of digits that the nonzero values print."""
    counts = [significant_digits(value) for value in values if value.is_finite() and value]
    return statistics.median_high(counts) if counts else USUAL_DIGITS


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

    @property
    def _share(self) -> arb:
        """The relative error that is allowed where the last place does not count."""
        return arb(10) ** -(self.needed or USUAL_DIGITS)

    def unit(self, value: Printed) -> Decimal:
        """The last place, where that is what an entry is held to, and else 0. A bare 0 or 0.0 claims a zero."""
        exponent = int(value.as_tuple().exponent)
        is_printed = not self.machine and (bool(value) or exponent < -1)
        is_rounded = is_printed or isinstance(value.real, Rounded)
        if is_rounded and significant_digits(value) <= USUAL_DIGITS:
            return Decimal((0, (1,), exponent))
        return Decimal(0)

    def _allowed(self, value: Printed, true: arb | acb) -> arb:
        if self.needed is None and (unit := self.unit(value)):
            # Exactly one unit off: 1.999 may stand for 2, but 1 may not.
            return arb(str(unit)) * (1 + _SLACK if significant_digits(value) > 1 else 1 - _SLACK)
        return self._share * abs(true)

    def judge(self, value: Printed, true: arb | acb, scale: Callable[[], arb]) -> Finding:
        """`true` is NaN for a mode that is not determined. `scale` gives the size of the entry's neighbours."""
        if value.real is UNDECIDED or (value.is_finite() and not true.is_finite()):
            return Finding(0.0, None)
        if not value.is_finite():
            return Finding(0.0, False)
        real_error = abs(arb(str(value.real)) - true.real)
        imag_error = abs(arb(str(value.imag)) - true.imag)
        error = real_error if imag_error.is_zero() else abs(acb(real_error, imag_error))
        digits = digits_of(error, scale() if 0 in true else abs(true))
        allowed = self._allowed(value, true)

        if isinstance(value, Complex) and self.needed is None:
            # Each part may be rounded at its own last place, or at that of the larger part.
            real_passes = real_error <= allowed.max(self._allowed(value.real, true))
            if real_passes and imag_error <= allowed.max(self._allowed(value.imag, true)):
                return Finding(digits, True)
        if isinstance(value, Decimal) and true.imag != 0:
            return Finding(digits, False)
        if error <= allowed:
            return Finding(digits, True)
        if self.needed is None and self.machine and self.cancels and true != 0 and _SMALL * abs(true) < scale():
            return Finding(digits_of(error, scale()), bool(error <= self._share * scale()), small=True)
        if 0 not in true:
            return Finding(digits, False if error > allowed else None)
        passed = self._is_rounding_error(value, true, error, scale())
        return Finding(0.0 if passed is None else digits, passed)

    def _is_rounding_error(self, value: Printed, true: arb | acb, error: arb, scale: arb) -> bool | None:
        """Whether a value passes for a true value that may be 0."""
        share = self._share
        # The digits that a rounding error prints say nothing, but its size must suit the digits of the others.
        if self.needed is None and significant_digits(value) >= self.typical - 1:
            share = arb(10) ** -min(USUAL_DIGITS, max(self.typical - 1, _NOISE_DIGITS))
        if error > share * scale:
            return False
        # A ball that holds 0 is not a zero. In machine output it need not be one, as it is small.
        settled = true.is_zero() or (self.needed is None and self.machine)
        return True if settled and error <= share * scale else None
