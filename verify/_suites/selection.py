"""The modes that a check looks at: their names, their values and their sizes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb

from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._modes.interface import Modes
from .._numerics.arithmetic import Array, each, to_ball
from .._numerics.precision import largest
from .._numerics.stretches import Stretch
from .._problem.system import System
from .._verdicts import Check

# A point in each seventh of a piece. Their offsets are unrelated irrationals, so that no wave has nodes at all of them.
_SIZE_POINTS = [Fraction((j + math.sqrt(prime) % 1) / 7) for j, prime in enumerate((2, 3, 5, 7, 11, 13, 17))]
_STRETCH_POINTS = (Fraction(1, 17), Fraction(5, 9))  # the first is near a singular end, where a mode may peak


@dataclass(frozen=True)
class Selection:
    """The determined ones among `modes`. The eigenvalues of a cluster have no modes to check.

    Each array has one entry, or one row, for each of these.
    """

    modes: Modes
    has_adjoint: bool = False  # whether `modes.dual` exists and differs from the modes
    wording: str = ""  # how a summary speaks of `modes`, if their number does not say it all
    uncut: System | None = None  # the problem with its infinite ends, if `modes.system` is a finite cut of it

    @cached_property
    def rows(self) -> Array:
        """Their positions in the arrays of `modes`."""
        return np.flatnonzero(self.modes.determined)

    def __len__(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        left_out = len(self.modes) - len(self)
        if left_out:
            return f"{len(self)} modes (without {left_out} in clusters)"
        return self.wording or f"{len(self)} modes"

    @cached_property
    def index(self) -> Array:
        return self.modes.index[self.rows]

    def name(self, position: int, letter: str = "m") -> dict[str, int]:
        """One mode, as a witness names it."""
        return {letter: int(self.index[position])}

    def pair(self, n: int, m: int) -> dict[str, int]:
        """One entry of a matrix, as a witness names it."""
        return self.name(n, "n") | self.name(m)

    @cached_property
    def with_adjoint(self) -> list[Selection]:
        """These modes, and then the adjoint ones if there are such."""
        if not self.has_adjoint:
            return [self]
        return [self, replace(self, modes=self.modes.dual, has_adjoint=False)]

    @cached_property
    def components(self) -> list[Selection]:
        """For each unknown, the selection whose values and integrals are those of that unknown."""
        others = range(1, len(self.system.orders))
        return [self, *(replace(self, modes=self.modes.component(unknown)) for unknown in others)]

    @property
    def system(self) -> System:
        return self.modes.system

    @property
    def problem(self) -> System:
        """The problem as it was stated, whether or not its ends are finite."""
        return self.uncut or self.system

    @cached_property
    def length(self) -> arb:
        """The length of the interval."""
        return (value(self.system.points[-1]) - value(self.system.points[0])).real

    @cached_property
    def farthest(self) -> arb:
        """The largest |x| in the interval."""
        return largest([value(x) for x in self.system.points])

    @cached_property
    def stretches(self) -> list[Stretch]:
        """Those of `modes`: of their arrays, only the `rows` belong to the selection."""
        return self.modes.stretches()

    def values_at(self, piece: int, points: Sequence[Node], derivatives: Sequence[int]) -> Array:
        """Values in a piece, by derivative, mode and point. Unlike `psi_at`, this puts in no zero of a condition."""
        stretches = [stretch for stretch in self.stretches if stretch.piece == piece]
        x = np.array([value(point).real for point in points])
        t = np.array([(x - stretch.origin) / stretch.scale for stretch in stretches])  # by stretch and point
        owners = np.argmin([_distances_from_middle(stretch, row) for stretch, row in zip(stretches, t)], axis=0)
        table = np.empty((len(derivatives), len(self.modes), len(points)), object)
        for owner in set(owners.tolist()):
            table[:, :, owners == owner] = stretches[owner].values(t[owner, owners == owner], derivatives)
        return table[:, self.rows]

    def sizes(self, highest: int) -> list[Array]:
        """The scale of each derivative up to the highest: its largest sample, plus what a lower derivative suggests.

        No verdict rests on these. They say from what the digits of a vanishing quantity are counted.
        """
        samples = [
            self.values_at(piece, [self.system.along(fraction, piece) for fraction in _SIZE_POINTS], range(highest + 1))
            for piece in range(len(self.system.equations))
        ]
        if len(self.stretches) > len(_SIZE_POINTS):  # the modes may be confined to a few of them
            samples += [self._samples(stretch, range(highest + 1)) for stretch in self.stretches]
        sizes = []
        # An unknown of a system may vanish throughout. Its digits then count from the size of a mode with norm 1.
        suggested = 1 / self.length.sqrt() if len(self.system.orders) > 1 else arb(0)
        for table in np.concatenate(samples, axis=2):
            sizes.append(np.array([largest(row) for row in table]) + suggested)
            suggested = sizes[-1] / self.length
        return sizes

    def _samples(self, stretch: Stretch, derivatives: Sequence[int]) -> Array:
        low, high = stretch.panel
        t = np.array([to_ball(low + fraction * (high - low)) for fraction in _STRETCH_POINTS])
        return np.array(stretch.values(t, derivatives))[:, self.rows]


def _distances_from_middle(stretch: Stretch, t: Array) -> Array:
    """Roughly, in half widths of the panel. So a point of the stretch is at most 1 away."""
    low, high = map(to_ball, stretch.panel)
    return each(float, np.abs((2 * t - low - high) / (high - low)), float)


def nothing_to_check(suite: str) -> list[Check]:
    """The verdict of a suite whose selection is empty."""
    return [Check(suite, "undecided", None, "all these eigenvalues lie in clusters, which have no modes")]
