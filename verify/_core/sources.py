"""The two sources of a spectrum, the closed forms and the propagator, and which of them serves a problem."""

from __future__ import annotations

from functools import lru_cache

from derivations.errors import InputError
from derivations.problem import Pure, branches

from .arithmetic import BALLS
from .census import census
from .eigenvalues import eigenvalues
from .modes import null_modes
from .precision import refine
from .propagator import modes as propagated
from .propagator.system import System

Subject = Pure | System


@lru_cache(maxsize=128)
def obstacle(problem: Pure, family: str) -> str:
    """Why the closed forms do not account for the family's spectrum; empty if they do."""
    own = branches(problem, family)
    try:
        low = sum(len(census(problem, branch).low) for branch in own)
        if len(own) > 1:  # the later even and odd roots alternate, so only these can coincide
            refine(16, lambda: eigenvalues(problem, family, 2 * low + 2, BALLS), lambda _: True)
    except InputError as error:
        return str(error)
    return ""


def null_count(problem: Subject, family: str) -> int:
    """The modes that are listed apart, with eigenvalue 0."""
    return len(null_modes(problem, family) if isinstance(problem, Pure) else propagated.null_modes(problem, family))
