"""A text as rows of cells."""

from __future__ import annotations

import csv
import re
from dataclasses import replace

from derivations.errors import InputError

from ..._io.cells import is_number
from . import markdown, printouts
from .model import Line, Row, Wanted

_COMMENT = re.compile(r"(?:^|\s)(?:#(?!#|num!|div/0!|value!|n/a)|##+\s*[^\W\d]|%|!|//).*", re.IGNORECASE)
_MATHEMATICA_COMMENT = re.compile(r"\(\*(?:(?!\(\*).)*?\*\)")
_COMMENT_MARK = re.compile(r"\s*(?:#+|%+|!|//)")
_STARTS_WITH_NUMBER = re.compile(r"""[\s"',;(]*[-+−]?[.,]?[0-9]""")
_SAMPLE_LINES = 2000  # from which the delimiter is judged
_FIRST_LINES = 50  # in which a header or a count of rows is looked for


def rows(text: str, wanted: Wanted) -> list[Row]:
    """The rows that are not empty. In Markdown, those of its one table, without the prose around it."""
    blocks = markdown.blocks(text)
    tables = []
    for kind, lines in blocks:
        found = markdown.piped_rows(lines) if kind == "pipes" else _delimited_rows(lines, wanted)
        found = [row for row in found if any(cell.strip(",;") for cell in row.cells)]
        if len(blocks) == 1 or any(_is_tabular(row, kind) for row in found):
            tables.append(found)
    if len(tables) > 1:
        first, second = (table[0].line for table in tables[:2])
        raise InputError(f"it has a table at line {first} and another at line {second}; give one")
    return tables[0] if tables else []


def _is_tabular(row: Row, kind: str) -> bool:
    """Prose and code hold numbers too, but seldom a line that is mostly numbers."""
    if row.comment:
        return False
    numbers = sum(is_number(cell) and bool(re.search("[0-9]", cell)) for cell in row.cells)
    return numbers > 0 if kind == "pipes" else 2 * numbers > len(row.cells)


def _delimited_rows(lines: list[Line], wanted: Wanted) -> list[Row]:
    lines = [printouts.with_whole_complex_numbers(line) for line in _continued(lines)]
    lines = printouts.without_r_labels(lines)
    comments = [line for line in lines[:_FIRST_LINES] if _is_comment(line)]
    lines = [Line(line.number, _COMMENT.sub("", _MATHEMATICA_COMMENT.sub("", line.text))) for line in lines]
    lines, power = printouts.common_factor(lines)
    lines = printouts.without_brackets(printouts.side_by_side(lines), wanted)
    lines = [Line(line.number, line.text.rstrip().removesuffix(";")) for line in lines]
    delimiter = _delimiter([line.text for line in lines], wanted)
    found = [replace(trimmed_row(line.number, _cells(line, delimiter)), power=power) for line in lines]
    found += [Row(line.number, _words_of_comment(line), comment=True) for line in comments]
    return sorted(found, key=lambda row: row.line)


def _continued(lines: list[Line]) -> list[Line]:
    """Mathematica ends a line with a backslash to continue it."""
    joined: list[Line] = []
    for line in lines:
        if joined and joined[-1].text.endswith("\\"):
            joined[-1] = Line(joined[-1].number, joined[-1].text[:-1] + line.text)
        else:
            joined.append(line)
    return joined


def _is_comment(line: Line) -> bool:
    return bool(_COMMENT_MARK.match(line.text)) and not _COMMENT.sub("", line.text).strip()


def _words_of_comment(line: Line) -> list[str]:
    text = _COMMENT_MARK.sub("", line.text, count=1).strip()
    return re.split(r"\s*[,;\t]\s*", text) if re.search("[,;\t]", text) else text.split()


def _cells(line: Line, delimiter: str | None) -> list[str]:
    if delimiter is None:
        cells = line.text.split()
    else:
        try:
            cells = next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"line {line.number}: {error}") from None
    return [cell.strip().strip('"').strip() for cell in cells]


def trimmed_row(line: int, cells: list[str]) -> Row:
    """The row of these cells, up to the last one that is filled."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return Row(line, cells[:end], empty_end=len(cells) - end)


def _delimiter(lines: list[str], wanted: Wanted) -> str | None:
    """What separates the cells, judged from the lines that hold only numbers. None stands for spaces."""
    numeric = [line for line in lines if _STARTS_WITH_NUMBER.match(line)]
    data = [line for line in numeric if not re.search(r"[^\W\d_]{3}", line)] or numeric
    sample = "\n".join(line.strip(" ") for line in data[:_SAMPLE_LINES])
    if ";" in sample:
        return ";"
    if re.search(r"\S\t+\S", sample) and ",\t" not in sample:
        return "\t"
    unquoted = re.sub(r'"[^"\n]*"', '""', sample)
    if "," not in unquoted:
        return None
    if "." in unquoted or '"' in unquoted or re.search(r",[\s+−-]|,[0-9]*,|,$", unquoted, re.MULTILINE):
        return ","
    # Commas only between digits: decimal commas, unless a header names two columns or the first ones count rows.
    names = "|".join(map(re.escape, ("n", "m", "re", "real", *wanted.parameters)))
    if any(re.fullmatch(rf"\W*({names})\W*,.*", line, re.IGNORECASE) for line in lines[:_FIRST_LINES]):
        return ","
    if counts_rows([line.strip().partition(",")[0] for line in data[:_FIRST_LINES]]):
        raise InputError(
            f"{data[0].strip()!r} may be an index and a value, or a number with a decimal comma; add the header m,value"
        )
    return None


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    if len(cells) < 2 or cells[0] not in ("0", "1"):
        return False
    return cells == [str(int(cells[0]) + step) for step in range(len(cells))]
