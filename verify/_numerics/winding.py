"""The continuous change of a function's argument along a path, in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, arb

from .precision import Imprecise


def winding(f: Callable[[arb], acb], start: arb, stop: arb, budget: int = 20_000) -> tuple[arb, arb]:
    """arg f(stop) - arg f(start) along the real parameter, and a lower bound on |f| on the way."""
    turn, least = arb(0), arb.pos_inf()
    pieces = [(start, f(start), stop, f(stop))]
    for _ in range(budget):
        if not pieces:
            return turn, least
        a, at_a, b, at_b = pieces.pop()
        values = f(a.union(b))
        # Inside one half plane through 0, the argument turns by less than π: the principal value is the right one.
        along = (values / at_a.mid()).real
        if along > 0.25:
            turn += (at_b / at_a).arg()
            least = min(least, (along * abs(at_a.mid())).lower())
        else:
            middle = ((a + b) / 2).mid()
            if not a < middle < b:
                break
            at_middle = f(middle)
            pieces += [(middle, at_middle, b, at_b), (a, at_a, middle, at_middle)]
    raise Imprecise("the function has a zero on the path, or too near it")
