"""What the columns of a grid mean: by its header, by its shape, or by the labels around a matrix."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from derivations.errors import InputError

from ..._io.cells import is_number
from . import names
from .columns import Keys, by_columns, chosen_column
from .grid import Grid, add_entry, as_index
from .model import Entries, Place, Table, Wanted
from .sizes import MOST_MODES, check_names, check_size

_INDEX_WORDS = ("mode", "modes", "index", "idx", "no", "no.", "nr", "nr.", "#", "i", "j", "k")


def is_descriptive(header: list[str], wanted: Wanted) -> bool:
    """Whether a header says what its columns are, even if it has no column m."""
    if len(header) < 2:
        return False
    if wanted.is_point(header[0]):
        return True
    if names.complex_pairs(header) or any(map(names.is_imaginary, header[1:])):
        return True
    parameters = wanted.parameters
    return any(names.parameter_named(name, parameters) or names.assignment(name, parameters) for name in header)


def by_header(grid: Grid, header: list[str], wanted: Wanted) -> Table:
    check_names(header)
    for line, row in zip(grid.lines, grid.cells):
        if wanted.column is None and any(map(is_number, row[len(header) :])):
            raise InputError(f"line {line} has more columns than the header names; name them all, or choose a column")
    return by_columns(grid, header, keys_of(grid, header, wanted), wanted)


def keys_of(grid: Grid, header: list[str], wanted: Wanted) -> Keys:
    """The columns that the header names as indices, as the point x, or as parameters."""
    lower = [name.lower() for name in header]
    indices = [lower.index(name) for name in ("n", "m") if name in lower]
    if not wanted.matrix and indices and header[indices[0]] in wanted.parameters:
        # A parameter n, as of a membrane, is no index if the mode is given in another way.
        indices = indices[1:] if len(indices) == 2 or wanted.mode else indices
    x = next((position for position, name in enumerate(header) if wanted.is_point(name)), None)
    if x is not None and len(header) == len(indices) + 1:  # it can only hold the values
        x = None
    taken = [*indices, *([] if x is None else [x])]
    parameters = _parameter_columns(header, taken, wanted)
    if not indices:
        free = [position for position in range(len(header)) if position not in (*taken, *parameters)]
        indices = _unnamed_indices(grid, header, free, wanted, swept=bool(parameters))
    if wanted.matrix and len(indices) != 2:
        raise InputError("this quantity is a matrix, so it needs both columns n and m")
    return Keys(indices, x, parameters)


def _parameter_columns(header: list[str], taken: list[int], wanted: Wanted) -> dict[int, str]:
    """A column of values may bear a parameter's name too: Re beside Im, a chosen column, or the only one."""
    pairs = names.complex_pairs(header)
    values = [*pairs, *pairs.values()]
    free = [position for position in range(len(header)) if position not in taken]
    if wanted.column is not None:
        values.append(chosen_column(header, free, wanted.column))
    found: dict[int, str] = {}
    for position in free:
        parameter = names.parameter_named(header[position], wanted.parameters)
        if parameter and position not in values:
            if parameter in found.values():
                raise InputError(f"two columns bear the name of the parameter {parameter}")
            found[position] = parameter
    if len(found) == len(free) == 1:
        return {}
    return found


def _unnamed_indices(grid: Grid, header: list[str], free: list[int], wanted: Wanted, swept: bool) -> list[int]:
    """Columns of whole numbers that count the modes under another name than n or m."""
    if wanted.matrix:
        return free[:2] if len(free) > 2 and all(map(grid.is_whole, free[:2])) else []
    if len(free) < 2:
        return []
    for position in free:
        if header[position].lower() in _INDEX_WORDS and grid.is_whole(position):
            return [position]
    first = free[0]
    is_part = first in names.complex_pairs(header) or names.is_imaginary(header[free[1]])
    if swept or is_part or not grid.is_whole(first):
        return []
    counts_from_zero = not header[first] and grid.numbers(first)[0] == 0  # the row labels of pandas
    return [] if counts_from_zero else [first]


def by_shape(grid: Grid, header: list[str], wanted: Wanted) -> Table:
    """Where no header names the indices, the shape tells the layout."""
    width = grid.width()
    height = len(grid.cells)
    if wanted.points and width == 3 and grid.is_whole(1) and not _has_index_and_parts(grid):
        return by_columns(grid, header, Keys(indices=[1], x=0), wanted)
    if _starts_with_indices(grid, wanted):
        table = _indexed(grid, header, wanted)
        if header and wanted.parameters and not wanted.matrix and header[0].lower() not in _INDEX_WORDS:
            # The user may have meant a parameter by that name.
            return replace(table, column=f"{table.column or 'column 2'}, with {header[0]!r} as the mode")
        return table
    if wanted.column is not None:
        if wanted.matrix:
            raise InputError("a column can be chosen only beside the columns n and m, not from a full matrix")
        return by_columns(grid, header, Keys(), wanted)
    if wanted.matrix:
        if width == 1 and height > 1:
            raise InputError("one column does not say how a matrix is ordered; give its rows, or the columns n,m,value")
        return _full(grid, wanted)
    if width == 1 or height == 1:
        return _full(grid, wanted)
    if not header and (width == 2 or _has_index_and_parts(grid)):
        return _bare_parts(grid, wanted)
    known = ", ".join([*wanted.parameters, "m", "value", "re", "im"])
    raise InputError(f"it has {width} columns; choose a column, or add a header with names such as {known}")


def _starts_with_indices(grid: Grid, wanted: Wanted) -> bool:
    count = 2 if wanted.matrix else 1
    width = grid.width()
    fits = width == count + 1 if wanted.column is None else width > count
    if not fits or not all(map(grid.is_whole, range(count))):
        return False
    if wanted.matrix and len(grid.cells) == width == 3:  # a small matrix, such as the identity
        return 0 not in grid.numbers(0) + grid.numbers(1)
    return True


def _indexed(grid: Grid, header: list[str], wanted: Wanted) -> Table:
    """Leading whole numbers are indices. If they are written with decimals, they may also be real parts."""
    keys = Keys(indices=[0, 1] if wanted.matrix else [0])
    bare = not header and not wanted.matrix and wanted.column is None
    first = grid.numbers(0)
    # A plain count stays one: beside a column of zeros, it would pass for the eigenvalues 1, 2, 3, … of a string.
    is_count = first == list(range(1, len(first) + 1))
    if not bare or is_count or all(value.as_tuple().exponent == 0 for value in first):
        return by_columns(grid, header, keys, wanted)
    parts = None
    with contextlib.suppress(InputError):
        parts = _bare_parts(grid, wanted)
    try:
        return replace(by_columns(grid, header, keys, wanted), otherwise=parts)
    except InputError:
        if parts is None:
            raise
        return parts


def _has_index_and_parts(grid: Grid) -> bool:
    """Whether there are three columns, of which only the first counts the rows."""
    if grid.width() != 3 or not grid.is_whole(0):
        return False
    counts = grid.numbers(0) == list(range(1, len(grid.cells) + 1))
    return counts and not (grid.is_whole(1) and all(value.real > 0 for value in grid.numbers(1)))


def _bare_parts(grid: Grid, wanted: Wanted) -> Table:
    """The last two columns as real and imaginary parts."""
    width = grid.width()
    header = ["m", "re", "im"][-width:]
    table = by_columns(grid, header, Keys(indices=[0] if width == 3 else []), wanted)
    column = f"columns {width - 1} and {width}, as real and imaginary parts"
    return replace(table, column=column, guessed_parts=True)


def _full(grid: Grid, wanted: Wanted) -> Table:
    """A matrix, or a list in one row or one column, without indices."""
    width = grid.width()
    check_size(wanted, entries=width * len(grid.cells))
    if max(width, len(grid.cells)) > MOST_MODES:
        raise InputError(f"the table is too large: it has more than the limit of {MOST_MODES:,} modes")
    entries: Entries = {}
    for m in range(1, width + 1):
        for n, value in enumerate(grid.numbers(m - 1), 1):
            entries[Place(None, (n, m) if wanted.matrix else (max(n, m),))] = value
    return Table(entries)


def by_labels(grid: Grid, labels: list[str], wanted: Wanted) -> Table:
    """A matrix with the modes above it and beside it. `labels` is its first row, from the corner on."""
    body = replace(grid, cells=grid.cells[1:], lines=grid.lines[1:])
    width = replace(grid, cells=[labels, *body.cells]).width()
    check_size(wanted, entries=(width - 1) * len(body.cells))
    corner = labels[0].lower()
    transposed = corner.startswith("m") and len(corner) > 1  # m\n
    across = _labelled_modes(grid, labels[1:])
    downwards = _labelled_modes(grid, body.column(0))
    entries: Entries = {}
    for position, m in enumerate(across, 1):
        for line, n, value in zip(body.lines, downwards, body.numbers(position)):
            add_entry(entries, Place(None, (m, n) if transposed else (n, m)), value, line)
    return Table(entries)


def _labelled_modes(grid: Grid, labels: list[str]) -> list[int]:
    """Labels that are words, or that count from 0 as in pandas, stand for modes 1, 2, …"""
    line = grid.lines[0]
    if labels == [str(i) for i in range(len(labels))] or not any(map(is_number, labels)):
        return list(range(1, len(labels) + 1))
    return [as_index(grid.read_number(label, line), line) for label in labels]
