"""Functions as a polynomial on each cell with a bound on its error: their values and their inner products."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat

from .._formulas.symbolic import order_of, value
from .._formulas.tree import Node
from .._numerics.arithmetic import Array, power, spread
from .._numerics.precision import working_at
from .._numerics.stretches import Stretch
from .._problem.system import System
from .mesh import END, Cell, norm
from .step import Step, cauchy


@dataclass(frozen=True)
class Patch:
    """At x = origin + scale·t, for complex |t| ≤ 1, the function lies within `error` of the polynomial in t."""

    piece: int
    origin: arb
    scale: arb  # negative in a mirror image
    polynomial: acb_poly
    error: arb

    def derivative(self, d: int) -> tuple[acb_poly, arb]:
        """In x; the bound holds on the cell."""
        p = self.polynomial
        for _ in range(d):
            p = p.derivative()
        return p * self.scale**-d, self.error * cauchy(d) / abs(self.scale) ** d


Shape = tuple[Patch, ...]  # from left to right


def stretch(patches: Sequence[Patch], precision: int) -> Stretch:
    """Several functions on one cell. Their polynomials cancel, and so are evaluated at a precision of their own."""

    @cache
    def derivatives(d: int) -> list[tuple[acb_poly, arb]]:
        with working_at(precision):
            return [patch.derivative(d) for patch in patches]

    def values(t: Array, orders: Sequence[int]) -> list[Array]:
        with working_at(precision):
            return [np.array([[p(acb(s)) + spread(error) for s in t] for p, error in derivatives(d)]) for d in orders]

    def bound(d: int, box: acb, _: arb) -> Array:
        return np.array([abs(p(box)) for p, _ in derivatives(d)])

    def error(d: int) -> Array:
        return np.array([error for _, error in derivatives(d)])

    cell = patches[0]
    return Stretch(cell.piece, cell.origin, cell.scale, (Fraction(0), Fraction(str(END))), values, bound, error)


def carried(system: System, cells: Sequence[Cell], steps: Sequence[Step], starts: Sequence[acb]) -> Shape:
    """The solution with these derivatives at the start of each piece, for one value of z."""
    order, patches, jet = system.order, list[Patch](), list[acb]()
    for cell, step in zip(cells, steps):
        if not patches or patches[-1].piece != cell.piece:
            jet = [*starts[cell.piece * order : (cell.piece + 1) * order], acb(1)][: len(step.errors)]
        weights = [u * step.start(j) for j, u in enumerate(jet)]
        polynomial = acb_poly((step.table * acb_mat([[weight] for weight in weights])).entries())
        error = sum((abs(weight) * each for weight, each in zip(weights, step.errors)), arb(0))
        patches.append(Patch(cell.piece, *cell.frame(), polynomial, error.upper()))
        jet = [sum((entry[0] * u for entry, u in zip(row, jet)), acb(0)) for row in step.transition]
    return tuple(patches)


def unfolded(system: System, half: Shape, parity: int) -> Shape:
    """The whole of an even or odd function, from its right half."""
    twice, pieces = value(system.points[0]).real + value(system.points[-1]).real, len(system.equations)
    right = [Patch(p.piece + pieces // 2, p.origin, p.scale, p.polynomial, p.error) for p in half]
    left = [Patch(pieces - 1 - p.piece, twice - p.origin, -p.scale, p.polynomial * parity, p.error) for p in right]
    return (*left[::-1], *right)


def combined(shapes: Sequence[Shape], weights: Sequence[acb]) -> Shape:
    return tuple(
        Patch(
            patches[0].piece,
            patches[0].origin,
            patches[0].scale,
            sum((patch.polynomial * weight for patch, weight in zip(patches, weights)), acb_poly()),
            sum((patch.error * abs(weight) for patch, weight in zip(patches, weights)), arb(0)).upper(),
        )
        for patches in zip(*shapes)
    )


def values_at(system: System, shapes: Sequence[Shape], x: Node, derivative: int, side: int = -1) -> Array:
    """At a joint, the limit from the left (-1) or from the right (1)."""
    orders = [order_of(x, joint) for joint in system.points[1:-1]]
    piece, point = sum((order or side) > 0 for order in orders if order is not None), value(x).real
    places = [(j, (point - patch.origin) / patch.scale) for j, patch in enumerate(shapes[0]) if patch.piece == piece]
    j, t = min(places, key=lambda place: abs(place[1] - END / 2).mid())
    if None in orders or not abs(t) * 33 < 32:
        return np.full(len(shapes), acb(arb.nan()))
    return np.array([p(t) + spread(error) for p, error in (shape[j].derivative(derivative) for shape in shapes)])


def products(rows: Sequence[Shape], columns: Sequence[Shape], d: int = 0, j: int = 0, p: int = 0) -> Array:
    """∫ x^p f^(d) conj(g^(j)) dx for f in the rows and g in the columns, which all have the same cells."""
    total, along = np.full((len(rows), len(columns)), acb(0)), acb_poly([0, END])
    for cell, patch in enumerate(rows[0]):
        weight = power(acb_poly([patch.origin, patch.scale * END]), p)
        f = [(q(along) * weight, error * norm(weight)) for q, error in (shape[cell].derivative(d) for shape in rows)]
        g = [(q(along), error) for q, error in (shape[cell].derivative(j) for shape in columns)]
        left, right = (_matrix([q for q, _ in side]) for side in (f, g))
        sums = left * acb_mat(arb_mat.hilbert(left.ncols(), right.ncols())) * right.conjugate().transpose()
        (f_size, f_error), (g_size, g_error) = (np.array([(norm(q), e) for q, e in side]).T for side in (f, g))
        errors = np.outer(f_error, g_size + g_error) + np.outer(f_size, g_error)
        total += (np.array(sums.tolist()) + errors * spread(arb(1))) * (abs(patch.scale) * END)
    return total


def _matrix(polynomials: Sequence[acb_poly]) -> acb_mat:
    length = max(1, *(p.length() for p in polynomials))
    return acb_mat([p.coeffs() + [0] * (length - p.length()) for p in polynomials])
