"""A user's table as entries: which mode or pair of modes each number belongs to."""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Integral, Rational
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from derivations.errors import InputError
from derivations.limits import LIMITS

from .cells import NAN, Complex, Printed, Row, decimal_mark, is_number, number, real_or_complex, rows
from .files import decode, read_bytes

MOST_BYTES = 200_000_000
_BESIDE = ("imag", "multiplicity")  # columns that belong to the values
_HEADER_ROWS = 4  # units and rules may stand between a header and the numbers


class Place(NamedTuple):
    x: Fraction | None
    modes: tuple[int, ...]


Entries = dict[Place, Printed]


@dataclass(frozen=True)
class Table:
    entries: Entries
    column: str | None = field(default=None, compare=False)  # the one that was read, if there was a choice
    unread: tuple[str, ...] = field(default=(), compare=False)  # what else in the file may hold numbers
    multiplicities: Entries = field(default_factory=dict)


@dataclass(frozen=True)
class Wanted:
    """What a reader looks for."""

    matrix: bool = False
    points: bool = False  # whether a column x belongs to the indices
    column: str | int | None = None
    digits: int = 17  # the fewest that an exact or a multiple-precision number is written with
    parameters: tuple[str, ...] = ()  # of the problem


def read_table(path: Path, wanted: Wanted) -> Table:
    data = read_bytes(path, MOST_BYTES)
    try:
        if data.startswith(b"\x93NUMPY"):
            return from_array(_load_npy(data), wanted)
        return from_text(decode(data, "it"), wanted)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _load_npy(data: bytes) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(stream := io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # NumPy's reader fails in many ways on a damaged header
        raise InputError(f"not a readable .npy file of numbers: {error}") from None
    if stream.read(1):
        raise InputError("more data follows its first array; save one array in a file")
    return array


def _printed(value: Any, least: int) -> Printed:
    if isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
        return Complex(_decimal(value.real, least), _decimal(value.imag, least))
    return real_or_complex(value, ".", 1) if isinstance(value, str) else _decimal(value, least)


def _decimal(value: Any, least: int) -> Decimal:
    """A number, as if printed with all the digits that its type holds."""
    if isinstance(value, str):
        return number(value, ".", 1)
    if isinstance(value, Decimal):
        return value if value.is_finite() else NAN
    if isinstance(value, float | np.floating):
        digits = 17 if isinstance(value, float) else np.finfo(type(value)).precision
        return number(np.format_float_scientific(value, digits - 1, unique=False), ".", 1)
    if isinstance(value, Rational):
        top, bottom = int(value.numerator), int(value.denominator)
        size = top.bit_length()
    elif hasattr(value, "_mpf_"):
        # A constant such as mpmath.pi would take the caller's precision.
        sign, mantissa, exponent, size = map(int, (value(dps=least) if callable(value) else value)._mpf_)
        if size < 0:
            return NAN
        if abs(exponent + size) > 100_000:
            raise InputError("a value lies outside the range from 1e-30000 to 1e30000")
        top, bottom = (-1) ** sign * mantissa << max(exponent, 0), 1 << max(-exponent, 0)
    else:
        raise InputError(f"the values must be numbers, not {type(value).__name__}")
    context = Context(prec=max(least, size * 302 // 1000 + 2))
    result = context.divide(top, bottom)
    return context.quantize(result, Decimal((0, (1,), result.adjusted() - context.prec + 1))) if top else result


def from_array(values: Any, wanted: Wanted) -> Table:
    array = values if isinstance(values, np.ndarray) else np.asarray(values, object)
    if array.ndim > 2 or array.size == 0:
        raise InputError(f"expected a list or a matrix of numbers, not an array of shape {array.shape}")
    table = np.asarray(array.reshape(-1, 1) if array.ndim < 2 else array)

    def point(value: Any, line: int) -> Fraction:
        """A float stands for the decimal that it prints as."""
        value = value.real if isinstance(value, complex) and not value.imag else value
        return _point(str(value if isinstance(value, Rational | float) else _decimal(value, wanted.digits)), ".", line)

    grid = _Grid(list(table), range(1, len(table) + 1), lambda value, _: _printed(value, wanted.digits), point)
    return _by_shape(grid, [], wanted)


def from_text(text: str, wanted: Wanted) -> Table:
    titles, header, data = _split(rows(text), wanted.matrix)
    marks = Counter(filter(None, (decimal_mark(cell) for row in data for cell in row.cells)))
    mark = marks.most_common(1)[0][0] if marks else "."
    grid = _Grid(
        [row.cells for row in data],
        [row.line for row in data],
        lambda cell, line: real_or_complex(cell, mark, line),
        lambda cell, line: _point(cell, mark, line),
    )
    if header:
        table = _by_header(grid, header.cells, wanted)
    elif wanted.matrix and wanted.column is None and _labels(data[0], data[1:2]):
        table = _by_labels(grid, _labels(data[0], data[1:2]))
    else:
        header = next((row for row in titles[::-1] if _has_word(row) and len(row.cells) == len(data[0].cells)), None)
        table = _by_shape(grid, header.cells if header else [], wanted)
    skipped = [f"line {row.line}" for row in titles if re.search(r"[0-9][.,][0-9]|^[0-9]+ ", " ".join(row.cells))]
    return replace(table, unread=(*skipped, *table.unread))


def _split(found: list[Row], matrix: bool) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the one of them that names the indices, and the data."""
    for i, row in enumerate(found):
        data = _is_data(row, found[i + 1 : i + 2], matrix)
        if data or any(map(is_number, row.cells)):
            near = found[max(i - _HEADER_ROWS, 0) : i]
            header = next((title for title in near[::-1] if _names_indices(title, row, matrix)), None)
            if data or (header and len(header.cells) == len(row.cells)):
                return found[:i], header, found[i:]
    raise InputError("it holds no numbers")


def _has_word(row: Row) -> bool:
    return any(re.match(r"\W*[^\W\d]", word) and not is_number(word) for cell in row.cells for word in cell.split())


def _is_data(row: Row, below: list[Row], matrix: bool) -> bool:
    """A title has a word in it. Anything else is data, so that a damaged first row is not skipped unseen."""
    if not _has_word(row):
        return any(is_number(cell) or re.search("[0-9]", cell) for cell in row.cells)
    numbers = [cell for cell in row.cells if is_number(cell)]
    remarked = is_number(row.cells[0]) and (len(numbers) > 1 or bool(decimal_mark(numbers[0])))
    # Words may stand in a column of their own, but a title does not repeat the pattern of the next row.
    patterns = {tuple(map(is_number, other.cells)) for other in (row, *below)}
    repeated = len(numbers) > 1 and bool(below) and len(patterns) == 1
    return remarked or repeated or (matrix and bool(_labels(row, below)))


def _names_indices(row: Row, first: Row, matrix: bool) -> bool:
    names = [cell.lower() for cell in row.cells]
    if set(names) in ({"m"}, {"n", "m"}):
        raise InputError(f"line {row.line}: the header names only indices; the column of values is missing")
    fits = len(first.cells) >= len(names) or ("value" in names and len(names) < 9)
    if not fits or len(names) < 2 or any(map(is_number, names)):
        return False
    indices = {"n", "m"} & set(names)
    if not matrix and len(indices) == 2:
        raise InputError(f"line {row.line}: the columns n and m belong to a matrix, but this quantity is a list")
    if matrix and len(indices) == 1 and "value" in names:
        raise InputError(f"line {row.line}: this quantity is a matrix, so it needs both columns n and m")
    return len(indices) == 1 + matrix


def _labels(row: Row, below: list[Row]) -> list[str]:
    """The corner and the modes above a matrix, if the row is that."""
    cells = [""] * any(len(other.cells) == len(row.cells) + 1 for other in below) + row.cells
    corner = re.fullmatch(r"|[nm]|[nm]\W+[nm]", cells[0].lower())
    return cells if below and corner and cells[1:] and all(re.fullmatch("-?[0-9]{1,6}", c) for c in cells[1:]) else []


def _point(cell: str, mark: str, line: int) -> Fraction:
    top, slash, bottom = cell.partition("/")
    parts = [number(part, mark, line) if is_number(part) else NAN for part in (top, bottom if slash else "1")]
    if not (all(part.is_finite() for part in parts) and parts[1]):
        raise InputError(f"line {line}: x = {cell[:40]!r} is not a point")
    return Fraction(parts[0]) / Fraction(parts[1])


@dataclass(frozen=True)
class _Grid:
    """Cells of a text or of an array. Only those that a layout asks for are read as numbers."""

    cells: Sequence[Sequence[Any]]
    lines: Sequence[int]
    number: Callable[[Any, int], Printed]
    point: Callable[[Any, int], Fraction]

    def column(self, position: int, read: Callable[[Any, int], Any] | None = None) -> list[Any]:
        cells = (row[position] if position < len(row) else "" for row in self.cells)
        return list(map(read or self.number, cells, self.lines))

    def counts(self, position: int) -> bool:
        """Whether a column may hold the numbers of modes."""
        try:
            return all(map(_is_index, self.column(position)))
        except InputError:
            return False

    def width(self) -> int:
        width = len(self.cells[0])
        if ragged := [line for line, row in zip(self.lines, self.cells) if len(row) != width]:
            first = self.lines[0]
            raise InputError(f"line {ragged[0]} has another number of columns than line {first}, which has {width}")
        return width


def _is_index(value: Printed) -> bool:
    real = value.real
    return real.is_finite() and not value.imag and real.copy_abs() <= LIMITS["modes"][1] and real == int(real)


def _by_header(grid: _Grid, header: list[str], wanted: Wanted) -> Table:
    names = [name.lower() for name in header]
    if header[0] in wanted.parameters and names[0] not in ("n", "m"):
        raise InputError(
            f"it is a sweep over {header[0]}; give the rows of one value without that column, and --set it"
        )
    for line, row in zip(grid.lines, grid.cells):
        if wanted.column is None and any(map(is_number, row[len(names) :])):
            raise InputError(f"line {line} has more columns than the header names; name them all, or choose a column")
    indices = [names.index(name) for name in "nm" if name in names]
    x = names.index("x") if wanted.points and "x" in names and len(names) > 2 else None
    return _by_columns(grid, header, indices, x, wanted.column)


def _by_shape(grid: _Grid, header: list[str], wanted: Wanted) -> Table:
    """Where no header names the indices, the shape tells the layout."""
    width, height, count = grid.width(), len(grid.cells), 1 + wanted.matrix
    chosen = wanted.column is not None
    if wanted.points and width == 3 and grid.counts(1):
        return _by_columns(grid, header, [1], 0, wanted.column)
    indexed = (width > count if chosen else width == count + 1) and all(map(grid.counts, range(count)))
    if indexed and not (wanted.matrix and height == width == 3 and 0 in grid.column(0) + grid.column(1)):
        return _by_columns(grid, header, range(count), None, wanted.column)
    if chosen and wanted.matrix:
        raise InputError("a column can be chosen only beside the columns n and m, not from a full matrix")
    if chosen:
        return _by_columns(grid, header, [], None, wanted.column)
    if wanted.matrix and width == 1 and height > 1:
        raise InputError("one column does not say how a matrix is ordered; give its rows, or the columns n,m,value")
    if not wanted.matrix and width > 1 and height > 1:
        raise InputError(f"it has {width} columns; choose a column, or name two of them m and value")
    values = {(n, m): value for m in range(1, width + 1) for n, value in enumerate(grid.column(m - 1), 1)}
    return Table({Place(None, (n, m) if wanted.matrix else (max(n, m),)): value for (n, m), value in values.items()})


def _by_labels(grid: _Grid, labels: list[str]) -> Table:
    body = replace(grid, cells=grid.cells[1:], lines=grid.lines[1:])
    replace(grid, cells=[labels, *body.cells]).width()

    def modes(written: list[Any]) -> list[Printed]:
        """Labels that are words, or that count from 0 as in pandas, stand for modes 1, 2, …"""
        counted = written == list(map(str, range(len(written)))) or not any(map(is_number, written))
        return [Decimal(i) if counted else grid.number(label, grid.lines[0]) for i, label in enumerate(written, 1)]

    order = -1 if labels[0].lower().startswith("m") and len(labels[0]) > 1 else 1
    downwards = modes([row[0] for row in body.cells])
    return Table(
        _entries(
            (line, None, (n, m)[::order], value)
            for position, m in enumerate(modes(labels[1:]), 1)
            for line, n, value in zip(body.lines, downwards, body.column(position))
        )
    )


def _by_columns(grid: _Grid, header: list[str], indices: Sequence[int], x: int | None, column: object) -> Table:
    width = max(len(header), *map(len, grid.cells))
    names = [*header, *[""] * (width - len(header))]
    others = [c for c in range(width) if c not in (*indices, x)]
    if not others:
        raise InputError("the column of values is missing")

    def title(c: int) -> str:
        return f"column {c + 1} ({names[c]})" if names[c] else f"column {c + 1}"

    if column is None:
        position = min(others, key=lambda c: (names[c].lower() != "value", names[c].lower() in _BESIDE, not names[c]))
    else:
        asked = str(column).strip() if isinstance(column, str | Integral) else None
        matches = (
            [c for c in range(width) if asked == str(c + 1)]
            or [c for c in others if asked and asked == names[c]]
            or [c for c in others if asked and asked.lower() == names[c].lower()]
        )
        if len(matches) != 1 or matches[0] not in others:
            raise InputError(f"{column!r} does not name one column of values; it has {', '.join(map(title, others))}")
        position = matches[0]
    modes = zip(*map(grid.column, indices)) if indices else ((Decimal(m),) for m in range(1, len(grid.cells) + 1))
    places = [None] * len(grid.cells) if x is None else grid.column(x, grid.point)
    entries = _entries(zip(grid.lines, places, modes, grid.column(position)))
    own = {names[c].lower(): c for c in others if c != position and names[c].lower() in _BESIDE}
    beside = {name: dict(zip(entries, grid.column(c))) for name, c in own.items()}
    for place, imag in beside.get("imag", {}).items():
        if entries[place].imag or imag.imag:
            raise InputError("beside a column imag, the values must be real")
        entries[place] = Complex(entries[place].real, imag.real)
    unread = tuple(title(c) for c in others if c not in (position, *own.values()))
    return Table(entries, title(position) if unread else None, unread, beside.get("multiplicity", {}))


def _entries(found: Iterable[tuple[int, Fraction | None, Sequence[Printed], Printed]]) -> Entries:
    entries: Entries = {}
    for line, x, modes, value in found:
        if not all(_is_index(mode) and mode.real > -8 for mode in modes):
            raise InputError(f"line {line}: an index must be a mode's number, up to {LIMITS['modes'][1]:,}")
        if (place := Place(x, tuple(int(mode.real) for mode in modes))) in entries:
            raise InputError(f"line {line}: the index {', '.join(map(str, place.modes))} appears twice")
        entries[place] = value
    return entries
