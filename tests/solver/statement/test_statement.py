"""Equations that are refused, and resonances."""

import math

import pytest

from verify import InputError, Problem, evolve, solve

STRING = Problem(2, (0, 1), [0], [0])


@pytest.mark.parametrize(
    ("equation", "options", "cause"),
    [
        ("u^(6) = 1", {}, "singular or resonant"),
        ("u'''' - pi^4*u = 1", {"problem": "pinned-beam"}, "singular or resonant"),
        ("u'''' + 4*pi^2*u'' = 1", {"problem": "clamped-beam"}, "singular or resonant"),
        ("u'' = x", {}, "singular"),
        ("u^(7) = 1", {}, "above the order"),
        ("x*u = 1", {}, "must be constant"),
        ("u*u' = 1", {}, "not linear"),
        ("1 = x", {}, "does not involve u"),
        ("u = x", {"family": "even"}, "not even"),
        ("u' + u = 1", {"family": "even"}, "couples"),
        ("u^(6) + u = 1e400", {}, "range of float64"),
        ("u = 1/x", {}, "cannot be bounded near x = 0"),
        ("u = 1", {"left": ["u = 1"]}, "not one of the problem's conditions"),
        ("u^(6) + u = sqrt(1 - x)", {"corrected": True}, "smooth at both ends"),
    ],
)
def test_equations_that_cannot_be_solved(equation, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(equation, modes=6, **options)


def test_a_resonance_in_the_other_family_does_not_matter():
    u = solve("u'' + pi^2*u = sin(2*pi*x)", STRING, family="odd", modes=2)
    assert u.true([0.25, 0.75]) == pytest.approx([-1 / (3 * math.pi**2), 1 / (3 * math.pi**2)], rel=1e-15)
    with pytest.raises(InputError, match="resonant"):
        solve("u'' + pi^2*u = 1", STRING, family="even", modes=2)
    with pytest.raises(InputError, match="resonant"):  # exp(x) sin(πx) solves it
        solve("u'' - 2*u' + (1 + pi^2)*u = 1", STRING, modes=2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve("u'''' = 1", "tip-mass"), "free of the eigenvalue"),
        (lambda: solve("u'''' = 1", "tapered-beam", corrected=True), "needs closed forms"),
        (lambda: evolve("x", 1, "tapered-beam"), "evolve needs closed forms"),
        (lambda: solve("x*u'' = 1", STRING), "singular .* at x = 0"),
        (lambda: solve("u'' = 1; u'' = 1; u'' = 1", "stepped-beam"), "2 pieces"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
