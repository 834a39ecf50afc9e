"""The two time steppers."""

import numpy as np
import pytest

from verify import evolve


def test_crank_nicolson_does_not_damp_the_stiff_modes():
    sizes = {
        m: np.abs(evolve("abs(x)", 1.0, method=m, modes=40).coefficients[-1, 1:]).max()
        for m in ("exponential", "crank-nicolson")
    }
    assert sizes["exponential"] < 1e-16 < 1e-3 < sizes["crank-nicolson"]


def test_the_exponential_integrator_is_of_fourth_order():
    # The constant mode alone obeys u' = cos 5t.
    ends = [evolve("0", 1.0, forcing="cos(5*t)", modes=2, steps=steps, frames=1)(0)[-1] for steps in (10, 20)]
    coarse, fine = np.abs(np.array(ends) - np.sin(5) / 5)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.05)
