"""The families of modes: all of them, or the even or the odd ones of a problem whose halves mirror each other."""

from __future__ import annotations

from typing import Protocol

from .errors import InputError

PARITY = {"all": 0, "even": 1, "odd": -1}
BRANCH = {parity: name for name, parity in PARITY.items()}


class Mirrored(Protocol):
    """Any problem that can say whether its two halves mirror each other."""

    @property
    def name(self) -> str: ...

    @property
    def symmetric(self) -> bool: ...


def branches(problem: Mirrored, family: str = "all") -> tuple[str, ...]:
    """The families with a characteristic relation of their own that together make up `family`."""
    if family not in PARITY:
        raise InputError(f"family must be all, even or odd, not {family!r}")
    if family != "all" and not problem.symmetric:
        raise InputError(f"{problem.name} has no {family} family, as its two halves do not mirror each other; use all")
    return ("even", "odd") if family == "all" and problem.symmetric else (family,)
