"""Tables, plots and comparisons for systems, and for joined, singular and infinite ends."""

import math

import numpy as np
import pytest

import verify

# w = sin(mπx) and p = 2w, with the eigenvalue (mπ)² - 2.
PAIR = """
equation = ["-w'' - p = lam*w", "-p'' - 4*w = lam*p"]
interval = [0, 1]
left = "w = p = 0"
right = "w = p = 0"
"""
OSCILLATOR = """
equation = "-u'' + z^2*u = lam*u"
interval = ["-inf", "inf"]
"""
# The modes start like x^(3/2).
ROOT = """
equation = "-u'' + 3/(4*x^2)*u = lam*u"
interval = [0, 1]
left = "regular"
right = [0]
"""
FEW = ("--modes", 1, "--digits", 6)


@pytest.fixture
def problem(tmp_path):
    def write(text):
        (tmp_path / "problem.toml").write_text(text)
        return tmp_path / "problem.toml"

    return write


def test_each_quantity_is_about_the_chosen_unknown(problem, command):
    path = problem(PAIR)
    basis = verify.Basis(path, modes=1, arithmetic="numpy")
    w = math.sqrt(2 / 5)
    assert basis.psi(0.5) == pytest.approx([w])
    assert basis.psi(0.5, unknown="p") == pytest.approx([2 * w])
    assert basis.chi(0, unknown="p") == pytest.approx([4 * w / math.pi])
    assert basis.beta(unknown="p")[0] == pytest.approx([-4 / 5 * math.pi**2])
    assert basis.plot(unknown="p").axes[0].get_ylabel() == "$p_m$"
    assert "1.26491" in command("table", "psi", "--problem", path, "--at", 0.5, "--unknown", "p", *FEW).stdout
    assert verify.compare("psi", [2 * w], path, at=0.5, unknown="p")["compare"].verdict == "certified"
    assert verify.compare("psi", [2 * w], path, at=0.5)["compare"].verdict == "refuted"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("table", "lambda", "--problem", "timoshenko", "--unknown", "p"), "not to lambda"),
        (("table", "beta", "--problem", "timoshenko", "--unknown", "q"), "no unknown 'q'; it has w, p"),
        (("table", "beta", "--problem", "circular-plate", "--sweep", "n=0,1"), "a column n of its own"),
        (("table", "lambda", "--problem", "cylindr"), "did you mean cylinder?"),
    ],
)
def test_refusals(command, arguments, message):
    assert message in command(*arguments, status=2).stderr


def test_a_sweep_may_change_the_exponents(command):
    result = command("table", "lambda", "--problem", "circular-plate", "--sweep", "n=0,1", *FEW)
    assert result.stdout.split()[3:] == ["0", "1", "3.19622", "1", "1", "4.61090"]
    assert "At n = 1: At r = 0 the exponents are -1, 1, 1 and 3" in result.stderr


def test_an_infinite_value_names_its_cause(problem, command):
    path = problem(ROOT)
    options = ("--problem", path, *FEW)
    result = command("table", "psi", "--at", 0, "--derivative", 2, "--plot", "psi.png", *options, status=3)
    assert "undecided" in result.stdout
    assert "no finite limit at the singular end" in result.stderr
    assert "precision" not in result.stderr
    with pytest.warns(UserWarning, match="diverges at a singular end"):
        assert np.isnan(verify.Basis(path, modes=1, arithmetic="numpy").gamma()).all()


def test_a_grid_on_the_whole_line_can_be_compared_again(problem, command, tmp_path):
    path = problem(OSCILLATOR)
    table = command("table", "psi", "--problem", path, "--grid", 4, "--format", "csv", *FEW).stdout
    for x, _, psi in (map(float, line.split(",")) for line in table.split()[1:]):
        assert psi == pytest.approx(math.exp(-(x**2) / 2) / math.pi**0.25, rel=1e-5)
    (tmp_path / "psi.csv").write_text(table.replace("x,", "z,"))
    assert verify.compare("psi", tmp_path / "psi.csv", path)["compare"].verdict == "certified"


@pytest.mark.parametrize(("a_1", "verdict"), [("1.85819", "certified"), ("1.85891", "refuted")])
@pytest.mark.parametrize("layout", ["n a_n\n0 -5.80005\n1 {}\n", "q a0 a1\n0 0.00000 1.00000\n5 -5.80005 {}\n"])
def test_a_handbook_counts_mathieus_values_from_zero(tmp_path, layout, a_1, verdict):
    (tmp_path / "table.txt").write_text(layout.format(a_1))
    check = verify.compare("lambda", tmp_path / "table.txt", "mathieu", "even")["compare"]
    assert check.verdict == verdict
    assert [entry["m"] for entry in check.detail["entries"]][-2:] == [0, 1]
    assert "counts its modes from 0" in check.summary


def test_the_note_on_a_ring_says_that_its_modes_are_known():
    (note,) = verify.Basis("mathieu", modes=2, digits=6, set={"q": 0}).notes()
    assert "modes are determined" in note
