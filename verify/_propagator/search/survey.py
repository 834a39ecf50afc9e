"""A first look at the eigenvalues of any problem: a disc that holds enough of them, each in a ball of its own.

A disc around `near` is widened until it holds enough, and its determinant is multiplied out as one polynomial.
"""

from __future__ import annotations

import contextlib
from functools import lru_cache
from itertools import pairwise

import flint
from flint import arb

from derivations.errors import InputError

from ..._formulas.symbolic import value
from ..._numerics.precision import STEERING_BITS, Imprecise, working_at
from ..._problem.system import System
from ..steps.cost import afford, disc_seconds
from ..steps.determinant import guard_bits
from ..steps.mesh import mesh
from ..steps.phase import LEAST_PHASE, first_guess, phase_of, radius_for
from .disc import Disc, Spectrum, disc

SURVEY_BITS = 16
MOST_ROUNDS = 80
MOST_RISES = 8  # of the precision on one disc
LARGEST_RADIUS = 1e120
UNCOUNTED = "the eigenvalues could not be counted at the precision cap"
_IDENTICALLY_ZERO = (
    "the determinant of the conditions vanishes identically, to 300 digits: every number is an eigenvalue"
)

# The remaining numbers steer the search. No enclosure and no count rests on them.
_MARGIN = 1.04  # a disc that must hold a given circle is so much wider, to find a gap between the eigenvalues
_FIRST_EXTRA_BITS = 64  # where a determinant cannot be told from 0
_MOST_EXTRA_BITS = 1000

# A survey gives up beyond a phase that is the sum of:
_LEAST_PATIENCE = 30  # this or the expected phase, whichever is larger;
_PATIENCE_PER_BASE = 1.5  # this multiple of the phase at the centre;
_SPARE_PATIENCE = 8  # a little more;
_PATIENCE_PER_JOINT = 7  # and about 2π for each joint, which may put off the first eigenvalue by a wave.
_OVERSHOOT = 1.15  # its last disc passes that phase by this factor
_WIDENING = 1.2  # the least factor between one disc and the next
_BLIND_WIDENING = 1e6  # the factor while there is no phase to go by


class Shortage(InputError):
    """The search for eigenvalues gave up with fewer than were asked for."""

    def __init__(self, message: str, found: int = 0) -> None:
        super().__init__(message)
        self.found = found


def _around_near(system: System, family: str, radius: arb, extra: int) -> tuple[Disc, int]:
    """The determinants on the disc of this radius around `near`, and their precision. They can be told from 0."""
    branches = system.branches(family)
    half = next(iter(branches.values()))
    with working_at(STEERING_BITS):
        rough_centre = value(system.near).mid()
        cells = mesh(half, rough_centre.abs_upper() + radius)
        least = guard_bits(half, cells, rough_centre, radius) + SURVEY_BITS
    while True:
        precision = least + extra
        afford(half, disc_seconds(half, cells, precision, phase_of(half, radius)), "locating the eigenvalues")
        with working_at(precision):
            around = disc(branches, cells, value(system.near).mid(), radius)
            if around.has_signal:
                return around, precision
        if extra > _MOST_EXTRA_BITS + sum(cell.rate for cell in cells) * half.order:
            raise InputError(_IDENTICALLY_ZERO)
        extra = 2 * extra + max(_FIRST_EXTRA_BITS, least // 2)


def _in_circle(system: System, around: Disc, circle: arb) -> Spectrum:
    """The eigenvalues with |w| < circle, or Imprecise.

    The disc's centre is `near` rounded, so they must also lie in a smaller disc around `near` itself.
    """
    near = value(system.near)
    found = around.enclosed(circle)
    radius = (around.radius * circle - abs(near - around.centre)).lower()
    if not all(abs(each.z - near) < radius for each in found):
        raise Imprecise
    scale = abs(near) + around.radius
    held = [float((scale / each.z.rad()).log_base(2).mid()) * each.multiplicity for each in found]
    lost = flint.ctx.prec - int(min([*held, flint.ctx.prec]))
    return Spectrum(tuple(found), system.near, radius, lost_bits=lost)


@lru_cache(maxsize=64)
def within(system: System, family: str, least: float) -> Spectrum:
    """All eigenvalues in a disc around `near` of at least this radius."""
    radius = arb(least * _MARGIN)
    extra = 0
    for _ in range(MOST_RISES):
        around, precision = _around_near(system, family, radius, extra)
        with working_at(precision), contextlib.suppress(Imprecise):
            inner = (arb(least) / radius).mid()
            rims = [inner, *(distance for distance in around.distances() if inner < distance < 1), arb(1)]
            low, high = max(pairwise(rims), key=lambda gap: (gap[1] - gap[0]).mid())
            found = _in_circle(system, around, ((low + high) / 2).mid())
            if found.radius > least:
                return found
        extra += precision // 2
    raise InputError(UNCOUNTED)


@lru_cache(maxsize=64)
def nearest(system: System, family: str, count: int) -> Spectrum:
    """At least `count` of the eigenvalues that are nearest to `near`."""
    with working_at(STEERING_BITS):
        radius, waves, base = first_guess(system, family, count)
    patience = max(waves, _LEAST_PATIENCE) + _PATIENCE_PER_BASE * base + _SPARE_PATIENCE
    patience += _PATIENCE_PER_JOINT * len(system.joints)
    extra = 0
    rises = 0
    for _ in range(MOST_ROUNDS):
        around, precision = _around_near(system, family, radius, extra)
        with working_at(precision):
            circle = around.circle(count)
            if circle is not None and circle < 1:
                with contextlib.suppress(Imprecise):
                    found = _in_circle(system, around, circle)
                    if len(found.eigenvalues) >= count:
                        return found
            elif around.is_sharp:
                radius = _wider(system, around, circle, count, patience)
                continue
        rises += 1
        if rises > MOST_RISES:
            break
        extra += precision // 2
    raise InputError(UNCOUNTED)


def _wider(system: System, around: Disc, circle: arb | None, count: int, patience: float) -> arb:
    """The radius to try after a disc that holds too few eigenvalues. `circle` is where it suggests that enough lie."""
    radius = around.radius
    phase = phase_of(system, radius)
    inside = [distance for distance in around.distances() if distance < 1]
    last = phase_of(system, radius * inside[-1]) if inside else 0
    if phase > max(patience, 2 * last) or radius > LARGEST_RADIUS:
        raise Shortage(
            f"only {len(inside)} of the {count} eigenvalues turned up, 0 aside, within a distance of "
            f"{float(radius) ** (1 / system.power):.3g}: the problem may have no more, or needs `near`",
            len(inside),
        )
    further = min(2 * phase, _OVERSHOOT * max(patience, 2 * last))
    farthest = (radius_for(system, further) / radius).mid() if phase > LEAST_PHASE else arb(_BLIND_WIDENING)
    factor = min(farthest, (_WIDENING * (farthest if circle is None else circle)).mid())
    return (radius * max(factor, arb(_WIDENING))).mid()
