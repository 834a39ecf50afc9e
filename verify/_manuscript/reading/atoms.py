"""The parser's nodes as a flat list, in which a group or an environment is one atom."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from pylatexenc import latexwalker as walker

_WITH_ARGUMENT = re.compile(r"\\(label|tag|[hv]?phantom|[hv]space|text[a-z]*|mbox|math(rm|it)|(short)?intertext)\s*\*?")
_WORDS = re.compile(r"\\(?:text[a-z]*|mbox|math(?:rm|it)|(?:short)?intertext)\s*\{(.*)\}", re.DOTALL)
_CHARACTER = re.compile(r":=|=:|\S\s*|\s+")
_AFTER_LINE_BREAK = re.compile(r"\*?(\[[-\d.\s]*(mm|cm|in|pt|em|ex|\\[a-z]+)\s*\])?")  # as in \\[2mm]
_LABEL = re.compile(r"\\(?:label|tag)\s*\*?\{(.*)\}")
_MOST_LABEL = 80  # characters


@dataclass(frozen=True, eq=False)
class Atom:
    """A character, a command, a group or an environment, with its offsets in the manuscript's text."""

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
        found = _WORDS.fullmatch(self.text)
        return found[1] if found else None


def atoms(nodes: Sequence[Any]) -> list[Atom]:
    r"""The atoms of the parser's nodes. A command such as \label or \text is one atom with its argument."""
    result: list[Atom] = []
    for node in filter(None, nodes):
        text = node.latex_verbatim()
        end = node.pos + node.len
        if isinstance(node, walker.LatexCharsNode):
            spacing = _AFTER_LINE_BREAK.match(text) if result and result[-1].name == r"\\" else None
            characters = _CHARACTER.finditer(text, spacing.end() if spacing else 0)
            result += [Atom(each[0], node.pos + each.start(), node.pos + each.end()) for each in characters]
        elif isinstance(node, walker.LatexGroupNode) and result and _WITH_ARGUMENT.fullmatch(result[-1].text):
            command = result.pop()
            result.append(Atom(command.text + text, command.start, end))
        else:
            result.append(Atom(text, node.pos, end, node if hasattr(node, "nodelist") else None))
    return result


def body(environment: Any) -> list[Atom]:
    """The atoms of an environment or a formula, after its options and its layout of columns."""
    rest = atoms(environment.nodelist)
    for _ in range(_layout_arguments(getattr(environment, "environmentname", ""))):
        first_group = next((i for i, atom in enumerate(rest) if atom.text.startswith("{")), None)
        if first_group is not None:
            rest = rest[first_group + 1 :]
    return rest


def _layout_arguments(environment: str) -> int:
    """How many groups in braces come before the content of an environment of this name."""
    if environment in ("tabular*", "tabularx"):
        return 2  # a width, and the columns
    return 1 if re.match(r"tabular|longtable|array|empheq|.*at\b", environment) else 0


def split(row: Sequence[Atom], is_separator: Callable[[Atom], bool]) -> list[list[Atom]]:
    """The pieces between the separators, empty ones included."""
    pieces: list[list[Atom]] = [[]]
    for atom in row:
        if is_separator(atom):
            pieces.append([])
        else:
            pieces[-1].append(atom)
    return pieces


def text_of(row: Sequence[Atom]) -> str:
    """The atoms as one line of text, with a space wherever something between two of them was left out."""
    pieces = [row[0].text] if row else []
    for before, atom in pairwise(row):
        pieces.append(atom.text if before.end == atom.start else f" {atom.text}")
    return " ".join("".join(pieces).split())


def label_of(row: Sequence[Atom]) -> str:
    r"""What the first \label or \tag holds; empty if there is none."""
    for atom in row:
        if found := _LABEL.fullmatch(atom.text):
            return "".join(filter(str.isprintable, found[1].strip()[:_MOST_LABEL]))
    return ""
