"""Bounds on the modes near the interval, which quadrature and interpolation need for their errors."""

from __future__ import annotations

import flint
import numpy as np
from flint import arb

from derivations.conditions import to_fmpq

from .._numerics.arithmetic import FLOATS, Array
from .._numerics.precision import largest
from .code import generated
from .modes import ModeArrays, differentiated, nth_derivative


def bound_near(modes: ModeArrays, derivative: int, distance: arb) -> Array:
    """For each mode, a bound on |ψ^(d)(z)| for all complex z within this distance of the interval.

    Each exponential exp(λr(z - anchor)) is at most 1 on the interval, and |r| = 1.
    """
    sizes = np.abs(differentiated(modes, derivative)).sum(axis=0)
    bounds = np.array([size * (lam * distance).exp() for size, lam in zip(sizes, modes.lam)], object)
    for i, polynomial, factor in modes.polynomials():
        bounds[i] = abs(factor) * polynomial_bound(modes, nth_derivative(polynomial, derivative), distance)
    return bounds


def polynomial_bound(modes: ModeArrays, polynomial: flint.fmpq_poly, distance: arb) -> arb:
    radius = largest([modes.ctx.number(x) for x in modes.problem.interval]) + distance
    return sum((abs(c) * radius**p for p, c in enumerate(polynomial.coeffs())), arb(0))


def mirrored(modes: ModeArrays, polynomial: flint.fmpq_poly) -> flint.fmpq_poly:
    return polynomial(flint.fmpq_poly([to_fmpq(sum(modes.problem.interval)), -1]))


def asymmetry(modes: ModeArrays, derivative: int) -> Array:
    """For each mode of a symmetric problem, a bound on |ψ^(d)(x) ∓ ψ^(d)(mirror of x)|, with its parity's sign.

    In the mirror, a shape is its twin from the other end with the sine negated. A right mode gets a ball around 0.
    """
    kinds, sign = generated(modes.problem).shapes(FLOATS), modes.parity * (-1) ** derivative
    twins = [next(j for j, other in enumerate(kinds) if other[:2] == (-g, w)) for g, w, _ in kinds]
    rows = np.array(differentiated(modes, derivative))
    gaps = np.abs([rows[::2] - rows[::2][twins] * sign, rows[1::2] + rows[1::2][twins] * sign]).sum(axis=(0, 1))
    for i, polynomial, factor in modes.polynomials():
        f = nth_derivative(polynomial, derivative)
        gaps[i] = abs(factor) * polynomial_bound(modes, f - mirrored(modes, f) * int(sign[i]), arb(0))
    return gaps
