"""Closed-form modes against the equation at every x, against the conditions, and against their own other formulas.

A mode is a sum of shapes exp(gy)(A cos wy + B sin wy), where y = λ(x - anchor). A derivative is a sum of the same
shapes, so the equation holds at every x if it holds for the amplitudes A and B.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_series

from derivations.conditions import describe

from ..._modes.interface import ClosedModes
from ..._numerics.arithmetic import BALLS, Array
from ..._numerics.precision import series_length
from ..._verdicts import Check, certify, decided
from .. import residuals
from ..selection import Selection
from ..settings import Settings

_INNER_POINT = Fraction(5, 7)  # along the interval, where no symmetry makes a derivative vanish


def checks(settings: Settings) -> list[Check]:
    def compute() -> list[Check]:
        modes = settings.forms.modes(settings.family, settings.count, zero=True)
        found = list(_checks(modes, settings.digits))
        if not settings.forms.exact.self_adjoint:
            found += [replace(check, id=f"adjoint-{check.id}") for check in _checks(modes.dual, settings.digits)]
        return found

    return decided(settings.digits, compute)


def _checks(modes: ClosedModes, digits: int) -> Iterator[Check]:
    def condition_text(end: int, position: int) -> str:
        return describe(modes.conditions.rows[end][position])

    waves = modes[modes.index > 0]  # the others are polynomials, which have no amplitudes
    yield _equation(waves, digits)
    yield _derivatives(waves, digits)
    yield from residuals.conditions(Selection(modes), digits, condition_text)
    yield _boundary_values(modes, digits)


def _sizes(modes: ClosedModes) -> Array:
    """The scale of each derivative up to the order, with a column for each mode."""
    a, b = modes.problem.interval
    length = BALLS.number(b - a)
    return np.array([(modes.lam + 1 / length) ** d / length.sqrt() for d in range(modes.problem.order + 1)])


def _equation(waves: ClosedModes, digits: int) -> Check:
    order = waves.problem.order
    selection = Selection(waves)
    return certify(
        "equation",
        f"{len(waves)} modes solve the equation at every x",
        waves.derivative_amplitudes(order) * (-1) ** (order // 2),
        waves.amplitudes * waves.mu,
        waves.mu / selection.length.sqrt(),
        digits,
        lambda shape, m: selection.name(m),
    )


def _derivatives(waves: ClosedModes, digits: int) -> Check:
    order = waves.problem.order
    selection = Selection(waves)
    x = waves.system.along(_INNER_POINT)
    a, b = waves.problem.interval
    return certify(
        "derivatives",
        f"derivatives 0 to {order} match a power series at an inner point",
        selection.values_at(0, [x], range(order + 1))[:, :, 0],
        taylor(waves, BALLS.number(a + (b - a) * _INNER_POINT)),
        _sizes(waves),
        digits,
        lambda d, m: selection.name(m) | {"derivative": d},
    )


def taylor(waves: ClosedModes, x: arb) -> Array:
    """The derivatives up to the order at x, with a column for each mode.

    They come from Arb's power series, and so share no rule of differentiation with the modes' own values.
    """
    length = waves.problem.order + 1
    shapes = waves.shapes()
    columns = []
    with series_length(length):
        for lam, amplitudes in zip(waves.lam, waves.amplitudes.T):
            series = arb_series([])
            for (growth, frequency, anchor), a, b in zip(shapes, amplitudes[::2], amplitudes[1::2]):
                y = arb_series([x - anchor, 1]) * lam
                sine, cosine = (y * frequency).sin_cos()
                series += (y * growth).exp() * (cosine * a + sine * b)
            columns.append([series[d] * math.factorial(d) for d in range(length)])
    return np.array(columns, object).T


def _boundary_values(modes: ClosedModes, digits: int) -> Check:
    order = modes.problem.order
    selection = Selection(modes)
    ends = modes.problem.interval

    def where(end: int, d: int, m: int) -> dict[str, Any]:
        return selection.name(m) | {"x": str(ends[end]), "derivative": d}

    closed_forms = [BALLS.zeros(len(modes)) + value for value in modes.routine("ends")(BALLS, modes.jets)]
    return certify(
        "boundary-values",
        "the closed forms of the derivatives at the ends match the modes",
        [closed_forms[:order], closed_forms[order:]],
        selection.values_at(0, modes.system.points, range(order)).transpose(2, 0, 1),
        _sizes(modes)[:order],
        digits,
        where,
    )
