"""The LaTeX that a report holds: where two formulas differ, and each as MathML or as plain text.

A stored report has its formulas in no other form. Only what the project's printers write is known; the rest stays text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from html import escape

from .._readers.formulas.names import FUNCTION_NAMES
from .unicode import letter

_TOKEN = re.compile(r"(\\(?:left|right)(?:\\.|[^a-zA-Z])|\\[a-zA-Z]+|\\.|[0-9.]+|\S)(\s*)")
_ARITY = {r"\frac": 2, r"\sqrt": 1, r"\mathrm": 1, r"\operatorname": 1, r"\boxed": 1, "^": 1, "_": 1}
_SIGNS = {"-": "−", r"\cdot": "·", r"\times": "×", r"\sum": "∑", r"\infty": "∞", r"\{": "{", r"\}": "}"}
_BLANK = '<mspace width=".6em" height=".6em"/>'


@dataclass(frozen=True)
class Atom:
    """A symbol, a command with its arguments, or a group from `head` to `tail`."""

    head: str
    args: tuple[Row, ...] = ()
    tail: str = ""
    space: str = field(default="", compare=False)


Row = tuple[Atom, ...]


def parse(latex: str) -> Row:
    tokens = _TOKEN.findall(latex)[::-1]

    def atom() -> Atom:
        head, space = tokens.pop() if tokens else ("", "")
        if head == "{" or head.startswith(r"\left"):
            inside = []
            while tokens and tokens[-1][0] != "}" and not tokens[-1][0].startswith(r"\right"):
                inside.append(atom())
            return Atom(head, (tuple(inside),), *(tokens.pop() if tokens else ()))
        given = [atom() for _ in range(_ARITY.get(head, 0))]
        args = tuple(arg.args[0] if arg.head == "{" else (arg,) for arg in given)
        return Atom(head, args, space=given[-1].space if given else space)

    row = []
    while tokens:
        row.append(atom())
    return tuple(row)


def to_latex(row: Row) -> str:
    def text(atom: Atom) -> str:
        if atom.head == r"\boxed":
            return r"\boxed{\color{red} " + (to_latex(atom.args[0]).strip() or r"\phantom{-}") + "} "
        args = (f"{{{to_latex(arg).strip()}}}" if atom.head in _ARITY else to_latex(arg) for arg in atom.args)
        return atom.head + "".join(args) + atom.tail + atom.space

    return "".join(map(text, row))


def marked(old: Row, new: Row) -> tuple[Row, Row]:
    """Both, with a box around each change; it is empty where something is missing."""
    before: Row = ()
    after: Row = ()
    for a, b in _aligned(_with_scripts(old), _with_scripts(new)):
        if a != b and _heads(a) == _heads(b):
            inner = [list(map(marked, x.args, y.args)) for x, y in zip(a, b)]
            a = tuple(replace(x, args=tuple(arg for arg, _ in args)) for x, args in zip(a, inner))
            b = tuple(replace(y, args=tuple(arg for _, arg in args)) for y, args in zip(b, inner))
        elif a != b:
            a, b = ((Atom(r"\boxed", (run,)),) for run in (a, b))
        before, after = before + a, after + b
    return before, after


def _heads(row: Row) -> tuple[str, ...]:
    return tuple(atom.head + atom.tail for atom in row)


def _aligned(old: list[Row], new: list[Row]) -> Iterator[tuple[Row, Row]]:
    """Equal parts are paired first, then those that differ only inside. The runs between them are pairs too."""
    for _, i, j, k, n in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        a, b = old[i:j], new[k:n]
        alike = SequenceMatcher(None, list(map(_heads, a)), list(map(_heads, b)), autojunk=False)
        for tag, p, q, r, s in alike.get_opcodes():
            yield from zip(a[p:q], b[r:s]) if tag == "equal" else [(sum(a[p:q], ()), sum(b[r:s], ()))]


def _with_scripts(row: Row) -> list[Row]:
    """Each base with its scripts."""
    units: list[Row] = []
    for atom in row:
        units.append((units.pop() if units and atom.head in ("^", "_") else ()) + (atom,))
    return units


def _symbol(head: str) -> str:
    return _SIGNS.get(head) or (letter(head[1:]) if head.startswith("\\") else head)


def _fences(atom: Atom) -> tuple[str, str]:
    return _symbol(atom.head.removeprefix(r"\left")), _symbol(atom.tail.removeprefix(r"\right"))


def _is_function(atom: Atom) -> bool:
    return atom.head[1:] in FUNCTION_NAMES


def _element(atom: Atom) -> str:
    head = atom.head
    if head in (r"\frac", r"\sqrt"):
        return f"<m{head[1:]}>{''.join(map(_breakable, atom.args))}</m{head[1:]}>"
    if head == r"\boxed":
        return f'<mrow class="changed">{_elements(atom.args[0]) or _BLANK}</mrow>'
    if head in (r"\mathrm", r"\operatorname"):
        return f"<mi>{escape(to_text(atom.args[0]))}</mi>"
    if head.startswith(r"\left"):
        stretchy = "" if r"\frac" in to_latex(atom.args[0]) else ' stretchy="false"'
        left, right = (f"<mo{stretchy}>{escape(fence)}</mo>" for fence in _fences(atom))
        return f"<mrow>{left}{_elements(atom.args[0])}{right}</mrow>"
    if atom.args:
        return f"<mrow>{_elements(atom.args[0])}</mrow>"
    text = _symbol(head)
    if text in tuple("()[]{}|"):
        return f'<mo stretchy="false">{text}</mo>'
    tag = "mn" if text[:1].isdigit() else "mi" if text.isalpha() or text == "∞" else "mo"
    return f"<{tag}>{escape(text)}</{tag}>"


def _breakable(row: Row) -> str:
    """The style sheet breaks a long numerator or radicand on a narrow screen."""
    if not _is_long(row):
        return f"<mrow>{_elements(row)}</mrow>"
    return '<mrow class="long">' + "".join(f"<mrow>{_elements(piece)}</mrow>" for piece in _pieces(row)) + "</mrow>"


def _is_long(row: Row) -> bool:
    return len(to_text(row)) > 45


def _elements(row: Row) -> str:
    parts, operand = [], False  # whether one comes just before
    for base, *scripts in _with_scripts(row):
        body = _element(base) if operand or base.head != "-" else '<mo form="prefix">−</mo>'
        kinds = {script.head: _element(script) for script in sorted(scripts, key=lambda script: script.head == "^")}
        tag = "m" + "sub" * ("_" in kinds) + "sup" * ("^" in kinds)
        gap = '<mspace width=".17em"/>' * (operand and _is_function(base))
        parts.append(gap + (f"<{tag}>{body}{''.join(kinds.values())}</{tag}>" if kinds else body))
        operand = base.head not in ("+", "-", "=", "(", "[")
    return "".join(parts)


def _pieces(row: Row) -> Iterator[Row]:
    """Terms, and the factors of a long one. A long bracket is opened up."""
    piece: Row = ()
    for unit in _with_scripts(row):
        first, sign = unit[0], unit[0].head in ("+", "-", "=")
        if first.head.startswith(r"\left") and _is_long(unit[:1]):
            left, right = ("[", "]") if first.head == r"\left(" else _fences(first)
            inner = list(_pieces(first.args[0]))
            inner[0] = (Atom(left), *inner[0])
            *whole, last = filter(None, (piece, *inner))
            yield from whole
            piece = (*last, Atom(right), *unit[1:])
        elif piece and (sign or (_is_long(piece + unit) and len(piece) > 1 and _starts_factor(piece, first))):
            yield piece
            piece = (Atom("{", ((),), "}"),) * sign + unit  # an empty operand keeps the sign binary
        else:
            piece += unit
    yield piece


def _starts_factor(before: Row, atom: Atom) -> bool:
    return not (_is_function(_with_scripts(before)[-1][0]) or before[-1].head in ("+", "-") or atom.head == "{")


def to_mathml(row: Row) -> str:
    """In pieces, as browsers break a line between two formulas but not inside one."""
    return "<wbr>".join(f'<math displaystyle="true">{_elements(piece)}</math>' for piece in _pieces(row))


def to_text(row: Row) -> str:
    """Much as in a claims file."""

    def tight(row: Row) -> str:
        return text if re.fullmatch(r"[\w.,]+", text := to_text(row)) else f"({text})"

    def text(atom: Atom, after: Atom) -> str:
        match atom.head, atom.args:
            case r"\frac", (top, bottom):
                return f"{tight(top)}/{tight(bottom)}" + (" " if after.head in ("+", "-", "=") else "·")
            case r"\sqrt", (operand,):
                return f"√{tight(operand)} "
            case "^" | "_", (script,):
                return atom.head + tight(script) + atom.space
            case head, (inside,):
                left, right = _fences(atom) if head.startswith(r"\left") else ("", "")
                return left + to_text(inside) + right + atom.space
        return _symbol(atom.head) + atom.space

    return " ".join("".join(map(text, row, (*row[1:], Atom("+")))).split())
