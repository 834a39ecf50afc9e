"""The entries of a table whose columns are keys and values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Integral
from typing import Any

from derivations.errors import InputError

from ..._io.cells import Complex, Printed
from . import names
from .grid import Grid, add_entry
from .model import Entries, Place, Setting, Table, Wanted
from .sizes import check_settings, check_size

MODE_MISPLACED = "the option 'mode' applies to a table with a column for a parameter or for x, and no column m"


@dataclass(frozen=True)
class Keys:
    """The positions of the columns that say what a row belongs to."""

    indices: Sequence[int] = ()
    x: int | None = None
    parameters: Mapping[int, str] = field(default_factory=dict)

    @property
    def give_rows_of_one_mode(self) -> bool:
        """Whether the rows differ in a parameter or a point, with no column for the mode."""
        return not self.indices and (bool(self.parameters) or self.x is not None)

    def __contains__(self, position: int) -> bool:
        return position in self.indices or position == self.x or position in self.parameters


@dataclass(frozen=True)
class _Values:
    """A column of values, with what its name says about all of them."""

    position: int
    imag: int | None  # the column of their imaginary parts
    mode: int | None = None  # from a name such as ζ2
    assignment: tuple[str, str] | None = None  # from a name such as Bi = 0.1


def _title(header: Sequence[str], position: int) -> str:
    name = header[position]
    shown = name if name.isprintable() else repr(name)
    return f"column {position + 1} ({shown})" if name else f"column {position + 1}"


def by_columns(grid: Grid, header: list[str], keys: Keys, wanted: Wanted) -> Table:
    width = max(len(header), *map(len, grid.cells))
    header = header + [""] * (width - len(header))
    others = [position for position in range(width) if position not in keys]
    if not others:
        raise InputError("the column of values is missing")
    columns = _value_columns(header, others, keys, wanted)
    check_size(wanted, entries=len(columns) * len(grid.cells))
    check_settings(set(zip(*(map(str, grid.column(position)) for position in keys.parameters))))
    used = {column.position for column in columns} | {column.imag for column in columns if column.imag is not None}
    judged = ", ".join(_title(header, position) for position in sorted(used))
    counts = [position for position in others if header[position].lower() == "multiplicity" and position not in used]
    counts = counts[:1] if len(columns) == 1 else []

    entries: Entries = {}
    multiplicities: Entries = {}
    infinite: dict[str, None] = {}  # a set that keeps its order
    for column in columns:
        places = _places(grid, keys, column, wanted, infinite)
        for line, place, value in zip(grid.lines, places, _numbers(grid, column)):
            if place:
                add_entry(entries, place, value, line)
        for position in counts:
            multiplicities = {place: count for place, count in zip(places, grid.numbers(position)) if place}
    if not entries:
        raise InputError("it has no row in which the parameters are finite")

    unread = [_title(header, position) for position in others if position not in (*used, *counts)]
    named = judged if unread or len(columns) > 1 else None
    unread += [f"the entries at an infinite {name}" for name in infinite]
    return Table(entries, named, tuple(unread), multiplicities)


def chosen_column(header: Sequence[str], others: Sequence[int], column: object) -> int:
    """The position of the column that the user gave by its number or its name."""
    asked = str(column).strip() if isinstance(column, str | Integral) else ""
    named = [position for position in others if header[position]]
    matches = (
        [position for position in range(len(header)) if asked == str(position + 1)]
        or [position for position in named if asked == header[position]]
        or [position for position in named if names.plain(asked).lower() == names.plain(header[position]).lower()]
    )
    if len(matches) != 1 or matches[0] not in others:
        known = ", ".join(_title(header, position) for position in others)
        raise InputError(f"{column!r} does not name one column of values; it has {known}")
    return matches[0]


def _default_column(header: Sequence[str], others: Sequence[int]) -> int:
    """The column `value`, or else the first that has a name and does not belong to another."""
    imaginary = names.complex_pairs(header).values()

    def rank(position: int) -> tuple[bool, bool, bool]:
        name = header[position].lower()
        belongs = name == "multiplicity" or position in imaginary or names.is_imaginary(header[position])
        return name != "value", belongs, not name

    return min(others, key=rank)


def _imaginary_column(header: Sequence[str], others: Sequence[int], position: int) -> int | None:
    pairs = names.complex_pairs(header)
    if position in pairs:
        return pairs[position]
    unpaired = set(others) - {position, *pairs.values()}
    for other in names.imaginary_parts_of(header[position], header):
        if other in unpaired:
            return other
    if position + 1 in unpaired and names.is_imaginary(header[position + 1]):
        return position + 1
    return None


def _value_columns(header: Sequence[str], others: Sequence[int], keys: Keys, wanted: Wanted) -> list[_Values]:
    """One column; or several, if their names give each its own mode or its own value of a parameter."""
    chosen = wanted.column is not None
    first = chosen_column(header, others, wanted.column) if chosen else _default_column(header, others)

    def column(position: int) -> _Values:
        assignment = names.assignment(header[position], wanted.parameters)
        return _Values(position, _imaginary_column(header, others, position), assignment=assignment)

    if not chosen and column(first).assignment:
        return [column(position) for position in others if names.assignment(header[position], wanted.parameters)]
    modes = _numbered_modes(header, others, first) if keys.give_rows_of_one_mode else {}
    if not modes:
        return [column(first)]
    if chosen:
        return [replace(column(first), mode=wanted.mode or modes[first])]
    if wanted.mode and wanted.mode not in modes.values():
        raise InputError(f"it has no column for mode {wanted.mode}; choose a column")
    return [replace(column(position), mode=mode) for position, mode in modes.items() if wanted.mode in (None, mode)]


def _numbered_modes(header: Sequence[str], others: Iterable[int], member: int) -> dict[int, int]:
    """The mode of each column in a series such as ζ1, ζ2, ζ3 to which `member` belongs; empty if there is none."""
    own = names.numbered(header[member])
    if own is None:
        return {}
    found = {position: names.numbered(header[position]) for position in others}
    modes = {position: name[1] for position, name in found.items() if name and name[0] == own[0]}
    return modes if len(modes) == len(set(modes.values())) > 1 else {}


def _numbers(grid: Grid, column: _Values) -> list[Printed]:
    values = grid.numbers(column.position)
    if column.imag is None:
        return values
    parts = list(zip(values, grid.numbers(column.imag)))
    if any(real.imag or imag.imag for real, imag in parts):
        raise InputError("beside a column of imaginary parts, the values must be real")
    return [Complex(real.real, imag.real) for real, imag in parts]


def _places(grid: Grid, keys: Keys, column: _Values, wanted: Wanted, infinite: dict[str, None]) -> list[Place | None]:
    """The place of each row. It is None where a parameter is infinite, whose name is then added to `infinite`."""
    height = len(grid.cells)
    modes: Iterable[tuple[int, ...]]
    if keys.indices:
        modes = zip(*map(grid.indices, keys.indices))
    elif keys.give_rows_of_one_mode and not _is_constant(grid, keys):
        modes = [(wanted.mode or 1,) if column.mode is None else (column.mode,)] * height
    else:
        start = (wanted.mode or 1) if column.mode is None else column.mode
        modes = [(start + row,) for row in range(height)]
    if wanted.mode and not keys.give_rows_of_one_mode:
        raise InputError(MODE_MISPLACED)
    points = [None] * height if keys.x is None else grid.points(keys.x)
    cells = {name: grid.column(position) for position, name in keys.parameters.items()}
    if column.assignment:
        cells[column.assignment[0]] = [column.assignment[1]] * height

    places: list[Place | None] = []
    for row, (line, x, indices) in enumerate(zip(grid.lines, points, modes)):
        values = {name: _parameter_value(grid, name, cells[name][row], line) for name in cells}
        setting: Setting = tuple((name, value) for name, value in values.items() if value is not None)
        infinite |= {name: None for name, value in values.items() if value is None}
        places.append(Place(x, indices, setting) if len(setting) == len(values) else None)
    return places


def _is_constant(grid: Grid, keys: Keys) -> bool:
    """Whether all rows have the same parameters and point, so that they can only be one mode after another."""
    positions = [*keys.parameters, *([] if keys.x is None else [keys.x])]
    return all(len(set(map(str, grid.column(position)))) == 1 for position in positions)


def _parameter_value(grid: Grid, name: str, cell: Any, line: int) -> Fraction | None:
    """The exact value, or None if it is infinite."""
    value = grid.read_exact(cell, line)
    if isinstance(value, Fraction):
        return value
    if math.isnan(value):
        raise InputError(f"line {line}: {name} = {str(cell)[:40]!r} is not a number")
    return None
