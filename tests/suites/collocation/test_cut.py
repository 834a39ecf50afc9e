from fractions import Fraction

import pytest
from flint import arb

import verify
from verify._formulas.symbolic import value
from verify._suites.collocation import cut, elements


def on_the_line(equation):
    return verify.Problem(equation=equation, interval=("-inf", "inf"))._system


def cut_points(equation, z, window=(0, 0)):
    finite = cut.cut(on_the_line(equation), arb(z), tuple(map(Fraction, window)))
    return finite and [float(value(point).real) for point in finite.points]


def test_the_cut_is_where_the_solutions_have_decayed():
    left, right = cut_points("-u'' + x^2*u = lam*u", 0)
    assert left == -right and 40 < right**2 / 2 < 50


def test_a_barrier_does_not_hide_the_well_behind_it():
    left, right = cut_points("-u'' + x^2*(x - 20)^2*u = lam*u", 30)
    assert left < -1 and right > 21


def test_the_decay_counts_from_the_window():
    assert cut_points("-u'' + (x - 1)^2*u = lam*u", 0, window=(-3, 50))[1] > 50


def test_no_cut_serves_within_the_continuous_spectrum():
    assert cut_points("-u'' - exp(-x^2)*u = lam*u", 0.5) is None


@pytest.mark.parametrize(("side", "sign"), [("lam*u", 1), ("-lam*u", -1)])
def test_the_continuous_spectrum_starts_at_the_lower_limit(side, sign):
    system = on_the_line(f"-u'' + (3 + tanh(x))*u = {side}")
    assert cut.direction(system) == sign
    assert float(cut.continuum(system)) == pytest.approx(2 * sign)


def test_a_faint_potential_needs_no_narrow_elements():
    well = verify.Problem(equation="-u'' - u/cosh(x)^2 = lam*u", interval=(50, 200), left=[0], right=[0])
    assert elements.all_cuts(well._system) == [[0, 1]]
