"""The command `compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from . import common as c


def compare(
    quantity: c.Quantity,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table as text, or a .npy file.")],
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
    as_: c.As = None,
    min_digits: Annotated[
        int | None,
        typer.Option(metavar="N", help="The digits that each entry needs.  [default: 12, or its last place]"),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column to judge: its header, or its number from 1.")
    ] = None,
    form: c.TextOrCsv = "text",
    json: c.Json = None,
    html: c.Html = None,
) -> None:
    """Judge the numbers that your own code wrote."""
    from .._compare.compare import entry_line
    from .._library import comparing

    form = c.choose(form, ("text", "csv"), "--format")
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
        as_=as_,
        column=column,
        near=near,
        sort=sort,
        within=within,
        set=c.assignments(set),
    )
    check = report["compare"]
    rows, verdict = check.detail["entries"], f"{c.paint(check.verdict, check.verdict)}: {check.summary}"
    if form == "csv":
        c.remark(verdict)
        names = [name for name in rows[0] if name not in ("small", "undecided")]
        lines = [",".join(names), *(",".join(str(row[name]) for name in names) for row in rows)]
    else:
        if len(rows) > 400 and "n" in rows[0]:
            c.remark("Each row's worst entry; --format csv lists them all.")
            worst = {row["n"]: row for row in sorted(rows, key=lambda row: (not row["passed"], -row["digits"]))}
            rows = [worst[n] for n in sorted(worst)]
        lines = [*map(entry_line, rows), "", verdict]
    c.finish(report, "\n".join(lines), json, html)
