"""The quadrature at a singular end encloses the true integrals, however it is starved of nodes."""

from dataclasses import replace

import numpy as np
import pytest
from flint import acb, arb

import verify
from verify._modes.choice import engine_for
from verify._numerics import gauss
from verify._numerics.precision import working_at
from verify._numerics.stretches import Power
from verify._suites import end_grid, quadrature
from verify._suites.selection import Selection
from verify._suites.weights import PowerOfX, Weight

# Its modes are sin(m arccos x), with the exponent 1/2 at both ends.
CHEBYSHEV = verify.Problem(
    equation="(sqrt(1 - x^2)*u')' + lam*u/sqrt(1 - x^2) = 0", interval=(-1, 1), left="regular", right="regular"
)


@pytest.fixture
def selection():
    with working_at(80):
        yield Selection(engine_for(CHEBYSHEV).modes("all", 1))


def integral(selection, derivative=0, weight=None):
    def share(grid):
        values = grid.modes(selection, [derivative])[derivative]
        return [grid.inner(values, values, weight)]

    return quadrature.integrate(selection, share, weight)[0][0, 0]


def test_a_weight_that_is_infinite_at_both_ends(selection):
    (weight,) = (term.coefficient for term in CHEBYSHEV._system.equations[0][0] if term.power)
    error = abs(integral(selection, weight=Weight([weight]))) - 3 * arb.pi() / 8  # the mode is √(3(1 - x²))/2
    assert 0 in error and abs(error) < 1e-15


def test_a_rule_with_few_nodes_still_encloses_the_integral(selection, monkeypatch):
    monkeypatch.setattr(end_grid, "cheapest_rule", lambda _, stretch, __: (2, gauss.Ellipse(*stretch.panel, arb(2))))
    error = integral(selection, weight=PowerOfX(12)) - arb(2) / 65
    assert error.contains(0) and abs(error.mid()) > 1e-15 and error.is_finite()


def test_the_remainder_of_a_factor_joins_the_error(selection):
    """The values of this factor are those of its polynomial alone, which is 1e-10 too large."""
    first = selection.stretches[0]
    ((exponent, right),) = first.powers(0)
    wrong = replace(
        right, values=lambda *a: [right.values(*a)[0] + arb(1e-10)], error=lambda d: np.array([arb(1.1e-10)])
    )
    selection.stretches[0] = replace(first, powers=lambda d: [Power(exponent, wrong)])
    norm = integral(selection)
    assert norm.contains(1) and abs(norm.mid() - 1) > 1e-12


def test_a_divergent_integral_has_no_value(selection):
    assert end_grid.may_diverge(selection, 1, 1, PowerOfX(0))
    assert not end_grid.may_diverge(selection, 1, 0, PowerOfX(0))
    assert not integral(selection, derivative=1).is_finite()


def test_a_stretch_with_a_root_has_no_bound_across_its_end(selection):
    stretch = selection.stretches[0]
    across, beside = (stretch.bound(0, acb(arb(t, 0.25), arb(0, 0.25)), arb(1))[0] for t in (0.125, 0.5))
    assert not across.is_finite() and beside.is_finite()
    assert stretch.error(0)[0].is_finite() and not stretch.error(1)[0].is_finite()
