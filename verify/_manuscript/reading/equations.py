r"""From the body of a formula to its equations: rows are joined, remarks set apart and `cases` taken one by one.

The body is cut into *segments* at each *gap* (a new row, an &, a \quad) and each *stop* (a comma, a word such as "for")
outside brackets. Segments that only a gap parts are joined again where they are one long formula, which gives
*clauses*. A clause is an equation, or else a *remark* such as "n = 1, 2, ...", which is a condition on its neighbours.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from .atoms import Atom, atoms, body, label_of, split, text_of
from .source import Place, Source

_SIGNS = dict.fromkeys(("=", ":=", "=:", r"\equiv", r"\coloneqq", r"\triangleq"), "=") | {r"\propto": "∝"}
_SIGNS |= dict.fromkeys((r"\approx", r"\sim", r"\simeq", r"\cong", r"\doteq"), "≈")
_COMPARISON = re.compile(r"[<>]|\\(neq?|not|[lg]eq?(slant)?|ll|gg|in|to|rightarrow)")
_OPERATOR = re.compile(r"[-+/]|\\(times|cdot|pm|mp)")
_GAP = re.compile(r"&|\\(\\|q?quad|hfill|hspace.*)")
_STOP = re.compile(r"[,;:]|\\(forall|implies|iff|therefore|(Long|long)?([Ll]eft)?[Rr]ightarrow(?<!\\rightarrow))")
_UNSEEN = re.compile(r"|~|\\[,;:!]?|\\(nonumber|notag|(display|text)style|(label|tag|.?phantom)\b.*)", re.DOTALL)
_SIZES = (r"\left", r"\right")
_BOXES = (r"\boxed", r"\ensuremath")
_THIN_SPACE = r"\,"
_NEW_ROW = r"\\"
_PROSE = re.compile(r"for|if|when|where|with|and|or|as|at|on|otherwise|else|even|odd|.*[\s:,$].*", re.I | re.DOTALL)
_RANGE = re.compile(r"\(?([a-z]|\\ell) ?= ?([a-z0-9]|\\ell) ?[,).].*|\(?([a-z]|\\ell) ?= ?([a-z0-9]|\\ell)")


@dataclass(frozen=True)
class Equation:
    """A chain of sides as LaTeX. `signs` has one of =, ≈ and ∝ between each two sides."""

    sides: tuple[str, ...]
    signs: tuple[str, ...]
    condition: str  # what else its rows say, such as "for n \ne m"
    sentence: str  # the prose around it
    displayed: bool
    place: Place


@dataclass
class _Segment:
    """The atoms between two gaps or stops. A stop is a segment by itself."""

    atoms: list[Atom] = field(default_factory=list)
    gaps: set[str] = field(default_factory=set)  # those that stand before it
    starts_clause: bool = False  # true of the first segment, of a stop, and of what follows a stop


def _flat(row: Sequence[Atom]) -> Iterator[Atom]:
    """The atoms without the environments and boxes that only arrange. A matrix and a list of cases stay whole."""
    row = [atom for atom in row if atom.name]
    names = [atom.name for atom in row]
    hidden = _hidden(row, names)
    for i, atom in enumerate(row):
        follows_open_brace = i > 2 and names[i - 1] == r"\{" and i - 1 in hidden
        is_cases = follows_open_brace or (i > 0 and atom.environment.endswith("cases"))
        if atom.environment and not is_cases and not atom.environment.endswith("matrix"):
            yield from _flat(body(atom.node))
        elif atom.node and i > 0 and names[i - 1] in _BOXES:
            yield from _flat(atoms(atom.node.nodelist))
        elif i not in hidden:
            yield atom


def _hidden(row: Sequence[Atom], names: list[str]) -> set[int]:
    r"""The positions of \left. and \right., of the commands for boxes, and of the \left\{ before an array of cases."""
    hidden = set()
    for i, (name, following) in enumerate(pairwise(names)):
        if name in _SIZES and following == ".":
            hidden |= {i, i + 1}
    for i, atom in enumerate(row):
        if atom.environment and names[max(i - 2, 0) : i] == [r"\left", r"\{"] and i + 1 in hidden:
            hidden |= {i - 2, i - 1}
        elif atom.name in _BOXES:
            hidden.add(i)
    return hidden


def _outside(row: Sequence[Atom]) -> list[bool]:
    """Which atoms no pair of brackets encloses. A bracket without a partner encloses nothing."""
    opened = []
    depth_changes = [0] * len(row)
    for i, atom in enumerate(row):
        if atom.name in ("(", "[", r"\{", r"\langle"):
            opened.append(i)
        elif atom.name in (")", "]", r"\}", r"\rangle") and opened:
            depth_changes[opened.pop()] += 1
            depth_changes[i] -= 1
    return [depth == 0 for depth in accumulate(depth_changes)]


def _outer_signs(row: Sequence[Atom]) -> list[Atom]:
    """The signs such as = that no brackets enclose."""
    return [atom for atom, outside in zip(row, _outside(row)) if outside and atom.name in _SIGNS]


def _is_prose(row: Sequence[Atom], i: int) -> bool:
    r"""Whether row[i] is a \text of words. In a subscript or an exponent, it is part of a name."""
    is_script = i > 0 and row[i - 1].name in ("^", "_")
    return bool(_PROSE.fullmatch(row[i].words or "")) and not is_script


def _relates(row: Sequence[Atom]) -> bool:
    return any(atom.name in _SIGNS or _COMPARISON.fullmatch(atom.name) for atom in row)


def _is_remark(row: Sequence[Atom]) -> bool:
    """Whether a clause is no equation, or only gives the range of an index, as n = 1 does."""
    return not _outer_signs(row) or bool(_RANGE.fullmatch(text_of(row)))


def _continues(clause: list[Atom], segment: _Segment) -> bool:
    """Whether the gap before a segment only breaks a long formula. Cutting one short would make it false."""
    last = clause[-1].name
    first = segment.atoms[0].name
    if first in _SIGNS or last in _SIGNS or _OPERATOR.fullmatch(last):
        return True
    if _relates(clause) and _is_remark(clause):
        return False
    if not _relates(segment.atoms):
        return True
    if _is_remark(segment.atoms):
        return False
    if not _relates(clause):
        return True
    # Both have a sign such as =. A minus at the very start of a row then begins a new equation.
    is_leading_minus = first == "-" and segment.gaps == {_NEW_ROW}
    return bool(_OPERATOR.fullmatch(first)) and not is_leading_minus


def _segments(row: list[Atom]) -> list[_Segment]:
    segments = [_Segment(starts_clause=True)]
    for i, (atom, outside) in enumerate(zip(row, _outside(row))):
        if _GAP.fullmatch(atom.name):
            only_aligns = atom.name == "&" and any(near.name in _SIGNS for near in row[max(i - 1, 0) : i + 2])
            if outside and not only_aligns:
                if segments[-1].atoms:
                    segments.append(_Segment())
                segments[-1].gaps.add(atom.name)
        elif outside and (_STOP.fullmatch(atom.name) or _is_prose(row, i)):
            segments.append(_Segment([atom], starts_clause=True))
            segments.append(_Segment(starts_clause=True))
        else:
            segments[-1].atoms.append(atom)
    return [segment for segment in segments if segment.atoms]


def _clauses(row: list[Atom]) -> list[list[Atom]]:
    clauses: list[list[Atom]] = []
    for segment in _segments(row):
        if not segment.starts_clause and _continues(clauses[-1], segment):
            clauses[-1] += segment.atoms
        else:
            clauses.append(segment.atoms)
    return clauses


def _seen(row: Sequence[Atom]) -> list[Atom]:
    """The atoms without labels, phantoms and small spaces. A thin space may join digits, so it stays."""
    return [atom for atom in row if not _UNSEEN.fullmatch(atom.name) or atom.name == _THIN_SPACE]


def _without_idle_spaces(row: Sequence[Atom]) -> list[Atom]:
    """The atoms with thin spaces only before digits. One next to a gap or a sign would hide that they touch."""
    next_names = [*(atom.name for atom in row[1:]), ""]
    return [atom for atom, following in zip(row, next_names) if atom.name != _THIN_SPACE or following.isdigit()]


def _trimmed(row: Sequence[Atom]) -> list[Atom]:
    """The atoms without gaps, and without punctuation or thin spaces at either end."""
    row = [atom for atom in row if not _GAP.fullmatch(atom.name)]
    kept = [i for i, atom in enumerate(row) if atom.name not in (_THIN_SPACE, ".", ",", ";")]
    if not kept:
        return []
    first = kept[0]
    if first > 0 and row[first - 1].name == ".":  # the point of .5
        first -= 1
    return row[first : kept[-1] + 1]


def _branches(cases: Atom) -> Iterator[tuple[list[Atom], list[Atom]]]:
    """The value and the condition of each case. A row without a condition goes on in the next; the last gets "?"."""
    value: list[Atom] = []
    for row in split(_seen(list(_flat(body(cases.node)))), lambda atom: atom.name == _NEW_ROW):
        value_ends = (i for i, atom in enumerate(row) if atom.name == "&" or _is_prose(row, i))
        cut = next(value_ends, len(row))
        value += row[:cut]
        if condition := _trimmed(row[cut:]):
            yield _trimmed(value), condition
            value = []
    if _trimmed(value):
        yield _trimmed(value), [Atom("?", value[-1].start, value[-1].end)]


def equations(row: list[Atom], source: Source, label: str, sentence: str, displayed: bool) -> Iterator[Equation]:
    """The equations in the body of one formula. `label` serves an equation whose rows have none."""
    row = list(_flat(row))
    row_ends = [-1, *(atom.start for atom in row if atom.name == _NEW_ROW), len(source.text)]
    labels = [atom for atom in row if label_of([atom])]
    clauses = _clauses(_without_idle_spaces(_seen(row)))
    stated = [clause for clause in clauses if not _is_remark(clause)] or clauses[:1]
    heads = {clause[0] for clause in stated}
    remarks = [atom for clause in clauses if clause[0] not in heads for atom in clause]
    for clause, following in zip(stated, [*stated[1:], None]):
        clause = _trimmed(clause)
        marks = _outer_signs(clause)
        if not clause or not (marks or displayed):
            continue
        # A label counts on the equation's own rows. A remark counts further, up to the row of the next equation.
        rows_start = max(at for at in row_ends if at < clause[0].start)
        rows_end = min(at for at in row_ends if at >= clause[-1].end)
        before_next = [at for at in row_ends if following is None or at < following[0].start]
        remarks_end = max(rows_end, *before_next)
        condition = text_of([atom for atom in remarks if rows_start < atom.start < remarks_end]).strip(" ,.;")
        own_label = label_of([atom for atom in labels if rows_start < atom.start < rows_end]) or label

        sides = [_trimmed(side) for side in split(clause, set(marks).__contains__)]
        signs = tuple(_SIGNS[mark.name] for mark in marks)
        place = source.place(clause[0].start, clause[-1].start + len(clause[-1].text.rstrip()), own_label)
        equation = Equation(tuple(map(text_of, sides)), signs, condition, sentence, displayed, place)
        if _ends_in_cases(sides[-1]):
            yield from _case_by_case(equation, sides[-1], source)
        else:
            yield equation


def _ends_in_cases(side: list[Atom]) -> bool:
    """`_flat` has left no other environments than matrices and lists of cases."""
    environment = side[-1].environment if side else ""
    return bool(environment) and not environment.endswith("matrix")


def _case_by_case(equation: Equation, last_side: list[Atom], source: Source) -> Iterator[Equation]:
    """One equation for each case of the last side. A factor before the cases multiplies each."""
    *factor, cases = last_side
    for value, when in _branches(cases):
        side = rf"{text_of(factor)} \left({text_of(value)}\right)" if factor else text_of(value)
        yield replace(
            equation,
            sides=(*equation.sides[:-1], side),
            condition=f"{text_of(when)} {equation.condition}".strip(),
            displayed=True,
            place=source.place((value or when)[0].start, when[-1].start + 1, equation.place.label),
        )
