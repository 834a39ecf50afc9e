"""Files that are not plain text, and how many digits their numbers claim."""

import contextlib
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from verify import Basis, InputError, compare

BEAM = Basis("cantilever", modes=4, arithmetic="numpy")
LAM, BETA = BEAM.eigenvalues(), BEAM.beta()


def judged(path, quantity="lambda", problem="cantilever", **options):
    return compare(quantity, path, problem, **options)["compare"]


def workbook(path, rows, number_format="General"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for row in book.active.iter_rows():
        row[-1].number_format = number_format
    book.save(path)
    return path


def test_npz(tmp_path):
    np.savez(path := tmp_path / "t.npz", LAM)
    assert judged(path).verdict == "certified"
    np.savez_compressed(path, lam=LAM, beta=BETA)
    assert judged(path, "beta", column="beta").detail["not judged"] == ["the array 'lam'"]
    with pytest.raises(InputError, match="the arrays 'lam', 'beta'; name one"):
        judged(path)
    np.savez(path, m=[2, 4], re=LAM[1::2], im=[0.0, 1.0])
    assert [row["passed"] for row in judged(path).detail["entries"]] == [True, False]
    np.savez(path, r=0, lam=LAM)
    assert judged(path, problem="tip-mass").summary.startswith("4 of 4")
    np.savez(path, lam=np.array([{}], object))
    with pytest.raises(InputError, match=r"not a readable \.npz"):
        judged(path)


def test_mat(tmp_path):
    savemat(path := tmp_path / "t.mat", {"B": BETA, "note": "a text"}, do_compression=True)
    assert judged(path, "beta").verdict == "certified"
    savemat(path, {"lam": LAM})
    assert judged(path).verdict == "certified"
    data = bytearray(path.read_bytes())
    data[176] = 0xE0  # the type of the numbers
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"not a readable \.mat"):
        judged(path)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(200, b"\0"))
    with pytest.raises(InputError, match="-v7"):
        judged(path)


@pytest.mark.parametrize(
    ("value", "number_format", "claimed", "verdict"),
    [
        (1.8751, "General", "1.8751", "certified"),
        (1.8751000000000002, "General", "1.8751", "certified"),
        (1.9, "General", "1.9", "certified"),
        (1.9, "0.0000", "1.9000", "refuted"),
        (1.9, "0.00E+00", "1.90", "refuted"),
        (1.8759, "0.00", "1.8759", "refuted"),
        (1.875104068711961, "0.00", "1.875104068711961", "certified"),
        ("1,8750", "@", "1.8750", "refuted"),
    ],
)
def test_the_digits_of_a_spreadsheet_cell(tmp_path, value, number_format, claimed, verdict):
    check = judged(workbook(tmp_path / "t.xlsx", [["Roots"], [], [None, "m", "λ"], [None, 1, value]], number_format))
    assert (check.detail["worst"]["claimed"], check.verdict) == (claimed, verdict)


def test_workbooks_that_are_refused(tmp_path):
    with pytest.raises(InputError, match="the formula in A2 has no stored result"):
        judged(workbook(path := tmp_path / "t.xlsx", [[1.8751], ["=A1*2"]]))
    book = openpyxl.load_workbook(workbook(path, [[1.8751]]))
    book.create_sheet("More").append([4.6941])
    book.save(path)
    with pytest.raises(InputError, match="'Sheet', 'More' all hold numbers"):
        judged(path)


@pytest.mark.parametrize("name", ["t.xlsx", "t.npz"])
def test_a_damaged_archive_gives_its_numbers_or_a_clear_error(tmp_path, name):
    path = tmp_path / name
    workbook(path, [[LAM[0]]]) if name == "t.xlsx" else np.savez(path, LAM)
    data = path.read_bytes()
    for position in range(4, len(data), len(data) // 25):
        path.write_bytes(data[:position] + b"\xff" + data[position + 1 :])
        with contextlib.suppress(InputError):
            assert judged(path).verdict == "certified"


def test_what_is_too_large(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="too large"):
        judged(np.ones(500_000))
    monkeypatch.setattr("verify._compare.tables.archives.MOST_BYTES", 1000)
    with zipfile.ZipFile(path := tmp_path / "t.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.npy", bytes(2000))
    with pytest.raises(InputError, match="unpacks to more"):
        judged(path)


@pytest.mark.parametrize(
    "text",
    [
        '{"eigenvalues": [1.87510, 4.69410], "name": "beam"}',
        '[{"m": 2, "lam": 4.69410}, {"m": 1, "lam": 1.87510}]',
        "[\n 1.87510,\n 4.69410\n]",
    ],
)
def test_json_keeps_its_digits(tmp_path, text):
    (path := tmp_path / "t.json").write_text(text)
    assert [row["claimed"] for row in judged(path).detail["entries"]] == ["1.87510", "4.69410"]
    path.write_text(text[:-1])
    with pytest.raises(InputError, match=r"not valid JSON|never closed"):
        judged(path)


def test_matlabs_factor_leaves_few_digits_to_small_entries(tmp_path):
    (path := tmp_path / "t.txt").write_text("1.0e+05 *\n\n0.0000\n0.0002\n0.0006\n0.0012\n")
    assert judged(path, as_="lam^2").verdict == "certified"
    path.write_text("1.0e+05 *\n\n0.0000\n0.0000\n")
    assert [row["passed"] for row in judged(path, as_="lam^2").detail["entries"]] == [True, False]
    path.write_text("1.0e+07 *\n" + "\n".join(f"{value:.15f}" for value in LAM**8 / 1e7))
    assert judged(path, as_="lam^8").verdict == "certified"
