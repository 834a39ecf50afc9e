"""Tables in another usual order pass and name it; no order excuses a wrong or a missing eigenvalue."""

import cmath

import pytest

import verify


def problem(equation, **keys):
    return verify.Problem(equation=equation, interval=(0, "pi"), left=[0], right=[0], **keys)


SUNKEN = problem("-u'' - c*u = lam*u", parameters={"c": 50})  # m² - c
DAMPED = problem("u'' = (lam^2 + lam)*u")  # -1/2 ± i√(m² - 1/4)
UPPER = [-0.5 + 1j * cmath.sqrt(m**2 - 0.25) for m in (1, 2, 3)]
TILTED = problem("-u'' = (1 + i)*lam*u + 30*u")  # (m² - 30)(1 - i)/2
FREE = verify.Problem(equation="-u'' = lam*u", interval=(0, "pi"), left=[1], right=[1], near=30)
COLUMN = verify.Problem(equation="u'''' + 55*u'' = -lam*u''", interval=(0, "pi"), left=[0, 2], right=[0, 2])  # m² - 55
# Not self-adjoint: its condition adds an eigenvalue far away.
SKEW_COLUMN = verify.Problem(
    equation="u'''' + 55*u'' = -lam*u''", interval=(0, "pi"), left=[0, 2], right=[0, "(lam - 1e6)*u'' = 0"]
)
INDEFINITE = verify.Problem(equation="-u'' = lam*(x - 0.8)*u", interval=(0, 1), left=[0], right=[0])


@pytest.mark.parametrize(
    ("source", "values", "words"),
    [
        (SUNKEN, [-49.0, -46.0, -41.0], "lowest first (sort = lowest), and it is proved that no eigenvalue lies below"),
        (FREE, [1.0, 4.0], "no eigenvalue lies below the first (0 aside)"),
        (SUNKEN, [-1.0, -14.0], "5 eigenvalues lie below"),
        (problem("u'' + 50*u = lam*u"), [49.0, 46.0], "highest first"),
        (COLUMN, [-54.0, -51.0], "lowest first"),
        (SKEW_COLUMN, [-54.0, -51.0], "by rising real part"),
        (DAMPED, UPPER, "one of each conjugate pair"),
        (DAMPED, [UPPER[0].conjugate(), UPPER[0]], "negative imaginary part first"),
        (TILTED, [(m**2 - 30) * (0.5 - 0.5j) for m in (1, 2)], "those further out were not ranked"),
    ],
)
def test_a_right_table_passes_and_its_order_is_named(source, values, words):
    check = verify.compare("lambda", values, source)["compare"]
    assert check.verdict == "certified"
    assert words in check.summary


@pytest.mark.parametrize(
    ("source", "values", "options"),
    [
        (SUNKEN, [-46.0, -41.0, -34.0], {}),  # the lowest is missing
        (SUNKEN, [-49.0, -41.0, -34.0], {}),
        (SUNKEN, [-14.0, -1.0, 14.0], {}),  # a rising table is taken to start from the lowest
        (COLUMN, ["26.000"], {}),
        (COLUMN, [m**2 - 55.0 for m in range(2, 11)], {}),
        (TILTED, [(m**2 - 30) * (0.5 - 0.5j) for m in (7, 6, 5)], {}),
        (INDEFINITE, ["1597.73"], {}),
        (SUNKEN, [14.0], {}),  # it is the rightmost only of a disc that ends there
        (SUNKEN, [-49.0, -46.0], {"sort": "nearest"}),
        (DAMPED, UPPER[1:], {}),
        (DAMPED, UPPER[::-1], {}),
        (TILTED, [(m**2 - 30) * (0.5 - 0.5j) for m in (2, 3)], {}),
        (TILTED, [(m**2 - 30) * (0.5 - 0.5j) for m in (8, 7)], {}),
        ("follower-load", ["2840.804689"], {}),
    ],
)
def test_no_order_excuses_a_missing_eigenvalue(source, values, options):
    assert verify.compare("lambda", values, source, **options)["compare"].verdict == "refuted"


@pytest.mark.parametrize(("further", "verdict"), [(-7, "certified"), (7, "refuted")])
def test_an_unstable_eigenvalue_just_beyond_the_table_is_seen(further, verdict):
    condition = f"(lam + 1 - 6*i)*(lam + 2 + 3*i)*(lam - ({further}))*(lam + 9)*u = 0"  # the eigenvalues
    source = verify.Problem(equation="u' = 0", interval=(0, 1), left=[condition], right=[])
    assert verify.compare("lambda", [-1 + 6j, -2 - 3j], source)["compare"].verdict == verdict


def test_a_typo_is_found_in_the_order_of_the_table():
    check = verify.compare("lambda", ["-49.00", "-46.10", "-41.00"], SUNKEN)["compare"]
    assert (check.verdict, check.detail["witness"]["m"]) == ("refuted", 2)
    assert "2 of 3 entries pass" in check.summary and "lowest first" in check.summary


def test_modes_and_functions_of_the_eigenvalue_may_come_lowest_first():
    slopes = [m * (2 / cmath.pi) ** 0.5 for m in (1, 2)]
    assert verify.compare("psi", slopes, SUNKEN, at=0, derivative=1).exit_status == 0
    assert verify.compare("lambda", [1.0, 4.0], SUNKEN, as_="lam + 50").exit_status == 0


def test_a_table_over_a_parameter_has_one_order(tmp_path):
    (tmp_path / "one.csv").write_text("c,m,value\n0,1,1.000\n50,1,-49.00\n30,1,-29.00\n")
    (tmp_path / "two.csv").write_text("c,m,value\n0,1,1.000\n50,1,-49.00\n30,1,-5.000\n")
    assert verify.compare("lambda", tmp_path / "one.csv", SUNKEN).exit_status == 0
    assert verify.compare("lambda", tmp_path / "two.csv", SUNKEN).exit_status == 1


def test_each_value_of_a_parameter_gets_a_disc_of_its_own(tmp_path):
    rows = [f"{c},{m},{(m * m - c) / 2:.4f},{(c - m * m) / 2:.4f}" for c in (-20, 10) for m in (1, 2, 3)]
    (tmp_path / "t.csv").write_text("\n".join(["c,m,value,imag", *rows]))
    tilted = problem("-u'' = (1 + i)*lam*u + c*u", parameters={"c": 0})
    check = verify.compare("lambda", tmp_path / "t.csv", tilted)["compare"]
    assert check.verdict == "certified"
    assert "at c = 10, the table is listed by" in check.summary


def test_a_table_over_a_parameter_is_told_of_lower_eigenvalues(tmp_path):
    (tmp_path / "t.csv").write_text("c,m,value\n0,1,1.000\n50,1,-1.000\n")
    assert (
        "at c = 50, 6 eigenvalues lie below" in verify.compare("lambda", tmp_path / "t.csv", SUNKEN)["compare"].summary
    )


def test_an_entry_beyond_the_end_of_the_list_fails():
    check = verify.compare("lambda", [-1.0, -14.0, 14.0, -25.0], SUNKEN, within=20)["compare"]
    assert check.verdict == "refuted"
    assert "3 of 4 entries pass" in check.summary and "exactly 3 eigenvalues lie within 20" in check.summary
