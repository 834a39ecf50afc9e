"""The unknown functions and their variable, by the names that people give them: y'(0), psi_rr, θ″(z)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from derivations.errors import InputError

from ..names import NAME, spellings
from .source import Refusal

PRIMES = {**dict.fromkeys("'’‘′´ʹʼ", 1), **dict.fromkeys('"”“″ʺ', 2), "‴": 3, "⁗": 4}
PRIME_MARKS = f"[{''.join(PRIMES)}]+"
RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(f"{RAISED_DIGITS}⁺⁻", "0123456789+-")
MOST_DERIVATIVE = 99
_MOST_ORDER_DIGITS = 4  # that are read of an order; so many are too many already

_ORDER_MARK = rf"\s*\^\s*(?:\(\s*[0-9]+\s*\)|\{{\([0-9]+\)\}})|⁽[{RAISED_DIGITS}]+⁾"
_NAME_ENDS = "(?![A-Za-z0-9_₀-₉])"
# Numbers are matched too, so that the e of 1e-3 is no name.
_NUMBER = r"[0-9.]+(?:[eE][-+−]?[0-9]+)?"
NAME_WITH_MARKS = re.compile(rf"{_NUMBER}|(?P<name>{NAME})(?:(?P<primes>{PRIME_MARKS})|(?P<order>{_ORDER_MARK}))?")


_DERIVATIVE_SYMBOL = re.compile(r"(?P<name>\w+)\^\((?P<order>[0-9]+)\)(?:\((?P<point>.*)\))?", re.DOTALL)


class Function(NamedTuple):
    """An unknown function, and the point at which a condition takes it."""

    name: str
    point: str | None = None  # the text in the bracket of u(0) or w(1+), if there is one


def derivative_symbol(function: Function, order: int) -> str:
    """The name in a tree of a derivative, such as u^(2) or w^(1)(0). No parameter can have it."""
    argument = "" if function.point is None else f"({function.point})"
    return f"{function.name}^({order}){argument}"


def derivative_named(symbol: str) -> tuple[Function, int] | None:
    """The function and the order for which a name in a tree stands; None if it is no derivative's."""
    found = _DERIVATIVE_SYMBOL.fullmatch(symbol)
    return (Function(found["name"], found["point"]), int(found["order"])) if found else None


def _any_of(texts: Iterable[str]) -> str:
    """A pattern that prefers the longest of these names, and matches nothing if there are none."""
    longest_first = sorted(texts, key=lambda text: (-len(text), text))
    return f"(?:{'|'.join(longest_first)})" if longest_first else r"[^\s\S]"


@dataclass(frozen=True)
class Lettering:
    """The names that one equation or condition has for its unknown functions, and for x."""

    functions: tuple[tuple[str, ...], ...] = (("u", "U"),)  # the names of each; trees have the first
    x: tuple[str, ...] = ("x",)

    @cached_property
    def _meanings(self) -> dict[str, str]:
        """For each spelling of a function's name, the name that trees have."""
        return {spelling: names[0] for names in self.functions for name in names for spelling in spellings(name)}

    @cached_property
    def variable_pattern(self) -> str:
        capital = ["X"] if "x" in self.x else []
        return _any_of([*capital, *(spelling for name in self.x for spelling in spellings(name))])

    @cached_property
    def derivative_pattern(self) -> str:
        """Matches a function with whatever marks a derivative, and without its argument."""
        return f"{_any_of(self._meanings)}{self._marks_pattern}"

    @cached_property
    def _marks_pattern(self) -> str:
        subscript = f"_{self.variable_pattern}+{_NAME_ENDS}"
        return f"(?:{PRIME_MARKS}|{subscript}|{_ORDER_MARK}|{_NAME_ENDS})"

    def derivative(self, text: str) -> tuple[str, int]:
        """The function's name and the order of the derivative that the text starts with."""
        spelling, marks = re.findall(f"({_any_of(self._meanings)})({self._marks_pattern})", text)[0]
        if marks.startswith("_"):
            order = len(re.findall(self.variable_pattern, marks))
        elif digits := re.search("[0-9]+", marks.translate(LOWERED)):
            order = int(digits[0].lstrip("0")[:_MOST_ORDER_DIGITS] or 0)
        else:
            order = sum(PRIMES[mark] for mark in marks)
        return self._meanings[spelling], order


USUAL = Lettering()


def lettering_of(functions: Sequence[Sequence[str]], variables: Sequence[str], known: Collection[str]) -> Lettering:
    """The lettering with these names for each function. No `known` name may look like one of their derivatives."""
    lettering = Lettering(tuple(map(tuple, functions)), tuple(variables))
    for name in known:
        if re.fullmatch(lettering.derivative_pattern, name):
            raise InputError(f"the name {name} is taken by a derivative of {lettering.derivative(name)[0]}")
    return lettering


def either_case(letter: str, taken: Collection[str]) -> tuple[str, ...]:
    """A small letter and its capital, unless they have another meaning."""
    return tuple(name for name in (letter, letter.upper()) if name not in taken)


def sole_names(function: str, taken: Collection[str]) -> tuple[str, ...]:
    """The names of the only function of an equation. Of all names, only u may be written in either case."""
    return either_case("u", taken) if function in ("u", "U") else (function,)


def has_operator(condition: str, lettering: Lettering) -> bool:
    """Whether D differentiates in a condition, as in (2D-1)u, and does not only stand in numbers such as 1D-3."""
    if re.search("(?<![0-9.])D|D(?![-+]?[0-9])", condition):
        return True
    function = lettering.derivative_pattern
    applied = re.search(rf"D[-+][0-9]+\s*\)\s*\*?\s*{function}", condition)
    return bool(applied) and len(re.findall(function, condition)) == 1


def without_points(text: str, lettering: Lettering) -> tuple[str, dict[int, str]]:
    """The text with blanks for the points at which functions are taken, and those points by their function's offset."""
    points = {}
    end = 0  # of the last bracket that was looked at
    applied = rf"D?(?P<function>{lettering.derivative_pattern})\s*[(\[]"
    # Numbers and names are matched too, so that the u at the end of mu is passed over.
    for use in re.finditer(f"{applied}|{_NUMBER}|{NAME}", text):
        if not use["function"] or use.start() < end:
            continue
        end = _end_of_bracket(text, use.end() - 1)
        point = text[use.end() : end - 1].strip()
        if re.fullmatch(lettering.variable_pattern, point):
            continue
        points[use.start("function")] = re.sub(rf"^{lettering.variable_pattern}\s*=\s*", "", point)  # u(x = 1) is u(1)
        text = text[: use.end("function")].ljust(end) + text[end:]
    return text, points


def _end_of_bracket(text: str, opening: int) -> int:
    """The offset just after the bracket that closes the one at `opening`."""
    depth = 0
    for at in range(opening, len(text)):
        if text[at] in "([":
            depth += 1
        elif text[at] in ")]":
            depth -= 1
        if depth == 0:
            return at + 1
    raise Refusal("this bracket is never closed", opening)
