from flint import acb, arb

from verify._formulas.symbolic import value
from verify._formulas.syntax.linear import read_constant
from verify._propagator.steps.cell import size_on_disc


def test_a_power_of_a_divisor_has_a_bound_wherever_the_divisor_has_no_zero():
    formula = read_constant("x^-12 + 1/(x*x^2) + x^(-1/2)", "formula", ("x",))
    size = size_on_disc(formula, arb(1), arb(0.1), 4)
    assert size.is_finite()
    assert all(abs(value(formula, 1 + 0.4 * (acb(j) / 4).exp_pi_i())) < size for j in range(8))
    assert not size_on_disc(formula, arb(1), arb(0.25), 4).is_finite()
