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
from .statement.equation import check_family, read
from .statement.statement import state
from .steady.solution import Solution
from .true import TrueSolution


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
) -> Solution | TrueSolution:
    """Solve a linear equation, such as "u^(6) - 3*u'' + x*u = cos(pi*x)".

    `modes` counts within each of the even and odd families. Without `digits` the work is in float64. `rhs` is a
    Python function in place of the equation's right side. `left` and `right` give conditions a value: "u'' = -1".
    `corrected` subtracts the boundary terms, which makes the series converge faster than any power.
    A problem without closed forms has no series, and gives the true solution alone.
    """
    loaded = load_problem(problem, set=set)
    count = checked(modes, "modes") * len(branches(loaded, family))
    digits = None if digits is None else checked(digits, "digits")
    if not corrected and not engine_for(loaded, family).closed_forms:
        with working_at(128):
            stated = state(equation, loaded, rhs, left, right)
            if PARITY[family] and not stated.has_parity(PARITY[family]):
                raise InputError(
                    f"the equation and its values are not proved {family} about the centre; use the family all"
                )
            stated.check_unique(family)
        true = TrueSolution(digits, stated, family)
        true(stated.system.inside())  # solve now, so that errors arise here
        return true
    exact = pure(loaded, "the corrected series", family)
    with working_at(128):
        parsed = read(equation, loaded, rhs, left, right)
        dense = bool(parsed.variable) or any(d % exact.order for d in parsed.coefficients)
        floats = digits is None and not corrected
        for job in ("solve", *["quadrature"] * bool(parsed.variable)):
            check_cost(job, exact, count, None if floats else (digits or 16) * (6 if corrected else 1), dense)
        check_family(parsed, family)
        parsed.statement.check_unique(family)
    solution = Solution(modes, digits, corrected, parsed, family)
    coefficients = solution.coefficients  # solve now, so that errors arise here
    if digits is None and not np.isfinite(coefficients).all():
        raise InputError("the solution lies beyond the range of float64; ask for digits")
    return solution
