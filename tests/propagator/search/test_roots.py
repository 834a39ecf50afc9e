"""Counting the zeros of an enclosed function, in large circles and around single roots."""

import numpy as np
import pytest
from flint import acb, acb_poly, arb
from hypothesis import given, settings
from hypothesis import strategies as st

from verify._numerics.arithmetic import spread
from verify._numerics.precision import working_at
from verify._propagator.search.guesses import roots_within
from verify._propagator.search.roots import Enclosure


def test_the_roots_of_a_long_polynomial_are_counted_at_a_low_precision():
    with working_at(64):
        enclosure = Enclosure(acb_poly([-1] + [0] * 199 + [2**20]))
        assert [enclosure.count(arb(circle)) for circle in (0.9, 1)] == [0, 200]


@pytest.mark.parametrize("turn", range(0, 16, 3))
def test_no_count_is_given_where_the_error_may_move_a_root_across_the_circle(turn):
    with working_at(64):
        root = acb(turn / 8).exp_pi_i() * 0.505
        enclosure = Enclosure(acb_poly([spread(arb(0.01)) - root, 1]))
        assert [enclosure.count(arb(circle)) for circle in (0.45, 0.5, 0.56)] == [0, None, 1]


def test_nothing_is_counted_beyond_the_unit_disc():
    with working_at(64):
        enclosure = Enclosure(acb_poly([-1.5, 1]))
        assert enclosure.count(arb(2)) is None
        assert enclosure.radius_around(acb(1.5), 1) is None


def test_a_small_circle_allows_for_the_error_and_for_a_neighbour():
    with working_at(128):
        pair = acb_poly.from_roots([0.5, 0.5 + 2**-30, -0.25])
        assert Enclosure(pair).radius_around(acb(0.5), 1) < 1e-20
        blurred = Enclosure(pair + spread(arb(2) ** -58))
        assert blurred.radius_around(acb(0.5), 1) is None
        assert 2**-29 < blurred.radius_around(acb(0.5), 2) < 1e-7
        assert Enclosure(pair).radius_around(acb(0.1), 1) is None


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-12, 12), st.integers(-12, 12)), min_size=1, max_size=12))
def test_the_roots_in_a_circle_are_counted_and_found_with_their_repeats(places):
    roots = [complex(a, b) / 8 for a, b in places]
    inside = [root for root in roots if abs(root) < 0.93]
    with working_at(400):
        enclosure = Enclosure(acb_poly.from_roots(list(map(acb, roots))))
        assert enclosure.count(arb(0.93)) == len(inside)
        found = [complex(root) for root in roots_within(enclosure, arb(0.93), len(inside), [])]
    np.testing.assert_allclose(np.sort_complex(np.round(found, 4)), np.sort_complex(inside), atol=1e-4)
