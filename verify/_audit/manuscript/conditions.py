"""For which indices an equation is stated."""

from __future__ import annotations

import re

_INDEX = r"(?:[a-z]|\\ell)"
_WORDS = re.compile(r"\\(?:text[a-z]*|mbox|mathrm|forall|[lch]?dots[a-z]?|infty|left|right|[,;:! ])|[${}()~]")
_UNEQUAL = re.compile(rf"(?<![a-z]){_INDEX}\s*(?:\\neq?|\\not\s*=)\s*{_INDEX}(?![a-z])")
_EQUAL = re.compile(rf"(?<![a-z]){_INDEX}\s*=\s*{_INDEX}(?![a-z])")
_HARMLESS = re.compile(
    rf"(?<![a-z])(?:{_INDEX}\s*,\s*)?{_INDEX}\s*(?:=\s*1\s*,(?:\s*2\b[\s,.0-9A-Z]*|[\s.]*,[\s,A-Z]*)"
    r"|\\geq?(?:slant)?\s*1\b|>\s*0|\\in\s*(?:\\math[a-z]+\s*)?\\?(?:N+|Z+\s*[_^]\s*\+))"
    r"|\S*\s*(?:<|\\leq?)\s*(?:[xyz]|\\xi)\s*(?:<|\\leq?)\s*\S+|(?:[xyz]|\\xi)\s*\\in\s*\S+\s*\S*"
    r"|\b(?:even|odd)(?=\s*(?::|mode|eigen|fam))"
)
_LIMITING = re.compile(r"[=<>?]|\\[lg]e|\\(?:gg|ll|in|to|ne)(?![a-z]{2})|\b(?:even|odd|large|otherwise|else)\b")


def restriction(condition: str) -> str:
    """One of diagonal, off-diagonal, otherwise and other; empty if it holds for all modes."""
    text = _HARMLESS.sub(" ", _WORDS.sub(" ", condition))
    for case, pattern in (
        ("off-diagonal", _UNEQUAL),
        ("diagonal", _EQUAL),
        ("otherwise", re.compile("otherwise|else")),
    ):
        if pattern.search(text):
            return "other" if _LIMITING.search(pattern.sub(" ", text)) else case
    return "other" if _LIMITING.search(text) else ""
