from fractions import Fraction

import pytest

import verify
from verify import InputError, Problem

SPRING = "order = 4\ninterval = [0, 1]\nleft = [0, 1]\nright = [2, \"u''' - 5/2*u = 0\"]\n"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[0, 1]\nright", '[0, "2*u = 0"]\nright', "linearly dependent"),
        ("left = [0, 1]", "left = [0]", "too few"),
        ("left = [0, 1]", "left = [0, 1, 2]", "too many"),
        ("left = [0, 1]", "left = [0, 4]", "derivative 4 is too high"),
        ("left = [0, 1]", "left = [0, true]", "a condition is"),
        ("left", "lfet", "unknown key 'lfet'; did you mean 'left'"),
        ("order = 4\n", "", "'order' is missing"),
        ("order = 4", "order = 10", "order must be"),
        ("interval = [0, 1]", "interval = [1, 1]", "lower to a higher"),
        ("interval = [0, 1]", "interval = [0, inf]", "not a number"),
        ("= 0", "= 1", "not homogeneous"),
        ("5/2*u", "u^2", "not linear"),
        ("5/2", "pi", "rational"),
        ("5/2", "__import__('os')", "right"),
        ("order = 4", "order = ", "not valid TOML"),
    ],
)
def test_a_bad_file_names_its_cause(tmp_path, old, new, cause):
    (tmp_path / "p.toml").write_text(SPRING.replace(old, new))
    with pytest.raises(InputError, match=cause):
        verify.load_problem(tmp_path / "p.toml")


@pytest.mark.parametrize(
    "data",
    [
        SPRING.encode("utf-8-sig"),
        SPRING.encode("utf-16"),
        SPRING.encode("utf-16-be"),
        SPRING.replace("\n", "\r").encode(),
        SPRING.upper().replace("\n", "\r\n").encode(),
        SPRING.replace("'''", "‴").replace("-", "−").encode(),
        SPRING.replace("'", "’").replace('"u', "“u").replace('0"', "0”").encode(),
        ("# Träger\n" + SPRING).encode("cp1252"),
        SPRING.replace("u''' - 5/2*u = 0", "0.4 u^(3) = u").encode(),
    ],
)
def test_a_file_as_people_save_it(tmp_path, data):
    (tmp_path / "p.toml").write_bytes(data)
    assert verify.load_problem(tmp_path / "p.toml") == Problem(4, (0, 1), [1, 0], ["2*u''' = 5*u", 2])


def test_numbers_are_exact():
    assert Problem(2, (0.1, "1/3"), [0], ["u' + 0.1*u"]).interval == (Fraction(1, 10), Fraction(1, 3))
