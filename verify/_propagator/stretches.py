"""Piecewise functions as the stretches that quadrature and interpolation take."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from flint import acb, arb

from derivations.errors import InputError

from .._numerics.arithmetic import Array, spread
from .._numerics.precision import working_at
from .._numerics.stretches import Stretch
from .cell import END, Approximation
from .piecewise import Patch


def stretch(patches: Sequence[Patch], precision: int) -> Stretch:
    """Several functions on one cell. Their polynomials cancel, and so are evaluated at a precision of their own."""

    @cache
    def derivatives(d: int) -> list[Approximation]:
        with working_at(precision):
            found = [patch.plain(d) for patch in patches]
        if None in found:
            raise InputError("the modes are not analytic at a singular end")
        return [each for each in found if each]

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
