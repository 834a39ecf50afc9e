"""Functions that are known stretch by stretch: by their values, and by bounds in the complex plane nearby.

That is all that rigorous quadrature and interpolation need of the modes, whichever engine computed them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from .arithmetic import Array

Panel = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Stretch:
    """Several functions f at x = origin + scale·t, for t in the panel. Each array has one row for each function.

    Each f^(d), a derivative in x, lies within `error(d)` of a function g of t. That is entire, except at a singular
    end, which is at t = 0: there it may hold powers such as √t. Then `bound` is not finite on a box that meets t ≤ 0,
    and `error(d)` is not finite if f^(d) may be unbounded. So finite bounds always mean that g is analytic on the box.
    """

    piece: int  # of the problem, between two joints
    origin: arb
    scale: arb  # negative where t runs from right to left
    panel: Panel
    # For each derivative, the matrix of balls that hold both f^(d) and g at some real points t of the panel.
    values: Callable[[Array, Sequence[int]], list[Array]]
    # For a derivative, bounds on |g| in that part of a complex box of t which lies within a distance of the panel.
    bound: Callable[[int, acb, arb], Array]
    error: Callable[[int], Array]
    # Where each function is meant to be even or odd about the middle of the panel: for a derivative, how far g may be
    # from that, as a bound on |g(t) ∓ g(mirror of t)|. For a function that has its parity, this is a ball around 0.
    asymmetry: Callable[[int], Array] | None = None
    # For a derivative, the summands that it consists of. A stretch at a singular end always has them.
    powers: Callable[[int], list[Power]] | None = None

    def x(self, t: Array) -> Array:
        """The points of the interval that belong to these t."""
        return t * self.scale + self.origin


class Power(NamedTuple):
    """t^exponent times functions that lie within their errors of entire ones."""

    exponent: acb
    factor: Stretch  # of which only derivative 0 may be asked for
