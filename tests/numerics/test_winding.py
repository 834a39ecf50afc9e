import pytest
from flint import acb, arb

from verify._numerics.precision import Imprecise, working_at
from verify._numerics.winding import winding


def circling(t):
    """Three turns around 0, on a circle that comes within 1/2 of it."""
    return acb(6 * t).exp_pi_i() + 0.5


def test_whole_turns_are_counted_and_the_modulus_is_bounded_below():
    with working_at(64):
        turn, least = winding(circling, arb(0), arb(1))
        assert abs(turn - 6 * arb.pi()) < 1e-12
        assert 0 < least <= 0.5


def test_a_zero_on_the_path_gives_no_result():
    with working_at(64), pytest.raises(Imprecise):
        winding(lambda t: acb(3 * t - 1), arb(0), arb(1))


def test_a_spent_budget_gives_no_result():
    with working_at(64), pytest.raises(Imprecise):
        winding(circling, arb(0), arb(1), budget=10)
