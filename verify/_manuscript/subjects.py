"""What a side of an equation speaks of: a mode, or an integral of modes, written out or by its symbol."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from .names import ARGUMENT, GROUP, NAME, Name, bare, call, is_letter, name_of
from .reading.equations import Equation

_VARIABLE = r"[a-z]|\\(?:xi|eta|zeta)"
_INTEGRAL = re.compile(
    rf"(?P<factor>.*?)\\int(?![a-z])\s*(?:_\s*(?P<low>{ARGUMENT})\s*\^\s*(?P<high>{ARGUMENT}))?"
    rf"(?:\s*d\s*(?P<early>{_VARIABLE}))?(?P<body>.*?)(?:d\s*(?P<variable>{_VARIABLE}))?"
)
_PRODUCT = re.compile(
    r"(?P<factor>.*?)\\langle(?P<body>.*)\\rangle|(?:\\\||\\lVert)(?P<norm>.*)(?:\\\||\\rVert)\^\{?2\}?"
)
_ORDER = rf"(?:\^\s*({ARGUMENT}))?"
_LEIBNIZ = re.compile(
    rf"\\[dt]?frac\s*\{{\s*d\s*{_ORDER}((?:[^{{}}]|{GROUP})*)\}}\s*\{{\s*d\s*(?:{_VARIABLE})\s*{_ORDER}\s*\}}"
)
_SQUARE = r"\s*\^\s*(?:2|\{2\})"
_BRACKETED = re.compile(rf"[(\[{{|]((?:[^()]|\([^()]*\))*?)[)\]}}|]{_SQUARE}")
_ROMAN = {"iv": "4", "v": "5", "vi": "6"}


@dataclass(frozen=True)
class Factor:
    """A function with a derivative, or a power of the variable. Any field may be a letter."""

    name: Name
    derivative: str = "0"
    at: str = ""


@dataclass(frozen=True)
class Subject:
    factors: tuple[Factor, ...]
    integrated: bool = False
    limits: tuple[str, ...] = ()
    variable: str = ""
    multiple: str = ""  # what stands before the integral


def _plain(text: str | None) -> str:
    return re.sub(r"[\s{}()+]", "", text or "")


def _factors(text: str) -> list[Factor] | None:
    result: list[Factor] = []
    while text := re.sub(r"^(?:[\s,|]|\\cdot|\\mid|1(?![0-9.]))*", "", text):
        if found := _BRACKETED.match(text):
            more = (_factors(found[1]) or []) * 2
        elif found := _LEIBNIZ.match(text):
            inside = _factors(found[2]) or []
            order = _plain(found[1]) or "1"
            agreed = len(inside) == 1 and inside[0].derivative == "0" and found[1] == found[3]
            more = [replace(inside[0], derivative=order)] if agreed else []
        elif (found := NAME.match(text)) and found["stem"]:
            name, order = name_of(found), None
            if name.below and re.fullmatch(r"\{\s*\((?:[0-9]+|[dkpqr]|iv|vi?)\)\s*\}|\{(?:iv|IV)\}", name.above):
                name, order = replace(name, above=""), _ROMAN.get(name.mark.lower(), name.mark)
            squared = bool(name.below) and name.above in ("2", "{2}")
            more = [Factor(replace(name, above="" if squared else name.above, primes=0), order or str(name.primes))]
            more *= 1 + squared
        else:
            return None
        if not more:
            return None
        rest = re.match(rf"(?:\s*\(([^()]*)\))?({_SQUARE})?", text := text[found.end() :])
        assert rest
        placed = [replace(factor, at=(rest[1] or factor.at).strip()) for factor in more]
        is_squared = bool(rest[2])
        result += placed + placed if is_squared else placed
        text = text[rest.end() :]
    return result


@lru_cache(maxsize=4096)
def written(side: str) -> Subject | None:
    """A single function or an integral of a product, whatever its names mean."""
    text = bare(side) if len(side) < 400 else ""
    text = re.sub(r"^\((.*,.*)\)$", r"\\langle \1\\rangle", text)
    if found := _INTEGRAL.fullmatch(text):
        limits = (_plain(found["low"]), _plain(found["high"])) if found["low"] else ()
        factors = _factors(found["body"])
        return (
            Subject(tuple(factors), True, limits, found["variable"] or found["early"] or "", found["factor"].strip())
            if factors
            else None
        )
    if found := _PRODUCT.fullmatch(text):
        factors = _factors(found["body"] or found["norm"] or "")
        if factors and found["norm"]:
            factors = factors + factors
        return Subject(tuple(factors), True, multiple=(found["factor"] or "").strip()) if factors else None
    factors = _factors(text)
    return Subject(tuple(factors)) if factors and len(factors) == 1 and not text.startswith(("|", "1")) else None


class Symbols:
    r"""The symbols that a manuscript defines as integrals, and its meaning of \langle f, g \rangle."""

    def __init__(self, equations: Sequence[Equation], eigenvalues: Iterable[str]) -> None:
        self.defined: list[tuple[Name, tuple[str, ...], Subject]] = []
        self.product: Subject | None = Subject((), True)
        valued = {head[0].stem for each in equations if not each.condition and (head := call(each.sides[0]))}
        for equation in equations:
            if set(equation.signs) != {"="}:
                continue
            sides = [written(side) for side in equation.sides]
            integrals = [side for side in sides if side and side.integrated]
            left, right = sides[:2]
            general = left and not any(factor.name.below for factor in left.factors)
            if (
                left
                and general
                and left.integrated
                and not left.limits
                and not left.variable
                and r"\int" in equation.sides[1]
            ):
                self.product = (
                    right if right and [f.name for f in right.factors] == [f.name for f in left.factors] else None
                )
            for i, head in enumerate(map(call, equation.sides)) if integrals else ():
                # What an integral equals may be no new symbol, but the answer.
                new = head and head[0].stem not in (r"\delta", *eigenvalues, *(valued if i else ()))
                if head and new and (head[0].below or head[1]):
                    self.defined.append((*head, self._explicit(integrals[-1])))

    def _explicit(self, subject: Subject) -> Subject:
        if not subject.integrated or subject.limits or subject.variable:
            return subject
        if self.product is None:
            return replace(subject, multiple=r"\mathrm{weight}")  # which no claim can have
        return replace(subject, multiple=f"{subject.multiple} {self.product.multiple}".strip())

    def meanings(self, side: str, tags: Mapping[str, str]) -> list[Subject]:
        """More than one if the symbol is defined in several ways."""
        head = call(side)
        uses = (_instance(head[0], head[1], *definition, tags) for definition in self.defined) if head else ()
        found = list(dict.fromkeys(filter(None, uses)))
        return found or ([self._explicit(own)] if (own := written(side)) else [])


def _instance(
    name: Name,
    args: tuple[str, ...],
    pattern: Name,
    parameters: tuple[str, ...],
    body: Subject,
    tags: Mapping[str, str],
) -> Subject | None:
    r"""The integral that \chi^{(2)}_m is, if \chi^{(p)}_n is `body`."""
    if (name.stem, len(name.below), len(args), name.primes) != (pattern.stem, len(pattern.below), len(parameters), 0):
        return None
    values = {}
    for slot, value in zip((*pattern.below, *parameters, pattern.mark), (*name.below, *args, name.mark)):
        free = is_letter(slot) and value and slot not in tags
        # A definition for both families, or for no particular one, serves each.
        family = value in tags and (not slot or value in re.split("[,/]", slot))
        if not (slot == value or free or family):
            return None
        values[slot] = value

    def filled(factor: Factor) -> Factor:
        own = factor.name
        above = values.get(own.mark, own.above) if own.mark or own.below else ""
        below = tuple(values.get(part, part) for part in own.below)
        return Factor(
            replace(own, below=below, above=above), values.get(factor.derivative, factor.derivative), factor.at
        )

    return replace(body, factors=tuple(map(filled, body.factors)))
