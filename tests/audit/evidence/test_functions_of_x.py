import pytest

PERIOD = 2 * 1009 * 1013 * 1019 * 1021 * 1031 * 1033 * 1039  # of all the sample points


@pytest.mark.usefixtures("no_repairs")
@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sqrt(2)*sin(m*pi*x)", "proved"),
        ("sqrt(2)*(-1)^(m + 1)*sin(m*pi*(1 - x))*(x + 1)/(x + 1)", "certified"),
        ("sqrt(2)*sin(m*pi*x) + abs(x - 0.4) - sqrt((x - 0.4)^2)", "agrees"),
        ("sqrt(2)*sin(lam*x)*(x - 1/3)/(x - 1/3)", "undecided"),
        ("sqrt(2)*sin(lam*x) + abs(0.01 - (x - 0.75)^2) + 0.01 - (x - 0.75)^2", "refuted"),
        ("sqrt(2)*sin(lam*x) + abs(1e-20 - abs(x - 0.7)) + 1e-20 - abs(x - 0.7)", "refuted"),
        ("sqrt(2)*sin(m*pi*x) + exp(-(1e6*(x - 0.7))^2)", "refuted"),
        ("sqrt(2)*sin((m + 2018)*pi*x)", "refuted"),
        (f"sqrt(2)*sin((m + {PERIOD})*pi*x)", "refuted"),
    ],
)
def test_a_function_is_certified_only_by_a_bound_on_the_whole_interval(judged, formula, expected):
    check = judged("pinned-beam", quantity="psi", formula=formula)
    assert check.verdict == expected
    assert ("witness" in check.detail) == (expected == "refuted")
