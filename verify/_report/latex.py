"""The LaTeX that a report holds: where two formulas differ, and each as MathML or as plain text.

A stored report has its formulas in no other form. Only what the project's printers write is known; the rest stays text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from html import escape

from .._formulas.names import FUNCTION_NAMES
from .unicode import letter

# A token, and the space after it.
_TOKEN = re.compile(r"(\\(?:left|right)(?:\\.|[^a-zA-Z])|\\[a-zA-Z]+|\\.|[0-9.]+|\S)(\s*)")
_ARITY = {r"\frac": 2, r"\sqrt": 1, r"\mathrm": 1, r"\operatorname": 1, r"\boxed": 1, "^": 1, "_": 1}
_SIGNS = {"-": "−", r"\cdot": "·", r"\times": "×", r"\sum": "∑", r"\infty": "∞", r"\{": "{", r"\}": "}"}
_LONG = 45  # characters; a longer part of a formula may be broken across lines
_BLANK = '<mspace width=".6em" height=".6em"/>'


@dataclass(frozen=True)
class Atom:
    """A symbol, a command with its arguments, or a group from `head` to `tail`."""

    head: str
    args: tuple[Row, ...] = ()
    tail: str = ""
    space: str = field(default="", compare=False)


Row = tuple[Atom, ...]
_EMPTY_OPERAND = Atom("{", ((),), "}")  # before a sign at the start of a piece, it keeps that sign binary


def parse(latex: str) -> Row:
    tokens = _TOKEN.findall(latex)[::-1]  # the next one is the last

    def take() -> tuple[str, str]:
        return tokens.pop() if tokens else ("", "")

    def group_goes_on() -> bool:
        if not tokens:
            return False
        following, _ = tokens[-1]
        return following != "}" and not following.startswith(r"\right")

    def atom() -> Atom:
        head, space = take()
        if head == "{" or head.startswith(r"\left"):
            inside = []
            while group_goes_on():
                inside.append(atom())
            tail, space = take()
            return Atom(head, (tuple(inside),), tail, space)
        args = []
        for _ in range(_ARITY.get(head, 0)):
            argument = atom()
            args.append(argument.args[0] if argument.head == "{" else (argument,))  # without its braces
            space = argument.space
        return Atom(head, tuple(args), space=space)

    row = []
    while tokens:
        row.append(atom())
    return tuple(row)


def to_latex(row: Row) -> str:
    return "".join(map(_atom_latex, row))


def _atom_latex(atom: Atom) -> str:
    args = [to_latex(arg) for arg in atom.args]
    if atom.head == r"\boxed":
        inside = args[0].strip() or r"\phantom{-}"
        return r"\boxed{\color{red} " + inside + "} "
    if atom.head in _ARITY:
        args = ["{" + arg.strip() + "}" for arg in args]
    return atom.head + "".join(args) + atom.tail + atom.space


def marked(old: Row, new: Row) -> tuple[Row, Row]:
    """Both formulas, with a box around each change; it is empty where something is missing."""
    before: list[Atom] = []
    after: list[Atom] = []
    for old_run, new_run in _aligned(_with_scripts(old), _with_scripts(new)):
        if old_run == new_run:
            before += old_run
            after += new_run
        elif _heads(old_run) == _heads(new_run):  # they differ only inside their arguments
            for old_atom, new_atom in zip(old_run, new_run):
                pairs = list(map(marked, old_atom.args, new_atom.args))
                before.append(replace(old_atom, args=tuple(arg for arg, _ in pairs)))
                after.append(replace(new_atom, args=tuple(arg for _, arg in pairs)))
        else:
            before.append(Atom(r"\boxed", (old_run,)))
            after.append(Atom(r"\boxed", (new_run,)))
    return tuple(before), tuple(after)


def _heads(row: Row) -> tuple[str, ...]:
    return tuple(atom.head + atom.tail for atom in row)


def _aligned(old: list[Row], new: list[Row]) -> Iterator[tuple[Row, Row]]:
    """Equal parts are paired first, then those that differ only inside. The runs between them are pairs too."""
    for _, old_part, new_part in _matched(old, new, key=lambda unit: unit):
        for alike, old_units, new_units in _matched(old_part, new_part, key=_heads):
            if alike:
                yield from zip(old_units, new_units)
            else:
                yield sum(old_units, ()), sum(new_units, ())


def _matched(
    old: list[Row], new: list[Row], key: Callable[[Row], Hashable]
) -> Iterator[tuple[bool, list[Row], list[Row]]]:
    """Both lists in corresponding stretches, each after whether its keys are equal."""
    matcher = SequenceMatcher(None, list(map(key, old)), list(map(key, new)), autojunk=False)
    for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        yield tag == "equal", old[old_start:old_end], new[new_start:new_end]


def _with_scripts(row: Row) -> list[Row]:
    """Each base with its scripts."""
    units: list[Row] = []
    for atom in row:
        if units and atom.head in ("^", "_"):
            units[-1] += (atom,)
        else:
            units.append((atom,))
    return units


def _symbol(head: str) -> str:
    if head in _SIGNS:
        return _SIGNS[head]
    return letter(head[1:]) if head.startswith("\\") else head


def _fences(atom: Atom) -> tuple[str, str]:
    return _symbol(atom.head.removeprefix(r"\left")), _symbol(atom.tail.removeprefix(r"\right"))


def _is_function(atom: Atom) -> bool:
    return atom.head[1:] in FUNCTION_NAMES


def _element(atom: Atom) -> str:
    """The MathML of one atom."""
    head = atom.head
    if head in (r"\frac", r"\sqrt"):
        tag = "mfrac" if head == r"\frac" else "msqrt"
        return f"<{tag}>{''.join(map(_breakable, atom.args))}</{tag}>"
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
    return _leaf(_symbol(head))


def _leaf(text: str) -> str:
    """The MathML of a number, a name or an operator."""
    if text in ("(", ")", "[", "]", "{", "}", "|"):
        return f'<mo stretchy="false">{text}</mo>'
    if text[:1].isdigit():
        return f"<mn>{escape(text)}</mn>"
    if text.isalpha() or text == "∞":
        return f"<mi>{escape(text)}</mi>"
    return f"<mo>{escape(text)}</mo>"


def _breakable(row: Row) -> str:
    """The style sheet breaks a long numerator or radicand on a narrow screen."""
    if not _is_long(row):
        return f"<mrow>{_elements(row)}</mrow>"
    return '<mrow class="long">' + "".join(f"<mrow>{_elements(piece)}</mrow>" for piece in _pieces(row)) + "</mrow>"


def _is_long(row: Row) -> bool:
    return len(to_text(row)) > _LONG


def _elements(row: Row) -> str:
    """The MathML of a row, without breaks."""
    parts = []
    after_operand = False
    for base, *scripts in _with_scripts(row):
        if after_operand and _is_function(base):
            parts.append('<mspace width=".17em"/>')
        unary_minus = base.head == "-" and not after_operand
        body = '<mo form="prefix">−</mo>' if unary_minus else _element(base)
        parts.append(_scripted(body, scripts))
        after_operand = base.head not in ("+", "-", "=", "(", "[")
    return "".join(parts)


def _scripted(body: str, scripts: list[Atom]) -> str:
    elements = {script.head: _element(script) for script in scripts}
    below = elements.get("_", "")
    above = elements.get("^", "")
    if below and above:
        return f"<msubsup>{body}{below}{above}</msubsup>"
    if below:
        return f"<msub>{body}{below}</msub>"
    return f"<msup>{body}{above}</msup>" if above else body


def _pieces(row: Row) -> Iterator[Row]:
    """The parts between which a line may break: the terms, and the factors of a long term.

    A long bracket is opened up, so that a line may break within it too.
    """
    piece: Row = ()
    for unit in _with_scripts(row):
        base, *scripts = unit
        if base.head.startswith(r"\left") and _is_long((base,)):
            if piece:
                yield piece
            *finished, last = _opened(base)
            yield from finished
            piece = (*last, *scripts)
        elif piece and base.head in ("+", "-", "="):
            yield piece
            piece = (_EMPTY_OPERAND, *unit)
        elif len(piece) > 1 and _is_long(piece + unit) and _starts_factor(piece, base):
            yield piece
            piece = unit
        else:
            piece += unit
    yield piece


def _opened(bracket: Atom) -> list[Row]:
    """The pieces within a bracket, with plain fences on the first and the last. Round fences become square."""
    left, right = ("[", "]") if bracket.head == r"\left(" else _fences(bracket)
    pieces = list(_pieces(bracket.args[0]))
    pieces[0] = (Atom(left), *pieces[0])
    pieces[-1] = (*pieces[-1], Atom(right))
    return pieces


def _starts_factor(before: Row, atom: Atom) -> bool:
    """Whether the atom begins a new factor, and is not the argument of a function or the operand of a sign."""
    previous_base = _with_scripts(before)[-1][0]
    return not (_is_function(previous_base) or before[-1].head in ("+", "-") or atom.head == "{")


def to_mathml(row: Row) -> str:
    """The formula as MathML. It comes in pieces, as browsers do not break a line within a formula."""
    return "<wbr>".join(f'<math displaystyle="true">{_elements(piece)}</math>' for piece in _pieces(row))


def to_text(row: Row) -> str:
    """The formula as plain text, much as in a claims file."""
    following = (*row[1:], Atom("+"))  # the end of the row counts as the end of a term
    text = "".join(_atom_text(atom, after) for atom, after in zip(row, following))
    return " ".join(text.split())


def _operand_text(row: Row) -> str:
    """A row as text, in brackets unless it is one name or number."""
    text = to_text(row)
    return text if re.fullmatch(r"[\w.,]+", text) else f"({text})"


def _atom_text(atom: Atom, after: Atom) -> str:
    match atom.head, atom.args:
        case r"\frac", (top, bottom):
            separator = " " if after.head in ("+", "-", "=") else "·"  # a factor must not join the denominator
            return f"{_operand_text(top)}/{_operand_text(bottom)}{separator}"
        case r"\sqrt", (operand,):
            return f"√{_operand_text(operand)} "
        case "^" | "_", (script,):
            return atom.head + _operand_text(script) + atom.space
        case head, (inside,):
            left, right = _fences(atom) if head.startswith(r"\left") else ("", "")
            return left + to_text(inside) + right + atom.space
    return _symbol(atom.head) + atom.space
