"""Breaking a long LaTeX formula into lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"\\left(?:\\.|.)|\\right(?:\\.|.)|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_LETTER = re.compile(r"\\(lambda|pi|psi)")
_INVISIBLE = re.compile(r"\\(left|right|frac|sqrt|boxed|color{red}|phantom)|[{}^_ \\]")
_LONG_BRACKET = 0.7  # of a line


def _width(latex: str) -> int:
    """Roughly how many characters wide the typeset formula is."""
    with_letters = _LETTER.sub("L", latex)
    return len(_INVISIBLE.sub("", with_letters))


def _atoms(latex: str, width: int) -> Iterator[str]:
    """Tokens and whole groups. A bracket that is too long for a line is opened up, between square brackets."""
    depth = 0
    group = ""
    for token in _TOKEN.findall(latex):
        if token == "{" or token.startswith(r"\left"):
            depth += 1
        elif token == "}" or token.startswith(r"\right"):
            depth -= 1
        group += token
        if depth != 0:
            continue
        if group.startswith(r"\left(") and _width(group) > _LONG_BRACKET * width:
            inside = group[len(r"\left(") : -len(r"\right)")]
            yield from ("[", *_atoms(inside, width), "]")
        else:
            yield group
        group = ""


def broken(latex: str, width: int = 70) -> list[str]:
    """The formula in lines, which break before a sign or a long bracket."""
    if _width(latex) <= width:
        return [latex]
    pieces = [""]  # that must not be broken
    for atom in _atoms(latex, width):
        has_operand = bool(pieces[-1].strip(" [+-"))
        if atom in ("+", "-", "[") and has_operand:
            pieces.append("")
        pieces[-1] += atom
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if _width(lines[-1] + piece) > width:
            lines.append(r"\times " if piece.startswith("[") else "")
        lines[-1] += piece
    return [line.strip() for line in lines]


def aligned(latex: str, width: int = 70) -> str:
    """The formula as the body of an aligned environment."""
    lines = [_with_big_brackets(line) for line in broken(latex, width)]
    return "& " + " \\\\\n& \\quad ".join(lines)


def _with_big_brackets(line: str) -> str:
    """Square brackets get a fixed size, since LaTeX cannot match stretching ones across lines."""
    line = re.sub(r"(?<!\\left)\[", r"\\Bigl[", line)
    return re.sub(r"(?<!\\right)]", r"\\Bigr]", line)
