"""Sign changes of a real function: finding them on a grid, and closing in on each.

Only the signs of balls are relied on. Everything else here chooses the next point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import flint
import numpy as np
from flint import arb

RealFunction = Callable[[arb], arb]

_NOISE_ROOM = 16  # a bracket stays so many times wider than the uncertainty of the function's zero
_MOST_POINTS = 5  # of one interpolation; with so many, each step almost doubles the digits
_SPARE_STEPS = 40  # beyond one for each bit, which bisection alone would need
_SMALLEST_SHARE = 1e-9  # of the distance from the origin; floats do not resolve a closer pair of points
_CONVEXITY = 0.05  # the least dip of a logarithm that is taken for a sign of hidden roots


class Sample(NamedTuple):
    """An exact point, and the function's value there."""

    z: arb
    value: arb


class Bracket(NamedTuple):
    """Two samples of opposite signs, in rising order."""

    low: Sample
    high: Sample

    @property
    def ball(self) -> arb:
        return self.low.z.union(self.high.z)

    @property
    def width(self) -> arb:
        return (self.high.z - self.low.z).mid()

    def with_sample(self, inner: Sample) -> Bracket:
        """The part that keeps the sign change. The sign of the inner sample must be known."""
        return Bracket(self.low, inner) if inner.value * self.low.value < 0 else Bracket(inner, self.high)


def has_sign(sample: Sample) -> bool:
    return bool(sample.value > 0 or sample.value < 0)


def sign_changes(samples: Sequence[Sample]) -> list[Bracket]:
    """Between neighbours among those of the rising samples whose sign is known."""
    pairs = pairwise(filter(has_sign, samples))
    return [Bracket(low, high) for low, high in pairs if (low.value > 0) != (high.value > 0)]


def closed_in(f: RealFunction, bracket: Bracket, widest: arb, bits: int = 0) -> Bracket:
    """A bracket within this one, at most so wide and with so many bits, as far as the function's balls allow that.

    This is inverse interpolation, kept safe by bisection. A determinant may change by many orders of magnitude across
    a bracket, so the exponential through the first three values is divided out, as in Ridders' method.
    """
    low, high = bracket
    middle = _sample(f, (low.z + high.z) / 2)
    trend = _trend(low, middle, high)

    def level(sample: Sample) -> arb:
        return sample.value * (trend * (low.z - sample.z)).exp()

    if has_sign(middle):
        bracket = bracket.with_sample(middle)
    farther = [sample for sample in (low, high) if not any(sample is end for end in bracket)]
    recent = [(sample.z, level(sample)) for sample in (*farther, *bracket)]
    strides = [bracket.width * 2] * 2
    for _ in range(flint.ctx.prec + _SPARE_STEPS):
        previous, last = recent[-2:]
        slope = ((last[1] - previous[1]) / (last[0] - previous[0])).mid()
        guess = _inverse_interpolation(recent[-_MOST_POINTS:])
        if not bracket.low.z < guess < bracket.high.z:
            guess = _inverse_interpolation(recent[-2:])
        wanted = widest.min(abs(guess) * arb(2) ** -bits) if bits else widest
        enough = wanted.max(_NOISE_ROOM * last[1].rad() / abs(slope)).mid()
        if bracket.width <= enough:
            break
        is_converging = bracket.low.z - enough < guess < bracket.high.z + enough and abs(guess - last[0]) < strides[-2]
        if is_converging:
            # Stepping a little past the guess, towards the farther end, lets both ends close in.
            is_low_farther = guess - bracket.low.z > bracket.high.z - guess
            guess += -enough / 4 if is_low_farther else enough / 4
        if not (is_converging and bracket.low.z < guess < bracket.high.z):
            guess = (bracket.low.z + bracket.high.z) / 2
        sample = _sample(f, guess)
        if not sample.value.is_finite() or (not has_sign(sample) and 0 in last[1]):
            break
        if has_sign(sample) and bracket.low.z < sample.z < bracket.high.z:
            bracket = bracket.with_sample(sample)
        strides.append((abs(sample.z - last[0]) / 2).max(enough).mid())
        recent.append((sample.z, level(sample)))
    return bracket


def _inverse_interpolation(points: Sequence[tuple[arb, arb]]) -> arb:
    """The z at which the polynomial z(value) through these points (z, value) has the value 0, by Neville's scheme."""
    values = [value.mid() for _, value in points]
    estimates = [z for z, _ in points]
    for span in range(1, len(points)):
        neighbours = zip(pairwise(estimates), values, values[span:])
        estimates = [(b + (b - a) * last / (first - last)).mid() for (a, b), first, last in neighbours]
    return estimates[0]


def _sample(f: RealFunction, z: arb) -> Sample:
    return Sample(z.mid(), f(z.mid()))


def _trend(low: Sample, middle: Sample, high: Sample) -> arb:
    """The rate of the exponential whose quotients with three evenly spaced values lie on a line; 0 if unknown."""
    root = (middle.value * middle.value - low.value * high.value).sqrt()
    ratio = (middle.value + root * high.value.sgn()) / high.value
    if middle.value * high.value < 0:  # the same number, without cancellation
        ratio = low.value / (middle.value - root * high.value.sgn())
    trend = -ratio.log() / (middle.z - low.z)
    return trend.mid() if trend.is_finite() else arb(0)


def dips(samples: Sequence[Sample], roots: Sequence[arb], resolved: bool) -> Iterator[int]:
    """The positions of the samples next to which roots hide, for a function that has only real roots.

    Divided by the known roots, such a function has a concave logarithm, except across a further root. With
    `resolved`, those are left out whose neighbours are too close to be halved again.
    """
    positions = [j for j, sample in enumerate(samples) if has_sign(sample)]
    if len(positions) < 3:
        return
    origin = samples[0].z
    width = samples[-1].z - origin
    z = np.array([float((samples[j].z - origin) / width) for j in positions])
    logs = np.array([float(abs(samples[j].value).mid().log()) for j in positions])
    with np.errstate(all="ignore"):
        for root in roots:
            logs -= np.log(np.abs(z - float((root - origin) / width)))
        before = z[1:-1] - z[:-2]
        after = z[2:] - z[1:-1]
        chords = (logs[:-2] * after + logs[2:] * before) / (before + after)
    is_resolved = before + after > _SMALLEST_SHARE * z[1:-1] if resolved else True
    for inner in np.flatnonzero((chords - logs[1:-1] > _CONVEXITY) & is_resolved):
        yield positions[inner + 1]
