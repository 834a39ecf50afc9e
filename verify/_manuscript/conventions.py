"""The author's name for the eigenvalue, its scale, the length and the families: those under which most is right."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from derivations.errors import InputError

from .._audit.claims.conventions import read_conventions
from .._formulas.names import GREEK, split
from .._formulas.syntax.read import read_name
from .._problem.problems import Problem
from .names import WAVES, Name, Skip, names
from .notation import FROM_ZERO, Notation, definitions
from .reading.read import Manuscript
from .readings import Reader
from .subjects import Symbols, written
from .tables import listings
from .trial import Trial

MOST_STEMS = 4  # that are tried as the eigenvalue
MOST_TRIED = 40  # formulas, and columns, under each convention

_LENGTHS, _MAYBE_LENGTHS = ("L", r"\ell", "l"), ("H", "a", "h")
_NO_EIGENVALUES = (*_LENGTHS, r"\pi", r"\xi", r"\delta", *"nmijxyzted")
_TAGS = (("c", "s"), ("e", "o"), ("even", "odd"), ("s", "a"), ("S", "A"), ("C", "S"), ("+", "-"))


def _letter(option: str, what: str) -> str:
    word = split(read_name(option.strip()))[0]
    word = "lambda" if word == "lam" else word
    if word not in GREEK and not re.fullmatch("[A-Za-z]", word):
        raise InputError(rf"{what} must be one letter, such as k or \beta, not {option[:40]!r}")
    return f"\\{word}" if word in GREEK else word


def _tags(used: list[Name], stem: str) -> dict[str, str]:
    marks = {mark for name in used if name.stem == stem for mark in (name.mark, *name.below[len(name.below) < 2 :])}
    pair = max(_TAGS, key=lambda pair: len(marks & {*pair}))
    return dict(zip(pair, ("even", "odd"))) if marks & {*pair} else {}


def _stems(texts: list[str], problem: Problem) -> list[str]:
    """What stands most often in the argument of a sine, or first where there is none."""
    counts: Counter[str] = Counter()
    for text in texts:
        inside = [name for part in WAVES.split(text)[1:] for name in names(part[:30])[:2]]
        counts.update(dict.fromkeys((name.stem for name in inside or names(text)[:1]), 1))
    letters = (stem for stem, _ in counts.most_common() if len(stem) == 1 or stem[1:] in GREEK)
    return [stem for stem in letters if stem not in (*_NO_EIGENVALUES, *problem.parameters)][:MOST_STEMS]


def _notations(manuscript: Manuscript, problem: Problem, eigenvalue: str, length: str) -> Iterator[Notation]:
    known, stated = definitions(manuscript.equations), [" = ".join(each.sides) for each in manuscript.equations]
    headers = [text for column in manuscript.columns for text in column.headers if re.search(r"[\\_]", text)]
    wavy = [text for text in stated if (WAVES.search(text) or r"\pi" in text) and not re.search(r"\\(sum|int)", text)]
    used = [name for text in (*stated, *headers) for name in names(text)]
    unused = {f"\\{name}" for name in GREEK - {"pi", "Pi"}} - {name.stem for name in used}
    fresh = min(unused, key=lambda stem: (stem != r"\kappa", stem), default=r"\lambda")
    limits = [
        side.limits[1] for each in manuscript.equations for side in map(written, each.sides) if side and side.limits
    ]
    plain = {*limits, *(name.stem for text in (*wavy, *headers) for name in names(text) if not name.below)}
    lengths = [stem for stem in (*_LENGTHS, *_MAYBE_LENGTHS) if stem in plain and stem not in problem.parameters]
    lengths = [stem for stem in lengths if stem in _LENGTHS or stem not in known][:2]
    # At a tie, a length is not assumed unless an integral runs to it or it is given a value.
    lengths = sorted(["", *lengths], key=lambda stem: stem not in (*limits, *known))
    stems = _stems([*wavy, *headers], problem) or [r"\lambda"]
    for stem in [eigenvalue] if eigenvalue else stems:
        for size in [length] if length else [each for each in lengths if each != stem]:
            usual = Notation(stem, {stem: ""}, "", size, _tags(used, stem), tuple(problem.parameters), known)
            yield usual
            # The length may be part of the eigenvalue, or the source may have a power of ours.
            powers = dict.fromkeys(f"#^{{{p}}}" for p in (2, problem.order, "1/2", f"1/{problem.order}"))
            forms = (f"# {size}", *powers) if size else powers
            yield from (replace(usual, eigenvalue=fresh, scaled=form) for form in forms)
            others = [other for other in stems if other != stem and problem.symmetric]
            yield from (replace(usual, aliases={stem: "even", other: "odd"}) for other in others)


def _score(reader: Reader, manuscript: Manuscript) -> tuple[int, int, set[str]]:
    """How many formulas and columns hold, how many formulas can be read, and the families of those that hold."""
    right, read, families = 0, 0, set()
    for equation in manuscript.equations:
        with contextlib.suppress(Skip):
            if read < MOST_TRIED and (readings := reader.anchors(equation)):
                held = reader.trial.first([each for each in readings if each.entry["quantity"] != "psi"])
                right, read = right + bool(held), read + 1
                families |= {held.entry["family"]} if held and held.kind != "asymptote" else set()
    for column in manuscript.columns[:MOST_TRIED]:
        named = (reading for reading in listings(reader, Symbols((), ()), column) if reading.kind == "column")
        right += any(map(reader.trial.share_right, named))
    # A second eigenvalue or a mode 0 makes more formulas readable, whether or not it is meant.
    return right, read if len(reader.notation.aliases) == 1 and not reader.notation.from_zero else -1, families


def best_reader(manuscript: Manuscript, problem: Problem, eigenvalue: str, length: str) -> Reader:
    """`eigenvalue` and `length` are options, or empty."""
    eigenvalue, length = eigenvalue and _letter(eigenvalue, "the eigenvalue"), length and _letter(length, "the length")
    notations = list(_notations(manuscript, problem, eigenvalue, length))
    if any(FROM_ZERO.search(" = ".join(each.sides) + f", {each.condition}") for each in manuscript.equations):
        notations += [replace(each, from_zero=True) for each in notations if len(each.aliases) == 1]
    readers = [Reader(each, Trial(problem, each.eigenvalue, each.length), {}) for each in notations]
    (*_, families), best = max(((_score(each, manuscript), each) for each in readers), key=lambda pair: pair[0][:2])
    if eigenvalue or length:
        read_conventions(best.trial.conventions, problem)  # a bad option is an error, and no reason to skip
    if len(families) == 1 == len(aliases := best.notation.aliases):  # the source may count within one family
        return replace(best, notation=replace(best.notation, aliases=dict.fromkeys(aliases, families.pop())))
    return best
