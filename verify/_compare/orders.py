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
    best, fewest = parts, _failures(parts)
    notes = []
    half = sum(len(each.entries) for each in parts.values()) // 2
    for setting, order in _proposals(parts):
        with contextlib.suppress(InputError):
            other = {key: _compared_in(order, key, usual) for key, usual in parts.items()}
            if _failures(other) < min(fewest, half + 1):
                best, fewest = other, _failures(other)
                truth = other[setting].truth
                place = f"at {where_text(settings.labels(setting))} and every other value, " if setting else ""
                notes = [f"{place}the table is listed {order.sentence(truth.count)}"]
        if not fewest:
            break
    if best is parts and () in parts:
        truth = parts[()].truth
        notes = [note.removesuffix(".") for note in truth.engine.notes(truth.family, truth.count)]
    return best, notes


def _failures(parts: Parts) -> int:
    return sum(each.failures for each in parts.values())


def _printed(found: Comparison) -> dict[int, complex] | None:
    """The table's eigenvalues by m, if it is a table of eigenvalues."""
    if found.truth.what.name != "lambda" or found.truth.what.as_:
        return None
    values = found.table.entries.items()
    return {place.modes[0]: complex(value) for place, value in values if value.is_finite() and place.modes[0] > 0}


def _proposals(parts: Parts) -> Iterator[tuple[Setting, Order]]:
    """The orders that suit one failing part: that with the largest eigenvalue, whose disc may serve the others."""
    failing = [setting for setting, each in parts.items() if each.failures]
    if not failing:
        return
    setting = max(failing, key=lambda key: max(map(abs, (_printed(parts[key]) or {1: 0j}).values())))
    truth, printed = parts[setting].truth, _printed(parts[setting])
    if printed != {}:
        for order in truth.engine.other_orders(truth.family, truth.count, printed):
            yield setting, order


def _compared_in(order: Order, setting: Setting, usual: Comparison) -> Comparison:
    truth, rule = usual.truth, usual.rule
    engine = truth.engine.relisted(order.listing)
    labels = settings.labels(setting)
    return compare_entries(usual.table, engine, truth.family, truth.what, rule.needed, labels, rule.typical)
