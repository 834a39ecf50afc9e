"""The true solution, variable coefficients, and problems without closed forms."""

import csv
import json
import math
from fractions import Fraction

import flint
import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import InputError, Problem, evolve, solve

STRING = Problem(2, (0, 1), [0], [0])


def rows(cli, equation, *options):
    result = cli("solve", "--equation", equation, "--format", "csv", *options)
    return list(csv.DictReader(result.stdout.splitlines())), result.stderr


def tip_on_a_foundation():
    """u(1) of u'''' + xu = 1 on the cantilever, from power series in fractions."""

    def jet(start, load):
        c = list(map(Fraction, start))
        for n in range(100):
            c.append((-c[n - 1] if n else Fraction(load)) / math.perm(n + 4, 4))
        return [sum(math.perm(n, d) * a for n, a in enumerate(c)) for d in range(4)]

    p, a, b = jet([0, 0, 0, 0], 1), jet([0, 0, 1, 0], 0), jet([0, 0, 0, 1], 0)
    return p[0] + (a[0] * (p[3] * b[2] - p[2] * b[3]) + b[0] * (a[3] * p[2] - a[2] * p[3])) / (
        a[2] * b[3] - a[3] * b[2]
    )


@pytest.mark.parametrize(
    ("options", "digits", "series"), [((), 50, 1e-5), (("--float64",), 17, 1e-5), (("--corrected",), 50, 1e-10)]
)
def test_a_variable_coefficient(cli, tmp_path, options, digits, series):
    common = ("--problem", "cantilever", "--modes", 10, "--at", 0, "--at", 1, "--json", "u.json", "--html", "u.html")
    (root, tip), _ = rows(cli, "u'''' + x*u = 1", *common, *options)
    true = tip_on_a_foundation()
    assert list(tip) == ["x", "value", "error_estimate", "true"]
    assert root["true"] == "0"
    assert Fraction(tip["true"]) == round(true, digits)
    assert abs(Fraction(tip["value"]) - true) <= Fraction(tip["error_estimate"]) < series
    assert json.loads((tmp_path / "u.json").read_text(encoding="utf-8"))["settings"]["true"]["1"] == tip["true"]
    assert tip["true"] in (tmp_path / "u.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("digits", [None, 20])
def test_variable_coefficients_with_values_and_adjoint_modes(digits):
    problem = Problem(4, (0, 1), [0, 1], [1, 2])
    values = {"left": ["u = 1", "u' = 1"], "right": ["u' = e", "u'' = e"]}
    u = solve("(2 + x)*u'''' + sin(x)*u' = (2 + x + sin(x))*exp(x)", problem, modes=12, digits=digits, **values)
    assert not problem.self_adjoint
    assert abs(u(0.5) - math.exp(0.5)) < u.error_estimate < 1e-3
    assert float(u.true(0.5, 3)) == pytest.approx(math.exp(0.5), rel=1e-15)


def test_the_error_covers_the_rounding_of_the_printed_value(cli):
    (row,), _ = rows(cli, "u'' = -1", "--problem", "negative", "--digits", 5, "--at", "1/3")
    assert row["value"] == row["true"] == "-0.22222"  # u = (1 - x)(x - 1)/2
    assert 0 < abs(Fraction(row["value"]) + Fraction(2, 9)) <= Fraction(row["error_estimate"]) < 1e-5


def test_only_a_proved_zero_prints_as_zero(cli):
    common = ("--problem", "pinned-beam", "--modes", 2, "--digits", 10, "--at", "1/2", "--at", "1/4")
    (centre, node), notes = rows(cli, "u'''' = sin(4*pi*x)", *common)
    assert centre["true"] == "0"
    assert node["true"].startswith("0e-")
    assert "not proved to be 0" in notes
    (centre, _), _ = rows(cli, "u'''' = sin(4*pi*x) + 384e-60", *common)
    assert Fraction(centre["true"]) == Fraction(5, 10**60)


def test_a_resonance_in_the_other_family_does_not_matter():
    u = solve("u'' + pi^2*u = sin(2*pi*x)", STRING, family="odd", modes=2)
    assert u.true([0.25, 0.75]) == pytest.approx([-1 / (3 * math.pi**2), 1 / (3 * math.pi**2)], rel=1e-15)
    with pytest.raises(InputError, match="resonant"):
        solve("u'' + pi^2*u = 1", STRING, family="even", modes=2)
    with pytest.raises(InputError, match="resonant"):  # exp(x) sin(πx) solves it
        solve("u'' - 2*u' + (1 + pi^2)*u = 1", STRING, modes=2)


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


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve("u'''' = 1", "tip-mass"), "free of the eigenvalue"),
        (lambda: solve("u'''' = 1", "tapered-beam", corrected=True), "needs closed forms"),
        (lambda: evolve("x", 1, "tapered-beam"), "evolve needs closed forms"),
        (lambda: solve("x*u'' = 1", STRING), "singular .* at x = 0"),
        (lambda: solve("u'' = 1; u'' = 1; u'' = 1", "stepped-beam"), "2 pieces"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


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
