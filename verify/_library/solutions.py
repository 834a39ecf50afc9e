"""What `solve` and `evolve` report: the values at some points, their errors, and the notes that explain them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from derivations.errors import InputError

from .._modes.interface import Engine
from .._problem.numbers import evenly
from .._problem.problems import Problem
from .._problem.singular.wording import kept_text
from .._solver import printed
from .._solver.evolution.evolution import Evolution
from .._solver.printed import point_label, rounded_up
from .._solver.steady.solution import Convergence, Solution
from .._solver.true import TrueSolution

_STORED_ERROR_DIGITS = 4


def chosen_points(engine: Engine, at: Sequence[str] | None, count: int) -> list[Any]:
    """The points that the user named, or else `count` evenly spaced ones."""
    return list(engine.points(at)) if at else evenly(*engine.system.interval, count)


@dataclass(frozen=True)
class SteadyTable:
    """A steady solution at some points, as text."""

    x: list[str]
    values: list[str]  # of the series; without one, the true values again
    true: list[str]  # empty if they cannot be had
    error: float
    error_name: str  # "error" if it was measured against an exact solution, else "error_estimate"
    notes: list[str]
    has_series: bool

    def cells(self, every_column: bool) -> list[list[str]]:
        """The header and the rows. A program gets `every_column`, and a reader only those that say something."""
        columns = {
            "x": self.x,
            "value": self.values,
            self.error_name: [rounded_up(self.error)] * len(self.x),
            "true": self.true or [""] * len(self.x),
        }
        if every_column:
            names = list(columns)
        else:
            names = ["x", "true"] if self.true else ["x"]
            if self.has_series:
                names += ["value", self.error_name]
        rows = zip(*(columns[name] for name in names))
        return [names, *map(list, rows)]

    def settings(self) -> dict[str, Any]:
        """The keys that a report holds."""
        found = {
            "values": dict(zip(self.x, self.values)),
            self.error_name: rounded_up(self.error, _STORED_ERROR_DIGITS),
            "notes": self.notes,
        }
        if self.true:
            found["true"] = dict(zip(self.x, self.true))
        return found


def true_table(solution: TrueSolution, x: list[Any], problem: Problem, equation: str) -> SteadyTable:
    """The table for a problem without closed forms, which has only the true solution."""
    balls = list(solution.enclosure(x))
    true = printed.true_values(balls, solution.digits)
    notes = [*_true_notes(true), f"{problem.name} has no closed forms, so there is no Galerkin series."]
    notes += kept_text(solution._statement.system)
    if len(problem.unknowns) > 1:
        notes.append(f"The values are those of {problem.unknowns[solution._unknown]}; --unknown picks another.")
    if problem._system.joints and ";" not in equation:
        notes.append("The one equation holds on all pieces. To give each piece its own, put ; between them.")
    error = printed.real_error(true, true, balls)
    return SteadyTable(list(map(point_label, x)), true, true, error, "error_estimate", notes, has_series=False)


def series_table(series: Solution, x: list[Any], measured: Convergence | None) -> SteadyTable:
    """The table of a Galerkin series, beside the true solution if there is one. `measured` is against an exact one."""
    try:
        balls = list(series._true.enclosure(x))
        true = printed.true_values(balls, series.digits)
        notes = _true_notes(true)
    except InputError as error:
        balls = []
        true = []
        cause = str(error)
        notes = [f"{cause[0].upper()}{cause[1:]}."]
    # The distance from a formula that may not be the solution is no error.
    if measured and measured.check.as_expected:
        error_name = "error"
        overall = measured.errors[series.modes]
    else:
        error_name = "error_estimate"
        overall = series.error_estimate
    values = printed.series_values(series, x)
    largest = max(printed.real_error(values, true, balls), overall, printed.size_of_zeros(series, x, values))
    notes += _series_notes(series, has_true=bool(true))
    if measured:
        notes += _convergence_notes(measured)
    else:
        notes.append(f"Error estimate, not a bound: {rounded_up(largest)}, from half the modes and from the residual.")
        if true:
            notes.append("At the printed points it is a bound: it covers the distance from the true solution.")
    return SteadyTable(list(map(point_label, x)), values, true, largest, error_name, notes, has_series=True)


def _true_notes(true: Sequence[str]) -> list[str]:
    notes = ["true is the solution of the differential equation itself. Each of its digits is certified."]
    tiny = next((text for text in true if text.startswith("0e")), None)
    if tiny:
        notes.append(f"{tiny} is a value below 1{tiny.removeprefix('0')} in size that is not proved to be 0.")
    return notes


def _series_notes(series: Solution, has_true: bool) -> list[str]:
    kind = "corrected" if series.corrected else "truncated"
    digits = "The digits of value" if has_true else "The digits"
    notes = [
        f"{digits} are those of the {kind} series with M = {series.modes}, not of the true solution.",
        f"The system is {series.structure}.",
    ]
    if series.quadrature_error:
        size = "at most" if series._series.source.rigorous else "about"
        notes.append(f"The right side went through quadrature, with an error of {size} {series.quadrature_error:.1e}.")
    if series.digits and not series.certified:
        notes.append("The digits are not certified: near one point the right side could only be sampled.")
    if max(series._equation.coefficients) < series._equation.problem.order:
        notes.append(
            "The equation is of lower order than the modes, so it may have no solution that meets all their conditions."
        )
    return notes


def _convergence_notes(measured: Convergence) -> list[str]:
    notes = [f"{measured.check.verdict}: {measured.check.summary}."]
    for modes, error in measured.errors.items():
        order = f", observed order {measured.orders[modes]:.2f}" if modes in measured.orders else ""
        notes.append(f"M = {modes}: largest error on a grid {error:.3e}{order}")
    return notes


@dataclass(frozen=True)
class EvolutionTable:
    """An evolution at some times and points, as text."""

    times: list[str]
    x: list[str]
    values: list[list[str]]  # a row for each time
    errors: list[float]  # an estimate for each time

    @property
    def notes(self) -> list[str]:
        first, *between, last = self.errors
        earlier = f"At t = 0 it is {rounded_up(first)}"
        if between:
            earlier += f", and at the times between at most {rounded_up(max(between))}"
        return [
            f"Error estimate at the last time, not a bound: {rounded_up(last)}, from the modes and the steps.",
            f"{earlier}.",
        ]

    def cells(self) -> list[list[str]]:
        """The header and the rows."""
        rows = [[t, x, u] for t, row in zip(self.times, self.values) for x, u in zip(self.x, row)]
        return [["t", "x", "value"], *rows]

    def settings(self) -> dict[str, Any]:
        """The keys that a report holds."""
        return {
            "equation": "u_t = B u_xx - T u_xxxx + u_xxxxxx + f",
            "values": {t: dict(zip(self.x, row)) for t, row in zip(self.times, self.values)},
            "error_estimates": {t: rounded_up(error) for t, error in zip(self.times, self.errors)},
            "notes": self.notes,
        }


def evolution_table(film: Evolution, x: list[Any]) -> EvolutionTable:
    return EvolutionTable(
        times=[f"{t:.15g}" for t in film.times],
        x=list(map(point_label, x)),
        values=[[repr(float(u)) for u in row] for row in film(x)],
        errors=list(film.error_estimates),
    )
