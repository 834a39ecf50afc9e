"""Which of a problem's eigenvalues are listed, in what order, and how far the list goes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from flint import acb

from derivations.errors import InputError

from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._numerics.precision import STEERING_BITS, working_at

SORTS = ("nearest", "lowest", "highest", "real", "imag", "rising-real", "rising-imag")
ALONG_THE_AXIS = ("lowest", "highest")  # the sorts that start from one end of a real spectrum


@dataclass(frozen=True)
class Listing:
    """The keys `sort` and `within` of a problem."""

    sort: str = "nearest"
    within: Node | None = None  # only those at most so far from `near`, measured in the eigenvalue itself
    stated: bool = field(default=False, compare=False)  # whether the user chose the order
    # Of two conjugate eigenvalues, the "upper" or the "lower" one comes first, or the list has the "upper-only".
    pairs: str = "upper"

    @property
    def is_open(self) -> bool:
        """Whether the user has left the order open, so that a source may have used another one."""
        return not (self.stated or self.within)


@dataclass(frozen=True)
class Order:
    """A listing that a source may have used in place of the problem's own."""

    listing: Listing
    # Names the order, and says what has been shown about so many eigenvalues in it.
    sentence: Callable[[int], str]


@dataclass(frozen=True)
class Extent:
    """The length of a list of eigenvalues, with a sentence on why it ends there if that needs saying."""

    count: int
    note: str = ""
    settled: bool = True  # False if fewer were found than asked for, and more may exist


def disc_extent(disc: str, total: int, most: int | None, has_zero: bool) -> Extent:
    """Of a list with `within`. The disc, as `disc_text` names it, holds so many eigenvalues besides an exact 0."""
    aside = ", 0 aside" if has_zero else ""
    if not total:
        raise InputError(f"no eigenvalue lies {disc}{aside}")
    note = f"Exactly {eigenvalues_text(total)} {'lies' if total == 1 else 'lie'} {disc}{aside}."
    return Extent(min(total, most or total), note)


def eigenvalues_text(count: int) -> str:
    return "1 eigenvalue" if count == 1 else f"{count:,} eigenvalues"


def disc_text(within: Node, centre: acb) -> str:
    """Such as "within 20 of 0"."""
    with working_at(STEERING_BITS):
        radius = float(value(within).real)
    near = complex(centre)
    place = f"{near.real:.10g}" + (f"{near.imag:+.10g}i" if near.imag else "")
    return f"within {radius:.10g} of {place}"
