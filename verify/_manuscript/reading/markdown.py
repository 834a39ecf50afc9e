"""Markdown as the LaTeX that says the same, line for line."""

from __future__ import annotations

import re

_PART = re.compile(
    r"^[ \t]*(?P<fence>```+|~~~+)(?P<language>[^\n]*)(?P<code>.*?)(?:^[ \t]*(?P=fence)|\Z)"
    r"|(?P<hidden><!--.*?(?:-->|\Z)|`[^`\n]*`|\\\$)"
    r"|\$`(?P<quoted>[^`\n]+)`\$"
    # No formula runs over a blank line, so a stray mark costs one paragraph at most.
    r"|(?P<math>\$\$(?:(?!\n\s*\n)[^$]|\$(?!\$)){1,20000}?\$\$|\\\[(?:(?!\n\n|\\\[).){1,20000}?\\\]"
    r"|\\\((?:(?!\\\()[^\n]){1,2000}?\\\)|\$[^$\n]{1,2000}\$(?![0-9])"
    r"|\\begin\{(?P<name>[a-z]+\*?)\}(?:(?!\n\n|\\begin\{(?P=name)\}).){1,20000}?\\end\{(?P=name)\})"
    r"|^(?P<heading>#+ )|(?P<special>[\\{}$%&#*])|(?P<bar>\|)",
    re.DOTALL | re.MULTILINE,
)
_BAR = "\0"  # between cells; no text file has it
_RULE = re.compile(rf"[\s:{_BAR}-]*")


def _part(found: re.Match[str]) -> str:
    if found["fence"] and found["language"].strip(" {}") == "math":
        return rf"\[{found['code']}\]"
    if found["quoted"]:
        return f"${found['quoted']}$"
    if found["heading"]:
        return r"\section "
    return found["math"] or (_BAR if found["bar"] else "\n" * found[0].count("\n"))


def as_latex(text: str) -> str:
    lines = [*_PART.sub(_part, text).split("\n"), ""]
    inside = False
    for i, line in enumerate(lines[:-1]):
        below = lines[i + 1]
        starts = not inside and _BAR in line and _BAR in below and "-" in below and bool(_RULE.fullmatch(below))
        if inside := inside or starts:
            row = "" if _RULE.fullmatch(line) else line.strip().removeprefix(_BAR).removesuffix(_BAR) + r" \\"
            inside = _BAR in below
            lines[i] = r"\begin{tabular}{l}" * starts + row.replace(_BAR, "&") + r"\end{tabular}" * (not inside)
    return "\n".join(lines).replace(_BAR, "|")
