import numpy as np
import pytest
from typer.testing import CliRunner

import verify
from verify import Problem
from verify._cli import app

STRING = 'equation = "-u\'\' = lam*u"\ninterval = [0, "pi"]\nleft = [0]\nright = [0]'
# The eigenvalues are m² + i.
SHIFTED = Problem(equation="-u'' + i*u = lam*u", interval=[0, "pi"], left=[0], right=[0])


def written(tmp_path, *arguments):
    result = CliRunner().invoke(app, ["table", *map(str, arguments), "--digits", "15", "--format", "csv"])
    (tmp_path / "t.csv").write_text(result.stdout)
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    ("problem", "quantity", "options"),
    [
        ("follower-load", "lambda", []),
        ("negative", "lambda", []),
        ("follower-load", "psi", ["--grid", 4]),
        ("pinned-beam", "psi", ["--grid", 4]),
        ("string", "psi", ["--grid", 3]),
        ("follower-load", "beta", []),
    ],
)
def test_what_table_writes_passes(tmp_path, problem, quantity, options):
    (tmp_path / "string").write_text(STRING)
    problem = tmp_path / problem if problem == "string" else problem
    table = written(tmp_path, quantity, "--problem", problem, "--modes", 3, *options)
    assert verify.compare(quantity, table, problem)["compare"].verdict == "certified"


@pytest.mark.parametrize(
    ("values", "verdict", "words"),
    [
        (np.array([1 + 1j, 4 + 1j, 9 + 1j]), "certified", "3 of 3"),
        (["1.000+1.000i", "(4.0 + 1.0j)", "9.00e0+1.00e+0*I"], "certified", "3 of 3"),
        (["1.000+1.000i", "4.000+1.002i"], "refuted", "1 of 2"),
        (["1", "4", "9"], "refuted", "0 of 3"),
        ([1.0, 4.0, 9.0], "refuted", "real parts"),
        ([1 - 1j, 4 - 1j, 9 - 1j], "refuted", "conjugates"),
        ([1 + 1j, 9 + 1j, 16 + 1j], "refuted", "root 2 is skipped"),
    ],
)
def test_complex_eigenvalues(values, verdict, words):
    check = verify.compare("lambda", values, SHIFTED)["compare"]
    assert check.verdict == verdict and words in check.summary


def test_a_wrong_multiplicity_fails(tmp_path):
    (tmp_path / "t.csv").write_text("m,value,imag,multiplicity\n1,1.00,1.00,1\n2,4.00,1.00,2\n")
    check = verify.compare("lambda", tmp_path / "t.csv", SHIFTED)["compare"]
    assert check.verdict == "refuted" and "m = 2 has the multiplicity 1, not 2" in check.summary


def test_set_overrides_a_parameter():
    verify.assert_matches("lambda", ["1.875104", "4.694091"], "tip-mass", set={"r": 0})
    assert verify.compare("lambda", ["1.875104", "4.694091"], "tip-mass")["compare"].verdict == "refuted"
