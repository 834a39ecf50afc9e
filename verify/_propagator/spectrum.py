"""The eigenvalues nearest to a point: each enclosed, and none missed in the disc that holds them.

A survey at a low precision widens a disc until it holds enough eigenvalues, and counts them. More digits then come
either from the same disc at a higher precision, or from a tiny disc around each simple eigenvalue.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import flint
from flint import arb

from derivations.errors import InputError

from .._formulas.symbolic import value
from .._formulas.tree import Node
from .._numerics.precision import STEERING_BITS, Imprecise, working_at
from .._problem.listing import ALONG_THE_AXIS, Listing
from .._problem.system import System
from .cell import Cell
from .cost import afford, disc_seconds, seconds
from .disc import Disc, Eigenvalue, disc
from .lowest import first_edge, require_end
from .mesh import mesh
from .order import arranged, reach
from .phase import LEAST_PHASE, first_guess, guard_bits, phase_of, radius_for

MOST_ROUNDS = 80
MOST_DOUBLINGS = 12  # rises of the precision on one disc
SURVEY_BITS = 16
_MARGIN = 1.04  # a disc that must hold a given circle is so much wider, to find a gap between the eigenvalues
_IDENTICALLY_ZERO = (
    "the determinant of the conditions vanishes identically, to 300 digits: every number is an eigenvalue"
)
_SPARE_BITS = 200  # beyond the target, what does not separate is a cluster or a tie

# The remaining numbers steer the search. No enclosure and no count rests on them.
_SURVEY_GUARD_BITS = 24  # added to the bits that cancelled in the survey
_FIRST_EXTRA_BITS = 64  # where a determinant cannot be told from 0
_MOST_EXTRA_BITS = 1000
_BITS_PER_GUARD_BIT = 24  # longer series lose more: one more guard bit for so many bits of the result
_RETRY_BITS = 32  # beyond those that were lacking
_SMALLEST_RADIUS = 1e-300  # radii pass through floats
_LARGEST_RADIUS = 1e120
_ROUNDING_MARGIN = 1 + 1e-9  # for a radius that was rounded to a float

# A survey gives up beyond a phase that is the sum of:
_LEAST_PATIENCE = 30  # this or the expected phase, whichever is larger;
_PATIENCE_PER_BASE = 1.5  # this multiple of the phase at the centre;
_SPARE_PATIENCE = 8  # a little more;
_PATIENCE_PER_JOINT = 7  # and about 2π for each joint, which may put off the first eigenvalue by a wave.
_OVERSHOOT = 1.15  # its last disc passes that phase by this factor
_WIDENING = 1.2  # the least factor between one disc and the next
_BLIND_WIDENING = 1e6  # the factor while there is no phase to go by

_SECOND_DISC = 1.05  # the disc for more digits is so much wider than the surveyed circle
_MOST_POLISHINGS = 24  # tiny discs around one eigenvalue
_POLISH_RADIUS = 4  # of such a disc, in radii of the eigenvalue's ball
_POLISH_GAIN = 8  # one disc adds at most this multiple of the bits that are held,
_LEAST_POLISH_BITS = 400  # or so many
_ZERO_POLISH_BITS = 64  # a ball that holds 0 doubles its bits and adds these, as it may soon exclude 0
_POLISH_DEPTH = 5  # about so many powers of w are needed there
_POLISH_PASSES = 1.2  # all discs of one eigenvalue cost about so many times the last
_MESH_MARGIN = 1.01  # the cells must also serve a tiny disc at the rim


@dataclass(frozen=True)
class Spectrum:
    """|z - centre| < radius holds these eigenvalues, each with its multiplicity, the exact 0, and no other."""

    eigenvalues: tuple[Eigenvalue, ...]  # a cluster comes once for each member
    centre: Node
    radius: arb
    listed: int = 0  # so many come first, in the order of the problem's listing; it leaves out the others


class Shortage(InputError):
    """The search for eigenvalues gave up with fewer than were asked for."""

    def __init__(self, message: str, found: int = 0) -> None:
        super().__init__(message)
        self.found = found


def _around_near(system: System, family: str, radius: arb, doing: str) -> Disc | None:
    """The determinants on the disc of this radius around `near`; None if one cannot be told from 0."""
    branches = system.branches(family)
    centre = value(system.near).mid()
    half = next(iter(branches.values()))
    cells = mesh(half, centre.abs_upper() + radius)
    afford(half, disc_seconds(half, cells, flint.ctx.prec, phase_of(half, radius)), doing)
    return disc(system, branches, cells, centre, radius)


def _within(around: Disc, circle: arb) -> Spectrum:
    """The eigenvalues with |w| < circle, or Imprecise.

    The disc's centre is `near` rounded, so they must also lie in a smaller disc around `near` itself.
    """
    near = value(around.system.near)
    found = around.enclosed(circle)
    radius = (around.radius * circle - abs(near - around.centre)).lower()
    if not all(abs(each.z - near) < radius for each in found):
        raise Imprecise
    return Spectrum(tuple(found), around.system.near, radius)


def _rough(around: Disc, circle: arb) -> tuple[Spectrum, int]:
    """The eigenvalues in a circle to a few bits, and the bits that cancellation costs among them; or Imprecise."""
    rough = _within(around, circle)
    simple = [each for each in rough.eigenvalues if each.multiplicity == 1]
    held = min((each.bits(around.radius) for each in simple), default=SURVEY_BITS)
    if held < SURVEY_BITS:
        raise Imprecise
    return rough, max(0, flint.ctx.prec - int(held)) + _SURVEY_GUARD_BITS


def _more_bits(extra: int) -> int:
    """The extra precision to try next, where the determinant could not be told from 0."""
    if extra > _MOST_EXTRA_BITS:
        raise InputError(_IDENTICALLY_ZERO)
    return 2 * extra + _FIRST_EXTRA_BITS


@lru_cache(maxsize=64)
def _survey_disc(system: System, family: str, least: float) -> tuple[Spectrum, int]:
    """All eigenvalues in a disc of at least this radius to a few bits, and the bits that cancel among them."""
    radius = arb(least * _MARGIN)
    phase = phase_of(system, arb(0), varying=False) + phase_of(system, radius)
    extra = 0
    for _ in range(MOST_DOUBLINGS):
        precision = guard_bits(system, phase) + extra + SURVEY_BITS
        with working_at(precision):
            around = _around_near(system, family, radius, "locating the eigenvalues")
            if around is None:
                extra = _more_bits(extra)
                continue
            inner = arb(least) / radius
            rims = [inner, *(distance for distance in around.distances() if inner < distance < 1), arb(1)]
            low, high = max(pairwise(rims), key=lambda gap: (gap[1] - gap[0]).mid())
            with contextlib.suppress(Imprecise):
                rough, guard = _rough(around, ((low + high) / 2).mid())
                if rough.radius > least:
                    return rough, guard
            extra += precision // 2
    raise InputError("the eigenvalues could not be counted at the precision cap")


@lru_cache(maxsize=64)
def _survey(system: System, family: str, count: int) -> tuple[Spectrum, int]:
    """At least `count` of the nearest eigenvalues to a few bits, and the bits that cancel among them."""
    with working_at(STEERING_BITS):
        radius, waves, base = first_guess(system, family, count)
    extra = 0
    patience = max(waves, _LEAST_PATIENCE) + _PATIENCE_PER_BASE * base + _SPARE_PATIENCE
    patience += _PATIENCE_PER_JOINT * len(system.joints)
    for _ in range(MOST_ROUNDS):
        phase = phase_of(system, radius)
        precision = guard_bits(system, base + phase) + extra + SURVEY_BITS
        with working_at(precision):
            around = _around_near(system, family, radius, "locating the eigenvalues")
            if around is None:
                extra = _more_bits(extra)
                continue
            circle = around.circle(count)
            if circle is not None and circle < 1:
                with contextlib.suppress(Imprecise):
                    rough, guard = _rough(around, circle)
                    if len(rough.eigenvalues) >= count:
                        return rough, guard
                extra += precision // 2
            else:
                inside = [distance for distance in around.distances() if distance < 1]
                last = phase_of(system, radius * inside[-1]) if inside else 0
                if phase > max(patience, 2 * last) or radius > _LARGEST_RADIUS:
                    raise Shortage(
                        f"only {len(inside)} of the {count} eigenvalues turned up, 0 aside, within a distance of "
                        f"{float(radius) ** (1 / system.power):.3g}: the problem may have no more, or needs `near`",
                        len(inside),
                    )
                further = min(2 * phase, _OVERSHOOT * max(patience, 2 * last))
                farthest = (radius_for(system, further) / radius).mid() if phase > LEAST_PHASE else arb(_BLIND_WIDENING)
                needed = farthest if circle is None else circle
                factor = min(farthest, (_WIDENING * needed).mid())
                radius = (radius * max(factor, arb(_WIDENING))).mid()
    raise InputError("the eigenvalues could not be counted at the precision cap")


def _lacking(each: Eigenvalue, radius: arb, target: int, tied: bool = False) -> int:
    """The bits by which the precision must rise for this eigenvalue to reach the target."""
    doubtful = tied or each.multiplicity > 1 or each.z.contains(0)
    goal = target + _SPARE_BITS if doubtful else target
    return math.ceil(max(0, goal - each.bits(radius)) * each.multiplicity)


def _together(listed: System, family: str, count: int, target: int) -> Spectrum:
    """Encloses the listed eigenvalues to `target` bits on one disc, which serves clusters and ties too."""
    system = _searched(listed, family)
    rough, guard = surveyed(listed, family, count)
    precision = target + guard + target // _BITS_PER_GUARD_BIT
    radius = (rough.radius * _SECOND_DISC).mid()
    for _ in range(MOST_DOUBLINGS):
        with working_at(precision):
            around = _around_near(system, family, radius, "enclosing the eigenvalues")
            try:
                if around is None:
                    raise Imprecise
                fine = _within(around, (rough.radius / radius).mid())
                order = arranged(listed, fine.eigenvalues, count)
                wanted = {*order.eigenvalues[:count], *order.doubtful}
                lacking = max((_lacking(each, radius, target, each in order.doubtful) for each in wanted), default=0)
                if len(fine.eigenvalues) == len(rough.eigenvalues) and not lacking:
                    return replace(fine, eigenvalues=tuple(order.eigenvalues), listed=order.listed)
            except Imprecise:
                lacking = precision // 2
        precision += lacking + _RETRY_BITS
    raise InputError("the eigenvalues could not be enclosed at the precision cap")


def _polished(system: System, cells: list[Cell], each: Eigenvalue, radius: arb, target: int, guard: int) -> Eigenvalue:
    """Narrows a simple eigenvalue to `target` bits on ever smaller discs, where a few powers of w suffice."""
    branch = {each.parity: system.halves.get(each.parity, system)}
    for _ in range(_MOST_POLISHINGS):
        lacking = _lacking(each, radius, target)
        if not lacking:
            return each
        held = int((radius / each.z.rad()).log_base(2).mid().floor().unique_fmpz() or 0)
        wanted = held + _ZERO_POLISH_BITS if each.z.contains(0) else lacking
        goal = held + min(wanted, max(_POLISH_GAIN * held, _LEAST_POLISH_BITS))
        with working_at(goal + guard + goal // _BITS_PER_GUARD_BIT):
            around = disc(system, branch, cells, each.z.mid(), (_POLISH_RADIUS * each.z.rad()).upper())
            found = around.enclosed(arb(0.5)) if around else []
        # The ball of `each` holds one eigenvalue, so a ball within it that holds one holds the same.
        if len(found) != 1 or not each.z.contains(found[0].z):
            break
        each = found[0]
    raise Imprecise


@lru_cache(maxsize=64)
def _searched(system: System, family: str) -> System:
    """The problem whose eigenvalues nearest to `near` include the listed ones. All orders share its survey."""
    if system.listing == Listing():
        return system
    plain = replace(system, listing=Listing())
    if system.listing.sort not in ALONG_THE_AXIS:
        return plain
    require_end(plain, family, system.listing.sort)
    return plain if system.listing.within else replace(plain, near=first_edge(plain, family))


def _needed(system: System, count: int) -> int:
    """How many of the nearest eigenvalues hold the first `count` of a list that has no `within`."""
    return 2 * count if system.listing.pairs == "upper-only" else count


def _least_radius(system: System) -> float:
    """The radius of a disc of z that holds all eigenvalues within `within`."""
    with working_at(STEERING_BITS):
        radius = float(reach(system).upper()) * _ROUNDING_MARGIN
    if not _SMALLEST_RADIUS < radius < _LARGEST_RADIUS:
        raise InputError("within is too large" if radius > 1 else "within is too small")
    return radius


def _costs(system: System, family: str, count: int, radius: arb, precision: int) -> tuple[list[Cell], float, float]:
    """The cells for a disc, and the seconds that it takes to enclose its eigenvalues together and one by one."""
    half = next(iter(system.branches(family).values()))
    cells = mesh(half, value(system.near).abs_upper() + _MESH_MARGIN * radius)
    together = disc_seconds(half, cells, precision, phase_of(half, radius))
    singly = _POLISH_PASSES * count * seconds(half, cells, precision, _POLISH_DEPTH)
    return cells, together, singly


@lru_cache(maxsize=64)
def spectrum_seconds(listed: System, family: str, count: int, target: int) -> float:
    """An estimate of what `spectrum` takes."""
    with working_at(STEERING_BITS):
        mesh(listed, arb(0))  # refuses a singular equation, and names the leftmost place
        system = _searched(listed, family)
        radius, waves, base = first_guess(system, family, _needed(listed, count))
        if listed.listing.within:
            radius = arb(_least_radius(listed))
            waves = phase_of(system, radius)
            count = min(count, 1 + int(waves))  # a guess at the most that the disc holds
        guard = guard_bits(system, base + waves)
        _, survey, _ = _costs(system, family, count, radius, guard)
        _, together, singly = _costs(system, family, count, radius, target + guard)
    return survey + min(together, singly)


def surveyed(system: System, family: str, count: int) -> tuple[Spectrum, int]:
    """A disc that holds the first `count` of the listed eigenvalues, with all of its eigenvalues to a few bits."""
    if system.listing.within:
        return _survey_disc(_searched(system, family), family, _least_radius(system))
    return _survey(_searched(system, family), family, _needed(system, count))


@lru_cache(maxsize=64)
def spectrum(listed: System, family: str, count: int, target: int) -> Spectrum:
    """The eigenvalues other than an exact 0 as the problem lists them, the first `count` of them to `target` bits.

    With `within`, fewer than `count` may be listed. Without it, too few are a `Shortage`.
    """
    afford(listed, spectrum_seconds(listed, family, count, target))
    system = _searched(listed, family)
    rough, guard = surveyed(listed, family, count)
    with working_at(target + guard):
        order = arranged(listed, rough.eigenvalues, count)
        wanted = min(count, order.listed)
        first = order.eigenvalues[:wanted]
        later = order.eigenvalues[wanted:]
        plain = not order.doubtful and all(each.multiplicity == 1 for each in first)
        if plain and not any(_lacking(each, rough.radius, target) for each in first):
            return replace(rough, eigenvalues=(*first, *later), listed=order.listed)
        cells, together, singly = _costs(system, family, count, rough.radius, target + guard)
        if plain and singly < together:
            afford(system, singly, "enclosing the eigenvalues")
            with contextlib.suppress(Imprecise):
                first = [_polished(system, cells, each, rough.radius, target, guard) for each in first]
                return replace(rough, eigenvalues=(*first, *later), listed=order.listed)
    return _together(listed, family, count, target)
