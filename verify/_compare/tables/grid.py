"""The cells of a text or of an array, before it is known what they mean."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from derivations.errors import InputError

from ..._io.cells import Printed, is_number, number
from .model import Entries, Place
from .sizes import MOST_MODES

_LOWEST_INDEX = -7  # a problem of order 8 may have eight modes with λ = 0, which count up to 0
_INFINITY = re.compile(r"(?i)[-+]?(inf|infty|infinity|∞|oo)")


@dataclass(frozen=True)
class Grid:
    """Only the cells that a layout asks for are read as numbers. Both readers take a cell and its line."""

    cells: Sequence[Sequence[Any]]
    lines: Sequence[int]
    read_number: Callable[[Any, int], Printed]
    read_exact: Callable[[Any, int], Fraction | float]  # a float only if it is not finite

    def column(self, position: int) -> list[Any]:
        return [row[position] if position < len(row) else "" for row in self.cells]

    def numbers(self, position: int) -> list[Printed]:
        return list(map(self.read_number, self.column(position), self.lines))

    def indices(self, position: int) -> list[int]:
        return list(map(as_index, self.numbers(position), self.lines))

    def points(self, position: int) -> list[Fraction | None]:
        """None stands where `table` marked a value of a parameter that gave nothing."""
        points: list[Fraction | None] = []
        for cell, line in zip(self.column(position), self.lines):
            point = self.read_exact(cell, line)
            if not isinstance(point, Fraction) and str(cell) != "undecided":
                raise InputError(f"line {line}: x = {str(cell)[:40]!r} is not a point")
            points.append(point if isinstance(point, Fraction) else None)
        return points

    def is_whole(self, position: int) -> bool:
        """Whether a column may hold the numbers of modes."""
        try:
            return all(map(_is_whole, map(self.read_number, self.column(position), self.lines)))
        except InputError:
            return False

    def width(self) -> int:
        """The number of columns, which all rows must share."""
        width = len(self.cells[0])
        for line, row in zip(self.lines, self.cells):
            if len(row) != width:
                first = self.lines[0]
                raise InputError(f"line {line} has another number of columns than line {first}, which has {width}")
        return width


def _is_whole(value: Printed) -> bool:
    real = value.real
    return real.is_finite() and not value.imag and real.copy_abs() <= MOST_MODES and real == int(real)


def as_index(value: Printed, line: int) -> int:
    if not _is_whole(value) or value.real < _LOWEST_INDEX:
        raise InputError(f"line {line}: an index must be a mode's number, up to {MOST_MODES:,}")
    return int(value.real)


def exact(cell: str, mark: str, line: int) -> Fraction | float:
    """A decimal or a quotient such as 1/3, exactly. Infinity is `inf`, and anything else `nan`."""
    if _INFINITY.fullmatch(cell.strip("$\\ ")):
        return math.inf
    texts = cell.split("/")
    if len(texts) > 2 or not all(map(is_number, texts)):
        return math.nan
    top = number(texts[0], mark, line)
    bottom = number(texts[1] if len(texts) == 2 else "1", mark, line)
    if not (top.is_finite() and bottom.is_finite() and bottom):
        return math.nan
    return Fraction(top) / Fraction(bottom)


def add_entry(entries: Entries, place: Place, value: Printed, line: int) -> None:
    """Two values for one place are an error, as one of them would go unjudged."""
    if place not in entries:
        entries[place] = value
    elif place.setting:
        setting = ", ".join(f"{name} = {given}" for name, given in place.setting)
        raise InputError(
            f"line {line}: mode {place.modes[-1]} at {setting} appears twice; a column m tells modes apart"
        )
    else:
        raise InputError(f"line {line}: the index {', '.join(map(str, place.modes))} appears twice")
