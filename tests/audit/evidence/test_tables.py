import pytest

import verify


@pytest.mark.parametrize(
    ("values", "expected"), [(["1.8751"], "certified"), (["1.8851"], "refuted"), (["1.8751", "4.6941"], "refuted")]
)
def test_a_table_of_a_disc_with_one_eigenvalue(judged, values, expected):
    problem = verify.load_problem("cantilever", within=3)
    assert judged(problem, quantity="lambda", values=values).verdict == expected


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ({"quantity": "beta", "values": [["-9.8696"]]}, "certified"),
        ({"quantity": "beta", "case": "off-diagonal", "values": [[0]]}, "undecided"),
        ({"quantity": "inner", "derivative": 1, "case": "diagonal", "values": [0]}, "certified"),
        ({"quantity": "psi", "at": 0.5, "values": ["1.4142"]}, "certified"),
        ({"quantity": "chi", "power": 0, "family": "odd", "values": [0]}, "certified"),
        ({"quantity": "asymptote", "values": ["3.1416"]}, "certified"),
    ],
)
def test_a_table_of_one_entry(judged, claim, expected):
    assert judged("pinned-beam", **claim).verdict == expected
