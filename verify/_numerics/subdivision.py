"""Halving an interval until each part passes a test."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeVar

from flint import arb

Part = TypeVar("Part")
Result = TypeVar("Result")


def subdivide(
    whole: Part,
    examine: Callable[[Part], Result | None],
    halve: Callable[[Part], tuple[Part, Part] | None],
    budget: int,
    widest_first: bool = False,
) -> Iterator[tuple[Part, Result | None]]:
    """Parts that together make up the whole, each with what `examine` found on it.

    A part on which `examine` returns None is halved. It is given up, and yielded with None, if `halve` returns None
    or once `budget` parts have been examined. So no part is ever dropped: a proof holds if no result is None.
    The parts come from left to right, or with `widest_first` in the order of their size.
    """
    pending = deque([whole])
    for _ in range(budget):
        if not pending:
            return
        part = pending.popleft()
        result = examine(part)
        halves = halve(part) if result is None else None
        if halves is None:
            yield part, result
        elif widest_first:
            pending.extend(halves)
        else:
            pending.extendleft(reversed(halves))
    for part in pending:
        yield part, None


def exact_halves(
    part: tuple[Fraction, Fraction], narrowest: Fraction = Fraction(0)
) -> tuple[tuple[Fraction, Fraction], tuple[Fraction, Fraction]] | None:
    """The halves of an interval with rational ends; None if it is no wider than `narrowest`."""
    low, high = part
    middle = (low + high) / 2
    return ((low, middle), (middle, high)) if high - low > narrowest else None


def ball_halves(part: tuple[arb, arb]) -> tuple[tuple[arb, arb], tuple[arb, arb]] | None:
    """The halves of an interval, at an exact middle; None if the precision has no point between its ends."""
    low, high = part
    middle = ((low + high) / 2).mid()
    return ((low, middle), (middle, high)) if low < middle < high else None
