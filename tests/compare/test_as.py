"""Tables of a function of λ."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import verify
from verify import Basis, InputError

SIGMA = "(sinh(lam) - sin(lam))/(cosh(lam) + cos(lam))"


def compared(values, formula, problem="cantilever", **options):
    return verify.compare("lambda", values, problem, as_=formula, **options)["compare"]


def test_each_column_of_a_handbook(tmp_path):
    path = tmp_path / "handbook.txt"
    path.write_text("n  bl  (bl)^2  wn/w1\n1 1.8751 3.5160 1.0000\n2 4.6941 22.0345 6.2669\n3 7.8548 61.6972 17.5475\n")
    assert compared(path, "lam^2", column="(bl)^2").verdict == "certified"
    assert compared(path, r"(\lambda_n/\lambda_1)^2", column=4).verdict == "certified"
    assert compared(path, "lam^2").detail["causes"] == ["these are λ, not lam^2"]


def test_a_dropped_digit_of_sigma(tmp_path):
    (tmp_path / "sigma.txt").write_text("0.734095514\n1.018467319\n0.999224497\n1.000033553\n0.99998550\n")
    check = compared(tmp_path / "sigma.txt", SIGMA)
    assert [row["passed"] for row in check.detail["entries"]] == [True] * 4 + [False]
    assert check.detail["witness"]["true"].startswith("0.999998550")


def test_the_library_in_each_arithmetic():
    m = np.arange(1, 301)
    floats = Basis("pinned-beam", modes=300, arithmetic="numpy")
    assert floats.eigenvalues(as_="lam/pi").tolist() == m.tolist()
    assert replace(floats, modes=21).eigenvalues(as_="cosh(lam) - sinh(lam)")[20] == pytest.approx(
        math.exp(-21 * math.pi), rel=1e-13, abs=0
    )
    assert abs(Basis("pinned-beam", modes=2).eigenvalues(as_="lam/(m*pi)")[1] - 1) < 1e-49
    verify.assert_matches("lambda", m**2 * np.pi / 2, "pinned-beam", as_="lam^2/(2*pi)")


def test_the_problems_own_names_and_complex_values():
    problem = verify.Problem(
        equation="c*u'' = mu*u", eigenvalue="mu", parameters={"c": 4}, interval=(0, "pi"), left=[0], right=[0]
    )
    values = Basis(problem, modes=2, digits=16, arithmetic="numpy").eigenvalues(as_="sqrt(mu/c)")
    assert values == pytest.approx([1j, 2j])


def test_the_command_line(cli, tmp_path):
    options = "--problem", "free-beam", "--as", "1/lam^2", "--modes", 2, "--digits", 6
    result = cli("table", "lambda", *options, "--format", "csv", "--json", "table.json")
    assert result.stdout.split() == ["m,value", "1,0.0446962", "2,0.0162146"]
    assert json.loads((tmp_path / "table.json").read_text())["settings"]["quantity"] == "1/lam^2"
    (tmp_path / "table.csv").write_text(result.stdout)
    assert "as: 1/lam^2" in cli("compare", "lambda", "table.csv", *options[:4]).stdout


@pytest.mark.parametrize(
    ("quantity", "formula", "cause"),
    [
        ("beta", "lam", "applies to lambda"),
        ("lambda", "x*lam", "unknown name"),
        ("lambda", "m", "does not depend"),
        ("lambda", 2, "in text"),
    ],
)
def test_bad_formulas(quantity, formula, cause):
    with pytest.raises(InputError, match=cause):
        verify.compare(quantity, [1.0], as_=formula)
