import pytest

from verify import Problem

STRING = Problem(equation="-u'' = lam*u", interval=[0, "pi"], left=[0], right=[0])
SHIFTED = Problem(equation="-u'' + i*u = mu*u", eigenvalue="mu", interval=[0, "pi"], left=[0], right=[0])
GAINING = Problem(2, (0, 1), ["u' + 2*u"], [0])
TIP = "1 + cos(lam)*cosh(lam) + r*lam*(cos(lam)*sinh(lam) - sin(lam)*cosh(lam))"


@pytest.mark.parametrize(
    ("problem", "formula", "expected"),
    [
        ("tip-mass", TIP, "proved"),
        ("tip-mass", TIP.replace("r*", "2*r*"), "refuted"),
        ("buckling", "tan(sqrt(P)) - sqrt(P)", "certified"),
        ("buckling", "(tan(sqrt(P)) - sqrt(P))*(P - 30)", "refuted"),
        ("buckling", "(tan(sqrt(P)) - sqrt(P))*(P - 30)^2", "undecided"),
        ("negative", "tan(sqrt(lam)) - sqrt(lam)/2", "certified"),
        ("negative", "(tan(sqrt(lam)) - sqrt(lam)/2)*(lam + 1)", "refuted"),
        (GAINING, "2*sin(lam) - lam*cos(lam)", "certified"),
        (STRING, "sin(pi*sqrt(lam))^2", "certified"),
        (SHIFTED, "sin(pi*sqrt(mu - i))", "agrees"),
        (SHIFTED, "0*mu", "refuted"),
    ],
)
def test_relations_without_closed_forms(judged, problem, formula, expected):
    assert judged(problem, modes=3, quantity="relation", formula=formula).verdict == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("b*tan(a) = a*tanh(b)", "certified"),
        ("a*tan(a) = b*tanh(b)", "refuted"),  # it is right for T = 0
        ("(b*tan(a) - a*tanh(b))*cos(a/2)", "refuted"),
    ],
)
def test_a_beam_under_an_axial_load_that_is_0(judged, formula, expected):
    beam = Problem(None, (0, 1), [0, 1], [0, 2], equation="u'''' - T*u'' = lam^4*u", parameters={"T": 0})
    rates = {"a": "sqrt(sqrt(T^2/4 + lam^4) - T/2)", "b": "sqrt(sqrt(T^2/4 + lam^4) + T/2)"}
    assert judged(beam, rates, quantity="relation", formula=formula).verdict == expected
