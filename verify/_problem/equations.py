"""The orders of the unknowns, and whether the equations can be solved for their highest derivatives.

The order of an unknown is its highest derivative in any equation. The *leading matrix* has a row for each equation and
a column for each unknown, and holds the coefficients of these derivatives. Where it is invertible, the equations are a
system of the first order for the jet. Where it is singular for all x, they hide an algebraic constraint.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_mat

from derivations.errors import InputError

from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._numerics.precision import working_at
from .definition import MOST_ORDER
from .system import System
from .terms import Forms

_DETERMINANT_BITS = 2048  # enough for the cancellation between numbers of the greatest allowed length
_ELIMINATE = "An algebraic constraint is not supported; use it to eliminate an unknown"


def shared_orders(pieces: Sequence[Forms], unknowns: Sequence[str]) -> tuple[int, ...]:
    """The order of each unknown, which must be the same on all pieces."""
    orders = []
    for unknown, name in enumerate(unknowns):
        found = {_order(equations, unknown) for equations in pieces}
        if len(found) > 1:
            subject = name if len(unknowns) > 1 else "the equation"
            raise InputError(f"{subject} must keep its order across the joints, but has {sorted(found)}")
        if found == {0} and len(unknowns) > 1:
            raise InputError(
                f"equation: {name} is never differentiated. If it is a constant, give it a value under [parameters]. "
                f"If it is an unknown, the system has an algebraic constraint, which is not supported; eliminate {name}"
            )
        if found == {0}:
            raise InputError(f"the equation has no derivative of {name}")
        orders.append(found.pop())
    if sum(orders) > MOST_ORDER:
        raise InputError(f"equation: the total order may be at most {MOST_ORDER}, but is {sum(orders)}")
    return tuple(orders)


def _order(equations: Forms, unknown: int) -> int:
    return max((term.derivative for each in equations for term in each if term.unknown == unknown), default=0)


def check_highest_derivatives(system: System) -> None:
    """Refuse equations whose leading matrix holds the eigenvalue, or is singular for all x."""
    for equation in system.all_equations:
        for term in equation:
            if term.power and term.derivative == system.orders[term.unknown]:
                of = f" of {system.unknowns[term.unknown]}" if len(system.orders) > 1 else ""
                raise InputError(
                    f"the coefficient of the highest derivative{of} must be free of the eigenvalue {system.eigenvalue}"
                )
    if len(system.orders) == 1:
        return  # its leading coefficient is among its terms, so it does not vanish
    for piece, equations in enumerate(system.equations):
        for number, equation in enumerate(equations, 1):
            if not any(term.derivative for term in equation):
                raise InputError(f"equation {number} has no derivative. {_ELIMINATE}")
        determinant = _leading_determinant(system, equations, system.inside(piece))
        if determinant.is_finite() and determinant.contains(0):
            highest = ", ".join(map(derivative_text, system.unknowns, system.orders))
            raise InputError(
                f"the equations cannot be solved for their highest derivatives {highest}, as with a continuity "
                f"equation and a pressure. {_ELIMINATE}"
            )


def derivative_text(name: str, order: int) -> str:
    """Such as w'' or w^(5)."""
    return name + "'" * order if order <= 4 else f"{name}^({order})"


def is_ordinary_end(system: System, end: int) -> bool:
    """Whether all coefficients are analytic at this finite end, 0 or 1, and the leading matrix is invertible there."""
    equations = system.equations[-end]
    point = system.points[-end]
    with working_at(_DETERMINANT_BITS):
        x = value(point)
        is_analytic = all(value(term.coefficient, x).is_finite() for equation in equations for term in equation)
    return is_analytic and not _leading_determinant(system, equations, point).contains(0)


def _leading_determinant(system: System, equations: Forms, point: Node) -> acb:
    with working_at(_DETERMINANT_BITS):
        x = value(point)
        matrix = acb_mat(len(equations), len(equations))
        for row, equation in enumerate(equations):
            for term in equation:
                if term.derivative == system.orders[term.unknown]:
                    matrix[row, term.unknown] = value(term.coefficient, x)
        return matrix.det()
