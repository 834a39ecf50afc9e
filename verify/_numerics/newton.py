"""Enclosing simple roots by interval Newton."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import flint
import numpy as np
from flint import arb

from .arithmetic import BALLS, Arithmetic, Array
from .precision import Imprecise

Relation = Callable[[Arithmetic, Array], tuple[Array, Array]]  # a function's values and slopes


def enclose(relation: Relation, guesses: Array) -> Array:
    """A ball around a root near each guess, as tight as the precision allows. The balls are positive and rising."""
    x = np.array([guess.mid() for guess in guesses], object)
    values, reach = x.copy(), x.copy()
    # The last step squares the error, so half the precision is enough before it.
    small = arb(2) ** (-flint.ctx.prec // 2 - 4)
    active = np.arange(len(x))
    for _ in range(60):
        if not len(active):
            break
        pending = []
        for i, value, slope in zip(active.tolist(), *relation(BALLS, x[active])):
            step = value / slope
            size = step.abs_upper()
            if size < small * x[i] or 0 in step:
                values[i], reach[i] = value, arb(0, 2 * size + small * small * x[i] * 4096)
            else:
                x[i] = (x[i] - step).mid()
                pending.append(i)
        active = np.array(pending, int)
    if not len(active):
        around = x + reach
        roots = x - values / relation(BALLS, around)[1]
        # Newton's image lying inside the interval proves that the interval holds exactly one root.
        if all(map(arb.contains_interior, around, roots)) and all(a < b for a, b in pairwise([0, *roots])):
            return roots
    raise Imprecise("the eigenvalues could not be told apart at the precision cap: one may be repeated")
