"""What worked in a release keeps working."""

import dataclasses
import pickle

import pytest

import verify


@pytest.mark.parametrize("name", ["thin-film", "clamped-film", "tip-mass"])
def test_formulas_know_their_problem(name):
    for family, forms in verify.derive(name).items():
        for each in (forms, forms.named):
            assert isinstance(each.problem, verify.Problem)
            assert (each.problem, each.problem.name, each.family) == (verify.load_problem(name), name, family)


def test_formulas_are_values():
    even, odd = verify.derive("clamped-beam").values()
    assert dataclasses.replace(even, family="odd").relation == odd.relation != even.relation
    assert {pickle.loads(pickle.dumps(even)), verify.derive(even.problem)["even"]} == {even}
    assert even.inner(1, against=odd) != 0
    assert {"relation", "psi", "chi", "named"} <= set(dir(even))
