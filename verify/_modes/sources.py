"""The two sources of a spectrum, the closed forms and the propagator, and which of them serves a problem."""

from __future__ import annotations

from functools import lru_cache, partial

from flint import arb

from derivations.errors import InputError
from derivations.limits import LIMITS
from derivations.problem import Pure, branches

from .._closed.census import census
from .._closed.eigenvalues import eigenvalues
from .._closed.modes import null_modes
from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._numerics.arithmetic import BALLS
from .._numerics.precision import bits, refine, working_at
from .._problem.system import System
from .._propagator import modes as propagated
from .._propagator.extent import Extent, disc_extent
from .._propagator.extent import extent as propagated_extent

Subject = Pure | System
_RIM_DIGITS = 60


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


def extent(problem: Subject, listed: System, family: str, most: int | None) -> Extent:
    """How many modes a list of at most so many has. `listed` is the problem as it is stated, with its listing."""
    if isinstance(problem, System):
        return propagated_extent(problem, family, most)
    if not listed.listing.within:
        assert most is not None
        return Extent(most)
    total = _count_up_to(problem, family, listed.listing.within)
    return disc_extent(listed, total, most, ", 0 aside" if null_count(problem, family) else "")


def _count_up_to(problem: Pure, family: str, limit: Node) -> int:
    """The positive eigenvalues that do not exceed the limit. One that agrees with it to 60 digits counts."""
    a, b = problem.interval
    with working_at(bits(_RIM_DIGITS + 10)):
        radius = value(limit).real
        most = LIMITS["modes"][1]
        count = min(float(radius / arb.pi()) * float(b - a), 2 * most) / (1 if family == "all" else 2) + 2
        while count <= most + 2:
            lam, _ = refine(_RIM_DIGITS, partial(eigenvalues, problem, family, int(count), BALLS), lambda _: True)
            if lam[-1] > radius:
                return sum(not each > radius for each in lam)
            count += 8
    raise InputError(f"within is too large: the disc holds more than the limit of {most:,} modes")


def null_count(problem: Subject, family: str) -> int:
    """The modes that are listed apart, with eigenvalue 0."""
    return len(null_modes(problem, family) if isinstance(problem, Pure) else propagated.null_modes(problem, family))
