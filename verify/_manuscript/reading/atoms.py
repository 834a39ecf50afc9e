"""The parser's nodes as a flat list, in which a group or an environment is one atom."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pylatexenc import latexwalker as walker

_WITH_ARGUMENT = re.compile(r"\\(label|tag|[hv]?phantom|[hv]space|text[a-z]*|mbox|math(rm|it)|(short)?intertext)\s*\*?")
_WORDS = re.compile(r"\\(?:text[a-z]*|mbox|math(?:rm|it)|(?:short)?intertext)\s*\{(.*)\}", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Atom:
    text: str
    start: int
    end: int
    node: Any = None  # of a group or an environment

    @property
    def name(self) -> str:
        return self.text.strip()

    @property
    def environment(self) -> str:
        return getattr(self.node, "environmentname", "").rstrip("*")

    @property
    def words(self) -> str | None:
        r"""What a \text holds."""
        return found[1] if (found := _WORDS.fullmatch(self.text)) else None


def atoms(nodes: Sequence[Any]) -> list[Atom]:
    result: list[Atom] = []
    for node in filter(None, nodes):
        text, start = node.latex_verbatim(), node.pos
        if isinstance(node, walker.LatexCharsNode):
            # The space in \\[2mm] goes with the line break.
            gap = re.match(r"\*?(\[[-\d.\s]*(mm|cm|in|pt|em|ex|\\[a-z]+)\s*\])?", text)
            skip = gap.end() if gap and result and result[-1].name == r"\\" else 0
            parts = re.compile(r":=|=:|\S\s*|\s+").finditer(text, skip)
            result += [Atom(part[0], start + part.start(), start + part.end()) for part in parts]
        elif isinstance(node, walker.LatexGroupNode) and result and _WITH_ARGUMENT.fullmatch(result[-1].text):
            result[-1] = Atom(result[-1].text + text, result[-1].start, start + node.len)
        else:
            result.append(Atom(text, start, start + node.len, node if hasattr(node, "nodelist") else None))
    return result


def body(environment: Any) -> list[Atom]:
    """The atoms of an environment or a formula, after its options and its layout of columns."""
    rest, name = atoms(environment.nodelist), getattr(environment, "environmentname", "")
    groups = (
        2 if name in ("tabular*", "tabularx") else int(bool(re.match("tabular|longtable|array|empheq|.*at\\b", name)))
    )
    for _ in range(groups):
        first = next((i for i, atom in enumerate(rest) if atom.text.startswith("{")), -1)
        rest = rest[first + 1 :]
    return rest


def split(row: Sequence[Atom], parts: Callable[[Atom], bool]) -> list[list[Atom]]:
    pieces: list[list[Atom]] = [[]]
    for atom in row:
        if parts(atom):
            pieces.append([])
        else:
            pieces[-1].append(atom)
    return pieces


def text_of(row: Sequence[Atom]) -> str:
    spaced = (atom.text + " " * (atom.end != after.start) for atom, after in zip(row, [*row[1:], *row[-1:]]))
    return " ".join("".join(spaced).split())


def label_of(row: Sequence[Atom]) -> str:
    labels = (re.fullmatch(r"\\(?:label|tag)\s*\*?\{(.*)\}", atom.text) for atom in row)
    return next(("".join(filter(str.isprintable, found[1].strip()[:80])) for found in labels if found), "")
