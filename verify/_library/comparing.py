"""The functions that judge a user's numbers: `compare` and `assert_matches`."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from derivations.errors import InputError
from derivations.limits import LIMITS, checked

from .._compare.compare import judge_table
from .._compare.request import Request
from .._compare.summary import entry_line
from .._compare.tables import Wanted, from_array, read_table
from .._numerics.arithmetic import Array
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Values
from .report import Report, about

_SPARE_DIGITS = 3  # beyond those that it needs, an exact number is written with so many


def compare(
    quantity: str,
    values: Any,
    problem: ProblemLike = "thin-film",
    family: str = "all",
    *,
    derivative: int | None = None,
    test_derivative: int | None = None,
    power: int | None = None,
    at: Any = None,
    as_: str | None = None,
    min_digits: int | None = None,
    column: str | int | None = None,
    mode: int | None = None,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Judge an array, or the table in a file, against certified values. The report's one check has the id "compare".

    A column that bears the name of a parameter sets it. If such a table has no column m, it is of `mode`, 1 by default.
    """
    problem = load_problem(problem, set=set, near=near, sort=sort, within=within)
    needed = None if min_digits is None else checked(min_digits, "digits")
    mode = None if mode is None else _checked_mode(mode)
    request = Request(quantity, family, derivative, test_derivative, power, at, as_, needed, fixed=tuple(set or ()))
    what = request.quantity_of(problem)
    wanted = Wanted(
        matrix=what.name == "inner",
        points=what.name == "psi",
        column=column,
        digits=max(Wanted.digits, (needed or 0) + _SPARE_DIGITS),
        parameters=tuple(problem.parameters),
        mode=mode,
    )
    path = Path(values) if isinstance(values, str | os.PathLike) else None
    table = read_table(path, wanted) if path else from_array(values, wanted)
    options = {
        "derivative": derivative,
        "test-derivative": test_derivative,
        "power": power,
        "at": None if at is None else str(what.at),
        "as": what.as_ and what.as_.name,
        "min-digits": needed,
        "column": None if column is None else str(column),
        "mode": mode,
    }
    settings = about("compare", problem, quantity=quantity, file=path and path.name, family=family, **options)
    return Report((judge_table(table, problem, request, progress),), settings)


def _checked_mode(mode: object) -> int:
    try:
        return checked(mode, "modes")
    except InputError:
        raise InputError(f"mode must be a whole number from 1 to {LIMITS['modes'][1]:,}, not {mode!r}") from None


def assert_matches(
    quantity: str,
    values: Array,
    problem: ProblemLike = "thin-film",
    family: str = "all",
    *,
    derivative: int | None = None,
    test_derivative: int | None = None,
    power: int | None = None,
    at: Any = None,
    as_: str | None = None,
    min_digits: int | None = None,
    column: str | int | None = None,
    mode: int | None = None,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
) -> None:
    """`compare` for a test suite: raise an AssertionError that lists every failing entry."""
    __tracebackhide__ = True
    report = compare(
        quantity,
        values,
        problem,
        family,
        derivative=derivative,
        test_derivative=test_derivative,
        power=power,
        at=at,
        as_=as_,
        min_digits=min_digits,
        column=column,
        mode=mode,
        set=set,
        near=near,
        sort=sort,
        within=within,
    )
    check = report["compare"]
    if not check.as_expected:
        failures = [entry_line(row) for row in check.detail["entries"] if not row["passed"]]
        raise AssertionError("\n".join([check.summary, *failures]))
