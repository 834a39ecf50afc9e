"""The determinant by minors, against that of the rows."""

import pytest
from flint import acb, acb_poly, arb

from verify import Problem, load_problem
from verify._numerics.precision import working_at
from verify._propagator.steps import determinant
from verify._propagator.steps.mesh import mesh

THIRD_ORDER = Problem(equation="u''' + x*u = lam*u", interval=(0, 1), left=["u' = 2*u"], right=[0, "u'' = lam*u'"])


def both_ways(monkeypatch, system, reach, z):
    branches = list(system.branches("all").values())
    cells = mesh(branches[0], arb(reach))
    assert determinant._goes_by_minors(branches[0], cells)
    with working_at(300):
        by_minors = determinant.determinants(branches, cells, acb_poly([z, 1]))
        monkeypatch.setattr(determinant, "_goes_by_minors", lambda *_: False)
        by_rows = determinant.determinants(branches, cells, acb_poly([z, 1]))
        return [(a(acb(0.6, 0.8)), b(acb(0.6, 0.8))) for a, b in zip(by_minors, by_rows)]


@pytest.mark.parametrize("problem", ["tapered-beam", "tip-mass", "clamped-clamped", "circular-plate", THIRD_ORDER])
def test_both_ways_give_one_determinant(monkeypatch, problem):
    system = load_problem(problem)._system
    for by_minors, by_rows in both_ways(monkeypatch, system, 200**system.order, 7):
        assert by_minors.overlaps(by_rows)
        assert by_minors.rel_accuracy_bits() > 100


def test_minors_keep_the_bits_that_rows_lose(monkeypatch):
    ((by_minors, by_rows),) = both_ways(monkeypatch, load_problem("follower-load")._system, 1e10, 1e10)
    assert by_minors.rel_accuracy_bits() > 200
    assert by_rows.rel_accuracy_bits() < 0
