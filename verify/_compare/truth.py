"""The certified value at each place of a table, computed when it is asked for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from flint import arb

from derivations.problem import Pure

from .._core.arithmetic import Array, to_ball
from .._core.modes import null_modes
from .._core.precision import size_of
from .._core.quantities import Quantity
from .._core.values import ball_modes, certified
from .._readers.tables import Place

_BLOCK = 16


@dataclass
class Truth:
    problem: Pure
    family: str
    what: Quantity
    count: int
    digits: int
    _blocks: dict[Any, Array] = field(default_factory=dict, init=False)
    _scales: dict[Any, arb] = field(default_factory=dict, init=False)

    @cached_property
    def zero_modes(self) -> int:
        return len(null_modes(self.problem, self.family))

    def __call__(self, place: Place) -> arb:
        """NaN where there is no such mode."""
        if min(place.modes) <= -self.zero_modes or max(place.modes) > self.count:
            return arb.nan()
        n, *m = self._position(place)
        # A table may hold only a few rows of a large matrix.
        start = n - n % _BLOCK if m else 0
        if (place.x, start) not in self._blocks:
            what = partial(replace(self.what, at=place.x), rows=slice(start, start + _BLOCK))
            self._blocks[place.x, start] = certified(self.problem, self.family, self.count, self.digits, what, True)
        return self._blocks[place.x, start][n - start, *m]

    def _position(self, place: Place) -> tuple[int, ...]:
        return tuple(mode - 1 + self.zero_modes for mode in place.modes)

    def values(self, places: Iterable[Place]) -> dict[Place, arb]:
        """With an exact 0 for each ball around 0 that is proved to be one."""
        values = {place: self(place) for place in places}
        doubtful = [place for place, ball in values.items() if ball.is_finite() and 0 in ball and not ball.is_zero()]
        points: set[Fraction | None] = {place.x for place in doubtful}
        for x in points:
            from .._audit.zeros import with_exact_zeros

            own = [place for place in doubtful if place.x == x]
            balls = np.full([self.count + self.zero_modes] * len(own[0].modes), arb(1), object)
            for place in own:
                balls[self._position(place)] = values[place]
            balls = with_exact_zeros(balls, self.problem, self.family, replace(self.what, at=x), True)
            values |= {place: balls[self._position(place)] for place in own}
        return values

    def scale(self, place: Place) -> arb:
        """The size of an entry's neighbours: its row of a matrix, or two modes either way in a list."""
        x, (n, *matrix) = place
        if (x, n) not in self._scales:
            around = [(n, m) for m in range(1, self.count + 1)] if matrix else [(m,) for m in range(n - 2, n + 3)]
            lam = ball_modes(self.problem, self.family, self.count).lam[max(n, 1) - 1]
            natural = lam**self.what.derivative * to_ball(max(map(abs, self.problem.interval))) ** self.what.power
            balls = (self(Place(x, modes)) for modes in around)
            self._scales[x, n] = size_of([ball for ball in balls if 0 not in ball], natural)
        return self._scales[x, n]
