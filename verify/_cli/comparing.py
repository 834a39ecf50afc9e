"""The command `compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from . import common as c

_MOST_LISTED = 400  # of a matrix with more entries, the text shows only each row's worst


def compare(
    quantity: c.Quantity,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table: text, CSV, JSON, .npy, .npz, .mat or .xlsx.")],
    problem: c.Problem = "thin-film",
    family: c.Family = "all",
    set: c.Set = None,
    near: c.Near = None,
    sort: c.Sort = None,
    within: c.Within = None,
    at: c.At = None,
    derivative: c.Derivative = None,
    test_derivative: c.TestDerivative = None,
    power: c.Power = None,
    unknown: c.Unknown = None,
    as_: c.As = None,
    min_digits: Annotated[
        int | None,
        typer.Option(metavar="N", help="The digits that each entry needs.  [default: 12, or its last place]"),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column or array to judge: its name, or its number from 1.")
    ] = None,
    mode: Annotated[
        int | None, typer.Option(metavar="M", help="The mode of a table over a parameter.  [default: 1]")
    ] = None,
    form: c.TextOrCsv = "text",
    json: c.Json = None,
    html: c.Html = None,
) -> None:
    """Judge the numbers that your own code wrote."""
    from .._compare.summary import entry_line
    from .._library import comparing

    form = c.choose(form, ("text", "csv"), "--format")
    with c.progress("comparing") as tick:
        report = comparing.compare(
            quantity,
            file,
            problem,
            family,
            at=at,
            derivative=derivative,
            test_derivative=test_derivative,
            power=power,
            min_digits=min_digits,
            unknown=unknown,
            as_=as_,
            column=column,
            mode=mode,
            near=near,
            sort=sort,
            within=within,
            set=c.assignments(set),
            progress=tick,
        )
    check = report["compare"]
    rows = check.detail["entries"]
    verdict = f"{c.paint(check.verdict, check.verdict)}: {check.summary}"
    if form == "csv":
        c.remark(verdict)
        names = [name for name in rows[0] if name not in ("small", "undecided")]
        lines = [",".join(names), *(",".join(str(row[name]) for name in names) for row in rows)]
    else:
        is_matrix = isinstance(rows[0].get("n"), int)  # a parameter n would be text
        if is_matrix and len(rows) > _MOST_LISTED:
            c.remark("Each row's worst entry; --format csv lists them all.")
            rows = _worst_of_each_row(rows)
        lines = [*map(entry_line, rows), "", verdict]
    c.finish(report, "\n".join(lines), json, html)


def _worst_of_each_row(entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each n of a matrix, the failing entry with the fewest digits, or else the passing one with the fewest."""
    best_first = sorted(entries, key=lambda entry: (not entry["passed"], -entry["digits"]))
    worst = {entry["n"]: entry for entry in best_first}  # a later, worse entry replaces an earlier one
    return [worst[n] for n in sorted(worst)]
