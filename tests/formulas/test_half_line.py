"""Bounds of a formula on a half-line hold at every sample, and are sharp enough for the usual potentials."""

from fractions import Fraction

import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from verify._formulas import growth
from verify._formulas.evaluate import ball
from verify._formulas.half_line import on_half_line
from verify._formulas.symbolic import X
from verify._formulas.syntax.linear import read_constant
from verify._formulas.tree import Node, number
from verify._numerics.arithmetic import to_ball
from verify._numerics.precision import working_at

INF = float("inf")
MULTIPLES = [1, Fraction(101, 100), Fraction(4, 3), 2, 3, 7, 20, 150]  # of the start, at which a formula is sampled


def formula(text):
    return read_constant(text, "formula", ("x",))


def violations(tree, origin, start, sign):
    """The samples that contradict the bounds, the envelope or the sum of terms."""
    with working_at(128):
        far = on_half_line(tree, Fraction(origin), Fraction(start), sign)
        if far is None:
            return []
        envelope = far.envelope(arb(1))
        wrong = []
        for y in (to_ball(Fraction(start) * multiple) for multiple in MULTIPLES):
            value = ball(tree, x=origin + sign * y)
            total = growth.hull(0)
            for term in far.terms:
                total += term.factors * growth.hull(y**term.growth.power * (y * term.growth.rate).exp())
            is_outside = any(value < each.low or value > each.high for each in (far.bounds, total))
            if is_outside or abs(value) > envelope * (y - far.start).exp():
                wrong.append(y)
        return wrong


@pytest.mark.parametrize(
    ("text", "sign", "least", "limit"),
    [
        ("x^4 - 10*x^2", 1, 8999.9, INF),
        ("2/x^2 - 2/x", 1, -0.2, 0),
        ("9*(1 - exp(-x/3))^2", 1, 8.3, 9),
        ("9*(1 - exp(-x/3))^2", -1, 6000, INF),
        ("-6/cosh(sqrt(2)*x)^2", -1, -2e-11, 0),
        ("tanh(x)", -1, -1, -1),
        ("-50/(1 + exp((x - 6)/0.65))", 1, -0.11, 0),
        ("exp(x/3)/(1 + exp(x/3))", 1, 0.96, 1),
        ("-exp(-x/5)/x", 1, -0.014, 0),
        ("3 - x^2*exp(-x^2)", -1, 2.999, 3),
        ("x", -1, -INF, -INF),
        ("abs(x)", -1, 10, INF),
        ("x^2 + x^2/(1 + 2*x^2)", 1, 100.49, INF),
        ("x^2 + cos(x)", 1, 99, INF),
        ("cos(x)", 1, -1, None),
        ("cosh(x)", -1, 11013, INF),
        ("exp(x^2) - x^6", 1, 1e43, INF),
        ("log(x)", 1, 2.3, None),
        ("sqrt(1 + x^2) - x", 1, 0, 0),
        ("4*(x^-12 - x^-6)", 1, -4.1e-6, 0),
        ("x^(2/3)", 1, 4.64, INF),
        ("-exp(-sqrt(x))", 1, -0.043, 0),
        ("-erf(x)/x + atan(x)/pi", 1, 0.36, 0.5),
        ("-2.3e-28/x", 1, -2.4e-29, 0),
    ],
)
def test_potentials_beyond_10(text, sign, least, limit):
    with working_at(128):
        far = on_half_line(formula(text), Fraction(0), Fraction(10), sign)
    assert float(far.bounds.low) >= least
    assert far.limit is None if limit is None else float(far.limit) == pytest.approx(limit, rel=1e-15, abs=0)
    assert not violations(formula(text), 0, 10, sign)


def test_an_origin_in_the_well_gives_the_true_least_value():
    with working_at(128):
        assert on_half_line(formula("(x - 100)^2"), Fraction(100), Fraction(3)).bounds.low > 8.999999


@pytest.mark.parametrize("text", ["1/(x - 20)^2", "sqrt(20 - x)", "log(cos(x))", "tan(x)", "1/sin(x)", "gamma(-x)"])
def test_a_pole_or_a_complex_value_further_out_gives_no_bounds(text):
    with working_at(128):
        assert on_half_line(formula(text), Fraction(0), Fraction(10)) is None


def _larger(trees):
    names = ["exp", "log", "sqrt", "abs", "sin", "cos", "cosh", "sinh", "tanh", "coth", "neg", "atan", "erf", "asinh"]
    exponents = st.sampled_from([-2, 2, 3, Fraction(1, 3), Fraction(-3, 2)]).map(number)
    return st.one_of(
        st.builds(Node, st.sampled_from(["add", "mul", "div"]), st.tuples(trees, trees)),
        st.builds(Node, st.sampled_from(names), st.tuples(trees)),
        st.builds(Node, st.just("pow"), st.tuples(trees, exponents)),
    )


NUMBERS = st.sampled_from([-3, -1, Fraction(1, 3), 1, 2]).map(number)
TREES = st.recursive(st.one_of(st.just(X), NUMBERS), _larger, max_leaves=8)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(TREES, st.sampled_from([0, -2, 5]), st.sampled_from([Fraction(1, 7), 1, 6]), st.sampled_from([1, -1]))
def test_no_sample_contradicts_the_bounds(tree, origin, start, sign):
    assert not violations(tree, origin, start, sign)


def test_samples_catch_a_bound_that_overlooks_a_peak(monkeypatch):
    def at_the_start(self, start):
        return start**self.power * (start * self.rate).exp() if self.decays else arb.pos_inf()

    monkeypatch.setattr(growth.Growth, "_most", at_the_start)
    assert violations(formula("x^5*exp(-x)"), 0, 1, 1)
