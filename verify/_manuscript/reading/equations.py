"""From the body of a formula to its equations: rows are joined, remarks set apart and `cases` taken one by one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from .atoms import Atom, atoms, body, label_of, split, text_of
from .source import Place, Source

_SIGNS = dict.fromkeys(("=", ":=", "=:", r"\equiv", r"\coloneqq", r"\triangleq"), "=") | {r"\propto": "∝"}
_SIGNS |= dict.fromkeys((r"\approx", r"\sim", r"\simeq", r"\cong", r"\doteq"), "≈")
_COMPARISON = re.compile(r"[<>]|\\(neq?|not|[lg]eq?(slant)?|ll|gg|in|to|rightarrow)")
_OPERATOR = re.compile(r"[-+/]|\\(times|cdot|pm|mp)")
_GAP = re.compile(r"&|\\(\\|q?quad|hfill|hspace.*)")
_STOP = re.compile(r"[,;:]|\\(forall|implies|iff|therefore|(Long|long)?([Ll]eft)?[Rr]ightarrow(?<!\\rightarrow))")
_UNSEEN = re.compile(r"|~|\\[,;:!]?|\\(nonumber|notag|(display|text)style|(label|tag|.?phantom)\b.*)", re.DOTALL)
_SIZES, _BOXES = (r"\left", r"\right"), (r"\boxed", r"\ensuremath")
_PROSE = re.compile(r"for|if|when|where|with|and|or|as|at|on|otherwise|else|even|odd|.*[\s:,$].*", re.I | re.DOTALL)
_RANGE = re.compile(r"\(?([a-z]|\\ell) ?= ?([a-z0-9]|\\ell) ?[,).].*|\(?([a-z]|\\ell) ?= ?([a-z0-9]|\\ell)")


@dataclass(frozen=True)
class Equation:
    """`signs` has one of =, ≈ and ∝ between each two sides."""

    sides: tuple[str, ...]
    signs: tuple[str, ...]
    condition: str  # what else its rows say, such as "for n \ne m"
    sentence: str  # the prose around it
    displayed: bool
    place: Place


def _flat(row: Sequence[Atom]) -> Iterator[Atom]:
    """Without the environments and boxes that only arrange. An array behind "= {" stays, as `cases` does."""
    row = [atom for atom in row if atom.name]
    names = [atom.name for atom in row]
    hidden = {j for i, name in enumerate(names[1:]) if name == "." and names[i] in _SIZES for j in (i, i + 1)}
    for i, atom in enumerate(row):
        braced = atom.environment and names[max(i - 2, 0) : i] == [r"\left", r"\{"] and i + 1 in hidden
        hidden |= {i - 2, i - 1} if braced else {i} if atom.name in _BOXES else set()
    for i, atom in enumerate(row):
        cases = (i > 2 and names[i - 1] == r"\{" and i - 1 in hidden) or (i > 0 and atom.environment.endswith("cases"))
        if atom.environment and not cases and not atom.environment.endswith("matrix"):
            yield from _flat(body(atom.node))
        elif atom.node and i and names[i - 1] in _BOXES:
            yield from _flat(atoms(atom.node.nodelist))
        elif i not in hidden:
            yield atom


def _outside(row: Sequence[Atom]) -> list[bool]:
    """Which atoms no pair of brackets encloses. A bracket without a partner encloses nothing."""
    opened, steps = [], [0] * (len(row) + 1)
    for i, atom in enumerate(row):
        if atom.name in ("(", "[", r"\{", r"\langle"):
            opened.append(i)
        elif atom.name in (")", "]", r"\}", r"\rangle") and opened:
            steps[opened.pop()] += 1
            steps[i] -= 1
    depth = 0
    return [(depth := depth + step) == 0 for step in steps[:-1]]


def _is_prose(atom: Atom, before: Atom | None) -> bool:
    return bool(_PROSE.fullmatch(atom.words or "")) and not (before and before.name in ("^", "_"))


def _relates(row: Sequence[Atom]) -> bool:
    return any(atom.name in _SIGNS or _COMPARISON.fullmatch(atom.name) for atom in row)


def _is_remark(row: Sequence[Atom]) -> bool:
    signs = any(atom.name in _SIGNS and outside for atom, outside in zip(row, _outside(row)))
    return not signs or bool(_RANGE.fullmatch(text_of(row)))


def _continues(clause: list[Atom], gap: set[str], segment: list[Atom]) -> bool:
    """Whether space or a new row only breaks a long formula. Cutting one short would make it false."""
    first, last = segment[0].name, clause[-1].name
    if first in _SIGNS or last in _SIGNS or _OPERATOR.fullmatch(last):
        return True
    if _relates(clause) and _is_remark(clause):
        return False
    if not _relates(segment):
        return True
    indented = first != "-" or gap != {r"\\"}
    return not _is_remark(segment) and (not _relates(clause) or bool(_OPERATOR.fullmatch(first) and indented))


def _clauses(row: list[Atom]) -> list[list[Atom]]:
    segments: list[tuple[set[str], list[Atom]]] = [({"stop"}, [])]
    for i, (atom, outside) in enumerate(zip(row, _outside(row))):
        aligns = atom.name == "&" and any(near.name in _SIGNS for near in row[max(i - 1, 0) : i + 2])
        if _GAP.fullmatch(atom.name):
            if outside and not aligns:
                segments += [(set(), [])] * bool(segments[-1][1])
                segments[-1][0].add(atom.name)
        elif outside and (_STOP.fullmatch(atom.name) or _is_prose(atom, row[i - 1] if i else None)):
            segments += [({"stop"}, [atom]), ({"stop"}, [])]
        else:
            segments[-1][1].append(atom)
    clauses: list[list[Atom]] = []
    for gap, segment in segments:
        if segment and "stop" not in gap and _continues(clauses[-1], gap, segment):
            clauses[-1] += segment
        elif segment:
            clauses.append(segment)
    return clauses


def _seen(row: Sequence[Atom]) -> list[Atom]:
    return [atom for atom in row if not _UNSEEN.fullmatch(atom.name) or atom.name == r"\,"]


def _trimmed(row: Sequence[Atom]) -> list[Atom]:
    """Without gaps, and without punctuation at either end. A thin space may join digits, so inner ones stay."""
    row = [atom for atom in row if not _GAP.fullmatch(atom.name)]
    kept = [i for i, atom in enumerate(row) if atom.name not in (r"\,", ".", ",", ";")]
    return row[kept[0] - (kept[0] > 0 and row[kept[0] - 1].name == ".") : kept[-1] + 1] if kept else []


def _branches(cases: Atom) -> Iterator[tuple[list[Atom], list[Atom]]]:
    """Values and conditions. A row without a condition goes on in the next."""
    value: list[Atom] = []
    for row in split(_seen(list(_flat(body(cases.node)))), lambda atom: atom.name == r"\\"):
        ends = (i for i, atom in enumerate(row) if atom.name == "&" or _is_prose(atom, row[i - 1] if i else None))
        cut = next(ends, len(row))
        value += row[:cut]
        if condition := _trimmed(row[cut:]):
            yield _trimmed(value), condition
            value = []
    if _trimmed(value):
        yield _trimmed(value), [Atom("?", value[-1].start, value[-1].end)]


def equations(row: list[Atom], source: Source, label: str, sentence: str, displayed: bool) -> Iterator[Equation]:
    """`label` serves an equation whose rows have none."""
    row = list(_flat(row))
    breaks = [-1, *(atom.start for atom in row if atom.name == r"\\"), len(source.text)]
    labels = [atom for atom in row if label_of([atom])]
    visible = _seen(row)
    # A thin space next to a gap or a sign would hide that they touch.
    visible = [a for a, b in pairwise([*visible, Atom("", 0, 0)]) if a.name != r"\," or b.name.isdigit()]
    clauses = [clause for clause in _clauses(visible) if clause]
    stated = [clause for clause in clauses if not _is_remark(clause)] or clauses[:1]
    heads = {clause[0] for clause in stated}
    remarks = [atom for clause in clauses if clause[0] not in heads for atom in clause]
    for clause, following in zip(stated, [*stated[1:], None]):
        clause = _trimmed(clause)
        marks = [atom for atom, outside in zip(clause, _outside(clause)) if outside and atom.name in _SIGNS]
        sides = [_trimmed(side) for side in split(clause, set(marks).__contains__)]
        if not clause or not (marks or displayed):
            continue
        low = max(at for at in breaks if at < clause[0].start)
        high = min(at for at in breaks if at >= clause[-1].end)
        reach = max([high, *(at for at in breaks if following is None or at < following[0].start)])
        condition = text_of([atom for atom in remarks if low < atom.start < reach]).strip(" ,.;")
        own = label_of([atom for atom in labels if low < atom.start < high]) or label
        signs, texts = tuple(_SIGNS[mark.name] for mark in marks), [text_of(side) for side in sides]
        *factor, last = sides[-1] or [Atom("", 0, 0)]
        if not last.environment or last.environment.endswith("matrix"):
            place = source.place(clause[0].start, clause[-1].start + len(clause[-1].text.rstrip()), own)
            yield Equation(tuple(texts), signs, condition, sentence, displayed, place)
            continue
        for value, when in _branches(last):
            text = rf"{text_of(factor)} \left({text_of(value)}\right)" if factor else text_of(value)
            place = source.place((value or when)[0].start, when[-1].start + 1, own)
            yield Equation((*texts[:-1], text), signs, f"{text_of(when)} {condition}".strip(), sentence, True, place)
