"""How messages speak of a singular end."""

from __future__ import annotations

from collections.abc import Sequence

from ..._formulas.symbolic import ONE, ZERO, minus, point_text, value
from ..._formulas.tree import Node, symbols
from ..._numerics.precision import working_at
from ..layout import SingularEnd
from ..system import System

_LONGEST_FORMULA = 32  # characters of an exponent; a longer one is shown as a decimal
_SHOWN_BITS = 512


def place_of(system: System, side: int) -> str:
    """Such as "r = 0", for the left end (side 0) or the right one."""
    return f"{system.variable} = {point_text(system.points[-side])}"


def listed(exponents: Sequence[Node]) -> str:
    """Such as "0, 0, 2 and 2"."""
    return _in_words(list(map(_exponent_text, exponents)))


def _exponent_text(exponent: Node) -> str:
    """Its formula, or its first digits if that is as long as those for the roots of a cubic."""
    text = point_text(exponent)
    if len(text) <= _LONGEST_FORMULA:
        return text
    with working_at(_SHOWN_BITS):
        number = complex(value(exponent))
    return f"{number.real:g}…{number.imag:+g}…i" if "i" in symbols(exponent) else f"{number.real:g}…"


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
    elif text.startswith("-"):
        distance = f"({name} + {point_text(minus(ZERO, point))})"
    else:
        distance = f"({name} - {_bracketed(text)})"
    simplest = {ZERO: "1", ONE: distance}
    powers = [simplest.get(s, f"{distance}^{_bracketed(_exponent_text(s))}") for s in end.kept]
    return f"the solution{'s' if len(powers) > 1 else ''} like {_in_words(powers)}"


def _bracketed(text: str) -> str:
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
