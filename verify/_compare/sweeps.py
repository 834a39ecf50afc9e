"""The verdict on a table over the values of a parameter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from derivations.errors import InputError

from .._io.cells import UNDECIDED
from .._modes.choice import engine_for
from .._numerics.cost import Cost, check_sweep
from .._problem.problems import Problem
from .._verdicts import Check
from . import settings
from .causes import Explanation, explain
from .entries import Comparison, Entry, compare_entries, cost_of, named_modes, where_text
from .numbering import FROM_ZERO, counted_from_zero, if_better_renumbered
from .orders import in_best_order
from .points import point_digits
from .request import Request
from .rule import typical_digits
from .summary import check_of
from .tables import Setting, Table

Progress = Callable[[int, int], None]


def judge_sweep(
    table: Table, parts: dict[Setting, Table], problem: Problem, request: Request, progress: Progress | None
) -> Check:
    """A value of the parameter at which the problem has no answer leaves its entries undecided."""
    typical = typical_digits(table.entries.values())
    digits = point_digits(table)

    def cost_at(position: int) -> Cost:
        setting, part = list(parts.items())[position]
        own = settings.problem_at(problem, setting, digits)
        return cost_of(part, engine_for(own, request.family), request, request.quantity_of(own))

    check_sweep(len(parts), cost_at)
    found: dict[Setting, Comparison] = {}
    errors: dict[Setting, str] = {}
    for done, (setting, part) in enumerate(parts.items()):
        if progress:
            progress(done, len(parts))
        labels = settings.labels(setting)
        try:
            own = settings.problem_at(problem, setting, digits)
            engine = engine_for(own, request.family)
            what = request.quantity_of(own)
            cost_of(part, engine, request, what).check()
            found[setting] = compare_entries(part, engine, request.family, what, request.needed, labels, typical)
        except InputError as error:
            errors[setting] = f"at {where_text(labels)}: {error}"
    if not found:
        raise InputError(next(iter(errors.values())))

    notes = _count_from_zero(found, parts) or _count_vanishing_modes(found, parts)
    if not notes:
        best, notes = in_best_order(found)
        found = dict(best)
    entries: list[Entry] = []
    for setting, part in parts.items():
        entries += found[setting].entries.values() if setting in found else _undecided(part, setting, errors[setting])
    unread = dict.fromkeys([*table.unread, *(note for each in found.values() for note in each.table.unread)])
    explanation = _common_cause(list(found.values()))
    return check_of(entries, replace(table, unread=tuple(unread)), request.quantity_of(problem), explanation, notes)


def _undecided(part: Table, setting: Setting, reason: str) -> list[Entry]:
    entries = []
    for place, value in part.entries.items():
        point = {} if place.x is None else {"x": str(place.x)}
        where = {**settings.labels(setting), **point, **named_modes(place)}
        claimed = "undecided" if value.real is UNDECIDED else str(value)
        entries.append(Entry(where, max(place.modes), claimed, "unknown", 0.0, None, remark=reason, computed=False))
    return entries


def _count_vanishing_modes(found: dict[Setting, Comparison], parts: dict[Setting, Table]) -> list[str]:
    """Where an eigenvalue has gone to 0, as at Bi = 0, a handbook still calls it the first, while `table` does not.

    Replaces each comparison in `found` that does better with the handbook's count, and returns a note on each.
    """
    zeros = {setting: each.truth.engine.zero_count(each.truth.family) for setting, each in found.items()}
    fewest = min(zeros.values())
    notes = []
    for setting, usual in found.items():
        step = zeros[setting] - fewest
        if not step or not usual.failures:
            continue
        labels = settings.labels(setting)
        if other := if_better_renumbered(usual, parts[setting], step, labels):
            found[setting] = other
            notes.append(f"at {where_text(labels)}, the table counts the eigenvalue 0 among its modes")
    return notes


def _count_from_zero(found: dict[Setting, Comparison], parts: dict[Setting, Table]) -> list[str]:
    """Replaces each comparison in `found` that does better if it counts from 0, and returns a note if any does."""
    notes = []
    for setting, usual in found.items():
        if other := counted_from_zero(usual, parts[setting], settings.labels(setting)):
            found[setting] = other
            notes = [FROM_ZERO]
    return notes


def _common_cause(found: list[Comparison]) -> Explanation | None:
    """A cause is named for a table over a parameter only if it explains every entry, at each value that fails."""
    failing = [each for each in found if each.failures]
    if not failing or 2 * len(failing) <= len(found):
        return None
    causes = set()
    for each in failing:
        explanation = explain(each, one_mode=len(each.entries) == 1)
        if explanation is None or explanation.typos:
            return None
        causes.add(explanation.cause)
    return Explanation(causes.pop(), []) if len(causes) == 1 else None
