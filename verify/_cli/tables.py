"""The command `table`."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from derivations.errors import InputError
from derivations.limits import checked

from .._core.files import write_atomically
from . import common as c

UNDECIDED = "undecided"


def table(
    quantity: c.Quantity,
    problem: c.Problem = "thin-film",
    family: c.Family = "all",
    modes: c.Modes = 10,
    digits: c.Digits = 50,
    at: Annotated[list[str] | None, typer.Option(metavar="X", help="The point, for psi; may be repeated.")] = None,
    grid: Annotated[int | None, typer.Option(metavar="N", help="N even points from end to end, for psi.")] = None,
    derivative: c.Derivative = None,
    power: c.Power = None,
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
) -> None:
    """Print values in which every digit is certified."""
    import numpy as np

    from .._core.cost import check_cost
    from .._core.decimals import decimal, exact_text
    from .._core.modes import null_modes
    from .._core.precision import refine
    from .._core.quantities import quantity as read_quantity
    from .._core.values import ball_modes
    from .._library.basis import Basis
    from .._readers.numbers import points
    from .._readers.problems import pure

    form = c.choose(form, ("text", "csv", "json", "latex"), "--format")
    basis = Basis(problem, family, modes=modes, digits=digits, zero_modes=zero_modes)
    chosen = pure(basis.problem)
    if grid is not None and (at or quantity.lower() != "psi"):
        raise InputError("give either --at or --grid" if at else f"--grid applies to psi, not to {quantity}")
    a, b = chosen.interval
    places: list[Any] = list(points(chosen, at)) if at else [None]
    if grid is not None:
        places = [a + (b - a) * j / (grid - 1) for j in range(checked(grid, "grid"))]
    what = read_quantity(quantity, derivative, power, places[0], adjoint)
    check_cost("table", chosen, modes * (1 + len(places) // 8), digits, what.name == "inner")
    rounded = np.frompyfunc(lambda ball: decimal(ball, digits) or UNDECIDED, 1, 1)

    def values(what: Any) -> Any:
        def attempt() -> tuple[Any, Any]:
            balls = what(ball_modes(chosen, family, modes, zero_modes))
            return balls, rounded(balls)

        balls, texts = refine(digits, attempt, lambda result: UNDECIDED not in result[1])
        if UNDECIDED in texts:
            from .._audit.zeros import with_exact_zeros

            texts = rounded(with_exact_zeros(balls, chosen, family, what, zero_modes))
        return texts

    several, indices = len(places) > 1, basis.indices
    names = [*"x" * several, *("nm" if what.name == "inner" else "m"), "value"]
    rows = [
        [*([exact_text(x)] if several else []), *(indices[i] for i in place), value]
        for x in places
        for place, value in np.ndenumerate(values(replace(what, at=x)))
    ]
    what = replace(what, at=None) if several else what
    undecided = sum(row[-1] == UNDECIDED for row in rows)

    def as_json() -> str:
        from .._core.verdicts import Check
        from .._library.report import Report, about

        check = Check("table", UNDECIDED if undecided else "certified", digits, str(what), suite="table")
        settings = about("table", chosen, quantity=str(what), family=family, modes=modes, digits=digits)
        data = json.loads(Report((check,), settings).to_json())
        return json.dumps(data | {"rows": [dict(zip(names, row)) for row in rows]}, indent=1, ensure_ascii=False)

    if json_file:
        write_atomically(json_file, as_json() + "\n")
    cells = [names, *([str(cell) for cell in row] for row in rows)]
    c.emit({"json": lambda _: as_json(), "csv": _csv, "latex": _latex, "text": c.columns}[form](cells))
    if form == "text" and not zero_modes and (count := len(null_modes(chosen, family))):
        c.remark(f"Not listed: {count} mode{'s' * (count > 1)} with λ = 0 (--zero-modes).")
    if undecided:
        c.remark(f"{undecided} entries cannot be told from 0 at the precision cap, and no exact argument makes them 0.")
        raise typer.Exit(3)


def _csv(cells: Any) -> str:
    return "\n".join(map(",".join, cells))


def _latex(cells: Any) -> str:
    def typeset(cell: str) -> str:
        return cell if cell in ("value", UNDECIDED) else "$" + re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", cell) + "$"

    head, *body = (" & ".join(map(typeset, row)) + r" \\" for row in cells)
    return "\n".join([rf"\begin{{tabular}}{{{'r' * (len(cells[0]) - 1)}l}}", head, r"\hline", *body, r"\end{tabular}"])
