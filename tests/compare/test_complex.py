"""Real and imaginary parts in columns of their own."""

import pytest

from verify import InputError, Problem, compare

# The eigenvalues are -c/2 ± i √(m² - c²/4).
DAMPED = Problem(
    equation="u'' = (s^2 + c*s)*u", eigenvalue="s", interval=[0, "pi"], left=[0], right=[0], parameters={"c": 1}
)
# The eigenvalues are m² + i.
SHIFTED = Problem(equation="-u'' + i*u = lam*u", interval=[0, "pi"], left=[0], right=[0])


@pytest.fixture
def compared(tmp_path):
    def call(text, problem, **options):
        (tmp_path / "t.txt").write_text(text)
        return compare("lambda", tmp_path / "t.txt", problem, **options)["compare"]

    return call


@pytest.mark.parametrize("header", ["re,im", "c_r,c_i", "Re(λ),Im(λ)", "root,imaginary"])
def test_both_parts_are_judged(compared, header):
    assert compared(f"m,{header}\n1,-0.500000,0.866025\n2,-0.500000,-0.866025\n", DAMPED).verdict == "certified"
    assert compared(f"m,{header}\n1,1.8751,0.0\n2,4.6941,0.0\n", "cantilever").verdict == "certified"
    assert "0 of 2" in compared(f"m,{header}\n1,1.8751,5.0\n2,4.6941,7.0\n", "cantilever").summary


def test_a_chosen_pair_among_several(compared):
    text = "m ar ai br bi\n1 9.00 9.00 -0.500 0.866\n"
    assert compared(text, DAMPED).detail["not judged"] == ["column 4 (br)", "column 5 (bi)"]
    assert compared(text, DAMPED, column="br").verdict == "certified"


def test_two_bare_columns(compared):
    assert compared("-0.500 0.866\n-0.500 -0.866\n", DAMPED).summary.endswith("as real and imaginary parts")
    assert compared("-0.500 0.866\n-0.500 -0.877\n", DAMPED).verdict == "refuted"
    with pytest.raises(InputError, match="choose a column"):
        compared("1.8751 3.5160\n4.6941 22.0345\n", "cantilever")


def test_whole_real_parts_are_not_taken_for_indices(compared):
    assert compared("1.000 1.000\n4.000 1.000\n", SHIFTED).verdict == "certified"
    assert compared("1.000 1.8751\n4.000 10.9955\n", "cantilever").verdict == "certified"
    assert compared("1.000 1.8751\n4.000 10.9000\n", "cantilever").detail["witness"]["m"] == 4


def test_parts_over_a_parameter(compared):
    assert compared("c c_r c_i\n0.5 -0.25000 0.96825\n1 -0.50000 0.86603\n", DAMPED).verdict == "certified"


def test_a_count_beside_zeros_is_no_list_of_eigenvalues(compared):
    string = Problem(2, [0, "pi"], [0], [0])  # λ = 1, 2, 3, …
    assert compared("1.0 0.0\n2.0 0.0\n3.0 0.0\n", string).verdict == "refuted"
