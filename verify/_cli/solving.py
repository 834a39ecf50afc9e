"""The commands `solve` and `evolve`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from . import common as c
from .terminal import warn

_USUAL_DIGITS = 50
# How many points are printed unless --at names them.
_SOLVE_POINTS = 11
_EVOLVE_POINTS = 21


def _value_option(side: str) -> Any:
    """The option --left or --right."""
    return typer.Option(
        metavar="CONDITION", help=f"A value for a condition at the {side} end: \"u'' = -1\". May be repeated."
    )


def _output(form: str, cells: list[list[str]], notes: list[str]) -> str:
    """The text for standard output. Beside CSV, the notes go to standard error."""
    if form == "text":
        return "\n".join([c.columns(cells), "", *notes])
    c.remark("\n".join(notes))
    return "\n".join(map(",".join, cells))


def solve(
    equation: Annotated[str, typer.Option(metavar="TEXT", help="Such as \"u^(6) - 3*u'' + u = cos(pi*x)\".")],
    exact: Annotated[
        str | None, typer.Option(metavar="EXPR", help="The exact solution, to check and to measure against.")
    ] = None,
    at: c.Points = None,
    left: Annotated[list[str] | None, _value_option("left")] = None,
    right: Annotated[list[str] | None, _value_option("right")] = None,
    problem: c.Problem = "thin-film",
    set: c.Set = None,
    unknown: Annotated[str | None, typer.Option(metavar="NAME", help="The unknown of a system to print.")] = None,
    family: c.Family = "all",
    modes: c.ModesEach = 100,
    digits: Annotated[int | None, typer.Option(metavar="N", help="Significant digits.  [default: 50]")] = None,
    float64: Annotated[bool, typer.Option("--float64", help="Work in float64, not in balls.")] = False,
    corrected: Annotated[
        bool, typer.Option("--corrected", help="Subtract the boundary terms: far more digits.")
    ] = False,
    form: c.TextOrCsv = "text",
    plot: c.Plot = None,
    json: c.Json = None,
    html: c.Html = None,
) -> None:
    """Solve a steady problem, beside its Galerkin series."""
    from .._library import solutions
    from .._library.report import Report, about
    from .._modes.choice import closed_forms, engine_for
    from .._problem.loading import load_problem
    from .._report.text import Screen
    from .._solver import solve as solver
    from .._solver.steady.solution import Solution

    form = c.choose(form, ("text", "csv"), "--format")
    save_plot = c.plotter(plot)
    chosen = load_problem(problem, set=c.assignments(set))
    solver.check_solvable(chosen._system)
    if exact is not None:
        closed_forms(chosen, "--exact", family)  # refuses a problem without closed forms
    if float64 and digits is not None:
        warn("--digits does not apply with --float64, and is ignored")
    if float64:
        digits = None
    elif digits is None:
        digits = _USUAL_DIGITS
    x = solutions.chosen_points(engine_for(chosen, family), at, _SOLVE_POINTS)
    options: dict[str, Any] = {"family": family, "modes": modes, "digits": digits, "corrected": corrected}
    if unknown is not None:
        options["unknown"] = unknown
    solution = solver.solve(equation, chosen, left=left or (), right=right or (), **options)
    settings = about("solve", chosen, equation=equation, **options)

    measured = None
    if exact is not None and isinstance(solution, Solution):
        measured = solution.convergence(exact, x)
    checks = (measured.check,) if measured else ()
    save_plot(solution.plot)
    if measured and measured.check.verdict == "refuted":
        # The formula is no solution, so there is no error to tabulate: the command ends with the header alone.
        refutation = _output(form, [["x", "value"]], Screen().listing(checks))
        c.finish(Report(checks, settings), refutation, json, html)

    if isinstance(solution, Solution):
        table = solutions.series_table(solution, x, measured)
        caption = f"The series with M = {modes}."
    else:
        table = solutions.true_table(solution, x, chosen, equation)
        caption = "The true solution."
    text = _output(form, table.cells(every_column=form == "csv"), table.notes)
    c.finish(Report(checks, settings | table.settings()), text, json, html, lambda: [(solution.plot(), caption)])


def evolve(
    initial: Annotated[str, typer.Option(metavar="EXPR", help="The shape at t = 0, in x.")],
    time: Annotated[float, typer.Option(metavar="T", help="The last time.")],
    bond: Annotated[float, typer.Option(metavar="B", help="The elastic Bond number.")] = 0.0,
    tension: Annotated[float, typer.Option(metavar="T", help="The tension number.")] = 0.0,
    forcing: Annotated[str | None, typer.Option(metavar="EXPR", help="f, in x and t.")] = None,
    method: Annotated[
        str, typer.Option(metavar="exponential|crank-nicolson", help="The time stepper.")
    ] = "exponential",
    steps: Annotated[int, typer.Option(metavar="N", help="Time steps.")] = 200,
    frames: Annotated[int, typer.Option(metavar="N", help="Times to print after t = 0.")] = 10,
    at: c.Points = None,
    problem: c.Problem = "thin-film",
    set: c.Set = None,
    family: c.Family = "all",
    modes: c.ModesEach = 100,
    form: c.TextOrCsv = "csv",
    plot: c.Plot = None,
    json: c.Json = None,
    html: c.Html = None,
) -> None:
    """Solve u_t = B u_xx - T u_xxxx + u_xxxxxx + f in float64."""
    from .._library import solutions
    from .._library.report import Report, about
    from .._modes.choice import closed_forms
    from .._problem.loading import load_problem
    from .._solver.evolution import evolution

    form = c.choose(form, ("text", "csv"), "--format")
    save_plot = c.plotter(plot)
    chosen = load_problem(problem, set=c.assignments(set))
    x = solutions.chosen_points(closed_forms(chosen, "evolve", family), at, _EVOLVE_POINTS)
    options: dict[str, Any] = {"family": family, "modes": modes, "steps": steps, "frames": frames, "method": method}
    options |= {"bond": bond, "tension": tension, "forcing": forcing}
    film = evolution.evolve(initial, time, chosen, **options)
    table = solutions.evolution_table(film, x)
    save_plot(film.plot)
    settings = about("evolve", chosen, initial=initial, time=time, **options) | table.settings()
    caption = f"From u = {initial} at t = 0, with B = {bond:g}, T = {tension:g} and f = {forcing or 0}."
    text = _output(form, table.cells(), table.notes)
    c.finish(Report((), settings), text, json, html, lambda: [(film.plot(), caption)])
