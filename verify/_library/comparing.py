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

_SPARE_DIGITS = 3  # an exact input, such as a fraction, is written with so many digits more than it needs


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
    unknown: str | None = None,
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
    """Judge your own numbers against certified values.

    An entry passes if it has 12 correct digits or, in a printed table with fewer, if it is within one unit in its last
    place. A float64 counts as printing 17 digits, a float32 as 6, and an mpmath number as all that it holds.

    Parameters
    ----------
    quantity : {"lambda", "psi", "inner", "beta", "gamma", "chi"}
        What the numbers are.
    values : array_like, str or path
        The numbers, from m = 1 on, or a file that holds them: text, CSV, Markdown, JSON, .npy, .npz, .mat or .xlsx.
        In a file, a column that bears the name of a parameter sets that parameter.
    problem : str, path or Problem
        The name of a preset or an example, a TOML file, or a `Problem`.
    family : {"all", "even", "odd"}
        Which modes the numbers belong to.
    derivative, test_derivative, power : int, optional
        The d, j and p of ψ_m^(d) for "psi", of ⟨x^p ψ_n^(d), ψ_m^(j)⟩ for "inner", and of ⟨x^p, ψ_m⟩ for "chi".
    at : number or str, optional
        The point x, for "psi". A table with a column x does not need it.
    unknown : str, optional
        In a system, the name of the unknown that ψ stands for. The default is the first.
    as_ : str, optional
        For "lambda": the function of the eigenvalue that the numbers are, such as "lam^2/(2*pi)".
    min_digits : int, optional
        The correct digits that each entry needs, in place of the rule above.
    column : str or int, optional
        The column or array of the file to judge, by its name or by its number from 1.
    mode : int, optional
        The mode of a table over a parameter or over x that has no column m. The default is 1.
    set : dict, optional
        New values for the problem's parameters, by name.
    near, sort, within : optional
        Which eigenvalues are listed, and in what order, as for `Basis`.
    progress : callable, optional
        It is called with the number of tasks that are done and the number of all tasks.

    Returns
    -------
    Report
        Its one check has the id "compare", and lists each entry in `detail["entries"]`.

    See Also
    --------
    assert_matches : The same judgement as an assertion, for a test suite.

    Examples
    --------
    >>> import verify
    >>> check = verify.compare("lambda", [1.875104068711961, 4.694091], "cantilever")["compare"]
    >>> check.verdict
    'refuted'
    >>> [entry["passed"] for entry in check.detail["entries"]]
    [True, False]
    """
    problem = load_problem(problem, set=set, near=near, sort=sort, within=within)
    needed = None if min_digits is None else checked(min_digits, "digits")
    mode = None if mode is None else _checked_mode(mode)
    request = Request(quantity, family, derivative, test_derivative, power, at, as_, needed, tuple(set or ()), unknown)
    what = request.quantity_of(problem)
    wanted = Wanted(
        matrix=what.name == "inner",
        points=what.name == "psi",
        column=column,
        digits=max(Wanted.digits, (needed or 0) + _SPARE_DIGITS),
        parameters=tuple(problem.parameters),
        mode=mode,
        variable=problem.variable,
    )
    path = Path(values) if isinstance(values, str | os.PathLike) else None
    table = read_table(path, wanted) if path else from_array(values, wanted)
    options = {
        "derivative": derivative,
        "test-derivative": test_derivative,
        "power": power,
        "at": None if at is None else str(what.at),
        "unknown": unknown,
        "as": what.as_.name if what.as_ else None,
        "min-digits": needed,
        "column": None if column is None else str(column),
        "mode": mode,
    }
    file_name = path.name if path else None
    settings = about("compare", problem, quantity=quantity, file=file_name, family=family, **options)
    return Report((judge_table(table, problem, request, progress),), settings)


def _checked_mode(mode: object) -> int:
    """The number of one mode. It has the same limits as a count of modes, but an error must call it by its name."""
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
    unknown: str | None = None,
    as_: str | None = None,
    min_digits: int | None = None,
    column: str | int | None = None,
    mode: int | None = None,
    set: Values = None,
    near: Any = None,
    sort: str | None = None,
    within: Any = None,
) -> None:
    """Assert that your own numbers match certified values. This is `compare` for a test suite.

    Parameters
    ----------
    quantity : {"lambda", "psi", "inner", "beta", "gamma", "chi"}
        What the numbers are.
    values : array_like, str or path
        The numbers, from m = 1 on, or a file that holds them.
    problem : str, path or Problem
        The name of a preset or an example, a TOML file, or a `Problem`.
    family : {"all", "even", "odd"}
        Which modes the numbers belong to.
    derivative, test_derivative, power, at, unknown, as_ : optional
        The details of the quantity, as for `compare`.
    min_digits : int, optional
        The correct digits that each entry needs. For float64 the default is 12.
    column, mode : optional
        Which column of a file to judge, and which mode it holds, as for `compare`.
    set : dict, optional
        New values for the problem's parameters, by name.
    near, sort, within : optional
        Which eigenvalues are listed, and in what order, as for `Basis`.

    Raises
    ------
    AssertionError
        If an entry fails or cannot be decided. The message lists every such entry, and the cause if it is recognized.

    Examples
    --------
    >>> import numpy as np, verify
    >>> verify.assert_matches("lambda", np.pi * np.arange(1, 4), "pinned-beam")
    >>> verify.assert_matches("lambda", [3.14], "pinned-beam")
    Traceback (most recent call last):
    AssertionError: ...
    """
    __tracebackhide__ = True  # pytest then shows the failure at the user's line
    report = compare(
        quantity,
        values,
        problem,
        family,
        derivative=derivative,
        test_derivative=test_derivative,
        power=power,
        at=at,
        unknown=unknown,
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
