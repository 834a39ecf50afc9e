"""The search for the largest value of a cosine sum."""

import pytest
from flint import arb

from verify._numerics.precision import working_at
from verify._solver.steady.maximum import _heights_on_a_grid, _Search


@pytest.mark.parametrize(
    ("coefficients", "true", "radius"),
    [
        ([1, 1, -1], 2.125, 1e-15),  # 2 + c - 2c² with c = cos πt, which is largest at c = 1/4
        ([0, 0, 0, 0, 0, 1], 1, 1e-15),  # six equal maxima
        ([-3, 0, 0, 0], 3, 1e-4),  # flat, so that no cell is ever dropped
    ],
)
def test_the_enclosure_holds_the_maximum(coefficients, true, radius):
    with working_at(150):
        exact = [arb(c) for c in coefficients]
        maximum, _ = _Search(exact, _heights_on_a_grid(exact)).maximum()
        assert maximum.contains(true)
        assert maximum.rad() < radius
