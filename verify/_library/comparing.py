"""The functions that judge a user's numbers: `compare` and `assert_matches`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.limits import checked

from .._compare.compare import entry_line, judge_table
from .._core.arithmetic import Array
from .._core.quantities import quantity as read_quantity
from .._readers.conventions import Conventions
from .._readers.numbers import points
from .._readers.problems import ProblemLike, Values, load_problem, subject
from .._readers.tables import Wanted, from_array, read_table
from .report import Report, about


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
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
) -> Report:
    """Judge an array, or the table in a file, against certified values. The report's one check has the id "compare"."""
    problem = load_problem(problem, set=set, near=near, sort=sort, within=within)
    source = subject(problem, family)
    if np.ndim(at):
        raise InputError("at must be one number")
    point = None if at is None else points(source, at)[()]
    formula = Conventions(problem).function_of_lambda(as_)
    what = read_quantity(quantity, derivative, power, point, free_x=True, as_=formula, test_derivative=test_derivative)
    needed = None if min_digits is None else checked(min_digits, "digits")
    path = Path(values) if isinstance(values, str | os.PathLike) else None
    wanted = Wanted(
        what.name == "inner", what.name == "psi", column, max(17, (needed or 0) + 3), (*problem.parameters,)
    )
    table = read_table(path, wanted) if path else from_array(values, wanted)
    options = {
        "derivative": derivative,
        "test-derivative": test_derivative,
        "power": power,
        "at": None if at is None else str(what.at),
        "as": formula and formula.name,
        "min-digits": needed,
        "column": None if column is None else str(column),
    }
    settings = about("compare", problem, quantity=quantity, file=path and path.name, family=family, **options)
    return Report((judge_table(table, source, family, what, needed),), settings)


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
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
) -> None:
    """`compare` for a test suite: raise an AssertionError that lists every failing entry."""
    __tracebackhide__ = True
    options: dict[str, Any] = {"derivative": derivative, "power": power, "at": at, "min_digits": min_digits}
    options |= {"test_derivative": test_derivative, "near": near, "sort": sort, "within": within}
    check = compare(quantity, values, problem, family, as_=as_, column=column, set=set, **options)["compare"]
    if not check.as_expected:
        raise AssertionError(
            "\n".join([check.summary, *(entry_line(row) for row in check.detail["entries"] if not row["passed"])])
        )
