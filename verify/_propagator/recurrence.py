"""The coefficients of series solutions u = Σ u_m t^(s + m), each from the earlier ones.

A part c·t^j·u^(d) of an equation turns u_m into c·(s + m)(s + m - 1)...(s + m - d + 1)·u_m, at a higher power of t.
So each power of t in an equation gives one new coefficient, as a sum over earlier ones. What is left of the equation
when the series stops is its *residual*.

The eigenvalue z is a polynomial in w: a constant for one value, or centre + radius·w for a whole disc. So each u_m is
a polynomial in w too. Several solutions share one polynomial, to save calls: with `width` of them, the coefficient of
w^k in solution j stands at the place k·width + j.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import flint
from flint import acb, acb_mat, acb_poly, arb

from .._numerics.arithmetic import power
from .cell import norm
from .local import LocalTerm

# These steer the work only: the bound on the residual holds wherever the series stop.
_BATCH = 8  # coefficients between two tests for the end
_RESIDUAL_SLACK = 2**20  # a residual of so many rounding errors is small enough


@dataclass(frozen=True)
class Link:
    """In equation `row`, the term z^power · weight(m) · u_m of one unknown, where m lies `gap` before the new index."""

    row: int
    unknown: int
    gap: int
    power: int
    factors: dict[int, acb]  # the c of each derivative
    weight: acb_poly


def links_of(
    terms: Iterable[LocalTerm], first_gap: Callable[[LocalTerm], int], z: acb_poly, exponent: acb | int = 0
) -> list[Link]:
    """The links of these terms, by rising gap. Taylor coefficient j of a term has the gap `first_gap` + j.

    Those with the gap 0 are the caller's: they multiply the new coefficient.
    """
    grouped: dict[tuple[int, int, int, int], dict[int, acb]] = defaultdict(lambda: defaultdict(acb))
    is_single_value = z.length() < 2
    highest = 0
    for term in terms:
        highest = max(highest, term.derivative)
        taylor = term.taylor * power(z, term.power) if is_single_value else term.taylor
        z_power = 0 if is_single_value else term.power
        for gap, c in enumerate(taylor.coeffs(), first_gap(term)):
            if gap > 0 and not c.is_zero():
                grouped[gap, term.row, term.unknown, z_power][term.derivative] += c
    # Derivative d of t^(s + m) brings a factor that is a polynomial in m.
    brought = [acb_poly.from_roots([j - exponent for j in range(d)]) for d in range(highest + 1)]
    links = []
    for (gap, row, unknown, z_power), factors in sorted(grouped.items()):
        weight = sum((brought[d] * c for d, c in factors.items()), acb_poly())
        links.append(Link(row, unknown, gap, z_power, factors, weight))
    return links


@dataclass
class Recurrence:
    """The series of `width` solutions, as far as they are computed. `extend` carries them on."""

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
            for _ in range(_BATCH):
                self.extend()
            exhausted = self.steps + _BATCH > most_steps
            # The bound is costly, so it waits until the last terms look small.
            if exhausted or (self._looks_converged() and is_long_enough()):
                residual = self.residual()
                if exhausted or not residual - self._dropped > self._rounding * _RESIDUAL_SLACK:
                    return residual

    def extend(self) -> None:
        """Appends one coefficient to the series of each unknown."""
        indices = [len(series) for series in self.series]
        for row, series in enumerate(self.series):
            divisor = self.divisor(row, indices[row])
            series.append(acb_poly() if divisor is None else self._known_terms(row, indices) * (-1 / divisor))
        self.steps += 1

    def _known_terms(self, row: int, indices: Sequence[int]) -> acb_poly:
        """What the earlier coefficients and the right side give to this power of t, by Horner's rule in z."""
        total = acb_poly()
        for links in self._by_power[row]:
            if total.length():
                total = self._times_z(total)
            for link in links:
                m = indices[link.unknown] - link.gap
                if m >= 0 and self.series[link.unknown][m].length():
                    total += self.series[link.unknown][m] * link.weight(m)
        if self.forcing:
            total -= acb_poly([self.forcing[row][self.steps]]).left_shift(self.width - 1)
        return self._shortened(total) if self.may_drop else total

    @cached_property
    def _by_power(self) -> list[list[list[Link]]]:
        """For each equation, its links by falling power of z."""
        powers = range(max((link.power for link in self.links), default=0), -1, -1)
        rows = range(len(self.series))
        return [[[link for link in self.links if (link.row, link.power) == (i, k)] for k in powers] for i in rows]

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
        return all(abs(c(w)) < small for series in self.series for c in series[-_BATCH // 2 :])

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
