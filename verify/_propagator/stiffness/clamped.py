"""Parts of a piece that are so short that the energy is positive for every function that is clamped at their ends.

Let an unknown have the order 2k, and let its displacements vanish at both ends of a part of width h. Then
‖u‖ ≤ (h/π)‖u'‖ by Poincaré's inequality. Each of u', ..., u^(k-1) has the mean 0 as well, so Wirtinger's inequality
gives ‖u^(j)‖ ≤ (h/2π)‖u^(j+1)‖ for them. That bounds each lower term of the energy by the norms of the highest
derivatives, and the leading terms must outweigh the sum.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import flint
from flint import acb, arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import STEERING_BITS, Imprecise, working_at
from ..._numerics.subdivision import exact_halves, subdivide
from ..._problem.energy.form import Piece
from ..._problem.energy.parts import Slot, highest_derivatives
from .element import Matrix, eliminated

# These steer the work only.
_MOST_PARTS = 8  # that share one set of bounds; beyond that, new bounds on each half pay
_MOST_TESTS = 20_000


@dataclass(frozen=True)
class Bounds:
    """The density of the energy at one z, for all x in a ball."""

    highest: list[Slot]
    leading: Matrix  # the Hermitian matrix of the highest derivatives
    lower: dict[tuple[Slot, Slot], arb]  # how much each other term can take away, relative to |conj(v) u|

    def is_positive_if_clamped(self, width: arb) -> bool:
        """Whether the energy is shown to be positive for each clamped function on any part of this width."""
        sizes = [row[j].real.mid().sqrt().mid() for j, row in enumerate(self.leading)]
        if not all(size > 0 for size in sizes):
            return False
        matrix = [list(row) for row in self.leading]
        for (v, u), size in self.lower.items():
            # For norms X and Y and any ratio r > 0, XY is at most (r X² + Y²/r)/2.
            half = size * self._norm_ratio(v, width) * self._norm_ratio(u, width) / 2
            ratio = sizes[v.unknown] / sizes[u.unknown]
            matrix[v.unknown][v.unknown] -= half * ratio
            matrix[u.unknown][u.unknown] -= half / ratio
        try:
            negatives, _ = eliminated(matrix, len(matrix))
        except Imprecise:
            return False
        return negatives == 0

    def _norm_ratio(self, slot: Slot, width: arb) -> arb:
        """A bound on the norm of a derivative, over that of the highest derivative of its unknown."""
        gap = self.highest[slot.unknown].derivative - slot.derivative
        wirtinger = (width / (2 * arb.pi())) ** gap
        return 2 * wirtinger if slot.derivative == 0 else wirtinger


def bounds_on(piece: Piece, x: arb, z: arb) -> Bounds:
    """The bounds for all points of the ball x. They are not finite if a coefficient is not."""
    density: dict[tuple[Slot, Slot], acb] = defaultdict(acb)
    for (v, u, power), c in piece.density.items():
        density[v, u] += value(c, x) * z if power else value(c, x)
    highest = highest_derivatives(piece.system.orders)
    leading = [[(density[v, u] + density[u, v].conjugate()) / 2 for u in highest] for v in highest]
    lower = {}
    for (v, u), ball in density.items():
        if v not in highest or u not in highest:
            # A positive multiple of |u|² only adds energy.
            lower[v, u] = (-ball.real).upper().max(0) if v == u and ball.is_finite() else ball.abs_upper()
    return Bounds(highest, leading, lower)


def nodes(piece: Piece, origin: arb, scale: arb, span: tuple[Fraction, Fraction], z: arb) -> Iterator[Fraction]:
    """Rising t across the span, its ends included, that cut x = origin + scale·t into parts that are short enough."""

    def parts_needed(part: tuple[Fraction, Fraction]) -> int | None:
        low, high = map(to_ball, part)
        with working_at(flint.ctx.prec + STEERING_BITS):  # the origin may lie far from 0
            bounds = bounds_on(piece, origin + scale * low.union(high), z)
        width = abs(scale) * (high - low)
        if not bounds.is_positive_if_clamped(width / _MOST_PARTS):
            return None
        return next((n for n in range(1, _MOST_PARTS) if bounds.is_positive_if_clamped(width / n)), _MOST_PARTS)

    yield span[0]
    for (low, high), parts in subdivide(span, parts_needed, exact_halves, _MOST_TESTS):
        if parts is None:
            raise InputError("counting the lower eigenvalues is too costly: the energy could not be bounded")
        yield from (low + (high - low) * Fraction(j + 1, parts) for j in range(parts))
