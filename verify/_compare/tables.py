"""A user's table as entries: which mode or pair of modes each number belongs to."""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from derivations._errors import InputError
from derivations._limits import LIMITS

from .._inputs import decode, read_bytes
from .cells import NAN, Row, decimal_mark, is_number, number, rows

Entries = dict[tuple[int, ...], Decimal]
MOST_BYTES = 200_000_000


def read_table(path: Path, matrix: bool) -> Entries:
    data = read_bytes(path, MOST_BYTES)
    try:
        return (
            from_array(_load_npy(data), matrix)
            if data.startswith(b"\x93NUMPY")
            else from_text(decode(data, "it"), matrix)
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _load_npy(data: bytes) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # NumPy's reader fails in many ways on a damaged header
        raise InputError(f"not a readable .npy file of numbers: {error}") from None


def _decimal(value: Any) -> Decimal:
    """A binary number, as if printed with all the digits that its type holds."""
    if isinstance(value, float | np.floating):
        digits = 16 if isinstance(value, float) else np.finfo(type(value)).precision
        return Decimal(np.format_float_scientific(value, digits, unique=False)) if np.isfinite(value) else NAN
    if isinstance(value, int | np.integer | Fraction) or hasattr(value, "_mpf_"):
        import mpmath

        with mpmath.workdps(1010):
            exact = (
                mpmath.mpf(value.numerator) / value.denominator if hasattr(value, "numerator") else mpmath.mpf(value)
            )
            return number(
                mpmath.nstr(exact, max(17, exact._mpf_[3] * 3 // 10), strip_zeros=False, min_fixed=0, max_fixed=0),
                ".",
                1,
            )
    if isinstance(value, str | Decimal):
        return number(str(value), ".", 1)
    raise InputError(f"the values must be real numbers, not {type(value).__name__}")


def from_array(values: Any, matrix: bool) -> Entries:
    array = values if isinstance(values, np.ndarray) else np.asarray(values, object)
    if array.ndim > 2 or array.size == 0:
        raise InputError(f"expected a list or a matrix of numbers, not an array of shape {array.shape}")
    table = array.reshape(-1, 1) if array.ndim < 2 else np.asarray(array)
    return _arranged([[_decimal(value) for value in row] for row in table], range(1, len(table) + 1), matrix)


def from_text(text: str, matrix: bool) -> Entries:
    data, columns = _data_rows(rows(text), matrix)
    cells = [[row.cells[c] if c < len(row.cells) else "" for c in columns] if columns else row.cells for row in data]
    marks = Counter(filter(None, (decimal_mark(cell) for row in cells for cell in row)))
    mark = marks.most_common(1)[0][0] if marks else "."
    table = [[number(cell, mark, row.line) for cell in line] for row, line in zip(data, cells)]
    lines = [row.line for row in data]
    return _indexed(table, lines, 1 + matrix) if columns else _arranged(table, lines, matrix)


def _data_rows(found: list[Row], matrix: bool) -> tuple[list[Row], list[int]]:
    """The rows after the titles, and the columns that a header names: the indices, then the value."""
    for i, row in enumerate(found):
        names = [cell.lower() for cell in row.cells]
        indices = ["n", "m"] if matrix else ["m"] if "m" in names else ["n"]
        others = [c for c, name in enumerate(names) if name and name not in ("n", "m")]
        if set(names) in ({"m"}, {"n", "m"}):
            raise InputError(f"line {row.line}: the header names only indices; the column of values is missing")
        if all(name in names for name in indices) and others and len(names) < 9 and not any(map(is_number, names)):
            if not matrix and {"n", "m"} <= set(names):
                raise InputError(
                    f"line {row.line}: the columns n and m belong to a matrix, but this quantity is a list"
                )
            below = found[i + 1 :]
            if (
                below
                and (len(below[0].cells) >= len(names) or "value" in names)
                and any(map(is_number, below[0].cells))
            ):
                return below, [*map(names.index, indices), names.index("value") if "value" in names else others[0]]
        if matrix and not names[0] and all(map(is_number, names[1:])) and found[i + 1 :]:  # labelled rows and columns
            return [Row(row.line, row.cells[1:]) for row in found[i + 1 :]], []
        # A title has a word in it. Anything else is data, so that a damaged first number is not skipped unseen.
        title = any(re.match(r"\W*[^\W\d]", word) and not is_number(word) for cell in names for word in cell.split())
        if not title and (any(map(is_number, names)) or re.search("[0-9]", "".join(names))):
            return found[i:], []
    raise InputError("it holds no numbers")


def _is_index(value: Decimal) -> bool:
    return value.is_finite() and abs(value) <= LIMITS["modes"][1] and value == value.to_integral_value()


def _arranged(table: list[list[Decimal]], lines: Sequence[int], matrix: bool) -> Entries:
    """Without a header, the shape tells the layout."""
    width, count = len(table[0]), 1 + matrix
    if ragged := [line for line, row in zip(lines, table) if len(row) != width]:
        raise InputError(f"line {ragged[0]} has another number of columns than line {lines[0]}, which has {width}")
    indexed = width == count + 1 and all(_is_index(value) for row in table for value in row[:count])
    if indexed and not (matrix and len(table) == 3 and any(0 in row[:2] for row in table)):
        return _indexed(table, lines, count)
    if matrix and width == 1 and len(table) > 1:
        raise InputError("one column does not say how a matrix is ordered; give its rows, or the columns n,m,value")
    if matrix:
        return {(n, m): value for n, row in enumerate(table, 1) for m, value in enumerate(row, 1)}
    if width > 1 and len(table) > 1:
        raise InputError(f"it has {width} columns; give one column of values, or name two of them m and value")
    return {(m,): value for m, value in enumerate((value for row in table for value in row), 1)}


def _indexed(table: list[list[Decimal]], lines: Sequence[int], count: int) -> Entries:
    entries: Entries = {}
    for line, row in zip(lines, table):
        if not all(_is_index(value) and value > -8 for value in row[:count]):
            raise InputError(f"line {line}: an index must be a mode's number, up to {LIMITS['modes'][1]:,}")
        if (key := tuple(map(int, row[:count]))) in entries:
            raise InputError(f"line {line}: the index {', '.join(map(str, key))} appears twice")
        entries[key] = row[count]
    return entries
