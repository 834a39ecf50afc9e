"""The search along the real axis finds roots that hide between its samples."""

import pytest
from flint import arb

from verify._numerics.precision import working_at
from verify._propagator.search.axis import _Search


@pytest.mark.parametrize("pair", ["0.001", "4.3", "9.999"])
def test_a_close_pair_is_found_in_the_middle_and_next_to_either_edge(pair):
    with working_at(200):
        roots = sorted([arb(pair), arb(pair) + 1e-7, arb("6.6")])
        search = _Search(lambda z: (z - roots[0]) * (z - roots[1]) * (z - roots[2]), [arb(j) for j in range(11)], 60)
        search.refine_until(3)
        assert len(search.brackets) == 3
        assert all(bracket.ball.overlaps(root) for bracket, root in zip(search.brackets, roots))
