"""Inner products of modes and polynomials by Gauss–Legendre quadrature, on half the nodes where parity allows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import flint
import numpy as np
from flint import arb, fmpq_poly

from .._closed.bounds import asymmetry, bound_near, mirrored, polynomial_bound
from .._closed.modes import ModeArrays, horner, psi
from .._numerics import gauss
from .._numerics.arithmetic import BALLS, Array

MOST_POWER = 12
_MOST_VALUES = 60_000  # in one table; this bounds the memory
_ONE = fmpq_poly([1])


@dataclass(frozen=True)
class Sampled:
    """Functions by their values at the nodes. Each is the sum of its parts."""

    parts: dict[int, tuple[Array, Array]]  # by parity, or 0 if not folded: who has such a part, and a row for each
    bounds: Array  # a row for each function: on the ellipse, on the interval, and on what its parts miss there


@dataclass(frozen=True)
class Grid:
    """A rule fine enough for the product of any two of the modes, or of one and a polynomial."""

    basis: ModeArrays
    nodes: Array
    weights: Array
    folded: bool  # onto the right half of the interval
    reach: arb  # the ellipse stays within this distance of the interval
    errors: Array  # the error is a bilinear form in the bounds of the two factors

    def modes(self, modes: ModeArrays, derivatives: Sequence[int]) -> list[Sampled]:
        parity = modes.parity * self.folded
        tables = {p: psi(modes[parity == p], self.nodes, derivatives) for p in set(parity.tolist())}
        found = []
        for k, d in enumerate(derivatives):
            missed = asymmetry(modes, d) if self.folded else BALLS.zeros(len(modes))
            bounds = [bound_near(modes, d, self.reach), bound_near(modes, d, arb(0)), missed]
            parts = {p * (-1) ** d: (np.flatnonzero(parity == p), table[k]) for p, table in tables.items()}
            found.append(Sampled(parts, np.array(bounds).T))
        return found

    def polynomials(self, polynomials: Sequence[fmpq_poly]) -> Sampled:
        parts = {}
        for p in (1, -1) if self.folded else (0,):
            own = [(f + p * mirrored(self.basis, f)) / (1 + abs(p)) for f in polynomials]
            if rows := [i for i, f in enumerate(own) if f]:
                parts[p] = np.array(rows), np.array([horner(BALLS, own[i], self.nodes) for i in rows])
        sizes = [polynomial_bound(self.basis, f, self.reach) for f in polynomials]
        return Sampled(parts, np.array([[size, size, arb(0)] for size in sizes]))

    def inner(self, f: Sampled, g: Sampled, weight: fmpq_poly = _ONE) -> Array:
        """The matrix of ∫ weight·f_n·g_m."""
        w = self.polynomials([weight])
        total = gauss.product(f.bounds @ self.errors * arb(0, w.bounds[0, 0].upper()), g.bounds.T)
        for p, (rows, left) in f.parts.items():
            for q, (columns, right) in g.parts.items():
                if p * q in w.parts:  # any other term of the integrand is odd
                    total[np.ix_(rows, columns)] += gauss.product(left * (w.parts[p * q][1] * self.weights), right.T)
        return total

    def summed(self, integrals: Callable[[Grid], Sequence[Array]]) -> list[Array]:
        """`integrals(self)`, from a few of the nodes at a time. Each piece bears its share of the error."""
        count = len(self.nodes) * len(self.basis) // _MOST_VALUES + 1
        pieces: Iterator[Sequence[Array]] = (
            integrals(replace(self, nodes=nodes, weights=weights, errors=self.errors / count))
            for nodes, weights in zip(np.array_split(self.nodes, count), np.array_split(self.weights, count))
        )
        totals = list(next(pieces))
        for piece in pieces:
            totals = [total + part for total, part in zip(totals, piece)]
        return totals


def grid_for(modes: ModeArrays) -> Grid:
    a, b = map(BALLS.number, modes.problem.interval)
    count, rho = gauss.cheapest_ellipse(float(modes.lam[-1] * (b - a)), MOST_POWER, flint.ctx.prec)
    count, half = count + -count % 8, (b - a) / 2  # even, and the same for like sets of modes
    nodes, weights = gauss.rule(count, a, b)
    # A mode is not taken at its word: one that lacks its parity is integrated as it is.
    folded = modes.problem.symmetric and all(0 in gap for m in (modes, modes.dual) for gap in asymmetry(m, 0))
    if folded:
        nodes, weights = nodes[: count // 2], 2 * weights[: count // 2]
    errors = BALLS.array([[half * gauss.error_factor(count, rho), 0, 0], [0, 0, 2 * half], [0, 2 * half, 2 * half]])
    return Grid(modes, nodes, weights, folded, half * (rho - 1 / rho) / 2, errors)
