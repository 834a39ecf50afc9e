import json

import verify
from verify._core.quantities import Quantity
from verify._library import tables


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


def test_a_matrix_in_blocks_is_the_whole_matrix(monkeypatch):
    beam = verify.Problem(4, (0, 1), [0, 1], [0, 3])  # some of its entries are zeros that take a proof

    def printed():
        found = list(tables.blocks(verify.Basis(beam, modes=4, digits=8), Quantity("inner", 1), [None], {}))
        return len(found), [row for block in found for row in block.rows(tables.header(found))]

    _, whole = printed()
    monkeypatch.setattr(tables, "_MOST_ENTRIES", 4)
    assert printed() == (4, whole)


def test_a_few_modes_of_a_costly_problem_need_no_derivation(cli, tmp_path):
    springs = ["u^(5) + u = 0", "u^(4) - u' = 0", 2]
    (tmp_path / "p.toml").write_text(f"order = 6\ninterval = [0, 1]\nleft = [0, 1, 2]\nright = {json.dumps(springs)}")
    few, many = (cli("table", "lambda", "--problem", "p.toml", "--format", "csv", "--modes", m) for m in (3, 25))
    assert many.stdout.startswith(few.stdout)
    assert "deriving" in many.stderr
    assert not few.stderr
