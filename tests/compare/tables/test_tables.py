import contextlib
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import Basis, InputError
from verify._compare.tables import Wanted, from_text, read_table

BEAM = Basis("cantilever", modes=12, arithmetic="numpy")
LAM, BETA = BEAM.eigenvalues(), BEAM.beta()
LIST = "m,value\n1,1.875104068711961\n2,-4.694091132974175e-3\n3,7.854757438237613\n"
BARE = "1.875104068711961\n-4.694091132974175e-3\n7.854757438237613\n"
MATRIX = "0.8582,1.874\n-11.74,-13.29\n"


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
        "# Roots\n\nWe found 3, to 1.0e-15:\n\n```csv\n" + LIST + "```\n\nThat took 2.5 s.\n",
        "```python\nprint(roots(3, 1.5))\n```\n~~~\n" + BARE + "~~~",
        "Roots:\n\n| m | $\\lambda$ |\n|--:|:--|\n"
        + LIST[8:].replace(",", " | **").replace("\n", "** |\n")
        + "\nDone.",
        "m | value\n--- | ---\n" + LIST[8:].replace(",", " | "),
        "roots = [" + BARE + "];",
        "[ 1.875104068711961 -4.694091132974175e-3\n  7.854757438237613 ]",
        "array([1.875104068711961, -4.694091132974175e-3,\n       7.854757438237613], dtype=float64)",
        "[np.float64(1.875104068711961), np.float64(-4.694091132974175e-3), np.float64(7.854757438237613)]",
        "> lam\n[1]  1.875104068711961 -4.694091132974175e-3\n[3]  7.854757438237613\n",
        "## [1] 1.875104068711961\n## [2] -4.694091132974175e-3\n## [3] 7.854757438237613\n",
        "ans =\n\n   1.0e+03 *\n\n  0.001875104068711961\n -0.000004694091132974175\n  0.007854757438237613\n",
        "lam =\n Columns 1 through 2\n\n 1.875104068711961 -4.694091132974175e-3\n Column 3\n\n 7.854757438237613\n>>",
        "Column 1\n" + BARE,
        "a = [\n" + LIST[8:].replace("\n", ";\n") + "];",
        "[[1,1.875104068711961],\n [2,-4.694091132974175e-3],\n [3,7.854757438237613]]",
        '"m" "lam"\n"1" 1 1.875104068711961\n"2" 2 -4.694091132974175e-3\n"3" 3 7.854757438237613\n',
        "m  value\n-  -----\n" + LIST[8:].replace(",", "  "),
        LIST[8:].replace("1,", "1.000e+00,"),
        "value,m,note\n1.875104068711961,1,ok\n7.854757438237613,3,\n-4.694091132974175e-3,2,why\n",
        'm,value\n1,"1,875104068711961"\n2,"-4,694091132974175e-3"\n3,"7,854757438237613"\n',
    ],
)
def test_a_list_as_people_write_it(text):
    assert from_text(text, Wanted()) == from_text(LIST, Wanted())


@pytest.mark.parametrize(
    "text",
    [
        "n,m,value\n1,1,0.8582\n1,2,1.874\n2,1,-11.74\n2,2,-13.29\n",
        "m n value\n1 1 0.8582\n2 1 1.874\n1 2 -11.74\n2 2 -13.29\n",
        "1 1 0.8582\n1 2 1.874\n2 1 -11.74\n2 2 -13.29\n",
        "{{0.8582, 1.874}, {-11.74, -13.29}}",
        "[[  0.8582   1.874 ]\n [-11.74   -13.29  ]]",
        "[[  0.8582\n    1.874 ]\n [-11.74\n  -13.29  ]]",
        "array([[  0.8582,   1.874 ],\n       [-11.74  , -13.29  ]])",
        "[\n [\n  0.8582,\n  1.874\n ],\n [\n  -11.74,\n  -13.29\n ]\n]",
        "B = [0.8582 1.874\n-11.74 -13.29];",
        "       [,1]   [,2]\n[1,] 0.8582  1.874\n[2,] -11.74 -13.29\n",
        "       [,1]\n[1,] 0.8582\n[2,] -11.74\n       [,2]\n[1,]  1.874\n[2,] -13.29\n",
        "1.0e+02 *\n Column 1\n 0.008582\n -0.1174\n Column 2\n 0.01874\n -0.1329\n",
        "0,8582;1,874\n-11,74;-13,29\n",
        "0,8582 1,874\n-11,74 -13,29\n",
        ",0,1\n0,0.8582,1.874\n1,-11.74,-13.29\n",
        ",2,1\n2,-13.29,-11.74\n1,1.874,0.8582\n",
        "  1 2\n1 0.8582 1.874\n2 -11.74 -13.29\n",
        "| m \\ n | 1 | 2 |\n|-|-|-|\n| 1 | 0.8582 | -11.74 |\n| 2 | 1.874 | -13.29 |\n",
    ],
)
def test_a_matrix_as_people_write_it(text):
    assert from_text(text, Wanted(matrix=True)) == from_text(MATRIX, Wanted(matrix=True))


PARTS = "1,-0.500,0.866\n2,-0.500,-0.866\n"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"m,{header}\n{PARTS}"
            for header in (
                "re,im",
                "Re,Im",
                "real,imag",
                "Real part,Imaginary part",
                "Re(λ),Im(λ)",
                "Re[s],Im[s]",
                r"$\Re\lambda$,$\Im\lambda$",
                "ℜ(ω),ℑ(ω)",
                "c_r,c_i",
                "cr,ci",
                "lambda_re,lambda_im",
                "eig.real,eig.imag",
                "s,Im(s)",
            )
        ),
        PARTS,
        "mode,re,im\n" + PARTS,
        "m  Re λ  Im λ\n" + PARTS.replace(",", " "),
        "# k  real part  imaginary part\n" + PARTS.replace(",", " "),
        "im,re\n0.866,-0.500\n-0.866,-0.500\n",
        ",re,im\n0,-0.500,0.866\n1,-0.500,-0.866\n",
        "-0.500 0.866\n-0.500 -0.866\n",
        "-0,500;0,866\n-0,500;-0,866\n",
        " (-0.500,0.866)\n (-0.500,-0.866)\n",
        " ( -5.00D-01,  8.66D-01) ( -5.00D-01, -8.66D-01)",
        "1 (-0.500,0.866)\n2 (-0.500,-0.866)\n",
        "[-0.500 +0.866j\n -0.500 -0.866j]",
        "[1] -0.500+0.866i -0.500-0.866i",
        "1.0e-01 *\n Columns 1 through 2\n -5.00 + 8.66i  -5.00 - 8.66i",
    ],
)
def test_complex_values_as_people_write_them(text):
    expected = from_text("-0.500+0.866i\n-0.500-0.866i\n", Wanted())
    assert from_text(text, Wanted(parameters=("Re", "c"))) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Re,m,value,imag\n500,1,0.3,0.1",
        "m,value,imag,Re\n1,0.3,0.1,500",
        "Re real imag\n500 0.3 0.1",
        "re im Re\n0.3 0.1 500",
        "Re Re(c) Im(c)\n500 0.3 0.1",
        "Re c Im\n500 0.3 0.1",
    ],
)
def test_a_reynolds_number_is_no_real_part(text):
    ((place, value),) = from_text(text, Wanted(parameters=("Re",))).entries.items()
    assert (place.setting, str(value)) == ((("Re", 500),), "0.3+0.1i")


def test_a_list_that_numpy_wraps_into_equal_lines():
    values = np.arange(12) + 0.123456789
    assert len(str(values).splitlines()) > 1
    assert [float(value) for value in from_text(str(values), Wanted()).entries.values()] == values.round(8).tolist()


@pytest.mark.parametrize("separator", ["\n", " ", ", "])
def test_a_table_that_is_too_large_is_refused_before_it_is_read(separator):
    with pytest.raises(InputError, match=r"too large.*100,000 entries"):
        from_text(f"1.5{separator}" * 500_000 + "(unreadable", Wanted())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "t.csv").write_bytes(("Träger\n" + LIST).replace("\n", end).encode(encoding))
    assert read_table(tmp_path / "t.csv", Wanted()) == from_text(LIST, Wanted())


@pytest.mark.parametrize(
    ("text", "matrix", "cause"),
    [
        ("", False, "no numbers"),
        ("m\n1\n2\n", False, "column of values is missing"),
        ("1,875\n2,694\n", False, "index and a value, or a number with a decimal comma"),
        ("1.8\n4,69\n7.8\n", False, "line 2"),
        ("1.8x7\n4.69\n", False, "line 1"),
        ("1.8\nroots\n4.69\n", False, "line 2"),
        ("1.5 2.5 3.5\n3.5 4.5 5.5\n", False, "3 columns"),
        ("lam sigma\n1.5 2.5\n3.5 4.5\n", False, "2 columns"),
        ("[1.5 2.5 3.5 ... 7.5 8.5 9.5]", False, "entries left out"),
        ("[1.5 2.5 3.5\n 4.5", False, "line 1: a bracket opens here"),
        ("[1] 1.5 2.5\n[5] 3.5 4.5\n", False, "line 2 starts at entry 5, but 2 come before it"),
        ("Columns 1 through 2\n1.5 2.5\nColumn 4\n3.5\n", False, "line 3: column 3 should come next"),
        ("Columns 1 through 3\n1.5 2.5\n", False, "do not fill its columns"),
        ("1.5\n1.0e+03 *\n2.5\n", False, "line 2: a common factor must stand above"),
        ("m,value\n1,1.8\n1,4.6\n", False, "appears twice"),
        ("m,value\n1,1,875\n2,4,694\n", False, "line 2 has more columns than the header"),
        ("1 1.875 (fundamental)\n2 4.694\n", False, "line 2 has another number of columns"),
        ("value,m\nabout 1.875,1\n4.694,2\n", False, "line 2: 'about 1.875' is not a number"),
        ("1.875 roughly\n4.694\n", False, "line 2 has another number of columns"),
        ("```\n1.8\n```\n```\n4.6\n```\n", False, "a table at line 2 and another at line 5"),
        ("```\n1.8\n```\n4.6\n", False, "another at line 4"),
        ("m,value\n1,1.8\n", True, "needs both columns"),
        ("m,re,im\n1,1.8,0.5\n", True, "needs both columns"),
        ("1.5 2.5\n3.5\n", True, "line 2"),
        ("1.5\n2.5\n3.5\n4.5\n", True, "does not say how a matrix is ordered"),
    ],
)
def test_an_ambiguous_table_names_its_cause(text, matrix, cause):
    with pytest.raises(InputError, match=cause):
        from_text(text, Wanted(matrix))


@settings(max_examples=600)
@given(
    st.lists(
        st.sampled_from(
            [
                *"0123456789.,;-+eD*^#%\"'{}[]`\t\n\r \x00−",
                "m",
                "n",
                "value",
                "nan",
                "|",
                "```",
                "x",
                "/",
                "1.5",
                *("re", "im", "Bi", "z1", "z2", "(", ")", "[1] ", "1.0e+03 *", "Columns 1 through 2", "inf", "="),
                "\n",
                "9" * 30,
            ]
        )
    ).map("".join)
    | st.text(),
    st.booleans(),
    st.sampled_from([None, None, 2]),
)
def test_any_text_gives_entries_or_a_clear_error(text, matrix, column):
    with contextlib.suppress(InputError):
        entries = from_text(text, Wanted(matrix, not matrix, column, parameters=("Bi",))).entries
        assert entries
        assert all(len(key.modes) == 1 + matrix for key in entries)


@settings(max_examples=150)
@given(st.integers(0, 150), st.binary(min_size=1, max_size=3))
def test_a_damaged_npy_gives_entries_or_a_clear_error(tmp_path, position, junk):
    np.save(buffer := io.BytesIO(), LAM)
    (tmp_path / "t.npy").write_bytes(buffer.getvalue()[:position] + junk + buffer.getvalue()[position + len(junk) :])
    with contextlib.suppress(InputError):
        assert read_table(tmp_path / "t.npy", Wanted())
