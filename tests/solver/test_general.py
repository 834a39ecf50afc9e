"""The true solution for systems, joined ends and singular ends, against exact ones."""

import pytest
from flint import arb

import verify
from verify import InputError, Problem
from verify._numerics.precision import working_at
from verify._propagator.steps.recurrence import Recurrence

TIMOSHENKO = "k*(w'' - p') = -1; p'' + k*(w' - p) = 0"
RIM = Problem(equation="u'' + u'/r + lam*u = 0", interval=(0, 1), left="regular", right=[0])
HINGED = Problem(equation=["u'' = v", "v'' = lam*u"], interval=(-1, 1), left=["u = v = 0"], right=["u = v = 0"])
RING = Problem(equation="-u'' = lam*u", interval=(0, "2*pi"), periodic=True)


@pytest.mark.parametrize(
    ("equation", "problem", "options", "exact"),
    [
        (TIMOSHENKO, "timoshenko", {}, lambda x: x**2 * (6 - 4 * x + x**2) / 24 + (x - x**2 / 2) / 400),
        (TIMOSHENKO, "timoshenko", {"unknown": "p"}, lambda x: (1 - (1 - x) ** 3) / 6),
        ("w'' = p'; p'' + w' = p", "timoshenko", {"right": ["w' - p = 1"], "unknown": "p"}, lambda x: x - x**2 / 2),
        ("u'' = v; v'' = 6*x", HINGED, {"family": "odd", "unknown": "v"}, lambda x: x**3 - x),
        ("u'' - u = cos(3*x + 1)", RING, {}, lambda x: -(3 * x + 1).cos() / 10),
        ("u'' = sin(x)", RING, {"family": "odd"}, lambda x: -x.sin()),
        ("u'' - u = -x", RING, {"right": ["u(2*pi) - u(0) = 2*pi"]}, lambda x: x),
        ("(D^2 + D/r)^2 W = 1", "circular-plate", {}, lambda x: (1 - x**2) ** 2 / 64),
        ("(D^2 + D/r - 25/r^2)^2 W = 189", "circular-plate", {}, lambda x: x**4 - 1.5 * x**5 + x**7 / 2),
        ("(D^2 + D/r)^2 W = 18/r", "circular-plate", {}, lambda x: 1 - 3 * x**2 + 2 * x**3),
        ("u'' + u'/r = 1/r", RIM, {}, lambda x: x - 1),
        ("u'' + u'/r - u = 0", RIM, {"right": ["u = 1"]}, lambda x: x.bessel_i(0) / arb(1).bessel_i(0)),
        ("u'' + u'/r - u/(4*r^2) = 15/4", RIM, {}, lambda x: x**2 - x.sqrt()),
        ("(r*u')' = (1 + r)*exp(r)", RIM, {}, lambda x: x.exp() - arb(1).exp()),
        ("((1 - x^2)*u')' + u = x", "spheroidal", {}, lambda x: -x),
        ("((1 - x^2)*u')' = x", "spheroidal", {"family": "odd"}, lambda x: -x / 2),
    ],
)
def test_exact_solutions(equation, problem, options, exact):
    ball = verify.solve(equation, problem, digits=25, **options).enclosure("0.375")
    with working_at(200):
        assert ball.overlaps(exact(arb(0.375)))
        assert ball.rad() < 1e-27


def test_what_symmetry_and_the_end_make_0_is_exactly_0():
    assert verify.solve("(D^2 + D/r)^2 W = 1", "circular-plate").enclosure(0, 1).is_zero()
    assert verify.solve("u'' - u = sin(x)", RING).enclosure(0).is_zero()
    assert verify.solve("u'' = v; v'' = x", HINGED).component("v").enclosure(0).is_zero()


def test_an_even_source_under_an_equation_that_changes_its_sign_gives_an_odd_solution():
    joint = {"at": 0, "conditions": ["u = v", "u' = v'"]}
    problem = Problem(equation="-u'' = lam*u", interval=(-1, 1), left=[0], right=[0], joint=[joint])
    assert verify.solve("u'' = 1; -u'' = 1", problem, family="odd")(0.5) == 0.125
    with pytest.raises(InputError, match="not proved even"):
        verify.solve("u'' = 1; -u'' = 1", problem, family="even")


def test_the_tail_of_the_right_side_counts_at_a_singular_end(monkeypatch):
    converge = Recurrence.converge
    monkeypatch.setattr(Recurrence, "converge", lambda self, *_: converge(self, 8))
    with pytest.raises(InputError, match="no true value"):
        verify.solve("(r*u')' = exp(r)", RIM)


@pytest.mark.parametrize(
    ("equation", "problem", "options", "cause"),
    [
        ("u'' = 1", RING, {}, "singular or resonant"),
        ("w'' = 1", "timoshenko", {}, "has the unknowns w, p; give 2 equations"),
        ("w'' = 1; p' = 1", "timoshenko", {}, "must have the order of timoshenko"),
        (TIMOSHENKO, "timoshenko", {"unknown": "q"}, "has w, p, but no 'q'"),
        (TIMOSHENKO, "timoshenko", {"right": ["w = 1"]}, "conditions at that end: p' = 0, -p \\+ w' = 0"),
        ("u'' + u'/r = sqrt(r)", RIM, {}, "not analytic at the singular end r = 0"),
        ("u'' + u'/r - 4*u/r^2 = 1", RIM, {}, "drives a logarithm"),
        ("(D^2 + D/r)^2 W = 1/r^3", "circular-plate", {}, "a solution that is not regular"),
        ("u'' = 1", RIM, {}, "r = 0 is an ordinary one"),
        ("u'' = 1", "quartic", {}, "needs a finite interval"),
    ],
)
def test_what_is_refused(equation, problem, options, cause):
    with pytest.raises(InputError, match=cause):
        verify.solve(equation, problem, **options)
