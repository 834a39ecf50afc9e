"""The rows of an .xlsx workbook, with each number as the text that it stands for."""

from __future__ import annotations

import contextlib
import io
import math
import re
from decimal import Decimal
from typing import Any

from derivations.errors import InputError

from ..._io.cells import is_number
from .archives import reading
from .model import Row, Wanted
from .rows import trimmed_row
from .sizes import check_size

_SHOWN_DIGITS = 15  # a spreadsheet shows no more; beyond them lies the noise of its arithmetic
_MOST_TYPED_DIGITS = 12


def workbook_rows(data: bytes, wanted: Wanted) -> list[Row]:
    """The rows of the one sheet that holds numbers."""
    from openpyxl import load_workbook

    with reading(".xlsx file"), contextlib.ExitStack() as stack:
        # openpyxl gives either the formulas or their stored results.
        results = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        stack.callback(results.close)
        formulas = load_workbook(io.BytesIO(data), read_only=True)
        stack.callback(formulas.close)
        sheets = {sheet.title: _rows(sheet, formulas[sheet.title], wanted) for sheet in results.worksheets}
    filled = [title for title, rows in sheets.items() if any(is_number(cell) for row in rows for cell in row.cells)]
    if len(filled) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, filled))} all hold numbers; save the one to judge by itself")
    return _without_margin(sheets[filled[0]]) if filled else []


def _rows(results: Any, formulas: Any, wanted: Wanted) -> list[Row]:
    if results.max_row and results.max_row < 2**20:  # a formatted column declares all the rows of a sheet
        check_size(wanted, rows=results.max_row)
    results.reset_dimensions()  # some programs declare too few
    formulas.reset_dimensions()
    rows = []
    count = 0
    for line, (cells, written) in enumerate(zip(results.iter_rows(), formulas.iter_rows()), 1):
        for cell, source in zip(cells, written):
            if cell.value is None and source.data_type == "f" and cell.data_type != "str":
                raise InputError(
                    f"the formula in {source.coordinate} has no stored result; save the file from a spreadsheet"
                )
        row = trimmed_row(line, [_text(cell) for cell in cells])
        if row.cells and not row.cells[0].startswith(("# ", "% ")):
            rows.append(row)
        count += len(cells)
        check_size(wanted, rows=len(rows), cells=count)
    return rows


def _without_margin(rows: list[Row]) -> list[Row]:
    """A table need not start in column A, though its title may."""
    with_numbers = [row for row in rows if any(map(is_number, row.cells))]
    margin = min(_first_filled(row) for row in with_numbers)
    width = max(len(row.cells) for row in rows)
    return [
        Row(row.line, row.cells[min(margin, _first_filled(row)) :], empty_end=width - len(row.cells)) for row in rows
    ]


def _first_filled(row: Row) -> int:
    return next(position for position, cell in enumerate(row.cells) if cell)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return "" if value is None else str(value).strip()
    padded = _padded(_stored(value), cell.number_format or "")
    return str(padded) if padded else f"{padded:f}"  # with an exponent, it would claim an exact zero


def _stored(value: float) -> Decimal:
    """The shortest decimal of a stored number: what was typed, or else all the digits that were computed."""
    shown = Decimal(f"{value:.{_SHOWN_DIGITS}g}")
    return shown if len(shown.as_tuple().digits) <= _MOST_TYPED_DIGITS else Decimal(repr(value))


def _padded(value: Decimal, number_format: str) -> Decimal:
    """A sheet drops trailing zeros, so 1.5000 is 1.5 in the format 0.0000. A format never takes digits away."""
    fixed = re.match(r'[^"%;]*?0\.(0+)(E[-+])?[^%]*$', number_format, re.IGNORECASE)
    if not fixed:
        return value
    scientific = fixed[2] is not None
    if scientific and not value:
        return value
    last_place = (value.adjusted() if scientific else 0) - len(fixed[1])
    sign, digits, exponent = value.as_tuple()
    zeros = max(int(exponent) - last_place, 0)
    return Decimal((sign, digits + (0,) * zeros, int(exponent) - zeros))
