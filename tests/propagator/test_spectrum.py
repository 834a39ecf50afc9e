"""The propagator against numbers from elsewhere, against the closed forms, and with planted faults."""

import json
from pathlib import Path

import numpy as np
import pytest
from flint import acb, arb
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from verify import Basis, InputError, Problem
from verify._modes.choice import engine_for
from verify._modes.quantities import Quantity
from verify._numerics.precision import working_at

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "example-eigenvalues.json").read_text())["values"]


def string(equation="-u'' = lam*u", interval=(0, "pi"), left=(0,), right=(0,), **keys):
    return Problem(equation=equation, interval=interval, left=left, right=right, **keys)


def first(problem, modes=4, **options):
    return Basis(problem, modes=modes, arithmetic="numpy", **options).eigenvalues()


@pytest.mark.parametrize("name", REFERENCE)
def test_the_examples_to_58_digits(name):
    found = Basis(name, modes=len(REFERENCE[name]), digits=60, arithmetic="arb").eigenvalues()
    with working_at(300):
        for ball, (real, imag) in zip(found, REFERENCE[name], strict=True):
            assert abs(ball / acb(real, imag) - 1) < 1e-58
            assert isinstance(ball, arb) == (imag == "0")


@st.composite
def pure_problems(draw):
    order = draw(st.sampled_from([2, 4, 4, 6, 8]))

    def end():
        tops = [order - 1 - j if draw(st.booleans()) else j for j in range(order // 2)]
        spring = draw(st.fractions(-3, 3, max_denominator=2)) * (order < 6)
        return [*sorted(tops)[:-1], f"u^({max(tops)}) + ({spring})*u" if max(tops) else 0]

    start = draw(st.fractions(-2, 2, max_denominator=3))
    return Problem(order, (start, start + draw(st.fractions("1/2", 3, max_denominator=2))), end(), end())


@settings(max_examples=12)
@given(pure_problems(), st.integers(0, 9), st.fractions(0, 1, max_denominator=7))
def test_both_sources_overlap(problem, d, where):
    assume(closed := engine_for(problem).closed_forms)
    a, b = problem.interval
    with working_at(200):
        both = [engine.modes("all", 4, zero=True) for engine in (closed, engine_for(problem, derive=False))]
        for what in (
            Quantity("lambda"),
            Quantity("psi", d, at=a + (b - a) * where),
            Quantity("inner", d),
            Quantity("chi", power=d),
        ):
            ours, theirs = map(what, both)
            assert ours.shape == theirs.shape
            size = max(abs(value).upper() for value in ours.flat) + 1
            assert all(x.overlaps(y) and y.rad() < size * 1e-45 for x, y in zip(ours.flat, theirs.flat)), what


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (string(left=[1], right=[1]), [1, 4, 9, 16]),
        (string(near=6.5), [4, 9, 1, 16]),  # two ties
        (string(near=400), [400, 361, 441, 324]),
        (string("-u'' - 5*u = lam*u"), [-1, -4, 4, 11]),
        (string("-u'' - 5*u = lam^2*u"), [1j, 2j, 2, 11**0.5]),
        (string("u'' = (lam^2 + 2*lam + 1)*u"), [-1 + 1j, -1 - 1j, -1 + 2j, -1 - 2j]),
        (string("-u'' - 20*u = (1 + i)*lam*u"), [-2 + 2j, 2.5 - 2.5j, -5.5 + 5.5j]),
        (string("-u'' + 20*u = (1 + i)*lam*u"), [10.5 - 10.5j, 12 - 12j, 14.5 - 14.5j]),
        (string("-u'' + i*u = lam*u"), [1 + 1j, 4 + 1j]),
        (string("-(D - i*x)^2 u = lam*u"), [1, 4, 9]),  # complex, yet self-adjoint
        (string("-(x^2*u')' = lam*u", (1, "e")), [0.25 + (m * np.pi) ** 2 for m in (1, 2, 3)]),
        (string("u' = u", left=["(lam^2 - lam - 6)*u = 0"], right=[]), [-2, 3]),
        (Problem(4, (-1, 1), ["u'' = u", "u''' = u'"], ["u'' = u", "u''' = u'"]), [1, 1, 2.365020372431352]),
        (Problem(2, (0, 1), [0], ["u' = 2*u"]), [1.915008048154537j, 4.274782271458128]),
        (Problem(4, (0, 1), [2, 3], [1, "u''' = 2*u''"]), [5.2676575303368]),  # after a Jordan block at 0
    ],
)
def test_eigenvalues_in_their_order(problem, expected):
    found = first(problem, len(expected))
    np.testing.assert_allclose(found, expected, rtol=1e-13)
    assert np.iscomplexobj(found) == np.iscomplexobj(expected)


def test_a_cluster_is_marked_and_a_near_one_is_not():
    def spans(at):
        return Basis(string(interval=(0, 3), joint=[{"at": at, "conditions": ["u = 0", "v = 0"]}]), modes=3, digits=10)

    assert spans(1).multiplicities().tolist() == [1, 2, 2]
    assert spans("1 + 1e-29").multiplicities().tolist() == [1, 1, 1]


def test_an_eigenvalue_0_is_exact_only_with_a_polynomial_mode():
    free = Basis(string("(exp(x)*u'')'' = lam*u", (0, 1), [2, 3], [2, 3]), modes=1, zero_modes=True, arithmetic="numpy")
    np.testing.assert_allclose(free.psi(0.25)[:2], [1, 3**0.5 / 2])
    with pytest.warns(match="cannot be told from 0"):
        assert Basis(string("-u'' - u = lam*u"), modes=1, digits=5, arithmetic="arb").eigenvalues()[0].rad() > 0


def test_symmetric_spans_and_a_central_mass():
    support = {"at": 1, "conditions": ["u = 0", "v = 0", "u' = v'", "u'' = v''"]}
    beam = Problem(4, (0, 2), [0, 2], [0, 2], joint=[support])
    np.testing.assert_allclose(first(beam, 2, family="odd"), [np.pi, 2 * np.pi])
    np.testing.assert_allclose(first(beam, 2, family="even"), first("clamped-pinned-beam", 2))
    assert Basis(beam, modes=2).psi(1).tolist() == [0, 0]
    bead = string(interval=(-1, 1), joint=[{"at": 0, "conditions": ["u = v", "u' - v' = 2*lam*u"]}])
    root = first(bead, 1, family="even")[0] ** 0.5
    assert root * np.tan(root) == pytest.approx(1, rel=1e-14)


def test_complex_modes_have_unit_norm_and_a_positive_start():
    basis = Basis(string("-(D - i*x)^2 u = lam*u"), modes=2, arithmetic="numpy")
    shape = np.sqrt(2 / np.pi) * np.exp(0.5j) * np.sin([1, 2])
    np.testing.assert_allclose(basis.psi(1), shape, rtol=1e-14)
    assert basis.inner(1)[0, 0] == pytest.approx(0.5j * np.pi, rel=1e-14)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (string("-(x - 1)^2*u'' = lam*u"), "singular.* at x = 1$"),
        (string("-u'' + abs(x - 0.3)*u = lam*u"), "kink.* at x = 0.3$"),
        (string("-u'' + tan(x)*u = lam*u"), "not analytic.* at x = 1.57079"),
        (string(joint=[{"at": 1, "conditions": ["u = v", "lam*u = lam*v"]}]), "vanishes identically"),
        (string(left=[0, 1], right=[]), "only 0 of the 4"),
        (string("-u'' + 1e14*u = lam*u"), "too costly"),
    ],
)
def test_what_is_refused(problem, cause):
    with pytest.raises(InputError, match=cause):
        first(problem)


def test_a_search_that_runs_out_lists_what_it_found():
    problem = string("u' = lam*u", left=["u = lam*u"], right=[])
    with pytest.warns(UserWarning, match="Only 1 eigenvalue of the 4 turned up"):
        assert list(Basis(problem, modes=4, arithmetic="numpy").eigenvalues()) == [1]


def test_a_ball_can_be_narrowed_by_a_few_digits():
    """The new bracket may then share an end with the old ball."""
    first, second = (Basis("tip-mass", modes=2, digits=digits).beta() for digits in (30, 33))
    assert abs(first - second).max() < 1e-28
