"""One Taylor step: the solutions on a cell as polynomials in t, with a bound on their error.

`local.py` writes the equations in t, and `recurrence.py` solves them power by power, for all values z(w) of the
eigenvalue with |w| ≤ 1 at once. Three series are cut off, and each leaves a residual in the equations:

1. that of the solution in t;
2. those of the coefficients in t;
3. that of the solution in w.

`growth.py` bounds how far a residual can move a solution. docs/soundness.md has the argument, under "One step".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import flint
from flint import acb, acb_mat, acb_poly, arb

from ..._formulas.symbolic import ZERO, value
from ..._formulas.tree import Node
from ..._numerics.arithmetic import power, spread
from ..._numerics.precision import largest
from ..._problem.terms import Forms
from .cell import END, Cell, cauchy, expansion, falling, norm
from .links import links_of
from .local import Local, in_t
from .recurrence import Recurrence

# These steer the work only: the error bound holds wherever the series stop.
_TERMS_PER_BIT = 8  # the series stops after so many terms for each bit of the precision,
_SPARE_TERMS = 2000  # and so many more


@dataclass(frozen=True)
class Solutions:
    """Some solutions on one cell. In each, an unknown is factor · t^exponent · (polynomial ± error) for |t| ≤ 1."""

    tables: list[acb_mat]  # the polynomials of each unknown, as `Recurrence.tables` gives them
    errors: list[list[arb]]  # by unknown and solution
    factors: list[arb]  # of each solution
    exponent: Node = ZERO
    exact_terms: int = 0  # the errors have no power of t below this one

    def jets(self, orders: Sequence[int], scale: arb) -> list[list[acb_poly]]:
        """The jets in x at t = END, with a column for each solution. Each entry is a polynomial in w."""
        s = 0 if self.exponent == ZERO else value(self.exponent)
        width = len(self.factors)
        powers = [arb(END) ** n for n in range(max(table.nrows() for table in self.tables))]
        rows = []
        for table, errors, order in zip(self.tables, self.errors, orders):
            # Derivative d of t^(s + n) is falling(s + n, d) · t^n · t^(s - d). The last factor follows the sum over n.
            weights = [[falling(s + n, d) * powers[n] for n in range(table.nrows())] for d in range(order)]
            for d, sums in enumerate((acb_mat(weights) * table).tolist()):
                to_x = acb(END) ** (s - d) / scale**d
                spill = cauchy(d, s)
                in_t = [acb_poly(sums[j::width]) + spread(errors[j] * spill) for j in range(width)]
                rows.append([entry * (to_x * factor) for entry, factor in zip(in_t, self.factors)])
        return rows


@dataclass(frozen=True)
class Step:
    """A basis of the solutions on one cell.

    On an ordinary cell, the jet of solution j starts as unit vector j. At a singular end, there is one solution for
    each exponent that is kept. With a right side, a last solution solves the full equation.
    """

    orders: Sequence[int]
    scale: arb
    groups: list[Solutions]  # one for each exponent
    is_forced: bool = False

    @cached_property
    def transition(self) -> list[list[acb_poly]]:
        """The matrix that takes the weights of the solutions to the jet in x at t = END.

        With a right side, both of these vectors end in a 1.
        """
        blocks = [group.jets(self.orders, self.scale) for group in self.groups]
        matrix = [[entry for row in rows for entry in row] for rows in zip(*blocks)]
        if self.is_forced:
            matrix.append([acb_poly()] * (len(matrix[0]) - 1) + [acb_poly([1])])
        return matrix


def step(equations: Forms, orders: Sequence[int], cell: Cell, z: acb_poly, sources: Sequence[Node] = ()) -> Step:
    """Solves equations = sources on an ordinary cell, for all values z(w) at once. No sources stand for 0."""
    origin, scale = cell.frame()
    local = in_t(equations, orders, origin, scale)
    right_side = _right_side(local, sources, origin, scale) if sources else None
    slots = [(unknown, d) for unknown, order in enumerate(orders) for d in range(order)]
    recurrence = Recurrence(
        links=links_of(local.terms, local.gap, z),
        divisor=lambda row, m: arb(math.perm(m, orders[row])),
        # Solution j starts as t^d in the unknown of its slot. The one with a right side starts from rest.
        series=[[_unit(slots.index((i, d))) for d in range(order)] for i, order in enumerate(orders)],
        z=z,
        width=len(slots) + bool(right_side),
        forcing=right_side.taylors if right_side else (),
        may_drop=True,
    )
    residual = recurrence.converge(_TERMS_PER_BIT * flint.ctx.prec + _SPARE_TERMS)
    error = _error(local, norm(z), residual)

    reached = [local.reached(unknown) for unknown in range(len(orders))]
    errors = [[error if i in reached[unknown] else arb(0) for unknown, _ in slots] for i in range(len(orders))]
    factors = [scale**d / math.factorial(d) for _, d in slots]
    solutions = Solutions(recurrence.tables(), errors, factors)
    if right_side:  # its own solution alone feels its remainder
        error = _error(local, norm(z), residual + right_side.remainder)
        solutions = replace(solutions, errors=[[*row, error] for row in errors], factors=[*factors, right_side.height])
    return Step(orders, scale, [solutions], is_forced=bool(right_side))


def _unit(place: int) -> acb_poly:
    return acb_poly([1]).left_shift(place)


def _error(local: Local, reach: arb, residual: arb) -> arb:
    """How far a computed solution can be from the true one, given its residual in the cut-off equations."""
    if local.solver is None:
        return arb.pos_inf()
    order = max(local.orders)
    rho, imbalance = local.growth(reach)
    amplification = imbalance * rho.exp()
    solving = largest([sum(row) for row in local.solver.tolist()])  # from a residual to the highest derivatives
    # The jet of a true solution starts below N!, and a right side of size 1 adds `solving`. Both factors 2 are spare.
    derivatives = 2 * rho**order * amplification * (math.factorial(order) + 2 * solving)
    remainders = sum((term.remainder * power(reach, term.power) for term in local.terms), arb(0))
    return (amplification * solving * (residual + remainders * derivatives)).upper()


class _RightSide(NamedTuple):
    """The right sides in t are height · (taylor ± remainder). Each bracket is at most 1, like the starting values."""

    taylors: list[acb_poly]
    remainder: arb
    height: arb


def _right_side(local: Local, sources: Sequence[Node], origin: arb, scale: arb) -> _RightSide:
    expansions = [expansion(source, origin, scale) for source in sources]
    taylors = []
    remainder = arb(0)
    for factors in local.inverse.tolist():
        taylors.append(sum((taylor * factor for (taylor, _), factor in zip(expansions, factors)), acb_poly()))
        remainder += sum(rest * abs(factor) for (_, rest), factor in zip(expansions, factors))
    height = sum(map(norm, taylors), remainder).upper()
    if height > 0:
        return _RightSide([taylor * (1 / height) for taylor in taylors], remainder / height, height)
    return _RightSide(taylors, remainder, height)
