"""A table in rows of text: its titles, its header and its numbers."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from derivations.errors import InputError

from ..._io.cells import Printed, decimal_mark, is_number, real_or_complex, scaled
from . import layouts, names
from .columns import MODE_MISPLACED
from .grid import Grid, exact
from .model import Row, Table, Wanted
from .rows import counts_rows, rows
from .sizes import check_size, most_cells

_HEADER_ROWS = 4  # units and rules may stand between a header and the numbers
_MOST_NAMES = 8  # in a header that has more cells than the first row; a longer line is a sentence
_ASSIGNED = re.compile(r"\b(\w+) ?= ?[-+.]?[0-9]")
_MAY_HOLD_A_VALUE = re.compile(r"[0-9][.,][0-9]|^[0-9]+ ")


def from_text(text: str, wanted: Wanted) -> Table:
    check_size(wanted, rows=text.count("\n") - text.count("\n\n"))
    words = re.finditer(r"[^\s,;|]+", text)
    check_size(wanted, cells=sum(1 for _ in zip(words, range(most_cells(wanted) + 1))))
    return from_rows(rows(text, wanted), wanted)


def from_rows(found: list[Row], wanted: Wanted) -> Table:
    titles, header, data = _split([row for row in found if not row.comment], wanted)
    comments = [row for row in found if row.comment and row.line < data[0].line]
    header = header or _descriptive_header(titles or comments[-1:], data[0], wanted)
    if header:  # below it, a row with a value is data, even if its first cell is damaged
        damaged = [row for row in titles if row.line > header.line and any(map(decimal_mark, row.cells))]
        titles = [row for row in titles if row not in damaged]
        data = damaged + data
    grid = text_grid(data)
    labels = _labels(data[0], data[1:2]) if wanted.matrix and wanted.column is None else []
    if header:
        table = layouts.by_header(grid, _with_row_labels(header.cells, data), wanted)
    elif wanted.mode:
        raise InputError(MODE_MISPLACED)
    elif labels:
        table = layouts.by_labels(grid, labels, wanted)
    else:
        fitting = [row.cells for row in titles if _has_word(row) and len(row.cells) == len(data[0].cells)]
        table = layouts.by_shape(grid, fitting[-1] if fitting else [], wanted)
    skipped = [row for row in titles if not header or row.line != header.line]
    unread = [note for row in skipped if (note := _note_on_title(row, wanted))]
    return replace(table, unread=(*unread, *table.unread))


def _note_on_title(title: Row, wanted: Wanted) -> str | None:
    """How the verdict names a title that may hold a value."""
    text = " ".join(title.cells)
    for written in _ASSIGNED.findall(text):
        if parameter := names.parameter_named(written, wanted.parameters):
            return f"line {title.line} (a title does not set {parameter}; the option 'set' does)"
    return f"line {title.line}" if _MAY_HOLD_A_VALUE.search(text) else None


def _with_row_labels(header: list[str], data: list[Row]) -> list[str]:
    """R and pandas print a count of the rows before the columns, and give it no name."""
    lower = [name.lower() for name in header]
    if "m" not in lower or any(len(row.cells) != len(header) + 1 for row in data):
        return header
    position = lower.index("m") + 1
    is_labelled = (
        counts_rows([row.cells[0] for row in data])
        and all(row.cells[position].isdecimal() for row in data)
        and any(decimal_mark(cell) == "." for cell in data[0].cells)  # or a decimal comma has split the values
    )
    return ["", *header] if is_labelled else header


def text_grid(data: list[Row]) -> Grid:
    """The cells of these rows, read with the decimal mark that most of them use."""
    marks = Counter(decimal_mark(cell) for row in data for cell in row.cells)
    del marks[None]
    mark = "," if marks and marks.most_common(1)[0][0] == "," else "."
    power = data[0].power

    def read_number(cell: str, line: int) -> Printed:
        value = real_or_complex(cell, mark, line)
        return scaled(value, power) if power else value

    def read_exact(cell: str, line: int) -> Fraction | float:
        return exact(cell, mark, line) * Fraction(10) ** power

    return Grid([row.cells for row in data], [row.line for row in data], read_number, read_exact)


def _split(found: list[Row], wanted: Wanted) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the one of them that names the indices, and the data."""
    for i, row in enumerate(found):
        is_data = _is_data(row, found[i + 1 : i + 2], wanted)
        if not is_data and not any(map(is_number, row.cells)):
            continue
        nearest_first = (_fitted(title, row) for title in reversed(found[max(i - _HEADER_ROWS, 0) : i]))
        header = next((title for title in nearest_first if _names_indices(title, row, wanted)), None)
        if is_data or (header and len(header.cells) == len(row.cells)):
            return found[:i], header, found[i:]
    raise InputError("it holds no numbers")


def _fitted(title: Row, first: Row) -> Row:
    return replace(title, cells=names.fitted(title.cells, len(first.cells)))


def _descriptive_header(titles: list[Row], first: Row, wanted: Wanted) -> Row | None:
    """The title that names a parameter, the point x, or real and imaginary parts, where none names the indices."""
    for title in reversed(titles[-_HEADER_ROWS:]):
        header = _fitted(title, first)
        if not layouts.is_descriptive(header.cells, wanted):
            continue
        states_a_value = sum(map(is_number, header.cells)) == 1  # as in "Bi 2"; several numbers are modes
        if 0 <= len(header.cells) - len(first.cells) <= first.empty_end and not states_a_value:
            return header
        leading = names.parameter_named(header.cells[0], wanted.parameters)
        is_remark = title.comment or "=" in header.cells or any(map(is_number, header.cells))
        if leading and len(first.cells) > 1 and not is_remark:
            raise InputError(
                f"line {title.line} starts with the parameter {leading}, but has {len(header.cells)} names for "
                f"{len(first.cells)} columns; give each column one name"
            )
    return None


def _has_word(row: Row) -> bool:
    words = (word for cell in row.cells for word in cell.split())
    return any(re.match(r"\W*[^\W\d]", word) and not is_number(word) for word in words)


def _is_data(row: Row, below: list[Row], wanted: Wanted) -> bool:
    """A title has a word in it. Anything else is data, so that a damaged first row is not skipped unseen."""
    if not _has_word(row):
        return any(is_number(cell) or re.search("[0-9]", cell) for cell in row.cells)
    numbers = [cell for cell in row.cells if is_number(cell)]
    if is_number(row.cells[0]) and (len(numbers) > 1 or decimal_mark(numbers[0])):  # numbers with a remark
        return True
    # Words may stand in a column of their own, but a title does not repeat the pattern of the next row.
    if len(numbers) > 1 and below and _pattern(row) == _pattern(below[0]):
        return True
    return wanted.matrix and bool(_labels(row, below))


def _pattern(row: Row) -> list[bool]:
    return [is_number(cell) for cell in row.cells]


def _names_indices(title: Row, first: Row, wanted: Wanted) -> bool:
    """Whether a title is a header with the columns n and m that the quantity needs. `first` starts the data."""
    header = [cell.lower() for cell in title.cells]
    if set(header) in ({"m"}, {"n", "m"}):
        raise InputError(f"line {title.line}: the header names only indices; the column of values is missing")
    fits = len(header) <= len(first.cells) or ("value" in header and len(header) <= _MOST_NAMES)
    if not fits or len(header) < 2 or any(map(is_number, header)):
        return False
    indices = {"n", "m"} & set(header)
    if not wanted.matrix and len(indices) == 2:
        if indices & set(wanted.parameters):
            return True
        raise InputError(f"line {title.line}: the columns n and m belong to a matrix, but this quantity is a list")
    if wanted.matrix and len(indices) == 1 and "value" in header:
        raise InputError(f"line {title.line}: this quantity is a matrix, so it needs both columns n and m")
    return len(indices) == (2 if wanted.matrix else 1)


def _labels(row: Row, below: list[Row]) -> list[str]:
    """The corner and the modes above a matrix, if the row is that."""
    if not below:
        return []
    lacks_corner = len(below[0].cells) == len(row.cells) + 1
    corner, *modes = ["", *row.cells] if lacks_corner else row.cells
    is_corner = re.fullmatch(r"|[nm]|[nm]\W+[nm]", corner.lower())
    if is_corner and modes and all(re.fullmatch("-?[0-9]{1,6}", mode) for mode in modes):
        return [corner, *modes]
    return []
