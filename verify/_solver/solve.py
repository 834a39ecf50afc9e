"""`solve`: the true solution of a steady problem, and its Galerkin series where the modes have closed forms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.families import PARITY, branches
from derivations.limits import checked

from .._closed.cost import check_cost
from .._closed.coverage import pure
from .._modes.choice import engine_for
from .._numerics.precision import working_at
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Values
from .right_side.sampling import FLOAT64_DIGITS
from .statement.equation import Equation, check_family, read
from .statement.statement import Statement, check_solvable, state
from .steady.solution import Solution
from .true import TrueSolution

_READING_BITS = 128
_CORRECTED_DIGITS_FACTOR = 6  # the correctors cancel, so they cost as much as so many times the digits


def solve(
    equation: str,
    problem: ProblemLike = "thin-film",
    *,
    rhs: Callable[[Any], Any] | None = None,
    left: Sequence[str] = (),
    right: Sequence[str] = (),
    family: str = "all",
    modes: int = 100,
    digits: int | None = None,
    corrected: bool = False,
    set: Values = None,
    unknown: str | None = None,
) -> Solution | TrueSolution:
    """Solve a linear differential equation under the boundary conditions of a problem.

    Parameters
    ----------
    equation : str
        An equation in u and x, up to the order of the problem, such as "u^(6) - 3*u'' + x*u = cos(pi*x)". For a
        problem of several pieces it may hold one equation for each, with semicolons between. So it does for the
        unknowns of a system.
    problem : Problem, str or path, optional
        The problem that supplies the interval, the conditions and the modes: a `Problem`, a preset's name or a file.
    rhs : callable, optional
        A Python function of x, in place of a right side in the equation. The result is then not certified.
    left, right : sequence of str, optional
        Values for the problem's conditions at that end, such as "u'' = -1". The other conditions keep the value 0.
    family : {"all", "even", "odd"}, optional
        The modes to use. The solution must have the parity of its family.
    modes : int, optional
        The number of modes. A symmetric problem gets so many of each of the even and odd families.
    digits : int, optional
        The digits to certify. Without it, the work is in float64.
    corrected : bool, optional
        Whether to subtract the solution's behaviour at the ends, so that the series converges faster than any power.
    set : mapping, optional
        Values for the problem's parameters.
    unknown : str, optional
        The unknown of a system that the result stands for. The default is the first.

    Returns
    -------
    Solution or TrueSolution
        A function u(x, derivative=0). It is the Galerkin series, and `u.true` is the solution of the differential
        equation itself. A problem without closed forms has no series, so there both are the true solution.

    Raises
    ------
    InputError
        If an argument is wrong, or the equation has no unique solution.

    Examples
    --------
    The tip of a cantilever under a uniform load:

    >>> import verify
    >>> u = verify.solve("u'''' = 1", "cantilever", modes=10)
    >>> round(float(u(1)), 5)
    0.125
    >>> float(u.true(1))
    0.125
    """
    loaded = load_problem(problem, set=set)
    count = checked(modes, "modes") * len(branches(loaded, family))
    if digits is not None:
        digits = checked(digits, "digits")
    check_solvable(loaded._system)
    if unknown is not None and len(loaded.unknowns) == 1 and unknown not in loaded.unknowns:
        raise InputError(f"unknown: {loaded.name} has only {loaded.unknowns[0]}, and no {unknown!r}")
    if not corrected and not engine_for(loaded, family).closed_forms:
        with working_at(_READING_BITS):
            stated = state(equation, loaded, rhs, left, right)
        true = _true_solution(stated, family, digits)
        return true if unknown is None else true.component(unknown)

    pure(loaded, "the corrected series", family)  # refuses a problem without closed forms
    with working_at(_READING_BITS):
        parsed = read(equation, loaded, rhs, left, right)
        _check_cost(parsed, count, digits, corrected)
        check_family(parsed, family)
        parsed.statement.check_unique(family)
    solution = Solution(modes, digits, corrected, parsed, family)
    coefficients = solution.coefficients  # solve now, so that errors arise here
    if digits is None and not np.isfinite(coefficients).all():
        raise InputError("the solution lies beyond the range of float64; ask for digits")
    return solution


def _true_solution(stated: Statement, family: str, digits: int | None) -> TrueSolution:
    parity = PARITY[family]
    with working_at(_READING_BITS):
        if parity and not stated.has_parity(parity):
            raise InputError(
                f"the equation and its values are not proved {family} about the centre; use the family all"
            )
        stated.check_unique(family)
    true = TrueSolution(digits, stated, family)
    true(stated.system.inside())  # solve now, so that errors arise here
    return true


def _check_cost(equation: Equation, count: int, digits: int | None, corrected: bool) -> None:
    """Refuse a series of `count` modes that would take too long."""
    problem = equation.problem
    if corrected:
        digits = (digits or FLOAT64_DIGITS) * _CORRECTED_DIGITS_FACTOR
    dense = bool(equation.variable) or any(d not in (0, problem.order) for d in equation.coefficients)
    check_cost("solve", problem, count, digits, dense)
    if equation.variable:
        check_cost("quadrature", problem, count, digits, dense)
