r"""The one grammar of printed numbers, for the cells of tables, the values in claims files, and manuscripts.

A numeral has digits, and may have an exponent after a mark: 1.5e3, 1.5D+03, 1.5*^3, 1.5\times10^3. Not every form is a
number everywhere. In Fortran's output 1.5-100 is 1.5e-100, but in a paper it is a difference, and there 2d3 may be a
product. So each reader names the marks that are safe in its kind of text, and first removes that text's own layout.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

NO_MARK = ""  # Fortran drops the letter before an exponent of three digits
PROGRAM_MARKS = ("e", "d", "q", "*^", "*10^", "×10^", NO_MARK)
CLAIM_MARKS = ("e", "d")
LATEX_MARKS = ("e", "E", r"\times10^", r"\cdot10^")

_NUMERAL = re.compile(
    r"""(?P<digits> [-+]? (?: [0-9][0-9.,]* | [.,][0-9]+ ))
    (?P<precision> `+[0-9.]* )?
    (?: (?P<mark> [eEdq] | \*\^ | (?: [*×] | \\times | \\cdot ) 10\^ ) (?P<exponent> \(? [-+]?[0-9]{1,4} \)? )
      | (?P<unmarked> [-+][0-9]{3} )
    )?""",
    re.VERBOSE,
)
_PLAIN_EXPONENT = re.compile(r"[-+]?[0-9]{1,3}")


class Numeral(NamedTuple):
    """The parts of a printed number, as they are written. A part that is missing is empty."""

    digits: str  # with the sign, and with any points and commas
    precision: str  # Mathematica's `20
    exponent: str  # it may stand in brackets

    def decimal_text(self, decimal_mark: str) -> str | None:
        """The number as `Decimal` takes it, with every printed digit, if its decimal mark is this "." or ",".

        The other of the two marks may only group thousands. If it stands anywhere else, the result is None.
        """
        grouping = "," if decimal_mark == "." else "."
        whole, point, fraction = self.digits.partition(decimal_mark)
        if fraction and not fraction.isdigit():
            return None
        if grouping in whole and not re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(\{grouping}[0-9]{{3}})+", whole):
            return None
        text = whole.replace(grouping, "")
        if point:
            text += f".{fraction}"
        if self.exponent:
            text += f"e{self.exponent.strip('()')}"
        return text


def read_numeral(text: str, marks: Collection[str]) -> Numeral | None:
    """The parts of the text, if all of it is one numeral, and any exponent follows one of these marks."""
    found = _NUMERAL.fullmatch(text)
    if not found:
        return None
    exponent = found["exponent"] or found["unmarked"] or ""
    if exponent and (found["mark"] or NO_MARK) not in marks:
        return None
    return Numeral(found["digits"], found["precision"] or "", exponent)


def typed_decimal(text: str, marks: Collection[str]) -> str | None:
    """A number that a person typed, as `Decimal` takes it; None for any other text.

    It may have no comma: without a table around it, nothing tells whether 1,875 is near 2 or near 2000.
    """
    numeral = read_numeral(text, marks)
    if not numeral or "," in numeral.digits or numeral.precision:
        return None
    if numeral.exponent and not _PLAIN_EXPONENT.fullmatch(numeral.exponent):
        return None
    return numeral.decimal_text(".")
