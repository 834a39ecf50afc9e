"""Where to look at a user's function so that nothing slips by."""

from __future__ import annotations

from fractions import Fraction

import flint
import numpy as np

from derivations.conditions import to_fmpq
from derivations.errors import InputError

from ..._formulas.evaluate import polynomial
from ..._formulas.tree import Node
from ..._numerics.arithmetic import Array, to_fraction
from ..._numerics.precision import largest, refine, working_at
from .exponentials import decompose
from .rules import adapted_rule
from .sampling import Interval, Source, scattered, values_at


def landmarks(source: Source, interval: Interval, most: int = 200) -> tuple[list[Fraction], Array]:
    """Points and weights that crowd where a formula has a narrow feature, which scattered points would miss."""
    with working_at(200):
        if not isinstance(source, Node) or decompose(source) is not None:
            return [], np.zeros(0)
        try:
            rule = refine(30, lambda: adapted_rule(source, interval, 0, 40), lambda _: True)
        except InputError:
            return [], np.zeros(0)
        stride = len(rule.nodes) // most + 1
        return [*map(to_fraction, rule.nodes[::stride])], np.asarray(rule.weights[::stride], float) * stride


def has_parity(source: Source, interval: Interval, parity: int) -> bool:
    """False if the source differs from its mirror image at some point; for a user's function, by more than rounding."""
    if isinstance(source, Node) and (p := polynomial(source)) is not None:
        return p == parity * p(flint.fmpq_poly([to_fmpq(interval[0] + interval[1]), -1]))
    x = scattered(interval, 60) + landmarks(source, interval)[0]
    here, there = np.split(values_at(source, x + [interval[0] + interval[1] - point for point in x]), 2)
    with working_at(256):
        slack = 0 if isinstance(source, Node) else 1e-9 * largest(here)
        return not any(abs(u - parity * v) > slack for u, v in zip(here, there))
