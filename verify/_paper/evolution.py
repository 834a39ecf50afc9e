"""The time-dependent solver on the paper's problem, against what is known of its solutions."""

from __future__ import annotations

import math
from functools import cache

import flint
import numpy as np
from flint import arb, arb_mat
from numpy.polynomial import Chebyshev

from derivations.problem import preset

from .._closed.integrals import inner, moments
from .._closed.modes import psi
from .._closed.values import ball_modes, floats
from .._numerics.arithmetic import Array
from .._numerics.precision import bits, working_at
from .._solver.evolution.evolution import Evolution, evolve
from .._suites.settings import Settings
from .._verdicts import Check, agreement

BOND, TENSION = 3, 2
# It is neither even nor odd, and so flat at the ends that 100 modes leave no truncation error to speak of.
SHAPE = Chebyshev([0.5, 0, -0.5]) ** 12 * Chebyshev([1, 0.5])
X = np.linspace(-1, 1, 41)


def against_matrix_exponential(modes: int) -> Check:
    """The paper's system (4.4), written out here on its own."""
    time = 2.0**-10
    computed = evolve("x^2", time, bond=BOND, tension=TENSION, family="even", modes=modes, steps=1, frames=1)
    with working_at(bits(50) + 120):
        basis = ball_modes(preset("thin-film"), "even", modes, zero=True)
        matrix = (BOND * inner(basis, basis, 2) - TENSION * inner(basis, basis, 4)).T - np.diag(basis.mu)
        start = arb_mat([[c] for c in moments(basis, flint.fmpq_poly([0, 0, 1]))])
        true = ((arb_mat(matrix.tolist()) * arb(time)).exp() * start).entries()
        tight = all(ball.rad() < 1e-50 for ball in true)
    summary = f"float64 against a 50-digit matrix exponential, M = {modes}"
    if not tight:
        return Check("evolve-exponential", "undecided", None, summary)
    return agreement("evolve-exponential", summary, computed.coefficients[-1], np.array(true, float), 12)


def _single_mode() -> Check:
    problem = preset("thin-film")
    mu = floats(problem, "odd", 2, lambda modes: modes.mu)[1]

    def mode(x: Array) -> Array:
        return floats(problem, "odd", 2, lambda modes: psi(modes, np.atleast_1d(x), [0])[0])[1]

    computed = evolve(lambda x: mode(x)[0], 2 / mu, modes=20)
    true = np.exp(-mu * computed.times)[:, None] * mode(X)
    return agreement("evolve-single-mode", "one mode decays like exp(-λ⁶t)", computed(X), true, 12)


def _manufactured(method: str, steps: int) -> Evolution:
    """The forcing that makes cos(20t)·SHAPE the solution."""
    image = BOND * SHAPE.deriv(2) - TENSION * SHAPE.deriv(4) + SHAPE.deriv(6)

    @cache
    def sampled(x: bytes) -> tuple[Array, Array]:  # every step asks at the same points
        return SHAPE(np.frombuffer(x)), image(np.frombuffer(x))

    def forcing(x: Array, t: float) -> Array:
        values, images = sampled(np.asarray(x, float).tobytes())
        return (-20 * math.sin(20 * t) * values - math.cos(20 * t) * images).reshape(np.shape(x))

    shape = "(1 - x^2)^12*(1 + x/2)"
    return evolve(shape, 0.1, bond=BOND, tension=TENSION, forcing=forcing, steps=steps, frames=1, method=method)


def _forced() -> list[Check]:
    true = math.cos(2) * SHAPE(X)
    errors = [np.abs(_manufactured("crank-nicolson", steps)(X)[-1] - true).max() for steps in (100, 200)]
    order = math.log2(errors[0] / errors[1])
    summary = f"a manufactured solution with 𝓑 = {BOND} and 𝓣 = {TENSION}"
    return [
        agreement("evolve-manufactured", summary, _manufactured("exponential", 200)(X)[-1], true, 9),
        agreement("evolve-second-order", f"Crank–Nicolson converges with order {order:.3f}", order, 2.0, 2),
    ]


def _mass() -> list[Check]:
    def film(tension: float) -> Evolution:
        return evolve("1 + cos(pi*x)", 1e-3, bond=BOND, tension=tension, family="even", steps=512, frames=512)

    still, moving = film(0), film(TENSION)
    # γ_n0 = ψ_n'''(1) - ψ_n'''(-1). The second half of the time is past the fast transients.
    rate = -TENSION * (moving([1, -1], 3) @ [1, -1])
    drift = Chebyshev.fit(moving.times[256:], rate[256:], 24).integ(lbnd=moving.times[256])(moving.times[-1])
    return [
        agreement("evolve-mass", "mass is conserved at 𝓣 = 0", still.mass, 2.0, 13),
        agreement("evolve-mass-drift", "mass drifts by -𝓣 Σ γ_n0 u_n", moving.mass[-1] - moving.mass[256], drift, 9),
    ]


def checks(settings: Settings) -> list[Check]:
    return [against_matrix_exponential(min(settings.modes, 40)), _single_mode(), *_forced(), *_mass()]
