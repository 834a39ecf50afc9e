"""One Taylor step, with each of its three series cut short."""

from fractions import Fraction

import pytest
from flint import acb, acb_poly, arb

from verify import Problem
from verify._numerics.precision import working_at
from verify._propagator import mesh, step


def string(equation, interval):
    return Problem(equation=equation, interval=interval, left=[0], right=[0])


def transition_holds(equation, exact):
    """Whether u(1/4) of the solution from u = 1, u' = 0 is enclosed, on the rim of a disc of z."""
    own = string(equation, (0, Fraction(1, 4)))._system
    (cell,) = mesh.mesh(own, arb(100))
    with working_at(128):
        ball = step.step(own.equations[0][0], 2, cell, acb_poly([0, 100])).transition[0][0](acb(-1))
        return ball.contains(exact()) and ball.rad() < 1e-3


def cut_short(links, order, depth, forcing, recur=step._recur):
    columns = [column[:17] for column in recur(links, order, depth, forcing)[0]]
    return columns, step._residual(links, order, columns, forcing)


@pytest.mark.parametrize("tail", ["of the series in x", "of the series in z", "of a coefficient"])
def test_each_tail_bound_is_needed_and_suffices(monkeypatch, tail):
    """With a series cut short the enclosure still holds, and without that bound it does not."""
    equation, exact = "-u'' = lam*u", lambda: arb(2.5).cosh()
    if tail == "of the series in x":
        monkeypatch.setattr(step, "_recur", cut_short)
        spoil = "_residual", lambda *_: arb(0)
    elif tail == "of the series in z":
        right = step._depth

        def shallow(*arguments):
            with working_at(40):
                return right(*arguments)

        monkeypatch.setattr(step, "_depth", shallow)
        spoil = "_depth", lambda *arguments: (shallow(*arguments)[0], arb(0))
    else:

        def rough(*arguments):
            with working_at(50):
                p, rest = mesh.expansion(*arguments)
            return mesh.expansion(*arguments)[0].truncate(p.length()), rest

        equation, exact = "u'' = (-lam - 100 + exp(x) + exp(2*x))*u", None
        monkeypatch.setattr(step, "expansion", rough)
        spoil = "expansion", lambda *arguments: (rough(*arguments)[0], arb(0))
    if exact is None:
        with monkeypatch.context() as patch, working_at(256):
            patch.setattr(step, "expansion", mesh.expansion)
            own = string(equation, (0, Fraction(1, 4)))._system
            value = step.step(own.equations[0][0], 2, mesh.mesh(own, arb(100))[0], acb_poly([-100])).transition[0][0][0]
        exact = value.mid
    assert transition_holds(equation, exact)
    monkeypatch.setattr(step, *spoil)
    assert not transition_holds(equation, exact)
