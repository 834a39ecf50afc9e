"""Bound states against exact modes, with their tails."""

from fractions import Fraction

import pytest
from flint import arb

from verify._formulas.symbolic import X
from verify._numerics.precision import working_at
from verify._propagator.infinite import decay, ends, modes

BITS = 40


@pytest.fixture(autouse=True)
def _precision():
    with working_at(BITS):
        yield


@pytest.fixture
def delta_well(schroedinger):
    """Its one mode is exp(-|x|)."""
    return schroedinger(0, joint=[{"at": 0, "conditions": ["u(-) = u(+)", "u'(+) - u'(-) = -2*u(-)"]}])


def assert_holds(balls, exact):
    for ball, number in zip(balls, exact, strict=True):
        assert ball.overlaps(arb(number))
        assert ball.rel_accuracy_bits() >= BITS - 8


def test_hermite_functions_near_and_far(schroedinger):
    found = schroedinger("x^2").modes("all", 2)
    for x in (-1, 12):
        ground = arb(-x * x / 2).exp() / arb.pi().root(4)
        assert_holds(found.psi_at(Fraction(x), 0), [ground, -arb(2).sqrt() * x * ground])
    assert found.psi_at(Fraction(0), 1)[0].is_zero()
    assert_holds(found.diagonal(0, 0, 2), [0.5, 1.5])
    assert_holds(found.diagonal(2, 2), [0.75, 3.75])
    assert found.inner(0).tolist() == [[1, 0], [0, 1]]
    assert_holds(found.chi(0)[:1], [(4 * arb.pi()).root(4)])
    assert all(0 in value and value.rad() < 1e-300 for value in found.psi_at(Fraction(1000), 3))


def test_two_infinite_ends_without_a_known_symmetry(schroedinger):
    found = schroedinger("(x - 3)^2").modes("all", 1)
    assert_holds(found.psi_at(Fraction(3), 0), [1 / arb.pi().root(4)])
    assert_holds(found.diagonal(0, 0, 1), [3])


def test_hydrogen(schroedinger):
    found = schroedinger("-2/x", (0, "inf"), left="regular").modes("all", 2)
    assert_holds(found.lam, [-1, -0.25])
    assert_holds(found.psi_at(Fraction(0), 1), [2, 1 / arb(2).sqrt()])
    assert_holds(found.diagonal(0, 0, 1), [1.5, 6])
    assert found.inner(0).tolist() == [[1, 0], [0, 1]]


def test_a_delta_well(delta_well):
    found = delta_well.modes("all", 1)
    assert_holds(found.psi_at(Fraction(0), 1, side=1), [-1])
    assert_holds(found.diagonal(0, 0, 2), [0.5])
    assert_holds(found.chi(4), [48])


def test_the_tails_make_up_for_short_cuts(delta_well, monkeypatch):
    def short_modes(precision):
        span = modes.Span(delta_well.system, "all", 1, bits=12)
        return modes.BoundStates(span.finite, "all", 1, False, precision, span=span)

    found = short_modes(BITS)
    cut = float(found.system.interval[1])
    assert found.tail(3, X)[0] > 2 * (cut + 1) * arb(-cut).exp()
    assert found._known_at(modes.number(20), 2, -1)[0].contains(arb(-20).exp())
    assert found.chi(2)[0].contains(4)

    monkeypatch.setattr(decay.Decay, "norms", lambda *_: arb(0))
    assert not short_modes(BITS + 1).chi(2)[0].contains(4)  # the other precision avoids the cache


def test_a_tail_without_a_bound_is_not_finite(schroedinger):
    (_, end) = ends.ends(schroedinger("exp(x^2)").system)
    mode = decay.Decay(ends.tail_of(end, Fraction(3), Fraction(0)), *map(arb, (2, 80, 1, 100)))
    assert mode.size(1).is_finite()
    assert not mode.size(2).is_finite()
