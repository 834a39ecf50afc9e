"""The cells of the Taylor steps.

Each piece of the interval is halved until, on every cell, the coefficients are analytic well beyond |t| ≤ 1, the
highest derivatives can be solved for with a margin, and the solutions grow moderately. That only makes the steps
accurate and quick. Each step bounds its own error, on whatever cell it is given.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from functools import lru_cache, partial

from flint import acb_poly, arb

from derivations.errors import InputError

from ..._formulas.evaluate import is_complex_polynomial
from ..._formulas.symbolic import minus, value
from ..._formulas.tree import Node
from ..._numerics.arithmetic import power
from ..._numerics.precision import STEERING_BITS, largest, working_at
from ..._numerics.subdivision import exact_halves, subdivide
from ..._problem.layout import SingularEnd
from ..._problem.system import System
from ..._problem.terms import Forms, depends_on_x
from .cell import CAUCHY_RADII, Approximation, Cell, expansion, size_on_disc
from .frobenius import varying_terms
from .growth import Coupling, geometric_sum, growth
from .local import Local, in_t

MOST_CELLS = 2048

_NARROWEST = Fraction(1, 2**45)  # of a piece; what fails on so short a cell is taken to fail at a point
_ANALYTIC_RADIUS = CAUCHY_RADII[0] + 0.01  # a little beyond the smallest disc, which must serve at any precision
_SIZE_BITS = 24  # to which the size of a coefficient is found
_MOST_VARIATION = 2 / 3  # of the leading coefficient on a cell, relative to its first value
_MOST_RATE = 40  # solutions may grow by exp(40) across a cell
_MOST_FAR_RATE = 40  # where coefficients have long series, short steps pay: the limit from their size at |t| = 4
_MOST_SOURCE_GROWTH = 2**80  # of the right side, from the real interval to the complex disc
_SOURCE_SAMPLES = 61  # a prime, so that the samples fall on no simple fraction
_LOST_BITS_PER_ORDER = 16  # to rounding and to Cauchy's factors, even where nothing grows
_CELLS_FROM_ZERO = 1e3  # a fault within so many of the narrowest cells of 0 is reported at 0

Span = tuple[Fraction, Fraction]  # a part of a piece, in fractions of its length


def stepped(system: System, piece: int) -> Forms:
    """The equations that the steps on a piece solve. Next to a singular end, they have no denominators."""
    end = next(filter(None, system.singular_ends(piece)), None)
    return (end.equation,) if end else system.equations[piece]


class _Obstacle(Enum):
    """Why a cell is too wide for a step. The user reads the text if no cell is narrow enough."""

    NOT_ANALYTIC = "a coefficient is not analytic (it has a kink, a pole or a branch point)"
    SINGULAR = "the equation is singular (the coefficient of its highest derivative vanishes)"
    SINGULAR_SYSTEM = "the system is singular (its highest derivatives cannot be solved for)"
    TOO_FAST = "the solutions vary too fast"
    RIGHT_SIDE = "the right side, as it is written, is not analytic"  # it may only have a gap, as sin(x)/x has


def _rate_on(system: System, cell: Cell, reach: arb) -> float | _Obstacle:
    """The rate of growth for |z| ≤ reach, if the cell is small enough for a step; or else what stands in the way."""
    equations = stepped(system, cell.piece)
    end = None if cell.end is None else system.singular[cell.end]
    if end:
        return _rate_at_end(end, cell, reach)
    examined = _examined(equations, system.orders, cell)
    if isinstance(examined, _Obstacle):
        return examined
    local, far = examined
    if far and not local.growth(reach, far.terms).rho <= _MOST_FAR_RATE:
        return _Obstacle.TOO_FAST
    rate = float(local.growth(reach).rho)
    return rate if rate <= _MOST_RATE else _Obstacle.TOO_FAST


@lru_cache(maxsize=4 * MOST_CELLS)
def _examined(equations: Forms, orders: tuple[int, ...], cell: Cell) -> tuple[Local, Local | None] | _Obstacle:
    """What all values of z share: the equations on the cell, and their sizes far out if some have long series."""
    origin, scale = cell.frame()
    with_series = _with_series(equations)
    if not _are_analytic(with_series, origin, scale):
        return _Obstacle.NOT_ANALYTIC
    local = in_t(equations, orders, origin, scale, partial(expansion, bits=_SIZE_BITS))
    if not local.inverse[0, 0].is_finite() or geometric_sum(local.variation / _MOST_VARIATION) is None:
        return _Obstacle.SINGULAR if len(equations) == 1 else _Obstacle.SINGULAR_SYSTEM
    return local, in_t(equations, orders, origin, scale, _far_size) if with_series else None


def _with_series(equations: Forms) -> list[Node]:
    """The coefficients that are no polynomials."""
    coefficients = (term.coefficient for equation in equations for term in equation)
    return [c for c in coefficients if not is_complex_polynomial(c)]


def _are_analytic(formulas: Sequence[Node], origin: arb, scale: arb) -> bool:
    return all(size_on_disc(each, origin, scale, _ANALYTIC_RADIUS).is_finite() for each in formulas)


def _far_size(tree: Node, origin: arb, scale: arb) -> Approximation:
    """A formula's first value, and about how much larger it gets on the smallest disc that bounds a remainder."""
    first = value(tree, origin)
    return acb_poly([first]), abs(size_on_disc(tree, origin, scale, CAUCHY_RADII[0]) - abs(first))


def _rate_at_end(end: SingularEnd, cell: Cell, reach: arb) -> float | _Obstacle:
    """The same for the cell at a singular end. There the rate is only an estimate."""
    origin, scale = cell.frame()
    with_series = _with_series((end.equation,))
    if not _are_analytic(with_series, origin, scale):
        return _Obstacle.NOT_ANALYTIC
    most_rate = _MOST_FAR_RATE / 2 if with_series else _MOST_RATE
    order = len(end.exponents)
    *lower, leading = varying_terms(end, origin, scale)
    if not leading.size < _MOST_VARIATION:
        return _Obstacle.SINGULAR
    sizes: dict[Coupling, arb] = defaultdict(arb)
    for term in lower:
        sizes[Coupling(0, 0, order - term.derivative)] += term.size * power(reach, term.power) / (1 - leading.size)
    rate = float(growth(sizes, (order,)).rho)
    if rate > most_rate:
        return _Obstacle.TOO_FAST
    # Beside t^s with a large s, a solution that oscillates is small, and so more of its series cancels.
    return rate + min(rate, float(largest([value(exponent) for exponent in end.kept])))


def _height(system: System, piece: int, source: Node) -> arb:
    """About the largest value of a right side on a piece."""
    points = (system.along(Fraction(j, _SOURCE_SAMPLES), piece) for j in range(_SOURCE_SAMPLES + 1))
    samples = [value(source, value(point)) for point in points]
    return largest([sample for sample in samples if sample.is_finite()])


def _is_tame(source: Node, cell: Cell, height: arb) -> bool:
    """Whether a right side is analytic around the cell, and not vastly larger there than on the real axis."""
    if is_complex_polynomial(source):
        return True
    origin, scale = cell.frame()
    size = size_on_disc(source, origin, scale, _ANALYTIC_RADIUS)
    return bool(size.is_finite() and size <= largest([height, value(source, origin)]) * _MOST_SOURCE_GROWTH)


def mesh(system: System, reach: arb, most_rate_at_end: float = _MOST_RATE) -> list[Cell]:
    """Cells from left to right that serve for all |z| ≤ reach. A lower rate shortens those at singular ends."""
    with working_at(STEERING_BITS):
        pieces = range(len(system.equations))
        return [cell for piece in pieces for cell in _halved(system, piece, reach, (), most_rate_at_end)]


def cells_of(system: System, piece: int, reach: arb, sources: Sequence[Node] = ()) -> list[Cell]:
    """The cells of one piece, which serve for these right sides too."""
    with working_at(STEERING_BITS):
        return list(_halved(system, piece, reach, sources, _MOST_RATE))


def _halved(system: System, piece: int, reach: arb, sources: Sequence[Node], most_rate_at_end: float) -> Iterator[Cell]:
    """Halves the piece until a step can cross each part."""
    varying = depends_on_x(stepped(system, piece))
    heights = [_height(system, piece, source) for source in sources]
    rates: dict[Fraction, float | _Obstacle] = {}  # by the width, which alone matters for constant coefficients
    obstacles: dict[Span, _Obstacle] = {}

    def examine(span: Span) -> Cell | None:
        if span == (0, 1) and all(system.singular_ends(piece)):
            return None  # each singular end needs a cell of its own
        cell = _cell(system, piece, span)
        width = span[1] - span[0]
        if varying or width not in rates:
            rates[width] = _rate_on(system, cell, reach)
        outcome = rates[width]
        if cell.end is not None and isinstance(outcome, float) and outcome > most_rate_at_end:
            outcome = _Obstacle.TOO_FAST
        if not all(_is_tame(source, cell, height) for source, height in zip(sources, heights)):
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
    left, right = system.singular_ends(piece)
    end = None
    if left and low == 0:
        end = 0
    elif right and high == 1:
        end = 1
    return Cell(piece, system.along(low, piece), width, end=end)


def _place(cell: Cell) -> float:
    """Where a very narrow cell lies, for a message."""
    start = float(value(cell.start).real)
    width = float(value(cell.width).real)
    return 0.0 if abs(start) < _CELLS_FROM_ZERO * width else start


def lost_bits(system: System, cells: Sequence[Cell]) -> int:
    """An estimate of the bits that cancel across these cells. Up to half of the solutions grow at once."""
    total_rate = sum(cell.rate for cell in cells)
    return _LOST_BITS_PER_ORDER * system.order + int((system.order / 2 + 1) * total_rate)
