"""The one place that decides which engine computes a problem's modes."""

from __future__ import annotations

from collections.abc import Iterator

from derivations.families import branches
from derivations.problem import springs

from .._closed.coverage import obstacle, pure
from .._closed.engine import ClosedForms
from .._closed.problems import as_pure
from .._problem.problems import Problem
from .interface import Engine

# With several springs at a high order, so small a table takes less time than the derivation of its formulas.
_SMALL_MODES = 24
_SMALL_DIGITS = 200
_HIGH_ORDER = 6


def engine_for(problem: Problem, family: str = "all", *, derive: bool = True) -> Engine:
    """The closed forms where they account for the family's whole spectrum, and else the propagator.

    An infinite interval has a layer of its own on the propagator.

    Without `derive` it is the propagator in any case. That suits a formula with the imaginary unit, which closed forms
    cannot judge, and a problem that is needed for too little to repay its derivation.
    """
    system = problem._system
    branches(system, family)  # refuses a family that the problem lacks
    if any(system.infinite):
        from .._propagator.infinite.engine import Unbounded  # few problems need it
        from .._propagator.infinite.kinks import without_kinks

        return Unbounded(without_kinks(system))
    exact = as_pure(system) if derive else None
    if exact and not obstacle(exact, family):
        return ClosedForms(exact, system)
    from .._propagator.engine import Propagator  # closed forms start sooner without it

    return Propagator(system)


def engines_for_table(problem: Problem, family: str, modes: int | None, digits: int) -> Iterator[Engine]:
    """The engine that gives a table soonest; then, if they are another, the closed forms, which prove more zeros."""
    exact = as_pure(problem._system)
    is_small = modes is not None and modes <= _SMALL_MODES and digits <= _SMALL_DIGITS
    if exact and is_small and exact.order >= _HIGH_ORDER and springs(exact) > 1:
        yield engine_for(problem, family, derive=False)
        if forms := engine_for(problem, family).closed_forms:
            yield forms
    else:
        yield engine_for(problem, family)


def closed_forms(problem: Problem, job: str, family: str | None = None) -> ClosedForms:
    """For a job that needs closed forms. If there are none, or they miss part of a family, the error says why."""
    return ClosedForms(pure(problem, job, family), problem._system)


def forms_in_symbols(
    problem: Problem, job: str = "this", family: str | None = None, *, or_values: bool = True
) -> ClosedForms:
    """Closed forms in which the parameters of the conditions stay symbols. They give formulas, but no numbers.

    Where a coefficient is beyond the derivation, `or_values` allows the closed forms at the given values instead.
    """
    from .._closed.symbols import symbolic  # SymPy is slow to import

    return ClosedForms(symbolic(problem, job, family, or_values))
