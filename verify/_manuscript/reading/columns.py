"""Columns of numbers: from tables, upright or on their side, and from lists in the text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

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
_NUMBER = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:(?:[eE]|\\(?:times|cdot)10\^)([-+]?[0-9]{1,3}))?")
_NUMBERED = re.compile(r"_\s*(?:([0-9])|\{\s*([0-9]{1,4})\s*\})")


@dataclass(frozen=True)
class Column:
    headers: tuple[str, ...]  # from the top down
    entries: tuple[Entry, ...]
    caption: str

    @property
    def place(self) -> Place:
        first, last = self.entries[0][2], self.entries[-1][2]
        return replace(first, last=max(first.last, last.last) if first.file == last.file else first.last)


def number(cell: str) -> str | None:
    found = _NUMBER.fullmatch(_DRESS.sub("", cell))
    return found and found[1] + (f"e{found[2]}" if found[2] else "")


def _indices(cells: Sequence[str]) -> list[int] | None:
    r"""Of rising labels such as 1, 2, 3, "Mode 1", "1st" or \lambda_1."""
    found = [re.fullmatch(r"[^0-9.]*([0-9]{1,4})(?![0-9.])[^.]*", cell) for cell in cells]
    indices = [int(label[1]) for label in found if label]
    rising = len(indices) == len(cells) > 0 and indices == sorted(set(indices))
    return indices if rising and indices[:2] in ([0, 1], [1, 2], [1]) else None


def _grid(row: Sequence[Atom]) -> list[str]:
    cells: list[str] = []
    for cell in split(row, lambda atom: atom.name == "&"):
        text = _RULES.sub("", text_of(cell)).strip()
        span = _SPAN.fullmatch(text)
        cells += [span[3].strip()] * (int(span[2]) if span[1] == "column" else 1) if span else [text]
    return cells[:MOST_COLUMNS]


def _general(labels: Sequence[str]) -> tuple[str, ...]:
    r"""The header \beta_n L that the labels \beta_1 L, \beta_2 L share."""
    shared = {_NUMBERED.sub("_n ", label, count=1) for label in labels}
    return tuple(shared) if len(shared) == 1 and _NUMBERED.search(labels[0]) else ()


def columns(table: list[Atom], source: Source, label: str, caption: str) -> Iterator[Column]:
    rows = []
    for row in split(table, lambda atom: atom.name in (r"\\", r"\tabularnewline")):
        if any(cells := _grid(row)):
            last = next(atom for atom in reversed(row) if atom.name)
            first = next((atom for atom in row if atom.name == "&"), last)
            rows.append((cells, source.place(first.start, last.start + 1, label)))
    width = max((len(cells) for cells, _ in rows), default=0)
    grid, places = [cells + [""] * (width - len(cells)) for cells, _ in rows], [place for _, place in rows]
    for top, cells in enumerate(grid[:2]):
        start = next((j for j in (1, 2, 0) if width > j + 1 and _indices(cells[j:])), None)
        if start is not None and not _indices([row[0] for row in grid[top + 1 :]][:2] * (len(grid) > top + 2)):
            for line, place in zip(grid[top + 1 :], places[top + 1 :]):
                entries = tuple(zip(_indices(cells[start:]) or (), map(number, line[start:]), [place] * width))
                if any(value for _, value, _ in entries):
                    yield Column((*line[:start], *_general(cells[start:])), entries, caption)
            return
    top = next((i for i, cells in enumerate(grid) if any(map(number, cells))), len(grid))
    numeric = [i for i in range(top, len(grid)) if any(map(number, grid[i]))]
    indices: Sequence[int | None] = [None] * len(numeric)
    for j in range(width):
        cells = [grid[i][j] for i in numeric]
        if found := _indices(cells):
            indices, shared = found, _general(cells)
        elif any(map(number, cells)):
            headers = (*(row[j] for row in grid[:top] if row[j]), *(shared if indices[0] is not None else ()))
            yield Column(headers, tuple(zip(indices, map(number, cells), (places[i] for i in numeric))), caption)


def lists(equations: Sequence[Equation]) -> tuple[list[Equation], list[Column]]:
    r"""Takes out \lambda_1 = 1.875, \lambda_2 = 4.694 and \lambda_n = 1.875, 4.694, and makes columns of them."""
    rest, found = [], []
    growing: dict[str, int] = {}
    for equation in equations:
        left, value = equation.sides[0], number(equation.sides[-1])
        numbered, header = _NUMBERED.search(left), _NUMBERED.sub("_n ", left, count=1).strip()
        more = [number(cell) for cell in equation.condition.split(",")]
        if not equation.signs or not value or "." not in value or not (numbered or any(more)):
            rest.append(equation)
        elif not numbered:
            values = [value, *more[: [*more, None].index(None)]]
            found.append(Column((left,), tuple((None, v, equation.place) for v in values), equation.sentence))
        else:
            index, key = int(numbered[1] or numbered[2]), header.replace(" ", "")
            if key not in growing or found[growing[key]].entries[-1][0] != index - 1:
                growing[key] = len(found)
                found.append(Column((header,), (), equation.sentence))
            column = found[growing[key]]
            found[growing[key]] = replace(column, entries=(*column.entries, (index, value, equation.place)))
    return rest, found
