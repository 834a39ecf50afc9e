"""The verdict on a whole table."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from derivations.errors import InputError

from .._modes.choice import engine_for
from .._problem.problems import Problem
from .._verdicts import Check
from . import settings
from .causes import explain
from .entries import Comparison, compare_entries, cost_of
from .numbering import FROM_ZERO, counted_from_zero
from .orders import in_best_order
from .request import Request
from .summary import check_of
from .sweeps import Progress, judge_sweep
from .tables import Table

_NEGLIGIBLE = 1e-3  # an imaginary part so far below the real part is a code's error, not another quantity


def judge_table(table: Table, problem: Problem, request: Request, progress: Progress | None = None) -> Check:
    """Nothing is kept between calls, so one table may be judged for several problems."""
    if table.otherwise:
        return _judge_either(table, table.otherwise, problem, request)
    what = request.quantity_of(problem)
    table = settings.at_fixed_values(table, problem, request.fixed)
    parts = settings.by_setting(table)
    if () not in parts:
        return judge_sweep(table, parts, problem, request, progress)
    engine = engine_for(problem, request.family)
    cost_of(table, engine, request, what).check("modes, points or digits")
    found = compare_entries(table, engine, request.family, what, request.needed, {})
    if from_zero := counted_from_zero(found, table, {}):
        found = from_zero
        notes = [FROM_ZERO]
    else:
        best, notes = in_best_order({(): found})
        found = best[()]
    if table.guessed_parts and found.failures:
        _check_guessed_parts(found)
    explanation = explain(found) if found.failures else None
    return check_of(list(found.entries.values()), found.table, what, explanation, notes)


def _judge_either(indexed: Table, parts: Table, problem: Problem, request: Request) -> Check:
    """Two bare columns that may be indices and values, or real and imaginary parts. The first is the usual reading."""
    with contextlib.suppress(InputError):
        as_parts = judge_table(parts, problem, request)
        if as_parts.verdict == "certified":
            return as_parts
    return judge_table(replace(indexed, otherwise=None), problem, request)


def _check_guessed_parts(found: Comparison) -> None:
    """Where all true values are real, a second column of sizable numbers is more likely another quantity."""
    all_real = all(found.truth(place).imag.is_zero() for place in found.entries)
    values = [complex(value) for value in found.table.entries.values()]
    if all_real and any(abs(value.imag) > _NEGLIGIBLE * abs(value.real) for value in values):
        raise InputError(
            "the table has several columns and no header. The true values are real, so its last column cannot hold "
            "their imaginary parts; choose a column, or add a header that names m or a parameter"
        )
