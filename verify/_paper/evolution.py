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

BOND = 3
TENSION = 2
# (1 - x²)¹²·(1 + x/2). It is neither even nor odd, and so flat at the ends that 100 modes leave no truncation error.
SHAPE = Chebyshev([0.5, 0, -0.5]) ** 12 * Chebyshev([1, 0.5])
X = np.linspace(-1, 1, 41)
_FREQUENCY = 20  # of the manufactured solution
_LAST_TIME = 0.1
_MOST_EXPONENTIAL_MODES = 40  # a matrix exponential in balls is slow
_EXPONENTIAL_GUARD_BITS = 120
_MASS_FRAMES = 512
_RATE_DEGREE = 24  # of the polynomial in t through the rate of the mass's drift
# The digits to which float64 must agree:
_DIGITS_OF_MASS = 13
_DIGITS_WITHOUT_FORCING = 12
_DIGITS_WITH_TIME_ERROR = 9
_DIGITS_OF_ORDER = 2


def against_matrix_exponential(modes: int) -> Check:
    """Compare one step with the matrix exponential of the paper's system (4.4), which is written out here anew."""
    time = 2.0**-10
    computed = evolve("x^2", time, bond=BOND, tension=TENSION, family="even", modes=modes, steps=1, frames=1)
    with working_at(bits(50) + _EXPONENTIAL_GUARD_BITS):
        basis = ball_modes(preset("thin-film"), "even", modes, zero=True)
        matrix = (BOND * inner(basis, basis, 2) - TENSION * inner(basis, basis, 4)).T - np.diag(basis.mu)
        start = arb_mat([[c] for c in moments(basis, flint.fmpq_poly([0, 0, 1]))])
        true = ((arb_mat(matrix.tolist()) * arb(time)).exp() * start).entries()
        tight = all(ball.rad() < 1e-50 for ball in true)
    summary = f"float64 against a 50-digit matrix exponential, M = {modes}"
    if not tight:
        return Check("evolve-exponential", "undecided", None, summary)
    return agreement(
        "evolve-exponential", summary, computed.coefficients[-1], np.array(true, float), _DIGITS_WITHOUT_FORCING
    )


def _single_mode() -> Check:
    problem = preset("thin-film")
    mu = floats(problem, "odd", 2, lambda modes: modes.mu)[1]

    def mode(x: Array) -> Array:
        return floats(problem, "odd", 2, lambda modes: psi(modes, np.atleast_1d(x), [0])[0])[1]

    computed = evolve(lambda x: mode(x)[0], 2 / mu, modes=20)
    true = np.exp(-mu * computed.times)[:, None] * mode(X)
    return agreement("evolve-single-mode", "one mode decays like exp(-λ⁶t)", computed(X), true, _DIGITS_WITHOUT_FORCING)


def _manufactured(method: str, steps: int) -> Evolution:
    """The evolution under the forcing that makes cos(_FREQUENCY·t)·SHAPE its solution."""
    image = BOND * SHAPE.deriv(2) - TENSION * SHAPE.deriv(4) + SHAPE.deriv(6)

    @cache
    def sampled(x: bytes) -> tuple[Array, Array]:  # every step asks at the same points
        return SHAPE(np.frombuffer(x)), image(np.frombuffer(x))

    def forcing(x: Array, t: float) -> Array:
        values, images = sampled(np.asarray(x, float).tobytes())
        time_derivative = -_FREQUENCY * math.sin(_FREQUENCY * t) * values
        return (time_derivative - math.cos(_FREQUENCY * t) * images).reshape(np.shape(x))

    shape = "(1 - x^2)^12*(1 + x/2)"
    return evolve(shape, _LAST_TIME, bond=BOND, tension=TENSION, forcing=forcing, steps=steps, frames=1, method=method)


def _forced() -> list[Check]:
    true = math.cos(_FREQUENCY * _LAST_TIME) * SHAPE(X)
    errors = [np.abs(_manufactured("crank-nicolson", steps)(X)[-1] - true).max() for steps in (100, 200)]
    order = math.log2(errors[0] / errors[1])
    summary = f"a manufactured solution with 𝓑 = {BOND} and 𝓣 = {TENSION}"
    return [
        agreement(
            "evolve-manufactured", summary, _manufactured("exponential", 200)(X)[-1], true, _DIGITS_WITH_TIME_ERROR
        ),
        agreement(
            "evolve-second-order", f"Crank–Nicolson converges with order {order:.3f}", order, 2.0, _DIGITS_OF_ORDER
        ),
    ]


def _mass() -> list[Check]:
    def film(tension: float) -> Evolution:
        return evolve(
            "1 + cos(pi*x)", 1e-3, bond=BOND, tension=tension, family="even", steps=_MASS_FRAMES, frames=_MASS_FRAMES
        )

    still = film(0)
    moving = film(TENSION)
    rate = -TENSION * (moving([1, -1], 3) @ [1, -1])  # γ_n0 = ψ_n'''(1) - ψ_n'''(-1)
    start = _MASS_FRAMES // 2  # the second half of the time is past the fast transients
    times = moving.times[start:]
    fitted_rate = Chebyshev.fit(times, rate[start:], _RATE_DEGREE)
    predicted = fitted_rate.integ(lbnd=times[0])(times[-1])
    drift = moving.mass[-1] - moving.mass[start]
    return [
        agreement("evolve-mass", "mass is conserved at 𝓣 = 0", still.mass, 2.0, _DIGITS_OF_MASS),
        agreement("evolve-mass-drift", "mass drifts by -𝓣 Σ γ_n0 u_n", drift, predicted, _DIGITS_WITH_TIME_ERROR),
    ]


def checks(settings: Settings) -> list[Check]:
    modes = min(settings.modes, _MOST_EXPONENTIAL_MODES)
    return [against_matrix_exponential(modes), _single_mode(), *_forced(), *_mass()]
