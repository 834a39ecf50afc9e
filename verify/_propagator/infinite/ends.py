"""An equation far out: the level up to which its solutions decay, and how fast they do beyond a point.

The equation is written as u'' = B u' + C u, with C = C0 - tW = W(V - t) and W > 0. The *level* t is z or -z, whichever
makes W positive. At each infinite end, derivatives point outwards, so B changes its sign at a left one.

The ratio r = -u'/u obeys r' = r² + Br - C. Let C > 0 beyond a point. If slow² + B·slow ≤ C ≤ fast² + B·fast there, then
r cannot leave [slow, fast] on its way inwards. So one solution has its ratio in that interval all the way out. With
slow > 0 it decays, and no other does. docs/soundness.md has the argument, under "Infinite ends".
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, NoReturn

from flint import arb

from derivations.errors import InputError

from ..._formulas.growth import Far
from ..._formulas.half_line import on_half_line
from ..._formulas.symbolic import ZERO, over, point_text, times, value
from ..._formulas.tree import Node
from ..._numerics.arithmetic import to_fraction
from ..._numerics.intervals import ALL_NUMBERS, Interval, hull
from ..._numerics.precision import STEERING_BITS, working_at
from ..._problem.system import System

VERY_FAR = 2**80  # so far out, a coefficient is taken to show how it ends; points of a problem lie within 1e20
LARGEST = 1e140  # of a level, or of a sample of a coefficient; products of two such floats stay finite


class Equation(NamedTuple):
    """The formulas of one piece."""

    drift: Node  # B
    free: Node  # C0
    weight: Node  # W
    potential: Node  # V


def _factor(system: System, piece: int, derivative: int, power: int) -> Node:
    (equation,) = system.equations[piece]
    return next((term.coefficient for term in equation if (term.derivative, term.power) == (derivative, power)), ZERO)


@lru_cache(maxsize=64)
def orientation(system: System) -> int:
    """The sign s of the level t = s·z."""
    with working_at(STEERING_BITS):
        weight = value(over(_factor(system, 0, 0, 1), _factor(system, 0, 2, 0)), value(system.inside(0)))
    return -1 if weight.real < 0 else 1  # that it keeps this sign is proved later


def equation_on(system: System, piece: int) -> Equation:
    leading = _factor(system, piece, 2, 0)
    free = times(-1, _factor(system, piece, 0, 0))
    weight = times(orientation(system), _factor(system, piece, 0, 1))
    drift = times(-1, _factor(system, piece, 1, 0))
    return Equation(over(drift, leading), over(free, leading), over(weight, leading), over(free, weight))


@dataclass(frozen=True)
class End:
    """An infinite end. Its `outwards` is -1 on the left and 1 on the right."""

    outwards: int
    equation: Equation  # with the drift taken outwards

    def far(self, formula: Node, point: Fraction, origin: Fraction) -> Far | None:
        """The formula beyond a point, in the distance from an origin further in."""
        return on_half_line(formula, origin, self.outwards * (point - origin), self.outwards)

    def very_far(self, formula: Node) -> Far | None:
        return self.far(formula, Fraction(self.outwards * VERY_FAR), Fraction(0))

    @property
    def name(self) -> str:
        return "inf" if self.outwards > 0 else "-inf"


@lru_cache(maxsize=64)
def ends(system: System) -> tuple[End, ...]:
    """The infinite ends, from left to right."""
    found = []
    for is_infinite, outwards, piece in zip(system.infinite, (-1, 1), (0, len(system.joints))):
        if is_infinite:
            equation = equation_on(system, piece)
            found.append(End(outwards, equation._replace(drift=times(outwards, equation.drift))))
    return tuple(found)


class Rates(NamedTuple):
    """Exact bounds on -u'/u for the decaying solution, anywhere beyond a point. `fast` may be infinite."""

    slow: arb
    fast: arb


@dataclass(frozen=True)
class Tail:
    """What lies beyond a point, towards one end."""

    end: End
    point: Fraction
    origins: tuple[Fraction, ...]  # from which the formulas are bounded
    drift: Interval
    free: Interval
    weight: Interval
    potential: Interval

    def rates(self, level: arb) -> Rates | None:
        """None unless a solution is shown to decay at this level. It then does at all lower ones."""
        t = hull(level)
        excess = (self.free - t * self.weight) & (self.weight * (self.potential - t))  # C
        if not (excess.low > 0 and self.weight.low >= 0 and self.drift.high.is_finite()):
            return None
        slow = _rate(self.drift.high, excess.low).lower()
        has_fastest = self.drift.size < LARGEST and excess.size < LARGEST
        fast = _rate(self.drift.low, excess.high).upper() if has_fastest else arb.pos_inf()
        return Rates(slow, fast) if slow > 0 else None

    def envelope(self, formula: Node, rate: arb) -> arb:
        """An M with |formula| ≤ M·exp(rate·d) at the distance d beyond the point. It may be infinite."""
        bounded = (self.end.far(formula, self.point, origin) for origin in self.origins)
        return min((far.envelope(rate) for far in bounded if far), default=arb.pos_inf())


def _rate(drift: arb, excess: arb) -> arb:
    """The positive root of r² + Br = C. It falls with B, and rises with C."""
    return (drift * drift / 4 + excess).sqrt() - drift / 2


def tail_of(end: End, point: Fraction, inner: Fraction) -> Tail:
    """The bounds beyond a point, at the working precision. They are taken from 0, and from a point in the well."""
    origins = tuple(origin for origin in dict.fromkeys((Fraction(0), inner)) if end.outwards * (point - origin) > 0)
    known: dict[Node, Interval] = {}
    for formula in set(end.equation):
        known[formula] = ALL_NUMBERS
        for origin in origins:
            if far := end.far(formula, point, origin):
                known[formula] &= far.bounds
    return Tail(end, point, origins, *(known[formula] for formula in end.equation))


class Threshold(NamedTuple):
    """The level below which solutions decay towards an end. It may be infinite."""

    level: arb
    is_limit: bool  # whether V tends to it, so that the continuous spectrum starts there; else it is only a bound

    @property
    def lowest(self) -> Fraction | None:
        """A number that is not above it; None if it is infinite."""
        with working_at(STEERING_BITS):
            return to_fraction(self.level.lower()) if self.level.is_finite() else None


@lru_cache(maxsize=64)
def threshold(system: System) -> Threshold:
    """The lower one of those of the ends."""
    return min((threshold_at(system, end) for end in ends(system)), key=lambda each: each.level.mid())


@lru_cache(maxsize=64)
def threshold_at(system: System, end: End) -> Threshold:
    """That of one end. An end without one is refused."""
    with working_at(STEERING_BITS):
        drift, free, weight, potential = map(end.very_far, end.equation)
        if not (drift and free and weight):
            raise InputError(
                f"the coefficients could not be bounded towards {end.name}: far out they must be real and free of "
                "poles, and so must their quotients by the leading one"
            )
        if not weight.bounds.low >= 0:
            refuse_weight(system)
        if not drift.bounds.high.is_finite():
            _refuse_drift(system, end)
        weight_fades = weight.limit is not None and weight.limit.is_zero()
        limit = potential.limit if potential else None
        if limit == arb.pos_inf() or (weight_fades and free.bounds.low > 0):
            return Threshold(arb.pos_inf(), True)
        if drift.limit is None or not drift.limit.is_zero():
            _refuse_drift(system, end)
        if not (potential and weight.bounds.low > 0):
            raise InputError(
                f"the modes are not shown to decay towards {end.name}, where the weight of the eigenvalue fades away"
            )
        if not potential.bounds.low.is_finite():
            fault = "is not shown to be bounded below" if limit is None else "falls without bound"
            raise InputError(
                f"the potential {fault} towards {end.name}, so there are no bound states to list; "
                "resonances and continuous spectra are not supported"
            )
        return Threshold(_moderate(potential.bounds.low), False) if limit is None else Threshold(limit, True)


def _moderate(bound: arb) -> arb:
    """A lower bound that a fraction can hold. So far out, a bound may well be -exp(-1e24)."""
    return (bound.min(arb(LARGEST)) - 1 / arb(LARGEST)).lower()


def refuse_weight(system: System) -> NoReturn:
    raise InputError(
        f"an infinite end needs a self-adjoint problem, and {system.name} is not proved to be one: the weight of the "
        "eigenvalue must not change its sign, and a joint must not uncouple its two sides"
    )


def _refuse_drift(system: System, end: End) -> NoReturn:
    """As for Hermite's equation, whose polynomials are modes only under a weight."""
    u = system.unknowns[0]
    exponent = point_text(times(Fraction(end.outwards, 2), end.equation.drift))
    raise InputError(
        f"decay does not single out the modes towards {end.name}, as the term in {u}' does not fade there. "
        f"The substitution {u} = exp(∫ {exponent} dx)·v removes that term; state the equation for v"
    )
