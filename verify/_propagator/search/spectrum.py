"""The eigenvalues that a problem lists: each enclosed, and none missed in the disc that holds them.

`survey.py` finds and counts them. `narrowing.py` then adds digits until each has enough, and their order is settled.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from flint import arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.precision import STEERING_BITS, largest, working_at
from ..._problem.listing import ALONG_THE_AXIS, Listing
from ..._problem.system import System
from ..steps.cost import afford
from ..steps.determinant import guard_bits
from ..steps.mesh import mesh
from ..steps.phase import first_guess, phase_of
from . import characteristic, survey, window
from .bands import along_the_axis
from .disc import Eigenvalue, Spectrum
from .lowest import family_direction, require_end
from .narrowing import bits_below, costs, narrowed
from .order import arranged, reach
from .stored import Entry
from .survey import LARGEST_RADIUS, SURVEY_BITS

MOST_PASSES = 40
MOST_RISES = 8  # of the guard bits
_SPARE_BITS = 200  # beyond the target, what does not separate is a cluster or a tie

# The remaining numbers steer the search. No enclosure and no count rests on them.
_MOST_SURVEY_BITS = 400  # a search along the axis goes straight to the target, up to this one
_WORTH_STORING_SECONDS = 0.5
_SHARE_WORTH_READING = 0.25  # of that time; an entry's name hashes all the code, which a short search need not wait for
_FIRST_EXTRA_BITS = 48
_ZERO_BITS = 64  # a ball that holds 0 doubles its bits and adds these, as it may soon exclude 0
_SMALLEST_RADIUS = 1e-300  # radii pass through floats
_ROUNDING_MARGIN = 1 + 1e-9  # for a radius that was rounded to a float


@lru_cache(maxsize=64)
def _plain(system: System) -> System:
    """The problem without its order and its end. All orders share its surveys."""
    return system if system.listing == Listing() else replace(system, listing=Listing())


def _needed(system: System, count: int) -> int:
    """How many of the nearest eigenvalues hold the first `count` of a list that has no `within`."""
    return 2 * count if system.listing.pairs == "upper-only" else count


def _least_radius(system: System) -> float:
    """The radius of a disc of z that holds all eigenvalues within `within`."""
    with working_at(STEERING_BITS):
        radius = float(reach(system).upper()) * _ROUNDING_MARGIN
    if not _SMALLEST_RADIUS < radius < LARGEST_RADIUS:
        raise InputError("within is too large" if radius > 1 else "within is too small")
    return radius


@lru_cache(maxsize=64)
def _sharpest(listed: System, family: str, count: int) -> list[Spectrum]:
    """A place for the best enclosures of one list so far, from which more digits start. At first it is empty."""
    return []


def surveyed(listed: System, family: str, count: int, target: int = SURVEY_BITS) -> Spectrum:
    """A disc that holds the first `count` of the listed eigenvalues, with all of its eigenvalues set apart."""
    known = _sharpest(listed, family, count)
    if not known:
        is_long = spectrum_seconds(listed, family, count, target) > _WORTH_STORING_SECONDS * _SHARE_WORTH_READING
        stored = Entry(listed, family, count).read() if is_long else None
        known.append(stored or _searched(listed, family, count, target))
    return known[0]


def _searched(listed: System, family: str, count: int, target: int) -> Spectrum:
    system = _plain(listed)
    listing = listed.listing
    if listing.sort in ALONG_THE_AXIS:
        require_end(system, family, listing.sort)
    stretch = _window(listed, family, count) if family_direction(system, family) else None
    if stretch:
        from_the_end = listing.sort in ALONG_THE_AXIS and not listing.within
        return along_the_axis(system, family, stretch, target, centred=not from_the_end)
    if listing.within:
        return survey.within(system, family, _least_radius(listed))
    return survey.nearest(system, family, _needed(listed, count))


def reach_of(listed: System, family: str, count: int) -> arb:
    """A bound on |z| for the first `count` listed eigenvalues. Where a window gives one, they are not yet sought."""
    is_open_ended = family_direction(_plain(listed), family) and not listed.listing.within
    stretch = _window(listed, family, count) if is_open_ended and not _sharpest(listed, family, count) else None
    if stretch:
        return largest([stretch.low, stretch.high])
    return largest([each.z for each in spectrum(listed, family, count, SURVEY_BITS).eigenvalues[:count]])


def _window(listed: System, family: str, count: int) -> window.Window | None:
    """The stretch of the axis that holds the list; None if it cannot be counted, and a disc will do."""
    system = _plain(listed)
    needs_count = listed.listing.sort in ALONG_THE_AXIS
    try:
        if listed.listing.within:
            return window.within(system, family, _least_radius(listed))
        return (window.from_the_end if needs_count else window.around_near)(system, family, count)
    except InputError:
        if needs_count:
            raise
        return None


@lru_cache(maxsize=64)
def spectrum_seconds(listed: System, family: str, count: int, target: int) -> float:
    """An estimate of what `spectrum` takes."""
    with working_at(STEERING_BITS):
        mesh(listed, arb(0))  # refuses a singular equation, and names the leftmost place
        if listed.listing.sort in ALONG_THE_AXIS:
            require_end(_plain(listed), family, listed.listing.sort)
        if listed.listing.within:
            radius = arb(_least_radius(listed))
            count = min(count, 1 + int(phase_of(listed, radius)))  # a guess at the most that the disc holds
        else:
            radius, _, _ = first_guess(listed, family, _needed(listed, count))
        half = next(iter(listed.branches(family).values()))
        centre = value(listed.near).mid()
        cells = mesh(half, centre.abs_upper() + radius)
        is_real = bool(family_direction(listed, family))
        guard = characteristic.guard_bits(half, cells) if is_real else guard_bits(half, cells, centre, radius)
        first_look, _ = costs(half, cells, guard, count, radius, is_real, SURVEY_BITS)
        return first_look + min(costs(half, cells, guard + target, count, radius, is_real, guard))


def _tolerance(each: Eigenvalue, scale: arb, target: int, tied: bool) -> arb | None:
    """The radius that this eigenvalue's ball should get next; None if it is narrow enough.

    Its bits count from its size, or from the scale of the search if it holds 0.
    """
    holds_zero = each.z.contains(0)
    doubtful = tied or holds_zero or each.multiplicity > 1
    size = scale if holds_zero else each.z.abs_lower()
    enough = size * arb(2) ** -(target + _SPARE_BITS if doubtful else target)
    if each.z.rad() <= enough:
        return None
    if holds_zero:
        enough = enough.max(scale * arb(2) ** -(2 * bits_below(scale, each.z.rad()) + _ZERO_BITS))
    return (enough / 2).lower()


@lru_cache(maxsize=64)
def spectrum(listed: System, family: str, count: int, target: int) -> Spectrum:
    """The eigenvalues other than an exact 0 as the problem lists them, the first `count` of them to `target` bits.

    With `within`, fewer than `count` may be listed. Without it, too few are a `Shortage`.
    """
    seconds = spectrum_seconds(listed, family, count, target)
    afford(listed, seconds)
    found = surveyed(listed, family, count, min(target, _MOST_SURVEY_BITS))
    extra_bits = 0
    rises = 0
    for _ in range(MOST_PASSES):
        with working_at(2 * (target + _SPARE_BITS) + extra_bits):
            order = arranged(listed, found.eigenvalues, count)
            wanted = dict.fromkeys([*order.eigenvalues[: min(count, order.listed)], *order.doubtful])
            goals = {each: _tolerance(each, found.radius, target, each in order.doubtful) for each in wanted}
        tolerances = {each: goal for each, goal in goals.items() if goal is not None}
        if not tolerances:
            _sharpest(listed, family, count)[:] = [found]
            if seconds > _WORTH_STORING_SECONDS:
                Entry(listed, family, count).write(found)
            return replace(found, eigenvalues=tuple(order.eigenvalues), listed=order.listed)
        results, reached = narrowed(_plain(listed), family, found, tolerances, extra_bits)
        kept = [each for each in found.eigenvalues if each not in results]
        found = replace(found, eigenvalues=(*kept, *(new for members in results.values() for new in members)))
        if not reached:
            rises += 1
            extra_bits = 2 * extra_bits + _FIRST_EXTRA_BITS
        if rises > MOST_RISES:
            break
    raise InputError("the eigenvalues could not be enclosed at the precision cap")
