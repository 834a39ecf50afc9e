"""Whether a false formula is a misprint, or may mean something else. Any doubt is a reason to skip it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .names import Skip, names
from .reading.source import Place
from .trial import Reading, Trial

OPEN_SCALE = "no formula for the modes fixes their scale"

_OFF_TOPIC = "it stands among the formulas of another problem"
_ANCHORS = {kind: kind for kind in ("relation", "eigenvalue", "asymptote", "mode")} | {"shape": "mode"}
_INTRODUCED = {
    "relation": r"eigenvalue|\broots?\b|characteristic|frequency equation|transcendental",
    "eigenvalue": "eigenvalue",
    "mode": r"\bmodes?\b|eigenfunction",
}
_HEDGED = (
    r"approximat|\blarge\b|leading.order|incorrect|wrong|erron|misprint|(odd|even) (\$|values)|\$ (is )?(odd|even)\b"
)
_CONSTANT_MODE = r"_\{?0\}?(\^\S+?)?(\([a-z]\))?\s*(=|\\equiv)\s*1\s*[$,.]"


@dataclass(frozen=True)
class Suspect:
    readings: Sequence[Reading]  # all false
    sentence: str


@dataclass(frozen=True)
class Evidence:
    trial: Trial
    right: Sequence[Reading]
    false: Sequence[Suspect]
    text: str

    def sifted(self) -> tuple[list[Reading], list[tuple[Place, str]]]:
        """What is to be judged, and what is skipped."""
        stray = [each for each in self.right if each.kind == "quantity" and self._topics(each) == {"other"}]
        readings, skipped = (
            [each for each in self.right if each not in stray],
            [(each.place, _OFF_TOPIC) for each in stray],
        )
        faulty: list[Place] = []  # definitions, each refuted once, at its own lines
        for suspect in self.false:
            first = suspect.readings[0]
            try:
                if used := [place for place in first.sources.values() if place in faulty]:
                    raise Skip(f"it uses the refuted definition at {used[0]}")
                reading = self._meant(suspect)
                place = self.trial.faulty_definition(reading)
                faulty += filter(None, [place])
                readings.append(replace(reading, place=place or reading.place))
            except Skip as skip:
                skipped.append((first.place, str(skip)))
        return readings, skipped

    def _meant(self, suspect: Suspect) -> Reading:
        """The reading to refute."""
        first, trial = suspect.readings[0], self.trial
        if first.doubt not in ("", OPEN_SCALE):
            raise Skip(first.doubt)
        self._clear_of_other_meanings(first)
        if "values" in first.entry:
            return self._column(first)
        self._clear_of_doubts(suspect)
        if first.kind in _ANCHORS:
            return self._anchor(suspect)
        if first.kind == "guess":
            for reading in filter(self._like_a_right_one, suspect.readings):
                return reading
            for reading in filter(trial.is_a_slip, sorted(suspect.readings, key=trial.remoteness)[:2]):
                return reading
            raise Skip("it equals no integral of the modes, and is not said to be one")
        if not first.doubt or (self._normalized and not trial.only_signs(first)) or trial.is_a_slip(first):
            return first
        raise Skip(OPEN_SCALE)

    def _clear_of_other_meanings(self, reading: Reading) -> None:
        """Systems, joined ends and singular ends each have a convention that a manuscript need not spell out."""
        system = self.trial.problem._system
        quantity = reading.entry["quantity"]
        if len(system.unknowns) > 1 and quantity not in ("lambda", "relation"):
            raise Skip(f"it may be about another unknown than {system.unknowns[0]}")
        if system.joined and quantity != "relation" and "values" not in reading.entry:
            raise Skip("with joined ends, it may number the modes by their waves, or combine those of one eigenvalue")
        is_integral = quantity in ("inner", "beta", "gamma", "chi")
        if is_integral and any(system.singular) and (reading.kind == "guess" or r"\langle" in self.text):
            raise Skip("at a singular end, its inner product may have a weight")

    def _like_a_right_one(self, guess: Reading) -> bool:
        """Whether its symbol is that quantity in another branch or family, or with another power as its label."""

        def meaning(each: Reading) -> tuple[object, ...]:
            name, entry = each.symbol, each.entry
            what = entry["quantity"], entry.get("derivative"), entry.get("power")
            return (name.stem, len(name.below), name.mark == str(what[2]) or (name.mark, what)) if name else ()

        # A second formula for the very same thing shows a symbol that is used again, as Fourier coefficients are.
        alike = [each for each in self.right if meaning(each) == meaning(guess)]
        again = any({**each.entry, "latex": ""} == {**guess.entry, "latex": ""} for each in alike)
        return bool(alike) and not again and not guess.doubt

    def _clear_of_doubts(self, suspect: Suspect) -> None:
        first, trial = suspect.readings[0], self.trial
        if first.kind != "asymptote" and re.search(_HEDGED, suspect.sentence, re.I):
            raise Skip("the text around it qualifies it")
        cases = (rf"(?<![A-Za-z]){name}[}}\s]*(=|\\to|\\rightarrow|\\gg|\\ll)" for name in trial.problem.parameters)
        if re.search("|".join([r"\blimit|special case|reduces to", *cases]), suspect.sentence):
            raise Skip("it may be about a special case")
        if first.kind in _ANCHORS and not self._unrivalled(suspect):
            raise Skip(f"another {_ANCHORS[first.kind]} here is the problem's, so this may be about something else")
        if first.kind in _ANCHORS and (other := self._other_mode(suspect)):
            raise Skip(f"it belongs to the problem {other}")
        if "other" in self._topics(first):
            raise Skip(_OFF_TOPIC)
        if first.kind == "guess":
            return
        if not trial.has_values(first):
            raise Skip("it has no value at some mode")
        if not self._counts_from_one and any(map(trial.holds_if_renumbered, suspect.readings)):
            raise Skip("it holds if the modes are numbered in another way")
        rescaled = rf"dimensionless|non-?dimension|unit length|{re.escape(trial.length)}\s*=\s*1(?![0-9.]\d)"
        length = trial.claim(first).length
        unsure = length and (re.search(rescaled, self.text) or not length.alone)
        if unsure and any(map(trial.holds_at_unit_length, suspect.readings)):
            raise Skip(f"it holds for {trial.length} = 1, which may be meant")
        if first.kind == "zero mode" and not re.search(_CONSTANT_MODE, self.text):
            raise Skip("mode 0 is not said to be 1")
        if "at" in first.entry and first.entry["latex"] == "0":
            raise Skip("it may be a boundary condition of another problem")

    @cached_property
    def _confirmed(self) -> list[Reading]:
        """What shows that the manuscript is about this problem."""
        zero = re.compile(r"0|.*\(0\).*")
        return [
            each for each in self.right if each.kind != "asymptote" and not zero.fullmatch(each.entry.get("latex", ""))
        ]

    @cached_property
    def _normalized(self) -> bool:
        return any(each.kind == "quantity" and not each.mode and each.doubt == OPEN_SCALE for each in self._confirmed)

    @cached_property
    def _counts_from_one(self) -> bool:
        said = re.search(r"[a-z]\s*=\s*1\s*,\s*2", self.text) and not re.search(r"[a-z]\s*=\s*0\s*,\s*1", self.text)
        return bool(said) or any(name.stem == "n" for each in self.right for name in names(each.entry.get("latex", "")))

    def _unrivalled(self, suspect: Suspect) -> list[Reading]:
        kind = _ANCHORS[suspect.readings[0].kind]
        taken = {each.entry["family"] for each in self.right if _ANCHORS.get(each.kind) == kind}
        taken |= {"all", "even", "odd"} if "all" in taken else {"all"} if taken else set()
        return [reading for reading in suspect.readings if reading.entry["family"] not in taken]

    @cached_property
    def _foreign(self) -> list[Reading]:
        anchors = (each for each in self.false if each.readings[0].kind in ("relation", "eigenvalue", "mode"))
        return [each.readings[0] for each in anchors if not self._unrivalled(each) or self._other_mode(each)]

    def _other_mode(self, suspect: Suspect) -> str:
        """One slip can turn a relation into another problem's, but hardly a mode."""
        return self.trial.other_problem(suspect.readings) if _ANCHORS[suspect.readings[0].kind] == "mode" else ""

    def _topics(self, reading: Reading) -> set[str]:
        """A section is about the problems whose formulas it has; if it has none, it goes on with the last ones."""
        anchors = [(each.place.section, "own") for each in self.right if each.kind in _ANCHORS]
        anchors += [(each.place.section, "other") for each in self._foreign]
        last = max((section for section, _ in anchors if section <= reading.place.section), default=None)
        return {topic for section, topic in anchors if last in (None, section)}

    def _anchor(self, suspect: Suspect) -> Reading:
        readings, kind, trial = self._unrivalled(suspect), suspect.readings[0].kind, self.trial
        other = trial.other_problem(readings)
        if not (other or self._confirmed) and sum(each.readings[0].kind in _ANCHORS for each in self.false) > 1:
            raise Skip(f"nothing here holds for {trial.problem.name}")
        # An asymptote may leave out its constant term.
        if (self._confirmed or not other) and (kind != "asymptote" or re.search("[-+]", readings[0].entry["latex"])):
            for reading in sorted(readings, key=lambda each: not trial.holds_at_unit_length(each)):
                if trial.holds_at_unit_length(reading) or trial.edits(reading):
                    return reading
        if other:
            raise Skip(f"it belongs to the problem {other}")
        if self._confirmed and kind in _INTRODUCED and re.search(_INTRODUCED[kind], suspect.sentence, re.I):
            return [each for each in readings if each.entry["family"] == readings[0].entry["family"]][-1]
        raise Skip(f"it is not the problem's {_ANCHORS[kind]}, nor near it, and may be about something else")

    def _column(self, reading: Reading) -> Reading:
        def lists(each: Reading) -> dict[str, object]:
            return {key: value for key, value in each.entry.items() if key != "values"}

        beside = (each for each in self.right if abs(each.place.first - reading.place.first) < 9)
        if any(lists(each) == lists(reading) and each.place.file == reading.place.file for each in beside):
            raise Skip("it stands beside the true values, so it may list approximations")
        if reading.doubt and not self._normalized:
            raise Skip(reading.doubt)
        return reading
