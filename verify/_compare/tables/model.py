"""What a reader of tables is asked for, and what it returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..._io.cells import Printed
from .names import plain

Setting = tuple[tuple[str, Fraction], ...]  # the parameters that a row sets, each with its value


class Place(NamedTuple):
    """What an entry belongs to."""

    x: Fraction | None
    modes: tuple[int, ...]  # (m,) in a list, (n, m) in a matrix
    setting: Setting = ()


Entries = dict[Place, Printed]


@dataclass(frozen=True)
class Table:
    entries: Entries
    column: str | None = field(default=None, compare=False)  # those that were read, if there was a choice
    unread: tuple[str, ...] = field(default=(), compare=False)  # what else in the file may hold numbers
    multiplicities: Entries = field(default_factory=dict)
    # No header says that two columns are real and imaginary parts; only the shape suggests it.
    guessed_parts: bool = field(default=False, compare=False)
    # A column of whole numbers with decimals may be real parts, not indices. This is that other reading.
    otherwise: Table | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Wanted:
    """What a reader looks for."""

    matrix: bool = False
    points: bool = False  # whether a column x belongs to the indices
    column: str | int | None = None
    digits: int = 17  # the fewest that an exact or a multiple-precision number is written with
    parameters: tuple[str, ...] = ()  # of the problem
    mode: int | None = None  # of a table over a parameter that has no column m
    variable: str = "x"  # the problem's own name for x

    def is_point(self, name: str) -> bool:
        """Whether the column of this name holds the points."""
        return self.points and (name.lower() == "x" or plain(name) == plain(self.variable))


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    comment: bool = False  # whether the whole line is one; it may still be the header
    empty_end: int = 0  # how many empty cells follow these
    power: int = 0  # of a factor 10^power that stands above the numbers
