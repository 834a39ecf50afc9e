"""How long a propagation takes. The operations are counted roughly, with factors that were fitted to measured runs."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._formulas.evaluate import is_complex_polynomial
from ..._formulas.tree import symbols
from ..._numerics.cost import Cost, multiplication_seconds
from ..._problem.system import System
from ..._problem.terms import Term, depends_on_x
from .cell import Cell
from .links import BATCH
from .mesh import stepped

# Terms that fall like 1/n! reach p bits after about p/log₂(p) of them. A series takes these multiples of that number,
_ENTIRE_SERIES = 1.5
_VARYING_SERIES = 2.5  # with variable coefficients
_TERMS_PER_RATE = 2  # and so many more for each unit of its rate of growth.

# What Python adds to one operation, in seconds.
_RECURRENCE_OVERHEAD = 3e-6
_TRANSITION_OVERHEAD = 1e-5
_STEP_OVERHEAD = 2e-3
_TRANSITION_PRODUCTS = 10  # that one entry of a transition matrix takes
_IN_A_MATRIX = 0.3  # of the time of a product, where a matrix takes many at once
_COMPLEX_FACTOR = 2

# The degree in w of a determinant on a disc.
_LEAST_DEGREE = 4
_DEGREE_PER_PHASE = 3
_DECAY_PER_ORDER = 0.7  # its terms fall faster at a higher order, as z is then a higher power of the wave number
_LEAST_DECAY = 2
_DEPTH_EXPONENT = 0.3  # one of n cells needs that degree divided by n^0.3

_ROOT_PRODUCTS = 10  # for each pair of coefficients, to count and to enclose the roots
_VALUES_PER_ROOT = 14  # of Δ, along the axis
_DISC_FACTOR = 2.5  # what a disc takes in all, against the operations that are counted here


def seconds(system: System, cells: Sequence[Cell], precision: int, depth: float) -> float:
    """The time of the steps across the cells, with polynomials of about `depth` terms in the eigenvalue."""
    product = depth * multiplication_seconds(precision) * (1 if system.real else _COMPLEX_FACTOR)
    total = 0.0
    for piece in range(len(system.equations)):
        terms = [term for equation in stepped(system, piece) for term in equation]
        own = [cell for cell in cells if cell.piece == piece]
        total += _steps_seconds(terms, system.order, own, precision, product)
        total += len(own) * system.order**2 * (_TRANSITION_PRODUCTS * product + _TRANSITION_OVERHEAD)
    return total


def _steps_seconds(terms: Sequence[Term], order: int, cells: Sequence[Cell], precision: int, product: float) -> float:
    """For the recurrences on one piece, given the terms of all its equations and the time of one product."""
    varying = sum("x" in symbols(term.coefficient) for term in terms)
    with_series = sum(not is_complex_polynomial(term.coefficient) for term in terms)
    length = _factorial_terms(precision) * (_VARYING_SERIES if varying else _ENTIRE_SERIES)
    length += _TERMS_PER_RATE * max(cell.rate for cell in cells)
    short_links = len(terms) + varying + order / 2 + BATCH * with_series
    long_links = with_series * length / 2  # all earlier coefficients, and so half of them on average
    one_coefficient = (short_links + long_links * _IN_A_MATRIX) * order * product + short_links * _RECURRENCE_OVERHEAD
    return (len(cells) if varying else 1) * (length * one_coefficient + _STEP_OVERHEAD)


def _factorial_terms(precision: int) -> float:
    """About the n at which 1/n! falls below the precision."""
    return precision / math.log2(precision)


def _depth(system: System, precision: int, phase: float) -> float:
    """The degree in w of solutions whose phase changes by so much on a disc."""
    decay = max(_LEAST_DECAY, system.order * _DECAY_PER_ORDER)
    return _LEAST_DEGREE + (_factorial_terms(precision) * _ENTIRE_SERIES + _DEGREE_PER_PHASE * phase) / decay


def disc_seconds(system: System, cells: Sequence[Cell], precision: int, phase: float) -> float:
    """The time for the determinant on a disc across which the phase changes so much, and for its roots."""
    degree = _depth(system, precision, phase)
    propagation = seconds(system, cells, precision, degree / len(cells) ** _DEPTH_EXPONENT)
    roots = _ROOT_PRODUCTS * degree**2 * multiplication_seconds(precision)
    return _DISC_FACTOR * (propagation + roots)


def axis_seconds(system: System, cells: Sequence[Cell], precision: int, count: int) -> float:
    """The time for so many eigenvalues of a self-adjoint problem: the steps, and then the values of Δ."""
    depth = _depth(system, precision, max(cell.rate for cell in cells))
    varying = [depends_on_x(stepped(system, cell.piece)) for cell in cells]
    matrices = sum(varying) + len(system.equations) * math.log2(1 + len(cells) - sum(varying))
    one_value = matrices * system.order**2 * (depth * multiplication_seconds(precision) + _RECURRENCE_OVERHEAD)
    return seconds(system, cells, precision, depth) + count * _VALUES_PER_ROOT * one_value


def afford(system: System, seconds: float, doing: str = "") -> None:
    """Refuses work that would take too long. If it is named, and will take a while, a line of the log says so."""
    cost = Cost("these eigenvalues and digits", seconds)
    if doing:
        cost.announce(f"{system.name}: {doing}")
    else:
        cost.check()
