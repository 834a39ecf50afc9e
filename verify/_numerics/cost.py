"""The one model of what work costs: to refuse too much before it starts, and to say that long work goes on.

Each engine counts its own operations, and prices them here. The estimates are rough, and no result rests on them.
"""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from dataclasses import dataclass

from derivations.errors import InputError

log = logging.getLogger("eigenverify")

MOST_SECONDS = 3600
MOST_BYTES = 6e9
FLOAT_DIGITS = 16
_WORD_BITS = 64
_NOTICEABLE_SECONDS = 1.5
_POINT_SECONDS = 1e-3  # to place one exact point of a table, whatever the number of modes
_VALUE_SECONDS = 0.02  # to read the problem at one value of a sweep
_ENTRY_PRODUCTS = 400  # multiplications for one mode at one point
_ROW_BYTES = 400  # of a row that waits to be printed, without its digits
_ROW_COPIES = 3  # of its digits


def multiplication_seconds(precision: float) -> float:
    """For two balls of so many bits: the call from Python, and a product that grows about as Karatsuba's does."""
    return 1e-7 + 3e-9 * (precision / _WORD_BITS) ** 1.7


def ball_bytes(precision: float) -> float:
    """The memory of one ball of so many bits, as a Python object."""
    return 130 + precision / 8


@dataclass(frozen=True)
class Cost:
    """The estimated time and memory of a request, which is named in the plural: "100 modes at 50 digits"."""

    request: str
    seconds: float
    memory: float = 0.0  # in bytes
    kept: float = 0.0  # the part of the memory that stays in use until the result is printed
    setup: float = 0.0  # further seconds that the first request about a problem takes

    def check(self, fewer: str = "modes or digits") -> None:
        """Refuses the request if it is beyond the limits."""
        if self.seconds > MOST_SECONDS:
            amount = f"{self.seconds / 60:,.0f} minutes, where the limit is {MOST_SECONDS // 60}"
        elif self.memory > MOST_BYTES:
            amount = f"{self.memory / 1e9:,.1f} GB, where the limit is {MOST_BYTES / 1e9:.0f}"
        else:
            return
        raise InputError(f"{self.request} are too costly: about {amount}. Ask for fewer {fewer}")

    def announce(self, doing: str) -> None:
        """Checks the limits, and logs a line if the work will take long enough to notice."""
        self.check()
        if self.seconds > _NOTICEABLE_SECONDS:
            time = f"{self.seconds:.0f} s" if self.seconds < 100 else f"{self.seconds / 60:.0f} minutes"
            log.info("%s, about %s", doing, time, extra={"doing": doing, "seconds": self.seconds})


def request_text(modes: int, digits: int | None) -> str:
    """Such as "100 modes at 50 digits". No digits stand for float64."""
    return f"{modes:,} modes at {digits or FLOAT_DIGITS:,} digits"


def table_cost(modes: Cost, entries: int, digits: int | None, points: int) -> Cost:
    """Of a table with so many entries at each point, given the cost of its modes."""
    digits = digits or FLOAT_DIGITS
    kept = entries * points * (_ROW_BYTES + _ROW_COPIES * digits)
    if points == 1:
        return Cost(modes.request, modes.seconds, modes.memory, kept, modes.setup)
    each_point = _POINT_SECONDS + entries * _ENTRY_PRODUCTS * multiplication_seconds(4 * digits)
    request = f"{modes.request} and {points:,} points"
    return Cost(request, modes.seconds + points * each_point, modes.memory + kept, kept, modes.setup)


def check_sweep(count: int, cost_at: Callable[[int], Cost]) -> float:
    """The seconds of a sweep, judging by its first, a middle and its last value. Beyond the limits, it is refused.

    `cost_at` takes the position of a value. One at which it raises an InputError will only get a marked row.
    """
    costs = []
    for position in sorted({0, count // 2, count - 1}):
        with contextlib.suppress(InputError):
            costs.append(cost_at(position))
    if not costs:
        return 0.0
    seconds = count * sum(cost.seconds + cost.setup + _VALUE_SECONDS for cost in costs) / len(costs)
    memory = max(cost.memory for cost in costs) + count * max(cost.kept for cost in costs)
    Cost(f"{count:,} values with {costs[0].request}", seconds, memory).check("values, modes or digits")
    return seconds
