"""Formulas pasted from MATLAB, Mathematica, Python, Fortran or C, respelled in the plain syntax.

Each respelling is padded to the length of what it replaces, so that errors still point at the user's text.
"""

from __future__ import annotations

import re
from collections.abc import Collection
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


def respelled(text: str, known: Collection[str], defined: Collection[str] = ()) -> tuple[str, bool]:
    """The plain text, and whether it shows signs of Fortran or C. A known name is never respelled: 2d+1 may use d."""
    taken, typed = {name.lower() for name in known}, False

    def respell(piece: re.Match[str]) -> str:
        nonlocal typed
        if name := piece["name"]:
            if not piece["module"] and (name in known or (name != "Pi" and name.lower() in taken)):
                return name
            word = _MACROS.get(name) or _TYPED.get(name.lower()) or ("pi" if name == "Pi" else name)
            typed |= not piece["module"] and (word == "pow" or word not in (name, "pi") or name in _MACROS)
            if word.lower() == "e" and word != piece[0] and "e" in defined:
                raise Refusal("e is a defined name here; write exp(1) for Euler's number", piece.start())
            if "special" in (piece["module"] or ""):
                word = _SCIPY.get(word, word)
            if is_special(word) and word != piece[0] and word.lower() in taken:
                raise Refusal(f"{word} is a defined name here; rename it to use the function", piece.start())
            built_in = word.lower() in (*FUNCTION_NAMES, "pi", "e", "pow", "power") or is_special(word)
            return word if built_in or not piece["module"] else piece[0]
        if mantissa := piece["mantissa"]:
            mark, exponent = piece["mark"] or "", piece["exponent"] or ""
            fortran = mark in ("d", "D")
            if fortran and (mark + exponent if exponent.isdigit() else mark).lower() in taken:
                return piece[0]
            typed |= fortran or bool(piece["kind"])
            return f"{mantissa}{'e' * bool(mark)}{exponent}".ljust(len(piece[0]))
        if piece["exact"]:
            return f"({piece['exact']})"
        return piece["operator"] or (piece["greek"] or "").lower() or "=" * bool(piece["equals"])

    return _PIECE.sub(lambda piece: respell(piece).rjust(len(piece[0])), text), typed


def check_meaning(tree: Written, text: str, typed: bool, indices: Collection[str]) -> None:
    """Refuse what means something else in the language that the text comes from."""
    whole: set[int] = set()
    matlab = re.search(r"(?<![0-9])\.[*/^]", text)
    for node in reversed(cast(list[Written], list(walk(tree)))):
        args = cast(tuple[Written, ...], node.args)
        infix = node.op == "pow" and node.at == args[0].at
        if matlab and infix and args[1].op == "pow" and not text[: args[1].at].rstrip().endswith("("):
            raise Refusal("ambiguous: MATLAB takes a chain of powers from the left; add brackets", args[1].at)
        if not typed or not all(id(arg) in whole for arg in args):
            continue
        if node.op == "div" or (infix and args[1].op == "neg"):
            raise Refusal("ambiguous: Fortran and C truncate a quotient of integers; write 2.0 for 2", args[1].at)
        literal = node.op == "number" and re.match(r"[0-9]+(?![0-9.eEdD])", text[node.at : node.at + 40])
        if literal or infix or node.op in ("add", "mul", "neg") or node.name.lower() in indices:
            whole.add(id(node))
