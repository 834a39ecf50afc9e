"""The continuous change of a function's argument along a path, in ball arithmetic.

While the values stay in one half plane through 0, the argument turns by less than π, so the principal argument of
f(b)/f(a) is the true change from a to b. The path is halved until that is shown for each part.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from .precision import Imprecise
from .subdivision import ball_halves, subdivide

# On a part from a to b, Re f/f(a) must exceed this. 0 would be sound, but would give a poor bound on |f|.
_LEAST_PROJECTION = 0.25


class _Part(NamedTuple):
    a: arb
    at_a: acb
    b: arb
    at_b: acb


def winding(f: Callable[[arb], acb], start: arb, stop: arb, budget: int = 20_000) -> tuple[arb, arb]:
    """arg f(stop) - arg f(start) along the real parameter, and a lower bound on |f| on the way."""

    def least_modulus(part: _Part) -> arb | None:
        """A lower bound on |f|, if the values stay well inside the half plane that faces f(a)."""
        direction = part.at_a.mid()
        projection = (f(part.a.union(part.b)) / direction).real
        return (projection * abs(direction)).lower() if projection > _LEAST_PROJECTION else None

    def halve(part: _Part) -> tuple[_Part, _Part] | None:
        halves = ball_halves((part.a, part.b))
        if halves is None:
            return None
        (_, middle), _ = halves
        at_middle = f(middle)
        return _Part(part.a, part.at_a, middle, at_middle), _Part(middle, at_middle, part.b, part.at_b)

    turn = arb(0)
    least = arb.pos_inf()
    for part, modulus in subdivide(_Part(start, f(start), stop, f(stop)), least_modulus, halve, budget):
        if modulus is None:
            raise Imprecise("the function has a zero on the path, or too near it")
        turn += (part.at_b / part.at_a).arg()
        least = min(least, modulus)
    return turn, least
