"""The search for a witness at other values of the parameters. Each false claim here is true at the given ones."""

import pytest

from verify import Problem

SLAB = Problem(2, (0, "L"), [1], ["u' + h*u = 0"], parameters={"h": 1, "L": 1})
HEIGHT = "sqrt(2*(lam^2 + h^2)/(L*(lam^2 + h^2) + h))"


@pytest.mark.parametrize(
    ("at", "formula", "expected"),
    [
        (0, HEIGHT, "certified"),
        (0, "sqrt(2*(lam^2 + h^2)/(lam^2 + 2*h^2))", "refuted"),
        (0, HEIGHT.replace("L*", ""), "refuted"),
        ("L", f"{HEIGHT}*cos(lam*L)", "certified"),
        ("L/2", f"{HEIGHT}*cos(lam*x)", "certified"),
        ("L", f"{HEIGHT}*cos(lam)", "refuted"),
        (1, f"{HEIGHT}*cos(lam*L)", "certified"),  # the right end
        (1, f"{HEIGHT}*cos(lam)", "certified"),  # the point 1
        (1, f"{HEIGHT}*cos(lam*L^2)", "refuted"),
    ],
)
def test_a_point_of_an_interval_that_moves(judged, at, formula, expected):
    assert judged(SLAB, quantity="psi", at=at, formula=formula).verdict == expected


def test_a_point_may_stand_for_a_joint_that_moves(judged):
    joint = {"at": "a", "conditions": ["u = v", "u' = v'"]}
    string = Problem(2, (0, 1), [0], [0], parameters={"a": "1/3"}, joint=[joint])
    claim = {"modes": 2, "quantity": "psi", "at": "1/3"}
    assert judged(string, formula="sqrt(2)*sin(lam*a)", **claim).verdict == "certified"
    assert judged(string, formula="sqrt(2)*sin(lam*3*a^2)", **claim).verdict == "refuted"


def test_an_error_that_cancels_when_all_parameters_change_is_seen(judged):
    # Only equal ends keep the symmetry, so a, b and c first change by one factor.
    wall = Problem(2, (-1, 1), ["u' = (a*c/b)*u"], ["u' = -a*u"], parameters={"a": 1, "b": 1, "c": 1})
    claim = {"quantity": "relation", "family": "even"}
    assert judged(wall, formula="lam*tan(lam) = a", **claim).verdict == "certified"
    check = judged(wall, formula="lam*tan(lam) = b", **claim)
    assert (check.verdict, check.detail["parameters"]) == ("refuted", {"a": "10/7"})
