"""The commands `solve` and `evolve`."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.errors import InputError

from . import common as c
from .terminal import warn

if TYPE_CHECKING:
    from flint import arb

    from .._core.sources import Subject
    from .._solver.solution import Convergence, Solution


def _value_option(side: str) -> Any:
    return typer.Option(
        metavar="CONDITION", help=f"A value for a condition at the {side} end: \"u'' = -1\". May be repeated."
    )


def _points(problem: Subject, at: list[str] | None, count: int) -> tuple[list[Any], list[str]]:
    """The points, and how to print each: the user's own text never reaches the output."""
    from .._core.decimals import label
    from .._readers.numbers import evenly, points

    def printed(x: Any) -> str:
        if not isinstance(x, Fraction):
            return label(x, 15)
        return f"{float(x):.15g}" if Fraction(f"{float(x):.15g}") == x else repr(float(x))

    exact = list(points(problem, at)) if at else evenly(*problem.interval, count + 1)
    return exact, list(map(printed, exact))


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
    set: c.Set = None,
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
    """Solve a steady problem: the true solution, and the Galerkin series."""
    from .._library.report import Report, about
    from .._readers.problems import load_problem, pure, subject
    from .._report.text import Screen
    from .._solver import solution as solver

    form, save = c.choose(form, ("text", "csv"), "--format"), c.plotter(plot)
    chosen = load_problem(problem, set=c.assignments(set))
    if exact is not None:
        pure(chosen, "--exact", family)
    if float64 and digits is not None:
        warn("--digits does not apply with --float64, and is ignored")
        digits = None
    x, labels = _points(subject(chosen, family), at, 10)
    options: dict[str, Any] = {
        "family": family,
        "modes": modes,
        "digits": 50 if digits is None and not float64 else digits,
        "corrected": corrected,
    }
    solution = solver.solve(equation, chosen, left=left or (), right=right or (), **options)
    series = solution if isinstance(solution, solver.Solution) else None
    measured = series.convergence(exact, x) if series and exact is not None else None
    save(solution.plot)
    settings = about("solve", chosen, equation=equation, **options)
    if measured and not measured.errors:
        report = Report((measured.check,), settings)
        c.finish(report, _output(form, [["x", "value"]], Screen().listing(report.checks)), json, html)
    try:
        balls = list((solution._true if isinstance(solution, solver.Solution) else solution).enclosure(x))
        true, notes = _true_values(balls, solution.digits)
    except InputError as cause:
        if not series:
            raise
        balls, true, notes = [], [], [f"T{str(cause)[1:]}."]
    values = _series_values(series, x) if series else true
    # The distance from a formula that may not be the solution is no error.
    known = measured.errors[modes] if measured and measured.check.as_expected else None
    name, error = "error_estimate" if known is None else "error", _real_error(values, true, balls)
    if series:
        error = max(error, series.error_estimate if known is None else known)
        if series.digits and (zeros := [point for point, value in zip(x, values) if value == "0"]):
            error = max(error, *(float(ball.abs_upper()) for ball in series._values(zeros)))
        notes += _notes(series, measured, error, bool(true))
    else:
        notes.append(f"{chosen.name} has no closed forms, so there is no Galerkin series.")
        if chosen._system.joints and ";" not in equation:
            notes.append("The one equation holds on all pieces. To give each piece its own, put ; between them.")
    table = {"x": labels, "value": values, name: [_rounded_up(error)] * len(x), "true": true or [""] * len(x)}
    shown = list(table) if form == "csv" else ["x", *["true"] * bool(true), *["value", name] * bool(series)]
    cells = [shown, *map(list, zip(*(table[column] for column in shown)))]
    settings |= {"values": dict(zip(labels, values)), name: _rounded_up(error, 4), "notes": notes}
    settings |= {"true": dict(zip(labels, true))} if true else {}
    report = Report((measured.check,) if measured else (), settings)
    caption = f"The series with M = {modes}." if series else "The true solution."
    c.finish(report, _output(form, cells, notes), json, html, lambda: [(solution.plot(), caption)])


def _rounded_up(error: float, digits: int = 2) -> str:
    if not 0 < error < math.inf:
        return f"{error:.{digits - 1}e}"
    mantissa, exponent = f"{Context(digits, ROUND_CEILING).create_decimal(repr(float(error))):.{digits - 1}e}".split(
        "e"
    )
    return f"{mantissa}e{int(exponent):+03d}"


def _true_values(balls: list[arb], digits: int | None) -> tuple[list[str], list[str]]:
    """The column, and the notes on it."""
    from .._core.decimals import decimal, show
    from .._core.precision import working_at
    from .._solver.true import FLOAT_DIGITS

    def printed(ball: arb) -> str:
        if ball.is_zero() or ball.rel_accuracy_bits() > 20:
            return decimal(ball, digits or FLOAT_DIGITS) or show(ball, digits or FLOAT_DIGITS)
        return f"0e{math.floor(float(ball.abs_upper().log_base(10)) + 1.001)}"

    with working_at(64):
        texts = list(map(printed, balls))
    notes = ["true is the solution of the differential equation itself. Each of its digits is certified."]
    if small := [text for text in texts if text.startswith("0e")]:
        notes.append(f"{small[0]} is a value below 1{small[0][1:]} in size that is not proved to be 0.")
    return texts, notes


def _real_error(values: list[str], true: list[str], balls: list[arb]) -> float:
    """An upper bound on the distance of any printed value from the true one, and from that as it is printed."""
    from flint import arb

    from .._core.precision import largest, working_at

    with working_at(4 * max(map(len, values + true)) + 200):
        error = largest([arb(value) - u for value, text, ball in zip(values, true, balls) for u in (ball, arb(text))])
        return 0.0 if error.is_zero() else math.nextafter(math.nextafter(float(error), math.inf), math.inf)


def _series_values(solution: Solution, x: list[Fraction]) -> list[str]:
    from .._core.decimals import show

    if solution.digits is None:
        return [repr(float(value)) for value in solution(x)]
    # Only digits that the ball holds. The error column covers a ball around 0 too.
    return [show(ball, solution.digits) if ball.rel_accuracy_bits() > 10 else "0" for ball in solution._values(x)]


def _notes(solution: Solution, measured: Convergence | None, error: float, true: bool) -> list[str]:
    series = f"the {'corrected' if solution.corrected else 'truncated'} series with M = {solution.modes}"
    digits = "The digits of value" if true else "The digits"
    notes = [f"{digits} are those of {series}, not of the true solution.", f"The system is {solution.structure}."]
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
        notes.append(f"Error estimate, not a bound: {_rounded_up(error)}, from half the modes and from the residual.")
        return notes + ["At the printed points it is a bound: it covers the distance from the true solution."] * true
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
    set: c.Set = None,
    family: c.Family = "all",
    modes: c.ModesEach = 100,
    form: c.TextOrCsv = "csv",
    plot: c.Plot = None,
    json: c.Json = None,
    html: c.Html = None,
) -> None:
    """Solve u_t = B u_xx - T u_xxxx + u_xxxxxx + f in float64."""
    from .._library.report import Report, about
    from .._readers.problems import load_problem, pure
    from .._solver import evolution

    form, save = c.choose(form, ("text", "csv"), "--format"), c.plotter(plot)
    chosen = load_problem(problem, set=c.assignments(set))
    x, labels = _points(pure(chosen, "evolve", family), at, 20)
    options: dict[str, Any] = {"family": family, "modes": modes, "steps": steps, "frames": frames, "method": method}
    options |= {"bond": bond, "tension": tension, "forcing": forcing}
    film = evolution.evolve(initial, time, chosen, **options)
    times, values = [f"{t:.15g}" for t in film.times], [[repr(float(u)) for u in row] for row in film(x)]
    rows = [[t, label, u] for t, row in zip(times, values) for label, u in zip(labels, row)]
    first, *between, last = film.error_estimates
    notes = [
        f"Error estimate at the last time, not a bound: {_rounded_up(last)}, from the modes and the steps.",
        f"At t = 0 it is {_rounded_up(first)}"
        + (f", and at the times between at most {_rounded_up(max(between))}." if between else "."),
    ]
    save(film.plot)
    settings = about("evolve", chosen, initial=initial, time=time, **options) | {
        "equation": "u_t = B u_xx - T u_xxxx + u_xxxxxx + f",
        "values": {t: dict(zip(labels, row)) for t, row in zip(times, values)},
        "error_estimates": {t: _rounded_up(error) for t, error in zip(times, film.error_estimates)},
        "notes": notes,
    }
    caption = f"From u = {initial} at t = 0, with B = {bond:g}, T = {tension:g} and f = {forcing or 0}."
    text = _output(form, [["t", "x", "value"], *rows], notes)
    c.finish(Report((), settings), text, json, html, lambda: [(film.plot(), caption)])
