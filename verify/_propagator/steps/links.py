"""The links of a recurrence: how an earlier coefficient u_m of a series enters a later one.

A part c·t^j·u^(d) of an equation turns u_m t^(s + m) into c·(s + m)(s + m - 1)...(s + m - d + 1)·u_m, at a higher
power of t. Polynomial coefficients give a few links. Any other coefficient links u_m to nearly all that follow, and
those sums are taken for a batch of new coefficients at once, as a product of matrices.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from flint import acb, acb_mat, acb_poly

from ..._numerics.arithmetic import power
from .cell import falling
from .local import LocalTerm

BATCH = 8

Target = tuple[int, int]  # an equation, and a power of z


@dataclass(frozen=True)
class Link:
    """In equation `row`, the terms z^power · c · u^(d) of one unknown that reach `gap` places back."""

    row: int
    unknown: int
    gap: int
    power: int
    factors: dict[int, acb]  # the c of each derivative d

    def weight(self, exponent: acb | int) -> acb_poly:
        """The factor of u_m, as a polynomial in m."""
        brought = (acb_poly.from_roots([j - exponent for j in range(d)]) * c for d, c in self.factors.items())
        return sum(brought, acb_poly())


def links_of(terms: Iterable[LocalTerm], first_gap: Callable[[LocalTerm], int], z: acb_poly) -> list[Link]:
    """The links of these terms, by rising gap. Taylor coefficient j of a term has the gap `first_gap` + j.

    Those with the gap 0 are the caller's: they multiply the new coefficient. A single value of z goes into the factors.
    """
    grouped: dict[tuple[int, int, int, int], dict[int, acb]] = defaultdict(lambda: defaultdict(acb))
    is_single_value = z.length() < 2
    for term in terms:
        taylor = term.taylor * power(z, term.power) if is_single_value else term.taylor
        z_power = 0 if is_single_value else term.power
        for gap, c in enumerate(taylor.coeffs(), first_gap(term)):
            if gap > 0 and not c.is_zero():
                grouped[gap, term.row, term.unknown, z_power][term.derivative] += c
    return [Link(row, unknown, gap, k, factors) for (gap, row, unknown, k), factors in sorted(grouped.items())]


class LongLinks:
    """Links with gaps of at least BATCH. All that they add to the next batch is known before it starts."""

    def __init__(self, links: Sequence[Link], exponent: acb | int) -> None:
        self._exponent = exponent
        # For an unknown and a derivative: by target and gap, the factors c; and the coefficients of that derivative.
        self._factors: dict[tuple[int, int], dict[Target, dict[int, acb]]] = defaultdict(lambda: defaultdict(dict))
        self._rows: dict[tuple[int, int], list[list[acb]]] = defaultdict(list)
        for link in links:
            for d, c in link.factors.items():
                self._factors[link.unknown, d][link.row, link.power][link.gap] = c

    def sums(self, series: Sequence[Sequence[acb_poly]]) -> list[dict[Target, acb_poly]]:
        """What the links add to each of the next BATCH coefficients."""
        found: list[dict[Target, acb_poly]] = [defaultdict(acb_poly) for _ in range(BATCH)]
        zero = acb(0)
        for (unknown, d), by_target in self._factors.items():
            rows = self._rows[unknown, d]
            for m in range(len(rows), len(series[unknown])):
                rows.append((series[unknown][m] * falling(self._exponent + m, d)).coeffs())
            reach = min(len(rows), max(map(max, by_target.values())))  # so many of the last rows take part
            columns = max(map(len, rows[-reach:]), default=0)
            if not columns:
                continue
            table = acb_mat([row + [zero] * (columns - len(row)) for row in rows[-reach:]])
            for target, by_gap in by_target.items():
                falling_gaps = [by_gap.get(gap, zero) for gap in range(reach + BATCH - 1, 0, -1)]
                shifted = acb_mat([falling_gaps[BATCH - 1 - step :][:reach] for step in range(BATCH)])
                for sums, coefficients in zip(found, (shifted * table).tolist()):
                    sums[target] += acb_poly(coefficients)
        return found
