"""The unknown function and its variable, by the names that people give them: y'(0), psi_rr, θ″(z)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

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


def derivative_symbol(side: str, order: int) -> str:
    """The name in a tree of a derivative of u or v. No parameter can have it."""
    return f"{side}^({order})"


DERIVATIVES = {derivative_symbol(side, d): (side, d) for side in "uv" for d in range(MOST_DERIVATIVE + 1)}


def _any_of(texts: Iterable[str]) -> str:
    """A pattern that prefers the longest of these names, and matches nothing if there are none."""
    longest_first = sorted(texts, key=lambda text: (-len(text), text))
    return f"(?:{'|'.join(longest_first)})" if longest_first else r"[^\s\S]"


@dataclass(frozen=True)
class Lettering:
    """The names that one equation or condition has for u, for the v beyond a joint, and for x."""

    u: tuple[str, ...] = ("u", "U")
    v: tuple[str, ...] = ()
    x: tuple[str, ...] = ("x",)

    @cached_property
    def _sides(self) -> dict[str, str]:
        """For each spelling of a function's name, whether it is u or v."""
        named = (("u", self.u), ("v", self.v))
        return {spelling: side for side, names in named for name in names for spelling in spellings(name)}

    @cached_property
    def variable_pattern(self) -> str:
        capital = ["X"] if "x" in self.x else []
        return _any_of([*capital, *(spelling for name in self.x for spelling in spellings(name))])

    @cached_property
    def derivative_pattern(self) -> str:
        """Matches the function with whatever marks a derivative, and without its argument."""
        subscript = f"_{self.variable_pattern}+{_NAME_ENDS}"
        return f"{_any_of(self._sides)}(?:{PRIME_MARKS}|{subscript}|{_ORDER_MARK}|{_NAME_ENDS})"

    def _spelling(self, text: str) -> str:
        """The function's name with which the text starts."""
        return next(name for name in sorted(self._sides, key=len, reverse=True) if text.startswith(name))

    def marks(self, text: str) -> str:
        """What follows the function's name in the derivative that the text starts with."""
        return re.findall(self.derivative_pattern, text)[0].removeprefix(self._spelling(text))

    def derivative(self, text: str) -> tuple[str, int]:
        """The side, u or v, and the order of the derivative that the text starts with."""
        marks = self.marks(text)
        if marks.startswith("_"):
            order = len(re.findall(self.variable_pattern, marks))
        elif digits := re.search("[0-9]+", marks.translate(LOWERED)):
            order = int(digits[0].lstrip("0")[:_MOST_ORDER_DIGITS] or 0)
        else:
            order = sum(PRIMES[mark] for mark in marks)
        return self._sides[self._spelling(text)], order


USUAL = Lettering()


def lettering_of(function: str, variables: Sequence[str], known: Collection[str], joint: bool = False) -> Lettering:
    """The names in an equation or a condition for a `function` of these `variables`.

    u and v may also be capitals, unless those are `known` names. They always serve for the sides of a joint.
    """

    def either_case(letter: str) -> tuple[str, ...]:
        return tuple(name for name in (letter, letter.upper()) if name not in (*known, *variables))

    if joint:
        own = () if function in ("u", "U", "v", "V") else (function,)
        lettering = Lettering((*own, *either_case("u")), either_case("v"), tuple(variables))
    else:
        lettering = Lettering(either_case("u") if function in ("u", "U") else (function,), (), tuple(variables))
    if twofold := [name for name in known if re.fullmatch(lettering.derivative_pattern, name)]:
        raise InputError(f"the name {twofold[0]} is taken by a derivative of {function}")
    return lettering


def has_operator(condition: str, lettering: Lettering) -> bool:
    """Whether D differentiates in a condition, as in (2D-1)u, and does not only stand in numbers such as 1D-3."""
    if re.search("(?<![0-9.])D|D(?![-+]?[0-9])", condition):
        return True
    function = lettering.derivative_pattern
    applied = re.search(rf"D[-+][0-9]+\s*\)\s*\*?\s*{function}", condition)
    return bool(applied) and len(re.findall(function, condition)) == 1


def without_points(text: str, lettering: Lettering) -> tuple[str, list[str]]:
    """The text with blanks for the points at which the functions are taken, and those points.

    At a joint, a sign after the point or in its place gives the side: w(-) and w(1-) become u, and w(+) becomes v.
    """
    points = []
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
        function = use["function"]
        has_side = bool(lettering.v) and point.endswith(("+", "-", "−"))
        if has_side:
            side = "v" if point.endswith("+") else "u"
            function = side + lettering.marks(function)
            point = point[:-1].rstrip("^ ")
        if point or not has_side:
            points.append(re.sub(rf"^{lettering.variable_pattern}\s*=\s*", "", point))  # u(x = 1) is u(1)
        text = (text[: use.start("function")] + function).ljust(end) + text[end:]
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
