"""A table that fails in the problem's order of eigenvalues may be right in another usual one."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping

from derivations.errors import InputError

from .._problem.listing import Order
from . import settings
from .entries import Comparison, compare_entries, where_text
from .tables import Setting

Parts = Mapping[Setting, Comparison]  # of one table, by the values of its parameters


def in_best_order(parts: Parts) -> tuple[Parts, list[str]]:
    """The comparisons in the one order that fits the whole table best, and sentences on that order.

    Another order is taken only if it leaves fewer entries wrong, and at most half of them.
    """
    failing = next((setting for setting, each in parts.items() if each.failures), None)
    best = parts
    notes = []
    half = sum(len(each.entries) for each in parts.values()) // 2
    for order in () if failing is None else _proposals(parts[failing]):
        with contextlib.suppress(InputError):
            other = {setting: _compared_in(order, setting, usual) for setting, usual in parts.items()}
            if _failures(other) <= half and _failures(other) < _failures(best):
                best = other
                notes = [_at(failing, f"the table is listed {order.sentence(other[failing or ()].truth.count)}")]
        if not _failures(best):
            break
    if best is parts:
        return parts, _notes_on_the_usual_order(parts)
    if len(parts) > 1:
        notes.append("every other value has the same order")
    return best, notes


def _at(setting: Setting | None, sentence: str) -> str:
    return f"at {where_text(settings.labels(setting))}, {sentence}" if setting else sentence


def _notes_on_the_usual_order(parts: Parts) -> list[str]:
    """Whether eigenvalues lie before the list, at the first value of the parameters where any do."""
    for setting, each in parts.items():
        if notes := each.truth.engine.notes(each.truth.family, each.truth.count):
            return [_at(setting, note[0].lower() + note[1:].removesuffix(".")) for note in notes]
    return []


def _failures(parts: Parts) -> int:
    return sum(each.failures for each in parts.values())


def _printed(found: Comparison) -> dict[int, complex] | None:
    """The table's eigenvalues by m, if it is a table of eigenvalues."""
    if found.truth.what.name != "lambda" or found.truth.what.as_:
        return None
    values = found.table.entries.items()
    return {place.modes[0]: complex(value) for place, value in values if value.is_finite() and place.modes[0] > 0}


def _proposals(found: Comparison) -> Iterator[Order]:
    printed = _printed(found)
    if printed != {}:
        yield from found.truth.engine.other_orders(found.truth.family, found.truth.count, printed)


def _compared_in(order: Order, setting: Setting, usual: Comparison) -> Comparison:
    """One part of the table in this order. An order in a disc needs a disc that suits this part's own values."""
    listing = order.listing
    if listing.within:
        alike = (each.listing for each in _proposals(usual) if each.listing.within)
        own = next((each for each in alike if (each.sort, each.pairs) == (listing.sort, listing.pairs)), None)
        if own is None:
            raise InputError("this part of the table is not in that order")
        listing = own
    truth = usual.truth
    engine = truth.engine.relisted(listing)
    labels = settings.labels(setting)
    return compare_entries(usual.table, engine, truth.family, truth.what, usual.rule.needed, labels, usual.rule.typical)
