"""Bound states against exact spectra, what is said of the rest, and what is refused."""

from fractions import Fraction

import pytest
from flint import arb

import verify
from verify._modes.choice import engine_for
from verify._numerics.precision import working_at
from verify._propagator.infinite import counts, cuts, eigenvalues, ends

BITS = 50
HALF_LINE = (0, "inf")


@pytest.fixture(autouse=True)
def _precision():
    with working_at(BITS):
        yield


def assert_holds(balls, exact):
    assert len(balls) == len(exact)
    for ball, number in zip(balls, exact):
        assert ball.overlaps(arb(number))
        assert ball.rel_accuracy_bits() >= BITS - 2


def test_oscillator_by_families(schroedinger):
    engine = schroedinger("x^2")
    assert_holds(engine.modes("all", 3).lam, [1, 3, 5])
    assert_holds(engine.modes("odd", 1).lam, [3])
    disc = engine.disc("all", 3)
    assert len(disc.eigenvalues) == 3
    assert disc.radius.overlaps(arb(3, 1e-3))


def test_a_well_far_from_0_in_small_units():
    problem = verify.Problem(equation="-1e-20*u'' + 1e20*(x - 1e-8)^2*u = 1e19*lam*u", interval=["-inf", "inf"])
    assert_holds(engine_for(problem).modes("all", 1).lam, ["1e-19"])


def test_airy_zeros_on_a_half_line_and_at_a_kink(schroedinger):
    with working_at(2 * BITS):
        zero = -arb.airy_ai_zero(1)
        zero_of_slope = -arb.airy_ai_zero(1, derivative=1)
    assert_holds(schroedinger("x", HALF_LINE, left=["u = 0"]).modes("all", 1).lam, [zero])
    assert_holds(schroedinger("-x", ("-inf", 0), right=["u' = 0"]).modes("all", 1).lam, [zero_of_slope])
    assert_holds(schroedinger("abs(x - pi)").modes("all", 2).lam, [zero_of_slope, zero])


def test_an_eigenvalue_0_is_a_tiny_ball(schroedinger):
    (ball,) = schroedinger("x^2 - 1").modes("all", 1).lam
    assert ball.contains(0)
    assert ball.rad() < 2.0 ** (3 - BITS)


def test_morse_has_its_one_state_and_no_other(schroedinger):
    engine = schroedinger("(1 - exp(-x))^2")
    extent = engine.extent("all", 5)
    assert (extent.count, extent.settled) == (1, True)
    assert extent.note == "There is only 1 bound state below the continuous spectrum, which starts at E = 1."
    assert_holds(engine.modes("all", 1).lam, [0.75])


def test_poeschl_and_teller(schroedinger):
    assert_holds(schroedinger("-20/cosh(x)^2").modes("even", 1).lam, [-16])


def test_two_distant_wells_split_their_level(schroedinger):
    wells = [{"at": at, "conditions": ["u(-) = u(+)", "u'(+) - u'(-) = -2*u(-)"]} for at in (-25, 25)]
    with working_at(100):
        even, odd = schroedinger(0, joint=wells).modes("all", 2).lam
        assert abs((odd - even) / (4 * arb(-50).exp()) - 1) < 1e-6


def test_a_square_well_meets_its_matching_condition(square_well):
    engine = square_well(4)
    assert engine.extent("all", 10).count == 2
    even, odd = ((lam + 4).sqrt() for lam in engine.modes("all", 2).lam)
    for mismatch in (even * even.tan() - (4 - even**2).sqrt(), odd * odd.cot() + (4 - odd**2).sqrt()):
        assert mismatch.contains(0)
        assert mismatch.rad() < 1e-11


def test_a_state_at_the_threshold_leaves_the_list_unsettled(square_well):
    extent = square_well("pi^2/4").extent("all", 3)
    assert (extent.count, extent.settled) == (1, False)
    assert "At most 1 more can lie closer" in extent.note


def test_a_reversed_eigenvalue_starts_from_the_highest():
    keys = {"equation": "u'' = k^2*u", "eigenvalue": "k", "interval": [0, "inf"], "left": ["u' = -3*u"]}
    engine = engine_for(verify.Problem(**keys))
    assert "above the continuous spectrum, which starts at k^2 = 0" in engine.extent("all", 2).note
    assert_holds(engine.modes("all", 1).lam, [3])
    with pytest.raises(verify.InputError, match="use sort = highest"):
        engine_for(verify.Problem(**keys, sort="lowest")).extent("all", 1)


def test_near_and_within_choose_among_the_bound_states(schroedinger):
    near = schroedinger("x^2", near=4.5)
    assert_holds(near.modes("all", 2).lam, [5, 3])
    assert_holds(schroedinger("x^2", near=4.5, sort="lowest").modes("all", 2).lam, [1, 3])
    assert near.notes("all", 2) == ["1 eigenvalue lies below those listed; --sort lowest starts from the lowest."]
    assert schroedinger("x^2", near=4, within=1.5).extent("all", None).count == 2


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("u'' - 2*x*u' + lam*u = 0", "substitution u = exp"),
        ("-u'' + x*u = lam*u", "falls without bound towards -inf"),
        ("-u'' + x^2*u = lam*x*u", "must not change its sign"),
        ("-u'' + cos(x)*u = lam*u", "no known limit"),
        ("-u'' + (cos(x)^2 - exp(-x^2)/9)*u = lam*u", "no bound state below lam = 0,"),
        ("-u'' + tan(x)^2*u = lam*u", "could not be bounded"),
        ("-u'' + u/(1 + (x - 1)^2) = lam*u", "has no bound state below the continuous spectrum"),
    ],
)
def test_refusals_name_the_cause(equation, cause):
    with pytest.raises(verify.InputError, match=cause):
        engine_for(verify.Problem(equation=equation, interval=["-inf", "inf"])).extent("all", 1)


def test_the_rates_hold_that_of_the_decaying_solution(schroedinger):
    (_, end) = ends.ends(schroedinger("-2/cosh(x)^2").system)
    slow, fast = ends.tail_of(end, Fraction(2), Fraction(0)).rates(arb(-1))
    assert slow < arb(2).tanh() < fast  # the mode is sech x
    assert fast - slow < 0.1


def test_a_well_further_out_is_not_cut_off(schroedinger):
    (_, end) = ends.ends(schroedinger("1 - 2*exp(-(x - 40)^2)").system)
    assert ends.tail_of(end, Fraction(10), Fraction(0)).rates(arb(0)) is None


def test_a_cut_that_is_too_short_gives_no_false_digits(schroedinger, monkeypatch):
    monkeypatch.setattr(eigenvalues, "tails", lambda system, level, _: cuts.tails(system, level, 4))
    system = schroedinger("x^2 + 1").system.halves[1]
    bracket = eigenvalues._narrowed(system, eigenvalues.Bracket(Fraction(3, 2), Fraction(5, 2)), 40, 50, 32)
    assert bracket.low < 2 < bracket.high
    assert 2**-20 < bracket.width < 1


def test_a_well_in_the_plane_is_shown_to_hold_no_more():
    problem = verify.Problem(equation="u'' + u'/x + (lam + 1/x^4)*u = 0", interval=[1, "inf"], left=["u' = 0"])
    assert counts.most_eigenvalues(problem._system) == 1


def test_a_false_supersolution_would_hide_a_state(schroedinger, monkeypatch):
    system = schroedinger("-0.01/(1 + x^2)^2").system.halves[1]  # any well on the line binds a state
    assert counts.most_eigenvalues.__wrapped__(system) == 1
    monkeypatch.setattr(counts, "_supersolution", lambda *_: (Fraction(-1), True))
    assert counts.most_eigenvalues.__wrapped__(system) == 0
