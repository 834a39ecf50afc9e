"""What a column of numbers lists: by its header, or else by its numbers."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, takewhile
from typing import Any

from .names import Skip, is_letter, names
from .notation import Translation
from .reading.columns import Column, Entry
from .readings import Reader
from .subjects import Symbols
from .trial import Reading

_APPROXIMATE = re.compile(
    r"approx(?!\b)|ritz|galerkin|rayleigh|\bFE[AM]?\b|finite.(elem|diff)|measure|experiment|estimat|simulat|iterat",
    re.I,
)


def _by_header(reader: Reader, symbols: Symbols, column: Column, header: str) -> Iterator[Reading]:
    words, own = " ".join(column.headers), reader.notation
    of = Translation(own, column.place)
    for subject in symbols.meanings(header, own.tags):
        if (found := reader.quantity(subject)) and len(found[1]) == 1 and not subject.multiple:
            entry, _, stem, families = found
            yield from (reader.reading("quantity", of, stem, **entry, family=family) for family in families)
            return
    used = names(header)
    letters = [index for name in used for index in own.indices(name) if is_letter(index)]
    letters += [name.stem for name in used if name.stem in "nmijk" and len(used) > 1]
    function = reader.function(of(header, dict.fromkeys([*letters[:1], ""], "n")))
    entry = {"quantity": "lambda"} | function if of.families else {"quantity": "asymptote"}
    for family in reader.families(list(of.families), words) if of.families or letters else ():
        yield reader.reading("column", of, **entry, family=family)


def _by_numbers(reader: Reader, column: Column) -> Iterator[Reading]:
    lam, of = f"({reader.notation.eigenvalue})", Translation(reader.notation, column.place)
    powers = dict.fromkeys((f"{lam}^2", f"{lam}^{{{reader.trial.problem.order}}}", rf"\sqrt{{{lam}}}", rf"{lam}/\pi"))
    entries: list[dict[str, Any]] = [{}, *map(reader.function, powers), {"quantity": "asymptote"}]
    for family in reader.families(words=" ".join(column.headers)):
        yield from (reader.reading("numbers", of, **{"quantity": "lambda"} | entry, family=family) for entry in entries)


def listings(reader: Reader, symbols: Symbols, column: Column) -> Iterator[Reading]:
    """The readings of a column, each with its numbers."""
    found: list[Reading] = []
    for header in reversed(column.headers):
        for formula in re.findall(r"\$([^$]+)\$", header.replace(r"\(", "$").replace(r"\)", "$")) or [header]:
            for side in formula.split("=")[:2]:
                with contextlib.suppress(Skip):
                    found += _by_header(reader, symbols, column, side.strip())
    approximate = _APPROXIMATE.search(" ".join((*column.headers, column.caption)))
    doubt = "it may list approximations" if approximate else ""
    # Under a header that is a formula, the numbers are that formula's, however near they come to ours.
    header_doubt = "its header says something else" if found else ""
    unlike = [replace(each, doubt=header_doubt) for each in _by_numbers(reader, column)]
    for reading in (*found, *unlike):
        if entries := _from_first_mode(column.entries, reading.kind != "quantity"):
            entry, place = (
                {**reading.entry, "values": [value for _, value, _ in entries]},
                replace(column, entries=entries).place,
            )
            yield replace(reading, entry=entry, place=place, doubt=reading.doubt or doubt)


def _from_first_mode(entries: tuple[Entry, ...], eigenvalues: bool) -> tuple[Entry, ...]:
    """Up to the first gap, and without the eigenvalue 0, which is listed apart."""
    rest = list(
        dropwhile(lambda entry: not entry[1] or (not float(entry[1]) and (eigenvalues or entry[0] == 0)), entries)
    )
    numbered = enumerate(rest, rest[0][0] or 0) if rest else ()
    return tuple(entry for _, entry in takewhile(lambda pair: pair[1][1] and pair[1][0] in (None, pair[0]), numbered))
