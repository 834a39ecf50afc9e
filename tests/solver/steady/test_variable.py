"""Coefficients that depend on x."""

import csv
import json
import math
from fractions import Fraction

import pytest

from verify import Problem, solve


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
