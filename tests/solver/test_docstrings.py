"""The examples in the docstrings of `solve`, `evolve` and their results print what they show."""

import doctest

import pytest

from verify._solver import solve, true
from verify._solver.evolution import evolution, marching
from verify._solver.steady import solution


@pytest.mark.parametrize("module", [solve, true, solution, evolution, marching], ids=lambda module: module.__name__)
def test_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0
    assert failed == 0
