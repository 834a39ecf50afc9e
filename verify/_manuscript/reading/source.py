"""A manuscript as one text: comments gone, inputs read and macros expanded, with the line of each character."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

from .macros import Expansion, Token
from .markdown import MARKDOWN

SUFFIXES = (".tex", ".ltx", ".latex", *MARKDOWN)
_HEADING = re.compile(r"\\(chapter|(sub)*section|paragraph)\b")


@dataclass(frozen=True)
class Place:
    """The lines from `first` to `last` of one of the manuscript's files."""

    file: str  # empty for the main one
    first: int
    last: int
    label: str = ""
    offset: int = 0  # in the whole text, which orders the places of several files
    section: int = 0  # the number of headings before it

    def __str__(self) -> str:
        lines = f"line {self.first}" if self.first == self.last else f"lines {self.first}-{self.last}"
        return ", ".join(filter(None, (self.file, lines, self.label)))


class Source:
    """The `text` of a manuscript, and the places that were left `unread`, each with its reason."""

    def __init__(self, path: Path) -> None:
        expansion = Expansion(path)
        self._tokens = expansion.run()
        self.unread: list[tuple[Place, str]] = []
        for token, name in expansion.missing:
            shown = "".join(filter(str.isprintable, name[:80]))
            self.unread.append((Place(token.file, token.line, token.line), f"no {shown} in the manuscript's folder"))
        texts = _texts(self._tokens)
        self.text = "".join(texts)
        self._token_ends = list(accumulate(map(len, texts)))
        self._headings = [found.start() for found in _HEADING.finditer(self.text)]

    def place(self, start: int, end: int, label: str = "") -> Place:
        """Where text[start:end] stands in the user's files."""
        first = self._token_at(start)
        last = self._token_at(end - 1)
        last_line = max(first.line, last.line) if last.file == first.file else first.line
        return Place(first.file, first.line, last_line, label, start, bisect_right(self._headings, start))

    def _token_at(self, offset: int) -> Token:
        return self._tokens[bisect_right(self._token_ends, min(offset, len(self.text) - 1))]


def _texts(tokens: list[Token]) -> list[str]:
    """The text of each token. A space keeps a letter that a macro puts after a command out of that command's name."""
    texts = [token.text for token in tokens]
    for i, (text, following) in enumerate(pairwise(texts)):
        if text[0] == "\\" and text[-1].isalpha() and following[0].isalpha():
            texts[i] = f"{text} "
    return texts
