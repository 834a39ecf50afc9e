import json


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
    assert "\n1/3,2,1.225\n" in cli(*arguments, "--grid", 4).stdout


def test_a_hidden_zero_is_proved_or_undecided(cli, tmp_path):
    (tmp_path / "p.toml").write_text("order = 4\ninterval = [0, 1]\nleft = [0, 1]\nright = [0, 3]")
    arguments = ("table", "chi", "--problem", "p.toml", "--modes", 2, "--format", "csv", "--power")
    assert cli(*arguments, 1).stdout.endswith("\n2,0\n")
    assert cli(*arguments, 0, "--adjoint", status=3).stdout.endswith("\n2,undecided\n")
