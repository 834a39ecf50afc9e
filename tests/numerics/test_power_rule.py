import numpy as np
import pytest
from flint import acb, arb

from verify._numerics import gauss, power_rule
from verify._numerics.precision import working_at


@pytest.mark.parametrize("exponent", [0, -0.875, 2.5, 0.5 + 3j])
@pytest.mark.parametrize(("count", "digits"), [(10, 7), (60, 55)])
def test_the_bound_holds_and_is_needed(exponent, count, digits):
    """∫ t^σ e^t dt = M(σ + 1, σ + 2, 1)/(σ + 1), and |e^t| < 100 on the ellipse of parameter 16."""
    with working_at(600):
        sigma = acb(exponent)
        nodes, _ = gauss.rule(count, arb(0), arb(1))
        weights = power_rule.weights(count, sigma)
        error = abs(np.sum(weights * np.exp(nodes)) - acb(1).hypgeom_1f1(sigma + 1, sigma + 2) / (sigma + 1))
        bound = 100 * power_rule.error_factor(weights, sigma, arb(16))
        assert error < bound < arb(10) ** -digits
        assert error > 0 or exponent == 0


def test_the_bound_is_nearly_reached():
    """F = 1/(t + 1/8) has its pole on the ellipse of parameter 2, and is below 55 on that of 1.9."""
    with working_at(200):
        sigma = acb(-0.5)
        nodes, _ = gauss.rule(8, arb(0), arb(1))
        weights = power_rule.weights(8, sigma)
        error = abs(np.sum(weights / (nodes + 0.125)) - 2 * arb(8).sqrt() * arb(8).sqrt().atan())
        assert error < 55 * power_rule.error_factor(weights, sigma, arb(1.9)) < 2000 * error
