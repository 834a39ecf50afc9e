"""The sizes that are accepted. docs/reference.md lists them."""

from __future__ import annotations

from numbers import Integral

from .errors import InputError

LIMITS = {
    "modes": (1, 100_000),
    "digits": (1, 10_000),
    "power": (0, 200),
    "derivative": (0, 64),
    "test_derivative": (0, 64),
    "grid": (2, 100_000),
    "jobs": (1, 64),
    "frames": (1, 10_000),
    "steps": (1, 1_000_000),
}


def checked(value: object, what: str, most: int | None = None) -> int:
    low, high = LIMITS[what][0], most or LIMITS[what][1]
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{what} must be a whole number from {low} to {high:,}, not {value!r}")
    return int(value)
