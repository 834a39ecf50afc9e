"""The one model of a problem: its exact data, and the branches into which its symmetry splits it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from derivations.families import PARITY

from .._formulas.symbolic import ZERO
from .layout import Layout
from .listing import Listing
from .mirror import halves, mirror_signs


@dataclass(frozen=True)
class System(Layout):
    """A linear eigenvalue problem. `layout.py` describes its fields."""

    @property
    def symmetric(self) -> bool:
        """Whether the two halves of the problem are proved to mirror each other."""
        return bool(self.halves)

    @cached_property
    def mirror_signs(self) -> tuple[int, ...] | None:
        """If the halves mirror each other, the parity of each unknown in a mode whose first unknown is even."""
        return mirror_signs(self)

    @cached_property
    def halves(self) -> dict[int, System]:
        """For even (1) and odd (-1) modes, the problem right of the centre; empty unless the two halves mirror."""
        return halves(self, self.mirror_signs) if self.mirror_signs else {}

    @cached_property
    def from_zero(self) -> System:
        """The same problem, listed by rising distance from 0."""
        usual = self.near == ZERO and self.listing == Listing()
        return self if usual else replace(self, near=ZERO, listing=Listing())

    def branches(self, family: str) -> dict[int, System]:
        """By parity, the problems that make up a family. They differ only in their conditions at the ends."""
        if not self.symmetric:
            return {0: self}
        wanted = PARITY[family]  # 0 stands for both
        return {parity: half for parity, half in self.halves.items() if wanted in (0, parity)}
