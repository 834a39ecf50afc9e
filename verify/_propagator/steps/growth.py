"""How fast the solutions of a system can grow, by Gronwall's lemma.

Unknown j has the order N_j. Suppose that |u_i^(N_i)| ≤ Σ B_ijg |u_j^(N_j - g)| for |t| ≤ 1, over all unknowns j and
all gaps g ≥ 1. Take numbers ρ ≥ 1 and σ_j ≥ 1 with

    Σ B_ijg σ_j / ρ^g ≤ σ_i    for each i.

In the variables u_j^(N_j - g) ρ^g/σ_j, the matrix of the first-order system then has norm at most ρ. So a solution
grows at most like exp(ρ|t|). The scales σ matter: u'' = v and v'' = 10⁸u have ρ = 100, where equal scales give 10⁴.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import arb, arb_mat

from ..._numerics.precision import largest

_CLOSE_ENOUGH = 1.1  # the scales are sought until ρ is within this factor of the least
_MOST_BISECTIONS = 40
_WORTH_A_STEP = 0.995  # ρ is lowered as long as it falls by this factor


class Coupling(NamedTuple):
    """The place of one bound B: in the equation for unknown `row`, on the derivative `gap` below the order."""

    row: int
    unknown: int
    gap: int


Sizes = Mapping[Coupling, arb]


class Growth(NamedTuple):
    """A solution whose jet starts at most at 1 stays below imbalance·exp(ρ).

    Its derivatives up to the orders stay below ρ^N times that, where N is the highest order. A residual of at most 1
    in each equation moves a solution by at most imbalance·exp(ρ).
    """

    rho: arb
    imbalance: arb  # 1 for a single equation


def growth(sizes: Sizes, orders: Sequence[int]) -> Growth:
    """The growth of the solutions of a system with these bounds B."""
    highest = max(orders)
    scales = [arb(1)] * len(orders)
    rho = _rate(sizes, scales, highest)
    if len(orders) == 1 or not rho.is_finite():
        return Growth(rho, arb(1))
    scales = _balanced(sizes, len(orders), rho) or scales
    rho = _rate(sizes, scales, highest)
    return Growth(rho, largest(scales) * rho ** (highest - min(orders)))


def _rate(sizes: Sizes, scales: Sequence[arb], order: int) -> arb:
    """A ρ that serves with these scales. No gap exceeds the order."""
    rows: list[dict[int, arb]] = [defaultdict(arb) for _ in scales]
    for (row, unknown, gap), size in sizes.items():
        if not size.is_zero():
            rows[row][gap] += size * scales[unknown] / scales[row]
    return largest([_rate_of_row({gap: size.upper() for gap, size in row.items()}, order) for row in rows])


def _rate_of_row(sizes: Mapping[int, arb], order: int) -> arb:
    """A ρ ≥ 1 with Σ sizes[g] ρ^(order - g) ≤ ρ^order."""
    # With this ρ, term g is at most ρ^order / 2^g, and these add up to less than ρ^order.
    rho = 2 * largest([arb(1), *(size.root(gap) for gap, size in sizes.items())])
    # If ρ serves, so does any smaller number whose power is at least the sum at ρ. Adding 1 keeps it above 1.
    for _ in range(2 * order):
        total = sum((size * rho ** (order - gap) for gap, size in sizes.items()), arb(1))
        smaller = total.root(order).upper()
        if not smaller < rho * _WORTH_A_STEP:
            return min(rho, smaller)
        rho = smaller
    return rho


def _balanced(sizes: Sizes, count: int, enough: arb) -> list[arb] | None:
    """Scales that allow nearly the least ρ, by bisection below a ρ that is enough. No bound rests on their choice."""

    def scales_for(rho: arb) -> list[arb] | None:
        matrix = arb_mat(count, count)
        for (row, unknown, gap), size in sizes.items():
            matrix[row, unknown] += size.upper() / rho**gap
        total = geometric_sum(matrix)
        return None if total is None else [sum(row, arb(0)).upper() for row in total.tolist()]

    low = arb(1)
    high = 2 * enough
    best = None
    for _ in range(_MOST_BISECTIONS):
        middle = (low * high).sqrt().mid()
        if scales := scales_for(middle):
            best = scales
            high = middle
        else:
            low = middle
        if high < low * _CLOSE_ENOUGH:
            break
    return best


def geometric_sum(matrix: arb_mat) -> arb_mat | None:
    """1 + M + M² + ... for a matrix without negative entries; None unless the sum is shown to converge.

    It does if the rows of (1 - M)^-1 have positive sums σ, because then Mσ = σ - 1 is below σ.
    """
    identity = matrix**0
    inverse = (identity - matrix).solve(identity, nonstop=True, algorithm="lu")
    return inverse if all(sum(row) > 0 for row in inverse.tolist()) else None
