"""Narrow and fast features, which scattered points would miss."""

import pytest

from verify import InputError, evolve, solve


@pytest.mark.parametrize("odd", ["sin(1009*pi*x)", "exp(-1e12*(x - 0.3)^2)"])
def test_nothing_slips_between_the_points_of_the_parity_check(odd):
    for call in (
        lambda: solve(f"u^(6) + u = 1 + {odd}", family="even", modes=2),
        lambda: evolve(f"1 + {odd}", 1, family="even", modes=2),
        lambda: evolve("1", 1, forcing=f"sin(7*pi*t)*{odd}", family="even", modes=2),
    ):
        with pytest.raises(InputError, match="not even"):
            call()
