import json

import pytest

import verify


def test_table_formats(cli):
    arguments = ("table", "beta", "--modes", 2, "--digits", 6, "--format")
    assert cli(*arguments, "csv").stdout == "n,m,value\n1,1,-2.52599\n1,2,0\n2,1,0\n2,2,-10.1936\n"
    assert json.loads(cli(*arguments, "json").stdout)["rows"][3] == {"n": 2, "m": 2, "value": "-10.1936"}
    assert r"$2$ & $2$ & $-10.1936$ \\" in cli(*arguments, "latex").stdout
    assert "1 mode with λ = 0" in cli(*arguments, "text").stderr


def test_psi_at_several_points(cli):
    arguments = ("table", "psi", "--problem", "pinned-beam", "--modes", 2, "--digits", 4, "--format", "csv")
    expected = "x,m,value\n0,1,0\n0,2,0\n0.5,1,1.414\n0.5,2,0\n1,1,0\n1,2,0\n"
    assert (
        cli(*arguments, "--at", 0, "--at", "1/2", "--at", 1).stdout == expected == cli(*arguments, "--grid", 3).stdout
    )
    assert "\n0.33333333333333333333,2,1.225\n" in cli(*arguments, "--grid", 4).stdout


def test_a_hidden_zero_is_proved_or_undecided(cli, tmp_path):
    (tmp_path / "p.toml").write_text("order = 4\ninterval = [0, 1]\nleft = [0, 1]\nright = [0, 3]")
    arguments = ("table", "chi", "--problem", "p.toml", "--modes", 2, "--format", "csv", "--power")
    assert cli(*arguments, 1).stdout.endswith("\n2,0\n")
    assert cli(*arguments, 0, "--adjoint", status=3).stdout.endswith("\n2,undecided\n")


def test_a_sweep_into_the_complex_plane(cli, tmp_path):
    arguments = ("table", "lambda", "--problem", "follower-load", "--modes", 1, "--digits", 5, "--format", "csv")
    output = cli(*arguments, "--sweep", "P=0:22:2", "--plot", "sweep.svg").stdout
    assert output == "P,m,value,imag\n0,1,12.362,0\n22,1,108.52,66.33\n"
    assert "<svg" in (tmp_path / "sweep.svg").read_text()
    assert cli(*arguments, "--set", "P=0").stdout == "m,value\n1,12.362\n"


def test_a_few_modes_of_a_costly_problem_need_no_derivation(cli, tmp_path):
    springs = ["u^(5) + u = 0", "u^(4) - u' = 0", 2]
    (tmp_path / "p.toml").write_text(f"order = 6\ninterval = [0, 1]\nleft = [0, 1, 2]\nright = {json.dumps(springs)}")
    few, many = (cli("table", "lambda", "--problem", "p.toml", "--format", "csv", "--modes", m) for m in (3, 25))
    assert many.stdout.startswith(few.stdout)
    assert "deriving" in many.stderr
    assert not few.stderr


def test_a_table_says_how_many_eigenvalues_lie_below_it(cli, tmp_path):
    equation = "-u'' - 50*u = lam*u"
    (tmp_path / "p.toml").write_text(f'equation = "{equation}"\ninterval = [0, "pi"]\nleft = [0]\nright = [0]')
    arguments = ("table", "lambda", "--problem", "p.toml", "--modes", 2, "--digits", 2, "--format", "csv")
    nearest, lowest = cli(*arguments), cli(*arguments, "--sort", "lowest")
    assert (nearest.stdout, nearest.stderr[:23]) == ("m,value\n1,-1.0\n2,-14\n", "5 eigenvalues lie below")
    assert (lowest.stdout, lowest.stderr) == ("m,value\n1,-49\n2,-46\n", "")


def test_an_undecided_value_has_no_exact_imaginary_part(cli, tmp_path):
    equation = "u'' = lam^2*u + 2*lam*u"  # -1 is a double root, and lies on the cut of the square root
    (tmp_path / "p.toml").write_text(f'equation = "{equation}"\ninterval = [0, "pi"]\nleft = [0]\nright = [0]')
    arguments = ("table", "lambda", "--problem", "p.toml", "--modes", 3, "--digits", 3, "--format", "csv")
    rows = cli(*arguments, "--as", "sqrt(lam)", status=3).stdout.split()
    assert rows[1:] == ["1,undecided,undecided,2", "2,undecided,undecided,2", "3,0.71,1.22,1"]


def test_a_short_list_is_undecided_unless_it_is_proved_whole(cli, tmp_path):
    problem = """equation = "u'' = 0"\ninterval = [0, 1]\nleft = ["u' + lam*u = 0"]\nright = ["u' = lam*u - 1*u"]"""
    (tmp_path / "whole.toml").write_text(problem)
    assert "There are only 2 eigenvalues" in cli("table", "lambda", "--problem", "whole.toml").stderr
    # Its determinant is 1 + λ: the two terms in λ² cancel.
    (tmp_path / "short.toml").write_text(problem.replace("u' = lam*u - 1*u", "u + lam*u = lam*u' + u'"))
    result = cli("table", "lambda", "--problem", "short.toml", "--digits", 3, status=3)
    assert "Only 1 eigenvalue of the 10 turned up" in result.stderr


def test_one_bad_value_of_a_sweep_gets_a_marked_row(cli, tmp_path):
    arguments = ("table", "lambda", "--problem", "tapered-beam", "--modes", 1, "--digits", 4, "--format", "csv")
    result = cli(*arguments, "--sweep", "k=0,1,0.5", "--plot", "sweep.svg", "--json", "sweep.json", status=3)
    assert result.stdout == "k,m,value\n0,1,12.36\n1,1,undecided\n0.5,1,14.62\n"
    assert "At k = 1: No values: tapered-beam: the equation is singular" in result.stderr
    assert verify.Report.load(tmp_path / "sweep.json").exit_status == 3
    assert "singular" in cli(*arguments, "--sweep", "k=1,2", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("lambda", "--problem", "tapered-beam", "--modes", 20, "--sweep", "k=0:0.5:10000"), "10,000 values with"),
        (("lambda", "--problem", "tapered-beam", "--sweep", "k=" + ",".join(["0"] * 10_001)), "at most 10,000"),
        (("psi", "--problem", "tip-mass", "--grid", 100_000, "--modes", 50, "--digits", 500), "points"),
    ],
)
def test_the_limits_see_the_whole_table(cli, arguments, cause):
    assert cause in cli("table", *arguments, status=2).stderr
