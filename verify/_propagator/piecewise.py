"""Functions as a polynomial on each cell with a bound on its error: their values and their inner products.

The error is bounded on a complex disc around the cell, so Cauchy's inequality bounds it in every derivative. Integrals
of the polynomials are exact, and the errors only widen the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from .step import INVERSE_MARGIN, Step, cauchy

Approximation = tuple[acb_poly, arb]  # a polynomial, and a bound on its distance from the function


@dataclass(frozen=True)
class Patch:
    """At x = origin + scale·t, for complex |t| ≤ 1, the function lies within `error` of the polynomial in t."""

    piece: int
    origin: arb
    scale: arb  # negative in a mirror image
    polynomial: acb_poly
    error: arb

    def derivative(self, d: int) -> Approximation:
        """Derivative d in x, as a polynomial in t and a bound on its error that holds on the cell."""
        p = self.polynomial
        for _ in range(d):
            p = p.derivative()
        return p * self.scale**-d, self.error * cauchy(d) / abs(self.scale) ** d


Shape = tuple[Patch, ...]  # one function on the whole interval, from left to right


def stretch(patches: Sequence[Patch], precision: int) -> Stretch:
    """Several functions on one cell. Their polynomials cancel, and so are evaluated at a precision of their own."""

    @cache
    def derivatives(d: int) -> list[Approximation]:
        with working_at(precision):
            return [patch.derivative(d) for patch in patches]

    def values(t: Array, orders: Sequence[int]) -> list[Array]:
        with working_at(precision):
            return [np.array([[p(acb(s)) + spread(error) for s in t] for p, error in derivatives(d)]) for d in orders]

    def bound(d: int, box: acb, _distance: arb) -> Array:
        return np.array([abs(p(box)) for p, _ in derivatives(d)])

    def errors(d: int) -> Array:
        return np.array([error for _, error in derivatives(d)])

    cell = patches[0]
    panel = (Fraction(0), Fraction(str(END)))
    return Stretch(cell.piece, cell.origin, cell.scale, panel, values, bound, errors)


def carried(system: System, cells: Sequence[Cell], steps: Sequence[Step], starts: Sequence[acb]) -> Shape:
    """The solution for one value of z, where `starts` holds u, ..., u^(N-1) at the start of each piece in turn."""
    patches: list[Patch] = []
    jet: list[acb] = []  # u, ..., u^(N-1) at the start of the cell
    for cell, step in zip(cells, steps):
        starts_piece = not patches or patches[-1].piece != cell.piece
        if starts_piece:
            jet = list(starts[cell.piece * system.order : (cell.piece + 1) * system.order])
            if step.is_forced:
                jet.append(acb(1))  # the weight of the solution from rest
        weights = [u * step.start(j) for j, u in enumerate(jet)]
        polynomial = acb_poly((step.table * acb_mat([[weight] for weight in weights])).entries())
        error = sum((abs(weight) * each for weight, each in zip(weights, step.errors)), arb(0))
        patches.append(Patch(cell.piece, *cell.frame(), polynomial, error.upper()))
        jet = [sum((entry[0] * u for entry, u in zip(row, jet)), acb(0)) for row in step.transition]
    return tuple(patches)


def unfolded(system: System, half: Shape, parity: int) -> Shape:
    """The whole of an even (1) or odd (-1) function, from its right half. On [a, b], x mirrors to a + b - x."""
    sum_of_ends = value(system.points[0]).real + value(system.points[-1]).real
    pieces = len(system.equations)
    right = [replace(patch, piece=patch.piece + pieces // 2) for patch in half]
    left = [
        Patch(
            pieces - 1 - patch.piece, sum_of_ends - patch.origin, -patch.scale, patch.polynomial * parity, patch.error
        )
        for patch in reversed(right)
    ]
    return (*left, *right)


def combined(shapes: Sequence[Shape], weights: Sequence[acb]) -> Shape:
    """The sum of the functions times their weights. They all have the same cells."""

    def on_one_cell(patches: Sequence[Patch]) -> Patch:
        polynomial = sum((patch.polynomial * weight for patch, weight in zip(patches, weights)), acb_poly())
        error = sum((patch.error * abs(weight) for patch, weight in zip(patches, weights)), arb(0))
        return replace(patches[0], polynomial=polynomial, error=error.upper())

    return tuple(on_one_cell(patches) for patches in zip(*shapes))


def values_at(system: System, shapes: Sequence[Shape], x: Node, derivative: int, side: int = -1) -> Array:
    """A derivative of each function at x, or NaN if x cannot be placed in a cell.

    At a joint, it is the limit from the left (side -1) or from the right (side 1).
    """
    undefined = np.full(len(shapes), acb(arb.nan()))
    piece = _piece_at(system, x, side)
    if piece is None:
        return undefined
    point = value(x).real
    t_in = {cell: (point - patch.origin) / patch.scale for cell, patch in enumerate(shapes[0]) if patch.piece == piece}
    nearest = min(t_in, key=lambda cell: abs(t_in[cell] - END / 2).mid())
    t = t_in[nearest]
    if not abs(t) * INVERSE_MARGIN < INVERSE_MARGIN - 1:  # Cauchy's bound needs its margin between t and |t| = 1
        return undefined
    approximations = (shape[nearest].derivative(derivative) for shape in shapes)
    return np.array([p(t) + spread(error) for p, error in approximations])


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


def products(rows: Sequence[Shape], columns: Sequence[Shape], d: int = 0, j: int = 0, p: int = 0) -> Array:
    """∫ x^p f^(d) conj(g^(j)) dx for f in the rows and g in the columns, which all have the same cells."""
    t = acb_poly([0, END])  # in terms of s, which runs from 0 to 1 across a cell
    total = np.full((len(rows), len(columns)), acb(0))
    for cell, patch in enumerate(rows[0]):
        weight = power(acb_poly([patch.origin, patch.scale * END]), p)
        row_derivatives = [shape[cell].derivative(d) for shape in rows]
        column_derivatives = [shape[cell].derivative(j) for shape in columns]
        f = [(polynomial(t) * weight, error * norm(weight)) for polynomial, error in row_derivatives]
        g = [(polynomial(t), error) for polynomial, error in column_derivatives]
        total += _unit_products(f, g) * (abs(patch.scale) * END)
    return total


def _unit_products(f: Sequence[Approximation], g: Sequence[Approximation]) -> Array:
    """∫ f conj(g) ds from 0 to 1, for each f and each g."""
    left, f_size, f_error = _stacked(f)
    right, g_size, g_error = _stacked(g)
    moments = acb_mat(arb_mat.hilbert(left.ncols(), right.ncols()))  # ∫ s^m s^n ds = 1/(m + n + 1)
    of_polynomials = left * moments * right.conjugate().transpose()
    errors = np.outer(f_error, g_size + g_error) + np.outer(f_size, g_error)
    return np.array(of_polynomials.tolist()) + errors * spread(arb(1))


def _stacked(functions: Sequence[Approximation]) -> tuple[acb_mat, Array, Array]:
    """A matrix with a row of coefficients for each polynomial, a bound on each polynomial, and each error."""
    polynomials = [polynomial for polynomial, _ in functions]
    length = max(1, *(p.length() for p in polynomials))
    coefficients = acb_mat([p.coeffs() + [0] * (length - p.length()) for p in polynomials])
    sizes = np.array([norm(p) for p in polynomials])
    errors = np.array([error for _, error in functions])
    return coefficients, sizes, errors
