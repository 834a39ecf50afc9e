"""The figures that any problem has."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from derivations.problem import Pure, branches

from .._closed.integrals import inner
from .._closed.modes import exact_points, psi
from .._display import plots
from .._formulas.symbolic import label
from .._modes.sources import Subject
from .._modes.values import ball_modes, floats, in_float64, settled
from .._numerics.arithmetic import Array
from .._problem.numbers import evenly


def eigenfunctions(problem: Subject, family: str) -> Any:
    """The first four modes of each family."""
    return modes(problem, branches(problem, family), 4)


def modes(
    problem: Subject, families: Sequence[str], count: int, derivative: int = 0, zero: bool = True, digits: int = 8
) -> Any:
    """With the `digits` of a table, the propagator's modes are computed only once."""
    x: list[Any] = evenly(*problem.interval, 301 if count < 12 else 1001)

    def table(found: Any) -> Array:
        if isinstance(problem, Pure):
            return psi(found, exact_points(found.ctx, x), [derivative])[0]
        return np.array([found.psi_at(point, derivative) for point in x]).T

    def rows(family: str) -> Array:
        if isinstance(problem, Pure):
            return floats(problem, family, count, table, zero, exact=True)
        return in_float64(
            settled(problem, digits, lambda: table(ball_modes(problem, family, count, zero)), lambda _: True)
        )

    numbered = {
        family: dict(enumerate(found, count + 1 - len(found))) for family, found in zip(families, map(rows, families))
    }
    return plots.modes(np.array([float(label(point, 15)) for point in x]), numbered, derivative)


def decay(problem: Pure, family: str) -> Any:
    branch = branches(problem, family)[0]
    rows = floats(problem, branch, 100, lambda found: [inner(found[[n - 1]], found, d)[0] for n, d in ((5, 2), (3, 4))])
    return plots.decay({f"$|{name}|$, {branch} modes": row for name, row in zip((r"\beta_{5m}", r"\gamma_{3m}"), rows)})


def of_a_run(problem: Subject, family: str) -> list[tuple[Any, str]]:
    """With their captions."""
    found = [(eigenfunctions(problem, family), "The first modes, each with unit norm.")]
    if isinstance(problem, Pure):
        found.append((decay(problem, family), "The decay of β and γ, with least-squares lines for m = 50 to 100."))
    return found
