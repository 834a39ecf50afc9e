"""The command `table`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from derivations.errors import InputError
from derivations.limits import checked

from .._io.writing import write_atomically
from . import common as c
from .workers import workers_on_demand

if TYPE_CHECKING:
    from .._library.tables import Table

_INCOMPLETE = 3  # the exit status if an entry is undecided, or a list may lack eigenvalues
_PLOT_GRID = 11  # points of the table beside a plot of the modes, if none are given
_MATRICES = ("inner", "beta", "gamma")
_MODES = "How many modes.  [default: 10; with --within, all]"


def table(
    quantity: c.Quantity,
    problem: c.Problem = "thin-film",
    family: c.Family = "all",
    set: c.Set = None,
    sweep: Annotated[
        str | None, typer.Option(metavar="NAME=A:B:N|NAME=A,B,...", help="Repeat the table for values of a parameter.")
    ] = None,
    near: c.Near = None,
    sort: c.Sort = None,
    within: c.Within = None,
    modes: Annotated[int | None, typer.Option(metavar="M", help=_MODES)] = None,
    digits: c.Digits = 50,
    at: Annotated[list[str] | None, typer.Option(metavar="X", help="The point, for psi; may be repeated.")] = None,
    grid: Annotated[int | None, typer.Option(metavar="N", help="N even points from end to end, for psi.")] = None,
    derivative: c.Derivative = None,
    test_derivative: c.TestDerivative = None,
    power: c.Power = None,
    unknown: c.Unknown = None,
    as_: c.As = None,
    zero_modes: Annotated[
        bool, typer.Option("--zero-modes", help="List the modes with λ = 0 too, up to m = 0.")
    ] = False,
    adjoint: Annotated[
        bool, typer.Option("--adjoint", help="Put the biorthogonal partner in the place of ψ_m.")
    ] = False,
    form: Annotated[
        str, typer.Option("--format", metavar="text|csv|json|latex", help="The form of the output.")
    ] = "text",
    json_file: Annotated[Path | None, c.output_option("--json", "Write the table as JSON too.")] = None,
    plot: c.Plot = None,
    jobs: c.Jobs = None,
) -> None:
    """Print values in which every digit is certified."""

    from .._io.cache import storing_spectra
    from .._library import sweeps, tables
    from .._library.options import TableOptions

    form = c.choose(form, ("text", "csv", "json", "latex"), "--format")
    save = c.plotter(plot)
    overrides = c.assignments(set)
    swept = None  # the name of the parameter
    if sweep is not None:
        [(swept, swept_values)] = c.assignments([sweep], "--sweep").items()
    if swept in overrides:
        raise InputError(f"{swept} is given by both --set and --sweep")
    grid = _grid_size(quantity, at or (), grid, is_plotted=plot is not None, is_swept=swept is not None)

    listing = {"near": near, "sort": sort, "within": within, "zero_modes": zero_modes}
    options = TableOptions(
        basis={"problem": problem, "family": family, "modes": modes, "digits": digits, **listing},
        overrides=overrides,
        quantity=quantity,
        of_quantity={"derivative": derivative, "test_derivative": test_derivative, "power": power, "adjoint": adjoint},
        unknown=unknown,
        as_=as_,
        at=at or (),
        grid=grid,
    )
    with workers_on_demand(jobs), storing_spectra():
        if swept:
            values = sweeps.read_sweep(swept, swept_values, checked(digits, "digits"), quantity.lower() in _MATRICES)
            with c.progress("sweeping") as tick:
                found = sweeps.swept_table(values, options, tick)
        else:
            request = options.request({})
            # Closed forms give real values, so their first block settles the header.
            is_real = request.basis._engine.closed_forms is not None and not as_
            found = tables.table(request, streamed=is_real and form == "csv" and not (json_file or plot))
    try:
        if json_file:
            write_atomically(json_file, _json(found, sweep) + "\n")
        save(lambda: tables.figure(found, swept))
    finally:
        undecided = _print(found, form, sweep)
    if form == "text":
        if as_:
            c.remark(f"The values are {found.request.title}.")
        for remark in found.unlisted:
            c.remark(remark)
    for remark in tables.remarks(found, undecided):
        c.remark(remark)
    if undecided or not found.settled:
        raise typer.Exit(_INCOMPLETE)


def _grid_size(quantity: str, at: Sequence[str], grid: int | None, is_plotted: bool, is_swept: bool) -> int | None:
    """The number of evenly spaced points that the table has, if any. Options that do not go together are refused."""
    is_psi = quantity.lower() == "psi"
    is_matrix = quantity.lower() in _MATRICES
    if grid is not None and at:
        raise InputError("give either --at or --grid")
    if grid is not None and not is_psi:
        raise InputError(f"--grid applies to psi, not to {quantity}")
    if is_plotted and is_swept and (grid or len(at) > 1 or is_matrix):
        raise InputError("--plot draws a sweep of a list: of lambda, chi, or psi at one point")
    if is_plotted and is_psi and not (at or grid or is_swept):
        return _PLOT_GRID
    return grid


def _print(found: Table, form: str, sweep: str | None) -> int:
    """Prints the table, and returns the number of its undecided entries."""
    header = found.header
    if form == "csv":
        c.emit(",".join(header))
        template = ",".join(["%s"] * len(header))
        undecided = 0
        for block in chain(found.blocks, found.later):
            c.emit("\n".join([template % row for row in block.rows(header)]))
            undecided += block.undecided
        return undecided
    if form == "json":
        c.emit(_json(found, sweep))
    else:
        cells = [header, *(list(map(str, row)) for row in found.rows())]
        c.emit(_latex(cells) if form == "latex" else c.columns(cells))
    return sum(block.undecided for block in found.blocks)


def _json(found: Table, sweep: str | None) -> str:
    """A report with one check, and the table under the further key `rows`."""
    from .._library.report import Report, about
    from .._verdicts import Check

    basis = found.request.basis
    title = str(found.request.title)
    header = found.header
    is_whole = found.settled and not any(block.undecided for block in found.blocks)
    check = Check("table", "certified" if is_whole else "undecided", basis.digits, title, suite="table")
    modes = basis.modes or basis._count
    settings = about("table", basis.problem, quantity=title, family=basis.family, modes=modes, digits=basis.digits)
    if sweep:
        settings["sweep"] = sweep
    if found.notes:
        settings["notes"] = found.notes
    data = json.loads(Report((check,), settings).to_json())
    data["rows"] = [dict(zip(header, row)) for row in found.rows()]
    return json.dumps(data, indent=1, ensure_ascii=False)


def _latex(cells: Sequence[Sequence[str]]) -> str:
    """The rows as a tabular environment, with a rule below the header."""
    head, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in cells)
    alignment = "r" * (len(cells[0]) - 1) + "l"
    return "\n".join([r"\begin{tabular}{" + alignment + "}", head, r"\hline", *body, r"\end{tabular}"])


def _latex_cell(cell: str) -> str:
    """A word stays text. A letter or a number is set as mathematics, with 1e-40 as a power of ten."""
    if re.fullmatch(r"[A-Za-z]\w+", cell):
        return cell.replace("_", r"\_")
    return "$" + re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", cell) + "$"
