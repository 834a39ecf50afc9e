"""The propagator as an engine. `verify/_modes/interface.py` says what each member of an engine means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import flint

from derivations.limits import LIMITS

from .._formulas.symbolic import Point
from .._numerics.arithmetic import Array
from .._numerics.cost import FLOAT_DIGITS, Cost, request_text, table_cost
from .._numerics.precision import Pace, bits
from .._problem.disc import Disc
from .._problem.listing import Extent, Listing, Order
from .._problem.numbers import points
from .._problem.singular.wording import kept_text
from .._problem.system import System
from .modes import Propagated, null_modes
from .null import zero_multiplicity
from .search.extent import extent, notes_on_the_rest
from .search.other_orders import from_the_end, other_orders
from .search.spectrum import spectrum, spectrum_seconds
from .search.survey import SURVEY_BITS

# The propagator makes up for its own losses, and each try is costly. Each worker would have to repeat its search.
_PACE = Pace(guard_bits=32, tries=3, run_modes=3, audit_modes=6, spare_modes=0, in_parallel=False)

_modes = lru_cache(maxsize=16)(Propagated)


@dataclass(frozen=True)
class Propagator:
    """The engine that serves any problem."""

    system: System

    @property
    def closed_forms(self) -> None:
        return None

    @property
    def pace(self) -> Pace:
        return _PACE

    def modes(self, family: str, count: int, zero: bool = False) -> Propagated:
        return _modes(self.system, family, count, zero, flint.ctx.prec)

    def zero_count(self, family: str) -> int:
        return len(null_modes(self.system, family))

    def disc(self, family: str, count: int) -> Disc:
        found = spectrum(self.system, family, count, flint.ctx.prec)
        zeros = zero_multiplicity(self.system, family)
        return Disc(found.centre, found.radius, tuple(each.z for each in found.eigenvalues), zeros)

    def extent(self, family: str, most: int | None) -> Extent:
        return extent(self.system, family, most)

    def notes(self, family: str, count: int, digits: int | None = None) -> list[str]:
        target = SURVEY_BITS if digits is None else bits(digits) + _PACE.guard_bits
        return [*kept_text(self.system), *notes_on_the_rest(self.system, family, count, target)]

    def other_orders(self, family: str, count: int, printed: Mapping[int, complex] | None = None) -> Iterator[Order]:
        return (proposal.order(family) for proposal in other_orders(self.system, family, count, printed))

    def from_the_end(self, family: str) -> Iterator[Order]:
        return (proposal.order(family) for proposal in from_the_end(self.system, family))

    def relisted(self, listing: Listing) -> Propagator:
        return Propagator(replace(self.system, listing=listing))

    def from_zero(self) -> Propagator:
        return Propagator(self.system.from_zero)

    def points(self, x: Any) -> Array:
        return points(self.system, x)

    def window(self, family: str, count: int) -> tuple[Point, Point]:
        return self.system.interval

    def table_cost(self, family: str, modes: int | None, digits: int | None, matrices: int, points: int) -> Cost:
        """Known before any eigenvalue is sought, so a list with `within` counts as one mode in all but the search."""
        seconds = spectrum_seconds(self.system, family, modes or LIMITS["modes"][1], bits(digits or FLOAT_DIGITS))
        request = request_text(modes, digits) if modes else "the eigenvalues in that disc"
        count = modes or 1
        entries = count**2 if matrices else count
        return table_cost(Cost(request, seconds), entries, digits, points)

    def run_cost(self, modes: int, digits: int) -> Cost:
        return Cost(request_text(modes, digits), 0)  # each search weighs its own work as it starts
