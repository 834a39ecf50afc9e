"""Formulas pasted from MATLAB, Mathematica, Python, Fortran or C, respelled in the plain syntax.

Each respelling is padded to the length of what it replaces, so that errors still point at the user's text.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import cast

from ..names import FUNCTION_NAMES
from ..tree import walk
from .source import Refusal, Written
from .special import is_special

_MODULE = r"(?:(?:scipy\.|sp\.)?special|np|numpy|math|mp|mpmath|sp|sympy)\."
_MANTISSA = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_SCIPY = {"jn": "jv", "yn": "yv"}  # in SymPy, these are the spherical functions
_DOUBLE = (*FUNCTION_NAMES, "asin", "acos", "atan", "erf", "erfc")
_TYPED = {f"d{name}": name for name in _DOUBLE} | {"alog": "log", "fabs": "abs"}
_MACROS = {"M_PI": "pi", "M_PI_2": "(pi/2)", "M_PI_4": "(pi/4)", "M_SQRT2": "sqrt(2)", "M_E": "e"}
_PIECE = re.compile(
    rf"""(?:{_MODULE})?mpf\((?P<quote>['"]?)(?P<exact>-?{_MANTISSA}(?:e[-+]?[0-9]+)?)(?P=quote)\)
    | (?P<module>{_MODULE})?(?P<name>[^\W\d]\w*)
    | (?P<mantissa>{_MANTISSA})(?:(?P<mark>[eEdD]|\*\^)(?P<exponent>[-+−]?[0-9]+))?
      (?P<kind>_(?i:[dqsw]p|r[k8]|real[0-9]+)\b)?
    | \\\[(?P<greek>[A-Z][a-z]+)\]
    | \.(?P<operator>[*/^]) | (?P<equals>==) | (?P<end>;\s*\Z)""",
    re.VERBOSE,
)
_BUILT_IN = (*FUNCTION_NAMES, "pi", "e", "pow", "power")
_MATLAB_OPERATOR = re.compile(r"(?<![0-9])\.[*/^]")
_INTEGER = re.compile(r"[0-9]+(?![0-9.eEdD])")


def respelled(text: str, known: Collection[str], defined: Collection[str] = ()) -> tuple[str, bool]:
    """The plain text, and whether it shows signs of Fortran or C. A known name is never respelled: 2d+1 may use d."""
    respeller = _Respeller(known, {name.lower() for name in known}, defined)
    plain = _PIECE.sub(respeller.padded, text)
    return plain, respeller.typed


@dataclass
class _Respeller:
    """Respells the pieces of one text."""

    known: Collection[str]
    known_in_lower_case: set[str]
    defined: Collection[str]
    typed: bool = False  # whether a piece so far comes from a language with integer types, as 1d0 and fabs do

    def padded(self, piece: re.Match[str]) -> str:
        return self._plain(piece).rjust(len(piece[0]))

    def _plain(self, piece: re.Match[str]) -> str:
        if piece["name"]:
            return self._name(piece)
        if piece["mantissa"]:
            return self._number(piece)
        if piece["exact"]:  # mpf("0.1")
            return f"({piece['exact']})"
        if piece["operator"]:  # MATLAB's .*
            return piece["operator"]
        if piece["greek"]:  # Mathematica's \[Mu]
            return piece["greek"].lower()
        return "=" if piece["equals"] else ""  # what is left is a final semicolon

    def _name(self, piece: re.Match[str]) -> str:
        name = piece["name"]
        module = piece["module"] or ""
        is_known = name in self.known or (name != "Pi" and name.lower() in self.known_in_lower_case)
        if is_known and not module:
            return name
        typed_word = _MACROS.get(name) or _TYPED.get(name.lower())
        word = typed_word or ("pi" if name == "Pi" else name)
        if not module and (typed_word or name == "pow"):
            self.typed = True
        # Without its module or its prefix, a word must not turn into one of the user's names.
        if word.lower() == "e" and word != piece[0] and "e" in self.defined:
            raise Refusal("e is a defined name here; write exp(1) for Euler's number", piece.start())
        if "special" in module:
            word = _SCIPY.get(word, word)
        if is_special(word) and word != piece[0] and word.lower() in self.known_in_lower_case:
            raise Refusal(f"{word} is a defined name here; rename it to use the function", piece.start())
        if module and not (word.lower() in _BUILT_IN or is_special(word)):
            return piece[0]  # for the parser to refuse
        return word

    def _number(self, piece: re.Match[str]) -> str:
        mark = piece["mark"] or ""
        exponent = piece["exponent"] or ""
        is_fortran = mark in ("d", "D")
        possible_name = mark + exponent if exponent.isdigit() else mark  # the d1 in 2d1, and the d in 2d+1
        if is_fortran and possible_name.lower() in self.known_in_lower_case:
            return piece[0]
        if is_fortran or piece["kind"]:
            self.typed = True
        number = f"{piece['mantissa']}e{exponent}" if mark else piece["mantissa"]
        return number.ljust(len(piece[0]))


def check_meaning(tree: Written, text: str, typed: bool, indices: Collection[str]) -> None:
    """Refuse what means something else in the language that the text comes from.

    That is a.^b.^c from MATLAB and, if the text is `typed`, a quotient of integers. The `indices` are integers there.
    """
    is_matlab = _MATLAB_OPERATOR.search(text)
    integers: set[int] = set()  # the ids of the nodes that Fortran and C would compute in integers
    inner_first = reversed(cast(list[Written], list(walk(tree))))
    for node in inner_first:
        args = cast(tuple[Written, ...], node.args)
        is_infix_power = node.op == "pow" and node.at == args[0].at  # pow(a, b) starts before its a
        if is_matlab and is_infix_power and args[1].op == "pow":
            is_bracketed = text[: args[1].at].rstrip().endswith("(")
            if not is_bracketed:
                raise Refusal("ambiguous: MATLAB takes a chain of powers from the left; add brackets", args[1].at)
        if not typed or not all(id(arg) in integers for arg in args):
            continue
        if node.op == "div" or (is_infix_power and args[1].op == "neg"):
            raise Refusal("ambiguous: Fortran and C truncate a quotient of integers; write 2.0 for 2", args[1].at)
        is_literal = node.op == "number" and _INTEGER.match(text, node.at)
        if is_literal or is_infix_power or node.op in ("add", "mul", "neg") or node.name.lower() in indices:
            integers.add(id(node))
