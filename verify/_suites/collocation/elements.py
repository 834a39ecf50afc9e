"""The elements into which the collocation cuts the interval, and the ever finer resolutions of them.

Nothing rests on these choices: poor elements only keep the collocation from converging.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array, power, to_ball
from ..._numerics.precision import STEERING_BITS, largest, working_at
from ..._numerics.subdivision import exact_halves, subdivide
from ..._problem.layout import SingularEnd
from ..._problem.system import System
from .growth import grow_moderately, sample_points

MOST_UNKNOWNS = 6000
# An element costs the cube of its nodes. So beyond the last of these counts, the elements are split instead.
_NODE_COUNTS = (12, 17, 24, 33, 46)
_SPLITS = (2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 90)
_MOST_PARTS = 64  # of one piece
_NARROWEST = Fraction(1, 2**40)  # of a piece
_MOST_VARIATION = 16  # of the leading coefficient beside a singular end, apart from its zero there
_NEXT_TO_THE_END = 2.0**-20  # of half a part


class Resolution(NamedTuple):
    nodes: int  # in each element
    splits: int = 1  # each part between two of `all_cuts` makes so many equal elements


class Element(NamedTuple):
    piece: int
    centre: arb
    half_width: arb


def elements(system: System, splits: int) -> Iterator[Element]:
    """From left to right. There is none if a coefficient cannot be resolved."""
    for piece, cuts in enumerate(all_cuts(system)):
        for a, b in pairwise(value(system.along(cut, piece)).real for cut in cuts):
            half_width = (b - a) / (2 * splits)
            for j in range(splits):
                yield Element(piece, a + (2 * j + 1) * half_width, half_width)


def resolutions(system: System, most_unknowns: int = MOST_UNKNOWNS) -> list[Resolution]:
    """Those that are affordable, from the coarsest on."""
    parts = sum(len(cuts) - 1 for cuts in all_cuts(system))

    def unknowns(resolution: Resolution) -> int:
        return parts * resolution.splits * (resolution.nodes * len(system.orders) + system.order)

    ladder = [*map(Resolution, _NODE_COUNTS), *(Resolution(_NODE_COUNTS[-1], splits) for splits in _SPLITS)]
    return [resolution for resolution in ladder if 0 < unknowns(resolution) <= most_unknowns]


@lru_cache(maxsize=4)
def all_cuts(system: System) -> list[list[Fraction]]:
    """For each piece, the ends of its parts as fractions of it. They mirror each other if the problem does."""
    with working_at(STEERING_BITS):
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
    a, b = (value(x).real for x in system.points[piece : piece + 2])
    left_end = system.singular[0] if piece == 0 else None
    right_end = system.singular[1] if piece == len(system.joints) else None

    def tame(part: tuple[Fraction, Fraction]) -> bool | None:
        low, high = part
        centre = a + (b - a) * to_ball((low + high) / 2)
        half_width = (b - a) * to_ball((high - low) / 2)
        if left_end and right_end and part == (0, 1):  # each singular end needs an element of its own
            return None
        if left_end and low == 0:
            return _is_tame_at_end(left_end, centre, half_width) or None
        if right_end and high == 1:
            return _is_tame_at_end(right_end, centre, -half_width) or None
        return _is_tame(system, Element(piece, centre, half_width), b - a) or None

    cuts = {Fraction(1)}
    halve = partial(exact_halves, narrowest=_NARROWEST)
    for (low, _), is_tame in subdivide((Fraction(0), Fraction(1)), tame, halve, budget=2 * _MOST_PARTS - 1):
        if not is_tame:
            return set()
        cuts.add(low)
    return cuts


def _is_tame(system: System, part: Element, length: arb) -> bool:
    """Whether the equations, solved for the highest derivatives, are not vastly larger around the part than on it."""
    equations = system.equations[part.piece]
    terms = [(row, term) for row, equation in enumerate(equations) for term in equation]

    def sizes_at(x: acb) -> Array:
        """What each term contributes to the highest derivatives."""
        values = [value(term.coefficient, x) for _, term in terms]
        leading = acb_mat(len(equations), len(equations))
        for (row, term), coefficient in zip(terms, values):
            if term.derivative == system.orders[term.unknown]:
                leading[row, term.unknown] += coefficient
        identity = acb_mat(np.eye(len(equations)).tolist())
        factors = [largest(column) for column in leading.solve(identity, nonstop=True).transpose().tolist()]
        return np.array([abs(coefficient) * factors[row] for (row, _), coefficient in zip(terms, values)])

    # A term without the eigenvalue may grow freely as long as it is too small to bend the solutions.
    negligible = [arb(0) if t.power else length ** (t.derivative - system.orders[t.unknown]) for _, t in terms]
    return grow_moderately(sizes_at, np.array(negligible), part.centre, part.half_width)


def _is_tame_at_end(end: SingularEnd, centre: arb, inwards: arb) -> bool:
    """The same for the part at a singular end, which is at centre - inwards.

    The equation as it was written may have poles there, so this looks at its multiple with analytic coefficients.
    """
    leading = end.equation[-1]
    place = centre - inwards
    points = [acb(place + inwards * _NEXT_TO_THE_END), *sample_points(centre, inwards)[1:]]
    reduced = [abs(value(leading.coefficient, x) / power(x - place, end.zero_order)) for x in points]
    if not all(_MOST_VARIATION * size > largest(reduced) for size in reduced):
        return False

    def sizes_at(x: acb) -> Array:
        return np.array([abs(value(term.coefficient, x)) for term in end.equation])

    unit = reduced[0] * abs(inwards) ** (end.zero_order - leading.derivative)
    negligible = [arb(0) if term.power else unit * abs(inwards) ** term.derivative for term in end.equation]
    return grow_moderately(sizes_at, np.array(negligible), centre, inwards)
