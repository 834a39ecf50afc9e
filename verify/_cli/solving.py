"""The commands `solve` and `evolve`."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.errors import InputError

from . import common as c

if TYPE_CHECKING:
    from derivations.problem import Pure

    from .._solver.solution import Convergence, Solution


def _value_option(side: str) -> Any:
    return typer.Option(
        metavar="CONDITION", help=f"A value for a condition at the {side} end: \"u'' = -1\". May be repeated."
    )


def _points(problem: Pure, at: list[str] | None, count: int) -> tuple[list[Fraction], list[str]]:
    """The points, and how to print each: the user's own text never reaches the output."""
    from .._readers.numbers import points

    a, b = problem.interval
    exact = list(points(problem, at)) if at else [a + (b - a) * j / count for j in range(count + 1)]
    return exact, [f"{float(x):.15g}" if Fraction(f"{float(x):.15g}") == x else repr(float(x)) for x in exact]


def _output(form: str, cells: list[list[str]], notes: list[str]) -> str:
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
    """Solve a steady problem by the Galerkin method."""
    from .._library.report import Report, about
    from .._readers.problems import pure
    from .._report.text import detailed
    from .._solver import solution as solver

    form, save, chosen = c.choose(form, ("text", "csv"), "--format"), c.plotter(plot), pure(problem)
    if float64 and digits is not None:
        raise InputError("--digits does not apply with --float64; give one or the other")
    x, labels = _points(chosen, at, 10)
    options: dict[str, Any] = {
        "family": family,
        "modes": modes,
        "digits": 50 if digits is None and not float64 else digits,
        "corrected": corrected,
    }
    solution = solver.solve(equation, chosen, left=left or (), right=right or (), **options)
    measured = None if exact is None else solution.convergence(exact, x)
    save(solution.plot)
    settings = about("solve", chosen, equation=equation, **options)
    if measured and not measured.errors:
        report = Report((measured.check,), settings)
        c.finish(report, _output(form, [["x", "value"]], [detailed(report.checks)]), json, html)
    # The distance from a formula that may not be the solution is no error.
    known = measured.errors[modes] if measured and measured.check.as_expected else None
    values, error = _series_values(solution, x), solution.error_estimate if known is None else known
    if solution.digits and (zeros := [point for point, value in zip(x, values) if value == "0"]):
        error = max(error, *(float(ball.abs_upper()) for ball in solution._values(zeros)))
    name = "error_estimate" if known is None else "error"
    notes = _notes(solution, measured)
    cells = [["x", "value", name], *([label, value, _rounded_up(error)] for label, value in zip(labels, values))]
    settings |= {"values": dict(zip(labels, values)), name: f"{error:.3e}", "notes": notes}
    c.finish(Report((measured.check,) if measured else (), settings), _output(form, cells, notes), json, html)


def _rounded_up(error: float) -> str:
    return f"{float(Context(2, ROUND_CEILING).create_decimal(repr(float(error)))):.1e}"


def _series_values(solution: Solution, x: list[Fraction]) -> list[str]:
    from .._core.decimals import show

    if solution.digits is None:
        return [repr(float(value)) for value in solution(x)]
    # Only digits that the ball holds. The error column covers a ball around 0 too.
    return [show(ball, solution.digits) if ball.rel_accuracy_bits() > 10 else "0" for ball in solution._values(x)]


def _notes(solution: Solution, measured: Convergence | None) -> list[str]:
    series = f"the {'corrected' if solution.corrected else 'truncated'} series with M = {solution.modes}"
    notes = [f"The digits are those of {series}, not of the true solution.", f"The system is {solution.structure}."]
    if solution.quadrature_error:
        kind = "about" if solution._series.source.method == "sampled" else "at most"
        notes.append(
            f"The right side went through quadrature, with an error of {kind} {solution.quadrature_error:.1e}."
        )
    if solution.digits and not solution.certified:
        notes.append("The digits are not certified: near one point the right side could only be sampled.")
    if max(solution._equation.coefficients) < solution._equation.problem.order:
        notes.append(
            "The equation is of lower order than the modes, so it may have no solution that meets all their conditions."
        )
    if measured is None:
        estimate = _rounded_up(solution.error_estimate)
        return [*notes, f"Error estimate, not a bound: {estimate}, from half the modes and from the residual."]
    notes.append(f"{measured.check.verdict}: {measured.check.summary}.")
    for m, error in measured.errors.items():
        order = f", observed order {measured.orders[m]:.2f}" if m in measured.orders else ""
        notes.append(f"M = {m}: largest error on a grid {error:.3e}{order}")
    return notes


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
    family: c.Family = "all",
    modes: c.ModesEach = 100,
    form: c.TextOrCsv = "csv",
    plot: c.Plot = None,
) -> None:
    """Solve u_t = B u_xx - T u_xxxx + u_xxxxxx + f in float64."""
    from .._readers.problems import pure
    from .._solver import evolution

    form, save, chosen = c.choose(form, ("text", "csv"), "--format"), c.plotter(plot), pure(problem)
    x, labels = _points(chosen, at, 20)
    options: dict[str, Any] = {"family": family, "modes": modes, "steps": steps, "frames": frames, "method": method}
    film = evolution.evolve(initial, time, chosen, bond=bond, tension=tension, forcing=forcing, **options)
    rows = [
        [f"{t:.15g}", label, repr(float(u))] for t, row in zip(film.times, film(x)) for label, u in zip(labels, row)
    ]
    first, *between, last = film.error_estimates
    notes = [
        f"Error estimate at the last time, not a bound: {_rounded_up(last)}, from the modes and the steps.",
        f"At t = 0 it is {_rounded_up(first)}"
        + (f", and at the times between at most {_rounded_up(max(between))}." if between else "."),
    ]
    save(film.plot)
    c.emit(_output(form, [["t", "x", "value"], *rows], notes))
