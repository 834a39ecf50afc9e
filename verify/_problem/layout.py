"""A linear eigenvalue problem as exact data.

Joints cut the interval into pieces. Each piece has one equation for each unknown function. Conditions hold at the
joints, at each end, or between the two ends. All of these are sums of terms c·z^k·u^(d) that must vanish, where z is
the eigenvalue or a power of it. An end that is singular or infinite has no conditions: there, only some of the
solutions are admitted.

The *jet* Y at a point lists each unknown and its derivatives below its order. The equations give the highest
derivatives in terms of the jet, so they are a system of the first order, P(x) Y' = A(x, z) Y.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .._formulas.symbolic import ZERO, Point, as_point, is_infinite, plus, times
from .._formulas.tree import Node, number, symbols
from .listing import Listing
from .terms import Form, Forms, on_side

_GENERIC_FRACTION = Fraction(37, 101)  # of an interval; no ordinary formula singles out this point


class Forcing(NamedTuple):
    """A right side at a singular end, and the solution t^σ (u_0 + u_1 t + ...) that it drives. σ is an integer."""

    source: Node  # of the equation without denominators; it is analytic at the end
    zero_order: int  # it vanishes there to exactly this order
    exponent: int
    resonances: frozenset[int]  # the n for which σ + n is an exponent; u_n is proved to be left open there, and is 0


@dataclass(frozen=True)
class SingularEnd:
    """A regular singular end of a single equation. Near it, solutions behave like t^s, where t is the distance.

    The admitted solutions are t^s (1 + u_1 t + u_2 t² + ...) for each kept exponent s. Where s + n is an exponent too,
    the equation is proved to leave u_n open for every z, and u_n is 0.
    """

    # The equation of the piece times a function of x, so that its coefficients are analytic at this end.
    # If both ends of the piece are singular, they have the same one.
    equation: Form
    # The leading coefficient has a zero of exactly this order. Divided by t^(zero_order - N + d), the coefficient
    # of u^(d) is proved to be analytic, and to vanish at the end if it goes with a power of z.
    zero_order: int
    exponents: tuple[Node, ...]  # all N of them, repeated ones included, by rising real part
    kept: tuple[Node, ...]  # by rising real part
    resonances: tuple[frozenset[int], ...]  # for each kept s, the n > 0 for which s + n is an exponent
    forcing: Forcing | None = None  # in a steady problem, unless its right side is 0


@dataclass(frozen=True)
class Layout:
    """Equations in z = eigenvalue^power between the points, with conditions at the points."""

    orders: tuple[int, ...]  # of each unknown
    points: tuple[Node, ...]  # the left end, the joints, the right end; an end may be infinite
    equations: tuple[Forms, ...]  # for each piece, as many as there are unknowns
    left: Forms
    right: Forms
    joints: tuple[Forms, ...] = ()
    power: int = 1
    near: Node = ZERO  # a value of z
    name: str = field(default="problem", compare=False)
    eigenvalue: str = field(default="lam", compare=False)
    listing: Listing = field(default_factory=Listing)
    wave_signs: tuple[int, int] | None = None  # of cos λx in even modes and sin λx in odd ones, if a source fixes them
    given: Mapping[str, Node] = field(default_factory=dict, compare=False)  # the parameters, which a point may name
    joined: Forms = ()  # the conditions that name both ends; neither end is then singular or infinite
    singular: tuple[SingularEnd | None, SingularEnd | None] = (None, None)  # at the left end, and at the right
    unknowns: tuple[str, ...] = field(default=("u",), compare=False)  # their names
    variable: str = field(default="x", compare=False)  # the user's name for x

    @property
    def order(self) -> int:
        """The total order, which is the length of a jet."""
        return sum(self.orders)

    def slot(self, unknown: int, derivative: int) -> int:
        """The place of a derivative in the jet."""
        return sum(self.orders[:unknown]) + derivative

    @property
    def interval(self) -> tuple[Point, Point]:
        return as_point(self.points[0]), as_point(self.points[-1])

    @property
    def infinite(self) -> tuple[bool, bool]:
        """Whether the left end is infinite, and whether the right one is."""
        return is_infinite(self.points[0]), is_infinite(self.points[-1])

    def singular_ends(self, piece: int) -> tuple[SingularEnd | None, SingularEnd | None]:
        """The left end of a piece and its right end, where they are singular."""
        left, right = self.singular
        return left if piece == 0 else None, right if piece == len(self.joints) else None

    @property
    def is_classical(self) -> bool:
        """Whether it is a single equation between two finite, ordinary ends, each with its own conditions."""
        return len(self.orders) == 1 and not (self.joined or any(self.singular) or any(self.infinite))

    @property
    def conditions(self) -> list[Forms]:
        """The conditions at each of the points, from left to right. Those that join the ends are not among them."""
        return [self.left, *self.joints, self.right]

    @property
    def end_conditions(self) -> Forms:
        """All conditions at the ends, with the side 0 for the left one and 1 for the right."""
        return (*self.left, *(on_side(condition, 1) for condition in self.right), *self.joined)

    @property
    def all_conditions(self) -> Forms:
        """Those at the ends, and then those at the joints."""
        return (*self.end_conditions, *(condition for joint in self.joints for condition in joint))

    @property
    def all_equations(self) -> Forms:
        """The equations of all pieces."""
        return tuple(equation for piece in self.equations for equation in piece)

    @cached_property
    def real(self) -> bool:
        """Whether no coefficient, and no exponent that is kept, names the imaginary unit."""
        coefficients = [term.coefficient for form in (*self.all_equations, *self.all_conditions) for term in form]
        exponents = [exponent for end in self.singular if end for exponent in end.kept]
        return not any("i" in symbols(tree) for tree in coefficients + exponents)

    @cached_property
    def finite_points(self) -> tuple[Node, ...]:
        """The points, with an infinite end moved to the distance 1 from its neighbour; the real line is [-1, 1]."""
        finite = [point for point in self.points if not is_infinite(point)]
        before = [plus(*finite[:1], number(-1))] if self.infinite[0] else []
        after = [plus(*finite[-1:], number(1))] if self.infinite[1] else []
        return (*before, *finite, *after)

    def along(self, fraction: Fraction, piece: int | None = None) -> Node:
        """The point so far along one piece, or along the whole interval. Infinite ends count as `finite_points`."""
        points = self.finite_points
        a, b = (points[0], points[-1]) if piece is None else points[piece : piece + 2]
        return plus(times(1 - fraction, a), times(fraction, b))

    @property
    def centre(self) -> Node:
        """The point about which a symmetric problem mirrors."""
        return self.along(Fraction(1, 2))

    def inside(self, piece: int | None = None) -> Node:
        """A point at which a formula is unlikely to vanish by chance."""
        return self.along(_GENERIC_FRACTION, piece)
