"""Integrals of the modes over the whole interval: a grid on each stretch, and a bound on what an infinite end adds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb

from .._numerics.arithmetic import Array, spread
from .end_grid import EndGrid, end_grid, singular_sides
from .grid import Grid, grid_for
from .selection import Selection
from .weights import Formula, PowerOfX

_MOST_VALUES = 60_000  # in one table; this bounds the memory

AnyGrid = Any  # a `Grid` or an `EndGrid`; each one's `inner` takes what its own `modes` and `formulas` give


def integrate(
    selection: Selection, integrals: Callable[[AnyGrid], Sequence[Array]], weight: Formula | None = None
) -> list[Array]:
    """The sums of `integrals` over grids that cover the stretches. They are fine enough for this weight too."""
    totals: list[Array] = []
    for grid in _grids(selection, weight):
        shares = integrals(grid)
        totals = [total + share for total, share in zip(totals, shares)] if totals else list(shares)
    return totals


def _grids(selection: Selection, weight: Formula | None) -> Iterator[Grid | EndGrid]:
    places = list(range(len(selection.stretches)))
    for side in singular_sides(selection):
        del places[-side]
        yield end_grid(selection, side, weight)
    for place in places:
        whole = grid_for(selection, place, weight)
        yield from whole.split(len(whole.nodes) * len(selection) // _MOST_VALUES + 1)


def gram_matrix(selection: Selection, derivative: int = 0) -> Array:
    """The matrix ∫ ψ_n^(d)·conj(ψ_m^(d)) dx."""

    def share(grid: AnyGrid) -> list[Array]:
        values = grid.modes(selection, [derivative])[derivative]
        return [grid.inner(values, values)]

    return with_tails(integrate(selection, share)[0], selection, derivative, derivative)


def with_tails(matrix: Array, selection: Selection, d: int, j: int, weight: Formula | None = None) -> Array:
    """From ∫ weight·ψ_n^(d)·conj(ψ_m^(j)) dx over the stretches, that over the whole interval."""
    if not selection.uncut:
        return matrix
    return matrix + np.outer(tail(selection, d, weight), tail(selection, j)) * spread(arb(1))


def tail(selection: Selection, derivative: int, factor: Formula | None = None) -> Array:
    """For f = factor·ψ_m^(d), a bound on both ∫|f| and √∫|f|² beyond the stretches."""
    problem = selection.problem
    outer_pieces = [piece for piece, is_cut in zip((0, len(problem.joints)), problem.infinite) if is_cut]
    trees = {(factor or PowerOfX(0)).tree(piece) for piece in outer_pieces}
    bounds = (selection.modes.tail(derivative, tree)[selection.rows] for tree in trees)
    return sum(bounds, np.full(len(selection), arb(0)))
