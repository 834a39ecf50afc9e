"""The functions that return a report of verdicts: `run`, `audit` and `compare`."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import Pure

from .._compare.compare import entry_line, judge_table
from .._core.arithmetic import Array
from .._core.quantities import quantity as read_quantity
from .._readers.conventions import Conventions
from .._readers.numbers import points
from .._readers.problems import ProblemLike, Values, load_problem, subject
from .._readers.tables import Wanted, from_array, read_table
from .report import Report, about


def run(
    problem: ProblemLike = "thin-film",
    suites: Sequence[str] = (),
    *,
    family: str = "all",
    modes: int | None = None,
    digits: int = 50,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Run the named suites, or all that apply.

    `modes` counts for each of the even and odd families: by default 100, or 3 without closed forms.
    """
    from .. import _runner

    loaded = load_problem(problem, set=set, near=near, sort=sort, within=within)
    source, names = subject(loaded, family), [suites] if isinstance(suites, str) else list(suites)
    modes, tasks = _runner.run_tasks(loaded, family, modes, digits, names)
    names = list(dict.fromkeys(name for name, _ in tasks))
    details = about("run", loaded, family=family, modes=modes, digits=int(digits), suites=names)
    # Each worker would have to propagate the modes again.
    return Report(_runner.perform(tasks, executor if isinstance(source, Pure) else None, progress), details)


def audit(
    claims: str | os.PathLike[str] | None = None,
    problem: ProblemLike | None = None,
    *,
    set: Values = None,
    modes: int | None = None,
    digits: int = 50,
    eigenvalue: str | None = None,
    length: str | None = None,
    mode: str | None = None,
    draft: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Judge the claims in a file, a manuscript, or the paper's claims. `problem` serves a file that names none.

    `modes` is 100 by default, or 6 without closed forms. `eigenvalue`, `length` and `mode` override what is worked out
    from a manuscript, and `draft` is a claims file to write from it.
    """
    from .. import _runner
    from .._readers.manuscript.source import SUFFIXES

    path, skipped = Path(claims) if claims else None, None
    given = {key: text for key, text in (("eigenvalue", eigenvalue), ("length", length), ("mode", mode)) if text}
    if path and path.suffix.lower() in SUFFIXES:
        from .._audit.manuscript.claims import manuscript_claims

        if problem is None:
            raise InputError(f"a manuscript needs the option 'problem', to say what {path.name} is about")
        chosen: ProblemLike = load_problem(problem, set=set)
        found, skipped = manuscript_claims(path, problem, set, given, Path(draft) if draft else None)
        modes, tasks = _runner.claim_tasks(found, modes, digits)
    elif given or draft:
        raise InputError(f"the option {next(iter(given), 'draft')!r} applies to a manuscript: a .tex or .md file")
    else:
        chosen, modes, tasks = _runner.audit_tasks(path, problem, modes, digits, set)
    details = about("audit", chosen, claims=path and path.name, modes=int(modes), digits=int(digits), **given)
    return Report(_runner.perform(tasks, executor, progress), details, skipped=skipped)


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
