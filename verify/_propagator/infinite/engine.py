"""The engine for an infinite interval. `verify/_modes/interface.py` says what each member of an engine means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import flint

from ..._formulas.symbolic import Point
from ..._numerics.cost import FLOAT_DIGITS, Cost, multiplication_seconds, request_text, table_cost
from ..._numerics.precision import bits
from ..._problem.disc import Disc
from ..._problem.listing import Extent, Listing, Order, eigenvalues_text
from ..engine import Propagator
from .ends import orientation
from .listing import disc, first_end, selection, sort_of
from .modes import BoundStates, bound_states, window

# A rough cost of one eigenvalue: its cells grow with its number and with the digits, and so do their series.
_LEAST_CELLS = 8
_CELLS_PER_MODE = 0.3
_BITS_PER_CELL = 100
_PRODUCTS_PER_BIT = 60  # on one cell
_PRODUCT_OVERHEAD = 3e-7  # in seconds


@dataclass(frozen=True)
class Unbounded(Propagator):
    """Lists the bound states. An eigenvalue 0 is one of them like any other."""

    def modes(self, family: str, count: int, zero: bool = False) -> BoundStates:
        # Two problems that differ only in whether their sort is stated are equal, and would share their modes.
        listed = self.relisted(replace(self.system.listing, sort=sort_of(self.system)))
        return bound_states(listed.system, family, count, flint.ctx.prec)

    def zero_count(self, family: str) -> int:
        return 0

    def disc(self, family: str, count: int) -> Disc:
        return disc(self.system, family, count, flint.ctx.prec)

    def extent(self, family: str, most: int | None) -> Extent:
        return selection(self.system, family, most).extent

    def notes(self, family: str, count: int, digits: int | None = None) -> list[str]:
        missed = min(selection(self.system, family, count).positions)
        if not missed:
            return []
        side = "below" if orientation(self.system) > 0 else "above"
        scope = "" if family == "all" else f" (in the {family} family)"
        fact = f"{eigenvalues_text(missed)} {'lies' if missed == 1 else 'lie'} {side} those listed{scope}"
        return [f"{fact}; --sort {first_end(self.system)} starts from the {first_end(self.system)}."]

    def other_orders(self, family: str, count: int, printed: Mapping[int, complex] | None = None) -> Iterator[Order]:
        return iter(())  # bound states have only one usual order

    def from_the_end(self, family: str) -> Iterator[Order]:
        return iter(())

    def relisted(self, listing: Listing) -> Unbounded:
        return Unbounded(replace(self.system, listing=listing))

    def from_zero(self) -> Unbounded:
        return Unbounded(self.system.from_zero)

    def window(self, family: str, count: int) -> tuple[Point, Point]:
        return window(self.system, family, count)

    def table_cost(self, family: str, modes: int | None, digits: int | None, matrices: int, points: int) -> Cost:
        """Known before any eigenvalue is sought, so a list with `within` counts as one mode."""
        count = modes or 1
        precision = bits(digits or FLOAT_DIGITS)
        cells = _LEAST_CELLS + _CELLS_PER_MODE * count + precision / _BITS_PER_CELL
        each_cell = _PRODUCTS_PER_BIT * precision * (multiplication_seconds(precision) + _PRODUCT_OVERHEAD)
        cost = Cost(request_text(count, digits), count * cells * each_cell)
        return table_cost(cost, count**2 if matrices else count, digits, points)
