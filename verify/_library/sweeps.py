"""A table repeated for several values of a parameter. A value that fails gets a marked row, and the rest go on."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from derivations.errors import InputError

from .._formulas.symbolic import as_point, label, point_text
from .._numerics.cost import check_sweep
from .._problem.numbers import constant, evenly
from .tables import UNDECIDED, Block, Request, Table, blocks, zero_modes_note

MOST_VALUES = 10_000
_OWN_COLUMNS = ("x", "n", "m", "value", "imag", "multiplicity")
_NAMED_VALUES = 6  # in a note that holds at many


@dataclass(frozen=True)
class Sweep:
    name: str
    labels: list[str]  # each value as it is printed
    values: list[str]  # and exactly, as it is set


def read_sweep(name: str, listed: str, digits: int) -> Sweep:
    """From a range FIRST:LAST:COUNT, or from values with commas between them."""
    if name in _OWN_COLUMNS:
        raise InputError(f"--sweep: the table has a column {name} of its own; rename the parameter")
    if ":" in listed:
        *ends, count = listed.split(":")
        if len(ends) != 2 or not re.fullmatch(r"\s*[0-9]{1,5}\s*", count) or not 2 <= int(count) <= MOST_VALUES:
            raise InputError(f"--sweep: a range is FIRST:LAST:COUNT, with 2 to {MOST_VALUES:,} values, not {listed!r}")
        first, last = (as_point(constant(end, "--sweep")) for end in ends)
        values = evenly(first, last, int(count))
    else:
        texts = listed.split(",")
        if len(texts) > MOST_VALUES:
            raise InputError(f"--sweep: a list may have at most {MOST_VALUES:,} values, not {len(texts):,}")
        values = [as_point(constant(text, "--sweep")) for text in texts]
    return Sweep(name, [label(value, digits) for value in values], list(map(point_text, values)))


def swept_table(
    sweep: Sweep, request_at: Callable[[dict[str, str]], Request], tick: Callable[[int, int], None]
) -> Table:
    """`request_at` gives the table's request for a value of the parameter. If every value fails, that is an error."""
    check_sweep(len(sweep.values), lambda position: request_at({sweep.name: sweep.values[position]}).cost())
    results: list[list[Block] | InputError] = []
    labels_by_note = defaultdict(list)
    first = None
    settled = True
    unlisted: list[str] = []
    for done, (text, value) in enumerate(zip(sweep.labels, sweep.values)):
        tick(done, len(sweep.values))
        try:
            request = request_at({sweep.name: value})
            results.append(list(blocks(request, {sweep.name: text})))
        except InputError as error:
            results.append(error)
            labels_by_note[f"No values: {error}."].append(text)
            continue
        first = first or request
        unlisted = unlisted or zero_modes_note(request.basis)
        settled = settled and request.basis._extent.settled
        for note in request.basis.notes():
            labels_by_note[note].append(text)
    good = [result for result in results if not isinstance(result, InputError)]
    if first is None:
        raise InputError(f"at {sweep.name} = {sweep.labels[0]}: {results[0]}")
    found = []
    for text, result in zip(sweep.labels, results):
        found += [_marked_row(good[0][0], sweep.name, text)] if isinstance(result, InputError) else result
    remarks = [f"At {sweep.name} = {_listed(labels)}: {note}" for note, labels in labels_by_note.items()]
    return Table(first, found, notes=remarks, unlisted=unlisted, settled=settled, failures=len(results) - len(good))


def _marked_row(model: Block, name: str, text: str) -> Block:
    """One row with the columns of the model, which says that this value of the parameter gave nothing."""
    known = {name: text, "n": 1, "m": 1, "multiplicity": UNDECIDED, "imag": UNDECIDED}
    return Block({column: [known.get(column, UNDECIDED)] for column in (*model.columns, "imag", "multiplicity")})


def _listed(labels: Sequence[str]) -> str:
    more = f" and {len(labels) - _NAMED_VALUES:,} more values" if len(labels) > _NAMED_VALUES else ""
    return ", ".join(labels[:_NAMED_VALUES]) + more
