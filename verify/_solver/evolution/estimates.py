"""The error of an evolution at each of its times: from the modes, from the steps, and from rounding."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._formulas.tree import Node
from ..._numerics.arithmetic import Array
from ..right_side.features import landmarks
from ..right_side.residual import omitted_symbols, probes
from ..right_side.sampling import scattered, values_at
from ..steady.solution import grid
from .forcing import at_points, in_space, in_time
from .marching import March
from .stepping import defect, exponential


def estimates(film: March) -> Array:
    setup, x = film._setup, grid(film._setup.problem, 101)
    # Crank–Nicolson is measured against the exponential method, so only that one's errors need a model.
    best = film if setup.method == "exponential" else replace(film, _setup=replace(setup, method="exponential"))
    table, halved = film._table(x), replace(best, modes=film.modes // 2 or 2)
    heights, values = np.abs(table).max(axis=1), best.coefficients @ table
    rounding = 1e-15 * np.maximum.accumulate(np.abs(film.coefficients) @ heights)
    with np.errstate(all="ignore"):
        total = np.abs(values - halved(x)).max(axis=1) + _missed(best) + np.abs(_step_errors(best)) @ heights
    total += np.abs(film.coefficients - best.coefficients) @ heights + rounding
    return np.where(np.isnan(total), np.inf, total)


def _missed(film: March) -> Array:
    """What the omitted modes hold of the initial shape and of the forcing, each decaying at its own rate."""
    setup, problem, matrix = film._setup, film._setup.problem, film._matrix
    rates = omitted_symbols(problem, setup.family, film._last, setup.terms).real
    where = probes(setup.initial, problem)
    x = [*where.x, *(problem.interval if isinstance(setup.initial, Node) else ())]
    residual = np.nan_to_num(np.asarray(values_at(setup.initial, x), float) - film.coefficients[0] @ film._table(x))
    size = where.size(residual[: len(where.x)])
    # Before it dies, an omitted mode passes about as much to the slow ones as the last modes do.
    passed = np.abs(np.triu(matrix, 1)[: len(matrix) // 8 + 1, -2:]).max() / np.abs(matrix[-1]).max()
    lasting = passed * np.exp(matrix.diagonal().max() * film.times[1:])
    gains = [np.linalg.norm(np.exp(rates * t)) for t in film.times[1:]] + lasting
    total = np.array([2 * np.abs(residual).max(), *(size * gains if size else 0 * film.times[1:])])
    if setup.forcing and film._forcing:
        where = probes(in_space(setup.forcing, film.times[-1]), problem)
        values, table = at_points(setup.forcing, where.x), film._table(where.x)
        times = [*film.times[:: len(film.times) // 50 + 1], *_telling_times(film)]
        times += map(float, scattered((Fraction(0), Fraction(film.times[-1])), 16))
        if size := max(where.size(values(t) - film._forcing(t) @ table) for t in times):
            total += [size * np.linalg.norm(np.expm1(rates * t) / rates) for t in film.times]
    return total


def _telling_times(film: March) -> Array:
    """Times that crowd where the forcing has a pulse or a kink."""
    if not isinstance(tree := film._setup.forcing, Node):
        return np.zeros(0)
    span = (Fraction(0), Fraction(film.times[-1]))
    return np.sort(np.array(landmarks(in_time(tree, film._setup.problem.interval), span, 1000)[0], float))


def _step_errors(film: March) -> Array:
    """The response to a forcing as large as the part of the true one that each step leaves out."""
    if (forcing := film._forcing) is None:
        return np.zeros_like(film.coefficients)
    dt, times, push = film._dt, _telling_times(film), np.zeros(len(film._matrix))
    respond = exponential(film._matrix, lambda _: push, dt)

    def step(error: Array, t: float) -> Array:
        push[:] = defect(forcing, t, dt, times[slice(*np.searchsorted(times, [t, t + dt]))])
        return respond(error, t)

    return film._march(step, push.copy())
