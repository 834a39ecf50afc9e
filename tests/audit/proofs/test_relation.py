import pytest

from verify import Problem

EVEN = "(cos(2*lam) + sqrt(3)*sin(lam)*sinh(sqrt(3)*lam) - cos(lam)*cosh(sqrt(3)*lam))"


@pytest.mark.parametrize(
    ("problem", "family", "formula", "expected"),
    [
        ("clamped-beam", "all", "cos(lam)*cosh(lam) - 1", "proved"),
        ("clamped-beam", "even", "tan(lam/2) + tanh(lam/2)", "proved"),
        ("clamped-beam", "even", "cos(lam)*cosh(lam) - 1", "refuted"),
        ("clamped-beam", "all", "tan(lam/2) + tanh(lam/2)", "refuted"),
        ("clamped-film", "odd", "sin(lam)", "proved"),
        ("thin-film", "even", f"{EVEN}^2*(2 + sin(lam))", "proved"),
        ("thin-film", "even", f"{EVEN}*(lam - 1e6)", "refuted"),
        ("thin-film", "even", f"{EVEN}*(lam - 1e-6)", "refuted"),
        ("thin-film", "even", f"{EVEN}*(lam - 5)^2", "refuted"),
        ("thin-film", "even", f"{EVEN}*sin(lam)", "refuted"),
        ("thin-film", "even", "0", "refuted"),
        ("pinned-beam", "all", "sin(lam)/(lam - 101*pi)", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(1/(lam - 200*pi))^0", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(1 + 0/(lam - 200*pi))", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(lam - 200*pi)/(lam - 200*pi)", "undecided"),
        ("pinned-beam", "all", "sin(lam) + 1/(lam - 200*pi) - 1/(lam - 200*pi)", "undecided"),
        ("pinned-beam", "all", "sin(lam)*(1 + 0*log(abs(lam - pi - 0.5) - 0.1))", "undecided"),
        ("pinned-beam", "all", "sin(lam)*sqrt(400 - lam)/sqrt(400 - lam)", "certified"),
        ("pinned-beam", "all", "sin(lam)*log(2 + lam)", "certified"),
        ("pinned-beam", "all", "sin(lam)*log(lam)", "refuted"),
        (Problem(2, (0, 1), [0], ["u' + 3*u"]), "all", "tan(lam) + lam/3", "proved"),
        (Problem(2, (0, 1), [1], ["u' + 100*u"]), "all", "lam*tan(lam) - 100", "certified"),
        ("clamped-pinned", "all", "sqrt(lam)*(tan(lam) - tanh(lam))", "certified"),
        ("clamped-pinned", "all", "log(2 + lam)*(cot(lam) - coth(lam))", "certified"),
        ("clamped-pinned", "all", "sqrt(lam)*(tan(lam) - tanh(lam))*cot(lam/2)", "refuted"),
    ],
)
def test_a_relation_has_neither_missing_nor_extra_roots(judged, problem, family, formula, expected):
    assert judged(problem, quantity="relation", family=family, formula=formula).verdict == expected
