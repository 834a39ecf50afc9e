import contextlib
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import Basis, InputError, assert_matches, compare
from verify._compare.tables import from_text, read_table

BEAM = Basis("cantilever", modes=12, arithmetic="numpy")
LAM, BETA = BEAM.eigenvalues(), BEAM.beta()
LIST = "m,value\n1,1.875104068711961\n2,-4.694091132974175e-3\n3,7.854757438237613\n"
BARE = "1.875104068711961\n-4.694091132974175e-3\n7.854757438237613\n"
MATRIX = "0.8582,1.874\n-11.74,-13.29\n"


def judged(quantity, values, **options):
    return compare(quantity, values, options.pop("problem", "cantilever"), **options)["compare"]


def test_a_slip_from_public_code(cli, tmp_path):
    (tmp_path / "roots.txt").write_text(
        "3.926602312047919\n7.068582745628732\n10.210176124166829\n13.351768777754094\n"
    )
    output = cli("compare", "lambda", "roots.txt", "--problem", "clamped-pinned-beam", status=1).stdout
    assert "the worst, m = 3, has 9.8 correct digits; the accuracy breaks down from mode 3" in output
    assert "true 10.210176122813030" in output
    cli("compare", "lambda", "roots.txt", "--problem", "clamped-pinned-beam", "--min-digits", 9)


@pytest.mark.parametrize("options", [("beta",), ("psi", "--at", "0", "--derivative", "1"), ("chi", "--power", 3)])
def test_what_table_writes_passes(cli, tmp_path, options):
    (tmp_path / "t.csv").write_text(cli("table", *options, "--format", "csv", "--zero-modes").stdout)
    cli("compare", options[0], "t.csv", *options[1:], "--min-digits", 49)


@pytest.mark.parametrize(
    "text",
    [
        BARE,
        BARE.replace(".", ","),
        BARE.replace("e-3", "D-03"),
        BARE.replace("e-3", "-003"),
        BARE.replace("-", "−"),
        BARE.replace("\n", " "),
        BARE.replace("\n", ",\n"),
        "{1.875104068711961`, -4.694091132974175`16.*^-3, \\\n7.854757438237613}",
        "Eigenvalues, 3 of them\n=======\n\nlam =\n\n" + BARE + "\n\n# done\n",
        LIST.replace(",", ";").replace(".", ","),
        LIST.replace(",", "\t"),
        LIST.replace(",", "   ").replace(".", ","),
        LIST.replace(",", " , ").upper(),
        LIST.replace("\n", ",\n,,\n"),
        LIST.replace("value", "lambda").replace("\n1", " % by MATLAB\n1"),
        LIST[8:],
        LIST[8:].replace("1,", "1.000e+00,"),
        "value,m,note\n1.875104068711961,1,ok\n7.854757438237613,3,\n-4.694091132974175e-3,2,why\n",
        'm,value\n1,"1,875104068711961"\n2,"-4,694091132974175e-3"\n3,"7,854757438237613"\n',
    ],
)
def test_a_list_as_people_write_it(text):
    assert from_text(text, matrix=False) == from_text(LIST, matrix=False)


@pytest.mark.parametrize(
    "text",
    [
        "n,m,value\n1,1,0.8582\n1,2,1.874\n2,1,-11.74\n2,2,-13.29\n",
        "m n value\n1 1 0.8582\n2 1 1.874\n1 2 -11.74\n2 2 -13.29\n",
        "1 1 0.8582\n1 2 1.874\n2 1 -11.74\n2 2 -13.29\n",
        "{{0.8582, 1.874}, {-11.74, -13.29}}",
        "[[  0.8582   1.874 ]\n [-11.74   -13.29  ]]",
        "0,8582;1,874\n-11,74;-13,29\n",
        "0,8582 1,874\n-11,74 -13,29\n",
        ",0,1\n0,0.8582,1.874\n1,-11.74,-13.29\n",
    ],
)
def test_a_matrix_as_people_write_it(text):
    assert from_text(text, matrix=True) == from_text(MATRIX, matrix=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "t.csv").write_bytes(("Träger\n" + LIST).replace("\n", end).encode(encoding))
    assert read_table(tmp_path / "t.csv", False) == from_text(LIST, False)


@pytest.mark.parametrize(
    ("text", "matrix", "cause"),
    [
        ("", False, "no numbers"),
        ("m\n1\n2\n", False, "column of values is missing"),
        ("1,875\n2,694\n", False, "index and a value, or a number with a decimal comma"),
        ("1.8\n4,69\n7.8\n", False, "line 2"),
        ("1.8x7\n4.69\n", False, "line 1"),
        ("1.8\nroots\n4.69\n", False, "line 2"),
        ("1.5 2.5\n3.5 4.5\n", False, "2 columns"),
        ("m,value\n1,1.8\n1,4.6\n", False, "appears twice"),
        ("1.5 2.5\n3.5\n", True, "line 2"),
        ("1.5\n2.5\n3.5\n4.5\n", True, "does not say how a matrix is ordered"),
    ],
)
def test_an_ambiguous_table_names_its_cause(text, matrix, cause):
    with pytest.raises(InputError, match=cause):
        from_text(text, matrix)


def test_npy(tmp_path):
    for array in (BETA, BETA.astype(np.float32), np.asfortranarray(BETA)):
        np.save(tmp_path / "b.npy", array)
        assert judged("beta", tmp_path / "b.npy").verdict == "certified"
    np.save(tmp_path / "b.npy", np.array([{}], object))
    with pytest.raises(InputError, match="not a readable"):
        judged("beta", tmp_path / "b.npy")


def test_failed_entries_are_not_read_errors(tmp_path):
    (tmp_path / "t.txt").write_text("NaN\n4.69409113\n*****\n-Infinity\n0\n17.3\n")
    entries = judged("lambda", tmp_path / "t.txt").detail["entries"]
    assert [entry["passed"] for entry in entries] == [False, True, False, False, False, True]


@pytest.mark.parametrize(("noise", "verdict"), [(1e-11, "certified"), (1e-6, "refuted")])
def test_exact_zeros_count_against_their_row(noise, verdict):
    beta = Basis("pinned-beam", arithmetic="numpy").beta()
    beta[5, 2] = noise
    assert judged("beta", beta, problem="pinned-beam").verdict == verdict


SIGNS = np.where(np.arange(12) == 2, -1, 1)


@pytest.mark.parametrize(
    ("quantity", "values", "cause"),
    [
        ("beta", BETA.T, "transposed"),
        ("beta", BETA * SIGNS * SIGNS[:, None], "sign of mode 3 is flipped"),
        ("beta", BETA / 4, "constant factor 1/4"),
        ("beta", np.delete(np.delete(BETA, 4, 0), 4, 1), "root 5 is skipped"),
        ("lambda", np.delete(LAM, 2), "root 3 is skipped"),
        ("lambda", np.insert(LAM, 2, LAM[1]), "root 2 is repeated"),
        ("lambda", np.delete(LAM, [2, 6]), "root 3, 7 is skipped"),
        ("lambda", np.column_stack([np.arange(12), LAM]), "index starts at 0"),
        ("lambda", LAM**4, "λ^4"),
        ("lambda", LAM * (1 + 1e-3 * np.cos(LAM * 77)), None),
    ],
)
def test_causes(quantity, values, cause):
    check = judged(quantity, values)
    assert check.verdict == "refuted"
    assert cause in check.detail["causes"][0] if cause else not check.detail["causes"]


def test_causes_on_the_papers_problem():
    even = Basis(family="even", arithmetic="numpy")
    assert "λ^6" in judged("lambda", even.eigenvalues() ** 6, problem="thin-film", family="even").summary
    assert "family even" in judged("lambda", even.eigenvalues(), problem="thin-film").summary
    assert "λ = 0" in judged("lambda", [0, *even.eigenvalues()], problem="thin-film", family="even").summary
    assert "flipped" in judged("chi", np.abs(even.chi(2)), problem="thin-film", family="even", power=2).summary


def test_the_assertion_lists_every_failing_entry():
    assert_matches("lambda", Basis("cantilever", digits=40).eigenvalues(), "cantilever", min_digits=39)
    wrong = BETA.copy()
    wrong[0, 1], wrong[7, 3] = np.nan, wrong[7, 3] * (1 + 1e-9)
    with pytest.raises(AssertionError) as caught:
        assert_matches("beta", wrong, "cantilever")
    assert [line.partition(":")[0] for line in str(caught.value).splitlines()[1:]] == ["n = 1, m = 2", "n = 8, m = 4"]


@settings(max_examples=600)
@given(
    st.lists(
        st.sampled_from([*"0123456789.,;-+eD*^#%\"'{}[]`\t\n\r \x00−", "m", "n", "value", "nan", "1.5", "\n", "9" * 30])
    ).map("".join)
    | st.text(),
    st.booleans(),
)
def test_any_text_gives_entries_or_a_clear_error(text, matrix):
    with contextlib.suppress(InputError):
        entries = from_text(text, matrix)
        assert entries
        assert all(len(key) == 1 + matrix for key in entries)


@settings(max_examples=150)
@given(st.integers(0, 150), st.binary(min_size=1, max_size=3))
def test_a_damaged_npy_gives_entries_or_a_clear_error(tmp_path, position, junk):
    np.save(buffer := io.BytesIO(), LAM)
    (tmp_path / "t.npy").write_bytes(buffer.getvalue()[:position] + junk + buffer.getvalue()[position + len(junk) :])
    with contextlib.suppress(InputError):
        assert read_table(tmp_path / "t.npy", False)
