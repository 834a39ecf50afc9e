"""The true solution, and problems without closed forms."""

import math

import flint
import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import InputError, Problem, solve

STRING = Problem(2, (0, 1), [0], [0])


@pytest.mark.parametrize(
    ("equation", "options", "cause"),
    [
        ("u'' = abs(x - 1/2)", {}, "not analytic at x = 0.5"),
        ("u''", {"rhs": math.exp}, "Python function"),
        ("u = 1", {}, "lower order"),
        ("u'' - 4e8*u = x", {}, "too costly"),
    ],
)
def test_without_a_true_value_the_series_remains(equation, options, cause):
    u = solve(equation, STRING, modes=2, **options)
    assert math.isfinite(u(0.5))
    with pytest.raises(InputError, match=cause):
        u.true(0.5)


def test_problems_without_closed_forms():
    assert solve("8*u'''' = 1; u'''' = 1", "stepped-beam")(1) == 23 / 1024
    assert solve("-u'' = 1", "negative", left="2*u' + 4*u = 6").true(0) == 2.5
    tapered = solve("((1 - k*x)^3*u'')'' = 1", "tapered-beam", set={"k": "1/4"}, digits=30)
    half_turn = solve("-u'' = sin(x)", Problem(2, (0, "pi"), [0], [0]), digits=30)
    with mpmath.workdps(40):
        assert abs(tapered(1) - mpmath.quad(lambda x: (1 - x) ** 3 / 2 / (1 - x / 4) ** 3, [0, 1])) < 1e-30
        assert abs(half_turn("pi/6") - 0.5) < 1e-30


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from(["1", "2 + x", "1/(3 - x)", "exp(x)"]),
    st.sampled_from(["-1", "-400", "-x^2", "cos(3*x) - 2"]),
    st.integers(-30, 30),
    st.sampled_from([(0, 1), (-2, "pi/2"), ("1/3", "0.334")]),
    st.integers(0, 3),
)
def test_the_enclosure_holds_a_manufactured_solution(p, q, k, interval, d):
    a, b = interval
    problem = Problem(equation="-u'' = lam*u", interval=interval, left=[0], right=[1])
    values = {"left": f"u = exp({k}*({a}))", "right": f"u' = {k}*exp({k}*({b}))"}
    u = solve(f"({p})*u'' + ({q})*u = (({p})*({k})^2 + {q})*exp({k}*x)", problem, digits=25, **values)
    ball = u.enclosure("0.3335", d)
    with flint.ctx.workprec(4000):
        assert ball.contains(k**d * (k * flint.arb("0.3335")).exp())
    assert ball.rel_accuracy_bits() > 83 or k**d == 0


def test_a_pulse_whose_tails_are_too_small_for_their_series():
    u = solve("u'' = exp(-1e5*(x - 0.3)^2)", STRING, modes=1)
    assert u.true(0.5) == pytest.approx(-0.15 * math.sqrt(math.pi / 1e5), rel=1e-15)
