"""The unknown function and its variable, by the names that people give them: y'(0), psi_rr, θ″(z)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate

from derivations.errors import InputError

from ..names import FUNCTION_NAMES, NAME, canonical, spellings
from .limits import MAX_LENGTH
from .pasted import respelled
from .source import Refusal
from .special import is_special

PRIMES = {**dict.fromkeys("'’‘′´ʹʼ", 1), **dict.fromkeys('"”“″ʺ', 2), "‴": 3, "⁗": 4}
PRIME_MARKS = f"[{''.join(PRIMES)}]+"
RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(f"{RAISED_DIGITS}⁺⁻", "0123456789+-")
MOST_DERIVATIVE = 99
# A free name among these is taken for the variable. The later it stands, the likelier it names a function instead.
USUAL_VARIABLES = ("r", "z", "t", "xi", "eta", "zeta", "y", "theta")

_ORDER_MARK = rf"\s*\^\s*(?:\(\s*[0-9]+\s*\)|\{{\([0-9]+\)\}})|⁽[{RAISED_DIGITS}]+⁾"
_NAME_ENDS = "(?![A-Za-z0-9_₀-₉])"
# Numbers are matched too, so that the e of 1e-3 is no name.
_NUMBER = r"[0-9.]+(?:[eE][-+−]?[0-9]+)?"
_USE = re.compile(rf"{_NUMBER}|(?P<name>{NAME})(?:(?P<primes>{PRIME_MARKS})|(?P<order>{_ORDER_MARK}))?")
_ARGUMENT = re.compile(rf"\s*[(\[](?:\s*(?P<argument>{NAME})\s*[)\]])?")
_BUILT_IN = frozenset({"e", "i", "pi", "D", "pow", "power"})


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
            order = int(digits[0].lstrip("0")[:4] or 0)  # four digits are too many already
        else:
            order = sum(PRIMES[mark] for mark in marks)
        return self._sides[self._spelling(text)], order


USUAL = Lettering()


def lettering_of(function: str, variables: Sequence[str], known: Collection[str], joint: bool = False) -> Lettering:
    """u and v may also be capitals, unless those are `known` names. They always serve for the sides of a joint."""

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


@dataclass(frozen=True)
class _Use:
    """One place where a free name stands."""

    name: str
    primed: bool = False  # by primes or by a subscript, which only a function can have
    applied: bool = False  # before a bracket, or with an order such as ^(4)
    variable: str = ""  # the name in that subscript, or alone in that bracket


def _free_uses(texts: Iterable[str], known: Collection[str], variables: Sequence[str]) -> Iterator[_Use]:
    """The uses of names that are neither known nor built in. A subscript of `variables` marks a derivative."""

    def is_free(name: str) -> bool:
        return name not in known and name not in _BUILT_IN and name.lower() not in FUNCTION_NAMES

    for text in texts:
        plain = respelled(text[:MAX_LENGTH], known)[0]
        plain = re.sub(r"([(\[]\s*)X(?=\s*[)\]])", r"\1x", plain)  # y(X) is y(x)
        for use in _USE.finditer(plain):
            if not use["name"] or not is_free(name := canonical(use["name"])):
                continue
            stem, _, subscript = name.rpartition("_")
            repeated = [
                x for x in variables if stem and re.fullmatch(f"{Lettering(x=(x,)).variable_pattern}+", subscript)
            ]
            if repeated and is_free(stem):
                yield _Use(stem, primed=True, variable=repeated[0])
                continue
            bracket = _ARGUMENT.match(plain, use.end())
            if bracket and not use["primes"] and is_special(name):
                continue
            argument = canonical(bracket["argument"]) if bracket and bracket["argument"] else ""
            yield _Use(name, bool(use["primes"]), bool(bracket or use["order"]), argument)


@lru_cache(maxsize=32)
def function_name(
    equations: tuple[str, ...], conditions: tuple[str, ...], constants: tuple[str, ...], variables: tuple[str, ...]
) -> str:
    """The free name that looks most like the unknown function; u if there is none.

    Without `variables`, the variable may still be among the free names.
    """
    known = {*constants, *variables}
    subscripts = variables or ("x", *USUAL_VARIABLES)
    in_conditions = [*_free_uses(conditions, known, subscripts)]
    uses = [*_free_uses(equations, known, subscripts), *in_conditions]
    names = {use.name for use in uses}
    # Du is D applied to u, if u also stands alone.
    uses = [use for use in uses if use.name != "x" and not (use.name[0] == "D" and use.name[1:] in names)]
    constrained = {use.name for use in in_conditions}

    def likelihood(use: _Use) -> tuple[bool, bool, int, bool, bool]:
        place = (
            USUAL_VARIABLES.index(use.name) if use.name in USUAL_VARIABLES and not variables else len(USUAL_VARIABLES)
        )
        return use.primed, use.name in ("u", "U"), place, use.name in constrained, use.applied

    return max(uses, key=likelihood).name if uses else "u"


@lru_cache(maxsize=32)
def variable_candidates(equations: tuple[str, ...], known: tuple[str, ...], function: str) -> list[str]:
    """x if it occurs. Else the function's arguments, as in y(s) or y_ss, or else the usual names of variables."""
    uses = [*_free_uses(equations, known, ("x", *USUAL_VARIABLES))]
    free = dict.fromkeys(use.name for use in uses if use.name != function)
    arguments = dict.fromkeys(use.variable for use in uses if use.name == function and use.variable)
    if "x" in free or "x" in map(str.lower, arguments.keys() - known):
        return ["x"]
    return [name for name in arguments if name in free] or [
        name for name in USUAL_VARIABLES if name not in known and name in (*free, *arguments)
    ]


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
    points, done = [], 0
    taken = rf"D?(?P<function>{lettering.derivative_pattern})\s*[(\[]"
    for use in re.finditer(f"{taken}|{_NUMBER}|{NAME}", text):
        if not use["function"] or use.start() < done:
            continue
        depths = accumulate((c in "([") - (c in ")]") for c in text[use.end() :])
        done = next((use.end() + i + 1 for i, depth in enumerate(depths) if depth < 0), 0)
        if not done:
            raise Refusal("this bracket is never closed", use.end() - 1)
        point = text[use.end() : done - 1].strip()
        if re.fullmatch(lettering.variable_pattern, point):
            continue
        function = use["function"]
        sided = bool(lettering.v) and point.endswith(("+", "-", "−"))
        if sided:
            side = "v" if point.endswith("+") else "u"
            function = side + lettering.marks(function)
            point = point[:-1].rstrip("^ ")
        if point or not sided:
            points.append(re.sub(rf"^{lettering.variable_pattern}\s*=\s*", "", point))
        text = (text[: use.start("function")] + function).ljust(done) + text[done:]
    return text, points
