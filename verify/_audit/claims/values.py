"""The key `values` of a claim: numbers as a source prints them, with every digit kept."""

from __future__ import annotations

import re
from decimal import Decimal

from derivations.errors import InputError
from derivations.limits import checked

from ..._io.cells import Complex, Printed, complex_parts
from ..._io.numerals import CLAIM_MARKS, typed_decimal

MOST_VALUES = 10_000  # in a list
MOST_ROWS = 300  # of a matrix, and as many columns
MOST_DIGITS = 2000
_MOST_COMPLEX_LENGTH = 5000  # two parts of MOST_DIGITS, with room for spaces


def read_values(values: object, matrix: bool) -> tuple[tuple[Printed, ...], ...]:
    """The rows of a matrix, or a list as one row."""
    rows = values if matrix else [values]
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) and row for row in rows):
        wanted = "a list of rows, one for each n" if matrix else "a list of numbers"
        raise InputError(f"values must be {wanted}")
    checked(max(len(rows), *map(len, rows)), "modes", MOST_ROWS if matrix else MOST_VALUES)
    return tuple(tuple(map(_real_or_complex, row)) for row in rows)


def _real_or_complex(value: object) -> Printed:
    parts = complex_parts(str(value)[:_MOST_COMPLEX_LENGTH])
    return Complex(*map(_real, parts)) if parts else _real(value)


def _real(value: object) -> Decimal:
    r"""One real number. Spaces, and LaTeX's thin space \, may group its digits."""
    text = re.sub(r"\s|\\,", "", str(value)).replace("−", "-").lower()
    decimal_text = typed_decimal(text, CLAIM_MARKS)
    if not decimal_text:
        raise InputError(f"{str(value)[:40]!r} is not a decimal number")
    if len(decimal_text) > MOST_DIGITS:
        raise InputError(f"a printed number may have at most {MOST_DIGITS} digits")
    return Decimal(decimal_text)
