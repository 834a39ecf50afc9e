"""How many digits of each number are right."""

from __future__ import annotations

import math
import os
import statistics
from collections.abc import Callable
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from flint import arb

from derivations._errors import InputError
from derivations._limits import checked
from derivations._problem import Problem, branches

from .._core.arithmetic import Array, to_ball
from .._core.decimals import show
from .._core.modes import null_modes
from .._core.precision import bits, size_of, working_at
from .._core.values import ball_modes, certified
from .._cost import check_cost
from .._inputs import ProblemLike, load_problem, points
from .._quantities import Quantity
from .._quantities import quantity as read_quantity
from .._report.report import Report, about
from .._verdicts import Check
from .causes import Truth, causes
from .tables import Entries, from_array, read_table

USUAL_DIGITS = 12
_BLOCK = 16
_SPARE = 8  # modes beyond the table's, to recognize skipped ones


def _printed(value: Decimal) -> int:
    return len(value.as_tuple().digits)


def _truth(problem: Problem, family: str, what: Quantity, count: int, digits: int) -> Truth:
    first = 1 - len(null_modes(problem, family))

    @cache
    def block(start: int) -> Array:
        """A table may hold only a few rows of a large matrix, so rows are computed as they are asked for."""
        return certified(problem, family, count, digits, partial(what, rows=slice(start, start + _BLOCK)), zero=True)

    def at(key: tuple[int, ...]) -> arb:
        if min(key) < first or max(key) > count:
            return arb.nan()
        if len(key) == 1:
            return block(0)[key[0] - first]
        row = (key[0] - first) % _BLOCK
        return block(key[0] - first - row)[row, key[1] - first]

    return at


def _zero_scale(true: Truth, count: int, fallback: Callable[[int], arb]) -> Callable[[tuple[int, ...]], arb]:
    """The size of an entry's neighbours: its row of a matrix, or two modes either way in a list."""

    @cache
    def scale(n: int, matrix: bool) -> arb:
        keys: list[tuple[int, ...]] = (
            [(n, m) for m in range(1, count + 1)] if matrix else [(m,) for m in range(n - 2, n + 3)]
        )
        return size_of([value for value in map(true, keys) if value != 0], fallback(n))

    return lambda key: scale(key[0], len(key) == 2)


def _judge(value: Decimal, true: arb, scale: Callable[[], arb], needed: int | None, typical: int) -> tuple[float, bool]:
    """The correct digits, and whether they suffice."""
    if not (value.is_finite() and true.is_finite()):
        return 0.0, False
    error = abs(arb(str(value)) - true)
    size = abs(true) if true != 0 else scale()
    digits = math.inf if error.is_zero() else float(-(error.upper() / size.lower()).log_base(10).upper())
    if needed is not None:
        return max(digits, 0.0), digits >= needed
    unit = arb(10) ** int(value.as_tuple().exponent)
    if 0 in true:  # the digits that a rounding error prints say nothing
        passed = digits >= min(USUAL_DIGITS, max(typical - 1, 1))
    elif value == 0:  # a fixed format may round a small number to 0.000000; a bare 0 or 0.0 claims a zero
        passed = bool(1e-12 < unit < 0.05 and error < unit)
    else:
        passed = digits >= min(USUAL_DIGITS, _printed(value) - 1) and (_printed(value) > 1 or bool(error < unit))
    return max(digits, 0.0), passed


def _check(entries: Entries, problem: Problem, family: str, what: Quantity, needed: int | None) -> Check:
    count, matrix = max(1, *(max(key) for key in entries)) + _SPARE, what.name == "inner"
    printed = [_printed(value) for value in entries.values() if value.is_finite() and value]
    digits = min(max(*printed, needed or 0, 17), 10_000) + 3
    check_cost("table", problem, count, digits, matrix)
    true = _truth(problem, family, what, count, digits)
    with working_at(bits(digits) + 30):
        lam = ball_modes(problem, family, count).lam
        reach = to_ball(max(map(abs, problem.interval))) ** what.power
        scale = _zero_scale(true, count, lambda n: lam[min(max(n, 1), count) - 1] ** what.derivative * reach)
        sized = [_printed(value) for key, value in entries.items() if value.is_finite() and true(key) != 0]
        typical = statistics.median_high(sized) if sized else USUAL_DIGITS + 1
        rows: list[dict[str, Any]] = []
        for key, value in sorted(entries.items()):
            held, passed = _judge(value, true(key), partial(scale, key), needed, typical)
            shown = {"claimed": str(value), "true": show(true(key), min(digits, max(_printed(value), 17) + 2))}
            rows.append(
                dict(zip("nm"[-len(key) :], key))
                | shown
                | {"digits": math.floor(min(held, digits) * 10) / 10, "passed": passed}
            )
        failed = [row for row in rows if not row["passed"]]
        others = {
            b: partial(_truth, problem, b, what, count, 17)
            for b in ("all", "even", "odd")
            if problem.symmetric and b != family
        }
        found = causes(entries, true, what, problem.order, others) if failed else []
    worst = min(failed or rows, key=lambda row: row["digits"])
    summary = f"{len(rows) - len(failed)} of {len(rows)} entries pass; "
    summary += f"the worst, {_where(worst)}, has {worst['digits']} correct digits"
    detail: dict[str, Any] = {"entries": rows, "worst": worst, "causes": found}
    if failed:
        detail["first failing mode"] = min(max(row["m"], row.get("n", row["m"])) for row in failed)
        detail["witness"] = {name: worst[name] for name in worst if name not in ("digits", "passed")}
        summary += f"; the accuracy breaks down from mode {detail['first failing mode']}"
        summary += "".join(f"; likely cause: {cause}" for cause in found)
    return Check(
        "compare", "refuted" if failed else "certified", math.floor(worst["digits"]), summary, detail, suite="compare"
    )


def compare(
    quantity: str,
    values: Any,
    problem: ProblemLike = "thin-film",
    family: str = "all",
    *,
    derivative: int | None = None,
    power: int | None = None,
    at: Any = None,
    min_digits: int | None = None,
) -> Report:
    """Judge an array, or the table in a file, against certified values. The report's one check has the id "compare"."""
    problem = load_problem(problem)
    branches(problem, family)
    if np.ndim(at):
        raise InputError("at must be one number")
    what = read_quantity(quantity, derivative, power, None if at is None else points(problem, at)[()])
    needed = None if min_digits is None else checked(min_digits, "digits")
    path = Path(values) if isinstance(values, str | os.PathLike) else None
    entries = read_table(path, what.name == "inner") if path else from_array(values, what.name == "inner")
    options = {
        "derivative": derivative,
        "power": power,
        "at": None if at is None else str(what.at),
        "min-digits": needed,
    }
    settings = about("compare", problem, quantity=quantity, file=path and path.name, family=family, **options)
    return Report((_check(entries, problem, family, what, needed),), settings)


def assert_matches(
    quantity: str,
    values: Array,
    problem: ProblemLike = "thin-film",
    family: str = "all",
    *,
    derivative: int | None = None,
    power: int | None = None,
    at: Any = None,
    min_digits: int | None = None,
) -> None:
    """`compare` for a test suite: raise an AssertionError that lists every failing entry."""
    __tracebackhide__ = True
    options: dict[str, Any] = {"derivative": derivative, "power": power, "at": at, "min_digits": min_digits}
    check = compare(quantity, values, problem, family, **options)["compare"]
    if not check.as_expected:
        raise AssertionError(
            "\n".join([check.summary, *(entry_line(row) for row in check.detail["entries"] if not row["passed"])])
        )


def _where(row: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {row[name]}" for name in "nm" if name in row)


def entry_line(row: dict[str, Any]) -> str:
    outcome = "ok    " if row["passed"] else "FAILED"
    return f"{_where(row)}: {row['digits']:4} digits, {outcome} {row['claimed']}, true {row['true']}"
