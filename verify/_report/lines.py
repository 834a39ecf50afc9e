"""Breaking a long LaTeX formula into lines."""

from __future__ import annotations

import re

_TOKEN = re.compile(r"\\left[(\[]|\\right[)\]]|\\left.|\\right.|\\[a-zA-Z]+|\\.|.", re.DOTALL)


def _width(latex: str) -> int:
    """Roughly, in characters."""
    return len(re.sub(r"\\(left|right|frac|sqrt)|[{}^_ \\]", "", re.sub(r"\\(lambda|pi|psi)", "L", latex)))


def broken(latex: str, width: int = 70) -> list[str]:
    """Lines that break before a sign outside all braces. Brackets out there lose their \\left and \\right."""
    if _width(latex) <= width:
        return [latex]
    pieces, depth = [""], 0
    for token in _TOKEN.findall(latex):
        depth += (token in ("{", r"\left|")) - (token in ("}", r"\right|"))
        if depth == 0 and token in "+-" and pieces[-1].strip() and not pieces[-1].rstrip().endswith(("(", "[")):
            pieces.append("")
        pieces[-1] += token[-1] if depth == 0 and re.fullmatch(r"\\(left|right)[][()]", token) else token
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if _width(lines[-1] + piece) > width:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def aligned(latex: str, width: int = 70) -> str:
    """The body of an aligned environment."""
    return "& " + " \\\\\n& \\quad ".join(broken(latex, width))
