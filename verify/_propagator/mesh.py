"""The cells of the Taylor steps, and the coefficients of an equation on each as a polynomial and a remainder."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import flint
from flint import acb, acb_poly, arb, fmpq

from derivations.errors import InputError

from .._formulas.evaluate import complex_polynomial, complex_series, is_polynomial
from .._formulas.symbolic import minus, value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import UNIT_BOX
from .._numerics.precision import STEERING_BITS, largest, working_at
from .._problem.system import Form, System

# A cell is x = origin + scale·t for 0 ≤ t ≤ END. Bounds hold for complex |t| ≤ 1, which bounds derivatives too.
END = fmpq(31, 32)
MOST_CELLS = 1024
_NARROWEST = Fraction(1, 2**44)


@dataclass(frozen=True)
class Cell:
    piece: int
    start: Node
    width: Node
    rate: float = 0.0  # solutions grow by at most about exp(rate) across it

    def frame(self) -> tuple[arb, arb]:
        """The origin and the scale, with bits to spare for a cell that lies far from 0."""
        with working_at(flint.ctx.prec + STEERING_BITS):
            origin, scale = value(self.start).real, value(self.width).real / END
        return origin, +scale


def norm(p: acb_poly) -> arb:
    """A bound on the unit disc."""
    return sum(map(acb.abs_upper, p.coeffs()), arb(0)).upper()


def expansion(tree: Node, origin: arb, scale: arb) -> tuple[acb_poly, arb]:
    """The formula as a polynomial in t, and a bound on what that leaves out for |t| ≤ 1."""
    widths = float(abs(origin / scale))  # from 0: so much cancels in x - origin
    with working_at(flint.ctx.prec + max(0, math.frexp(widths)[1] - 10)):
        return _expansion(tree, origin, scale)


def _expansion(tree: Node, origin: arb, scale: arb) -> tuple[acb_poly, arb]:
    if is_polynomial(tree):
        return complex_polynomial(tree, acb_poly([origin, scale])), arb(0)
    options: list[tuple[int, int, arb]] = []
    for ratio in (4, 8, 16, 64):
        size = value(tree, origin + UNIT_BOX * scale * ratio).abs_upper()
        if size.is_finite():
            excess = float((size / options[0][2] + 1).log_base(2).upper()) if options and size > 0 else 0
            options.append((math.ceil((flint.ctx.prec + min(excess, 1e9)) / math.log2(ratio)), ratio, size))
    if not options:
        return acb_poly(), arb.pos_inf()
    length, ratio, size = min(options)
    return complex_series(tree, acb_poly([origin, scale]), length), (2 * size / arb(ratio) ** length).upper()


def growth(sizes: Mapping[int, arb], order: int) -> arb:
    """A ρ ≥ 1 with Σ sizes[d] ρ^d ≤ ρ^order. By Gronwall's lemma, solutions then grow at most like exp(ρ|t|)."""
    sizes = {d: size.upper() for d, size in sizes.items() if not size.is_zero()}
    rho = 2 * largest([arb(1), *(size.root(order - d) for d, size in sizes.items())])
    for _ in range(2 * order):  # each is as valid as the last
        rho = min(rho, sum((size * rho**d for d, size in sizes.items()), arb(1)).root(order).upper())
    return rho


def _rate(equation: Form, order: int, reach: arb, scale: arb, sizes: list[arb], leading: arb) -> float:
    totals = dict.fromkeys(range(order), arb(0))
    for (d, k, _), size in zip(equation[:-1], sizes):
        totals[d] += size * reach**k * scale ** (order - d) / leading
    return float(growth(totals, order))


def _fit(equation: Form, order: int, cell: Cell, reach: arb) -> float | str:
    """The rate of growth on a cell that is small enough for a step, or what stands in the way."""
    origin, scale = cell.frame()
    curved = [c for *_, c in equation if not is_polynomial(c)]
    if not all(value(c, origin + UNIT_BOX * scale * 4.01).is_finite() for c in curved):
        return "a coefficient is not analytic (it has a kink, a pole or a branch point)"
    parts = [expansion(c, origin, scale) for *_, c in equation]
    leading, rest = parts[-1]
    least = leading[0].abs_lower() - norm(leading.right_shift(1)) - rest
    if not least > leading[0].abs_upper() / 3:
        return "the equation is singular (the coefficient of its highest derivative vanishes)"
    if curved:  # their series are long, so short steps pay
        far = [value(c, origin + UNIT_BOX * scale * 4).abs_upper() for *_, c in equation]
        if _rate(equation, order, reach, scale, far, least) > 40:
            return "the solutions vary too fast"
    rate = _rate(equation, order, reach, scale, [norm(p) + rest for p, rest in parts], least)
    return rate if rate <= 80 else "the solutions vary too fast"


def _tame(source: Node, cell: Cell, height: arb) -> bool:
    origin, scale = cell.frame()
    far = value(source, origin + UNIT_BOX * scale * 4.01).abs_upper()
    return is_polynomial(source) or bool(far.is_finite() and far <= largest([height, value(source, origin)]) * 2**80)


def mesh(system: System, reach: arb, source: Node | None = None) -> list[Cell]:
    """Cells from left to right that serve for all |z| ≤ reach."""
    with working_at(STEERING_BITS):
        return [cell for piece in range(len(system.equations)) for cell in _cells(system, piece, reach, source)]


def _cells(system: System, piece: int, reach: arb, source: Node | None) -> Iterator[Cell]:
    equation, pending = system.equations[piece], [(Fraction(0), Fraction(1))]
    uniform = not any("x" in symbols(c) for *_, c in equation)
    samples = (value(source, value(system.along(Fraction(j, 61), piece))) for j in range(62)) if source else ()
    height, fits = largest([sample for sample in samples if sample.is_finite()]), dict[Fraction, float | str]()
    for _ in range(2 * MOST_CELLS):
        if not pending:
            return
        low, high = pending.pop()
        start = system.along(low, piece)
        cell = Cell(piece, start, minus(system.along(high - low, piece), system.points[piece]))
        if not uniform or high - low not in fits:
            fits[high - low] = _fit(equation, system.order, cell, reach)
        fit = fits[high - low] if not source or _tame(source, cell, height) else "the right side is not analytic"
        if not isinstance(fit, str):
            yield Cell(piece, start, cell.width, fit)
        elif high - low < _NARROWEST:
            place = float(value(start).real)
            place = 0.0 if abs(place) < 1e3 * float(value(cell.width).real) else place
            raise InputError(f"{fit} at x = {place:.9g}")
        else:
            pending += [((low + high) / 2, high), (low, (low + high) / 2)]
    raise InputError(f"the request is too costly: the solutions vary too fast for {MOST_CELLS:,} Taylor steps")


def lost_bits(system: System, cells: Sequence[Cell]) -> int:
    """About what the growth of the solutions costs."""
    return 16 * system.order + int((system.order / 2 + 1) * sum(cell.rate for cell in cells))
