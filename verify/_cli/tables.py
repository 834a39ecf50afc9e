"""The command `table`."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any

import typer

from derivations.errors import InputError
from derivations.limits import checked

from .._core.files import write_atomically
from . import common as c

MOST_SWEEP = 10_000


def table(
    quantity: c.Quantity,
    problem: c.Problem = "thin-film",
    family: c.Family = "all",
    set: c.Set = None,
    sweep: Annotated[
        str | None, typer.Option(metavar="NAME=A:B:N|NAME=A,B,...", help="Repeat the table for values of a parameter.")
    ] = None,
    modes: c.Modes = 10,
    digits: c.Digits = 50,
    at: Annotated[list[str] | None, typer.Option(metavar="X", help="The point, for psi; may be repeated.")] = None,
    grid: Annotated[int | None, typer.Option(metavar="N", help="N even points from end to end, for psi.")] = None,
    derivative: c.Derivative = None,
    test_derivative: c.TestDerivative = None,
    power: c.Power = None,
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
) -> None:
    """Print values in which every digit is certified."""
    from derivations.problem import Pure

    from .._core.quantities import quantity as read_quantity
    from .._library import tables
    from .._library.basis import Basis
    from .._readers.conventions import Conventions
    from .._readers.numbers import evenly, points

    form, save = c.choose(form, ("text", "csv", "json", "latex"), "--format"), c.plotter(plot)
    overrides, (swept, values) = c.assignments(set), _sweep(sweep, digits)
    if swept in overrides:
        raise InputError(f"{swept} is given by both --set and --sweep")
    if grid is not None and (at or quantity.lower() != "psi"):
        raise InputError("give either --at or --grid" if at else f"--grid applies to psi, not to {quantity}")
    if plot and quantity.lower() == "psi" and not (at or grid or swept):
        grid = 11
    if plot and swept and (grid or len(at or ()) > 1 or quantity.lower() in ("inner", "beta", "gamma")):
        raise InputError("--plot draws a sweep of a list: of lambda, chi, or psi at one point")
    options: dict[str, Any] = {"modes": modes, "digits": digits, "zero_modes": zero_modes}
    cases = [({swept: text}, overrides | {swept: value}) for text, value in values] if swept else [({}, overrides)]
    found: list[tables.Block] = []
    with c.progress("sweeping", quiet=not swept) as tick:
        for done, (keys, parameters) in enumerate(cases):
            tick(done, len(cases))
            try:
                basis = Basis(problem, family, set=parameters, **options)
                places: list[Any] = list(points(basis._subject, at)) if at else [None]
                places = places if grid is None else evenly(*basis._subject.interval, checked(grid, "grid"))
                formula = Conventions(basis.problem).function_of_lambda(as_)
                what = read_quantity(
                    quantity, derivative, power, places[0], adjoint, as_=formula, test_derivative=test_derivative
                )
                later = tables.blocks(basis, what, places, keys)
                # Closed forms give real values, so their first block settles the header.
                streams = (
                    form == "csv" and not (swept or json_file or plot) and not as_ and isinstance(basis._subject, Pure)
                )
                found += islice(later, 1 if streams else None)
            except InputError as error:
                raise InputError(f"at {swept} = {keys[swept]}: {error}" if swept else str(error)) from None
    what = replace(what, at=None) if len(places) > 1 else what
    names, undecided = tables.header(found), sum(block.columns["value"].count(tables.UNDECIDED) for block in found)

    def as_json() -> str:
        from .._core.verdicts import Check
        from .._library.report import Report, about

        check = Check("table", "undecided" if undecided else "certified", digits, str(what), suite="table")
        settings = about("table", found[0].basis.problem, quantity=str(what), family=family, modes=modes, digits=digits)
        data = json.loads(Report((check,), settings | ({"sweep": sweep} if sweep else {})).to_json())
        listed = [dict(zip(names, row)) for block in found for row in block.rows(names)]
        return json.dumps(data | {"rows": listed}, indent=1, ensure_ascii=False)

    try:
        if json_file:
            write_atomically(json_file, as_json() + "\n")
        save(lambda: tables.figure(found, what, swept))
    finally:
        if form == "csv":
            c.emit(",".join(names))
            for position, block in enumerate(chain(found, later)):
                c.emit("\n".join(map(",".join(["%s"] * len(names)).__mod__, block.rows(names))))
                undecided += block.columns["value"].count(tables.UNDECIDED) * (position >= len(found))
        else:
            cells = [names, *(list(map(str, row)) for block in found for row in block.rows(names))]
            c.emit(as_json() if form == "json" else _latex(cells) if form == "latex" else c.columns(cells))
    if form == "text" and as_:
        c.remark(f"The values are {what}.")
    if form == "text" and (count := tables.unlisted(found)):
        name = found[0].basis.problem.eigenvalue.replace("lam", "λ")
        c.remark(f"Not listed: {count} mode{'s' * (count > 1)} with {name} = 0 (--zero-modes).")
    for remark in tables.remarks(what, names, undecided):
        c.remark(remark)
    raise typer.Exit(3 if undecided else 0)


def _sweep(text: str | None, digits: int) -> tuple[str | None, list[tuple[str, Any]]]:
    """The parameter, and each of its values as it is printed and as it is set."""
    if text is None:
        return None, []
    from .._core.decimals import label
    from .._core.symbolic import as_point, point_text
    from .._readers.numbers import constant, evenly

    ((name, listed),) = c.assignments([text], "--sweep").items()
    if name in ("x", "n", "m", "value", "imag", "multiplicity"):
        raise InputError(f"--sweep: the table has a column {name} of its own; rename the parameter")
    if ":" in listed:
        *ends, count = listed.split(":")
        if len(ends) != 2 or not re.fullmatch(r"\s*[0-9]{1,5}\s*", count) or not 2 <= int(count) <= MOST_SWEEP:
            raise InputError(f"--sweep: a range is FIRST:LAST:COUNT, with 2 to {MOST_SWEEP:,} values, not {listed!r}")
        first, last = (as_point(constant(end, "--sweep")) for end in ends)
        values = evenly(first, last, int(count))
    else:
        values = [as_point(constant(each, "--sweep")) for each in listed.split(",")]
    return name, [(label(value, digits), point_text(value)) for value in values]


def _latex(cells: Any) -> str:
    def typeset(cell: str) -> str:
        if re.fullmatch(r"[A-Za-z]\w+", cell):
            return cell.replace("_", r"\_")
        return "$" + re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", cell) + "$"

    head, *body = (" & ".join(map(typeset, row)) + r" \\" for row in cells)
    return "\n".join([rf"\begin{{tabular}}{{{'r' * (len(cells[0]) - 1)}l}}", head, r"\hline", *body, r"\end{tabular}"])
