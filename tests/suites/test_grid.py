"""The quadrature encloses the true integrals, however it is folded, divided or starved of nodes."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from flint import acb, arb

import verify
from verify._modes.choice import engine_for
from verify._numerics import gauss
from verify._numerics.arithmetic import each
from verify._numerics.precision import working_at
from verify._suites import grid, quadrature
from verify._suites.selection import Selection

OFF_CENTRE = verify.Problem(2, (1, 4), [1], [1])
# Its modes are √2 exp(ix) sin(mπx).
TWISTED = verify.Problem(equation="-u'' + 2*i*u' + u = lam*u", interval=(0, 1), left=[0], right=[0])


@pytest.fixture(autouse=True)
def precision():
    with working_at(200):
        yield


@pytest.fixture
def modes():
    return engine_for(OFF_CENTRE).modes("all", 4, zero=True)


def gram(rule, modes, *weight):
    values = rule.modes(Selection(modes), [0])[0]
    return rule.inner(values, values, *weight)


def rule_for(modes):
    return grid.grid_for(Selection(modes), 0)


def changed(modes, change):
    """The first mode with λ > 0 gains a part of the other parity."""
    amplitudes = modes.amplitudes.copy()
    amplitudes[int(modes.parity[1] == 1), 1] += change
    return replace(modes, amplitudes=amplitudes)


def misses_of_identity(matrix):
    return (matrix - np.eye(len(matrix), dtype=int).astype(object)).ravel()


def few_nodes(monkeypatch, count, rho):
    monkeypatch.setattr(grid, "cheapest_rule", lambda _, stretch, __: (count, gauss.Ellipse(*stretch.panel, arb(rho))))


def test_half_the_nodes_give_what_all_give(modes):
    half, whole = rule_for(modes), rule_for(changed(modes, 1))
    assert half.folded and not whole.folded
    assert 2 * len(half.nodes) == len(whole.nodes)

    def weight(piece, x):
        return 1 + 2 * x + 3 * x * x

    for a, b in zip(gram(half, modes, weight).flat, gram(whole, modes, weight).flat):
        assert a.overlaps(b) and a.rad() < 1e-50


def test_a_mode_without_its_parity_is_still_enclosed(modes):
    wrong = changed(modes, arb("1e-20"))
    folded, true = gram(rule_for(modes), wrong), gram(rule_for(wrong), wrong)
    assert abs(true[0, 1]) > 1e-21
    assert all(a.overlaps(b) for a, b in zip(folded.flat, true.flat))


def test_pieces_add_up(modes, monkeypatch):
    monkeypatch.setattr(quadrature, "_MOST_VALUES", 20)
    sizes = []
    (total,) = quadrature.integrate(
        Selection(modes), lambda piece: sizes.append(len(piece.nodes)) or [gram(piece, modes)]
    )
    assert len(sizes) > 2
    assert all(0 in error and error.rad() < 1e-50 for error in misses_of_identity(total))


@pytest.mark.parametrize(
    ("problem", "count"), [(verify.load_problem("cantilever"), 16), (TWISTED, 22)], ids=["closed forms", "propagator"]
)
def test_a_rule_with_few_nodes_still_encloses_the_gram_matrix(monkeypatch, problem, count):
    few_nodes(monkeypatch, count, 4)
    errors = misses_of_identity(quadrature.gram_matrix(Selection(engine_for(problem).modes("all", 3))))
    assert all(error.contains(0) and abs(error) < 1e-3 for error in errors)
    assert any(abs(error.mid()) > 1e-40 for error in errors)


def test_the_second_factor_is_conjugated():
    selection = Selection(engine_for(TWISTED).modes("all", 1))

    def share(rule):
        values = rule.modes(selection, [0, 1])
        return [rule.inner(values[1], values[0])]

    error = quadrature.integrate(selection, share)[0][0, 0] - acb(0, 1)
    assert error.contains(0) and abs(error) < 1e-45


def test_the_remainder_of_a_mode_joins_the_error():
    """The values of this stretch are those of its analytic part alone, which is 1e-10 too large."""
    selection = Selection(engine_for(OFF_CENTRE).modes("all", 1))
    (right,) = selection.stretches
    selection.stretches[0] = replace(
        right,
        values=lambda t, derivatives: [table * (1 + arb(1e-10)) for table in right.values(t, derivatives)],
        error=lambda d: np.array([arb(1e-10)]),
    )
    norm = quadrature.gram_matrix(selection)[0, 0]
    assert 1 in norm and abs(norm.mid() - 1) > 1e-10


def test_a_pole_of_the_weight_inside_the_ellipse_leaves_no_bound(modes, monkeypatch):
    weight = partial(each, lambda x: 1 / (acb(x) - 5))
    few_nodes(monkeypatch, 16, 8)
    assert not gram(rule_for(modes), modes, lambda piece, x: weight(x))[0, 0].is_finite()
