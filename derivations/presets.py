"""The problems whose generated code ships with the package."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .conditions import End, single
from .errors import InputError

# The order, the interval, and the derivatives that vanish at the left and at the right end.
PRESETS = {
    "thin-film": (6, (-1, 1), (1, 2, 5), (1, 2, 5)),
    "clamped-film": (6, (-1, 1), (0, 1, 5), (0, 1, 5)),
    "clamped-sixth": (6, (0, 1), (0, 1, 2), (0, 1, 2)),
    "clamped-beam": (4, (0, 1), (0, 1), (0, 1)),
    "cantilever": (4, (0, 1), (0, 1), (2, 3)),
    "free-beam": (4, (0, 1), (2, 3), (2, 3)),
    "pinned-beam": (4, (0, 1), (0, 2), (0, 2)),
    "clamped-pinned-beam": (4, (0, 1), (0, 1), (0, 2)),
}
_WAVE_SIGNS = {"thin-film": (-1, 1)}  # the convention of Papanicolaou and Christov


class Preset(NamedTuple):
    """The fields of a `Pure`, in their order."""

    order: int
    interval: tuple[Fraction, Fraction]
    ends: tuple[End, End]
    name: str
    wave_signs: tuple[int, int] | None


def preset_data(name: str) -> Preset:
    """The exact data of the preset of this name."""
    if name not in PRESETS:
        raise InputError(f"unknown preset {name!r}; the presets are {', '.join(PRESETS)}")
    order, (a, b), left, right = PRESETS[name]
    ends = tuple(single(d, order) for d in left), tuple(single(d, order) for d in right)
    return Preset(order, (Fraction(a), Fraction(b)), ends, name, _WAVE_SIGNS.get(name))
