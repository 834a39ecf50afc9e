"""The certified value at each place of a table, computed when it is asked for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from .._formulas.symbolic import Point
from .._modes.interface import Engine, Modes
from .._modes.quantities import Quantity
from .._modes.values import certified, first_modes
from .._numerics.arithmetic import Array
from .._numerics.precision import size_of
from .tables import Place

_BLOCK = 16  # rows of a matrix that are computed together


@dataclass
class Truth:
    engine: Engine
    family: str
    what: Quantity
    count: int
    digits: int
    points: Mapping[Fraction | None, Point | None]  # what each x of the table stands for
    has_infinite: bool = field(default=False, init=False)  # whether a singular end has left some value NaN
    _blocks: dict[Any, Array] = field(default_factory=dict, init=False)
    _scales: dict[Any, arb] = field(default_factory=dict, init=False)

    @cached_property
    def zero_modes(self) -> int:
        return self.engine.zero_count(self.family)

    def has(self, place: Place) -> bool:
        """Whether the modes of a place exist. Those with λ = 0 count up to m = 0."""
        return -self.zero_modes < min(place.modes) and max(place.modes) <= self.count

    def _modes(self) -> Modes:
        """The modes from the first try for the values, which are still in the cache."""
        return first_modes(self.engine, self.family, self.count, self.digits, zero=True)

    def multiplicity(self, place: Place) -> int:
        return int(self._modes().multiplicity[self._position(place)[0]])

    def __call__(self, place: Place) -> Any:
        """A real or complex ball; NaN where there is no such mode, or it is not determined."""
        if not self.has(place):
            return arb.nan()
        n, *m = self._position(place)
        # A table may hold only a few rows of a large matrix.
        start = n - n % _BLOCK if m else 0
        if (place.x, start) not in self._blocks:
            what = replace(self.what, at=self.points[place.x])
            rows = slice(start, start + _BLOCK)
            block, has_infinite = certified(self.engine, self.family, self.count, self.digits, what, True, rows)
            self._blocks[place.x, start] = block
            self.has_infinite |= has_infinite
        return self._blocks[place.x, start][n - start, *m]

    def _position(self, place: Place) -> tuple[int, ...]:
        """Where a place is in the arrays, which start with the modes of λ = 0."""
        return tuple(mode - 1 + self.zero_modes for mode in place.modes)

    def values(self, places: Iterable[Place]) -> dict[Place, arb]:
        """With an exact 0 for each ball around 0 that is proved to be one."""
        values = {place: self(place) for place in places}
        doubtful = [place for place, ball in values.items() if ball.is_finite() and 0 in ball and not ball.is_zero()]
        points: set[Fraction | None] = {place.x for place in doubtful}
        for x in points:
            from .._audit.proofs.zeros import with_exact_zeros

            own = [place for place in doubtful if place.x == x]
            balls = np.full([self.count + self.zero_modes] * len(own[0].modes), arb(1), object)
            for place in own:
                balls[self._position(place)] = values[place]
            balls = with_exact_zeros(balls, self.engine, self.family, replace(self.what, at=self.points[x]), True)
            values |= {place: balls[self._position(place)] for place in own}
        return values

    def scale(self, place: Place) -> arb:
        """The size of an entry's neighbours: its row of a matrix, or two modes either way in a list."""
        x = place.x
        n = place.modes[0]
        if (x, n) not in self._scales:
            around: list[tuple[int, ...]] = [(m,) for m in range(n - 2, n + 3)]
            if len(place.modes) == 2:
                around = [(n, m) for m in range(1, self.count + 1)]
            window = self.engine.window(self.family, self.count)
            natural = self.what.scale(self._modes(), window)[max(n, 1) - 1 + self.zero_modes]
            balls = (self(Place(x, modes)) for modes in around)
            self._scales[x, n] = size_of([ball for ball in balls if ball.is_finite() and 0 not in ball], natural)
        return self._scales[x, n]
