"""The coefficients of series solutions u = Σ u_m t^(s + m), each from the earlier ones.

Each power of t in an equation gives one new coefficient, as a sum over the `links` to earlier ones. What is left of the
equation when the series stops is its *residual*.

The eigenvalue z is a polynomial in w: a constant for one value, or centre + radius·w for a whole disc. So each u_m is
a polynomial in w too. Several solutions share one polynomial, to save calls: with `width` of them, the coefficient of
w^k in solution j stands at the place k·width + j.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import flint
from flint import acb, acb_mat, acb_poly, arb

from .cell import norm
from .links import BATCH, Link, LongLinks, Target

# These steer the work only: the bound on the residual holds wherever the series stop.
_MOST_SHORT_GAP = 2 * BATCH  # with wider gaps, matrices pay
_RESIDUAL_SLACK = 2**20  # a residual of so many rounding errors is small enough


@dataclass
class Recurrence:
    """The series of `width` solutions, as far as they are computed. `converge` carries them on."""

    links: list[Link]
    # For an equation and an index m, the factor of the new u_m; or None if it is 0 and u_m is to be 0 too.
    divisor: Callable[[int, int], acb | arb | None]
    series: list[list[acb_poly]]  # for each unknown; at first, the starting values
    z: acb_poly
    width: int = 1
    exponent: acb | int = 0
    forcing: Sequence[acb_poly] = ()  # for each equation, the right side of the last solution, from its first new power
    may_drop: bool = False  # whether tiny powers of w may go into the residual
    steps: int = 0  # how many coefficients each unknown has gained
    _dropped: arb = field(default_factory=arb)

    def converge(self, most_steps: int, is_long_enough: Callable[[], bool] = lambda: True) -> arb:
        """Extends the series until their residual is as small as the rounding, and returns a bound on it."""
        while True:
            for from_long_links in self._long_links.sums(self.series):
                self._extend(from_long_links)
            exhausted = self.steps + BATCH > most_steps
            # The bound is costly, so it waits until the last terms look small.
            if exhausted or (self._looks_converged() and is_long_enough()):
                residual = self.residual()
                if exhausted or not residual - self._dropped > self._rounding * _RESIDUAL_SLACK:
                    return residual

    def _extend(self, from_long_links: Mapping[Target, acb_poly]) -> None:
        """Appends one coefficient to the series of each unknown."""
        indices = [len(series) for series in self.series]
        for row, series in enumerate(self.series):
            divisor = self.divisor(row, indices[row])
            known = self._known_terms(row, indices, from_long_links)
            series.append(acb_poly() if divisor is None else known * (-1 / divisor))
        self.steps += 1

    def _known_terms(self, row: int, indices: Sequence[int], from_long_links: Mapping[Target, acb_poly]) -> acb_poly:
        """What the earlier coefficients and the right side give to this power of t, by Horner's rule in z."""
        total = acb_poly()
        for k, links in self._short_links[row].items():
            if total.length():
                total = self._times_z(total)
            if (row, k) in from_long_links:
                total += from_long_links[row, k]
            for link, weight in links:
                m = indices[link.unknown] - link.gap
                if m >= 0 and self.series[link.unknown][m].length():
                    total += self.series[link.unknown][m] * weight(m)
        if self.forcing:
            total -= acb_poly([self.forcing[row][self.steps]]).left_shift(self.width - 1)
        return self._shortened(total) if self.may_drop else total

    @cached_property
    def _least_long_gap(self) -> float:
        return BATCH if self.links and self.links[-1].gap > _MOST_SHORT_GAP else math.inf

    @cached_property
    def _long_links(self) -> LongLinks:
        return LongLinks([link for link in self.links if link.gap >= self._least_long_gap], self.exponent)

    @cached_property
    def _short_links(self) -> list[dict[int, list[tuple[Link, acb_poly]]]]:
        """For each equation, by falling power of z, the other links with their weights."""
        powers = range(max((link.power for link in self.links), default=0), -1, -1)
        found: list[dict[int, list[tuple[Link, acb_poly]]]] = [{k: [] for k in powers} for _ in self.series]
        for link in self.links:
            if link.gap < self._least_long_gap:
                found[link.row][link.power].append((link, link.weight(self.exponent)))
        return found

    def _times_z(self, p: acb_poly) -> acb_poly:
        centre, radius = self.z.coeffs()
        shifted = (p * radius).left_shift(self.width)
        return shifted if centre.is_zero() else shifted + p * centre

    def _shortened(self, p: acb_poly) -> acb_poly:
        """Without the highest powers of w, as far as they are below the rounding."""
        while p.length() > self.width:
            last_power = (p.length() - 1) // self.width
            size = norm(p.right_shift(last_power * self.width))
            if not size < self._rounding:
                break
            self._dropped += size
            p = p.truncate(last_power * self.width)
        return p

    @cached_property
    def _rounding(self) -> arb:
        return arb(2) ** -flint.ctx.prec

    @cached_property
    def _order(self) -> int:
        return max((d for link in self.links for d in link.factors), default=0)

    def _looks_converged(self) -> bool:
        """Whether the last terms add next to nothing to any derivative, at one w on the unit circle. It is no proof."""
        w = acb(0.8, 0.6)
        small = self._rounding / self.steps**self._order
        return all(abs(c(w)) < small for series in self.series for c in series[-BATCH // 2 :])

    def derivative_bound(self, m: int, d: int) -> arb:
        """A bound on the factor that d derivatives of t^(s + m) bring."""
        return (abs(acb(self.exponent)) + m + d) ** d

    def residual(self) -> arb:
        """A bound on the sum of the moduli of all terms that are left of the equations, for any solution and |w| ≤ 1.

        These are the dropped powers of w, the right sides' later terms, and each u_m times its links to coefficients
        that were not computed.
        """
        total = sum((norm(f.right_shift(self.steps)) for f in self.forcing), self._dropped)
        for unknown, series in enumerate(self.series):
            pending = [link for link in self.links if link.unknown == unknown]
            reaching: dict[int, arb] = defaultdict(arb)  # for each derivative, the size of all links that leave u_m
            for m in range(max(0, len(series) - pending[-1].gap) if pending else len(series), len(series)):
                while pending and m + pending[-1].gap >= len(series):
                    link = pending.pop()
                    for d, c in link.factors.items():
                        reaching[d] += abs(c) * norm(self.z) ** link.power
                total += norm(series[m]) * sum(size * self.derivative_bound(m, d) for d, size in reaching.items())
        return total.upper()

    def tables(self) -> list[acb_mat]:
        """For each unknown, the matrix with a row for each power of t, and the places of its polynomials as columns."""
        longest = max(c.length() for series in self.series for c in series)
        columns = max(1, -(-longest // self.width)) * self.width
        padding = [acb(0)] * columns
        return [acb_mat([(c.coeffs() + padding)[:columns] for c in series]) for series in self.series]
