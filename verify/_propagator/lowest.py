"""The lowest eigenvalues of a self-adjoint problem, and how many lie below a list. Both rest on `inertia.py`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from flint import arb

from derivations.errors import InputError

from .._formulas.symbolic import ZERO
from .._formulas.tree import Node, number
from .._numerics.arithmetic import to_fraction
from .._numerics.precision import STEERING_BITS, working_at
from .._problem.system import System
from .inertia import count_before, direction
from .null import zero_multiplicity
from .phase import radius_for

ASKEW = 0.3819660112501051  # a share of a gap at which no eigenvalue of a textbook problem lies
_BRACKET_PHASE = 12.0  # the search for the lowest eigenvalue ends within about four half waves of it


def family_direction(system: System, family: str) -> int:
    """1 if the family's eigenvalues z are proved real with a lowest one, -1 with a highest one, and else 0."""
    found = {direction(branch) for branch in system.branches(family).values()}
    return found.pop() if len(found) == 1 else 0


def family_count(system: System, family: str, z: arb) -> int:
    """The family's eigenvalues below z, or above it if its direction is -1. An exact 0 is not counted."""
    branches = system.branches(family).values()
    total = sum(count_before(branch, z) for branch in branches)
    if z * family_direction(system, family) > 0:
        total -= zero_multiplicity(system, family)
    return total


def require_end(system: System, family: str, sort: str) -> None:
    """Refuses the sort "lowest" or "highest" where no eigenvalue can be proved to be that."""
    found = family_direction(system, family)
    if found == 0:
        raise InputError(
            f"sort = {sort} needs a self-adjoint equation L u = λ w u with conditions that are free of λ, and "
            f"{system.name} is not proved to be one. To rank the eigenvalues in a disc, give `within` and "
            f"sort = {'rising-real' if sort == 'lowest' else 'real'}"
        )
    possible = "lowest" if found == 1 else "highest"
    if sort != possible:
        name = system.eigenvalue + (f"^{system.power}" if system.power > 1 else "")
        raise InputError(
            f"{system.name} has no {sort} eigenvalue, as {name} {'rises' if found == 1 else 'falls'} without bound; "
            f"sort = {possible} starts from the other end"
        )


@lru_cache(maxsize=64)
def first_edge(system: System, family: str) -> Node:
    """A z a little below all eigenvalues but an exact 0; or above them all, if the family's direction is -1."""
    sign = family_direction(system, family)

    def is_before_all(t: arb) -> bool:
        return family_count(system, family, sign * t) == 0

    with working_at(STEERING_BITS):
        unit = radius_for(replace(system, near=ZERO), _BRACKET_PHASE)
        low, high = _bracket(is_before_all, (-ASKEW * unit).mid(), unit)
        while high - low > 1.5 * unit:  # the width is a power of 2 times the unit, up to rounding
            middle = ((low + high) / 2).mid()
            if is_before_all(middle):
                low = middle
            else:
                high = middle
        return number(sign * to_fraction(low))


def _bracket(is_below: Callable[[arb], bool], start: arb, stride: arb) -> tuple[arb, arb]:
    """A point below some threshold and one above it, by strides from the start that double."""
    rising = is_below(start)
    last = start
    while True:
        following = (last + stride if rising else last - stride).mid()
        if is_below(following) != rising:
            return (last, following) if rising else (following, last)
        last = following
        stride *= 2


def count_before_list(system: System, family: str, listed: Sequence[arb], others: Sequence[arb], rim: arb) -> int:
    """How many eigenvalues lie below all the listed ones, or above them if the family's direction is -1.

    `others` holds every further eigenvalue between the listed ones and the point `rim`, which lies before them.
    """
    sign = family_direction(system, family)
    first = min((sign * z).lower() for z in listed)
    zero = [arb(0)] if zero_multiplicity(system, family) else []
    previous = max((sign * z).upper() for z in (rim, *others, *zero) if sign * z < first)
    # Next to the list, and not far down an empty stretch, the count takes the fewest cells.
    gap = (first - previous).min(abs(first) + radius_for(system, _BRACKET_PHASE))
    return family_count(system, family, sign * (first - ASKEW * gap).mid())
