"""For which indices an equation is stated."""

from __future__ import annotations

import re

_INDEX = r"(?:[a-z]|\\ell)"
_WORDS = re.compile(r"\\(?:text[a-z]*|mbox|mathrm|[lch]?dots[a-z]?|infty|left|right|[,;:! ])|[${}()~]")
_CASES = {
    "off-diagonal": re.compile(rf"(?<![a-z]){_INDEX}\s*(?:\\neq?|\\not\s*=)\s*{_INDEX}(?![a-z])"),
    "diagonal": re.compile(rf"(?<![a-z]){_INDEX}\s*=\s*{_INDEX}(?![a-z])"),
    "otherwise": re.compile("otherwise|else"),
}
_HARMLESS = re.compile(
    rf"(?<![a-z])(?:{_INDEX}\s*,\s*)?{_INDEX}\s*(?:=\s*1\s*,(?:\s*2\b[\s,.0-9A-Z]*|[\s.]*,[\s,A-Z]*)"
    r"|\\geq?(?:slant)?\s*1\b|>\s*0|\\in\s*(?:\\math[a-z]+\s*)?\\?(?:N+|Z+\s*[_^]\s*\+))"
    r"|\S*\s*(?:<|\\leq?)\s*(?:[xyz]|\\xi)\s*(?:<|\\leq?)\s*\S+|(?:[xyz]|\\xi)\s*\\in\s*\S+\s*\S*"
    rf"|(?:all|each|every|any)\s+{_INDEX}\b(?:\s*(?:,|and)\s*{_INDEX}\b)?(?!\s*[=<>\\])"
    r"|\b(?:even|odd)(?=\s*(?::|mode|eigen|fam))"
)
# An index that is left over limits it in any language. A sign or a digit may be the rest of the formula, as in 0,5.
_LIMITING = re.compile(
    rf"[=<>?]|\\[lg]e|\\(?:gg|ll|in|to|ne)(?![a-z]{{2}})|\b(?:even|odd|large|otherwise|else)\b|(?<![\w.]){_INDEX}\b"
    r"|^\s*(?:[-+0-9]|\\times|\\cdot)"
)


def restriction(condition: str) -> str:
    """One of diagonal, off-diagonal, otherwise and other; empty if it holds for all modes."""
    text = _WORDS.sub(" ", condition)
    case = next((case for case, pattern in _CASES.items() if pattern.search(text)), "")
    rest = _HARMLESS.sub(" ", _CASES[case].sub(" ", text) if case else text)
    return "other" if _LIMITING.search(rest) else case
