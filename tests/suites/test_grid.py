from dataclasses import replace

import numpy as np
import pytest
from flint import arb, fmpq_poly

import verify
from verify._closed.coverage import pure
from verify._closed.values import ball_modes
from verify._numerics.precision import working_at
from verify._suites import grid

OFF_CENTRE = pure(verify.Problem(2, (1, 4), [1], [1]))


@pytest.fixture
def modes():
    with working_at(200):
        yield ball_modes(OFF_CENTRE, "all", 4, zero=True)


def gram(rule, modes, *weight):
    (values,) = rule.modes(modes, [0])
    return rule.inner(values, values, *weight)


def changed(modes, change):
    """The first mode with λ > 0 gains a part of the other parity."""
    amplitudes = modes.amplitudes.copy()
    amplitudes[int(modes.parity[1] == 1), 1] += change
    return replace(modes, amplitudes=amplitudes)


def test_half_the_nodes_give_what_all_give(modes):
    half, whole = grid.grid_for(modes), grid.grid_for(changed(modes, 1))
    assert 2 * len(half.nodes) == len(whole.nodes)
    weight = fmpq_poly([1, 2, 3])
    for a, b in zip(gram(half, modes, weight).flat, gram(whole, modes, weight).flat):
        assert a.overlaps(b) and a.rad() < 1e-50


def test_a_mode_without_its_parity_is_still_enclosed(modes):
    wrong = changed(modes, arb("1e-20"))
    folded, true = gram(grid.grid_for(modes), wrong), gram(grid.grid_for(wrong), wrong)
    assert abs(true[0, 1]) > 1e-21
    assert all(a.overlaps(b) for a, b in zip(folded.flat, true.flat))


def test_pieces_add_up(modes, monkeypatch):
    monkeypatch.setattr(grid, "_MOST_VALUES", 20)
    sizes = []
    (total,) = grid.grid_for(modes).summed(lambda piece: sizes.append(len(piece.nodes)) or [gram(piece, modes)])
    assert len(sizes) > 2
    assert all(0 in error and error.rad() < 1e-50 for error in (total - np.eye(5, dtype=int).astype(object)).flat)
