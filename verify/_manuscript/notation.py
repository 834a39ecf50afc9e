"""The author's conventions and definitions, and a formula as a claims file takes it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .._formulas.names import GREEK
from .conditions import restriction
from .names import NAME, Name, Skip, call, is_letter, name_of
from .reading.equations import Equation
from .reading.source import Place

FROM_ZERO = re.compile(r"=\s*0\s*,\s*1|\\geq?\s*0")
LETTERS = {"even": "c", "odd": "s"}
MOST_NESTED = 12  # definitions within each other
MOST_STEPS = 2000  # definitions and exponents in one claim


@dataclass(frozen=True)
class Definition:
    name: Name
    parameters: tuple[str, ...]
    equation: Equation


def definitions(equations: Iterable[Equation]) -> dict[str, list[Definition]]:
    """By their stems."""
    found = defaultdict(list)
    for equation in equations:
        head = call(equation.sides[0])
        exact = set(equation.signs) == {"="} and not restriction(equation.condition)
        if head and exact and not head[0].primes and not (head[1] and equation.sides[1] == "0"):
            found[head[0].stem].append(Definition(*head, equation))
    return dict(found)


@dataclass(frozen=True)
class Notation:
    """`eigenvalue` is the stem that claims give λ. `aliases` are the author's stems for it, each with its family."""

    eigenvalue: str
    aliases: Mapping[str, str]
    scaled: str  # what an alias is in terms of #, the eigenvalue, if it is not that
    length: str
    tags: Mapping[str, str]  # the family of a superscript
    parameters: tuple[str, ...]
    definitions: Mapping[str, list[Definition]]
    from_zero: bool = False  # whether its mode 0 is our mode 1

    def restriction(self, equation: Equation) -> str:
        return restriction(FROM_ZERO.sub("= 1, 2", equation.condition) if self.from_zero else equation.condition)

    def tag(self, name: Name) -> str:
        marks = (name.mark, *name.below) if name.below or name.stem in self.aliases else ()
        return next((self.tags[mark] for mark in marks if mark in self.tags), "")

    def indices(self, name: Name) -> tuple[str, ...]:
        return tuple(part for part in name.below if part not in self.tags)

    def label(self, name: Name) -> str:
        """A superscript that is neither a power nor a family."""
        return name.mark if name.mark not in self.tags and re.match(r"\{?\s*(\\\{|[(\[*])", name.above) else ""


@dataclass
class Translation:
    """Of the formulas of one claim. It gathers the definitions that they need."""

    notation: Notation
    place: Place
    define: dict[str, dict[str, str]] = field(default_factory=dict)
    sources: dict[str, Place] = field(default_factory=dict)  # of the definitions
    families: set[str] = field(default_factory=set)  # of the eigenvalues
    doubt: str = ""
    steps: int = 0

    def __call__(self, text: str, bound: Mapping[str, str], within: tuple[Definition, ...] = ()) -> str:
        """`bound` has our names for the indices and the variable; under "" the index of a name that has none."""
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise Skip("its definitions are too many")
        for parameter in (name for name in self.notation.parameters if len(name) > 1):
            text = re.sub(
                rf"(?<![A-Za-z\\]){parameter}(?![A-Za-z])(?!(?<=\{{{parameter})\}})", rf"\\mathrm{{{parameter}}}", text
            )
        if re.search(r"\\(?:sum|prod|int|[lc]?dots)", text):
            raise Skip("it is no closed formula")
        if re.search(r"[0-9]\.[0-9]{2}", text):
            self.doubt = "it holds a rounded number"
        return NAME.sub(lambda found: self._name(found, bound, within) if found["stem"] else found[0], text).strip()

    def _name(self, found: re.Match[str], bound: Mapping[str, str], within: tuple[Definition, ...]) -> str:
        name, own = name_of(found), self.notation
        family, indices, label = own.tag(name), own.indices(name), own.label(name)
        power = name.above if not label and not (family and name.mark in own.tags) else ""
        before, after = found.string[max(found.start() - 12, 0) : found.start()], found.string[found.end() :][:20]
        if name.primes:
            raise Skip(f"it holds a derivative of {name.stem}")
        if self._is_bessel(name, after.lstrip()):
            return found[0]
        if not indices and not label and name.stem in bound:
            text = bound[name.stem]
            if own.from_zero and text in ("n", "m"):
                self.define[r"\mathrm{index}_n"], text = {"latex": "n - 1"}, rf"\mathrm{{index}}_{text}"
        elif name.stem == r"\delta" and r"\delta" in bound and len(indices) == 2 and {*indices} <= {*bound}:
            operand = re.search(r"[\w)\]}]\s*$", before) and not re.search(r"\\(cdot|times)\s*$", before)
            text = r"\cdot " + bound[r"\delta"] if operand else bound[r"\delta"]
        elif name.stem in own.aliases and len(indices) < 2 and {*indices} <= {*bound} and not label:
            text = self._eigenvalue(name.stem, bound[indices[0]] if indices else bound.get("", ""), family)
        elif (
            not name.below and not label and name.stem.lstrip("\\") in ("pi", own.length.lstrip("\\"), *own.parameters)
        ):
            text = _spelled(name.stem)
        else:
            text = self._defined(name, after.lstrip(), bound, within)
        if power:
            text = (
                f"({text})" if "^" in text else text
            ) + f"^{{{self(power.removeprefix('{').removesuffix('}'), bound, within)}}}"
        if before.rstrip().endswith("^") and "_" in text and not name.below:
            return f"{{{text}}}"
        touches = text[0].isalpha() and re.search(r"\\[A-Za-z]+$", before)
        space_before = " " if touches else ""
        space_after = " " if after[:1].isalpha() and text[0] == "\\" else ""
        return space_before + text + space_after

    def _is_bessel(self, name: Name, after: str) -> bool:
        """Whether it is a call such as J_0(…) of a letter to which the manuscript gives no other meaning."""
        is_free = name.stem not in (*self.notation.definitions, *self.notation.parameters)
        is_call = "".join(name.below).isdecimal() and after.startswith(("(", r"\left("))
        return name.stem in ("J", "Y", "I", "K") and is_free and is_call

    def _eigenvalue(self, stem: str, index: str, family: str) -> str:
        own = self.notation
        family = family or (own.aliases[stem] if len(own.aliases) > 1 else "")
        self.families.add(family)
        tag = f"^{LETTERS[family]}" if family in LETTERS else ""
        subscript = f"_{index}" if index else ""
        if not own.scaled:
            return own.eigenvalue + subscript + tag
        scripts = f"_n{tag}" if index else tag
        self.define[_spelled(stem) + scripts] = {"latex": own.scaled.replace("#", f"({own.eigenvalue}{scripts})")}
        return _spelled(stem) + subscript + tag

    def _defined(self, name: Name, after: str, bound: Mapping[str, str], within: tuple[Definition, ...]) -> str:
        own = self.notation
        slots, called = own.indices(name), after.startswith(("(", r"\left("))

        def serves(other: Definition) -> bool:
            theirs = own.indices(other.name)
            same = len(theirs) == len(slots) and all(
                a == b or (a in bound and is_letter(b)) for a, b in zip(slots, theirs)
            )
            loose = len(theirs + slots) == 1 and (slots[0] in bound if slots else is_letter(theirs[0]) and "" in bound)
            plain = other.name.mark in ("", own.label(name), *own.tags)
            alike = (own.tag(other.name), own.label(other.name)) == (own.tag(name), own.label(name))
            return (same or loose) and plain and alike and (called or not other.parameters) and other not in within

        known = own.definitions.get(name.stem, [])
        if not slots and name.stem in ("n", "m", "x", "t"):
            known = [other for other in known if other.equation.displayed or own.indices(other.name)]
        near = sorted(filter(serves, known), key=lambda other: distance(other.equation.place, self.place))
        if name.stem == "e" and not slots and (name.above or not near):
            return "e"
        if not near or len(within) > MOST_NESTED:
            subscript = f"_{''.join(slots)}" if slots else ""
            raise Skip(f"{_spelled(name.stem)}{subscript} has no definition that could be read")
        rivals = [other for other in near if other.equation.place.section == self.place.section] or near
        if len({other.equation.sides[-1].replace(" ", "") for other in rivals}) > 1:
            self.doubt = f"{name.stem} is defined in several ways"
        return self._use(near[0], near[0] is not min(near, key=known.index), name, bound, within)

    def _use(
        self, chosen: Definition, again: bool, name: Name, bound: Mapping[str, str], within: tuple[Definition, ...]
    ) -> str:
        own = self.notation
        slots, theirs = own.indices(name), own.indices(chosen.name)
        ours = [bound[slot] for slot in slots if slot in bound] or ([bound[""]] if theirs and not slots else [])
        fixed = (
            "".join(slot for slot in slots if slot not in bound)
            + own.label(name)
            + (str(chosen.equation.place.first) if again else "")
        )
        suffix = "0" if not ours and name.stem in "nmx" else ""
        stem = _spelled(name.stem + fixed + suffix)
        tag = f"^{LETTERS[own.tag(name)]}" if own.tag(name) else ""
        letters = [b for a, b in zip(slots or theirs, theirs) if a in bound or not slots]
        inner = dict(zip(letters, "nm")) | ({"": "n"} if len(ours) == 1 else {})
        parameters = dict(zip(chosen.parameters, "zwv"))
        key = (
            stem
            + (f"_{{{'nm'[: len(ours)]}}}" if ours else "")
            + tag
            + (f"({', '.join(parameters.values())})" if parameters else "")
        )
        if key not in self.define:
            sides, reason = list(chosen.equation.sides[1:]), Skip()
            while key not in self.define:
                if not sides:
                    raise reason
                try:
                    self.define[key] = {"latex": self(sides.pop(0), inner | parameters, (*within, chosen))}
                except Skip as skip:
                    reason = skip
            self.sources[key] = chosen.equation.place
        return stem + ("" if not ours else f"_{ours[0]}" if len(ours) == 1 else f"_{{{''.join(ours)}}}") + tag


def distance(one: Place, other: Place) -> tuple[bool, int]:
    return one.section != other.section, abs(one.offset - other.offset)


def _spelled(stem: str) -> str:
    simple = (len(stem) == 1 and stem.isalpha()) or (stem[0] == "\\" and stem[1:] in GREEK)
    return stem if simple else rf"\mathrm{{{re.sub('[^A-Za-z0-9]', '', stem.replace('*', 'star'))}}}"
