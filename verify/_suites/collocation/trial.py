"""The trial functions of the collocation on one element, by their derivatives at the nodes and at the two edges.

On an ordinary element they are polynomials. Their unknowns are the constants of integration and the Chebyshev
coefficients of the highest derivative, which keeps the matrices well conditioned (Greengard, SIAM J. Numer. Anal. 28,
1991).

At a singular end they are t^s times a polynomial, where t is the distance from that end in widths of the element. Kept
exponents that differ by whole numbers form a class, and s is the lowest of a class. Powers of different classes cannot
cancel, so each class is a trial space that must solve the equation by itself.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import flint
import numpy as np
from flint import acb, arb, arb_mat, fmpq

from ..._formulas.symbolic import value
from ..._formulas.tree import Node
from ..._numerics.arithmetic import Array
from ..._problem.system import System
from .elements import Element

LEFT_EDGE, RIGHT_EDGE = -2, -1  # their rows in a table, after those of the nodes


@dataclass(frozen=True)
class Space:
    """Trial functions on an element. They outnumber the equations at its nodes by the solutions that they hold."""

    element: Element
    # By unknown and derivative, a table with a row for each point of τ = (x - centre)/half width, and a column for each
    # of that unknown's trial functions. The derivatives are in τ, and at a singular end they are divided by t^s.
    tables: Sequence[Sequence[Array]]
    solutions: Sequence[int]  # for each unknown, how many of its first columns stand for those solutions

    @property
    def width(self) -> int:
        """The number of trial functions of all unknowns."""
        return self.columns(len(self.tables) - 1).stop

    def columns(self, unknown: int) -> slice:
        """Where the trial functions of one unknown are among all."""
        widths = [own[0].shape[1] for own in self.tables]
        return slice(sum(widths[:unknown]), sum(widths[: unknown + 1]))

    @property
    def free_columns(self) -> list[int]:
        """Those whose weights may be prescribed, whereupon the equations fix the others."""
        return [self.columns(unknown).start + j for unknown, count in enumerate(self.solutions) for j in range(count)]

    def parities(self, signs: Sequence[int]) -> Array:
        """The sign that a mirror gives each trial function, if it gives these signs to the unknowns."""
        return np.concatenate([sign * (-1) ** np.arange(own[0].shape[1]) for sign, own in zip(signs, self.tables)])


def ordinary_space(system: System, element: Element, count: int) -> Space:
    """For `count` nodes."""
    tables = [_polynomial_tables(order, count, count + order, flint.ctx.prec) for order in system.orders]
    return Space(element, tables, system.orders)


def singular_spaces(order: int, kept: Sequence[Node], element: Element, count: int, side: int) -> list[Space]:
    """One for each class of exponents, on the element at the left (side 0) or the right (side 1) end."""
    inwards = -1 if side else 1
    # In τ, t' = inwards/2 and t = (1 + inwards·τ)/2. At the end itself this is not finite, and is never used.
    slope_over_t = np.array([[acb(inwards) / (1 + inwards * tau)] for tau in [*nodes(count), arb(-1), arb(1)]])
    spaces = []
    for lowest, *others in _classes(kept):
        size = 1 + len(others)
        polynomials = _polynomial_tables(order, count, count + size, flint.ctx.prec)
        of_power = [np.full_like(slope_over_t, acb(1))]  # the derivatives of t^s, over t^s
        for j in range(order):
            of_power.append(of_power[j] * slope_over_t * (lowest - j))
        by_leibniz = [
            sum(math.comb(d, j) * of_power[j] * polynomials[d - j] for j in range(d + 1)) for d in range(order + 1)
        ]
        spaces.append(Space(element, [by_leibniz], [size]))
    return spaces


def _classes(exponents: Sequence[Node]) -> list[list[acb]]:
    """The exponents in groups that differ by whole numbers, in the order in which they were given."""
    classes: list[list[acb]] = []
    for exponent in map(value, exponents):
        own = next((each for each in classes if (exponent - each[0]).contains_integer()), None)
        if own is None:
            classes.append([exponent])
        else:
            own.append(exponent)
    return classes


def _angles(count: int) -> list[fmpq]:
    """The nodes are the cosines of these multiples of π."""
    return [fmpq(2 * i + 1, 2 * count) for i in range(count)]


def nodes(count: int) -> list[arb]:
    """The Chebyshev points of the first kind, which leave out the edges."""
    return [arb.cos_pi_fmpq(angle) for angle in _angles(count)]


@lru_cache(maxsize=32)
def _polynomial_tables(order: int, count: int, size: int, precision: int) -> list[Array]:
    """For each derivative up to the order, that of `size` polynomials at the nodes, at -1 and at 1.

    Polynomial j has the degree j, and the parity of j.
    """
    angles = [*_angles(count), fmpq(1), fmpq(0)]
    chebyshev = arb_mat([[arb.cos_pi_fmpq(j * angle) for j in range(size)] for angle in angles])  # T_j at each point

    integral = arb_mat(size, size)  # from the Chebyshev coefficients of a function to those of an antiderivative
    for j in range(1, size):
        integral[j, j - 1] = fmpq(1, 2 * j) if j > 1 else 1
        if j + 1 < size:
            integral[j, j + 1] = fmpq(-1, 2 * j)

    series = arb_mat(size, size)  # from the unknowns to the Chebyshev coefficients of a derivative, the highest first
    for j in range(size - order):
        series[j, order + j] = 1
    tables = [np.array((chebyshev * series).tolist())]
    for d in reversed(range(order)):
        series = integral * series
        series[0, d] = 1  # the constant of integration
        tables.append(np.array((chebyshev * series).tolist()))
    return tables[::-1]
