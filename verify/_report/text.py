"""A report for the terminal."""

from __future__ import annotations

import re
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .._io.text import visible
from .._verdicts import Check
from . import findings as f
from .latex import parse, to_text
from .unicode import pretty

_LEAST_COLUMNS = 30
_WIDEST_ID = 32  # a longer id pushes its own summary aside, and not the whole column


def _reading(check: Check) -> list[str]:
    return [f"read as: {check.detail['read as']}"] if "read as" in check.detail else []


def _derived(check: Check) -> list[str]:
    pieces = check.detail.get("derived", ())
    return [f"derived: {piece['of']}: {pretty(to_text(parse(piece['latex'])))}" for piece in pieces]


def _everything(check: Check) -> list[str]:
    repaired = [f"repaired: {check.detail['repair']['formula']}"] if "repair" in check.detail else []
    return [*_witnesses(check, 20), *_reading(check), *repaired, *_derived(check)]


def _witnesses(check: Check, most: int = 3) -> list[str]:
    return [f"witness: {text}" for text in f.witnesses(check, most)]


class _Wrapper(textwrap.TextWrapper):
    wordsep_re = re.compile(r"((?<!true)(?<!=)\s+(?!=)|(?<=\)\*))")  # after a factor too; a value stays with its name


@dataclass(frozen=True)
class Screen:
    """`paint` takes a text and the verdict that colours it. The methods give lines; the last is the tally."""

    columns: int = sys.maxsize
    paint: Callable[[str, str], str] = lambda text, verdict: text

    def wrap(self, text: str, first: int = 0, rest: int = 4) -> list[str]:
        """The text in lines that fit. `first` and `rest` are the indents of the first line and of the others."""
        return _Wrapper(max(self.columns, _LEAST_COLUMNS), " " * first, " " * rest).wrap(visible(text))

    def run(self, checks: Sequence[Check]) -> list[str]:
        """The suites, then the findings, where the eye lands when the command ends."""
        places = Counter(f.place(check.detail) for check in checks if not f.passed(check))

        def title(check: Check) -> str:
            place = f.place(check.detail)
            return place if place and places[place] == 1 and check.as_expected else f.title(check)

        found = self._findings(checks, lambda check: [] if check.as_expected else _witnesses(check), title)
        return [*self._suites(checks), "", *list(found)[:-1], *self._end(checks)]

    def audit(self, checks: Sequence[Check], own: bool, skipped: f.Skipped = None) -> list[str]:
        """The findings, then what holds: each of the user's `own` claims, or else their count."""
        readings = own and skipped is None  # a manuscript has too many formulas for that

        def more(check: Check) -> list[str]:
            unexplained = not (check.as_expected or "repair" in check.detail or "finding" in check.detail)
            lines = _witnesses(check)
            if readings or unexplained:
                lines += _reading(check)
            if unexplained:
                lines += _derived(check)
            return lines

        held = list(filter(f.passed, checks))
        rest = self._entries(held, lambda check: _reading(check) if readings else []) if own else self._suites(checks)
        return [*self._findings(checks, more), *rest, *self._end(checks, skipped)]

    def verbose(self, checks: Sequence[Check], skipped: f.Skipped = None) -> list[str]:
        rest = self._entries(list(filter(f.passed, checks)), _everything)
        return [*self._findings(checks, _everything), *rest, *self._end(checks, skipped)]

    def listing(self, checks: Sequence[Check], skipped: f.Skipped = None) -> list[str]:
        """One check after another."""
        return [*self._entries(checks, _everything), *self._end(checks, skipped)]

    def _findings(
        self, checks: Sequence[Check], more: Callable[[Check], list[str]], title: Callable[[Check], str] = f.title
    ) -> Iterator[str]:
        for heading, found in f.findings(checks).items():
            yield self.paint(f"{heading}:", found[0].verdict)
            for check in found:
                yield from self.wrap(f"{title(check)}: {f.sentence(check)}", rest=2)
                yield from (line for text in more(check) for line in self.wrap(text, 4, 6))
            yield ""

    def _suites(self, checks: Sequence[Check]) -> Iterator[str]:
        for name, own in f.suites(checks).items():
            noun = "checks" if len(own) > 1 else "check"
            count = f"{len(own):3} {noun:6}"
            yield from self.wrap(f"{name:16} {count}  {f.least_digits(own):11}  {f.counts(own)}")

    def _entries(self, checks: Sequence[Check], more: Callable[[Check], list[str]]) -> Iterator[str]:
        width = min(_WIDEST_ID, self.columns // 5, max((len(check.id) for check in checks), default=0))
        for check in checks:
            digits = "" if check.digits is None else check.digits
            first, *rest = self.wrap(f"{check.verdict:9} {digits:>4}  {check.id:{width}}  {f.summary(check)}", rest=18)
            yield from (first.replace(check.verdict, self.paint(check.verdict, check.verdict), 1), *rest)
            yield from (line for text in more(check) for line in self.wrap(text, 16, 18))
        if checks:
            yield ""

    def _end(self, checks: Sequence[Check], skipped: f.Skipped = None) -> Iterator[str]:
        if skipped:
            yield "Skipped:"
            for reason in f.reasons(skipped):
                yield from self.wrap(reason, rest=2)
            yield ""
        yield from f.coverage(checks, skipped)
        yield f.tally(checks)
