"""Tables that number their modes in another way than from m = 1 for the first eigenvalue other than 0."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from . import settings
from .entries import Comparison, Entry, compare_entries
from .tables import Table

FROM_ZERO = "the table counts its modes from 0"


def if_better_renumbered(usual: Comparison, table: Table, step: int, labels: Mapping[str, str]) -> Comparison | None:
    """The comparison in which the table's mode m is our m - step, if that leaves fewer entries wrong."""
    truth = usual.truth
    moved = settings.renumbered(table, -step)
    other = compare_entries(
        moved, truth.engine, truth.family, truth.what, usual.rule.needed, labels, usual.rule.typical
    )
    if other.failures >= usual.failures:
        return None
    return replace(other, entries={place: _counted(entry, step) for place, entry in other.entries.items()})


def counted_from_zero(usual: Comparison, table: Table, labels: Mapping[str, str]) -> Comparison | None:
    """The comparison in which the table's mode 0 is our first one, if that is the custom for the problem and fits.

    Handbooks count from 0 on a ring, at a singular end and in a well: Mathieu's a_0, or a ground state.
    """
    system = usual.truth.engine.system
    is_custom = bool(system.joined) or any(system.singular) or any(system.infinite)
    lowest = min(min(place.modes) for place in table.entries)
    if not (usual.failures and is_custom and lowest == 0 and usual.truth.zero_modes == 0):
        return None
    return if_better_renumbered(usual, table, -1, labels)


def _counted(entry: Entry, step: int) -> Entry:
    """The entry with its modes as the table numbers them."""
    where = {name: index + step if isinstance(index, int) else index for name, index in entry.where.items()}
    return replace(entry, where=where, mode=entry.mode + step)
