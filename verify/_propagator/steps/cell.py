"""One cell of the interval, and a formula on it as a polynomial and a remainder.

A cell is x = origin + scale·t for 0 ≤ t ≤ END, a little below 1. All bounds hold for complex |t| ≤ 1, so that
Cauchy's inequality bounds derivatives on the whole cell too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import flint
from flint import acb, acb_poly, arb, fmpq

from ..._formulas.evaluate import complex_polynomial, complex_series, is_complex_polynomial
from ..._formulas.symbolic import ONE, plus, value
from ..._formulas.tree import Node, number, rational, rewrite
from ..._numerics.arithmetic import UNIT_BOX
from ..._numerics.precision import STEERING_BITS, working_at

END = fmpq(31, 32)
# A disc of radius 1/33 around any point of the cell, 0 ≤ t ≤ 31/32, lies within |t| < 1, with room for rounding.
INVERSE_MARGIN = 33
CAUCHY_RADII = (4, 8, 16, 64)  # the discs |t| ≤ radius from which a remainder may be bounded

_HUGE = 1e9  # stands for an infinite estimate, which could not be rounded to an integer
_FREE_CANCELLATION_BITS = 10  # the guard bits cover so much cancellation in x - origin
_WITHIN_THE_NOISE = 2.0**-64  # of the radii; a dropped term must be so small, as an error does not cancel in a product

Approximation = tuple[acb_poly, arb]  # a polynomial, and a bound on its distance from the function


@dataclass(frozen=True)
class Cell:
    """The exact interval [start, start + width], within one piece of the problem."""

    piece: int
    start: Node
    width: Node
    rate: float = 0.0  # solutions grow by at most about exp(rate) across it
    end: int | None = None  # 0 if it starts at a singular left end, and 1 if it stops at a singular right end

    def frame(self) -> tuple[arb, arb]:
        """The origin and the scale of x = origin + scale·t. A singular end is always at t = 0.

        The origin has bits to spare, as it may lie far from 0.
        """
        runs_leftwards = self.end == 1
        with working_at(flint.ctx.prec + STEERING_BITS):
            origin = value(plus(self.start, self.width) if runs_leftwards else self.start).real
            scale = value(self.width).real / END
        return origin, scale * (-1 if runs_leftwards else 1)  # the product rounds to the working precision


def norm(p: acb_poly) -> arb:
    """The sum of the coefficients' moduli, which bounds the polynomial on the unit disc."""
    return sum(map(acb.abs_upper, p.coeffs()), arb(0)).upper()


def trimmed(polynomial: acb_poly, error: arb) -> Approximation:
    """Without the last terms, which are lost in the radii of the coefficients. Those join the error."""
    coefficients = polynomial.coeffs()
    noise = sum(map(acb.rad, coefficients), arb(0)) * _WITHIN_THE_NOISE
    dropped = arb(0)
    while coefficients and (more := dropped + coefficients[-1].abs_upper()) < noise:
        dropped = more
        coefficients.pop()
    return acb_poly(coefficients), (error + dropped).upper()


def falling(s: acb | int, d: int) -> acb | int:
    """s (s - 1) ... (s - d + 1), the factor that d derivatives of t^s bring."""
    return math.perm(s, d) if isinstance(s, int) else (s - d + 1).rising(d)


def cauchy(derivative: int, exponent: acb | int = 0) -> arb:
    """If |e| ≤ 1 for |t| ≤ 1, then derivative d of t^s e(t) is at most this times |t^(s - d)| on the cell.

    That follows from Leibniz's rule, as derivative k of e is at most k!·33^k there. For s = 0 that term alone is left,
    and the bound holds without the power of t.
    """
    total = arb(0)
    for k in range(derivative + 1):
        of_power = abs(falling(exponent, derivative - k))
        total += math.perm(derivative, k) * INVERSE_MARGIN**k * of_power
    return total


def expansion(tree: Node, origin: arb, scale: arb, least_length: int = 0, bits: int = 0) -> Approximation:
    """The formula's Taylor polynomial in t, and a bound on the sum of the moduli of all its later coefficients.

    That bound is about so many `bits` below the formula's size; by default, as many as the working precision has.
    """
    _, cancelled_bits = math.frexp(float(abs(origin / scale)))  # in a formula such as x - origin
    with working_at(flint.ctx.prec + max(0, cancelled_bits - _FREE_CANCELLATION_BITS)):
        if is_complex_polynomial(tree):
            return complex_polynomial(tree, acb_poly([origin, scale])), arb(0)
        return _taylor_polynomial(tree, origin, scale, least_length, bits or flint.ctx.prec)


class _Truncation(NamedTuple):
    length: int  # so many terms reach the wanted bits
    radius: int
    size: arb  # of the formula on |t| ≤ radius


def _taylor_polynomial(tree: Node, origin: arb, scale: arb, least_length: int, bits: int) -> Approximation:
    """The shortest Taylor polynomial that reaches so many bits, and a bound on its remainder.

    If |f| ≤ M for |t| ≤ R and R ≥ 2, then by Cauchy's inequality the terms from t^n on add up to at most 2M/R^n.
    """
    options: list[_Truncation] = []
    for radius in CAUCHY_RADII:
        size = size_on_disc(tree, origin, scale, radius)
        if not size.is_finite():
            continue
        growth_bits = 0.0  # since the smallest disc; the further terms must make up for them
        if options and size > 0:
            growth_bits = float((size / options[0].size + 1).log_base(2).upper())
        length = math.ceil((bits + min(growth_bits, _HUGE)) / math.log2(radius))
        options.append(_Truncation(max(length, least_length), radius, size))
    if not options:
        return acb_poly(), arb.pos_inf()
    best = min(options)
    remainder = 2 * best.size / arb(best.radius) ** best.length
    return complex_series(tree, acb_poly([origin, scale]), best.length), remainder.upper()


def size_on_disc(tree: Node, origin: arb, scale: arb, radius: float) -> arb:
    """A bound on the formula for complex |t| ≤ radius. It is finite only if the formula is analytic there."""
    return value(_inverted_early(tree), origin + UNIT_BOX * scale * radius).abs_upper()


@lru_cache(maxsize=256)
def _inverted_early(tree: Node) -> Node:
    """The same formula, which divides before it multiplies: (1/f)² in the place of 1/f².

    The square of a wide ball holds 0 long before the ball does, and that would force short cells.
    """

    def inverse(node: Node) -> Node:
        if node.op == "mul":
            return Node("mul", tuple(map(inverse, node.args)))
        if _whole_exponent(node) > 0:
            return Node("pow", (inverse(node.args[0]), node.args[1]))
        return Node("div", (ONE, node))

    def change(node: Node) -> Node:
        if node.op == "div":
            return Node("mul", (node.args[0], inverse(node.args[1])))
        if (exponent := _whole_exponent(node)) < 0:
            return Node("pow", (inverse(node.args[0]), number(-exponent)))
        return node

    return rewrite(tree, change)


def _whole_exponent(node: Node) -> int:
    """The n of a node f^n, and 0 for any other node."""
    exponent = rational(node.args[1]) if node.op == "pow" else None
    return int(exponent) if exponent is not None and exponent.denominator == 1 else 0
