"""How many eigenvalues lie below a level, and how many there can be below the threshold.

The count of a finite problem falls as the rate r in its condition u' + r·u = 0 rises. The true count is that for the
rate of the decaying solution, so it lies between those for the slow and the fast rate, and is known where they agree.

At the threshold no solution need decay. But if some positive φ, such as √x, is a supersolution there, then the rate of
every lower mode is at least -φ'/φ, and the count for that rate bounds them all.

The problems here are branches: a symmetric problem comes as its even or its odd half.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from derivations.conditions import to_fmpq
from derivations.errors import InputError

from ..._formulas.growth import Growth
from ..._formulas.symbolic import value
from ..._numerics.arithmetic import to_ball, to_fraction
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.system import System
from ..inertia import count_before, direction
from .cuts import about, cut_off, shortest_tail, tails
from .ends import LARGEST, End, ends, orientation, refuse_weight, threshold, threshold_at
from .profile import profile

# These steer the work only.
_COUNT_BITS = (10, 40, 160, 640, 2560)  # to which the two rates agree, in successive tries
_ASKEW = 0.9381966011250105  # keeps a level away from the round numbers that textbook eigenvalues are
_APPROACH = 64  # the distance from the threshold falls by at most this factor from one level to the next
_NEAREST = Fraction(1, 2**32)  # the levels end at this share of the first one's distance from the threshold
_NEAREST_TO_A_BOUND = Fraction(1, 2**8)  # the same where the potential has no limit, so that cuts must be long
_FLOAT_MARGIN = 1e-12  # relative; floats cannot tell a level that is closer to the threshold from it
_MOST_DOUBLINGS = 6  # of the distance at which a supersolution starts
_NEGLIGIBLE = 2**-10  # of d²C, where moving further out would gain little
_POWER_UNIT = Fraction(1, 2**20)  # the exponent of a supersolution is a multiple of this


def _finite_count(system: System, points: list[Fraction], rates: list[arb], level: Fraction) -> int:
    """The eigenvalues of a cut problem below a level."""
    return count_before(cut_off(about(system, orientation(system) * level), points, rates), arb(0))


@lru_cache(maxsize=4096)
def count_below(system: System, level: Fraction) -> int:
    """The eigenvalues below a level under the threshold. It is then proved that the level itself is none."""
    _require_self_adjoint(system)
    for bits in _COUNT_BITS:
        with working_at(bits + STEERING_BITS):
            found = tails(system, level, bits)
            rates = [rates for tail in found if (rates := tail.rates(to_ball(level)))]
        points = [tail.point for tail in found]
        most = _finite_count(system, points, [each.slow for each in rates], level)
        if most == 0 or most == _finite_count(system, points, [each.fast for each in rates], level):
            return most
    raise InputError("the eigenvalues could not be counted at the precision cap")


@lru_cache(maxsize=64)
def _require_self_adjoint(system: System) -> None:
    """One cut problem shows the sign of the weight up to its ends, and their tails show it beyond."""
    with working_at(STEERING_BITS):
        points = [tail.point for tail in tails(system, first_level(system).level, _COUNT_BITS[0])]
    if direction(cut_off(system, points, [arb.pos_inf()] * len(points))) != orientation(system):
        refuse_weight(system)


class FirstLevel(NamedTuple):
    """A level near the lowest eigenvalue, and about how far apart the first eigenvalues lie."""

    level: Fraction
    spacing: Fraction


def _level_at(system: System, phase: float) -> float:
    """The level with this phase; infinite if there is none below the threshold."""
    top = threshold(system).lowest
    if top is None:
        return profile(system).level(phase)
    return profile(system).level(phase, float(top) - _FLOAT_MARGIN * abs(float(top)))


@lru_cache(maxsize=64)
def first_level(system: System) -> FirstLevel:
    top = threshold(system).lowest
    phase = _ASKEW * math.pi
    if top is not None:
        phase = min(phase, profile(system).phase(float(top) - _FLOAT_MARGIN * abs(float(top))) / 2)
    if top is not None and phase == 0:  # there is no well, so only a condition can bind
        depth = _ASKEW * _depth_from_conditions(system) + _FLOAT_MARGIN * abs(float(top))
        return FirstLevel(Fraction(float(top) - depth), Fraction(depth))
    level = _level_at(system, phase)
    spacing = level - _level_at(system, phase / 2)
    if not 0 < spacing < math.inf:
        raise InputError("the well could not be located in float64; state the problem in units that suit it")
    return FirstLevel(Fraction(level), Fraction(spacing))


def _depth_from_conditions(system: System) -> float:
    """A condition such as u' + hu = 0 binds a state at about h²/W below the threshold."""
    steepest = 0.0
    with working_at(STEERING_BITS):
        for condition in system.all_conditions:
            sizes = [0.0, 0.0]  # of the factors of u, and of u'
            for term in condition:
                sizes[term.derivative] += float(abs(value(term.coefficient)))
            if sizes[1]:
                steepest = max(steepest, sizes[0] / sizes[1])
    samples = profile(system).pieces[-1]
    return (steepest or 1) ** 2 / float(abs(samples.weight[samples.bottom]) or 1)


def rising_levels(system: System) -> Iterator[Fraction]:
    """Levels that about double the count each time. They end very near the threshold, if there is one."""
    top = threshold(system).lowest
    level = first = first_level(system).level
    nearest = _NEAREST if threshold(system).is_limit else _NEAREST_TO_A_BOUND
    while top is None or top - level > nearest * (top - first):
        yield level
        following = _level_at(system, 2 * profile(system).phase(float(level)) + math.pi)
        if top is not None:
            following = min(following, float(top - (top - level) / _APPROACH))
        if not level < following < (math.inf if top is None else top):
            return
        level = Fraction(following)


@dataclass(frozen=True)
class Supply:
    """So many eigenvalues are certified to lie below a level."""

    count: int
    level: Fraction
    most: int | None = None  # a bound on the number of all below the threshold, if one was needed and found


@lru_cache(maxsize=256)
def supply(system: System, wanted: int) -> Supply:
    """At least the wanted number of eigenvalues, or else all that can be found."""
    found = None
    for level in rising_levels(system):
        try:
            count = count_below(system, level)
        except InputError:
            if found is None or threshold(system).lowest is None:
                raise
            break  # what lies so close to the threshold is out of reach, and the list says so
        if count >= wanted:
            return Supply(count, level)
        found = Supply(count, level, most_eigenvalues(system))
        if found.count == found.most:
            break
    assert found
    return found


@lru_cache(maxsize=64)
def most_eigenvalues(system: System) -> int | None:
    """A bound on the number of eigenvalues below the threshold; None if none is found."""
    top = threshold(system)
    if top.lowest is None:
        return None
    depth = top.lowest - first_level(system).level
    with working_at(STEERING_BITS), contextlib.suppress(InputError):  # too costly
        # The count can only be larger a little higher up, and the threshold may be an eigenvalue of the cut problem.
        level = to_fraction((top.level + to_ball(_NEAREST * depth)).upper())
        cuts = [cut for end in ends(system) if (cut := _cut_at_threshold(system, end, level))]
        if len(cuts) == len(ends(system)):
            return _finite_count(system, [point for point, _ in cuts], [rate for _, rate in cuts], level)
    return None


def _cut_at_threshold(system: System, end: End, level: Fraction) -> tuple[Fraction, arb] | None:
    """A point, and a lower bound on the rate there of each solution that decays at a level below the threshold."""
    own = threshold_at(system, end)
    if own.level > to_ball(level):
        tail = shortest_tail(system, end, level, _COUNT_BITS[1])
        rates = tail.rates(to_ball(level))
        return (tail.point, rates.slow) if rates else None
    if not own.is_limit:
        return None
    nearest = shortest_tail(system, end, first_level(system).level, _COUNT_BITS[0])
    best = None
    for origin in nearest.origins:
        for doubling in range(_MOST_DOUBLINGS + 1):
            point = origin + (nearest.point - origin) * 2**doubling
            if found := _supersolution(end, point, origin):
                exponent, is_final = found
                best = (point, (-to_ball(exponent / abs(point - origin))).lower())
                if is_final:
                    return best
    return best


def _supersolution(end: End, point: Fraction, origin: Fraction) -> tuple[Fraction, bool] | None:
    """A small σ = dφ'/φ at the point, for a supersolution φ at the limit of V; and whether it is about the least.

    With the distance d from the origin, φ is one if dσ' + σ(σ - 1) ≤ σ·dB + d²C. A constant σ gives a power of d. In
    the plane, where B = -1/d, no power will do for a well, and σ also gets a part that falls like 1/d.
    """
    drift, _, weight, potential = (end.far(formula, point, origin) for formula in end.equation)
    settled = potential.settled() if potential else None
    if not (drift and weight and settled):
        return None
    distance = drift.term(1, Growth(power=fmpq(1)))
    pull = distance * drift
    barrier = distance * distance * weight * settled[1]
    depth = (-barrier.bounds.low).max(0)
    vertex = (1 + pull.bounds.low) / 2  # of σ(σ - 1) - σ·dB
    if not (abs(vertex) < LARGEST and depth < LARGEST):
        return None
    least = vertex - (vertex * vertex + barrier.bounds.low).max(0).sqrt()
    power = _rounded_up(least if abs(least) < LARGEST else vertex)
    trials: list[tuple[Fraction, Fraction | int]] = [
        (power, 0),
        (power + _POWER_UNIT, 0),
        (_rounded_up(vertex), 0),
        (power, _rounded_up(2 * depth) + _POWER_UNIT),
    ]
    for constant, falling in trials:
        part = drift.term(to_fmpq(falling * abs(point - origin)), Growth(power=fmpq(-1)))
        sigma = drift.term(to_fmpq(constant)) + part
        margin = sigma * pull + barrier + part - sigma * (sigma - drift.term(1))
        if margin.bounds.low >= 0 or (distance * margin).bounds.low >= 0:
            return constant + falling, bool(depth < _NEGLIGIBLE)
    return None


def _rounded_up(ball: arb) -> Fraction:
    return math.ceil(float(ball) / _POWER_UNIT) * _POWER_UNIT
