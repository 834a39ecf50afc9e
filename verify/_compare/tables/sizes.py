"""How large a table may be. Each reader asks before it does any work on the cells."""

from __future__ import annotations

from collections.abc import Sized

from derivations.errors import InputError
from derivations.limits import LIMITS

from .model import Wanted

MOST_BYTES = 200_000_000  # also of what a compressed file unpacks to
MOST_MODES = LIMITS["modes"][1]
_MOST_SETTINGS = 10_000
_MOST_NAMES = 1000  # of columns or arrays
_MOST_IN_A_LIST = 400_000  # over all its points and parameters
_MOST_IN_A_MATRIX = 2_000_000
_CELLS_FOR_AN_ENTRY = 4  # indices and parts stand beside a value
_TITLES = 1000  # lines that hold no entry


def _most_entries(wanted: Wanted) -> int:
    if wanted.matrix:
        return _MOST_IN_A_MATRIX
    return _MOST_IN_A_LIST if wanted.points or wanted.parameters else MOST_MODES


def most_rows(wanted: Wanted) -> int:
    return _most_entries(wanted) + _TITLES


def most_cells(wanted: Wanted) -> int:
    return _CELLS_FOR_AN_ENTRY * most_rows(wanted)


def check_names(names: Sized) -> None:
    if len(names) > _MOST_NAMES:
        raise InputError(f"the table is too large: it names {len(names):,} columns, and the limit is {_MOST_NAMES:,}")


def check_settings(settings: Sized) -> None:
    if len(settings) > _MOST_SETTINGS:
        raise InputError(
            f"the table is too large: it has {len(settings):,} values of a parameter; the limit is {_MOST_SETTINGS:,}"
        )


def check_size(wanted: Wanted, rows: int = 0, cells: int = 0, entries: int = 0) -> None:
    """Refuse a table in which one of these counts is too large."""
    if rows > most_rows(wanted):
        found = f"{rows:,} rows"
    elif cells > most_cells(wanted):
        found = f"{cells:,} cells"
    elif entries > _most_entries(wanted):
        found = f"{entries:,} entries"
    else:
        return
    raise InputError(
        f"the table is too large: it has at least {found}, and the limit for this quantity is "
        f"{_most_entries(wanted):,} entries; compare a part of it"
    )
