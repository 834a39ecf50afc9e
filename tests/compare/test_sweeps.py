"""Tables over the values of a parameter. The roots of ζ tan ζ = Bi are from mpmath's findroot."""

import pytest
from typer.testing import CliRunner

from verify import InputError, Problem, compare
from verify._cli import app

WALL = Problem(
    equation="X'' + zeta^2*X = 0",
    eigenvalue="zeta",
    interval=[0, 1],
    left=["X' = 0"],
    right=["X' + Bi*X = 0"],
    parameters={"Bi": 1},
)
FIRST = "0.01 0.0998\n1.0 0.8603\n8.0 1.3978\n"
HANDBOOK = "Bi ζ₁ ζ₂ ζ₃\n0 0 3.1416 6.2832\n1 0.8603 3.4256 6.4373\n8 1.3978 4.2264 7.1263\n∞ 1.5708 4.7124 7.8540\n"


@pytest.fixture
def compared(tmp_path):
    def call(text, problem=WALL, quantity="lambda", **options):
        (tmp_path / "t.txt").write_text(text)
        return compare(quantity, tmp_path / "t.txt", problem, **options)["compare"]

    return call


@pytest.mark.parametrize(
    "text",
    [
        "Bi zeta1\n" + FIRST,
        "# Bi zeta\n" + FIRST,
        "The plane wall\nBi = hL/k  ζ1 (rad)\n" + FIRST,
        "BI;zeta\n" + FIRST.replace(" ", ";").replace(".", ","),
        "zeta,Bi\n0.0998,1/100\n0.8603,1\n1.3978,8\n",
        "Bi zeta1 C1\n1 0.8603 1.1191\n2 1.0769 1.1785\n8 1.3978 1.2570\n",
        "Bi mode zeta\n1 1 0.8603\n1 2 3.4256\n8 3 7.1263\n",
        "m,Bi,value\n1,1,0.8603\n2,1,3.4256\n3,8,7.1263\n",
        "m Bi=0.01 Bi=1 Bi=8\n1 0.0998 0.8603 1.3978\n",
        "Bi,zeta,note\n0.01,0.0998,\n1,0.8603,\n8,1.3978,checked\n",
        '```json\n{"Bi": [0.01, 1, 8], "zeta": [0.0998, 0.8603, 1.3978]}\n```\n',
        "Bi 1 2 3\n8 1.3978 4.2264 7.1263\n",
        "Bi zeta\n8 1.3978\n8 4.2264\n8 7.1263\n",
    ],
)
def test_a_column_sets_its_parameter(compared, text):
    assert compared(text).summary.startswith("3 of 3")
    wrong = compared(text.replace("1.3978", "1.3987").replace("1,3978", "1,3987").replace("7.1263", "7.1236"))
    assert wrong.verdict == "refuted" and wrong.detail["witness"]["Bi"] == "8"


def test_the_mode_is_the_first_unless_it_is_given(compared):
    second = "Bi zeta\n1 3.4256\n8 4.2264\n"
    assert compared(second, mode=2).verdict == "certified"
    assert compared(second).detail["causes"] == ["these are the values of mode 2"]
    for text in ("m,value\n1,0.8603\n", "0.8603\n", "Bi,m,value\n1,1,0.8603\n"):
        with pytest.raises(InputError, match="the option 'mode' applies"):
            compared(text, mode=2)


def test_a_handbook_with_several_roots_and_both_limits(compared):
    check = compared(HANDBOOK)
    assert check.summary.startswith("9 of 9") and "at Bi = 0, the table counts the eigenvalue 0" in check.summary
    assert check.detail["not judged"] == ["the entries at an infinite Bi"]
    for options in ({"mode": 2}, {"column": "zeta2"}):
        assert [(row["m"], row["passed"]) for row in compared(HANDBOOK, **options).detail["entries"]] == [(2, True)] * 3
    witness = compared(HANDBOOK.replace("6.2832", "6.2823")).detail["witness"]
    assert (witness["Bi"], witness["m"]) == ("0", 3)


def test_what_only_looks_like_a_parameters_column(compared):
    assert compared("# Bi 1\n1 0.8603\n2 3.4256\n").verdict == "certified"
    assert "a title does not set Bi" in compared("Bi = 2\n1.0769\n").summary
    assert "with 'Biot' as the mode" in compared("Biot zeta\n1 0.8603\n2 1.0769\n").summary


def test_set_picks_rows(compared):
    assert compared("Bi zeta\n" + FIRST, set={"Bi": 8}).summary.startswith("1 of 1")
    with pytest.raises(InputError, match="no row with Bi = 2"):
        compared("Bi zeta\n" + FIRST, set={"Bi": 2})


def test_the_formula_of_as_follows_the_parameter(compared):
    assert compared("Bi ratio\n1 1.00000\n8 1.00000\n", as_="zeta*tan(zeta)/Bi").verdict == "certified"


def test_a_value_without_a_problem_is_undecided(compared):
    string = Problem(equation="-u'' = lam*u", interval=[0, "a"], left=[0], right=[0], parameters={"a": 1})
    check = compared("a lam\n0 1.0\n2 2.4674\n", string)
    assert check.verdict == "undecided" and "1 of 2" in check.summary and "at a = 0: " in check.summary


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Bi zeta\n1 0.8603\n1 3.4256\n8 1.3978\n", "line 3: mode 1 at Bi = 1 appears twice"),
        ("Bi zeta\n1 0.8603\nlarge 1.5\n", "line 3: Bi = 'large' is not a number"),
        ("Bi,zeta\nabout 1,0.8603\n8,1.3978\n", "line 2: Bi = 'about 1' is not a number"),
        ("Bi first root\n1 0.8603\n8 1.3978\n", "give each column one name"),
        ("Bi zeta\n" + "".join(f"{value} 1.5\n" for value in range(10_001)), "10,001 values of a parameter"),
        ("Bi m zeta\n" + "".join(f"{value} 100000 1.5\n" for value in range(1, 500)), "too costly"),
    ],
    ids=["twice", "word", "first row", "header", "values", "cost"],
)
def test_what_is_refused(compared, text, cause):
    with pytest.raises(InputError, match=cause):
        compared(text)


@pytest.mark.parametrize(
    ("form", "quantity", "problem", "options"),
    [
        ("text", "lambda", "tip-mass", ["--sweep", "r=0:1:4"]),
        ("csv", "lambda", "follower-load", ["--sweep", "P=pi,22"]),
        ("json", "lambda", "follower-load", ["--sweep", "P=1,22"]),
        ("json", "beta", "tip-mass", ["--sweep", "r=1,2"]),
        ("csv", "psi", "tip-mass", ["--sweep", "r=1,2", "--grid", "3"]),
        ("json", "beta", "cantilever", []),
    ],
)
def test_what_table_writes_passes(compared, form, quantity, problem, options):
    arguments = ["table", quantity, "--problem", problem, "--modes", "2", "--digits", "30", "--format", form]
    text = CliRunner().invoke(app, arguments + options).stdout
    assert compared(text, problem, quantity, min_digits=29).verdict == "certified"


def test_the_command_line(cli, tmp_path):
    (tmp_path / "t.txt").write_text("r lam\n0 4.6941\n")
    output = cli("compare", "lambda", "t.txt", "--problem", "tip-mass", "--mode", 2).stdout
    assert output.startswith("r = 0, m = 2:")


def test_modes_in_columns_beside_x(compared):
    assert compared("x psi1 psi2\n0.5 0.6790 1.4273\n1 2.0000 -2.0000\n", "cantilever", "psi").summary[:6] == "4 of 4"
