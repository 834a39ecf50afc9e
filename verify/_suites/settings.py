"""What a run is asked to do, and the modes that follow from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from derivations.families import branches
from derivations.problem import Pure

from .._closed.modes import ModeArrays
from .._closed.values import ball_modes

MOST_CHECKED = 300  # modes in a matrix that is checked entry by entry; quadrature costs their cube


@dataclass(frozen=True)
class Settings:
    problem: Pure
    family: str
    modes: int  # for each of the even and odd families, as in the paper
    digits: int

    @property
    def branches(self) -> tuple[str, ...]:
        return branches(self.problem, self.family)

    @property
    def count(self) -> int:
        return self.modes * len(self.branches)

    def balls(self) -> ModeArrays:
        return ball_modes(self.problem, self.family, self.count, zero=True)


def sample(modes: ModeArrays, most: int = MOST_CHECKED) -> tuple[ModeArrays, str]:
    """All the modes, or the first, the last and an even spread; and the words that say which."""
    if len(modes) <= most + 8:
        return modes, f"{len(modes)} modes"
    spread = np.linspace(0, len(modes) - 1, most // 3).astype(int)
    chosen = np.unique(np.concatenate([np.arange(most // 2), spread, len(modes) - 1 - np.arange(most // 6)]))
    return modes[chosen], f"a sample of {len(chosen)} of the {len(modes)} modes"


def name(modes: ModeArrays, position: int, letter: str = "m") -> dict[str, int]:
    return {letter: int(modes.index[position])}
