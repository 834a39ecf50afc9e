"""The check of a formula that is said to be the exact solution."""

import pytest

from verify import Problem, solve

STRING = Problem(2, (0, 1), [0], [0])


def test_an_exact_solution_with_a_kink_is_not_passed():
    solution = solve("u'' = 0", Problem(2, (0, 1), [0], [0]), modes=3)
    assert solution.convergence("abs(x - 1/2) - 1/2").check.verdict == "undecided"


@pytest.mark.parametrize("slip", ["sin(1009*pi*x)^8", "exp(-1e12*(x - 0.3)^2)"])
def test_nothing_slips_between_the_points_of_an_exact_solution(slip):
    assert solve("u'' = 0", STRING, modes=2).convergence(slip).check.verdict == "refuted"
