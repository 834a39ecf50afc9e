"""Functions as a polynomial on each cell with a bound on its error, and their values.

The error is bounded on a complex disc around the cell, so Cauchy's inequality bounds it in every derivative. On the
cell at a singular end, a function is a sum of such polynomials times powers t^s.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from .._formulas.symbolic import ZERO, order_of, plus, value
from .._formulas.tree import Node, number, rational
from .._numerics.arithmetic import Array, spread
from .._problem.system import System
from .steps.cell import END, INVERSE_MARGIN, Approximation, Cell, cauchy, falling
from .steps.conditions import block_starts
from .steps.step import Step


class Series(NamedTuple):
    """An analytic function that lies within `error` of the polynomial for complex |t| ≤ 1."""

    polynomial: acb_poly
    error: arb
    exact_terms: int = 0  # their difference has no power of t below this one


@dataclass(frozen=True, eq=False)
class Patch:
    """At x = origin + scale·t, a function is the sum of t^s times a series, over one or more exponents s."""

    piece: int
    origin: arb
    scale: arb  # negative in a mirror image, and at a singular right end
    summands: Mapping[Node, Series]  # by exponent; on an ordinary cell, that is only 0

    @property
    def is_finite(self) -> bool:
        return all(series.error.is_finite() for series in self.summands.values())

    def derivative(self, d: int) -> dict[Node, Series]:
        """The summands of derivative d in x. Their errors hold on the cell only."""
        found = defaultdict(list)
        for exponent, series in self.summands.items():
            lowered, derivative = _derivative(exponent, series, d)
            found[lowered].append((derivative, self.scale**-d))
        return {exponent: _sum(terms) for exponent, terms in found.items()}

    def plain(self, d: int = 0) -> Approximation | None:
        """Derivative d in x as one polynomial in t, with its error on the cell; None if an exponent is not whole."""
        terms = []
        for exponent, series in self.derivative(d).items():
            whole = whole_number(exponent)
            if whole is None:
                return None
            terms.append((_shifted(series, whole), 1))
        polynomial, error, _ = _sum(terms)
        return polynomial, error

    def at(self, t: arb, d: int) -> acb:
        """Derivative d in x at a point of the cell. It is not finite at a singular end where the derivative is not."""
        total = acb(0)
        for exponent, (polynomial, error, exact_terms) in self.derivative(d).items():
            analytic = polynomial[0] if t.is_zero() and exact_terms else polynomial(t) + spread(error)
            total += analytic if exponent == ZERO else analytic * _power(t, value(exponent))
        return total


Shape = tuple[Patch, ...]  # one function on the whole interval, from left to right
Solution = tuple[Shape, ...]  # one function for each unknown


def whole_number(exponent: Node) -> int | None:
    """The exponent as an integer, if it is one and is not negative. Then t^exponent is analytic."""
    exact = rational(exponent)
    return int(exact) if exact is not None and exact.denominator == 1 and exact >= 0 else None


def _power(t: arb, s: acb) -> acb:
    if t.is_zero():
        return acb(0) if s.real > 0 else acb(arb.nan())
    return acb(t) ** s if t > 0 else acb(arb.nan())


def _shifted(series: Series, power: int) -> Series:
    """The series times t^power, which is at most 1."""
    return Series(series.polynomial.left_shift(power), series.error, series.exact_terms + power)


def _derivative(exponent: Node, series: Series, d: int) -> tuple[Node, Series]:
    """Derivative d in t of t^exponent times a series, in the same form."""
    if d == 0:
        return exponent, series
    whole = whole_number(exponent)
    if whole is not None and whole < d:  # no power of t is left
        polynomial, error, exact_terms = _shifted(series, whole)
        for _ in range(d):
            polynomial = polynomial.derivative()
        return ZERO, Series(polynomial, error * cauchy(d), max(0, exact_terms - d))
    s = value(exponent)
    polynomial = acb_poly([c * falling(s + n, d) for n, c in enumerate(series.polynomial.coeffs())])
    return plus(exponent, number(-d)), Series(polynomial, series.error * cauchy(d, s), series.exact_terms)


def _sum(terms: Sequence[tuple[Series, acb | arb | int]]) -> Series:
    """The sum of the series times their weights."""
    polynomial = sum((series.polynomial * weight for series, weight in terms), acb_poly())
    error = sum((series.error * abs(acb(weight)) for series, weight in terms), arb(0))
    return Series(polynomial, error.upper(), min(series.exact_terms for series, _ in terms))


def on_cell(cell: Cell, step: Step, weights: Sequence[acb]) -> list[Patch]:
    """For each unknown, the sum of a step's solutions times these weights. The step is for one value of z."""
    summands: list[dict[Node, Series]] = [{} for _ in step.orders]
    remaining = iter(weights)
    for group in step.groups:
        own = [factor * next(remaining) for factor in group.factors]
        column = acb_mat([[weight] for weight in own])
        for found, table, errors in zip(summands, group.tables, group.errors):
            error = sum((abs(weight) * each for weight, each in zip(own, errors)), arb(0))
            series = Series(acb_poly((table * column).entries()), error.upper(), group.exact_terms)
            earlier = found.get(group.exponent)
            found[group.exponent] = _sum([(earlier, 1), (series, 1)]) if earlier else series
    origin, scale = cell.frame()
    return [Patch(cell.piece, origin, scale, found) for found in summands]


def carried(system: System, cells: Sequence[Cell], steps: Sequence[Step], blocks: Sequence[acb]) -> Solution:
    """The solution for one value of z, given a value for each column of the matrix of the conditions."""
    starts = block_starts(system)
    patches: list[list[Patch]] = []
    weights: list[acb] = []
    for position, (cell, step) in enumerate(zip(cells, steps)):
        starts_piece = position == 0 or cells[position - 1].piece != cell.piece
        if starts_piece or cell.end == 1:
            block = cell.piece + 1 if cell.end == 1 else cell.piece
            weights = list(blocks[starts[block] : starts[block + 1]])
            if step.is_forced:
                weights.append(acb(1))
        patches.append(on_cell(cell, step, weights))
        weights = [sum((entry[0] * u for entry, u in zip(row, weights)), acb(0)) for row in step.transition]
    return tuple(zip(*patches))


def unfolded(system: System, half: Solution, parity: int) -> Solution:
    """The whole of an even (1) or odd (-1) solution, from its right half."""
    signs = system.mirror_signs
    assert signs
    sum_of_ends = 2 * value(system.centre).real
    pieces = len(system.equations)

    def whole(shape: Shape, sign: int) -> Shape:
        right = [replace(patch, piece=patch.piece + pieces // 2) for patch in shape]
        left = [
            Patch(pieces - 1 - patch.piece, sum_of_ends - patch.origin, -patch.scale, _combined([patch], [sign]))
            for patch in reversed(right)
        ]
        return (*left, *right)

    return tuple(whole(shape, parity * sign) for shape, sign in zip(half, signs))


def _combined(patches: Sequence[Patch], weights: Sequence[acb | int]) -> dict[Node, Series]:
    """The summands of a sum of patches on one cell."""
    terms = defaultdict(list)
    for patch, weight in zip(patches, weights):
        for exponent, series in patch.summands.items():
            terms[exponent].append((series, weight))
    return {exponent: _sum(own) for exponent, own in terms.items()}


def combined(solutions: Sequence[Solution], weights: Sequence[acb]) -> Solution:
    """The sum of the solutions times their weights. They all have the same cells."""
    return tuple(
        tuple(replace(patches[0], summands=_combined(patches, weights)) for patches in zip(*shapes))
        for shapes in zip(*solutions)
    )


def values_at(system: System, shapes: Sequence[Shape], x: Node, derivative: int, side: int = -1) -> Array:
    """A derivative of each function at x, or NaN if x cannot be placed in a cell.

    At a joint, it is the limit from the left (side -1) or from the right (side 1).
    """
    place = _located(system, shapes[0], x, side)
    if place is None:
        return np.full(len(shapes), acb(arb.nan()))
    cell, t = place
    return np.array([shape[cell].at(t, derivative) for shape in shapes])


def _located(system: System, shape: Shape, x: Node, side: int) -> tuple[int, arb] | None:
    """The cell that holds x, and its t there."""
    for end, singular in zip((0, -1), system.singular):
        if singular and order_of(x, system.points[end]) == 0:
            return end, arb(0)
    piece = _piece_at(system, x, side)
    if piece is None:
        return None
    point = value(x).real
    t_in = {cell: (point - patch.origin) / patch.scale for cell, patch in enumerate(shape) if patch.piece == piece}
    nearest = min(t_in, key=lambda cell: abs(t_in[cell] - END / 2).mid())
    t = t_in[nearest]
    has_margin = abs(t) * INVERSE_MARGIN < INVERSE_MARGIN - 1  # which Cauchy's bound needs between t and |t| = 1
    return (nearest, t) if has_margin else None


def _piece_at(system: System, x: Node, side: int) -> int | None:
    """The number of joints left of x, counting one at x if the side is 1. None if x cannot be told from a joint."""
    piece = 0
    for joint in system.points[1:-1]:
        comparison = order_of(x, joint)
        if comparison is None:
            return None
        if comparison > 0 or (comparison == 0 and side > 0):
            piece += 1
    return piece
