"""The places at which conditions hold, and the jets that meet them.

A *junction* is a joint, or the two ends taken together. So the pieces always form a ring, in which junction j comes
before piece j. Separate conditions at the ends merely leave that ring open.

A junction's formulas hold no position, so the variable x is free there. It stands for z.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._formulas.symbolic import X, times
from ..._formulas.tree import Node, substitute
from ..system import System
from ..terms import Forms
from .linear import conjugate, gathered, kernel
from .parts import Bilinear, Slot

Z = X
LOWER = -1
UPPER = 1


class Side(NamedTuple):
    """One end of one piece."""

    piece: int
    limit: int  # LOWER or UPPER, which is also the sign of the boundary terms there

    def point(self, system: System) -> Node:
        return system.points[self.piece + 1 if self.limit == UPPER else self.piece]


class Entry(NamedTuple):
    """One derivative of one unknown on one side."""

    side: Side
    slot: Slot


Jet = dict[Entry, Node]


@dataclass(frozen=True, eq=False)
class Junction:
    """The jets that meet the conditions at a junction."""

    sides: list[Side]  # without singular or infinite ends
    # A basis, each jet under the one free entry that is 1 in it. The conditions are solved for the highest derivatives
    # first, so a jet whose free entry is no displacement has no displacements at all.
    basis: dict[Entry, Jet]


def junctions(system: System) -> list[Junction] | None:
    """The ends and then the joints. None unless the conditions at each are proved to leave half of the entries free."""
    ends = (Side(0, LOWER), Side(len(system.joints), UPPER))
    ordinary = [side for j, side in enumerate(ends) if not (system.singular[j] or system.infinite[j])]
    found = [_junction(system, system.end_conditions, ends, ordinary)]
    for piece, joint in enumerate(system.joints):
        sides = [Side(piece, UPPER), Side(piece + 1, LOWER)]
        found.append(_junction(system, joint, sides, sides))
    return [each for each in found if each] if all(found) else None


def _junction(system: System, conditions: Forms, named: Sequence[Side], sides: list[Side]) -> Junction | None:
    """`named` holds the sides 0 and 1 of the conditions."""
    rows = []
    for condition in conditions:
        entries = (Entry(named[term.side], Slot(term.unknown, term.derivative)) for term in condition)
        rows.append(gathered(zip(entries, (times(term.coefficient, *[Z] * term.power) for term in condition))))
    slots = [Slot(unknown, d) for unknown, order in enumerate(system.orders) for d in range(order)]
    slots.sort(key=lambda slot: system.orders[slot.unknown] // 2 - slot.derivative)
    columns = [Entry(side, slot) for slot in slots for side in sides]
    basis = kernel(rows, columns)
    if basis is None or not len(basis) == len(conditions) == len(columns) / 2:
        return None
    return Junction(sides, basis)


def at_side(system: System, boundary: Bilinear, side: Side) -> list[tuple[Entry, Entry, Node]]:
    """Boundary terms on one side, with their sign: the entry of v, that of u, and a coefficient that may hold z."""
    place = {"x": side.point(system)}
    return [
        (Entry(side, test), Entry(side, trial), times(side.limit, substitute(c, place), *[Z] * power))
        for (test, trial, power), c in boundary.items()
    ]


def paired(terms: Sequence[tuple[Entry, Entry, Node]], v: Jet, u: Jet) -> Iterator[tuple[Entry, Node]]:
    """The value of each such term for two jets, under its entry of v."""
    for test, trial, c in terms:
        if test in v and trial in u:
            yield test, times(c, conjugate(v[test]), u[trial])
