"""Markdown as the LaTeX that says the same, line for line."""

from __future__ import annotations

import re

MARKDOWN = (".md", ".markdown", ".qmd", ".rmd")

# In this order: a fenced block; a comment, code or an escaped dollar; GitHub's $`formula`$; any other formula;
# a heading; a character that LaTeX would take for markup; and the bar between the cells of a table.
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
_RULE = re.compile(rf"[\s:{_BAR}-]*")  # the line |---|:--| under a table's header


def _part(found: re.Match[str]) -> str:
    if found["fence"] and found["language"].strip(" {}") == "math":
        return rf"\[{found['code']}\]"
    if found["quoted"]:
        return f"${found['quoted']}$"
    if found["heading"]:
        return r"\section "
    if found["math"]:
        return found["math"]
    if found["bar"]:
        return _BAR
    return "\n" * found[0].count("\n")  # all else is dropped, but for its lines


def _starts_table(line: str, below: str) -> bool:
    return _BAR in line and _BAR in below and "-" in below and bool(_RULE.fullmatch(below))


def _table_row(line: str) -> str:
    if _RULE.fullmatch(line):
        return ""
    cells = line.strip().removeprefix(_BAR).removesuffix(_BAR)
    return cells.replace(_BAR, "&") + r" \\"


def as_latex(text: str) -> str:
    """The formulas, headings, tables and prose of a Markdown text, each on the line where it was."""
    lines = [*_PART.sub(_part, text).split("\n"), ""]
    in_table = False
    for i in range(len(lines) - 1):
        below = lines[i + 1]
        if in_table:
            lines[i] = _table_row(lines[i])
        elif _starts_table(lines[i], below):
            lines[i] = r"\begin{tabular}{l}" + _table_row(lines[i])
            in_table = True
        if in_table and _BAR not in below:
            lines[i] += r"\end{tabular}"
            in_table = False
    return "\n".join(lines).replace(_BAR, "|")
