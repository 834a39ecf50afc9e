"""Formulas in the plain syntax, as they are written by hand: λₙᶜ for lam_n_even."""

from __future__ import annotations

import re
import unicodedata

from .._formulas.names import GREEK

_BELOW = str.maketrans("0123456789ijkmnp", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₘₙₚ")
_ABOVE = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_FAMILY_MARKS = {"even": "ᶜ", "odd": "ˢ", "": ""}
_WHOLE_POWER = r"\^(\d+)(?!\.?\d)"
_NAME = re.compile(
    rf"""
    \b([^\W\d_]+)          # the stem
    (?:_([0-9ijkmnp]+))?   # an index
    (?:_(even|odd))?\b     # a family
    (?:{_WHOLE_POWER})?
    """,
    re.VERBOSE,
)
_ROOT_OF_A_NUMBER = re.compile(r"\bsqrt\((\d+)\)(?!\^)")
_MINUS = re.compile(r"(?<![^\s(])-")  # at the start, or after a space or a bracket: not the hyphen within a word
# Factors stand side by side only where that cannot be read as a longer number, a name or a denominator.
_NUMBER_TIMES = re.compile(r"(?<![^\s(−])([\d.]+)\*(?=[(√α-ω])")


def letter(name: str) -> str:
    """The Greek letter of that name; any other name as it is."""
    if name == "ell" or name not in (*GREEK, "lam"):
        return name
    spelt = "lamda" if name.lower().startswith("lam") else name.removeprefix("var")  # Unicode's own spelling
    case = "capital" if name[0].isupper() else "small"
    return unicodedata.lookup(f"greek {case} letter {spelt}")


def _name(match: re.Match[str]) -> str:
    stem, index, family, power = match.groups("")
    text = letter(stem) + index.translate(_BELOW) + _FAMILY_MARKS[family]
    if family and power:  # both are raised
        text = f"({text})"
    return text + power.translate(_ABOVE)


def pretty(text: str) -> str:
    """The text with its formulas as they are written by hand. Words around them stay as they are."""
    text = _ROOT_OF_A_NUMBER.sub(r"√\1", text).replace("sqrt(", "√(")
    text = _NAME.sub(_name, text)
    text = re.sub(_WHOLE_POWER, lambda match: match[1].translate(_ABOVE), text)
    text = _MINUS.sub("−", text)
    return _NUMBER_TIMES.sub(r"\1", text).replace("*", "·")
