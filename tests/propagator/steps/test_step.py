"""One Taylor step, with each of its three series cut short."""

from fractions import Fraction

import pytest
from flint import acb, acb_poly, arb

from verify import Problem
from verify._numerics.precision import working_at
from verify._propagator.steps import cell, local, step
from verify._propagator.steps.conditions import steps
from verify._propagator.steps.mesh import mesh
from verify._propagator.steps.recurrence import Recurrence

DISC = acb_poly([0, 100])


def first_entry(equation, z, precision=128):
    """u(1/4) of the solution that starts with u = 1 and u' = 0, at w = -1."""
    system = Problem(equation=equation, interval=(0, Fraction(1, 4)), left=[0], right=[0])._system
    with working_at(precision):
        (only,) = steps(system, mesh(system, arb(100)), z)
        return only.transition[0][0](acb(-1))


def cut_in_x(patch, bounded):
    converge = Recurrence.converge
    patch.setattr(Recurrence, "converge", lambda self, _: converge(self, 24) * bounded)


def cut_in_z(patch, bounded):
    shortened = Recurrence._shortened

    def early(self, p):
        with patch.context() as inner:
            inner.setattr(self, "_rounding", arb(1e-12))
            p = shortened(self, p)
        self._dropped *= bounded
        return p

    patch.setattr(Recurrence, "_shortened", early)


def cut_coefficient(patch, bounded):
    def rough(*arguments):
        with working_at(50):
            short, rest = cell.expansion(*arguments)
        return cell.expansion(*arguments)[0].truncate(short.length()), rest * bounded

    patch.setattr(step, "in_t", lambda *arguments: local.in_t(*arguments, rough))


@pytest.mark.parametrize("bounded", [True, False])
@pytest.mark.parametrize("cut", [cut_in_x, cut_in_z, cut_coefficient])
def test_each_tail_bound_is_needed_and_suffices(monkeypatch, cut, bounded):
    """With a series cut short the enclosure still holds, and without that bound it does not."""
    equation = "u'' = (-lam - 100 + exp(x) + exp(2*x))*u"
    exact = first_entry(equation, acb_poly([-100]), precision=256)
    cut(monkeypatch, int(bounded))
    ball = first_entry(equation, DISC)
    assert ball.rad() < 1e-3
    assert ball.contains(exact) == bounded


def test_a_step_encloses_the_exact_solution_on_the_rim_of_a_disc():
    ball = first_entry("-u'' = lam*u", DISC)
    with working_at(256):
        assert ball.contains(arb(2.5).cosh())
    assert ball.rad() < 1e-25
