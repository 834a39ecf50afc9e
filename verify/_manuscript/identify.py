"""Try the readings of each equation and column, and keep those that hold and those that are surely meant."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from .._problem.problems import Problem
from .conditions import restriction
from .conventions import best_reader
from .doubts import OPEN_SCALE, Evidence, Suspect
from .names import WAVES, Skip, call
from .notation import distance
from .reading.columns import Column
from .reading.equations import Equation
from .reading.read import Manuscript
from .reading.source import Place
from .readings import Reader
from .subjects import Subject, Symbols
from .tables import listings
from .trial import Reading, Trial

MOST_FALSE = 200  # each costs a search for what else it may mean

_USUAL_MODES = (r"\psi", r"\phi", r"\varphi")
_UNKNOWN = "it states no relation, mode or integral of modes"


@dataclass(frozen=True)
class Findings:
    trial: Trial
    readings: list[Reading]
    skipped: list[tuple[Place, str]]


def identify(
    manuscript: Manuscript, problem: Problem, eigenvalue: str = "", length: str = "", mode: str = ""
) -> Findings:
    reader = best_reader(manuscript, problem, eigenvalue, length)
    search = _Search(manuscript, reader, Symbols(manuscript.equations, reader.notation.aliases))
    search.anchors()
    search.modes(mode)
    for equation in search.unread():
        search.quantities(equation)
    for column in manuscript.columns:
        search.column(column)
    for equation in search.unread():
        search.guess(equation)
    readings, skipped = Evidence(reader.trial, search.right, search.false, manuscript.text).sifted()
    accounted = {place for reading in readings for place in reading.places()}
    left = [
        (equation.place, _UNKNOWN)
        for equation in search.unread()
        if equation.displayed or WAVES.search("".join(equation.sides))
    ]
    skipped += [item for item in (*manuscript.unread, *search.skipped, *left) if item[0] not in accounted]
    readings.sort(key=lambda reading: reading.place.offset)
    return Findings(
        reader.trial, readings, sorted(dict.fromkeys(skipped), key=lambda item: (item[0].file, item[0].first))
    )


@dataclass
class _Search:
    manuscript: Manuscript
    reader: Reader
    symbols: Symbols
    right: list[Reading] = field(default_factory=list)
    false: list[Suspect] = field(default_factory=list)
    skipped: list[tuple[Place, str]] = field(default_factory=list)
    seen: set[Equation] = field(default_factory=set)
    scales: list[Reading] = field(default_factory=list)  # the formulas for the modes

    def unread(self) -> list[Equation]:
        return [equation for equation in self.manuscript.equations if equation not in self.seen]

    def _try(self, equation: Equation, read: Callable[[], Iterable[Sequence[Reading]]]) -> None:
        try:
            for readings in filter(None, read()):
                if len(self.false) >= MOST_FALSE:
                    raise Skip(f"{MOST_FALSE} formulas did not hold, so no more are tried")
                self.seen.add(equation)
                if not (held := self.reader.trial.first(readings)):
                    self.false.append(Suspect(readings, equation.sentence))
                elif held.kind == "relation":
                    self.right.append(self.reader.trial.without_other_roots(readings))
                elif held not in self.right:
                    self.right.append(held)
        except Skip as skip:
            self.seen.add(equation)
            self.skipped.append((equation.place, str(skip)))

    def _meanings(self, equation: Equation) -> list[list[Subject]]:
        return [self.symbols.meanings(side, self.reader.notation.tags) for side in equation.sides]

    def anchors(self) -> None:
        for equation in self.unread():
            if not any(subject.integrated for found in self._meanings(equation) for subject in found):
                self._try(equation, partial(lambda each: [self.reader.anchors(each)], equation))
        for shape in filter(self._is_said_to_be_unit, [each for each in self.right if each.kind == "mode"]):
            self.false.append(Suspect([replace(shape, kind="quantity", entry={**shape.entry, "quantity": "psi"})], ""))

    def _is_said_to_be_unit(self, shape: Reading) -> bool:
        """A slip in the constant that makes the modes orthonormal leaves their shape right."""
        trial, unit = self.reader.trial, replace(shape, entry={**shape.entry, "quantity": "psi"})
        if unit == shape or "orthonormal" not in self.manuscript.text.lower() or not trial.is_normalized(shape):
            return False
        plain = self.symbols.product and self.symbols.product.factors and not self.symbols.product.multiple
        return not trial.only_signs(unit) and bool(plain or not trial.is_multiple(unit))

    def modes(self, given: str) -> None:
        """Their names and scales. Without a formula, they are what the integrals are mostly of."""
        self.scales = [reading for reading in self.right if reading.kind in ("mode", "shape")]
        false = [suspect.readings[0] for suspect in self.false if suspect.readings[0].kind == "mode"]
        named = [
            *self.scales,
            *(each for each in false if not any(one.entry["family"] == "all" for one in self.scales)),
        ]
        families = {one.stem: {each.entry["family"] for each in named if each.stem == one.stem} for one in named}
        integrals = (one for each in self.unread() for found in self._meanings(each) for one in found if one.integrated)
        common = Counter(factor.name.stem for each in integrals for factor in each.factors if factor.name.below)
        stems = [stem for stem, _ in common.most_common(1) if self.right or given or stem in _USUAL_MODES]
        modes = {stem: found.pop() if len(found) == 1 else "" for stem, found in families.items()}
        self.reader = replace(self.reader, modes=modes or dict.fromkeys(stems or _USUAL_MODES, ""))
        if given:
            self.scales = [self.reader.given(given)]

    def _scaled(self, readings: Iterable[Reading], doubt: str = "") -> Iterator[Reading]:
        """Under each formula for its modes, the nearest first; and under our normalization if none fixes the scale."""
        for reading in readings:
            own = [mode for mode in self.scales if not mode.stem or reading.stem in ("", mode.stem)]
            own = [mode for mode in own if mode.entry["family"] in ("all", reading.entry["family"])]
            own.sort(key=lambda mode: (mode.kind != "mode", distance(mode.place, reading.place)))
            fixed = {mode.entry.get("latex", "").replace(" ", "") for mode in own if mode.kind == "mode"}
            if not fixed:
                unsure = OPEN_SCALE
            elif len(fixed) > 1:
                unsure = "the modes are given with several scales"
            else:
                unsure = ""
            for mode in own if fixed else (*own, None):
                scale = mode if mode and mode.entry["quantity"] == "mode" else None
                yield replace(reading, mode=scale, doubt=reading.doubt or doubt or unsure)

    def _otherwise(self, equation: Equation) -> str:
        """The case that the other branch leaves."""
        if restriction(equation.condition) != "otherwise":
            return ""
        around = (each for each in self.manuscript.equations if each.sentence == equation.sentence)
        cases = {restriction(each.condition) for each in around if each.sides[:-1] == equation.sides[:-1]}
        left = {"diagonal", "off-diagonal", "otherwise"} - cases
        return left.pop() if len(left) == 1 and len(cases) == 2 else "other"

    def quantities(self, equation: Equation) -> None:
        meanings = [[each for each in found if self.reader.modes_in(each)] for found in self._meanings(equation)]
        rights = [side for side, found in zip(equation.sides, meanings) if side and not found]
        doubt = "its symbol is defined in several ways" if any(len(found) > 1 for found in meanings) else ""

        def read(subject: Subject, right: str) -> Iterator[list[Reading]]:
            if {*equation.signs} != {"="}:
                raise Skip("it is an approximation")
            for readings in self.reader.stated(equation, subject, right, self._otherwise(equation)):
                yield list(self._scaled(readings, doubt))

        for subject in dict.fromkeys(found[0] for found in meanings if found):
            for right in rights:
                self._try(equation, partial(read, subject, right))
        if not rights and any(map(call, equation.sides)) and any(found[0].integrated for found in meanings if found):
            self.seen.add(equation)  # it defines a symbol

    def column(self, column: Column) -> None:
        readings = listings(self.reader, self.symbols, column)
        scaled = (each for one in readings for each in (self._scaled([one]) if one.kind == "quantity" else [one]))
        near = [(each, share) for each in scaled if (share := self.reader.trial.share_right(each))]
        if not near:
            self.skipped.append((column.place, "its numbers are near no quantity that it may list"))
            return
        reading, share = max(near, key=lambda pair: (pair[0].kind != "numbers", pair[1]))
        if share == 1:
            self.right.append(reading)
        else:
            self.false.append(Suspect([reading], ""))
        if rest := tuple(entry for entry in column.entries if entry[1] and entry[2].first > reading.place.last):
            self.skipped.append((replace(column, entries=rest).place, "its rows do not go on mode by mode"))

    def guess(self, equation: Equation) -> None:
        known = [*self.right, *(suspect.readings[0] for suspect in self.false)]
        if equation.displayed and not any(equation.place in reading.places() for reading in known):
            head = call(equation.sides[0])
            others = self.reader.notation.definitions.get(head[0].stem, []) if head else []
            integral = any(re.search(r"\\(int|langle)", "".join(each.equation.sides)) for each in others)
            doubt = "its symbol stands for another integral" if integral else ""
            otherwise = self._otherwise(equation)
            self._try(equation, lambda: [list(self._scaled(self.reader.guesses(equation, otherwise), doubt))])
