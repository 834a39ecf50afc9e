"""The element of a whole piece. With constant coefficients, it is that of one short cell, doubled again and again."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from flint import arb

from ..._formulas.symbolic import minus, order_of, plus, times, value
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import STEERING_BITS, Imprecise, working_at
from ..._problem.energy.form import Piece
from ..._problem.terms import depends_on_x
from ..steps.cell import Cell
from ..steps.local import in_t
from ..steps.mesh import cells_of, stepped
from . import clamped
from .cells import WHOLE, ordinary_element
from .element import Element, chained, joined
from .ends import euler_cell, euler_element, principal_element

# These steer the work only.
_MOST_RATE = 24  # the solutions grow by at most about exp(24) across a cell,
_DOUBLED_RATE = 4  # and by exp(4) across one that is doubled
_LOST_BITS_PER_ORDER = 12
_LOST_BITS_PER_RATE = 3
_LOST_BITS_PER_JOIN = 2  # for each order


@lru_cache(maxsize=256)
def piece_element(piece: Piece, z: Fraction, bits: int) -> Element:
    """The element of a piece, to about so many bits. The even and the odd half of a problem share it."""
    if any(piece.system.singular) or depends_on_x((*stepped(piece.system, 0), *piece.equations)):
        return _from_cells(piece, z, bits)
    return _by_doubling(piece, z, bits)


def _from_cells(piece: Piece, z: Fraction, bits: int) -> Element:
    system = piece.system
    with working_at(STEERING_BITS):
        cells = [part for cell in _cells(piece, to_ball(z)) for part in _split(cell)]
    bits += _LOST_BITS_PER_JOIN * system.order * len(cells).bit_length()
    elements = []
    for cell in cells:
        with working_at(bits + _lost_bits(system.order, cell)):
            elements.append(_cell_element(piece, cell, to_ball(z)))
    with working_at(bits):
        return chained(elements)


def _cells(piece: Piece, z: arb) -> list[Cell]:
    """The cells of the steps. At an end of Euler's kind the cell is shortened, and the rest is cut anew."""
    system = piece.system
    cells = cells_of(system, 0, z.abs_upper())
    left, right = system.singular
    end = left or right
    if not (end and piece.euler):
        return cells
    short = euler_cell(end, piece.euler, cells[0] if left else cells[-1], z)
    points = (plus(short.start, short.width), system.points[1]) if left else (system.points[0], short.start)
    if order_of(*points) == 0:
        return [short]
    rest = replace(system, points=points, equations=((end.equation,),), singular=(None, None))
    others = cells_of(rest, 0, z.abs_upper())
    return [short, *others] if left else [*others, short]


def _split(cell: Cell) -> list[Cell]:
    """An ordinary cell in equal parts across which the solutions grow little. Few digits are needed, so that pays."""
    count = math.ceil(cell.rate / _MOST_RATE)
    if cell.end is not None or count < 2:
        return [cell]
    width = times(Fraction(1, count), cell.width)
    return [Cell(0, plus(cell.start, times(j, width)), width, cell.rate / count) for j in range(count)]


def _lost_bits(order: int, cell: Cell) -> int:
    """An estimate of the bits that cancel on a cell. Its growth does not reach the next, as only a stiffness does."""
    return _LOST_BITS_PER_ORDER * order + math.ceil(_LOST_BITS_PER_RATE * cell.rate)


def _cell_element(piece: Piece, cell: Cell, z: arb) -> Element:
    end = None if cell.end is None else piece.system.singular[cell.end]
    if end:
        return euler_element(piece, end, cell, z) if piece.euler else principal_element(piece, end, cell, z)
    return ordinary_element(piece, cell, z, list(clamped.nodes(piece, *cell.frame(), WHOLE, z)))


def _by_doubling(piece: Piece, z: Fraction, bits: int) -> Element:
    system = piece.system
    start, stop = system.points
    whole = Cell(0, start, minus(stop, start))
    with working_at(STEERING_BITS):
        doublings = _doublings(piece, whole, to_ball(z))
    cell = replace(whole, width=times(Fraction(1, 2**doublings), whole.width), rate=_DOUBLED_RATE)
    with working_at(bits + _lost_bits(system.order, cell) + _LOST_BITS_PER_JOIN * system.order * doublings):
        element = ordinary_element(piece, cell, to_ball(z), WHOLE)
        for _ in range(doublings):
            element = joined(element, element)
    return element


def _doublings(piece: Piece, whole: Cell, z: arb) -> int:
    """How often a piece must be halved for one step to cross a part, and for that to be positive if it is clamped."""
    system = piece.system
    origin, scale = whole.frame()
    rate = in_t(stepped(system, 0), system.orders, origin, scale).growth(z.abs_upper()).rho
    if not rate.is_finite():
        raise Imprecise
    first = max(0, math.ceil(float((rate / _DOUBLED_RATE).log_base(2))))
    bounds = clamped.bounds_on(piece, origin, z)
    width = value(whole.width).real
    for doublings in range(first, first + STEERING_BITS):
        if bounds.is_positive_if_clamped(width / 2**doublings):
            return doublings
    raise Imprecise
