"""The blocks of a Markdown text: prose, fenced code, and tables with pipes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from .model import Line, Row

_FENCE = re.compile(r"\s*(```|~~~)[^`]*")
_RULE = re.compile(r"(?=.*\|)(?=.*-)[-+:|\s]*")  # under the header of a table
_EMPHASIS = re.compile(r"^(\*\*?|[$`])([^*]+)\1$")


def blocks(text: str) -> list[tuple[str, list[Line]]]:
    """Each run of lines with its kind: prose, fence, code or pipes. A plain text is one block of prose."""
    texts = text.split("\n")
    lines = [Line(number, line) for number, line in enumerate(texts, 1)]
    runs = groupby(zip(_kinds(texts), lines), key=lambda pair: pair[0])
    return [(kind, [line for _, line in run]) for kind, run in runs]


def _kinds(lines: list[str]) -> Iterator[str]:
    fenced = False
    piped = False
    for line, following in zip(lines, [*lines[1:], ""]):
        piped = "|" in line and (piped or line.lstrip().startswith("|") or bool(_RULE.fullmatch(following)))
        if _FENCE.fullmatch(line):
            fenced = not fenced
            yield "fence"
        elif piped:
            yield "pipes"
        else:
            yield "code" if fenced else "prose"


def piped_rows(lines: list[Line]) -> list[Row]:
    """The rows of a table with pipes."""
    return [Row(line.number, _cells(line.text)) for line in lines if not _RULE.fullmatch(line.text)]


def _cells(line: str) -> list[str]:
    inner = line.strip().removeprefix("|").removesuffix("|")
    return [_EMPHASIS.sub(r"\2", cell.strip()) for cell in re.split(r"(?<!\\)\|", inner)]
