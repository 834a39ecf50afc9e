"""The error estimate of an evolution."""

import numpy as np
import pytest

from verify import Problem, evolve

STRING = Problem(2, (0, 1), [0], [0])


@pytest.mark.parametrize(
    ("initial", "time", "options", "true"),
    [
        ("0", 1, {"forcing": "cos(30*t)", "steps": 1, "frames": 1}, lambda t: np.sin(30 * t) / 30),
        ("0", 1, {"forcing": "cos(30*t)", "steps": 50, "frames": 5}, lambda t: np.sin(30 * t) / 30),
        ("0", 1, {"forcing": "cos(120*pi*t)", "steps": 10}, lambda t: 0 * t),
        ("0", 1, {"forcing": "cos(20*pi*t)", "steps": 10, "method": "crank-nicolson"}, lambda t: 0 * t),
        ("0", 1, {"forcing": "1e4*exp(-1e8*(t - 0.312)^2)", "steps": 100}, lambda t: np.sqrt(np.pi) * (t > 0.312)),
        ("cos(2*pi*x)", 1e4, {"method": "crank-nicolson", "frames": 3}, lambda t: 0 * t),
        ("0", 1, {"forcing": "sin(41*pi*x)", "problem": STRING}, lambda t: 0 * t + 1 / (41 * np.pi) ** 2),
        ("sin(41*pi*x)", 1e-4, {"problem": STRING}, lambda t: np.exp(-((41 * np.pi) ** 2) * t)),
    ],
)
def test_the_estimate_covers_every_frame(initial, time, options, true):
    film = evolve(initial, time, modes=8, **options)
    errors = np.abs(film(0.5) - true(film.times))[1:]
    assert np.all(errors <= film.error_estimates[1:])
    assert film.error_estimate < 200 * errors.max()
