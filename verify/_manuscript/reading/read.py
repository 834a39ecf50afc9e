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

logging.getLogger("pylatexenc").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Manuscript:
    equations: tuple[Equation, ...]
    columns: tuple[Column, ...]
    unread: tuple[tuple[Place, str], ...]  # with the reason
    text: str


def read_manuscript(path: Path) -> Manuscript:
    source = Source(path)
    start, end = source.text.find(r"\begin{document}"), source.text.find(r"\end{document}")
    text = source.text if end < 0 else source.text[:end]
    context = macrospec.LatexContextDb()  # with no command known, each argument is simply the group that follows
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    context.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))
    items: list[Equation | Column] = []
    try:
        nodes = latexwalker.LatexWalker(text, context, tolerant_parsing=True).get_latex_nodes(max(start, 0))[0]
        for item in _items(atoms(nodes), source, "", ""):
            items.append(item)
            if len(items) > MOST_ITEMS:
                raise InputError(f"{path} has more than the limit of {MOST_ITEMS} equations and columns")
    except RecursionError:
        raise InputError(f"{path}: formulas nest too deeply; is a $ or a brace left open?") from None
    found = [item for item in items if isinstance(item, Equation)]
    for i, (one, after) in enumerate(pairwise(found)):
        if not after.signs and after.place.first - one.place.last < 5 and re.match(r"[-+]|\\times", after.sides[0]):
            found[i] = replace(one, condition=after.sides[0])  # it goes on in the next display, so it is not whole
    rest, listed = lists(found)
    tabled = [item for item in items if isinstance(item, Column)]
    return Manuscript(tuple(rest), (*tabled, *listed), tuple(source.unread), text)


def _sentence(text: str, atom: Atom) -> str:
    before = _FULL_STOP.split(text[max(atom.start - 300, 0) : atom.start].rstrip(" \n."))[-1]
    closed = re.search(r"\.(\s|\\[,;]|\\(label|tag)\{[^{}]*\})*(\\end\{[a-z*]+\}|\$+|\\[])])$", atom.text[-200:])
    after = "" if closed else _FULL_STOP.split(text[atom.end : atom.end + 200])[0]
    return " ".join(f"{before} … {after}".split())


def _items(row: list[Atom], source: Source, label: str, caption: str) -> Iterator[Equation | Column]:
    for atom in row:
        if atom.node is None:
            continue
        inside, name = body(atom.node), atom.environment
        if name in _DISPLAYS or isinstance(atom.node, latexwalker.LatexMathNode):
            displayed = name != "math" and getattr(atom.node, "displaytype", "") != "inline"
            own = label_of(inside) if not name or name in _NUMBERED_ONCE else ""
            if len(atom.text) > MOST_FORMULA:
                source.unread.append((source.place(atom.start, atom.end), f"longer than {MOST_FORMULA:,} characters"))
            else:
                yield from equations(inside, source, own or label, _sentence(source.text, atom), displayed)
        elif name in _TABLES:
            yield from columns(inside, source, label, caption or _sentence(source.text, atom))
            yield from _items(inside, source, label, caption)
        elif name == "table":
            found = re.search(r"\\label\{([^{}]*)\}", atom.text)
            titles = (group.text for word, group in pairwise(inside) if word.name == r"\caption")
            yield from _items(inside, source, label_of([Atom(found[0], 0, 0)]) if found else "", next(titles, ""))
        else:
            yield from _items(inside, source, label_of(inside) if name == "subequations" else label, caption)
