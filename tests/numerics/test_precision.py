import numpy as np
from flint import arb

from verify._numerics.precision import rounded


def test_a_value_that_is_not_finite_at_first_gets_more_bits():
    assert rounded(lambda: np.array([1 / ((1 + arb(2) ** -200) - 1)]))[0] == 2.0**200
