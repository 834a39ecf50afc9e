"""The zeros of a function that is known, on the unit disc, as a polynomial and a bound on the difference."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import flint
import numpy as np
from flint import acb, acb_poly, arb

from .._numerics.arithmetic import Array
from .._numerics.precision import working_at


@dataclass(frozen=True)
class Factored:
    """The polynomial is leading · Π(w - root) · (1 + Σ correction/(w - root)), by Lagrange's interpolation."""

    roots: Array
    corrections: Array  # their sizes
    slopes: Array  # the size of the product's slope at each root
    leading: arb
    error: arb

    def count(self, centre: acb, radius: arb, arcs: int = 1) -> int | None:
        """The zeros in a disc, if Rouché's theorem shows that the function has as many as the product.

        No point of the circle is nearest to all roots at once, so many roots are better bounded arc by arc.
        """
        gaps = np.abs(self.roots - centre) - radius
        least = [gap.abs_lower() for gap in gaps]

        def dominated(distances: list[arb]) -> bool:
            return self.error / math.prod(distances, start=self.leading) + (self.corrections / distances).sum() < 1

        def on_arc(j: int) -> bool:
            middle = centre + radius * (acb(2 * j) / arcs).exp_pi_i()
            beyond = np.abs(self.roots - middle) - radius * arb.pi() / arcs
            return dominated([max(distance, each.lower()) for distance, each in zip(least, beyond)])

        shown = dominated(least) or (arcs > 1 and all(map(on_arc, range(arcs))))
        return sum(bool(gap < 0) for gap in gaps) if shown and abs(centre) + radius <= 1 else None

    def telling(self) -> list[acb]:
        """The roots, but for those outside the disc that the error alone could have made."""
        degree = len(self.roots)
        return [
            root
            for root, slope in zip(self.roots, self.slopes)
            if not (abs(root) > 1 and self.error * abs(root) ** degree > slope * abs(root) / 1000)
        ]

    def uncertainty(self, i: int) -> arb:
        """About how far the function's zero may lie from root i."""
        return (self.corrections[i] + self.error / self.slopes[i]).upper()


def factored(enclosure: acb_poly) -> Factored | None:
    """None if the enclosure does not tell the function from 0."""
    balls = enclosure.coeffs()
    middles, error = [c.mid() for c in balls], sum((c.rad() for c in balls), arb(0))
    sizes = [c.abs_upper() for c in middles]
    error += max(sizes, default=arb(0)) * arb(2) ** -flint.ctx.prec
    if not any(size > error * 2**24 for size in sizes):
        return None
    noise = 4 * error
    while sizes[-1] < noise:
        error += sizes.pop()
    with working_at(flint.ctx.prec + len(sizes) // 2):  # each complex product widens a box by up to √2
        p = acb_poly(middles[: len(sizes)])
        roots, leading = _aberth(p, _guesses([size + error for size in sizes]), error), abs(middles[len(sizes) - 1])
        error = error if len(roots) == p.degree() else arb.pos_inf()  # the interpolation needs them all
        slopes = np.array([abs(math.prod(np.delete(roots, i) - root, start=leading)) for i, root in enumerate(roots)])
        return Factored(
            roots, np.array([abs(p(root)) for root in roots], object) / slopes, slopes, leading, error.upper()
        )


def _guesses(sizes: list[arb]) -> Array:
    """Each edge of the Newton polygon gives a circle, and the number of roots near it (Bini, 1996)."""
    hull: list[tuple[int, float]] = []
    for k, height in enumerate(float(size.log()) for size in sizes):
        while len(hull) > 1 and (hull[-1][1] - hull[-2][1]) * (k - hull[-2][0]) <= (height - hull[-2][1]) * (
            hull[-1][0] - hull[-2][0]
        ):
            hull.pop()
        hull.append((k, height))
    return np.array(
        [
            (arb((low - high) / (k - j)).exp() * acb(cmath.exp(2j * math.pi * n / (k - j) + 2.4j * j + 0.7j))).mid()
            for (j, low), (k, high) in pairwise(hull)
            for n in range(k - j)
        ],
        object,
    )


def _aberth(p: acb_poly, roots: Array, error: arb) -> Array:
    """All roots at once: those near the disc down to the error, the others roughly. No proof rests on them."""
    slope, enough, active = p.derivative(), error / 64, range(len(roots))
    rough = np.array(list(map(complex, roots)), complex)
    with np.errstate(all="ignore"):
        for _ in range(flint.ctx.prec + 4 * len(roots)):
            moving = []
            for i in active:
                root, height = roots[i], p(roots[i])
                if not abs(height) > enough:
                    continue
                gaps = rough[i] - rough
                apart = np.abs(gaps) > 1e-9 * abs(rough[i]) + 1e-290  # floats serve for the pull of these
                pull = acb(complex(np.sum(1 / gaps[apart])))
                if apart.sum() < len(roots) - 1:
                    pull += sum(1 / (root - roots[j]) for j in np.flatnonzero(~apart) if j != i)
                move = 1 / (slope(root).mid() / height.mid() - pull).mid()
                if move.is_finite():
                    roots[i] = (root - move).mid()
                    rough[i] = complex(roots[i])
                if not (abs(rough[i]) > 1.5 and abs(move) < abs(root) * 1e-7):
                    moving.append(i)
            if not (active := moving):  # type: ignore[assignment]
                break
    return roots
