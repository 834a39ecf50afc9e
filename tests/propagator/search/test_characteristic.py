"""Single values of the determinant, against the polynomial that is multiplied out."""

import pytest
from flint import acb, acb_poly, arb

from verify import Problem, load_problem
from verify._numerics.precision import working_at
from verify._propagator.search.characteristic import Characteristic, guard_bits
from verify._propagator.steps.determinant import determinants
from verify._propagator.steps.mesh import mesh

RING = Problem(equation="u'''' + x*u = lam*u", interval=(0, 1), periodic=True)


@pytest.mark.parametrize("problem", ["tapered-beam", "stepped-beam", "tip-mass", "spheroidal", "circular-plate", RING])
def test_both_ways_to_the_determinant_agree(problem):
    system = load_problem(problem)._system
    cells = mesh(system, arb(10) ** (2 * system.order))
    with working_at(200):
        (polynomial,) = determinants([system], cells, acb_poly([3, 2]))
        value = Characteristic({0: system}, cells, arb(3), arb(2))(0, arb(4))
        assert polynomial(acb(0.5)).overlaps(acb(value))
        assert value.rel_accuracy_bits() > 60


def test_a_value_far_up_keeps_its_bits():
    """Multiplied out, 14,000 bits would cancel."""
    system = Problem(equation="u'''' = lam*u", interval=(0, 1), left=[0, 1], right=[2, 3])._system
    z = arb(10**16)
    cells = mesh(system, 2 * z)
    with working_at(50 + guard_bits(system, cells)):
        determinant = Characteristic({0: system}, cells, z, arb(1))
        exact = (1 + arb(10**4).cos() * arb(10**4).cosh()) / 2
        assert abs(abs(determinant(0, z) / exact) - 1) < 1e-15
        assert not determinant(0, z + 2).is_finite()
