"""A table repeated for several values of a parameter. A value that fails gets a marked row, and the rest go on."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from derivations.errors import InputError

from .._formulas.symbolic import Point, as_point, label, point_text
from .._numerics.cost import check_sweep
from .._numerics.sharing import shared
from .._problem.numbers import constant, evenly
from .options import TableOptions
from .tables import UNDECIDED, Block, Table, table

MOST_VALUES = 10_000
_OWN_COLUMNS = ("x", "m", "value", "imag", "multiplicity")  # a matrix has n too
_NAMED_VALUES = 6  # a note that holds at many values of the parameter names only so many


@dataclass(frozen=True)
class Sweep:
    """A parameter, and the values that it is to take."""

    name: str
    labels: list[str]  # each value as it is printed
    values: list[str]  # each value exactly, as it is set


def read_sweep(name: str, listed: str, digits: int, is_matrix: bool = False) -> Sweep:
    """Read a parameter's values: a range FIRST:LAST:COUNT, or a list with commas. `digits` are those of the table."""
    if name in _OWN_COLUMNS or (is_matrix and name == "n"):
        raise InputError(f"--sweep: the table has a column {name} of its own; rename the parameter, or use --set")
    values = _read_range(listed) if ":" in listed else _read_list(listed)
    return Sweep(name, [label(value, digits) for value in values], [point_text(value) for value in values])


def _read_range(text: str) -> list[Point]:
    *ends, count = text.split(":")
    is_count = re.fullmatch(r"\s*[0-9]{1,5}\s*", count) and 2 <= int(count) <= MOST_VALUES
    if len(ends) != 2 or not is_count:
        raise InputError(f"--sweep: a range is FIRST:LAST:COUNT, with 2 to {MOST_VALUES:,} values, not {text!r}")
    first, last = (as_point(constant(end, "--sweep")) for end in ends)
    return evenly(first, last, int(count))


def _read_list(text: str) -> list[Point]:
    items = text.split(",")
    if len(items) > MOST_VALUES:
        raise InputError(f"--sweep: a list may have at most {MOST_VALUES:,} values, not {len(items):,}")
    return [as_point(constant(item, "--sweep")) for item in items]


@dataclass(frozen=True)
class _Rows:
    """The table at one value of the parameter, as the plain text that another process can send."""

    blocks: list[Block]
    notes: list[str]
    unlisted: list[str]
    settled: bool


@dataclass(frozen=True)
class _Failure:
    """A value of the parameter at which there is no table."""

    label: str
    error: InputError


def swept_table(sweep: Sweep, options: TableOptions, tick: Callable[[int, int], None]) -> Table:
    """Compute the table at each value of the parameter, and join the results. If every value fails, that is an error.

    `tick` is told how many values are done, and of how many.
    """
    count = len(sweep.values)
    seconds = check_sweep(count, lambda position: options.request({sweep.name: sweep.values[position]}).cost())
    parts = [(options, sweep.name, text, value) for text, value in zip(sweep.labels, sweep.values)]
    tick(0, count)
    results = []
    for result in shared(_at_value, parts, seconds):
        results.append(result)
        tick(len(results), count)
    return _joined(sweep, options, results)


def _at_value(options: TableOptions, name: str, text: str, value: str) -> _Rows | _Failure:
    """The rows at one value of the parameter, which is printed as `text`."""
    try:
        found = table(options.request({name: value}), keys={name: text})
    except InputError as error:
        return _Failure(text, error)
    return _Rows(found.blocks, found.notes, found.unlisted, found.settled)


def _joined(sweep: Sweep, options: TableOptions, results: Sequence[_Rows | _Failure]) -> Table:
    """One table from the result at each value. A note that holds at several values is given once."""
    tables = [result for result in results if isinstance(result, _Rows)]
    failures = [result for result in results if isinstance(result, _Failure)]
    if not tables:
        raise InputError(f"at {sweep.name} = {failures[0].label}: {failures[0].error}")

    blocks = []
    labels_by_note = defaultdict(list)
    for text, result in zip(sweep.labels, results):
        if isinstance(result, _Failure):
            blocks.append(_marked_row(tables[0].blocks[0], sweep.name, text))
            notes = [f"No values: {str(result.error).removesuffix('.')}."]
        else:
            blocks += result.blocks
            notes = result.notes
        for note in notes:
            labels_by_note[note].append(text)
    return Table(
        options.request({sweep.name: sweep.values[results.index(tables[0])]}),
        blocks,
        notes=[f"At {sweep.name} = {_listed(labels)}: {note}" for note, labels in labels_by_note.items()],
        unlisted=next((each.unlisted for each in tables if each.unlisted), []),
        settled=all(each.settled for each in tables),
        failures=len(failures),
    )


def _marked_row(model: Block, name: str, text: str) -> Block:
    """One row with the columns of the model, which says that this value of the parameter gave nothing."""
    known = {"n": 1, "m": 1, "multiplicity": UNDECIDED, "imag": UNDECIDED} | {name: text}
    return Block({column: [known.get(column, UNDECIDED)] for column in (*model.columns, "imag", "multiplicity")})


def _listed(labels: Sequence[str]) -> str:
    more = f" and {len(labels) - _NAMED_VALUES:,} more values" if len(labels) > _NAMED_VALUES else ""
    return ", ".join(labels[:_NAMED_VALUES]) + more
