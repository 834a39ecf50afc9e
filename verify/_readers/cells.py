"""Cells of a text file and their numbers, as Fortran, MATLAB, Mathematica and spreadsheets write them."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal, DecimalTuple
from itertools import groupby

from derivations.errors import InputError

NAN = Decimal("nan")
UNDECIDED = Decimal("nan1")  # where `table` gave no value
_FAILED = re.compile(
    r"[-+]?(nan(\(\w*\))?|inf(inity)?|∞|1\.#(inf|ind|qnan)0*)|\*+|#{2,}|n/?a|indeterminate|complexinfinity|#(num!|div/0!|value!|n/a)"
)
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:[0-9][0-9.,]*|[.,][0-9]+))(?:`+[0-9.]*)?"
    # Fortran drops the letter before an exponent of three digits.
    r"(?:(?:[edq]|\*\^|[*×]10\^)\(?(?P<exponent>[-+]?[0-9]{1,4})\)?|(?P<bare>[-+][0-9]{3}))?"
)
_IMAGINARY = re.compile(r"(?i)[ij]m?\W*$")
_COMPLEX = re.compile(r"(?:(?P<real>.*?[0-9.`])(?=[-+]))?(?P<imag>\+?[-+]?(?:[^-+]|(?<=[edq^(])[-+])*?)\*?(?:im?|j)")
# What programs mostly write. It spares a large table the general rules.
_PLAIN = re.compile(r"-?[0-9]+(?P<point>\.[0-9]+(?P<exponent>[edED][-+][0-9]{2})?)?")
_EXACT = Context(prec=MAX_PREC)
_COMMENT = re.compile(r"(?:^|\s)(?:#(?!#|num!|div/0!|value!|n/a)|##+\s*[^\W\d]|%|!|//).*|\(\*.*?\*\)", re.IGNORECASE)
_FENCE = re.compile(r"\s*(```|~~~)[^`]*")
_RULE = re.compile(r"(?=.*\|)(?=.*-)[-+:|\s]*")  # under the header of a Markdown table


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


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


def complex_parts(cell: str) -> tuple[str, str] | None:
    """Of a+bi, (a+bj), a+b*I or bi."""
    match = _COMPLEX.fullmatch(_tidy(cell).strip("()")) if _IMAGINARY.search(cell) else None
    parts = match and (match["real"] or "0", re.sub(r"^([-+])$", r"\g<1>1", match["imag"].replace("+-", "-")))
    return parts if parts and all(map(_NUMBER.fullmatch, parts)) else None


def _tidy(cell: str) -> str:
    return re.sub(r"[\s'’]", "", cell).lower().translate({0x2212: "-", 0x2013: "-"})


def is_number(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):
        return True
    text = _tidy(cell)
    return bool(_NUMBER.fullmatch(text) or _FAILED.fullmatch(text) or text == "undecided" or complex_parts(cell))


def decimal_mark(cell: str) -> str | None:
    """The mark that this cell certainly uses, if it shows one."""
    if plain := _PLAIN.fullmatch(cell):
        return plain["point"] and "."
    if parts := complex_parts(cell):
        return decimal_mark(parts[0]) or decimal_mark(parts[1])
    marks = re.findall("[.,]", cell.partition("`")[0]) if is_number(cell) else []
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def number(cell: str, mark: str, line: int) -> Decimal:
    """The exact decimal, with the digits that were printed. What stands for a failed computation is NaN."""
    text = _tidy(cell)
    if not text or _FAILED.fullmatch(text):
        return NAN
    if text == "undecided":
        return UNDECIDED
    match = _NUMBER.fullmatch(text) if is_number(cell) else None
    group = "," if mark == "." else r"\."
    whole = rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)"
    if not match or not re.fullmatch(rf"[-+]?{whole}(?:\{mark}[0-9]*)?", match["digits"]):
        raise InputError(f"line {line}: {cell[:40]!r} is not a number")
    digits = re.sub(group, "", match["digits"]).replace(",", ".")
    exponent = match["exponent"] or match["bare"]
    value = Decimal(f"{digits}e{exponent or 0}")
    return Decimal(0) if exponent and not value else value  # 0.000e+00 is no small number, rounded


def real_or_complex(cell: str, mark: str, line: int) -> Printed:
    if mark == "." and (plain := _PLAIN.fullmatch(cell)):
        value = Decimal(cell.replace("D", "e").replace("d", "e"))
        if value or not plain["exponent"]:
            return value
    parts = complex_parts(cell)
    return Complex(*(number(part, mark, line) for part in parts)) if parts else number(cell, mark, line)


def _delimiter(lines: list[str]) -> str | None:
    """Judged from the lines that hold only numbers. None stands for spaces."""
    numeric = [line for line in lines if re.match(r"""[\s"',;(]*[-+−]?[.,]?[0-9]""", line)]
    data = [line for line in numeric if not re.search(r"[^\W\d_]{3}", line)] or numeric
    sample = "\n".join(line.strip(" ") for line in data[:2000])
    if ";" in sample:
        return ";"
    if re.search(r"\S\t+\S", sample) and not re.search(r",\t", sample):
        return "\t"
    bare = re.sub(r'"[^"\n]*"', '""', sample)
    if "," not in bare:
        return None
    if "." in bare or '"' in bare or re.search(r",[\s+−-]|,[0-9]*,|,$", bare, re.MULTILINE):
        return ","
    # Commas only between digits: decimal commas, unless a header names two columns or the first ones count rows.
    if any(re.fullmatch(r"\W*[nm]\W*,.*", line, re.IGNORECASE) for line in lines[:50]):
        return ","
    firsts = [line.strip().partition(",")[0] for line in data[:50]]
    if len(firsts) > 1 and firsts in ([str(m) for m in range(start, start + len(firsts))] for start in (0, 1)):
        raise InputError(
            f"{data[0].strip()!r} may be an index and a value, or a number with a decimal comma; add the header m,value"
        )
    return None


def rows(text: str) -> list[Row]:
    """The rows that are not empty. In Markdown, those of its one table, without the prose around it."""
    lines = text.split("\n")
    fenced, piped, blocks = False, False, []
    for line, following in zip(lines, [*lines[1:], ""]):
        fenced ^= (fence := bool(_FENCE.fullmatch(line)))
        piped = "|" in line and (piped or line.lstrip().startswith("|") or bool(_RULE.fullmatch(following)))
        blocks.append("fence" if fence else "pipes" if piped else "code" if fenced else "prose")
    tables, plain = [], set(blocks) == {"prose"}
    for kind, block in groupby(range(len(lines)), blocks.__getitem__):
        own = list(block)
        if kind == "pipes":
            found = [Row(i + 1, _piped(lines[i])) for i in own if not _RULE.fullmatch(lines[i])]
        else:
            found = _delimited("\n".join(lines[i] for i in own), own[0] + 1)
        found = [row for row in found if any(cell.strip(",;") for cell in row.cells)]
        if plain or any(_is_tabular(row, kind) for row in found):
            tables.append(found)
    if len(tables) > 1:
        raise InputError(
            f"it has a table at line {tables[0][0].line} and another at line {tables[1][0].line}; give one"
        )
    return tables[0] if tables else []


def _is_tabular(row: Row, kind: str) -> bool:
    """Prose and code hold numbers too, but seldom a line that is mostly numbers."""
    numbers = sum(is_number(cell) and bool(re.search("[0-9]", cell)) for cell in row.cells)
    return numbers > 0 if kind == "pipes" else 2 * numbers > len(row.cells)


def _piped(line: str) -> list[str]:
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
    return [re.sub(r"^(\*\*?|[$`])([^*]+)\1$", r"\2", cell.strip()) for cell in cells]


def _delimited(text: str, start: int) -> list[Row]:
    text = re.sub(r"(?m)^[ \t]*\w+ *= *(?=[{\[])", "", text)  # roots = [...]
    # Brackets of Mathematica, NumPy and MATLAB: an inner closing one ends a row.
    text = re.sub(r"[}\]][ \t]*,?[ \t]*[{\[]", "\n", text.replace("\\\n", ""))
    lines = [_COMMENT.sub("", re.sub(r"[{}\[\]]", "", line)).rstrip().removesuffix(";") for line in text.split("\n")]
    lines = [re.sub(r"(?<=[0-9.]) +([-+]) +(?=[0-9.][-+.\w]*[*\s]?[ijI]m?\b)", r"\1", line) for line in lines]  # a + bi
    delimiter = _delimiter(lines)
    result = []
    for position, line in enumerate(lines, start):
        try:
            cells = (
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) if delimiter else line.split()
            )
        except csv.Error as error:
            raise InputError(f"line {position}: {error}") from None
        cells = [cell.strip().strip('"').strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        result.append(Row(position, cells))
    return result
