"""No list rests on a guess: a search whose guesses or counts are spoilt gives the right eigenvalues, or none."""

import numpy as np
import pytest
from flint import arb

from verify import Basis, InputError, Problem
from verify._numerics.precision import Imprecise, working_at
from verify._propagator.search import axis, disc, survey, window
from verify._propagator.steps.mesh import mesh


def string(equation="-u'' = lam*u", **keys):
    return Problem(equation=equation, interval=(0, "pi"), left=[0], right=[1], **keys)


@pytest.mark.parametrize("spoil", [lambda found: found[1:], lambda found: [*found[1:], found[1] * (1 + 1e-30)]])
def test_a_dropped_or_a_doubled_root_gives_no_list(monkeypatch, spoil):
    right = disc.roots_within
    monkeypatch.setattr(disc, "roots_within", lambda *arguments: spoil(right(*arguments)))
    monkeypatch.setattr(survey, "MOST_RISES", 1)
    with pytest.raises(InputError, match="could not be counted"):
        survey.nearest.__wrapped__(string("-u'' + i*u = lam*u")._system, "all", 3)


@pytest.mark.parametrize("miscount", [-1, 0, 1])
def test_the_sign_changes_must_match_the_count(miscount):
    system = string()._system
    stretch = window.Window(arb(-1), arb(10), {0: 3 + miscount}, 0)
    with working_at(128):
        if miscount:
            with pytest.raises(Imprecise):
                axis.in_window(system, "all", mesh(system, arb(11)), stretch, 40)
        else:
            found = axis.in_window(system, "all", mesh(system, arb(11)), stretch, 40)
            assert [each.z.contains(z) for each, z in zip(found, (0.25, 2.25, 6.25))] == [True] * 3


def test_useless_estimates_of_the_waves_only_cost_time(monkeypatch):
    monkeypatch.setattr(axis, "half_waves", lambda _, points: np.zeros(len(points)))
    found = Basis(string("-u'' + 3*u = lam*u"), modes=8, arithmetic="numpy").eigenvalues()
    np.testing.assert_allclose(found, 3 + (np.arange(8) + 0.5) ** 2, rtol=1e-14)


@pytest.mark.parametrize("shift", ["1e-3", "1e-12", "1e-40"])
def test_eigenvalues_of_one_branch_that_nearly_meet_are_set_apart(shift):
    spans = Problem(
        equation="-u'' = lam*u",
        interval=(0, f"3 + {shift}"),
        left=[0],
        right=[0],
        joint=[{"at": 1, "conditions": ["u = 0", "v = 0"]}],
    )
    basis = Basis(spans, modes=3, digits=50, arithmetic="arb")
    with working_at(300):
        longer = (2 * arb.pi() / (2 + arb(shift))) ** 2
        assert all(map(arb.overlaps, basis.eigenvalues(), [longer / 4, longer, arb.pi() ** 2]))
    assert basis.multiplicities().tolist() == [1, 1, 1]


def test_the_thousandth_mode_of_a_beam_needs_no_more_precision_than_the_first():
    beam = Problem(equation="u'''' = lam^4*u", interval=(0, "pi"), left=[0, 2], right=[1, 3], near=999.4)
    (found,) = Basis(beam, modes=1, digits=30, arithmetic="arb").eigenvalues()
    assert found.contains(999.5)


def test_a_disc_serves_where_the_count_is_out_of_reach(monkeypatch):
    def refuse(*_):
        raise InputError("too costly")

    monkeypatch.setattr(window, "count_before", refuse)
    basis = Basis(string("-u'' + 7*u = lam*u"), modes=2, arithmetic="numpy")
    np.testing.assert_allclose(basis.eigenvalues(), [7.25, 9.25], rtol=1e-14)
    assert basis.notes() == ["Further eigenvalues may lie below those listed: counting them is too costly."]


@pytest.mark.parametrize("within", ["1e-57", "1e-90"])
def test_a_tiny_disc_around_an_eigenvalue_holds_it(within):
    shifted = Problem(equation="u'' + (lam + 1/3)*u = 0", interval=(0, 1), left=[0], right=[0])
    found = Basis(shifted, near="pi^2 - 1/3", within=within, arithmetic="numpy").eigenvalues()
    np.testing.assert_allclose(found, [np.pi**2 - 1 / 3], rtol=1e-14)
