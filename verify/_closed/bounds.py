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
    """A bound on |p(z)| for all complex z within this distance of the interval."""
    radius = largest([modes.ctx.number(x) for x in modes.problem.interval]) + distance
    return sum((abs(c) * radius**p for p, c in enumerate(polynomial.coeffs())), arb(0))


def mirrored(modes: ModeArrays, polynomial: flint.fmpq_poly) -> flint.fmpq_poly:
    """p(a + b - x), for the interval [a, b]."""
    return polynomial(flint.fmpq_poly([to_fmpq(sum(modes.problem.interval)), -1]))


def asymmetry(modes: ModeArrays, derivative: int) -> Array:
    """For each mode of a symmetric problem, a bound on |ψ^(d)(x) ∓ ψ^(d)(mirror of x)|, with its parity's sign.

    In the mirror, a shape is its twin from the other end with the sine negated. A right mode gets a ball around 0.
    """
    rates = [(growth, frequency) for growth, frequency, _ in generated(modes.problem).shapes(FLOATS)]
    twins = [rates.index((-growth, frequency)) for growth, frequency in rates]
    sign = modes.parity * (-1) ** derivative
    amplitudes = np.array(differentiated(modes, derivative))
    cosines, sines = amplitudes[::2], amplitudes[1::2]
    gaps = np.abs([cosines - cosines[twins] * sign, sines + sines[twins] * sign]).sum(axis=(0, 1))
    for i, polynomial, factor in modes.polynomials():
        f = nth_derivative(polynomial, derivative)
        gaps[i] = abs(factor) * polynomial_bound(modes, f - mirrored(modes, f) * int(sign[i]), arb(0))
    return gaps
