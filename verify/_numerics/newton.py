"""Enclosing simple roots by interval Newton.

Let X be an interval around a point x. If x - f(x)/f'(X) lies in the interior of X, then X holds exactly one root of f,
and that root lies in x - f(x)/f'(X). Plain Newton steps first bring x close enough for this test to pass.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import flint
import numpy as np
from flint import arb

from .arithmetic import BALLS, Arithmetic, Array
from .precision import Imprecise

Relation = Callable[[Arithmetic, Array], tuple[Array, Array]]  # a function's values and slopes

_MOST_STEPS = 60
_SPARE_BITS = 4  # beyond half the precision, in the test for the last plain step
_ROUNDING_ROOM = 4096  # X is wider than the last step by so many times the square of that test's tolerance
_NOT_SEPARATED = "the eigenvalues could not be told apart at the precision cap: one may be repeated"


def enclose(relation: Relation, guesses: Array) -> Array:
    """A ball around a root near each guess, as tight as the precision allows. The balls are positive and rising."""
    x, values, margins = _approach(relation, guesses)
    intervals = x + margins
    _, slopes = relation(BALLS, intervals)
    roots = x - values / slopes
    proved = all(map(arb.contains_interior, intervals, roots))
    if not (proved and all(a < b for a, b in pairwise([0, *roots]))):
        raise Imprecise(_NOT_SEPARATED)
    return roots


def _approach(relation: Relation, guesses: Array) -> tuple[Array, Array, Array]:
    """By plain Newton steps: an exact x near each root, f(x), and a ball around 0 that should reach the root from x."""
    x = np.array([guess.mid() for guess in guesses], object)
    values = np.empty_like(x)
    margins = np.empty_like(x)
    # The interval step squares the error, so half the precision is enough before it.
    tolerance = arb(2) ** (-flint.ctx.prec // 2 - _SPARE_BITS)
    active = list(range(len(x)))
    for _ in range(_MOST_STEPS):
        if not active:
            break
        moving = []
        for i, value, slope in zip(active, *relation(BALLS, x[active])):
            step = value / slope
            size = step.abs_upper()
            if size < tolerance * x[i] or 0 in step:
                values[i] = value
                margins[i] = arb(0, 2 * size + tolerance * tolerance * x[i] * _ROUNDING_ROOM)
            else:
                x[i] = (x[i] - step).mid()
                moving.append(i)
        active = moving
    if active:
        raise Imprecise(_NOT_SEPARATED)
    return x, values, margins
