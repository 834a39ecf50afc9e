from fractions import Fraction
from functools import partial
from itertools import pairwise

import pytest
from flint import arb

from verify._numerics.subdivision import ball_halves, exact_halves, subdivide

UNIT = (Fraction(0), Fraction(1))


def away_from_a_third(part):
    return None if part[0] <= Fraction(1, 3) <= part[1] else "clear"


@pytest.mark.parametrize("widest_first", [False, True])
@pytest.mark.parametrize("budget", [0, 1, 4, 100])
def test_the_parts_cover_the_whole_whatever_the_budget(budget, widest_first):
    halve = partial(exact_halves, narrowest=Fraction(1, 64))
    found = list(subdivide(UNIT, away_from_a_third, halve, budget, widest_first))
    parts = sorted(part for part, _ in found) if widest_first else [part for part, _ in found]
    assert (parts[0][0], parts[-1][1]) == UNIT
    assert all(left[1] == right[0] for left, right in pairwise(parts))
    given_up = [part for part, result in found if result is None]
    assert any(away_from_a_third(part) is None for part in given_up)
    if budget == 100:
        assert given_up == [(Fraction(21, 64), Fraction(22, 64))]


def test_balls_are_halved_until_no_point_lies_between():
    assert ball_halves((arb(1), arb(2))) == ((1, 1.5), (1.5, 2))
    assert ball_halves((arb(1), arb(1))) is None
