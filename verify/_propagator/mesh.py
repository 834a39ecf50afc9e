"""The cells of the Taylor steps, and the coefficients of an equation on each as a polynomial and a remainder.

A cell is x = origin + scale·t for 0 ≤ t ≤ END, a little below 1. All bounds hold for complex |t| ≤ 1, so that
Cauchy's inequality bounds derivatives on the whole cell too.

Each piece of the interval is halved until, on every cell, the coefficients are analytic well beyond |t| ≤ 1, the
leading one stays away from 0, and the solutions grow moderately. That only makes the steps accurate and quick. Each
step bounds its own error, on whatever cell it is given.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import flint
from flint import acb, acb_poly, arb, fmpq

from derivations.errors import InputError

from .._formulas.evaluate import complex_polynomial, complex_series, is_complex_polynomial
from .._formulas.symbolic import minus, value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import UNIT_BOX
from .._numerics.precision import STEERING_BITS, largest, working_at
from .._numerics.subdivision import exact_halves, subdivide
from .._problem.system import System
from .._problem.terms import Form

END = fmpq(31, 32)
MOST_CELLS = 1024
HUGE = 1e9  # stands for an infinite estimate, which could not be rounded to an integer

_NARROWEST = Fraction(1, 2**45)  # of a piece; what fails on so short a cell is taken to fail at a point
_CAUCHY_RADII = (4, 8, 16, 64)  # the discs |t| ≤ radius from which a remainder may be bounded
_ANALYTIC_RADIUS = 4.01  # a little beyond the smallest of them, which must serve at any precision
_FREE_CANCELLATION_BITS = 10  # the guard bits cover so much cancellation in x - origin
_MOST_VARIATION = 3  # on a cell, the leading coefficient may fall to a third of its first value
_MOST_RATE = 80  # solutions may grow by exp(80) across a cell
_MOST_FAR_RATE = 40  # where coefficients have long series, short steps pay: the limit from their size at |t| = 4
_MOST_SOURCE_GROWTH = 2**80  # of the right side, from the real interval to the complex disc
_SOURCE_SAMPLES = 61  # a prime, so that the samples fall on no simple fraction
_LOST_BITS_PER_ORDER = 16  # to rounding and to Cauchy's factors, even where nothing grows
_CELLS_FROM_ZERO = 1e3  # a fault within so many of the narrowest cells of 0 is reported at 0

Span = tuple[Fraction, Fraction]  # a part of a piece, in fractions of its length


@dataclass(frozen=True)
class Cell:
    """The exact interval [start, start + width], within one piece of the problem."""

    piece: int
    start: Node
    width: Node
    rate: float = 0.0  # solutions grow by at most about exp(rate) across it

    def frame(self) -> tuple[arb, arb]:
        """The origin and the scale of x = origin + scale·t. The origin has bits to spare, as it may lie far from 0."""
        with working_at(flint.ctx.prec + STEERING_BITS):
            origin = value(self.start).real
            scale = value(self.width).real / END
        return origin, +scale  # the plus rounds to the working precision


def norm(p: acb_poly) -> arb:
    """The sum of the coefficients' moduli, which bounds the polynomial on the unit disc."""
    return sum(map(acb.abs_upper, p.coeffs()), arb(0)).upper()


def depends_on_x(equation: Form) -> bool:
    """Whether any coefficient of the equation varies."""
    return any("x" in symbols(term.coefficient) for term in equation)


def expansion(tree: Node, origin: arb, scale: arb) -> tuple[acb_poly, arb]:
    """The formula as a polynomial in t, and a bound on what that leaves out for |t| ≤ 1."""
    _, cancelled_bits = math.frexp(float(abs(origin / scale)))  # in a formula such as x - origin
    with working_at(flint.ctx.prec + max(0, cancelled_bits - _FREE_CANCELLATION_BITS)):
        if is_complex_polynomial(tree):
            return complex_polynomial(tree, acb_poly([origin, scale])), arb(0)
        return _taylor_polynomial(tree, origin, scale)


class _Truncation(NamedTuple):
    length: int  # so many terms reach the working precision
    radius: int
    size: arb  # of the formula on |t| ≤ radius


def _taylor_polynomial(tree: Node, origin: arb, scale: arb) -> tuple[acb_poly, arb]:
    """The shortest Taylor polynomial that reaches the working precision, and a bound on its remainder.

    If |f| ≤ M for |t| ≤ R and R ≥ 2, then by Cauchy's inequality the terms from t^n on add up to at most 2M/R^n.
    """
    options: list[_Truncation] = []
    for radius in _CAUCHY_RADII:
        size = _size_on_disc(tree, origin, scale, radius)
        if not size.is_finite():
            continue
        growth_bits = 0.0  # since the smallest disc; the further terms must make up for them
        if options and size > 0:
            growth_bits = float((size / options[0].size + 1).log_base(2).upper())
        length = math.ceil((flint.ctx.prec + min(growth_bits, HUGE)) / math.log2(radius))
        options.append(_Truncation(length, radius, size))
    if not options:
        return acb_poly(), arb.pos_inf()
    best = min(options)
    remainder = 2 * best.size / arb(best.radius) ** best.length
    return complex_series(tree, acb_poly([origin, scale]), best.length), remainder.upper()


def _size_on_disc(tree: Node, origin: arb, scale: arb, radius: float) -> arb:
    """A bound on the formula for complex |t| ≤ radius. It is finite only if the formula is analytic there."""
    return value(tree, origin + UNIT_BOX * scale * radius).abs_upper()


def growth(sizes: Mapping[int, arb], order: int) -> arb:
    """A ρ ≥ 1 with Σ sizes[d] ρ^d ≤ ρ^order.

    If |u^(order)| ≤ Σ sizes[d] |u^(d)|, then by Gronwall's lemma u grows at most like exp(ρ|t|).
    """
    sizes = {d: size.upper() for d, size in sizes.items() if not size.is_zero()}
    # With this ρ, term d is at most ρ^order / 2^(order - d), and these add up to less than ρ^order.
    rho = 2 * largest([arb(1), *(size.root(order - d) for d, size in sizes.items())])
    # If ρ serves, so does any smaller number whose power is at least the sum at ρ. Adding 1 keeps it above 1.
    for _ in range(2 * order):
        total = sum((size * rho**d for d, size in sizes.items()), arb(1))
        rho = min(rho, total.root(order).upper())
    return rho


class _Obstacle(Enum):
    """Why a cell is too wide for a step. The user reads the text if no cell is narrow enough."""

    NOT_ANALYTIC = "a coefficient is not analytic (it has a kink, a pole or a branch point)"
    SINGULAR = "the equation is singular (the coefficient of its highest derivative vanishes)"
    TOO_FAST = "the solutions vary too fast"
    RIGHT_SIDE = "the right side, as it is written, is not analytic"  # it may only have a gap, as sin(x)/x has


def _rate_on(equation: Form, order: int, cell: Cell, reach: arb) -> float | _Obstacle:
    """The rate of growth for |z| ≤ reach, if the cell is small enough for a step; or else what stands in the way."""
    origin, scale = cell.frame()
    coefficients = [term.coefficient for term in equation]
    with_series = [c for c in coefficients if not is_complex_polynomial(c)]
    if not all(_size_on_disc(c, origin, scale, _ANALYTIC_RADIUS).is_finite() for c in with_series):
        return _Obstacle.NOT_ANALYTIC

    expansions = [expansion(c, origin, scale) for c in coefficients]
    leading, leading_remainder = expansions[-1]
    least = leading[0].abs_lower() - norm(leading.right_shift(1)) - leading_remainder
    if not least > leading[0].abs_upper() / _MOST_VARIATION:
        return _Obstacle.SINGULAR

    def rate_for(sizes: list[arb]) -> float:
        """Gronwall's ρ in t, given a bound on each coefficient."""
        totals = dict.fromkeys(range(order), arb(0))
        for (d, k, *_), size in zip(equation[:-1], sizes):
            totals[d] += size * reach**k * scale ** (order - d) / least
        return float(growth(totals, order))

    if with_series:
        far_sizes = [_size_on_disc(c, origin, scale, _CAUCHY_RADII[0]) for c in coefficients]
        if rate_for(far_sizes) > _MOST_FAR_RATE:
            return _Obstacle.TOO_FAST
    rate = rate_for([norm(polynomial) + remainder for polynomial, remainder in expansions])
    return rate if rate <= _MOST_RATE else _Obstacle.TOO_FAST


def _height(system: System, piece: int, source: Node) -> arb:
    """About the largest value of the right side on a piece."""
    points = (system.along(Fraction(j, _SOURCE_SAMPLES), piece) for j in range(_SOURCE_SAMPLES + 1))
    samples = [value(source, value(point)) for point in points]
    return largest([sample for sample in samples if sample.is_finite()])


def _is_tame(source: Node, cell: Cell, height: arb) -> bool:
    """Whether the right side is analytic around the cell, and not vastly larger there than on the real axis."""
    if is_complex_polynomial(source):
        return True
    origin, scale = cell.frame()
    size = _size_on_disc(source, origin, scale, _ANALYTIC_RADIUS)
    return bool(size.is_finite() and size <= largest([height, value(source, origin)]) * _MOST_SOURCE_GROWTH)


def mesh(system: System, reach: arb, source: Node | None = None) -> list[Cell]:
    """Cells from left to right that serve for all |z| ≤ reach, and for the right side if there is one."""
    with working_at(STEERING_BITS):
        return [cell for piece in range(len(system.equations)) for cell in _cells(system, piece, reach, source)]


def _cells(system: System, piece: int, reach: arb, source: Node | None) -> Iterator[Cell]:
    """The cells of one piece, which is halved until a step can cross each part."""
    (equation,) = system.equations[piece]
    varying = depends_on_x(equation)
    height = _height(system, piece, source) if source else arb(0)
    rates: dict[Fraction, float | _Obstacle] = {}  # by the width, which alone matters for constant coefficients
    obstacles: dict[Span, _Obstacle] = {}

    def examine(span: Span) -> Cell | None:
        cell = _cell(system, piece, span)
        width = span[1] - span[0]
        if varying or width not in rates:
            rates[width] = _rate_on(equation, system.order, cell, reach)
        outcome = rates[width]
        if source and not _is_tame(source, cell, height):
            outcome = _Obstacle.RIGHT_SIDE
        if isinstance(outcome, _Obstacle):
            obstacles[span] = outcome
            return None
        return replace(cell, rate=outcome)

    whole = (Fraction(0), Fraction(1))
    halve = partial(exact_halves, narrowest=_NARROWEST)
    for span, cell in subdivide(whole, examine, halve, budget=2 * MOST_CELLS):
        if cell is not None:
            yield cell
        elif span in obstacles:  # it was examined, and is too narrow to halve
            raise InputError(f"{obstacles[span].value} at x = {_place(_cell(system, piece, span)):.9g}")
        else:
            raise InputError(f"the request is too costly: the solutions vary too fast for {MOST_CELLS:,} Taylor steps")


def _cell(system: System, piece: int, span: Span) -> Cell:
    low, high = span
    # Measured from the start of the piece, equal widths are equal formulas, and so can share their step.
    width = minus(system.along(high - low, piece), system.points[piece])
    return Cell(piece, system.along(low, piece), width)


def _place(cell: Cell) -> float:
    """Where a very narrow cell lies, for a message."""
    start = float(value(cell.start).real)
    width = float(value(cell.width).real)
    return 0.0 if abs(start) < _CELLS_FROM_ZERO * width else start


def lost_bits(system: System, cells: Sequence[Cell]) -> int:
    """An estimate of the bits that cancel across these cells. Up to half of the solutions grow at once."""
    total_rate = sum(cell.rate for cell in cells)
    return _LOST_BITS_PER_ORDER * system.order + int((system.order / 2 + 1) * total_rate)
