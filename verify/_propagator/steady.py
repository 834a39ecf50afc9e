"""The solution of a boundary value problem without an eigenvalue.

The Taylor steps carry N solutions of the homogeneous equation across each piece, and one of the full equation. The
conditions are then a linear system for the jet at the start of each piece. It has one solution exactly if the
determinant of the homogeneous problem is not 0.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import flint
from flint import acb, acb_mat, acb_poly, arb

from derivations.errors import InputError

from .._formulas.symbolic import ZERO, value
from .._formulas.tree import Node, symbols
from .._numerics.precision import Imprecise, working_at
from .._problem.system import System
from .._problem.terms import depends_on_x
from .piecewise import Solution, carried
from .steps.conditions import conditions, steps
from .steps.cost import seconds
from .steps.determinant import determinants, matrix
from .steps.mesh import cells_of, lost_bits, mesh

MOST_SECONDS = 60
SINGULAR = (
    "the problem is singular or resonant: with the right side 0, the equation has a nonzero solution that meets "
    "the conditions. So it has no solution, or infinitely many"
)
_GUARD_BITS = (64, 400, 2000)  # beyond those that cancel, for each try at telling the determinant from 0
_ESTIMATE_BITS = 128
_MOST_LOST_BITS = 100_000
_NO_EIGENVALUE = acb_poly()  # z = 0


def is_regular(system: System) -> bool:
    """Whether it can be shown that only 0 solves the homogeneous problem."""
    if system.is_classical and not system.joints and not depends_on_x(system.equations[0]):
        lost = _lost_in_one_step(system)
        return _is_nonzero(lambda: _in_one_step(system).det(), [lost + guard for guard in _GUARD_BITS])

    cells = mesh(system, arb(0))

    def determinant() -> acb:
        (constant,) = determinants([system], cells, _NO_EIGENVALUE)
        return constant[0]

    first, *later = (lost_bits(system, cells) + guard for guard in _GUARD_BITS)
    _afford(seconds(system, cells, first, depth=1))
    affordable = [precision for precision in later if seconds(system, cells, precision, depth=1) < MOST_SECONDS]
    return _is_nonzero(determinant, [first, *affordable])


def _is_nonzero(compute: Callable[[], acb], precisions: Sequence[int]) -> bool:
    """Whether the computed ball excludes 0 at one of these precisions."""
    for precision in precisions:
        with working_at(precision):
            if not compute().contains(0):
                return True
    return False


def _afford(cost: float) -> None:
    if cost > MOST_SECONDS:
        raise InputError(f"the Taylor steps are too costly: about {cost:,.0f} s, where the limit is {MOST_SECONDS}")


def _in_one_step(system: System) -> acb_mat:
    """The conditions' matrix. Constant coefficients need no cells, however stiff: the step is an exponential."""
    order = system.order
    *lower, leading = system.equations[0][0]
    # The vector y = (u, ..., u^(N-1)) solves y' = companion·y.
    companion = acb_mat([[int(j == i + 1) for j in range(order)] for i in range(order)])
    for term in lower:
        companion[order - 1, term.derivative] = -value(term.coefficient) / value(leading.coefficient)
    length = value(system.points[1]) - value(system.points[0])
    across = (companion * length).exp()

    rows = []
    for condition in conditions(system, [], _NO_EIGENVALUE):
        factors = acb_mat([[entry[0] for entry in condition.on_block or condition.on_arrival]])
        rows.append((factors * across if condition.on_arrival else factors).entries())
    return acb_mat(rows)


def _lost_in_one_step(system: System) -> int:
    """An estimate of the bits that cancel in the determinant of a problem with constant coefficients."""
    order = system.order
    with working_at(_ESTIMATE_BITS):
        sizes = {term.derivative: abs(value(term.coefficient)) for term in system.equations[0][0]}
        leading = sizes[order]
        if 0 in leading:
            raise InputError("equation: the coefficient of the highest derivative cannot be told from 0")
        # Solutions grow at most like exp(rate·x), as this bounds the roots of the characteristic polynomial.
        roots = [float((size / leading).upper()) ** (1 / (order - d)) for d, size in sizes.items() if d < order]
        rate = 2 * max(roots, default=0)
        length = float(value(system.points[1]).real - value(system.points[0]).real)
        growth_bits = rate * order * length
        if growth_bits > _MOST_LOST_BITS:
            raise InputError("equation: its solutions vary too fast for any number of modes that is within the limits")
        # A coefficient far smaller than the leading one can be all that keeps the determinant from 0.
        smallness_bits = max(-float((size / leading).log_base(2)) for size in sizes.values() if size != 0)
        return int(growth_bits + order * smallness_bits)


def solution(system: System, sources: Sequence[Sequence[Node]], values: Sequence[Node]) -> Solution:
    """The functions that solve the equations with these right sides, and give the conditions at the ends these values.

    Each piece has a source for each equation that its steps solve. The values go with `System.end_conditions`.
    """
    pieces = [cells_of(system, piece, arb(0), own) for piece, own in enumerate(sources)]
    cells = [cell for own in pieces for cell in own]
    precision = flint.ctx.prec + lost_bits(system, cells)
    _afford(seconds(system, cells, precision, depth=1))
    if any("x" in symbols(source) for own in sources for source in own):  # then no two cells share their step
        first_cells = [own[0] for own in pieces]
        _afford(seconds(system, first_cells, precision, depth=1) * len(cells) / len(pieces))

    z = _NO_EIGENVALUE
    with working_at(precision):
        taken = [step for own, forcing in zip(pieces, sources) for step in steps(system, own, z, forcing)]
        # The last column holds what the sources add to each condition.
        rows = matrix(system, cells, taken, z)
        homogeneous = acb_mat([[entry[0] for entry in row[:-1]] for row in rows])
        right = acb_mat([[value(wanted) - row[-1][0]] for wanted, row in zip(_by_row(system, values), rows)])
        try:
            blocks = homogeneous.solve(right)
        except ZeroDivisionError:
            raise Imprecise(SINGULAR) from None
        return carried(system, cells, taken, blocks.entries())


def _by_row(system: System, values: Sequence[Node]) -> list[Node]:
    """The value of each row of the matrix. Those of the joints and of a singular right end come between, and are 0."""
    inner = system.order * (len(system.joints) + bool(system.singular[1]))
    return [*values[: len(system.left)], *[ZERO] * inner, *values[len(system.left) :]]
