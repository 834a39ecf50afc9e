"""The closed forms against the textbook's frequency equations and modes, which mpmath evaluates."""

from itertools import pairwise

import pytest
from mpmath import cos, cosh, mp, sin, sinh

from verify import Basis, Problem
from verify._modes.choice import engine_for
from verify._numerics.arithmetic import to_mpf

DIGITS = 40
MODES = 8


@pytest.fixture(autouse=True)
def precise_mpmath():
    with mp.workdps(DIGITS + 30):
        yield


def closed(problem):
    basis = Basis(problem, modes=MODES, digits=DIGITS, arithmetic="arb")
    assert engine_for(basis.problem).closed_forms
    return basis


def assert_agree(balls, exact):
    assert len(balls) == len(exact) == MODES
    for ball, number in zip(balls, exact):
        assert abs(to_mpf(ball) / number - 1) < 10.0**-DIGITS


def first_roots(f):
    """Those that a scan brackets. It takes no hint from the package, so it would show a skipped eigenvalue."""
    samples = [(x, f(x)) for x in mp.linspace(0.1, 35, 100)]
    brackets = [(a, b) for (a, at_a), (b, at_b) in pairwise(samples) if at_a * at_b < 0]
    return [mp.findroot(f, bracket, solver="anderson") for bracket in brackets[:MODES]]


def cantilever(x):
    return cos(x) + 1 / cosh(x)


@pytest.mark.parametrize(
    ("problem", "relation"),
    [
        ("cantilever", cantilever),
        ("clamped-beam", lambda x: cos(x) - 1 / cosh(x)),
        ("free-beam", lambda x: cos(x) - 1 / cosh(x)),
        ("clamped-pinned-beam", lambda x: sin(x) - cos(x) * mp.tanh(x)),
        (Problem(2, (0, 1), [1], ["u' + 3*u = 0"]), lambda x: x * sin(x) - 3 * cos(x)),
        (
            Problem(4, (0, 1), [0, 1], [2, "u''' - 5/2*u = 0"]),  # a cantilever on a spring
            lambda x: cantilever(x) + 2.5 * (sin(x) - cos(x) * mp.tanh(x)) / x**3,
        ),
        (Problem(6, (0, 1), [0, 2, 4], [1, 3, 5]), cos),
    ],
)
def test_eigenvalues_are_the_roots_of_the_frequency_equation(problem, relation):
    assert_agree(closed(problem).eigenvalues(), first_roots(relation))


def test_the_modes_of_a_cantilever_and_their_means():
    """The mode cosh λx - cos λx - σ(sinh λx - sin λx) has the norm 1 and the integral 2σ/λ."""
    basis = closed("cantilever")
    values = []
    means = []
    for lam in first_roots(cantilever):
        sigma = (cosh(lam) + cos(lam)) / (sinh(lam) + sin(lam))
        y = lam / 4
        values.append(cosh(y) - cos(y) - sigma * (sinh(y) - sin(y)))
        means.append(2 * sigma / lam)
    assert_agree(basis.psi(0.25), values)
    assert_agree(basis.chi(0), means)
