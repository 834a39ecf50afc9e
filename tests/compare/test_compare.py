from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

from verify import Basis, InputError, assert_matches, compare

BEAM = Basis("cantilever", modes=12, arithmetic="numpy")
LAM, BETA = BEAM.eigenvalues(), BEAM.beta()


def judged(quantity, values, **options):
    return compare(quantity, values, options.pop("problem", "cantilever"), **options)["compare"]


def test_a_slip_from_public_code(cli, tmp_path):
    (tmp_path / "roots.txt").write_text(
        "3.926602312047919\n7.068582745628732\n10.210176124166829\n13.351768777754094\n"
    )
    output = cli("compare", "lambda", "roots.txt", "--problem", "clamped-pinned-beam", status=1).stdout
    assert "the worst, m = 3, has 9.8 correct digits; the accuracy breaks down from mode 3" in output
    assert "but none after mode 3 fails" in output
    assert "true 10.210176122813030" in output
    cli("compare", "lambda", "roots.txt", "--problem", "clamped-pinned-beam", "--min-digits", 9)


@pytest.mark.parametrize("options", [("beta",), ("psi", "--at", "0", "--derivative", "1"), ("chi", "--power", 3)])
def test_what_table_writes_passes(cli, tmp_path, options):
    (tmp_path / "t.csv").write_text(cli("table", *options, "--format", "csv", "--zero-modes").stdout)
    cli("compare", options[0], "t.csv", *options[1:], "--min-digits", 49)


def test_npy(tmp_path):
    for array in (BETA, BETA.astype(np.float32), np.asfortranarray(BETA)):
        np.save(tmp_path / "b.npy", array)
        assert judged("beta", tmp_path / "b.npy").verdict == "certified"
    (tmp_path / "b.npy").write_bytes((tmp_path / "b.npy").read_bytes() * 2)
    with pytest.raises(InputError, match="more data follows"):
        judged("beta", tmp_path / "b.npy")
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
        ("beta", BETA / 4, "too small by the constant factor 4"),
        ("beta", np.delete(np.delete(BETA, 4, 0), 4, 1), "root 5 is skipped"),
        ("lambda", np.delete(LAM, 2), "root 3 is skipped"),
        ("lambda", np.insert(LAM, 2, LAM[1]), "root 2 is repeated"),
        ("lambda", np.delete(LAM, [2, 6]), "root 3, 7 is skipped"),
        ("lambda", np.column_stack([np.arange(12), LAM]), "index starts at 0"),
        ("lambda", ["0.596864", "1.49418", "2.50025", "3.49999"], "too small by the constant factor π"),
        ("lambda", LAM * 2 * np.pi, "too large by the constant factor 2π"),
        ("lambda", LAM * 1.2345, "too large by the constant factor 1.2345"),
        ("beta", -BETA, "every value has the wrong sign"),
        ("lambda", [1e-7, *LAM], "starts with 1 zero, but the modes with λ = 0 number 0"),
        ("lambda", ["1.8751", "4.6941", "7.8548", "10.99557", "14.1372", "17.279"], None),
        ("lambda", [*LAM[:3], 13.5, *LAM[4:]], None),
        ("lambda", [2.5], None),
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


def passes(quantity, values, **options):
    return [entry["passed"] for entry in judged(quantity, values, **options).detail["entries"]]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("4.3 8.6 10 13 16", [False, False, True, False, False]),
        ("4.730 7.854 10.995 14.136 17.280", [True, True, True, False, False]),
        ("4.73004074486 7.85320462408 10.995607838009 14.137165491290", [True, False, True, False]),
        ("4.730040744862704 7.853204624095838 11.0 14.0 17.27875965739948", [True, True, False, False, True]),
    ],
)
def test_the_last_place_or_twelve_digits(values, expected):
    assert passes("lambda", values.split(), problem="clamped-beam") == expected


def test_small_entries_of_machine_output_count_against_their_neighbours():
    beam = Basis("cantilever", modes=40, arithmetic="numpy")
    assert_matches("beta", beam.beta(), "cantilever")
    middle = beam.psi(0.5)
    assert_matches("psi", middle, "cantilever", at=0.5)
    assert judged("psi", middle, at=0.5, min_digits=12).verdict == "refuted"
    middle[[37, 38]] += 1e-11  # one of size √2, and a small one
    assert np.flatnonzero(np.logical_not(passes("psi", middle, at=0.5))).tolist() == [37, 38]


@pytest.mark.parametrize(
    ("zero", "at", "verdict"),
    [
        ("0", 0, "certified"),
        ("1.2e-17", 0, "certified"),
        ("0.0003", 0, "refuted"),
        ("0", "1e-20", "refuted"),
        ("0.000e+00", "1e-20", "refuted"),
        ("0.0000", "1e-20", "certified"),
        ("0.0000", "0.01", "refuted"),
        ("0", Fraction(1, 10**3000), "undecided"),
        (0.0, Fraction(1, 10**3000), "undecided"),
        ("0.0000", Fraction(1, 10**3000), "certified"),
        ("0.5", Fraction(1, 10**3000), "refuted"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_only_a_zero_is_a_zero(zero, at, verdict):
    assert judged("psi", [zero], at=at).verdict == verdict


def test_a_zero_that_only_the_formula_shows():
    assert_matches("psi", [[7, "0"]], "clamped-film", at=0.5)


def test_a_transposed_table_with_typos():
    table = [
        "0.85824 -11.74324 27.45315 -37.39025",
        "1.87385 -13.29429 -9.04222 30.40219",
        "1.56451 3.22933 -45.90423 -8.33537",
        "1.08737 5.54065 4.25360 -98.91821",
        "0.91404 5.71642 11.23264 4.73600",
    ]
    check = judged("beta", [row.split() for row in table])
    assert "transposed" in check.summary
    assert "5.71642 should be 3.71642 (n = 5, m = 2)" in check.summary
    assert [typo["should be"] for typo in check.detail["typos"]] == ["3.71642", "30.40117"]


def test_leading_rigid_body_modes():
    roots = ["0", "0", "4.7300408", "7.8532046", "10.9956078"]
    check = judged("lambda", roots, problem="free-beam")
    assert "starts with 2 rigid-body modes" in check.summary
    assert not check.detail["typos"]
    assert "2 rigid-body" in judged("lambda", list(enumerate(roots)), problem="free-beam").summary
    ends = Basis("free-beam", arithmetic="numpy", zero_modes=True).psi(0.3)
    assert "2 rigid-body" in judged("psi", ends, problem="free-beam", at=0.3).summary


def test_the_column_is_named_and_may_be_chosen(cli, tmp_path):
    (path := tmp_path / "t.txt").write_text("sigma = 0.73\nn  bl  (bl)^2\n1 1.8751 3.5160\n2 4.6941 22.0345\n")
    assert judged("lambda", path).summary.endswith("; judged: column 2 (bl); not judged: line 1, column 3 ((bl)^2)")
    assert "λ^2" in judged("lambda", path, column=3).summary
    assert "λ^2" in cli("compare", "lambda", path, "--problem", "cantilever", "--column", "(BL)^2", status=1).stdout
    for column in ("omega", 0, 1, 4, ""):
        with pytest.raises(InputError, match=r"does not name one column of values; it has column 2 \(bl\)"):
            judged("lambda", path, column=column)
    path.write_text("mode,end,root\n2,free,4.6941\n4,free,10.9955\n")
    assert_matches("lambda", path, "cantilever", column="root")
    assert_matches("lambda", np.column_stack([LAM**2, LAM]), "cantilever", column=2)


def test_a_table_of_psi_brings_its_points(tmp_path):
    places = {"0": 0, "1/3": Fraction(1, 3), "0.5": 0.5}
    lines = [f"{x},{m},{value}" for x, at in places.items() for m, value in enumerate(BEAM.psi(at)[:3], 1)]
    (path := tmp_path / "t.csv").write_text("\n".join(["x,m,value", *lines]))
    assert passes("psi", path) == [True] * 9
    assert judged("psi", path, at="1/3").detail["not judged"] == ["the rows at other points"]
    with pytest.raises(InputError, match="no row with x = 1/4"):
        judged("psi", path, at=0.25)
    path.write_text("\n".join([*lines, "1,1,2.001", "1,2,-2.000"]))
    assert judged("psi", path).detail["witness"] | {"true": 2} == {"x": "1", "m": 1, "claimed": "2.001", "true": 2}
    for values, cause in (([[2, 1, 0.5]], "outside the interval"), ([0.5], "needs the option 'at'")):
        with pytest.raises(InputError, match=cause):
            judged("psi", values)


def test_every_digit_is_read_whatever_the_callers_precision():
    with mpmath.workdps(5000):
        pi, text = +mpmath.pi, mpmath.nstr(mpmath.pi, 5000)
        ratio = Fraction(int(pi.man), 2**-pi.exp)
    with mpmath.workprec(10), flint.ctx.workprec(10):
        for value in (pi, text, ratio, mpmath.pi):
            assert_matches("lambda", [value], "pinned-beam", min_digits=4999)
        assert judged("lambda", [pi], problem="pinned-beam", min_digits=5010).verdict == "refuted"
        assert (mpmath.mp.prec, flint.ctx.prec) == (10, 10)


def test_the_assertion_lists_every_failing_entry():
    assert_matches("lambda", Basis("cantilever", digits=40).eigenvalues(), "cantilever", min_digits=39)
    wrong = BETA.copy()
    wrong[0, 1], wrong[7, 3] = np.nan, wrong[7, 3] * (1 + 1e-9)
    with pytest.raises(AssertionError) as caught:
        assert_matches("beta", wrong, "cantilever")
    assert [line.partition(":")[0] for line in str(caught.value).splitlines()[1:]] == ["n = 1, m = 2", "n = 8, m = 4"]
