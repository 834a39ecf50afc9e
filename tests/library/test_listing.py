"""The keys sort, within and near, and what is said of the eigenvalues that a list leaves out."""

import cmath

import pytest

import verify

SUNKEN = {"equation": "-u'' - 50*u = lam*u", "interval": (0, "pi"), "left": [0], "right": [0]}  # m² - 50
DAMPED = SUNKEN | {"equation": "u'' = (lam^2 + 5*lam)*u"}  # λ² + 5λ + m² = 0
TWO = {"equation": "u'' = u", "interval": (0, 1), "left": ["lam*u' + u = 0"], "right": ["lam*u' = u"]}


def basis(keys, family="all", **options):
    return verify.Basis(verify.Problem(**keys), family, arithmetic="numpy", **options)


@pytest.mark.parametrize(
    ("options", "values", "below"),
    [
        ({"modes": 3}, [-1, -14, 14], 5),
        ({"modes": 3, "sort": "lowest"}, [-49, -46, -41], 0),
        ({"modes": 2, "sort": "lowest", "family": "odd"}, [-46, -34], 0),
        ({"modes": 2, "near": 100}, [94, 119], 11),
        ({"modes": 2, "near": -100}, [-49, -46], 0),
        ({"within": 14}, [-1, -14, 14], 5),  # two of them lie on the rim
        ({"within": "14 - 1e-20"}, [-1], 6),
        ({"within": 30, "sort": "real", "modes": 2}, [14, -1], 6),
        ({"within": 10, "near": -45, "sort": "lowest"}, [-49, -46, -41], 0),
    ],
)
def test_orders_of_a_real_spectrum(options, values, below):
    found = basis(SUNKEN, **options)
    assert list(found.eigenvalues()) == pytest.approx(values, rel=1e-15)
    assert list(found.indices) == list(range(1, len(values) + 1))
    said = [note.partition(" lie below")[0] for note in found.notes() if "below" in note]
    assert said == ([f"{below} eigenvalues"] if below else [])


def test_the_lowest_is_found_far_from_0_and_the_highest_likewise():
    assert list(basis(SUNKEN | {"equation": "-u'' + 900*u = lam*u"}, sort="lowest", modes=2).eigenvalues()) == [
        901,
        904,
    ]
    falling = SUNKEN | {"equation": "u'' + 50*u = lam*u"}
    assert list(basis(falling, sort="highest", modes=2).eigenvalues()) == [49, 46]
    assert "5 eigenvalues lie above" in basis(falling, modes=3).notes()[0]


def test_an_exact_zero_is_listed_apart_and_not_counted_below():
    free = SUNKEN | {"equation": "-u'' = lam*u", "left": [1], "right": [1]}
    assert basis(free, modes=2).notes() == []
    assert list(basis(free, modes=2, sort="lowest", zero_modes=True).eigenvalues()) == [0, 1, 4]
    assert "2 eigenvalues lie below" in basis(free, modes=1, near=9).notes()[0]


@pytest.mark.parametrize(
    ("sort", "key"),
    [
        ("real", lambda z: (-z.real, abs(z), -z.imag)),
        ("imag", lambda z: (-z.imag, abs(z))),
        ("rising-real", lambda z: (z.real, abs(z), -z.imag)),
        ("rising-imag", lambda z: (z.imag, abs(z))),
    ],
)
def test_orders_of_a_complex_spectrum(sort, key):
    roots = [-2.5 + sign * cmath.sqrt(6.25 - m**2) for m in range(1, 9) for sign in (1, -1)]
    expected = sorted((z for z in roots if abs(z) < 4.5), key=key)
    assert list(basis(DAMPED, sort=sort, within=4.5).eigenvalues()) == pytest.approx(expected)


def test_within_is_measured_in_the_eigenvalue_and_keeps_the_closed_forms():
    assert len(verify.Basis("pinned-beam", within="1000*pi", arithmetic="numpy").eigenvalues()) == 1000
    assert len(verify.Basis("pinned-beam", "odd", within=13, arithmetic="numpy").eigenvalues()) == 2
    found = verify.Basis("pinned-beam", near=10, within=4, arithmetic="numpy").eigenvalues()
    assert list(found / cmath.pi) == pytest.approx([3, 2, 4])


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        (SUNKEN, {"sort": "imag"}, "needs `within`"),
        (SUNKEN, {"sort": "up"}, "sort must be one of"),
        (SUNKEN, {"within": 0}, "positive"),
        (SUNKEN, {"within": 0.5}, "no eigenvalue lies within 0.5 of 0"),
        (SUNKEN, {"within": 1e12}, "too costly"),
        (SUNKEN, {"sort": "highest"}, "has no highest eigenvalue"),
        (SUNKEN, {"sort": "lowest", "within": 20}, "would leave out 5 eigenvalues"),
        (
            SUNKEN | {"equation": "u'''' + 15.9*u'' = lam^4*u", "left": [0, 2], "right": [0, 2]},
            {"sort": "lowest", "near": 5, "within": 3.7},
            "would leave out",
        ),
        (DAMPED, {"sort": "lowest"}, "self-adjoint"),
    ],
)
def test_a_listing_that_cannot_be_had_is_refused(keys, options, cause):
    with pytest.raises(verify.InputError, match=cause):
        basis(keys, **options).eigenvalues()


def test_a_problem_with_two_eigenvalues_lists_them_and_says_so():
    with pytest.warns(UserWarning, match="only 2 eigenvalues.*no more roots"):
        found = basis(TWO).eigenvalues()
    assert list(found) == pytest.approx([cmath.tanh(0.5), 1 / cmath.tanh(0.5)])
    assert verify.run(verify.Problem(**TWO), digits=15).exit_status == 0


def test_a_stored_report_keeps_its_listing(tmp_path):
    report = verify.run(verify.Problem(**SUNKEN), ["eigenvalues"], modes=1, digits=10, sort="lowest")
    assert report.exit_status == 0
    assert report["eigenvalues-all"].detail["values"] == ["-49.00000000", "-46.00000000"]
    report.save(tmp_path / "report.json")
    assert "--sort lowest" in verify.Report.load(tmp_path / "report.json").to_html()


def test_the_index_of_a_formula_does_not_follow_near():
    report = verify.run(verify.Problem(2, (0, 1), [0], [0], near=22), ["formulas"], modes=1, digits=15)
    assert {check.verdict for check in report.checks} == {"certified"}


def test_a_list_is_not_called_whole_where_every_number_is_an_eigenvalue():
    keys = TWO | {"equation": "u'' = 0", "left": [0], "right": ["(lam^8 + lam)*(u' - u) = 0"]}  # u = x always solves it
    with pytest.raises(verify.InputError, match="vanishes identically"):
        basis(keys).eigenvalues()
