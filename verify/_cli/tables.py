"""The command `table`."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from .._files import write_atomically
from . import common as c

UNDECIDED = "undecided"


def table(
    quantity: c.Quantity,
    problem: c.Problem = "thin-film",
    family: c.Family = "all",
    modes: c.Modes = 10,
    digits: c.Digits = 50,
    at: c.At = None,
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

    from .._basis import Basis
    from .._core.decimals import decimal
    from .._core.modes import null_modes
    from .._core.precision import refine
    from .._core.values import ball_modes
    from .._cost import check_cost
    from .._inputs import points
    from .._quantities import quantity as read_quantity

    form = c.choose(form, ("text", "csv", "json", "latex"), "--format")
    basis = Basis(problem, family, modes=modes, digits=digits, zero_modes=zero_modes)
    what = read_quantity(quantity, derivative, power, None if at is None else points(basis.problem, at)[()], adjoint)
    check_cost("table", basis.problem, modes, digits, what.name == "inner")

    def attempt() -> tuple[Any, Any]:
        balls = what(ball_modes(basis.problem, family, modes, zero_modes))
        return balls, rounded(balls)

    rounded = np.frompyfunc(lambda ball: decimal(ball, digits) or UNDECIDED, 1, 1)
    balls, values = refine(digits, attempt, lambda result: UNDECIDED not in result[1])
    if UNDECIDED in values:
        from .._audit.zeros import with_exact_zeros

        values = rounded(with_exact_zeros(balls, basis.problem, family, what, zero_modes))
    names = [*"nm"[-values.ndim :], "value"]
    rows = [[*(basis.indices[i] for i in place), value] for place, value in np.ndenumerate(values)]
    undecided = int((values == UNDECIDED).sum())

    def as_json() -> str:
        from .._report.report import Report, about
        from .._verdicts import Check

        check = Check("table", UNDECIDED if undecided else "certified", digits, str(what), suite="table")
        settings = about("table", basis.problem, quantity=str(what), family=family, modes=modes, digits=digits)
        data = json.loads(Report((check,), settings).to_json())
        return json.dumps(data | {"rows": [dict(zip(names, row)) for row in rows]}, indent=1, ensure_ascii=False)

    if json_file:
        write_atomically(json_file, as_json() + "\n")
    cells = [names, *([str(cell) for cell in row] for row in rows)]
    c.emit({"json": lambda _: as_json(), "csv": _csv, "latex": _latex, "text": c.columns}[form](cells))
    if form == "text" and not zero_modes and (count := len(null_modes(basis.problem, family))):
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
