"""The number in one cell of text, as Fortran, MATLAB, Mathematica and spreadsheets write it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal, DecimalTuple

from derivations.errors import InputError

from .numerals import PROGRAM_MARKS, read_numeral

NAN = Decimal("nan")
UNDECIDED = Decimal("nan1")  # where `table` gave no value
_FAILED = re.compile(
    r"[-+]?(nan(\(\w*\))?|inf(inity)?|∞|1\.#(inf|ind|qnan)0*)"
    r"|\*+|#{2,}|n/?a|indeterminate|complexinfinity|#(num!|div/0!|value!|n/a)"
)
_IMAGINARY_UNIT = re.compile(r"(?i)[ij]m?\W*$")
# The imaginary part starts at the last sign that belongs to no exponent.
_COMPLEX = re.compile(r"(?:(?P<real>.*?[0-9.`])(?=[-+]))?(?P<imag>\+?[-+]?(?:[^-+]|(?<=[edq^(])[-+])*?)\*?(?:im?|j)")
# What programs mostly write. It spares a large table the general rules.
_PLAIN = re.compile(r"-?[0-9]+(?P<point>\.[0-9]+(?P<exponent>[edED][-+][0-9]{2})?)?")
_DASHES = str.maketrans("−–", "--")
_EXACT = Context(prec=MAX_PREC)


class Rounded(Decimal):
    """A number that is known to be rounded at its last place, however many digits its neighbours print."""


@dataclass(frozen=True)
class Complex:
    """A printed complex number. Its digits are those of its larger part."""

    real: Decimal
    imag: Decimal

    def is_finite(self) -> bool:
        return self.real.is_finite() and self.imag.is_finite()

    def as_tuple(self) -> DecimalTuple:
        return self.real.max_mag(self.imag, _EXACT).as_tuple()

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def __str__(self) -> str:
        return f"{self.real}{self.imag:+}i"


Printed = Decimal | Complex


def significant_digits(value: Printed) -> int:
    return len(value.as_tuple().digits)


def _tidy(cell: str) -> str:
    """The cell in lower case, with plain minus signs, and without the marks that group digits."""
    return re.sub(r"[\s'’]", "", cell).lower().translate(_DASHES)


def complex_parts(cell: str) -> tuple[str, str] | None:
    """The real and the imaginary part of a+bi, (a+bj), a+b*I or bi, as text."""
    if not _IMAGINARY_UNIT.search(cell):
        return None
    match = _COMPLEX.fullmatch(_tidy(cell).strip("()"))
    if not match:
        return None
    real = match["real"] or "0"
    imag = match["imag"].replace("+-", "-")
    if imag in ("+", "-"):  # a + i
        imag += "1"
    if read_numeral(real, PROGRAM_MARKS) and read_numeral(imag, PROGRAM_MARKS):
        return real, imag
    return None


def is_number(cell: str) -> bool:
    """Whether the cell holds a number, or what a program prints for a failed computation."""
    if _PLAIN.fullmatch(cell):
        return True
    text = _tidy(cell)
    return bool(
        read_numeral(text, PROGRAM_MARKS) or _FAILED.fullmatch(text) or text == "undecided" or complex_parts(cell)
    )


def decimal_mark(cell: str) -> str | None:
    """The mark that this cell certainly uses, if it shows one."""
    if plain := _PLAIN.fullmatch(cell):
        return "." if plain["point"] else None
    if parts := complex_parts(cell):
        return decimal_mark(parts[0]) or decimal_mark(parts[1])
    if not is_number(cell):
        return None
    digits = cell.partition("`")[0]  # Mathematica appends a precision
    marks = re.findall("[.,]", digits)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def number(cell: str, mark: str, line: int) -> Decimal:
    """The exact decimal, with the digits that were printed. What stands for a failed computation is NaN.

    `mark` is the decimal mark of the cell's table, and `line` is named in an error.
    """
    text = _tidy(cell)
    if not text or _FAILED.fullmatch(text):
        return NAN
    if text == "undecided":
        return UNDECIDED
    numeral = read_numeral(text, PROGRAM_MARKS)
    decimal_text = numeral.decimal_text(mark) if numeral else None
    if not (numeral and decimal_text):
        raise InputError(f"line {line}: {cell[:40]!r} is not a number")
    value = Decimal(decimal_text)
    if numeral.exponent and not value:  # 0.000e+00 is no small number, rounded
        return Decimal(0)
    return value


def real_or_complex(cell: str, mark: str, line: int) -> Printed:
    """Like `number`, for a cell that may also hold a complex number."""
    if mark == "." and (plain := _PLAIN.fullmatch(cell)):
        value = Decimal(cell.replace("D", "e").replace("d", "e"))
        if value or not plain["exponent"]:
            return value
    if parts := complex_parts(cell):
        return Complex(number(parts[0], mark, line), number(parts[1], mark, line))
    return number(cell, mark, line)


def scaled(value: Printed, power: int) -> Printed:
    """The value times a factor 10^power that a whole table shares. It was rounded before it was scaled."""
    if isinstance(value, Complex):
        return Complex(_scaled_part(value.real, power), _scaled_part(value.imag, power))
    return _scaled_part(value, power)


def _scaled_part(value: Decimal, power: int) -> Decimal:
    bare_zero = not value and value.as_tuple().exponent == 0
    if bare_zero or not value.is_finite():
        return value
    return Rounded(value.scaleb(power, _EXACT))
