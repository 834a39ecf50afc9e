"""Columns of numbers: from tables, upright or on their side, and from lists in the text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from ..._io.numerals import LATEX_MARKS, typed_decimal
from .atoms import Atom, split, text_of
from .equations import Equation
from .source import Place, Source

MOST_COLUMNS = 100
Entry = tuple[int | None, str | None, Place]  # a row's index, if the table gives one, and its number, if it has one

_RULES = re.compile(
    r"\\(?:(?:top|mid|bottom)rule|hline|hdashline|addlinespace|endhead|endfirsthead|br|mr)\b(?:\[[^]]*\])?"
    r"|\\(?:cmidrule|cline|noalign|rowcolor|label)\s*(?:\[[^]]*\])?(?:\([lr]*\))?\s*\{[^{}]*\}"
    r"|\\rule(?:\[[^]]*\])?(?:\{[^{}]*\}){2}"
)
_SPAN = re.compile(r"\\multi(column|row)\s*\{\s*([0-9]{1,2})\s*\}\s*\{(?:[^{}]|\{[^{}]*\})*\}\s*\{(.*)\}")
_DRESS = re.compile(r"\\(?:textbf|mathbf|bm|num|[lc]?dots|phantom\{[^{}]*\}|[,;!() ])|[\s${}~…]|\.\.\.")
_NUMBERED = re.compile(r"_\s*(?:([0-9])|\{\s*([0-9]{1,4})\s*\})")
_INDEX_LABEL = re.compile(r"[^0-9.]*([0-9]{1,4})(?![0-9.])[^.]*")  # its first number is whole, and it has no point
Grid = list[list[str]]  # the cells of a table, in rows of equal length


@dataclass(frozen=True)
class Column:
    headers: tuple[str, ...]  # from the top down
    entries: tuple[Entry, ...]
    caption: str

    @property
    def place(self) -> Place:
        """The lines from its first entry to its last."""
        _, _, first = self.entries[0]
        _, _, last = self.entries[-1]
        return replace(first, last=max(first.last, last.last)) if first.file == last.file else first


def number(cell: str) -> str | None:
    """The number in a cell, without its fonts, spaces and trailing dots; None if the cell holds anything else."""
    return typed_decimal(_DRESS.sub("", cell), LATEX_MARKS)


def _indices(cells: Sequence[str]) -> list[int] | None:
    r"""The numbers in labels such as 1, 2, 3, "Mode 1", "1st" or \lambda_1, if they rise and start 0, 1 or 1, 2."""
    indices = []
    for cell in cells:
        label = _INDEX_LABEL.fullmatch(cell)
        if not label:
            return None
        indices.append(int(label[1]))
    is_rising = indices == sorted(set(indices))
    return indices if is_rising and indices[:2] in ([0, 1], [1, 2], [1]) else None


def _cells(row: Sequence[Atom]) -> list[str]:
    """The texts of one row. A cell that spans several columns stands in each of them."""
    cells: list[str] = []
    for cell in split(row, lambda atom: atom.name == "&"):
        text = _RULES.sub("", text_of(cell)).strip()
        if span := _SPAN.fullmatch(text):
            direction, count, content = span.groups()
            width = int(count) if direction == "column" else 1
            cells.extend(content.strip() for _ in range(width))
        else:
            cells.append(text)
    return cells[:MOST_COLUMNS]


def _grid(table: list[Atom], source: Source, label: str) -> tuple[Grid, list[Place]]:
    """The rows that are not empty, and the place of each."""
    rows = []
    places = []
    for row in split(table, lambda atom: atom.name in (r"\\", r"\tabularnewline")):
        cells = _cells(row)
        if any(cells):
            # A rule on the line above belongs to the row's atoms, so the row's place starts at its first &.
            last = next(atom for atom in reversed(row) if atom.name)
            first = next((atom for atom in row if atom.name == "&"), last)
            rows.append(cells)
            places.append(source.place(first.start, last.start + 1, label))
    width = max(map(len, rows), default=0)
    return [cells + [""] * (width - len(cells)) for cells in rows], places


def _general(labels: Sequence[str]) -> tuple[str, ...]:
    r"""The header \beta_n L that the labels \beta_1 L, \beta_2 L share."""
    shared = {_NUMBERED.sub("_n ", label, count=1) for label in labels}
    return tuple(shared) if len(shared) == 1 and _NUMBERED.search(labels[0]) else ()


def columns(table: list[Atom], source: Source, label: str, caption: str) -> Iterator[Column]:
    """The series of numbers in a table: its columns, or its rows if the indices of the modes run across."""
    grid, places = _grid(table, source, label)
    for top in range(min(len(grid), 2)):  # a title may stand above the row of indices
        start = _start_of_indices(grid[top])
        if start is not None and not _is_indexed_downward(grid[top + 1 :]):
            return _sideways(grid[top:], places[top:], start, caption)
    return _upright(grid, places, caption)


def _start_of_indices(row: list[str]) -> int | None:
    """The column from which a row holds two or more indices and nothing else. Mostly one header comes first."""
    for start in (1, 2, 0):
        if len(row[start:]) >= 2 and _indices(row[start:]):
            return start
    return None


def _is_indexed_downward(rows: Grid) -> bool:
    return len(rows) >= 2 and bool(_indices([rows[0][0], rows[1][0]]))


def _sideways(grid: Grid, places: list[Place], start: int, caption: str) -> Iterator[Column]:
    """The rows of a table whose first row has the indices, from the column `start` on."""
    labels = grid[0][start:]
    indices = _indices(labels) or []
    for row, place in zip(grid[1:], places[1:]):
        values = [number(cell) for cell in row[start:]]
        if any(values):
            entries = tuple((index, value, place) for index, value in zip(indices, values))
            yield Column((*row[:start], *_general(labels)), entries, caption)


def _upright(grid: Grid, places: list[Place], caption: str) -> Iterator[Column]:
    """The columns of a table. A column of indices serves those to its right, up to the next such column."""
    numeric = [i for i, row in enumerate(grid) if any(map(number, row))]
    if not numeric:
        return
    header_rows = grid[: numeric[0]]
    numeric_places = [places[i] for i in numeric]
    indices: Sequence[int | None] = [None for _ in numeric]
    shared_header: tuple[str, ...] = ()
    for j in range(len(grid[0])):
        cells = [grid[i][j] for i in numeric]
        values = [number(cell) for cell in cells]
        if found := _indices(cells):
            indices = found
            shared_header = _general(cells)
        elif any(values):
            headers = (*(row[j] for row in header_rows if row[j]), *shared_header)
            yield Column(headers, tuple(zip(indices, values, numeric_places)), caption)


def lists(equations: Sequence[Equation]) -> tuple[list[Equation], list[Column]]:
    r"""The other equations, and columns for lists such as \lambda_1 = 1.875, \lambda_2 = 4.694 or k = 1.875, 4.694."""
    rest = []
    found: list[Column] = []
    latest: dict[str, int] = {}  # for each header, the position in `found` of its last column
    for equation in equations:
        left = equation.sides[0]
        value = number(equation.sides[-1])
        gives_decimal = bool(equation.signs) and "." in (value or "")
        subscript = _NUMBERED.search(left)
        further = [number(cell) for cell in equation.condition.split(",")]
        if gives_decimal and subscript:
            index = int(subscript[1] or subscript[2])
            header = _NUMBERED.sub("_n ", left, count=1).strip()
            key = header.replace(" ", "")
            if key not in latest or _last_index(found[latest[key]]) != index - 1:
                latest[key] = len(found)
                found.append(Column((header,), (), equation.sentence))
            column = found[latest[key]]
            found[latest[key]] = replace(column, entries=(*column.entries, (index, value, equation.place)))
        elif gives_decimal and any(further):
            values = [value, *takewhile(bool, further)]
            found.append(Column((left,), tuple((None, each, equation.place) for each in values), equation.sentence))
        else:
            rest.append(equation)
    return rest, found


def _last_index(column: Column) -> int | None:
    index, _, _ = column.entries[-1]
    return index
