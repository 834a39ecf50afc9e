"""The elements into which the collocation cuts the interval, and how many nodes each can have."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array, to_ball
from ..._numerics.precision import largest
from ..._numerics.subdivision import exact_halves, subdivide
from ..._problem.system import System

MOST_UNKNOWNS = 640
_NODE_COUNTS = [round(12 * 1.4**j) for j in range(12)]  # in one element, from 12 to 486
_MOST_ELEMENTS = MOST_UNKNOWNS // 16 - 1  # in one piece; each has about 16 unknowns at the least
_NARROWEST = Fraction(1, 2**40)  # of a piece
_MOST_GROWTH = 1e5  # of a coefficient, from an element to the complex plane around it


class Element(NamedTuple):
    piece: int
    centre: arb
    half_width: arb


def elements(system: System) -> Iterator[Element]:
    """From left to right. There is none if a coefficient cannot be resolved."""
    for piece, cuts in enumerate(all_cuts(system)):
        for a, b in pairwise(value(system.along(cut, piece)).real for cut in cuts):
            yield Element(piece, (a + b) / 2, (b - a) / 2)


def resolutions(system: System) -> list[int]:
    """The rising numbers of nodes in an element that are affordable."""
    total = sum(len(cuts) - 1 for cuts in all_cuts(system))
    return [count for count in _NODE_COUNTS if 0 < total * (count + system.order) <= MOST_UNKNOWNS]


@lru_cache(maxsize=4)
def all_cuts(system: System) -> list[list[Fraction]]:
    """For each piece, the ends of its elements as fractions of it. They mirror each other if the problem does."""
    cuts = [_cuts(system, piece) for piece in range(len(system.equations))]
    if not all(cuts):
        return []
    if system.symmetric:
        cuts = [own | {1 - cut for cut in opposite} for own, opposite in zip(cuts, reversed(cuts))]
    return [sorted(own) for own in cuts]


def _cuts(system: System, piece: int) -> set[Fraction]:
    """Halves a piece until the coefficients are tame around each part, so that no narrow feature hides between nodes.

    The result is empty if that takes too many parts, or too narrow ones.
    """
    (equation,) = system.equations[piece]
    leading = next(term.coefficient for term in equation if term.derivative == system.order)
    a, b = (value(x).real for x in system.points[piece : piece + 2])
    # A term without the eigenvalue may grow freely as long as it is too small to bend the solutions.
    negligible = np.array([arb(0) if k else (b - a) ** (d - system.order) for d, k, *_ in equation])
    # In units of half a part: 15 points of it, and small boxes that tile the rectangle |Re| ≤ 4/3, |Im| ≤ 2/3.
    points = [acb(j) / 7 for j in range(-7, 8)]
    boxes = [acb(arb(p + 0.5, 0.5), arb(q + 0.5, 0.5)) / 3 for p in range(-4, 4) for q in range(-2, 2)]

    def sizes(xs: list[acb]) -> Array:
        """Of each coefficient over the leading one."""
        divisors = np.array([value(leading, x) for x in xs])
        return np.array([largest(np.array([value(term.coefficient, x) for x in xs]) / divisors) for term in equation])

    def tame(part: tuple[Fraction, Fraction]) -> bool | None:
        low, high = part
        centre = a + (b - a) * to_ball((low + high) / 2)
        half_width = (b - a) * to_ball((high - low) / 2)
        on_part = sizes([centre + half_width * point for point in points])
        around = sizes([centre + half_width * box for box in boxes])
        return True if all(around <= _MOST_GROWTH * (on_part + negligible)) else None

    cuts = {Fraction(1)}
    halve = partial(exact_halves, narrowest=_NARROWEST)
    for (low, _), is_tame in subdivide((Fraction(0), Fraction(1)), tame, halve, budget=2 * _MOST_ELEMENTS - 1):
        if not is_tame:
            return set()
        cuts.add(low)
    return cuts
