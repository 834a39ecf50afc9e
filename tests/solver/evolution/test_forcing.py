"""Forcings that cancel, or that the quadrature is not fitted to."""

import numpy as np

from verify import Problem, evolve

MOVED = [Problem(2, ends, [0], [1]) for ends in [(0, 1), (10**6, 10**6 + 1), (-500, 1500), ("7", "7.001")]]


def test_a_forcing_that_cancels_between_x_and_t():
    forcings = ("t*x^2 - 2000000*t*x + 10^12*t", "t*(x - 10^6)^2")
    expanded, plain = (evolve("0", 1, MOVED[1], forcing=f, modes=3, steps=2, frames=1).coefficients for f in forcings)
    np.testing.assert_allclose(expanded, plain, rtol=1e-12)


def test_a_forcing_that_starts_late_is_still_resolved():
    # It is 0 at the times that the quadrature is fitted to.
    ramp = "(abs(t - 0.95) + t - 0.95)"
    film = evolve("0", 1, forcing=f"{ramp}*sqrt(1 - x^2)", modes=4, steps=20, frames=1)
    assert abs(film.mass[-1] - 0.05**2 * np.pi / 2) / 2 < film.error_estimate < 1e-6
