"""The figures that any problem has."""

from __future__ import annotations

from typing import Any

import numpy as np

from derivations.problem import Pure, branches

from .._core.integrals import inner
from .._core.modes import psi
from .._core.values import floats
from .._display import plots


def eigenfunctions(problem: Pure, family: str) -> Any:
    x, families = np.linspace(float(problem.interval[0]), float(problem.interval[1]), 301), {}
    for branch in branches(problem, family):
        rows = floats(problem, branch, 4, lambda modes: psi(modes, modes.ctx.array(x), [0])[0], zero=True)
        families[branch] = dict(enumerate(rows, 5 - len(rows)))
    return plots.modes(x, families)


def decay(problem: Pure, family: str) -> Any:
    branch = branches(problem, family)[0]
    rows = floats(problem, branch, 100, lambda modes: [inner(modes[[n - 1]], modes, d)[0] for n, d in ((5, 2), (3, 4))])
    return plots.decay({f"$|{name}|$, {branch} modes": row for name, row in zip((r"\beta_{5m}", r"\gamma_{3m}"), rows)})


def of_a_run(problem: Pure, family: str) -> list[tuple[Any, str]]:
    """With their captions."""
    return [
        (eigenfunctions(problem, family), "The first modes, each with unit norm."),
        (decay(problem, family), "The decay of β and γ, with least-squares lines for m = 50 to 100."),
    ]
