"""Time steppers for du/dt = A u + f(t) in float64, where the entries of A span fifteen orders of magnitude.

Over one step the exact solution is exp(A dt) u + dt ∫ exp((1 - s) A dt) f(t + s dt) ds, with s from 0 to 1. The
exponential method takes a cubic in s for f. The integral of each power is then known:
∫ exp((1 - s) Z) s^k ds = k! φ_(k+1)(Z), where φ_k(Z) = Σ_j Z^j/(j + k)!.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..._numerics.arithmetic import Array

Forcing = Callable[[float], Array] | None
Step = Callable[[Array, float], Array]  # from u at time t to u one step later
_NODES = np.array([0, 1, 2, 3]) / 3  # where a step samples the forcing
_LAGRANGE = np.linalg.inv(np.vander(_NODES, increasing=True))  # from those samples to the cubic's coefficients
_BETWEEN_NODES = [(3 - 5**0.5) / 6, 2**0.5 - 1, 3**0.5 / 2]  # irrational, so that no period fits them and the nodes
# A matrix is scaled to a norm of at most 1/4, where so many terms of the series of φ reach the rounding of float64.
_SPARE_DOUBLINGS = 2
_TERMS = 14
_TINY = 1e-300  # keeps the logarithm of a zero matrix's norm finite


def _phi(matrix: Array, count: int) -> list[Array]:
    """exp(A) - I, then φ_1(A) to φ_count(A). They are summed for A/2^n, and the argument is then doubled n times.

    The usual squaring of exp(A) itself would round the slow modes away: scaled down, they differ from 1 by 1e-15.
    """
    norm = np.abs(matrix).sum(axis=0).max()
    doublings = max(0, math.ceil(math.log2(norm + _TINY)) + _SPARE_DOUBLINGS)
    phi = _phi_of_small(matrix / 2.0**doublings, count)
    for _ in range(doublings):
        phi = _doubled(phi)
    return phi


def _phi_of_small(matrix: Array, count: int) -> list[Array]:
    """The list of `_phi` for a matrix Z of small norm, by Horner's rule: φ_k = I/k! + Z φ_(k+1)."""
    identity = np.eye(len(matrix))
    last = count + _TERMS
    phi = {last: identity / math.factorial(last)}
    for k in reversed(range(1, last)):
        phi[k] = identity / math.factorial(k) + matrix @ phi[k + 1]
    return [matrix @ phi[1], *(phi[k] for k in range(1, count + 1))]


def _doubled(phi: list[Array]) -> list[Array]:
    """The list of `_phi` for 2Z, from that for Z: 2^k φ_k(2Z) = exp(Z) φ_k(Z) + Σ_(j=1..k) φ_j(Z)/(k - j)!."""
    change = phi[0]  # exp(Z) - I
    doubled = [2 * change + change @ change]
    for k in range(1, len(phi)):
        lower = sum(phi[j] / math.factorial(k - j) for j in range(1, k + 1))
        doubled.append((phi[k] + change @ phi[k] + lower) / 2**k)
    return doubled


def exponential(matrix: Array, forcing: Forcing, dt: float) -> Step:
    """A step that is exact without forcing, and for a forcing that is cubic in time; otherwise of fourth order."""
    change, *phi = _phi(matrix * dt, len(_NODES) if forcing else 1)
    if forcing is None:
        return lambda u, t: u + change @ u
    # For each node, the matrix that carries the sample there into the step. Here phi[k] is φ_(k+1).
    weights = [dt * sum(math.factorial(k) * c * phi[k] for k, c in enumerate(cubic)) for cubic in _LAGRANGE.T]

    def step(u: Array, t: float) -> Array:
        push = sum(weight @ forcing(t + s * dt) for weight, s in zip(weights, _NODES))
        return u + change @ u + push

    return step


def defect(forcing: Callable[[float], Array], t: float, dt: float, more: Array) -> Array:
    """How far the forcing strays in one step from the cubic that `exponential` takes for it.

    It is tried between the nodes, and at the times `more`.
    """
    shares = np.concatenate([_BETWEEN_NODES, (more - t) / dt])
    samples = [forcing(t + s * dt) for s in _NODES]
    cubic = np.vander(shares, len(_NODES), increasing=True) @ _LAGRANGE @ samples
    true = [forcing(t + s * dt) for s in shares]
    return np.abs(cubic - true).max(axis=0)


def crank_nicolson(matrix: Array, forcing: Forcing, dt: float) -> Step:
    """A step of second order. It flips the sign of a stiff mode and does not damp it.

    With B = I - A dt/2 it solves B u_new = (2I - B) u + push, that is, u_new = B⁻¹(2u + push) - u.
    """
    from scipy.linalg import lu_factor, lu_solve

    implicit = np.eye(len(matrix)) - dt / 2 * matrix
    scale = np.abs(implicit).max(axis=1)
    factors = lu_factor(implicit / scale[:, None])

    def step(u: Array, t: float) -> Array:
        push = dt * (forcing(t) + forcing(t + dt)) / 2 if forcing else 0
        return lu_solve(factors, (2 * u + push) / scale, check_finite=False) - u

    return step


METHODS = {"exponential": exponential, "crank-nicolson": crank_nicolson}
