"""Whether the closed forms account for a problem's whole spectrum."""

from __future__ import annotations

from functools import lru_cache

from derivations.errors import InputError
from derivations.families import branches
from derivations.problem import Pure

from .._numerics.arithmetic import BALLS
from .._numerics.precision import refine
from .._problem.problems import Problem
from .._problem.pure import PURE_SCOPE
from .census import census
from .eigenvalues import eigenvalues
from .problems import as_pure

_ORDERING_DIGITS = 16  # the first try at telling the roots apart; `refine` adds more where it must


@lru_cache(maxsize=128)
def obstacle(problem: Pure, family: str) -> str:
    """Why the closed forms do not account for the family's spectrum; empty if they do."""
    own = branches(problem, family)
    try:
        low = sum(len(census(problem, branch).low) for branch in own)
        if len(own) > 1:
            # The later even and odd roots alternate, so only the first ones can coincide. Listing those refuses a tie.
            count = 2 * low + 2
            refine(_ORDERING_DIGITS, lambda: eigenvalues(problem, family, count, BALLS), lambda _: True)
    except InputError as error:
        return str(error)
    return ""


def pure(problem: Problem, job: str = "this", family: str | None = None) -> Pure:
    """The data that the closed forms are derived from. With a family, they must also account for its whole spectrum."""
    exact = as_pure(problem._system)
    if exact is None:
        raise InputError(f"{job} needs closed forms, and {problem.name} has none. {PURE_SCOPE}")
    return covered(exact, job, family)


def covered(exact: Pure, job: str, family: str | None) -> Pure:
    """The problem itself, unless the closed forms miss part of this family's spectrum."""
    cause = obstacle(exact, family) if family else ""
    if cause:
        raise InputError(f"{job} needs closed forms, and those cover only simple positive eigenvalues: {cause}")
    return exact
