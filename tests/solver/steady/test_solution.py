"""The error estimate of a series."""

import numpy as np
import pytest

from verify import evolve, solve


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("equation", "true"),
    [
        ("u'''' = 10^12*sin(41*pi*x)", 1e12 / (41 * np.pi) ** 4),
        ("u'''' - (41.001*pi)^4*u = sin(41*pi*x)", 1 / (41**4 - 41.001**4) / np.pi**4),
    ],
)
def test_the_estimate_covers_a_right_side_that_the_modes_miss(equation, true, digits):
    solution = solve(equation, "pinned-beam", modes=10, digits=digits)
    error = abs(solution(0.5) - true)
    assert error < solution.error_estimate < 100 * error


def test_the_estimate_is_small_where_the_modes_miss_nothing():
    assert 0 < solve("u'''' = sin(pi*x)", "pinned-beam", modes=4, digits=40).error_estimate < 1e-40
    assert evolve("0", 1, forcing="sin(x - t)", modes=30).error_estimate < 1e-9
