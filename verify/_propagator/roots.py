"""The zeros of a function that is known, on the unit disc, as a polynomial and a bound on the difference.

Aberth's method approximates the polynomial's roots. Rouché's theorem then compares the function with the product over
those approximations, and so counts its zeros in any circle. docs/soundness.md has the inequality, under "Counting".
"""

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

# These steer the search only; the count is proved whatever they are.
_LEAST_SIGNAL = 2**24  # some coefficient must exceed the error by this factor
_NOISE = 4  # leading coefficients below so many errors are dropped
_TRUSTED_MOVE = 1000  # a root outside the disc is kept if the error moves it by less than 1/1000 of its size
_CIRCLE_TURN = 2.4  # radians between the guesses on one circle and the next, about the golden angle
_FIRST_TURN = 0.7  # radians, which keep the guesses off the real axis
_RESIDUAL_SHARE = 64  # a root is done if the polynomial there is below 1/64 of the error
_SWEEPS_PER_ROOT = 4
_FLOAT_GAP = 1e-9  # floats resolve this relative distance between two roots,
_LEAST_FLOAT_GAP = 1e-290  # if it does not underflow
_FAR = 1.5  # roots beyond this |w| are needed only
_FAR_ACCURACY = 1e-7  # to this relative accuracy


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
            if not (abs(root) > 1 and self.error * abs(root) ** degree > slope * abs(root) / _TRUSTED_MOVE)
        ]

    def uncertainty(self, i: int) -> arb:
        """About how far the function's zero may lie from root i."""
        return (self.corrections[i] + self.error / self.slopes[i]).upper()


def factored(enclosure: acb_poly) -> Factored | None:
    """The enclosure as a product over approximate roots; None if it does not tell the function from 0."""
    balls = enclosure.coeffs()
    middles = [c.mid() for c in balls]
    error = sum((c.rad() for c in balls), arb(0))
    sizes = [c.abs_upper() for c in middles]
    error += max(sizes, default=arb(0)) * arb(2) ** -flint.ctx.prec
    if not any(size > error * _LEAST_SIGNAL for size in sizes):
        return None
    noise = _NOISE * error
    while sizes[-1] < noise:
        error += sizes.pop()
    with working_at(flint.ctx.prec + len(sizes) // 2):  # each complex product widens a box by up to √2
        p = acb_poly(middles[: len(sizes)])
        roots = _aberth(p, _guesses([size + error for size in sizes]), error)
        leading = abs(middles[len(sizes) - 1])
        error = error if len(roots) == p.degree() else arb.pos_inf()  # the interpolation needs them all
        slopes = np.array([abs(math.prod(np.delete(roots, i) - root, start=leading)) for i, root in enumerate(roots)])
        corrections = np.array([abs(p(root)) for root in roots], object) / slopes
        return Factored(roots, corrections, slopes, leading, error.upper())


def _guesses(sizes: list[arb]) -> Array:
    """Starting points for the roots of a polynomial whose coefficients have these sizes.

    Each edge of the Newton polygon, the upper hull of the points (k, log size_k), gives a circle and the number of
    roots near it (Bini, 1996).
    """
    hull: list[tuple[int, float]] = []
    for k, size in enumerate(sizes):
        point = (k, float(size.log()))
        while len(hull) > 1 and _is_below_chord(hull[-2], hull[-1], point):
            hull.pop()
        hull.append(point)
    guesses = []
    for (j, low), (k, high) in pairwise(hull):
        radius = arb((low - high) / (k - j)).exp()
        for n in range(k - j):
            angle = 2 * math.pi * n / (k - j) + _CIRCLE_TURN * j + _FIRST_TURN
            guesses.append((radius * acb(cmath.exp(1j * angle))).mid())
    return np.array(guesses, object)


def _is_below_chord(left: tuple[int, float], middle: tuple[int, float], right: tuple[int, float]) -> bool:
    return (middle[1] - left[1]) * (right[0] - left[0]) <= (right[1] - left[1]) * (middle[0] - left[0])


def _aberth(p: acb_poly, roots: Array, error: arb) -> Array:
    """All roots at once: those near the disc down to the error, the others roughly. No proof rests on them."""
    slope = p.derivative()
    enough = error / _RESIDUAL_SHARE
    active = list(range(len(roots)))
    rough = np.array(list(map(complex, roots)), complex)
    with np.errstate(all="ignore"):
        for _ in range(flint.ctx.prec + _SWEEPS_PER_ROOT * len(roots)):
            moving = []
            for i in active:
                root = roots[i]
                height = p(root)
                if not abs(height) > enough:
                    continue
                gaps = rough[i] - rough
                # Floats serve for the pull of the roots that lie well apart.
                apart = np.abs(gaps) > _FLOAT_GAP * abs(rough[i]) + _LEAST_FLOAT_GAP
                pull = acb(complex(np.sum(1 / gaps[apart])))
                if apart.sum() < len(roots) - 1:
                    pull += sum(1 / (root - roots[j]) for j in np.flatnonzero(~apart) if j != i)
                move = 1 / (slope(root).mid() / height.mid() - pull).mid()
                if move.is_finite():
                    roots[i] = (root - move).mid()
                    rough[i] = complex(roots[i])
                if not (abs(rough[i]) > _FAR and abs(move) < abs(root) * _FAR_ACCURACY):
                    moving.append(i)
            active = moving
            if not active:
                break
    return roots
