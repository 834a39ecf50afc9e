"""The unknown function as people write it: by any one letter, and in a condition with its point, as in y'(0)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from itertools import accumulate

from .limits import MAX_LENGTH
from .pasted import respelled

# Numbers and longer names are matched too, so that no letter is taken out of them.
_LETTER = re.compile(
    r"""[0-9.]+(?:[eE][-+−]?[0-9]+)?
    | (?P<letter>[A-Za-z])(?:(?P<marks>['’′″‴⁗"]+|_[xX]+(?!\w)|\s*\^\s*(?:\(\s*[0-9]+\s*\)|\{\([0-9]+\)\}))|(?!\w))
      (?=(?P<bracket>\s*[(\[])?)
    | [^\W\d]\w*""",
    re.VERBOSE,
)


def function_letter(texts: Iterable[str], known: Collection[str]) -> str:
    """u if it occurs. Else the first free letter with a derivative, or with an argument, or at all."""
    taken = {*known, "x", "e", "i", "D"}
    plain = (respelled(text[:MAX_LENGTH], known)[0] for text in texts)
    free = [use for text in plain for use in _LETTER.finditer(text) if use["letter"] and use["letter"] not in taken]
    if any(use["letter"] in "uU" for use in free):
        return "u"
    for sign in ("marks", "bracket", "letter"):
        if letters := [use["letter"] for use in free if use[sign]]:
            return letters[0]  # any other one is then an unknown name
    return "u"


def in_u(text: str, letter: str) -> str:
    return _LETTER.sub(lambda use: "u" + use[0][1:] if use["letter"] == letter else use[0], text)


def without_points(text: str, functions: str) -> tuple[str, list[str]]:
    """The text with blanks for the points at which these functions are taken, and those points."""
    points, done = [], 0
    for use in _LETTER.finditer(text):
        if use["bracket"] and use["letter"].lower() in functions and use.start() >= done:
            opening = use.end("bracket")
            depths = accumulate((c in "([") - (c in ")]") for c in text[opening:])
            done = next((opening + i + 1 for i, depth in enumerate(depths) if depth < 0), 0)
            if not done:
                break
            if (point := text[opening : done - 1].strip()) not in ("x", "X"):
                points.append(re.sub(r"^x\s*=\s*", "", point))
                text = text[: use.end()].ljust(done) + text[done:]
    return text, points
