"""Where to look at a user's function so that no narrow peak or kink slips by, and whether it is even or odd."""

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

_WORKING_BITS = 256
# A coarse rule is enough to show where the features are.
_RULE_DIGITS = 30
_RULE_TARGET_BITS = 40
_PARITY_POINTS = 60
_PYTHON_ROUNDING = 1e-9  # the relative asymmetry that is forgiven in a Python function


def landmarks(source: Source, interval: Interval, most: int = 200) -> tuple[list[Fraction], Array]:
    """Points and weights that crowd where a formula has a narrow feature, which scattered points would miss.

    They are taken from a quadrature rule that fits the formula. There are none for a Python function, for a sum of
    exponentials, which has no such feature, and for a formula that no rule fits.
    """
    with working_at(_WORKING_BITS):
        if not isinstance(source, Node) or decompose(source) is not None:
            return [], np.zeros(0)
        try:
            rule = refine(_RULE_DIGITS, lambda: adapted_rule(source, interval, 0, _RULE_TARGET_BITS), lambda _: True)
        except InputError:
            return [], np.zeros(0)
        stride = len(rule.nodes) // most + 1
        return [to_fraction(x) for x in rule.nodes[::stride]], np.asarray(rule.weights[::stride], float) * stride


def has_parity(source: Source, interval: Interval, parity: int) -> bool:
    """Whether the source looks even (1) or odd (-1) about the centre. Only for a polynomial is this a proof."""
    a, b = interval
    p = polynomial(source) if isinstance(source, Node) else None
    if p is not None:
        mirror = flint.fmpq_poly([to_fmpq(a + b), -1])
        return p == parity * p(mirror)
    crowded, _ = landmarks(source, interval)
    x = scattered(interval, _PARITY_POINTS) + crowded
    mirrored = [a + b - point for point in x]
    here, there = np.split(values_at(source, x + mirrored), 2)
    with working_at(_WORKING_BITS):
        slack = 0 if isinstance(source, Node) else _PYTHON_ROUNDING * largest(here)
        return not any(abs(u - parity * v) > slack for u, v in zip(here, there))
