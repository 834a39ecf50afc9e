"""The normalized bound states: those of a long, finite interval, with bounds on what lies beyond it."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from flint import acb, arb

from derivations.errors import InputError

from ..._formulas.symbolic import ONE, Point, X, as_tree, minus, times, value
from ..._formulas.tree import Node, number, substitute
from ..._numerics.arithmetic import Array, each, to_ball
from ..._numerics.precision import STEERING_BITS, largest, working_at
from ..._problem.system import System
from ..eigenfunctions import whole
from ..modes import Propagated, Solved
from ..piecewise import Shape, combined, values_at
from ..products import solution_products
from ..search.disc import Eigenvalue
from ..steps.cost import afford, seconds
from .cuts import about, cut_off, faded_tails, fading
from .decay import Decay
from .eigenvalues import ROUGH_BITS
from .ends import Rates, Tail, orientation
from .listing import Ladder, ladder, selection
from .shooting import shoot, short_cells

_SPARE_FADING = 16  # bits by which the modes fade beyond the precision, for the factors in the bounds of their tails
_MOST_FADING = 3000  # bits; further out, a value is only bounded
_PLOT_FADING = 8  # bits
_REACH_MARGIN = 1.001


@dataclass(frozen=True)
class Span:
    """The listed bound states of a problem, on an interval in which all of them fade by so many bits."""

    system: System  # the infinite one
    family: str
    count: int
    bits: int

    @cached_property
    def states(self) -> Ladder:
        return ladder(self.system, self.family)

    @cached_property
    def positions(self) -> tuple[int, ...]:
        found = selection(self.system, self.family, self.count).positions
        if len(found) < self.count:
            raise InputError(f"{self.system.name} lists only {len(found)} eigenvalues, not {self.count}")
        return found

    @property
    def branch(self) -> System:
        """The problem, or a right half of it. The two halves share their equations, and so their tails."""
        return self.states.branches[0][1]

    @property
    def level(self) -> Fraction:
        """Just above all the listed eigenvalues."""
        return max(self.states.bracket(position).high for position in self.positions)

    @cached_property
    def tails(self) -> list[Tail]:
        """Those of the branch."""
        with working_at(STEERING_BITS):
            return faded_tails(self.branch, self.level, self.bits)

    def mirrored(self, formula: Node) -> Node:
        """A point or a formula of a symmetric problem, reflected in the centre."""
        return substitute(formula, {"x": minus(times(2, self.system.centre), X)})

    @cached_property
    def finite(self) -> System:
        """The whole problem between the cuts."""
        points: list[Point] = [tail.point for tail in self.tails]
        if self.system.symmetric:
            points.insert(0, minus(times(2, self.system.centre), as_tree(points[0])))
        return cut_off(self.system, points)

    def folded(self, x: Node) -> arb:
        """The point of the branch that x is, or is the mirror image of."""
        if not self.system.symmetric:
            return value(x).real
        centre = value(self.system.centre).real
        return centre + abs(value(x).real - centre)


@lru_cache(maxsize=16)
def bound_states(system: System, family: str, count: int, precision: int, fading_bits: int = 0) -> BoundStates:
    """The first modes in balls of about this precision. They fade by at least as many bits before the cuts."""
    span = Span(system, family, count, max(fading_bits, precision + _SPARE_FADING))
    return BoundStates(span.finite, family, count, False, precision, span=span)


def window(system: System, family: str, count: int) -> tuple[Point, Point]:
    """The interval on which the first modes are large enough to show in a plot."""
    return Span(system, family, count, _PLOT_FADING).finite.interval


@dataclass(frozen=True, kw_only=True)
class BoundStates(Propagated):
    """Their `system` is the finite one, but values and integrals are those of the whole interval."""

    span: Span

    def _listed(self, target: int) -> list[Eigenvalue]:
        return [self.span.states.eigenvalue(position, target) for position in self.span.positions]

    @property
    def multiplicity(self) -> Array:
        """An even and an odd eigenvalue count together if their balls overlap. Their order is known all the same."""
        states = self.span.states

        def count(position: int) -> int:
            close = [
                other
                for other in (position - 1, position + 1)
                if states.has(other) and all(states.are_close(position, other, b) for b in (ROUGH_BITS, self.precision))
            ]
            return 1 + len(close)

        return np.array([count(position) for position in self.span.positions])

    @property
    def rates(self) -> Array:
        """The wave number of a string with as many half waves, on the length where the modes are large."""
        a, b = (value(as_tree(end)).real for end in window(self.span.system, self.family, self.count))
        return each(arb, [position + 1 for position in self.span.positions]) * (arb.pi() / (b - a))

    @property
    def _has_orthogonal_modes(self) -> bool:
        """The conditions at the cuts do not matter, as long as there are some."""
        points = [point for point, infinite in zip(self.system.interval, self.span.system.infinite) if infinite]
        held = cut_off(self.span.system, points, [arb.pos_inf()] * len(points))
        return Propagated(held, self.family, self.count, False, self.precision)._has_orthogonal_modes

    def solve(self) -> Solved:
        span = self.span
        points = [tail.point for tail in span.tails]
        shift = orientation(span.system) * span.level
        half = cut_off(about(span.branch, shift), points)
        with working_at(STEERING_BITS):
            reach = largest([rough.z - to_ball(shift) for rough in self._listed(ROUGH_BITS)])
            cells, lost = short_cells(half, reach * _REACH_MARGIN)
        precision = self.precision + lost
        afford(half, len(self) * seconds(half, cells, precision, depth=1), "computing the modes")
        with working_at(precision):
            eigenvalues = self._listed(precision)
            modes = []
            for position, eigenvalue in zip(span.positions, eigenvalues):
                parity, branch, _ = span.states.place(position)
                by_end = {
                    tail.end.outwards: _rates(tail, orientation(span.system) * eigenvalue.z.real) for tail in span.tails
                }
                problem = cut_off(about(branch, shift), points)
                shot = shoot(problem, cells, eigenvalue.z - to_ball(shift), [by_end.get(-1), by_end.get(1)])
                mode = whole(self.system, shot.mode, parity)
                beyond = self._norms(position, mode[0], 0, ONE)
                norm = (solution_products([mode], [mode])[0, 0].real + arb(0).union(beyond * beyond)).sqrt()
                left_sign = parity * shot.right_sign if parity else 1
                modes.append(combined([mode], [acb(left_sign / norm)]))
        return Solved(eigenvalues, modes, precision)

    def _decay(self, tail: Tail, position: int, shape: Shape) -> Decay:
        cut = number(tail.point)
        sizes = (abs(values_at(self.system, [shape], cut, derivative)[0]) for derivative in (0, 1))
        level = self.span.states.bracket(position).ball()
        return Decay(tail, level, _rates(tail, level).slow, *sizes)

    def _norms(self, position: int, shape: Shape, derivative: int, factor: Node) -> arb:
        """What `tail` gives for one mode."""
        factors = [factor, self.span.mirrored(factor)] if self.span.system.symmetric else [factor]
        decays = [self._decay(tail, position, shape) for tail in self.span.tails]
        return largest([sum(decay.norms(derivative, each) for decay in decays for each in factors)])

    def tail(self, derivative: int, factor: Node = ONE) -> Array:
        modes = zip(self.span.positions, self.shapes)
        with working_at(self._solved.precision):
            return np.array([self._norms(position, shape, derivative, factor) for position, shape in modes])

    def _products(self, derivative: int, test_derivative: int, power: int, rows: slice) -> Array:
        beyond = np.outer(self.tail(derivative, _power_of_x(power))[rows], self.tail(test_derivative))
        return super()._products(derivative, test_derivative, power, rows) + beyond * arb(0, 1)

    def _moments(self, power: int) -> Array:
        return super()._moments(power) + self.tail(0, _power_of_x(power)) * arb(0, 1)

    def psi_at(self, x: Point, derivative: int, side: int = -1) -> Array:
        """Near a cut the modes have few digits, so a far point gets modes with cuts further out."""
        span = self.span
        with working_at(STEERING_BITS):
            place = float(span.folded(as_tree(x)))
        faded = fading(span.branch, span.level, place)
        # The doubt about the rate at a cut shrinks inwards twice as fast as a mode grows.
        needed = faded + self.precision / 2
        if needed > span.bits and faded < _MOST_FADING:
            bits = span.bits * 2 ** math.ceil(math.log2(needed / span.bits))  # so that many points share them
            with contextlib.suppress(InputError):  # too costly
                longer = bound_states(span.system, self.family, self.count, self.precision, bits)
                return longer._known_at(as_tree(x), derivative, side)
        return self._known_at(as_tree(x), derivative, side)

    def _known_at(self, x: Node, derivative: int, side: int) -> Array:
        """The values between the cuts, and balls around 0 beyond them."""
        with working_at(self._solved.precision):
            for tail in self.span.tails:
                distance = tail.end.outwards * (self.span.folded(x) - to_ball(tail.point))
                if distance > 0:
                    decays = (self._decay(tail, *mode) for mode in zip(self.span.positions, self.shapes))
                    return np.array([decay.at(distance, derivative) * arb(0, 1) for decay in decays])
        return super().psi_at(x, derivative, side)


def _rates(tail: Tail, level: arb) -> Rates:
    rates = tail.rates(level)
    if rates is None:
        raise InputError(f"the modes could not be shown to decay towards {tail.end.name}")
    return rates


def _power_of_x(power: int) -> Node:
    return Node("pow", (X, number(power)))
