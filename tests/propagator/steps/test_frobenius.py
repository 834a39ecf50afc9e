"""The step at a singular end, with its series cut short."""

import pytest
from flint import acb, acb_poly, arb

from verify import Problem
from verify._numerics.precision import working_at
from verify._propagator.steps import cell, frobenius
from verify._propagator.steps.mesh import mesh
from verify._propagator.steps.recurrence import Recurrence


def at_inner_edge(equation, precision):
    """The kept solution on the cell at 0, at z = 1."""
    system = Problem(equation=equation, interval=(0, 1), left="regular", right=[0])._system
    first, *_ = mesh(system, arb(1))
    with working_at(precision):
        return frobenius.frobenius_step(system.singular[0], first, acb_poly([0, 1])).transition[0][0](acb(1))


SLOW = "x*(1.7 - x)*u'' + u' + lam*u = 0"  # its series converges slowly, as a second singular point is near


def cut_series(patch, steps):
    converge = Recurrence.converge
    patch.setattr(Recurrence, "converge", lambda self, *_: converge(self, steps))


@pytest.mark.parametrize("bounded", [True, False])
def test_the_bound_on_the_tail_is_needed_and_suffices(monkeypatch, bounded):
    exact = at_inner_edge(SLOW, 256)
    cut_series(monkeypatch, 24)
    if not bounded:
        monkeypatch.setattr(Recurrence, "residual", lambda _: arb(0))
    ball = at_inner_edge(SLOW, 128)
    assert ball.rad() < 1e-3
    assert ball.contains(exact) == bounded


def test_a_tail_that_does_not_contract_has_no_bound(monkeypatch):
    cut_series(monkeypatch, 8)
    assert not at_inner_edge("x*u'' + u' + 900*lam*x*u = 0", 128).is_finite()


@pytest.mark.parametrize("bounded", [True, False])
def test_the_remainder_of_a_coefficient_counts(monkeypatch, bounded):
    """The coefficient is given less than it has, with a remainder that makes up for it."""
    equation = "x*u'' + u' + lam*exp(x)*u = 0"
    exact = at_inner_edge(equation, 256)

    def lacking(tree, origin, scale, length):
        polynomial, rest = cell.expansion(tree, origin, scale, length)
        if rest.is_zero():
            return polynomial, rest
        return polynomial.truncate(17), (rest + cell.norm(polynomial.right_shift(17))) * int(bounded)

    cut_series(monkeypatch, 16)
    monkeypatch.setattr(frobenius, "expansion", lacking)
    monkeypatch.setattr(Recurrence, "residual", lambda _: arb(0))
    ball = at_inner_edge(equation, 128)
    assert (ball.rad() > 1e-16) == bounded
    assert abs(ball - exact) < 1e-6
