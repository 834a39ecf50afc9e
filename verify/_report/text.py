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
_ID_SHARE = 5  # the ids take at most a fifth of the screen's width
_USUAL_WITNESSES = 3


def _reading(check: Check) -> list[str]:
    return [f"read as: {check.detail['read as']}"] if "read as" in check.detail else []


def _derived(check: Check) -> list[str]:
    pieces = check.detail.get("derived", ())
    return [f"derived: {piece['of']}: {pretty(to_text(parse(piece['latex'])))}" for piece in pieces]


def _everything(check: Check) -> list[str]:
    repaired = [f"repaired: {check.detail['repair']['formula']}"] if "repair" in check.detail else []
    return [*_witnesses(check, f.MOST_WITNESSES), *_reading(check), *repaired, *_derived(check)]


def _witnesses(check: Check, most: int = _USUAL_WITNESSES) -> list[str]:
    return [f"witness: {text}" for text in f.witnesses(check, most)]


class _Wrapper(textwrap.TextWrapper):
    """Breaks at a space, but keeps "m = 3" and "true 1.6" whole. It also breaks a formula after a factor."""

    wordsep_re = re.compile(r"((?<!true)(?<!=)\s+(?!=)|(?<=\)\*))")


@dataclass(frozen=True)
class Screen:
    """A terminal, and the layouts of a report on it. Each layout is a list of lines that ends with the tally.

    `paint` takes a text and the verdict that colours it.
    """

    columns: int = sys.maxsize
    paint: Callable[[str, str], str] = lambda text, verdict: text

    def wrap(self, text: str, first: int = 0, rest: int = 4) -> list[str]:
        """The text in lines that fit. `first` and `rest` are the indents of the first line and of the others."""
        return _Wrapper(max(self.columns, _LEAST_COLUMNS), " " * first, " " * rest).wrap(visible(text))

    def run(self, checks: Sequence[Check]) -> list[str]:
        """The suites, then the findings, where the eye lands when the command ends."""
        places = Counter(f.place(check.detail) for check in checks if not f.passed(check))

        def title(check: Check) -> str:
            """A known misprint needs no id if its place names it alone."""
            place = f.place(check.detail)
            return place if place and places[place] == 1 and check.as_expected else f.title(check)

        def more(check: Check) -> list[str]:
            return [] if check.as_expected else _witnesses(check)

        found = list(self._findings(checks, more, title))[:-1]  # without the blank line at their end
        return [*self._suites(checks), "", *found, *self._end(checks)]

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

        if own:
            held = [check for check in checks if f.passed(check)]
            rest = self._entries(held, _reading if readings else lambda _: [])
        else:
            rest = self._suites(checks)
        return [*self._findings(checks, more), *rest, *self._end(checks, skipped)]

    def verbose(self, checks: Sequence[Check], skipped: f.Skipped = None) -> list[str]:
        """The findings, then the checks that passed, each with all that is known of it."""
        rest = self._entries([check for check in checks if f.passed(check)], _everything)
        return [*self._findings(checks, _everything), *rest, *self._end(checks, skipped)]

    def listing(self, checks: Sequence[Check], skipped: f.Skipped = None) -> list[str]:
        """One check after another."""
        return [*self._entries(checks, _everything), *self._end(checks, skipped)]

    def _findings(
        self, checks: Sequence[Check], more: Callable[[Check], list[str]], title: Callable[[Check], str] = f.title
    ) -> Iterator[str]:
        """The checks that did not pass, under their headings. `more` gives the lines below each."""
        for heading, found in f.findings(checks).items():
            yield self.paint(f"{heading}:", found[0].verdict)
            for check in found:
                yield from self.wrap(f"{title(check)}: {f.sentence(check)}", rest=2)
                for text in more(check):
                    yield from self.wrap(text, first=4, rest=6)
            yield ""

    def _suites(self, checks: Sequence[Check]) -> Iterator[str]:
        for name, own in f.suites(checks).items():
            noun = "checks" if len(own) > 1 else "check"
            count = f"{len(own):3} {noun:6}"
            yield from self.wrap(f"{name:16} {count}  {f.least_digits(own):11}  {f.counts(own)}")

    def _entries(self, checks: Sequence[Check], more: Callable[[Check], list[str]]) -> Iterator[str]:
        """A row for each check: verdict, digits, id and summary. `more` gives the lines below each."""
        width = min(_WIDEST_ID, self.columns // _ID_SHARE, max((len(check.id) for check in checks), default=0))
        for check in checks:
            digits = "" if check.digits is None else check.digits
            first, *rest = self.wrap(f"{check.verdict:9} {digits:>4}  {check.id:{width}}  {f.summary(check)}", rest=18)
            yield first.replace(check.verdict, self.paint(check.verdict, check.verdict), 1)
            yield from rest
            for text in more(check):
                yield from self.wrap(text, first=16, rest=18)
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
