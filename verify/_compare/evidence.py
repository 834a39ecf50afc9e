"""A table in float64, against which the guesses at a cause are tried."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._numerics.arithmetic import Array
from .tables import Place
from .truth import Truth

_NOISE = 1e-9  # of the median entry
_CLOSE = 1e-6  # a value so near to a guess fits it, whatever its printed digits
_COARSEST = 0.01  # the most that rounding may excuse, relative to the guess


def floats(numbers: Iterable[Any]) -> Array:
    """The numbers as an array, which is real if they all are."""
    values = np.array(list(map(complex, numbers)))
    return values if np.nan_to_num(values.imag).any() else values.real


@dataclass(frozen=True)
class Evidence:
    places: list[Place]
    values: Array
    units: Array  # the last place of each value; 0 in machine output

    @property
    def lowest(self) -> int:
        return min(min(place.modes) for place in self.places)

    def table(self, truth: Truth, move: Callable[[tuple[int, ...]], tuple[int, ...]] = tuple) -> Array:
        """The true values at these places, after `move` has changed the modes of each."""
        return floats(truth(Place(place.x, move(place.modes))) for place in self.places)

    def tolerance(self, guess: Array) -> Array:
        """Wider than the pass rule, as a cause may come on top of poor digits, but too narrow to fit by chance."""
        noise = _NOISE * np.median(np.abs(self.values)) + np.finfo(float).tiny
        rounding = np.where(self.values == 0, self.units, np.minimum(self.units, _COARSEST * np.abs(guess)))
        return np.maximum(rounding, _CLOSE * np.abs(guess)) + noise

    def fits(self, guess: Array) -> Array:
        return np.isfinite(guess) & (np.abs(self.values - guess) <= self.tolerance(guess))
