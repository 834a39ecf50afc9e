"""Ends that reflect: with constant coefficients, every mode is even or odd about such an end, unknown by unknown.

A pinned end of a beam is one, and so are both ends of a ring's even or odd half. The conditions there say exactly that
the jet is that of even and odd functions. If the equations keep that parity, the mirror image of a solution solves them
with the same jet, and so is the same solution.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product

from .layout import Layout
from .terms import Form, Forms, depends_on_x, forced_zero

EVEN, ODD = 0, 1  # a derivative adds 1 to these, modulo 2


@lru_cache(maxsize=64)
def parities_about(system: Layout, side: int) -> tuple[int, ...] | None:
    """EVEN or ODD for each unknown, if the left end (side 0) or the right one reflects; else None."""
    if system.joined or system.singular[side] or system.infinite[side]:
        return None
    equations = system.equations[-side]
    if depends_on_x(equations):
        return None
    conditions = system.right if side else system.left
    for parities in product((EVEN, ODD), repeat=len(system.orders)):
        is_kept = all(_has_a_parity(equation, parities) for equation in equations)
        if is_kept and _say_just_that(conditions, system.orders, parities):
            return parities
    return None


def vanishes_by_parity(derivative: int, parity: int) -> bool:
    """Whether this derivative of an EVEN or ODD function is odd, and so is 0 at the end."""
    return (derivative + parity) % 2 == ODD


def _has_a_parity(equation: Form, parities: tuple[int, ...]) -> bool:
    """Whether its terms are all even or all odd."""
    return len({(term.derivative + parities[term.unknown]) % 2 for term in equation}) == 1


def _say_just_that(conditions: Forms, orders: tuple[int, ...], parities: tuple[int, ...]) -> bool:
    """Whether the conditions make each odd member of the jet vanish, and are no more than those."""
    odd = [(d, j) for j, order in enumerate(orders) for d in range(order) if vanishes_by_parity(d, parities[j])]
    return len(odd) == len(conditions) and all(forced_zero(conditions, d, unknown) for d, unknown in odd)
