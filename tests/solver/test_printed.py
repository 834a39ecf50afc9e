"""The digits and errors that the command prints."""

import csv
from fractions import Fraction

from verify import solve
from verify._paper.models import EQUATIONS


def rows(cli, equation, *options):
    result = cli("solve", "--equation", equation, "--format", "csv", *options)
    return list(csv.DictReader(result.stdout.splitlines())), result.stderr


def test_the_command_labels_its_digits_and_refutes_a_wrong_exact_solution(cli, tmp_path):
    common = ("solve", "--equation", EQUATIONS["II"], "--modes", 20)
    result = cli(*common, "--at", "0.5", "--at", "-1/3", "--format", "csv", "--plot", "u.png", "--html", "u.html")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert list(rows[0])[:2] == ["x", "value"]
    assert abs(float(rows[0]["value"]) - 0.75**6) < float(rows[0]["error_estimate"])
    assert "not of the true solution" in result.stderr
    assert "estimate, not a bound" in result.stderr
    assert rows[0]["value"] in (tmp_path / "u.html").read_text(encoding="utf-8")
    assert (tmp_path / "u.png").read_bytes().startswith(b"\x89PNG")
    assert "observed order 6." in cli(*common, "--exact", "(1 - x^2)^6").stdout
    assert "witness" in cli(*common, "--exact", "(1 - x^2)^6 + 1e-40", status=1).stdout


def test_few_corrected_modes_and_options_that_do_not_apply(cli):
    common = ("solve", "--problem", "cantilever", "--equation", "u'''' = 1", "--corrected", "--at", 1)
    result = cli(*common, "--modes", 10, "--exact", "x^2*(6-4x+x^2)/24", "--format", "csv")
    (row,) = csv.DictReader(result.stdout.splitlines())
    assert Fraction(row["value"]) == Fraction(1, 8)
    assert float(row["error"]) < 1e-50
    assert "does not apply" in cli(*common, "--float64", "--digits", 30).stderr
    assert solve("u'''' = 1", "cantilever", corrected=True, modes=4).error_estimate < 1e-15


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
