"""The other usual orders in which a source may have listed the eigenvalues.

A table that fails in the problem's own order is tried in these. This file only proposes them, from rough values:
the table is then judged in the proposed order as strictly as in any other.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import partial
from itertools import pairwise, product

from flint import acb, arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._formulas.tree import number
from ..._numerics.arithmetic import root_of
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.listing import ALONG_THE_AXIS, Listing, Order, eigenvalues_text
from ..._problem.system import System
from ..steps.phase import phase_of, radius_for
from .extent import count_before, extent, listed_disc, scope_text
from .lowest import family_direction
from .order import arranged, distance
from .spectrum import spectrum_seconds, surveyed
from .survey import SURVEY_BITS, Shortage

Printed = Mapping[int, complex]  # the eigenvalues of a table, by m

_PARTS = {
    "real": ("falling real part", lambda z: -z.real),
    "imag": ("falling imaginary part", lambda z: -z.imag),
    "rising-real": ("rising real part", lambda z: z.real),
    "rising-imag": ("rising imaginary part", lambda z: z.imag),
}
_PAIRS = {
    "upper": "",
    "lower": ", with the negative imaginary part first in a conjugate pair",
    "upper-only": ", with one of each conjugate pair",
}
# The spectrum of a real problem is its own mirror image, so there the imaginary part serves only as a frequency.
_USUAL_IF_REAL = [*product(("real", "rising-real"), _PAIRS), ("rising-imag", "upper-only")]
# The rim of a disc must not decide which eigenvalue is, say, the rightmost, or any one would pass for the first. So
# the disc reaches a little beyond the table, and holds a few more eigenvalues. In the direction of the order it must
# reach much further: as far as the solutions need to turn several times as often as they do at the first entry.
_WIDER = 1.05
_BEYOND = 2
_MORE_WAVES = 4
_MOST_SECONDS = 240  # by estimate, for the search of a disc that nobody asked for
_ROUGHLY = 0.06  # a printed value resembles an eigenvalue if it has about two of its digits
_MOST_PROPOSALS = 3


@dataclass(frozen=True)
class Proposal:
    """A problem with another listing, and the name of that listing for a reader."""

    system: System
    name: str

    def order(self, family: str) -> Order:
        """What a caller needs of the proposal, without the problem."""
        return Order(self.system.listing, partial(self.sentence, family))

    def sentence(self, family: str, count: int) -> str:
        """Names the order, and says what has been shown about the first `count` eigenvalues in it."""
        listing = self.system.listing
        scope = scope_text(self.system, family)
        if listing.sort in ALONG_THE_AXIS:
            side = "below" if listing.sort == "lowest" else "above"
            return f"{self.name}, and it is proved that no eigenvalue lies {side} the first{scope}"
        if listing.within:
            total = eigenvalues_text(extent(self.system, family, None).count)
            disc = listed_disc(self.system)
            return f"{self.name}, among the {total} {disc}{scope}; those further out were not ranked"
        return self.name


def other_orders(system: System, family: str, count: int, printed: Printed | None = None) -> Iterator[Proposal]:
    """The orders to try for a source that names `count` modes; none if the user has stated the order.

    With the source's `printed` eigenvalues, only orders that they resemble are proposed, and these may rank a disc.
    """
    if not system.listing.is_open:
        return
    with contextlib.suppress(InputError):
        cheap = list(_of_the_nearest(system, family, count))
        yield from cheap if printed is None else _resembling(cheap, family, printed)
        if printed and not family_direction(system, family):
            for proposal in _resembling(list(_of_a_disc(system, family, printed)), family, printed):
                yield from _resembling(list(_with_room_ahead(proposal, family, printed)), family, printed)


def from_the_end(system: System, family: str) -> Iterator[Proposal]:
    """The order that starts from the lowest or the highest eigenvalue, if there is one and the user has stated none."""
    sign = family_direction(system, family)
    if sign and system.listing.is_open:
        end = "lowest" if sign > 0 else "highest"
        yield _relisted(system, f"{end} first (sort = {end})", end)


def _relisted(system: System, name: str, sort: str, radius: Fraction | None = None, pairs: str = "upper") -> Proposal:
    listing = Listing(sort, None if radius is None else number(radius), stated=True, pairs=pairs)
    return Proposal(replace(system, listing=listing), name + _PAIRS[pairs])


def _rough_list(system: System, family: str, count: int) -> list[acb]:
    """The z of the first listed eigenvalues, to a few bits."""
    found = surveyed(system, family, count)
    with working_at(STEERING_BITS):
        order = arranged(system, found.eigenvalues, 0)
    return [each.z for each in order.eigenvalues[: min(count, order.listed)]]


def _of_the_nearest(system: System, family: str, count: int) -> Iterator[Proposal]:
    """The orders that need no disc: from the end of a real spectrum, or with conjugate pairs in another way."""
    count = extent(system, family, count).count
    nearest = _rough_list(system, family, count)
    sign = family_direction(system, family)
    if sign and (count_before(system, family, count) or any(sign * (a - b).real > 0 for a, b in pairwise(nearest))):
        yield from from_the_end(system, family)
    if system.real and any(z.imag != 0 for z in nearest):
        yield _relisted(system, "nearest first", "nearest", pairs="lower")
        yield _relisted(system, "nearest first", "nearest", pairs="upper-only")


def _rounded_up(x: float, digits: int = 2) -> Fraction:
    return Fraction(Context(digits, ROUND_CEILING).create_decimal_from_float(x))


def _of_a_disc(system: System, family: str, printed: Printed) -> Iterator[Proposal]:
    """The orders by a real or an imaginary part in which the printed values are sorted."""
    values = [printed[m] for m in sorted(printed)]
    usual = _USUAL_IF_REAL if system.real else [(sort, "upper") for sort in _PARTS]
    if not any(z.imag for z in values):  # real values say nothing of an order among complex ones
        usual = [(sort, pairs) for sort, pairs in usual if "real" in sort and pairs == "upper"]
    fitting = [(sort, pairs) for sort, pairs in usual if _is_sorted(values, sort)]
    radius = _radius_beyond(system, family, values) if fitting else None
    if radius:
        for sort, pairs in fitting:
            yield _relisted(system, f"by {_PARTS[sort][0]} (sort = {sort})", sort, radius, pairs)


def _is_sorted(values: list[complex], sort: str) -> bool:
    _, key = _PARTS[sort]
    return all(key(a) <= key(b) for a, b in pairwise(values))


def _radius_beyond(system: System, family: str, values: list[complex]) -> Fraction | None:
    """A `within` that reaches well beyond the values; None if such a disc is too costly to search."""

    def distances(points: list[acb]) -> list[float]:
        with working_at(STEERING_BITS):
            return sorted(float(distance(system, z).mid()) for z in points)

    def disc(radius: Fraction) -> System:
        return _relisted(system, "", "nearest", radius).system

    with working_at(STEERING_BITS):
        farthest = distances([acb(lam) ** system.power for lam in values])[-1]
    if not 0 < farthest < 1e100:
        return None
    radius = _rounded_up(farthest * _WIDER)
    if spectrum_seconds(disc(radius), family, 0, SURVEY_BITS) > _MOST_SECONDS:
        return None
    found = distances(_rough_list(disc(radius), family, 10**9))
    inside = sum(each <= farthest * (1 + _WIDER) / 2 for each in found)
    if len(found) < inside + _BEYOND:
        with contextlib.suppress(Shortage):  # then the disc holds all that can be found
            radius = max(radius, _rounded_up(distances(_rough_list(system, family, inside + _BEYOND))[-1] * 1.001))
    return radius


def _with_room_ahead(proposal: Proposal, family: str, printed: Printed) -> Iterator[Proposal]:
    """The proposal with a disc that reaches far ahead of the table's first entry, unless that is too costly."""
    system = proposal.system
    listing = system.listing
    assert listing.within
    _, key = _PARTS[listing.sort]
    with working_at(STEERING_BITS):
        centre = complex(root_of(value(system.near), system.power))
        lead = key(centre) - key(printed[min(printed)])  # how far the first entry is ahead of the centre
        radius = float(value(listing.within).real)
        if lead > 0:
            radius = max(radius, _further(system, abs(centre), lead))
    rounded = _rounded_up(radius * (1 - 1e-9))  # a radius that is already round stays as it is
    wider = replace(system, listing=replace(listing, within=number(rounded)))
    if spectrum_seconds(wider, family, 0, SURVEY_BITS) <= _MOST_SECONDS:
        yield Proposal(wider, proposal.name)


def _further(system: System, centre: float, lead: float) -> float:
    """The distance from a centre of this size at which the solutions turn several times as often as at `lead`."""
    centre_in_z = arb(centre) ** system.power
    lead_in_z = arb(centre + lead) ** system.power - centre_in_z
    phase = max(phase_of(system, lead_in_z), 1)
    reach_in_z = radius_for(system, _MORE_WAVES * phase).max(_MORE_WAVES * lead_in_z)
    return float((centre_in_z + reach_in_z).root(system.power)) - centre


def _resembling(orders: list[Proposal], family: str, printed: Printed) -> list[Proposal]:
    """Those in which at least half of the printed values resemble their eigenvalues, the best fit first."""
    misfits = {}
    for order in orders:
        with contextlib.suppress(InputError), working_at(STEERING_BITS):
            listed = [root_of(z, order.system.power) for z in _rough_list(order.system, family, max(printed))]
            errors = [_relative_error(printed[m], listed[m - 1]) if m <= len(listed) else 1.0 for m in printed]
            if 2 * sum(error < _ROUGHLY for error in errors) >= len(errors):
                misfits[order] = sum(errors)
    return sorted(misfits, key=misfits.__getitem__)[:_MOST_PROPOSALS]


def _relative_error(printed: complex, lam: acb) -> float:
    """At most 1. An eigenvalue that cannot be told from 0 gives no scale, and counts as matched."""
    if lam.contains(0):
        return 0.0
    return float((abs(acb(printed) - lam) / abs(lam)).min(arb(1)).mid())
