"""Piecewise functions as the stretches that quadrature and interpolation take."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from .._formulas.symbolic import plus, value
from .._formulas.tree import Node, number
from .._numerics.arithmetic import Array, each, spread
from .._numerics.precision import working_at
from .._numerics.stretches import Power, Stretch
from .piecewise import Patch, Series, whole_number
from .steps.cell import END, Approximation, trimmed

_PANEL = (Fraction(0), Fraction(str(END)))
_WORTH_A_PRODUCT = 6  # polynomials, and points
_ABSENT = Series(acb_poly(), arb(0))


def stretch(patches: Sequence[Patch], precision: int) -> Stretch:
    """Several functions on one cell. Their polynomials cancel, and so are evaluated at a precision of their own."""
    cell = patches[0]

    def factor(series: Sequence[Series]) -> Stretch:
        return _of_polynomials(cell, lambda _: [(one.polynomial, one.error) for one in series], precision)

    @cache
    def powers(d: int) -> list[Power]:
        with working_at(precision):
            derivatives = [_with_exact_zeros_as_powers(patch.derivative(d)) for patch in patches]
            exponents = dict.fromkeys(exponent for summands in derivatives for exponent in summands)
            return [Power(value(s), factor([summands.get(s, _ABSENT) for summands in derivatives])) for s in exponents]

    @cache
    def polynomials(d: int) -> list[Approximation]:
        with working_at(precision):
            return [trimmed(*plain) for patch in patches if (plain := patch.plain(d))]

    if any(whole_number(exponent) is None for patch in patches for exponent in patch.summands):
        return _of_powers(cell, powers)
    return replace(_of_polynomials(cell, polynomials, precision), powers=powers)


def _with_exact_zeros_as_powers(summands: dict[Node, Series]) -> dict[Node, Series]:
    """A lone polynomial that is exact, as a mode of the eigenvalue 0 is, may vanish at t = 0. Its exponent says so."""
    (exponent, (polynomial, error, _)), *others = summands.items()
    if others or not error.is_zero():
        return summands
    order = next((n for n, c in enumerate(polynomial.coeffs()) if not c.is_zero()), 0)
    return {plus(exponent, number(order)): Series(polynomial.right_shift(order), error)}


def _of_polynomials(cell: Patch, derivatives: Callable[[int], Sequence[Approximation]], precision: int) -> Stretch:
    """The stretch of functions whose derivatives lie within their errors of these polynomials."""

    def values(t: Array, orders: Sequence[int]) -> list[Array]:
        with working_at(precision):
            functions = [function for d in orders for function in derivatives(d)]
            table = _values([p for p, _ in functions], t) + np.array([[spread(error)] for _, error in functions])
        return np.split(table, len(orders))

    def bound(d: int, box: acb, _distance: arb) -> Array:
        return np.array([abs(p(box)) for p, _ in derivatives(d)])

    def errors(d: int) -> Array:
        return np.array([error for _, error in derivatives(d)])

    return Stretch(cell.piece, cell.origin, cell.scale, _PANEL, values, bound, errors)


def _values(polynomials: Sequence[acb_poly], t: Array) -> Array:
    """A row for each polynomial. Many values come several times sooner from one product with the powers of t."""
    if min(len(polynomials), len(t)) < _WORTH_A_PRODUCT:
        return np.array([[p(acb(s)) for s in t] for p in polynomials])
    length = max(1, *map(len, polynomials))
    powers_of_t = [np.full(len(t), arb(1))]
    while len(powers_of_t) < length:
        powers_of_t.append(powers_of_t[-1] * t)
    coefficients = acb_mat([[p[n] for n in range(length)] for p in polynomials])
    return np.array((coefficients * acb_mat([row.tolist() for row in powers_of_t])).tolist())


def _of_powers(cell: Patch, powers: Callable[[int], list[Power]]) -> Stretch:
    """The stretch of functions that are not analytic at t = 0."""

    def values(t: Array, orders: Sequence[int]) -> list[Array]:
        return [sum(f.values(t, [0])[0] * each(partial(_power, s=s), t) for s, f in powers(d)) for d in orders]

    def bound(d: int, box: acb, distance: arb) -> Array:
        # The logarithm is not finite on a box that meets its cut.
        return sum(f.bound(0, box, distance) * abs((s * box.log(analytic=True)).exp()) for s, f in powers(d))

    def errors(d: int) -> Array:
        return sum(f.error(0) * (1 if s.real >= 0 else arb.pos_inf()) for s, f in powers(d))  # as 0 ≤ t < 1

    return Stretch(cell.piece, cell.origin, cell.scale, _PANEL, values, bound, errors, powers=powers)


def _power(t: arb, s: acb) -> acb:
    """t^s for t ≥ 0."""
    if t.is_zero() and s.real > 0:
        return acb(0)
    return acb(1) if s.is_zero() else (s * t.log()).exp()
