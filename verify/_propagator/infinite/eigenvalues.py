"""One eigenvalue of a branch, by its number: counts isolate it, and the signs of determinants narrow it.

The determinant of a cut problem is linear in the condition at each cut. So if it has one sign for the slow and for the
fast rates, it has that sign for the rates of the decaying solutions, with which it vanishes just at the eigenvalues.
Between two levels whose counts differ by 1 it changes its sign exactly once. One pass across the interval gives it for
all levels in between, as a polynomial, and bisection on that polynomial is cheap.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from flint import acb_poly, arb

from derivations.errors import InputError

from ..._numerics.arithmetic import to_ball, to_fraction
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.system import System
from ..steps.determinant import determinants
from ..steps.mesh import lost_bits, mesh
from .counts import count_below, first_level, rising_levels, supply
from .cuts import about, cut_off, tails
from .ends import orientation, threshold

ROUGH_BITS = 14

# These steer the work only.
_DESCENT = 4  # the factor between two strides on the way below the lowest eigenvalue
_MOST_DEPTH_RATIO = 8  # of a bracket's ends below the threshold; the cut for the upper one must suit the lower one
_MOST_BISECTIONS = 2000
_GAIN = 16  # a pass multiplies the bits that are held by at most this, or else its polynomials would grow long
_SPARE_BITS = 4
_MOST_SETBACKS = 6  # passes that fall short of their aim, each of which triples the guard bits
_FIRST_GUARD_BITS = 6
_STEP_BITS = 12  # that the error bounds of many steps give away


class Bracket(NamedTuple):
    """Two levels with exactly one eigenvalue of the branch between them."""

    low: Fraction
    high: Fraction

    @property
    def width(self) -> Fraction:
        return self.high - self.low

    @property
    def middle(self) -> Fraction:
        return (self.low + self.high) / 2

    def ball(self) -> arb:
        return to_ball(self.low).union(to_ball(self.high))


def _isolated(system: System, number: int) -> Bracket:
    """The bracket of the eigenvalue that has `number` others below it. The supply must reach it."""
    top = threshold(system).lowest
    high = supply(system, number + 1).level
    low = _level_below(system, number, high)
    for _ in range(_MOST_BISECTIONS):
        is_lopsided = top is not None and top - low > _MOST_DEPTH_RATIO * (top - high)
        if not is_lopsided and count_below(system, low) == number and count_below(system, high) == number + 1:
            return Bracket(low, high)
        middle = (low + high) / 2
        if top is not None and is_lopsided:
            middle = Fraction(float(top) - math.sqrt(top - low) * math.sqrt(top - high))
        if count_below(system, middle) > number:
            high = middle
        else:
            low = middle
    raise InputError("the eigenvalues could not be told apart at the precision cap")


def _level_below(system: System, number: int, high: Fraction) -> Fraction:
    """A level with at most `number` eigenvalues below it: the last rising one under `high`, or one further down."""
    low, stride = first_level(system)
    for level in rising_levels(system):
        if level >= high:
            break
        low = level
    while count_below(system, low) > number:
        low -= stride
        stride *= _DESCENT
    return low


def _bits_of(ratio: Fraction) -> int:
    """An upper bound on the binary logarithm."""
    return ratio.numerator.bit_length() - ratio.denominator.bit_length() + 1


@lru_cache(maxsize=4096)
def enclosed(system: System, number: int, target: int) -> Bracket:
    """The eigenvalue with so many below it, to `target` bits of its size and of the bracket that isolates it.

    One that cannot be told from 0 has only the latter.
    """
    first = _first_bracket(system, number)
    bracket = enclosed(system, number, ROUGH_BITS) if target > ROUGH_BITS else first
    guard = _FIRST_GUARD_BITS
    setbacks = 0
    while setbacks <= _MOST_SETBACKS:
        size = first.width if bracket.low <= 0 <= bracket.high else min(first.width, *map(abs, bracket))
        lacking = target + _bits_of(bracket.width / size)
        if lacking <= 0:
            return bracket
        held = _bits_of(first.width / bracket.width)
        gain = min(lacking, max(ROUGH_BITS, _GAIN * held)) + _SPARE_BITS
        narrower = _narrowed(system, bracket, gain, held + gain + guard, guard)
        if narrower.width * 2 ** (gain - _SPARE_BITS) > bracket.width:
            setbacks += 1
            guard *= 3
        bracket = narrower
    raise InputError("the eigenvalues could not be enclosed at the precision cap")


_first_bracket = lru_cache(maxsize=4096)(_isolated)


def _narrowed(system: System, bracket: Bracket, gain: int, bits: int, guard: int) -> Bracket:
    """One pass, which aims to gain so many bits. Its cuts serve for `bits` in all."""
    exact_bits = max(end.numerator.bit_length() for end in (*bracket, bracket.middle)) + gain + STEERING_BITS
    with working_at(max(exact_bits, bits + STEERING_BITS)):
        sign_at = _signs(system, bracket, bits, guard)
        low, high = (to_ball(end) for end in bracket)
        below = sign_at(low) or -sign_at(high)
        least_width = (high - low) / 2**gain
        while below and high - low > least_width:
            # If the middle is too near the eigenvalue to have a sign, a point beside it may still have one.
            trials = ((low + (high - low) * share).mid() for share in (0.5, 0.25, 0.75))
            level, sign = next(((level, sign) for level in trials if (sign := sign_at(level))), (low, 0))
            if sign == 0:
                break
            if sign == below:
                low = level
            else:
                high = level
        return Bracket(to_fraction(low), to_fraction(high))


def _signs(system: System, bracket: Bracket, bits: int, guard: int) -> Callable[[arb], int]:
    """The function that gives the sign of the true determinant at a level in the bracket, or 0 if it is not known."""
    found = tails(system, bracket.high, bits)
    points = [tail.point for tail in found]
    # The conditions u = 0 and u' = 0 at each cut span all others.
    kinds = list(product((arb.pos_inf(), arb(0)), repeat=len(found)))
    shifted = about(system, orientation(system) * bracket.middle)
    problems = [cut_off(shifted, points, kind) for kind in kinds]
    centre = to_ball(bracket.middle)
    radius = to_ball(bracket.width / 2)
    cells = mesh(problems[0], radius)
    # Carried in one direction, solutions lose bits only within a cell, and in the leading ones that the levels share.
    steepest = max(cells, key=lambda cell: cell.rate)
    shared_bits = max(0, _bits_of(max(map(abs, bracket)) / first_level(system).spacing))
    with working_at(bits + guard + _STEP_BITS + shared_bits + lost_bits(problems[0], [steepest])):
        polynomials = determinants(problems, cells, acb_poly([0, orientation(system) * radius]))

    def sign_at(level: arb) -> int:
        values = [polynomial((level - centre) / radius).real for polynomial in polynomials]
        for tail in found:
            rates = tail.rates(level)
            if rates is None:
                return 0
            # The first half has u = 0 at this cut, and the second half u' = 0.
            half = len(values) // 2
            pairs = zip(values[:half], values[half:])
            values = [rate * held + free if rate.is_finite() else held for held, free in pairs for rate in rates]
        if all(each > 0 for each in values):
            return 1
        return -1 if all(each < 0 for each in values) else 0

    return sign_at
