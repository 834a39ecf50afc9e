"""Find the formulas and tables of a manuscript. pylatexenc parses it, and TeX is never run."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from pylatexenc import latexwalker, macrospec

from derivations.errors import InputError

from .atoms import Atom, atoms, body, label_of
from .columns import Column, columns, lists
from .equations import Equation, equations
from .source import Place, Source

MOST_ITEMS = 5000
MOST_FORMULA = 40_000  # characters in one display

_NUMBERED_ONCE = ("equation", "multline", "displaymath", "dmath", "math")
_DISPLAYS = (*_NUMBERED_ONCE, "align", "alignat", "flalign", "gather", "eqnarray", "empheq")
_TABLES = ("tabular", "tabularx", "longtable")
_FULL_STOP = re.compile(r"[.?!](?:\s|$)|\\(?:sub)*section|\\item|\\end\{tab")
_ENDS_SENTENCE = re.compile(r"\.(\s|\\[,;]|\\(label|tag)\{[^{}]*\})*(\\end\{[a-z*]+\}|\$+|\\[])])$")
# The characters before and after a formula that are searched for the rest of its sentence.
_MOST_BEFORE = 300
_MOST_AFTER = 200
_NEAR_LINES = 5  # two displays that are closer than this may be one formula

logging.getLogger("pylatexenc").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Manuscript:
    equations: tuple[Equation, ...]
    columns: tuple[Column, ...]
    unread: tuple[tuple[Place, str], ...]  # with the reason
    text: str


def read_manuscript(path: Path) -> Manuscript:
    """The equations and the columns of numbers in a LaTeX or Markdown file, with the files that it inputs."""
    source = Source(path)
    text = source.text.partition(r"\end{document}")[0]
    start = max(source.text.find(r"\begin{document}"), 0)
    items: list[Equation | Column] = []
    try:
        for item in _items(_parsed(text, start), source, "", ""):
            items.append(item)
            if len(items) > MOST_ITEMS:
                raise InputError(f"{path} has more than the limit of {MOST_ITEMS} equations and columns")
    except RecursionError:
        raise InputError(f"{path}: formulas nest too deeply; is a $ or a brace left open?") from None
    found = _with_continuations([item for item in items if isinstance(item, Equation)])
    rest, listed = lists(found)
    tabled = [item for item in items if isinstance(item, Column)]
    return Manuscript(tuple(rest), (*tabled, *listed), tuple(source.unread), text)


def _parsed(text: str, start: int) -> list[Atom]:
    context = macrospec.LatexContextDb()  # with no command known, each argument is simply the group that follows
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    context.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))
    nodes, _, _ = latexwalker.LatexWalker(text, context, tolerant_parsing=True).get_latex_nodes(start)
    return atoms(nodes)


def _with_continuations(found: list[Equation]) -> list[Equation]:
    """An equation that goes on in the next display is not whole. The rest becomes its condition, to show that."""
    result = list(found)
    for i, (equation, following) in enumerate(pairwise(found)):
        is_near = following.place.first - equation.place.last < _NEAR_LINES
        if is_near and not following.signs and following.sides[0].startswith(("-", "+", r"\times")):
            result[i] = replace(equation, condition=following.sides[0])
    return result


def _sentence(text: str, atom: Atom) -> str:
    """The sentence in which a formula or a table stands, with … in its place."""
    text_before = text[max(atom.start - _MOST_BEFORE, 0) : atom.start].rstrip(" \n.")
    before = _FULL_STOP.split(text_before)[-1]
    if _ENDS_SENTENCE.search(atom.text[-_MOST_AFTER:]):
        after = ""
    else:
        after = _FULL_STOP.split(text[atom.end : atom.end + _MOST_AFTER])[0]
    return " ".join(f"{before} … {after}".split())


def _items(row: list[Atom], source: Source, label: str, caption: str) -> Iterator[Equation | Column]:
    """The equations and columns at any depth. `label` and `caption` are those of the enclosing environments."""
    for atom in row:
        if atom.node is None:
            continue
        inside = body(atom.node)
        name = atom.environment
        if name in _DISPLAYS or isinstance(atom.node, latexwalker.LatexMathNode):
            yield from _formula(atom, inside, source, label)
        elif name in _TABLES:
            yield from columns(inside, source, label, caption or _sentence(source.text, atom))
            yield from _items(inside, source, label, caption)
        elif name == "table":
            found = re.search(r"\\label\{([^{}]*)\}", atom.text)  # it may stand within the caption
            own_label = label_of([Atom(found[0], 0, 0)]) if found else ""
            captions = (group.text for command, group in pairwise(inside) if command.name == r"\caption")
            yield from _items(inside, source, own_label, next(captions, ""))
        elif name == "subequations":
            yield from _items(inside, source, label_of(inside), caption)
        else:
            yield from _items(inside, source, label, caption)


def _formula(atom: Atom, inside: list[Atom], source: Source, label: str) -> Iterator[Equation]:
    """The equations of one formula, in a display or within a line."""
    if len(atom.text) > MOST_FORMULA:
        source.unread.append((source.place(atom.start, atom.end), f"longer than {MOST_FORMULA:,} characters"))
        return
    name = atom.environment
    displayed = name != "math" and getattr(atom.node, "displaytype", "") != "inline"
    if not name or name in _NUMBERED_ONCE:  # a label on any row then serves all
        label = label_of(inside) or label
    yield from equations(inside, source, label, _sentence(source.text, atom), displayed)
