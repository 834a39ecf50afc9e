"""Which bound states a problem lists, and what is known of the others.

An eigenvalue's *position* is the number of those in its family that lie below it. The two halves of a symmetric problem
differ only in their condition u' = hu at the centre, so their eigenvalues alternate, starting with the smaller h. That
orders an even and an odd one however close they are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import acb, arb

from derivations.errors import InputError

from ..._formulas.symbolic import INFINITY, ZERO, order_of, over, times, value
from ..._formulas.tree import Node, number, symbols
from ..._numerics.arithmetic import to_ball
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.disc import Disc
from ..._problem.listing import ALONG_THE_AXIS, Extent, disc_extent, eigenvalues_text
from ..._problem.system import System
from ..search.disc import Eigenvalue
from ..search.extent import listed_disc
from ..search.order import arranged, reach
from .counts import count_below, first_level, most_eigenvalues, supply
from .eigenvalues import ROUGH_BITS, Bracket, enclosed
from .ends import LARGEST, orientation, threshold

_TIE_BITS = 200  # distances that agree so far are taken for a tie
_NUDGE = Fraction(0.000381966011250105)  # of the spacing; `near` itself may well be an eigenvalue


@dataclass(frozen=True)
class Ladder:
    """The bound states of one family, by their position."""

    system: System
    branches: tuple[tuple[int, System], ...]  # with their parities, in the order in which they take turns

    def place(self, position: int) -> tuple[int, System, int]:
        """The parity and the branch of an eigenvalue, and its position in that branch."""
        own_position, turn = divmod(position, len(self.branches))
        return (*self.branches[turn], own_position)

    def has(self, position: int) -> bool:
        """Whether an eigenvalue is certified at this position."""
        _, branch, own_position = self.place(position)
        return position >= 0 and supply(branch, own_position + 1).count > own_position

    def bracket(self, position: int, target: int = ROUGH_BITS) -> Bracket:
        _, branch, own_position = self.place(position)
        return enclosed(branch, own_position, target)

    def eigenvalue(self, position: int, target: int = ROUGH_BITS) -> Eigenvalue:
        bracket = self.bracket(position, target)
        with working_at(max(end.numerator.bit_length() for end in bracket) + STEERING_BITS):
            return Eigenvalue(acb(orientation(self.system) * bracket.ball()), self.place(position)[0])

    def are_close(self, position: int, other: int, target: int = ROUGH_BITS) -> bool:
        """Whether the brackets of two eigenvalues overlap at so many bits."""
        a = self.bracket(position, target)
        b = self.bracket(other, target)
        return max(a.low, b.low) < min(a.high, b.high)

    def rest(self, count: int) -> tuple[int | None, Fraction]:
        """If only `count` are certified: how many more there can be, if that is known, and a level below all those.

        The first one that is missing lies above the last level of its branch, and all later ones above that one.
        """
        _, branch, own_position = self.place(count)
        found = supply(branch, own_position + 1)
        if found.most is None:
            return None, found.level
        if found.most == found.count:
            return 0, found.level
        first_absent = count + (found.most - found.count) * len(self.branches)
        if len(self.branches) > 1:  # the other branch may end sooner
            _, other, other_position = self.place(count + 1)
            theirs = supply(other, other_position + 1).most
            if theirs is not None:
                first_absent = min(first_absent, count + 1 + 2 * (theirs - other_position))
        return first_absent - count, found.level


@lru_cache(maxsize=64)
def ladder(listed: System, family: str) -> Ladder:
    """All listings of a problem share it."""
    system = listed.from_zero
    threshold(system)  # refuses what is out of scope, and names the end as the user knows it
    branches = list(system.branches(family).items())
    if len(branches) == 2 and order_of(*(_central_ratio(branch) for _, branch in branches)) == 1:
        branches.reverse()
    return Ladder(system, tuple(branches))


def _central_ratio(half: System) -> Node:
    """The h of u' = hu at the centre, which is infinite for u = 0."""
    (condition,) = half.left
    factors = {term.derivative: term.coefficient for term in condition}
    return over(times(-1, factors.get(0, ZERO)), factors[1]) if 1 in factors else INFINITY


class Selection(NamedTuple):
    """The positions of the listed eigenvalues, in their order."""

    positions: tuple[int, ...]
    extent: Extent


def first_end(system: System) -> str:
    """The sort that starts from the ground state."""
    return "lowest" if orientation(system) > 0 else "highest"


def sort_of(system: System) -> str:
    """Unless the user has stated one, the list starts from the ground state, or from `near` if that alone is given."""
    listing = system.listing
    if listing.sort not in ALONG_THE_AXIS:
        return listing.sort
    if not listing.stated:
        return "nearest" if system.near != ZERO and not listing.within else first_end(system)
    if listing.sort != first_end(system):
        raise InputError(
            f"the bound states of {system.name} start from the {first_end(system)} {_symbol(system)}, not from the "
            f"{listing.sort}; use sort = {first_end(system)}"
        )
    return listing.sort


def selection(system: System, family: str, most: int | None) -> Selection:
    """At most so many eigenvalues as the problem lists them. With `within`, None stands for all of them."""
    listing = replace(system.listing, sort=sort_of(system))
    system = replace(system, listing=listing)
    states = ladder(system, family)
    if not states.has(0):
        raise InputError(_about_the_rest(system, family, 0).note)
    if listing.within or listing.sort not in ALONG_THE_AXIS:
        found = _around_near(system, family, most)
        if listing.sort in ALONG_THE_AXIS and listing.stated and (skipped := found.positions[0]):
            raise InputError(
                f"sort = {listing.sort} would leave out {eigenvalues_text(skipped)} that the list should start with, "
                f"as it has only those {listed_disc(system)}. Widen `within`, or leave it out"
            )
        return found
    assert most is not None
    count = next((position for position in range(most) if not states.has(position)), most)
    return Selection(tuple(range(count)), Extent(count) if count == most else _about_the_rest(system, family, count))


def _symbol(system: System) -> str:
    return system.eigenvalue + (f"^{system.power}" if system.power > 1 else "")


def _threshold_text(system: System) -> str:
    """Such as "E = 0"."""
    level = threshold(system).level
    z = orientation(system) * float(level) if abs(level) > 2 / LARGEST else 0
    return f"{_symbol(system)} = {z:.10g}"


def _about_the_rest(system: System, family: str, count: int) -> Extent:
    """Of a list that ends after all `count` eigenvalues that are certified."""
    top = threshold(system)
    if top.lowest is None:
        raise InputError(f"only {eigenvalues_text(count)} could be located")
    more, level = ladder(system, family).rest(count)
    side = "below" if orientation(system) > 0 else "above"
    edge = _threshold_text(system)
    kind = "bound state" if family == "all" else f"{family} bound state"
    amount = {0: f"no {kind}", 1: f"1 {kind}"}.get(count, f"{count:,} {kind}s")
    gap = f"{float(top.lowest - level):.1e}"
    if not top.is_limit:
        fact = f"{amount} {side} {edge}, except perhaps within {gap} of it"
        doubt = "The potential has no known limit far out, and eigenvalues in gaps of the spectrum are not supported."
    elif more == 0:
        fact = f"{'only ' if count else ''}{amount} {side} the continuous spectrum, which starts at {edge}"
        doubt = ""
    else:
        fact = f"{amount} further than {gap} {side} the continuous spectrum, which starts at {edge}"
        doubt = "More may lie closer to it." if more is None else f"At most {more:,} more can lie closer to it."
    sentence = f"{'There is' if count == 1 else 'There are'} {fact}." if count else f"{system.name} has {fact}."
    return Extent(count, f"{sentence} {doubt}".strip(), settled=not doubt)


def _around_near(system: System, family: str, most: int | None) -> Selection:
    """Widens a run of neighbours around `near`, until the list holds neither of the two at its ends."""
    states = ladder(system, family)
    within = system.listing.within
    if within and system.power > 1 and "i" in symbols(system.near):
        raise InputError(f"on an infinite interval, `within` needs a `near` whose {_symbol(system)} is real")
    with working_at(STEERING_BITS):
        centre = orientation(system) * value(system.near).real
        first = last = _position_near(states, centre, reach(system) if within else arb(0))
    target = ROUGH_BITS
    while True:
        run = {states.eigenvalue(position, target): position for position in range(first, last + 1)}
        with working_at(target + STEERING_BITS):
            order = arranged(system, list(run), len(run))
            lacks_below = not states.bracket(first, target).ball() < centre
            lacks_above = not states.bracket(last, target).ball() > centre
        chosen = [run[each] for each in order.eigenvalues[: order.listed if within else most]]
        wants_more = lacks_above or last in chosen
        if first > 0 and (lacks_below or first in chosen):
            first -= 1
        elif wants_more and states.has(last + 1):
            last += 1
        elif order.doubtful and target < _TIE_BITS:
            target = _TIE_BITS
        else:
            break
    rest = _about_the_rest(system, family, last + 1) if wants_more else Extent(0)
    if not within:
        is_whole = len(chosen) == most and rest.settled
        return Selection(tuple(chosen), Extent(len(chosen)) if is_whole else replace(rest, count=len(chosen)))
    extent = disc_extent(listed_disc(system), len(chosen), most, has_zero=False)
    return Selection(tuple(chosen[: extent.count]), extent if rest.settled else replace(rest, count=extent.count))


def _position_near(states: Ladder, centre: arb, radius: arb) -> int:
    """The position of an eigenvalue next to a level. A disc around it must not reach where they may accumulate."""
    _, branch = states.branches[0]
    top = threshold(states.system)
    level = Fraction(float(centre)) - _NUDGE * first_level(branch).spacing
    if not centre + radius < top.level:
        if any(most_eigenvalues(each) is None for _, each in states.branches):
            edge = _threshold_text(states.system)
            raise InputError(
                f"the bound states may accumulate at {edge}, so `near` and `within` must stay clear of it; "
                f"sort = {first_end(branch)} starts from the ground state"
            )
        return 0
    return max(0, sum(count_below(each, level) for _, each in states.branches) - 1)


def disc(system: System, family: str, count: int, target: int) -> Disc:
    """A disc around the listed eigenvalues. It also holds a neighbour that rough brackets do not tell from them."""
    states = ladder(system, family)
    positions = selection(system, family, count).positions
    first = min(positions)
    last = max(positions)
    while first > 0 and states.are_close(first - 1, first):
        first -= 1
    while states.has(last + 1) and states.are_close(last, last + 1):
        last += 1
    lowest = states.bracket(first).low
    highest = states.bracket(last).high
    high = (highest + _level_after(states, last)) / 2
    low = (states.bracket(first - 1).high + lowest) / 2 if first else lowest - (high - highest)
    others = [position for position in range(first, last + 1) if position not in positions]
    inside = tuple(states.eigenvalue(position, target).z for position in (*positions, *others))
    return Disc(number(orientation(system) * (low + high) / 2), to_ball((high - low) / 2), inside, 0)


def _level_after(states: Ladder, position: int) -> Fraction:
    """A level up to which the spectrum has nothing after this eigenvalue."""
    if states.has(position + 1):
        return states.bracket(position + 1).low
    more, level = states.rest(position + 1)
    top = threshold(states.system).lowest
    return top if more == 0 and top is not None else level
