"""An enclosure of the largest distance between an even series and an even polynomial, over the whole interval.

With x = centre + half·cos(πt/2), the error's Chebyshev interpolant is a cosine sum p(t) = Σ c_k cos(kπt) of degree n,
for 0 ≤ t ≤ 1. The error is entire, which bounds its distance from p. By Bernstein's inequality |p″| ≤ (nπ)² max|p|,
so on a cell of width w, |p| exceeds its values at the two ends by at most (nπw)² max|p|/8. Cells that cannot hold the
maximum are dropped, and the others are halved. docs/soundness.md has the references.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from ..._closed.bounds import asymmetry, bound_near, mirrored, polynomial_bound
from ..._closed.modes import ModeArrays, horner, psi
from ..._numerics import gauss
from ..._numerics.arithmetic import BALLS, Array
from ..._numerics.precision import largest, working_at
from ..._numerics.subdivision import subdivide
from .series import Series

_BITS = 140  # of the interpolant
_GUARD_BITS = 40
_CELLS_PER_DEGREE = 4  # at the start; |p| then rises by less than a tenth of its maximum within a cell
_HALVINGS = 25  # each gains a factor 4
_MOST_CELLS = 400  # that are halved at one width. A flat maximum leaves more, and gets a wider enclosure.

Cell = tuple[fmpq, fmpq]


def maximum_error(series: Series, exact: fmpq_poly) -> tuple[arb, float]:
    """A ball that holds max |series - exact|, and an x near which that is reached."""
    modes = series.modes
    assert series.polynomial.degree() < 0 and all(modes.parity == 1) and exact == mirrored(modes, exact)
    with working_at(_BITS + _GUARD_BITS):
        a, b = map(BALLS.number, modes.problem.interval)
        centre = (a + b) / 2
        half = (b - a) / 2
        coefficients, distance = _interpolant(series, exact, half)
        heights = _heights_on_a_grid(coefficients)
    degree = len(coefficients) - 1
    with working_at(_BITS + degree):  # Horner's rule on the unit circle widens a ball at each step
        maximum, t = _Search(coefficients, heights).maximum()
        return maximum + distance * arb(0, 1), float(centre + half * arb.cos_pi_fmpq(t / 2))


@lru_cache(maxsize=1)
def _at_chebyshev_points(modes: ModeArrays, n: int) -> tuple[Array, Array]:
    """The right half of 2n + 1 Chebyshev points, and the values of the modes there."""
    a, b = map(BALLS.number, modes.problem.interval)
    x = np.array([(a + b + (b - a) * arb.cos_pi_fmpq(fmpq(j, 2 * n))) / 2 for j in range(n + 1)])
    return x, psi(modes, x, [0])[0]


def _interpolant(series: Series, exact: fmpq_poly, half: arb) -> tuple[list[arb], arb]:
    """The coefficients c_k of p, as exact numbers, and a bound on the distance of p from the error."""
    modes = series.modes
    sizes = np.abs(series.coefficients)
    degree, rho = gauss.cheapest_ellipse(float(modes.lam[-1] * half), exact.degree(), _BITS, gain=1)
    n = (degree + 1) // 2
    x, table = _at_chebyshev_points(modes, n)
    odd_part = arb(0, (sizes @ asymmetry(modes, 0)).upper())  # the modes are not assumed to be exactly even
    errors = list(series.coefficients @ table - horner(BALLS, exact, x) + odd_part)

    # A cosine transform is the Fourier transform of the even extension. Its first and last terms count half.
    spectrum = acb.dft(errors + errors[-2:0:-1])[: n + 1]
    coefficients = [value.real / (n if 0 < k < n else 2 * n) for k, value in enumerate(spectrum)]

    reach = half * (rho - 1 / rho) / 2
    size_on_ellipse = sizes @ bound_near(modes, 0, reach) + polynomial_bound(modes, exact, reach)
    truncation = 4 * size_on_ellipse / (rho ** (2 * n) * (rho - 1))
    distance = truncation + sum(c.rad() for c in coefficients) + odd_part.rad()
    return [c.mid() for c in coefficients], distance


def _heights_on_a_grid(coefficients: list[arb]) -> dict[fmpq, arb]:
    """|p(t)| at the ends of the first cells, all by one Fourier transform."""
    cells = _CELLS_PER_DEGREE * (len(coefficients) - 1)
    padding = [0] * (2 * cells - len(coefficients))
    values = acb.dft(coefficients + padding)[: cells + 1]
    return {fmpq(j, cells): abs(value.real) for j, value in enumerate(values)}


class _Search:
    """Branch and bound for the maximum of |p|, from its heights on an even grid."""

    def __init__(self, coefficients: list[arb], heights: dict[fmpq, arb]) -> None:
        self.polynomial = acb_poly(coefficients)  # p(t) is its real part at exp(iπt)
        self.degree = len(coefficients) - 1
        self.heights = dict(heights)
        self.grid_width = fmpq(1, len(heights) - 1)
        self.best = max(heights, key=lambda t: heights[t].lower())
        # max|p| ≤ the largest height + max|p|·relative rise, solved for max|p|.
        self.ceiling = largest(list(heights.values())) / (1 - self._relative_rise(self.grid_width))

    def maximum(self) -> tuple[arb, fmpq]:
        """A ball that holds max|p|, and the best t that was found."""
        cells = self._contenders(pairwise(sorted(self.heights)))
        # All cells are halved in step, once a round, so that none is refined before the best point has improved.
        for _ in range(_HALVINGS):
            if len(cells) > _MOST_CELLS:
                break
            parts = [
                part for cell in cells for part, _ in subdivide(cell, self._excluding_bound, self._halves, budget=1)
            ]
            cells = self._contenders(parts)
        highest = max((self._bound(cell) for cell in cells), key=arb.upper)
        return self.heights[self.best].lower().union(highest), self.best

    def _contenders(self, cells: Iterable[Cell]) -> list[Cell]:
        """The cells that may hold the maximum. One at the best point always does."""
        return [cell for cell in cells if self._excluding_bound(cell) is None]

    def _relative_rise(self, width: fmpq) -> arb:
        return (self.degree * arb.pi() * width) ** 2 / 8

    def _bound(self, cell: Cell) -> arb:
        """A number that |p| does not exceed on the cell."""
        low, high = cell
        return largest([self.heights[low], self.heights[high]]) + self.ceiling * self._relative_rise(high - low)

    def _excluding_bound(self, cell: Cell) -> arb | None:
        """The cell's bound, if that shows that the maximum lies elsewhere."""
        bound = self._bound(cell)
        return bound if bound < self.heights[self.best] else None

    def _halves(self, cell: Cell) -> tuple[Cell, Cell]:
        """The halves of a cell, with the height between them put on record."""
        low, high = cell
        middle = (low + high) / 2
        self.heights[middle] = abs(self.polynomial(acb(arb(middle)).exp_pi_i()).real)
        if self.heights[middle].lower() > self.heights[self.best].lower():
            self.best = middle
        return (low, middle), (middle, high)
