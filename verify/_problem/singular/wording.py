"""How messages speak of a singular end."""

from __future__ import annotations

from collections.abc import Sequence

from ..._formulas.symbolic import ONE, ZERO, point_text
from ..._formulas.tree import Node, rational
from ..layout import SingularEnd
from ..system import System


def place_of(system: System, side: int) -> str:
    """Such as "r = 0", for the left end (side 0) or the right one."""
    return f"{system.variable} = {point_text(system.points[-side])}"


def listed(exponents: Sequence[Node]) -> str:
    """Such as "0, 0, 2 and 2"."""
    return _in_words(list(map(point_text, exponents)))


def _in_words(items: Sequence[str]) -> str:
    """The items with commas between, and "and" before the last."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def behaviours(system: System, side: int, end: SingularEnd) -> str:
    """Such as "the solutions like 1 and r^2"."""
    name = system.variable
    point = system.points[-side]
    text = point_text(point)
    if point == ZERO:
        distance = f"(-{name})" if side else name
    elif side:
        distance = f"({text} - {name})"
    else:
        is_negative = (rational(point) or 0) < 0
        distance = f"({name} + {text[1:]})" if is_negative else f"({name} - {_bracketed(point)})"
    simplest = {ZERO: "1", ONE: distance}
    powers = [simplest.get(s, f"{distance}^{_bracketed(s)}") for s in end.kept]
    return f"the solution{'s' if len(powers) > 1 else ''} like {_in_words(powers)}"


def _bracketed(constant: Node) -> str:
    text = point_text(constant)
    return text if text.isalnum() else f"({text})"


def kept_text(system: System) -> list[str]:
    """For each singular end, a sentence on its exponents and on the solutions that were kept."""
    sentences = []
    for side, end in enumerate(system.singular):
        if end:
            verb = "were" if len(end.kept) > 1 else "was"
            sentence = f"At {place_of(system, side)} the exponents are {listed(end.exponents)}; "
            sentence += f"{behaviours(system, side, end)} {verb} kept"
            higher = end.exponents[end.exponents.index(end.kept[0]) :]
            if passed := [exponent for exponent in dict.fromkeys(higher) if exponent not in end.kept]:
                sentence += f", as {listed(passed)} would bring a logarithm"
            sentences.append(sentence + ".")
    return sentences
