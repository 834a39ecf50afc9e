"""Breaking a long LaTeX formula into lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"\\left(?:\\.|.)|\\right(?:\\.|.)|\\[a-zA-Z]+|\\.|.", re.DOTALL)


def _width(latex: str) -> int:
    """Roughly, in characters."""
    return len(
        re.sub(
            r"\\(left|right|frac|sqrt|boxed|color{red}|phantom)|[{}^_ \\]", "", re.sub(r"\\(lambda|pi|psi)", "L", latex)
        )
    )


def _atoms(latex: str, width: int) -> Iterator[str]:
    """Tokens and whole groups. A bracket that is too long for a line is opened up, between square brackets."""
    depth, group = 0, ""
    for token in _TOKEN.findall(latex):
        depth += (token == "{" or token.startswith(r"\left")) - (token == "}" or token.startswith(r"\right"))
        group += token
        if depth == 0:
            if group.startswith(r"\left(") and _width(group) > 0.7 * width:
                yield from ("[", *_atoms(group[len(r"\left(") : -len(r"\right)")], width), "]")
            else:
                yield group
            group = ""


def broken(latex: str, width: int = 70) -> list[str]:
    """Lines that break before a sign or a long bracket."""
    if _width(latex) <= width:
        return [latex]
    pieces = [""]
    for atom in _atoms(latex, width):
        if atom in ("+", "-", "[") and pieces[-1].strip(" [+-"):
            pieces.append("")
        pieces[-1] += atom
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if _width(lines[-1] + piece) > width:
            lines.append(r"\times " if piece.startswith("[") else "")
        lines[-1] += piece
    return [line.strip() for line in lines]


def aligned(latex: str, width: int = 70) -> str:
    """The body of an aligned environment."""
    lines = (
        re.sub(r"(?<!\\right)]", r"\\Bigr]", re.sub(r"(?<!\\left)\[", r"\\Bigl[", line))
        for line in broken(latex, width)
    )
    return "& " + " \\\\\n& \\quad ".join(lines)
