"""Whether the eigenvalues of a family are proved to be real, with a lowest or a highest one."""

from __future__ import annotations

from derivations.errors import InputError

from ..._problem.system import System
from ..inertia import direction


def family_direction(system: System, family: str) -> int:
    """1 if the family's eigenvalues z are proved real with a lowest one, -1 with a highest one, and else 0."""
    found = {direction(branch.from_zero) for branch in system.branches(family).values()}
    return found.pop() if len(found) == 1 else 0


def require_end(system: System, family: str, sort: str) -> None:
    """Refuses the sort "lowest" or "highest" where no eigenvalue can be proved to be that."""
    found = family_direction(system, family)
    if found == 0:
        raise InputError(
            f"sort = {sort} needs a self-adjoint problem in which the eigenvalue multiplies a mass of one sign, and "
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
