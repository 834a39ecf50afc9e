"""What an equation or a column may claim. Each function lists the readings of one thing, the likeliest first."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from derivations.errors import InputError

from .._formulas.names import GREEK
from .._formulas.syntax.read import is_latex
from .names import GROUP, NAME, WAVES, Skip, bare, call, is_letter, names
from .notation import Notation, Translation
from .reading.equations import Equation
from .reading.source import Place
from .subjects import Factor, Subject, written
from .trial import Reading, Trial, plain_point

_BRACKETS = re.compile(rf"\([^()]*\)|\[[^\[\]]*\]|\\\{{(?:(?!\\[{{}}]).)*\\\}}|(?<!\\){GROUP}")


@dataclass(frozen=True)
class Reader:
    notation: Notation
    trial: Trial
    modes: Mapping[str, str]  # the stems of the modes, each with its family

    def families(self, stated: Sequence[str] = (), words: str = "") -> list[str]:
        """The one that the names or the words give; else each, as a source may count within one family."""
        named = [family for family in ("even", "odd") if family in stated]
        said = re.findall(r"\b(even|odd|anti-?symmetric|symmetric)\b", words.lower())
        first = named or ["even" if word in ("even", "symmetric") else "odd" for word in said[:1]]
        if not self.trial.problem.symmetric:
            return ["all"]
        usual = self.notation.aliases.values() if len(self.notation.aliases) == 1 else ()
        return first if len(named) == 1 else list(dict.fromkeys([*first, *filter(None, usual), "all", "even", "odd"]))

    def reading(self, kind: str, of: Translation, stem: str = "", **entry: Any) -> Reading:
        return Reading(kind, of.place, entry, of.define, of.sources, of.doubt, stem)

    def anchors(self, equation: Equation) -> list[Reading]:
        """As a relation, a formula for the eigenvalues or a mode: these tell the conventions."""
        if len(equation.sides) < 2 or self.notation.restriction(equation) not in ("", "other"):
            return []
        return self._mode(equation) or self._eigenvalue(equation) or self._relation(equation)

    def _relation(self, equation: Equation) -> list[Reading]:
        left, right = equation.sides[-2:]
        used = names(text := f"{left} = {right}")
        own = [name for name in used if name.stem in self.notation.aliases or name.stem in self.notation.definitions]
        head = call(equation.sides[0])
        other = head and head[0].stem not in (*self.notation.aliases, *self.notation.parameters)
        vanishes = head and head[1] and right == "0" and any(name.stem in self.notation.aliases for name in used)
        defines = other and head and not vanishes and (len(equation.sides) == 2 or head[1])
        if equation.signs[-1] != "=" or not (WAVES.search(text) or vanishes) or not own or defines:
            return []
        letters = {index for name in own for index in self.notation.indices(name) if is_letter(index)}
        of = Translation(self.notation, equation.place)
        latex = of(text, dict.fromkeys(sorted(letters)[:1], "n"))
        if not of.families or not WAVES.search(f"{latex} {of.define}"):
            return []
        families = self.families(list(of.families), equation.condition)
        return [self.reading("relation", of, own[0].stem, quantity="relation", family=f, latex=latex) for f in families]

    def _eigenvalue(self, equation: Equation) -> list[Reading]:
        left, right, own = equation.sides[0], equation.sides[-1], self.notation
        stems = [name.stem for name in names(right)]
        first = next((name for name in names(left) if name.stem in own.aliases), None)
        letters = own.indices(first) if first else ()
        letters = letters or tuple(stem for stem in stems if stem in "nmkj")[:1]
        if not first or len(letters) != 1 or letters[0] not in stems or {*stems} & {*own.aliases}:
            return []
        of, bound = Translation(own, equation.place), {letters[0]: "n", "": "n"}
        function, latex = of(left, bound), of(right, bound)
        if exact := set(equation.signs) == {"="} and not self.notation.restriction(equation):
            entry = {"quantity": "lambda"} | self.function(function)
        elif (times := re.sub(r"[\s()]", "", bare(function)).removesuffix(own.length)) and not self.function(times):
            entry, latex = (
                {"quantity": "asymptote"},
                latex if not own.length or own.length not in function else rf"\frac{{{latex}}}{{{own.length}}}",
            )
        else:
            raise Skip("it is an approximation, or is stated for some modes only")
        kind = "eigenvalue" if exact else "asymptote"
        return [
            self.reading(kind, of, first.stem, **entry, family=f, latex=latex) for f in self.families(list(of.families))
        ]

    def function(self, text: str) -> dict[str, Any]:
        """The key for this function of the eigenvalue."""
        plain = re.fullmatch(re.escape(self.notation.eigenvalue) + r"(_n)?(\^[cs])?", text.replace(" ", ""))
        return {} if plain else {"as": text if "\\" in text else rf"\left({text}\right)"}

    def _mode(self, equation: Equation) -> list[Reading]:
        subject, right = written(equation.sides[0]), equation.sides[-1]
        if not subject or subject.integrated or "≈" in equation.signs or not WAVES.search(right):
            return []
        (factor,), own = subject.factors, self.notation
        variable, indices = factor.at or "x", own.indices(factor.name) or ("n",)
        stems = {name.stem for name in names(right)}
        if factor.derivative != "0" or variable not in stems or variable in ("t", own.length) or len(indices) > 1:
            return []
        if not is_letter(indices[0]) or factor.name.stem in own.aliases:
            return []
        if self.notation.restriction(equation):
            raise Skip("it is stated for some modes only")
        of, bound = Translation(own, equation.place), self.bound({indices[0]: "n"}, variable)
        try:
            latex, shape = of(right, bound), "∝" in equation.signs
        except Skip:  # an amplitude that is left open
            if not (amplitude := NAME.match(right)) or not amplitude["stem"] or is_sum(right):
                raise
            of = Translation(own, equation.place)
            latex, shape = of(right[amplitude.end() :].removeprefix(r"\cdot").strip(), bound), True
        if not of.families and indices[0] not in stems:
            return []
        kind = "shape" if shape or not factor.name.below else "mode"
        return [
            self.reading(kind, of, factor.name.stem, quantity=quantity, family=family, latex=latex)
            for family in self.families([own.tag(factor.name)] if own.tag(factor.name) else list(of.families))
            for quantity in ("psi", "mode")[shape:]
        ]

    def bound(self, indices: dict[str, str], variable: str = "") -> dict[str, str]:
        if self.notation.length and variable.startswith("\\"):
            raise Skip(f"{variable} may be a position divided by {self.notation.length}")
        return indices | ({"": "n"} if {*indices.values()} == {"n"} else {}) | ({variable: "x"} if variable else {})

    def given(self, mode: str) -> Reading:
        """The formula that an option gives for the modes, in LaTeX or plain."""
        of = Translation(self.notation, Place("", 1, 1))
        index = next((i for name in names(mode) for i in self.notation.indices(name) if is_letter(i)), "n")
        try:
            entry = {"latex": of(mode, self.bound({index: "n"}, "x"))} if is_latex(mode) else {"formula": mode}
            for word in re.findall(r"[A-Za-z]\w*", entry.get("formula", "")):  # for the definitions that it uses
                with contextlib.suppress(Skip):
                    spelled = f"\\{word}" if word.partition("_")[0] in GREEK else word
                    of(spelled, dict.fromkeys(("n", "m", ""), "n"))
            readings = [self.reading("mode", of, quantity="mode", family=f, **entry) for f in self.families()]
            if held := self.trial.first(readings):
                return held
            raise Skip(f"it is no multiple of the modes of {self.trial.problem.name}")
        except Skip as skip:
            raise InputError(f"the option 'mode': {skip}") from None

    def modes_in(self, subject: Subject) -> list[Factor]:
        return [each for each in subject.factors if each.name.stem in self.modes and self.notation.indices(each.name)]

    def quantity(self, subject: Subject) -> tuple[dict[str, Any], list[str], str, list[str]] | None:
        """The keys, the author's indices, the stem of the modes and their families; None if it holds no mode."""
        own = self.notation
        if not (modes := self.modes_in(subject)):
            return None
        variable = subject.variable or modes[0].at or "x"
        powers = [f.name.mark or "1" for f in subject.factors if f.name.stem == variable and not f.name.below]
        indices = ["".join(own.indices(factor.name)) for factor in modes]
        stated = {own.tag(factor.name) or self.modes[factor.name.stem] for factor in modes}
        if len(modes) + len(powers) < len(subject.factors) or len(modes) > 2 or len(stated) > 1:
            raise Skip("no claim covers this integral")
        strange = any(factor.name.mark not in ("", *own.tags) for factor in modes)
        if strange or not all(text.isdecimal() for text in (*powers, *(factor.derivative for factor in modes))):
            raise Skip("it is stated for a general power, derivative or family")
        pairs = sorted(
            zip((int(factor.derivative) for factor in modes), indices), key=lambda pair: (pair[1] == "0", -pair[0])
        )
        (derivative, first), (test, second), power = pairs[0], pairs[-1], sum(map(int, powers))
        if not is_letter(first) or not (is_letter(second) or (second, test, power) == ("0", 0, 0)):
            raise Skip("it is about one mode only")
        if not subject.integrated:
            own_name = self.trial.problem.variable
            variables = ("", "x", "y", "z", r"\xi", own_name, f"\\{own_name}")
            at = {} if modes[0].at in variables else {"at": plain_point(modes[0].at)}
            entry = {"quantity": "psi", "derivative": derivative} | at
        elif any(factor.at not in ("", variable) for factor in modes) or not self.trial.spans(subject.limits):
            raise Skip("the integral is not over the problem's interval")
        elif len(modes) == 1 and not derivative:
            entry = {"quantity": "chi", "power": power}
        elif len(modes) == 1 and power:
            raise Skip("no claim covers this integral")
        else:
            case = "constant" if len(modes) == 1 or second == "0" else "diagonal" if first == second else None
            more = {"test_derivative": test * (len(modes) - 1), "power": power, "case": case}
            entry = {"quantity": "inner", "derivative": derivative} | {key: v for key, v in more.items() if v}
        letters = list(dict.fromkeys(filter(is_letter, (first, second))))
        return entry, letters, modes[0].name.stem, self.families(list(stated))

    def stated(self, equation: Equation, subject: Subject, right: str, otherwise: str) -> Iterator[list[Reading]]:
        """That the subject equals this side: once, or once for each case of Kronecker's δ."""
        if not (found := self.quantity(subject)):
            return
        entry, letters, stem, families = found
        if re.search("[-+]", subject.multiple[1:]):
            raise Skip("no claim covers this sum")
        multiple = "-1" if subject.multiple == "-" else subject.multiple
        if right != "0" and multiple:
            right = rf"\frac{{{right}}}{{{multiple}}}"
        variable = (subject.factors[0].at or "x") if entry["quantity"] == "psi" and "at" not in entry else ""
        constant = any("0" in factor.name.below for factor in subject.factors)
        for cases, indices in self._cases(equation, letters, right, otherwise):
            of = Translation(self.notation, equation.place)
            latex, kind = of(right, self.bound(indices, variable) | indices), "zero mode" if constant else "quantity"
            yield [
                self.reading(kind, of, stem, **entry | case, family=f, latex=latex) for f in families for case in cases
            ]

    def _cases(
        self, equation: Equation, letters: Sequence[str], right: str, otherwise: str
    ) -> list[tuple[list[dict[str, str]], dict[str, str]]]:
        case = self.notation.restriction(equation).replace("otherwise", otherwise)
        if case == "other" or (case and len(letters) == 1):
            raise Skip("it is stated for some modes only")
        if len(letters) == 1:
            return [([{}], {letters[0]: "n"})]
        delta = any(name.stem == r"\delta" for name in names(right))
        on = [{"case": "diagonal"}], dict.fromkeys(letters, "n") | {"": "n", r"\delta": "(1)"}
        # Without a condition, the diagonal may be excepted in the prose; and what is false off it is false.
        off = (
            [{"case": "off-diagonal"}] if case or delta else [{"case": "off-diagonal"}, {}],
            dict(zip(letters, "nm")) | {r"\delta": "(0)"},
        )
        return [on] if case == "diagonal" else [on, off] if delta and not case else [off]

    def guesses(self, equation: Equation, otherwise: str) -> list[Reading]:
        """For a symbol with indices whose meaning the manuscript does not give as an integral."""
        symbol, arguments = call(equation.sides[0]) or (None, ())
        letters = self.notation.indices(symbol) if symbol and not arguments and {*equation.signs} == {"="} else ()
        if not symbol or not 0 < len(letters) < 3 or not all(is_letter(i) and i not in "xyzt" for i in letters):
            return []
        cases, indices = self._cases(equation, list(dict.fromkeys(letters)), equation.sides[-1], otherwise)[0]
        of, order = Translation(self.notation, equation.place), self.trial.problem.order
        latex = of(equation.sides[-1], self.bound(indices))
        if not of.families and not {*letters} & {name.stem for name in names(equation.sides[-1])}:
            return []
        powers = range(13 if len(letters) == 1 else 0)
        entries: list[dict[str, Any]] = [{"quantity": "chi", "power": power} for power in powers]
        entries += [{"quantity": "inner", "derivative": d, "case": "diagonal"} | cases[0] for d in range(1, order)]
        family = self.families([tag] if (tag := self.notation.tag(symbol)) else list(of.families))[0]
        symbol = replace(symbol, above="") if symbol.mark in self.notation.tags else symbol
        return [
            replace(self.reading("guess", of, **each, family=family, latex=latex), symbol=symbol) for each in entries
        ]


def is_sum(text: str) -> bool:
    while (shorter := _BRACKETS.sub("", text)) != text:
        text = shorter
    return bool(re.search("[-+]", text[1:]))
