"""The error of an evolution at each of its times. It is an estimate, and no bound.

For the exponential method it adds the change from half the modes, what the omitted modes hold of the initial shape
and of the forcing, the response to what each step misses of the forcing, and rounding. Crank–Nicolson has all that,
and its distance from the exponential method.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._formulas.tree import Node
from ..._numerics.arithmetic import Array
from ..right_side.features import landmarks
from ..right_side.residual import omitted_symbols, probes
from ..right_side.sampling import Interval, scattered, values_at
from ..steady.solution import ESTIMATE_POINTS, grid
from .forcing import at_points, in_space, in_time
from .marching import March
from .stepping import defect, exponential

_ROUNDING = 1e-15
_SLOW_SHARE = 8  # the first eighth of the modes count as slow
# The forcing's residual is measured at about so many of the frames, at scattered times, and at its pulses.
_MOST_FRAMES = 50
_SCATTERED_TIMES = 16
_MOST_PULSE_TIMES = 1000


def estimates(film: March) -> Array:
    """For each time, an estimate of the largest error over x; infinite where none can be had."""
    setup = film._setup
    best = film if setup.method == "exponential" else replace(film, _setup=replace(setup, method="exponential"))
    other = replace(best, modes=film.modes // 2 or 2)  # a single mode is compared with two
    x = grid(setup.problem, ESTIMATE_POINTS)
    table = film._table(x)
    heights = np.abs(table).max(axis=1)  # of each mode
    values = best.coefficients @ table
    with np.errstate(all="ignore"):
        from_modes = np.abs(values - other(x)).max(axis=1) + _missed(best)
        from_steps = np.abs(_step_errors(best)) @ heights
        total = from_modes + from_steps
    from_method = np.abs(film.coefficients - best.coefficients) @ heights
    rounding = _ROUNDING * np.maximum.accumulate(np.abs(film.coefficients) @ heights)
    total += from_method + rounding
    return np.where(np.isnan(total), np.inf, total)


def _missed(film: March) -> Array:
    """What the omitted modes hold of the initial shape and of the forcing, each decaying at its own rate."""
    setup = film._setup
    rates = omitted_symbols(setup.problem, setup.family, film._last, setup.terms).real
    return _missed_of_initial(film, rates) + _missed_of_forcing(film, rates)


def _missed_of_initial(film: March, rates: Array) -> Array:
    """At t = 0 this is twice the largest residual seen. Later, an omitted mode has the gain exp(rate·t)."""
    initial = film._setup.initial
    problem = film._setup.problem
    where = probes(initial, problem)
    x = list(where.x)
    if isinstance(initial, Node):  # a Python function may fail at the ends
        x += problem.interval
    residual = np.nan_to_num(np.asarray(values_at(initial, x), float) - film.coefficients[0] @ film._table(x))
    errors = np.zeros(len(film.times))
    errors[0] = 2 * np.abs(residual).max()
    size = where.size(residual[: len(where.x)])
    if size:
        later = film.times[1:]
        own_gains = np.array([np.linalg.norm(np.exp(rates * t)) for t in later])
        slowest_rate = film._matrix.diagonal().max()
        errors[1:] = size * (own_gains + _passed_to_slow_modes(film._matrix) * np.exp(slowest_rate * later))
    return errors


def _passed_to_slow_modes(matrix: Array) -> float:
    """The share of itself that an omitted mode passes to a slow one before it dies, judged by the last two modes."""
    slow = len(matrix) // _SLOW_SHARE + 1
    coupling = np.abs(np.triu(matrix, 1)[:slow, -2:]).max()
    decay_rate = np.abs(matrix[-1]).max()
    return coupling / decay_rate


def _missed_of_forcing(film: March, rates: Array) -> Array:
    """The response to the forcing's largest residual, held constant: a mode has the gain (exp(rate·t) - 1)/rate."""
    field = film._setup.forcing
    coefficients = film._forcing
    if field is None or coefficients is None:
        return np.zeros(len(film.times))
    where = probes(in_space(field, film.times[-1]), film._setup.problem)
    values = at_points(field, where.x)
    table = film._table(where.x)
    stride = len(film.times) // _MOST_FRAMES + 1
    times = [*film.times[::stride], *_pulse_times(film), *map(float, scattered(_span(film), _SCATTERED_TIMES))]
    size = max(where.size(values(t) - coefficients(t) @ table) for t in times)
    if size == 0:  # even if a gain is infinite
        return np.zeros(len(film.times))
    return np.array([size * np.linalg.norm(np.expm1(rates * t) / rates) for t in film.times])


def _span(film: March) -> Interval:
    return Fraction(0), Fraction(film.times[-1])


def _pulse_times(film: March) -> Array:
    """Rising times that crowd where the forcing has a pulse or a kink."""
    forcing = film._setup.forcing
    if not isinstance(forcing, Node):
        return np.zeros(0)
    times, _ = landmarks(in_time(forcing, film._setup.problem.interval), _span(film), _MOST_PULSE_TIMES)
    return np.sort(np.array(times, float))


def _step_errors(film: March) -> Array:
    """The coefficients' response to a forcing as large as the part of the true one that each step leaves out."""
    forcing = film._forcing
    if forcing is None:
        return np.zeros_like(film.coefficients)
    dt = film._dt
    pulses = _pulse_times(film)
    left_out = np.zeros(len(film._matrix))  # constant within a step, and overwritten before each
    respond = exponential(film._matrix, lambda _: left_out, dt)

    def step(error: Array, t: float) -> Array:
        first, end = np.searchsorted(pulses, [t, t + dt])
        left_out[:] = defect(forcing, t, dt, pulses[first:end])
        return respond(error, t)

    return film._march(step, np.zeros(len(film._matrix)))
