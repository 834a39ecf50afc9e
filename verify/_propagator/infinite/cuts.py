"""Finite problems: where to cut each infinite end off, and which conditions to put there.

At a cut, the decaying solution meets u' + r·u = 0 for some r between the `Rates` of the tail. The further out the cut
lies, the less it matters which. Estimates choose the place, and the rates that are proved there make it safe.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import arb

from derivations.errors import InputError

from ..._formulas.symbolic import ONE, Point, as_tree, order_of, plus, times
from ..._formulas.tree import number
from ..._numerics.arithmetic import to_ball, to_fraction
from ..._problem.system import System
from ..._problem.terms import Form, Forms, Term, form
from .ends import End, Tail, ends, tail_of
from .profile import Slope, profile

_PLACE_BITS = 5  # a cut lies at a number with so many bits in its distance from the turning point
_STRIDE = 1.4  # the factor between two distances that are tried
_MOST_STRIDES = 40


def cut_off(system: System, points: Sequence[Point], rates: Sequence[arb] | None = None) -> System:
    """The problem with its infinite ends moved to these points, and with u' + rate·u = 0 there, taken outwards.

    An infinite rate stands for u = 0. Without rates, there are no conditions.
    """
    for j, (end, point) in enumerate(zip(ends(system), points)):
        conditions = () if rates is None else _condition(end, rates[j])
        if end.outwards < 0:
            system = replace(system, points=(as_tree(point), *system.points[1:]), left=conditions)
        else:
            system = replace(system, points=(*system.points[:-1], as_tree(point)), right=conditions)
    return system


def _condition(end: End, rate: arb) -> Forms:
    if not rate.is_finite():
        return ((Term(0, 0, ONE),),)
    return (form([Term(0, 0, number(to_fraction(rate))), Term(1, 0, number(end.outwards))]),)


def about(system: System, z: Fraction) -> System:
    """The problem whose eigenvalues are less by z.

    Steps are chosen from the size of each term. Near this z, that is then the size of V - t, and not of V and t.
    """

    def shifted(equation: Form) -> Form:
        (with_z,) = (term for term in equation if term.power)
        free = [term.coefficient for term in equation if (term.derivative, term.power) == (0, 0)]
        others = [term for term in equation if term.derivative]
        return (Term(0, 0, plus(*free, times(z, with_z.coefficient))), with_z, *others)

    left, right = (replace(end, equation=shifted(end.equation)) if end else None for end in system.singular)
    return replace(system, equations=tuple((shifted(each),) for each in system.all_equations), singular=(left, right))


def tail_at(system: System, end: End, slope: Slope, distance: float) -> Tail | None:
    """The tail that starts about so far beyond the turning point; None if that is not within the outermost piece."""
    unit = Fraction(2) ** (math.frexp(distance)[1] - _PLACE_BITS)
    inner = round(Fraction(slope.turning_point) / unit) * unit
    point = inner + end.outwards * (math.ceil(Fraction(distance) / unit) + 1) * unit
    neighbour = system.points[-2 if end.outwards > 0 else 1]
    return tail_of(end, point, inner) if order_of(number(point), neighbour) == end.outwards else None


def _first_safe(system: System, end: End, slope: Slope, level: Fraction, distance: float) -> tuple[Tail, float]:
    """The first tail from this distance on in which a solution is shown to decay, and its distance."""
    for _ in range(_MOST_STRIDES if distance > 0 else 0):
        tail = tail_at(system, end, slope, distance)
        if tail and tail.rates(to_ball(level)):
            return tail, distance
        distance *= _STRIDE
    raise InputError(f"the modes could not be shown to decay towards {end.name}")


def faded_tails(system: System, level: Fraction, bits: int) -> list[Tail]:
    """For each end, a tail that starts where the modes up to this level have fallen by about 2^-bits."""
    found = []
    for end in ends(system):
        slope = profile(system).slope(end, float(level))
        distance = float(np.interp(bits * math.log(2), slope.decay, slope.distances))
        found.append(_first_safe(system, end, slope, level, distance)[0])
    return found


def fading(system: System, level: Fraction, place: float) -> float:
    """About the most bits by which a mode at this level has fallen at this place."""
    decays = []
    for end in ends(system):
        slope = profile(system).slope(end, float(level))
        decays.append(np.interp(end.outwards * (place - slope.turning_point), slope.distances, slope.decay))
    return float(max(decays)) / math.log(2)


def tails(system: System, level: Fraction, bits: int) -> list[Tail]:
    """For each end, a tail whose two rates give eigenvalues near this level that agree to about so many bits."""
    return [shortest_tail(system, end, level, bits) for end in ends(system)]


def shortest_tail(system: System, end: End, level: Fraction, bits: int) -> Tail:
    """Any two rates agree far enough out. Where the potential levels off, the two are close, and a nearer cut does."""
    slope = profile(system).slope(end, float(level))
    parting = bits * math.log(2)
    tail, distance = _first_safe(system, end, slope, level, float(np.interp(parting, slope.parting, slope.distances)))
    for _ in range(_MOST_STRIDES if tail.free.is_finite else 0):
        distance /= _STRIDE
        nearer = tail_at(system, end, slope, distance)
        rates = nearer.rates(to_ball(level)) if nearer else None
        lacking = parting - np.interp(distance, slope.distances, slope.parting)
        if not (nearer and rates and (rates.fast / rates.slow - 1) * arb(lacking).exp() < 1):
            break
        tail = nearer
    return tail
