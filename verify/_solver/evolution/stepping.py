"""Time steppers for du/dt = A u + f(t) in float64, where the entries of A span fifteen orders of magnitude."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..._numerics.arithmetic import Array

Forcing = Callable[[float], Array] | None
Step = Callable[[Array, float], Array]  # from u at time t to u one step later
_NODES = np.array([0, 1, 2, 3]) / 3  # where a step samples the forcing
_LAGRANGE = np.linalg.inv(np.vander(_NODES, increasing=True))


def _phi(matrix: Array, count: int) -> list[Array]:
    """exp(A) - I, then φ_1(A) to φ_count(A), by scaling and doubling.

    The usual squaring of exp(A) itself would round the slow modes away: scaled down, they differ from 1 by 1e-15.
    """
    doublings = max(0, math.ceil(math.log2(np.abs(matrix).sum(axis=0).max() + 1e-300)) + 2)
    small, identity = matrix / 2.0**doublings, np.eye(len(matrix))
    series = [identity / math.factorial(count + 14)]
    for k in range(count + 13, 0, -1):
        series.append(identity / math.factorial(k) + small @ series[-1])
    phi = [small @ series[-1], *series[: -count - 1 : -1]]
    for _ in range(doublings):
        phi = [2 * phi[0] + phi[0] @ phi[0]] + [
            (phi[k] + phi[0] @ phi[k] + sum(phi[j] / math.factorial(k - j) for j in range(1, k + 1))) / 2**k
            for k in range(1, count + 1)
        ]
    return phi


def exponential(matrix: Array, forcing: Forcing, dt: float) -> Step:
    """Exact without forcing, and for a forcing that is cubic in time; of fourth order otherwise."""
    change, *phi = _phi(matrix * dt, len(_NODES) if forcing else 1)
    if forcing is None:
        return lambda u, t: u + change @ u
    # ∫ exp((1 - s) A dt) s^k ds = k! φ_(k+1), applied to the cubic through the samples.
    weights = [dt * sum(math.factorial(k) * c * phi[k] for k, c in enumerate(column)) for column in _LAGRANGE.T]
    return lambda u, t: u + change @ u + sum(w @ forcing(t + s * dt) for w, s in zip(weights, _NODES))


def defect(forcing: Callable[[float], Array], t: float, dt: float, more: Array) -> Array:
    """How far the forcing strays in one step from the cubic that `exponential` takes for it.

    It is tried at irrational fractions of the step, which no period shares with the nodes, and at the times `more`.
    """
    s = np.concatenate([[(3 - 5**0.5) / 6, 2**0.5 - 1, 3**0.5 / 2], (more - t) / dt])
    cubic = np.vander(s, 4, increasing=True) @ _LAGRANGE @ [forcing(t + node * dt) for node in _NODES]
    return np.abs(cubic - [forcing(t + fraction * dt) for fraction in s]).max(axis=0)


def crank_nicolson(matrix: Array, forcing: Forcing, dt: float) -> Step:
    """Of second order. It flips the sign of a stiff mode at each step and does not damp it."""
    from scipy.linalg import lu_factor, lu_solve

    implicit = np.eye(len(matrix)) - dt / 2 * matrix
    scale = np.abs(implicit).max(axis=1)
    factors = lu_factor(implicit / scale[:, None])

    def step(u: Array, t: float) -> Array:
        push = dt * (forcing(t) + forcing(t + dt)) / 2 if forcing else 0
        return lu_solve(factors, (2 * u + push) / scale, check_finite=False) - u

    return step


METHODS = {"exponential": exponential, "crank-nicolson": crank_nicolson}
