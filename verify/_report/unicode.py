"""Formulas in the plain syntax, as they are written by hand: λₙᶜ for lam_n_even."""

from __future__ import annotations

import re
import unicodedata

from .._formulas.names import GREEK

_BELOW = str.maketrans("0123456789ijkmnp", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₘₙₚ")
_ABOVE = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_NAME = re.compile(r"\b([^\W\d_]+)(?:_([0-9ijkmnp]+))?(?:_(even|odd))?\b(?:\^(\d+)(?!\.?\d))?")


def letter(name: str) -> str:
    """The Greek letter of that name; any other name as it is."""
    if name == "ell" or name not in (*GREEK, "lam"):
        return name
    spelt = "lamda" if name.lower().startswith("lam") else name.removeprefix("var")
    return unicodedata.lookup(f"greek {'capital' if name[0].isupper() else 'small'} letter {spelt}")


def _name(match: re.Match[str]) -> str:
    stem, index, family, power = match.groups("")
    text = letter(stem) + index.translate(_BELOW) + {"even": "ᶜ", "odd": "ˢ", "": ""}[family]
    return (f"({text})" if family and power else text) + power.translate(_ABOVE)


def pretty(text: str) -> str:
    """Words around the formulas stay as they are."""
    text = _NAME.sub(_name, re.sub(r"\bsqrt\((\d+)\)(?!\^)", r"√\1", text).replace("sqrt(", "√("))
    text = re.sub(r"\^(\d+)(?!\.?\d)", lambda match: match[1].translate(_ABOVE), text)
    text = re.sub(r"(?<![^\s(])-", "−", text)
    # Factors stand side by side only where that cannot be read as a longer number, a name or a denominator.
    return re.sub(r"(?<![^\s(−])([\d.]+)\*(?=[(√α-ω])", r"\1", text).replace("*", "·")
