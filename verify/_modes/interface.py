"""What the tables, the suites, the audit and `compare` know of a problem's modes.

Two engines compute them: the closed forms and the propagator. Both are an `Engine`, and `choice.py` picks one.
Whatever only closed forms offer, such as exact proofs and float64, is behind the one optional member `closed_forms`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from .._closed.engine import ClosedForms as ClosedForms
from .._closed.engine import ClosedModes as ClosedModes
from .._formulas.symbolic import Point
from .._formulas.tree import Node
from .._numerics.arithmetic import Array
from .._numerics.cost import Cost
from .._numerics.precision import Pace
from .._numerics.stretches import Stretch
from .._problem.disc import Disc
from .._problem.listing import Extent, Listing, Order
from .._problem.system import System


class Modes(Protocol):
    """The first modes of one family, in balls of one precision. Each has the norm 1, summed over its unknowns.

    An array has one entry, or one row, for each mode. Where a mode is not determined, its values are NaN.
    """

    @property
    def system(self) -> System:
        """The problem whose modes they are. An infinite end is cut off, with no condition, where all tails are tiny."""

    @property
    def index(self) -> Array:
        """The number m of each. The modes with λ = 0 come first, if they were asked for, and end at m = 0."""

    @property
    def lam(self) -> Array:
        """The eigenvalues λ_m. One that is proved real is a real ball."""

    @property
    def mu(self) -> Array:
        """The power of λ_m that the equation holds, as λ⁴ is for a beam."""

    @property
    def multiplicity(self) -> Array:
        """How many eigenvalues could not be told from each, itself included."""

    @property
    def determined(self) -> Array:
        """Whether each mode is known. That of a repeated eigenvalue is known only where its eigenspace is proved."""

    @property
    def parity(self) -> Array:
        """1 where the chosen unknown is even, -1 where it is odd, and 0 where the problem has no symmetry."""

    @property
    def rates(self) -> Array:
        """Roughly, the factor by which each derivative of a mode is larger than the one before."""

    @property
    def dual(self) -> Modes:
        """The biorthogonal partners ψ*_m. Without closed forms, asking for them is an InputError."""

    def __len__(self) -> int: ...

    def component(self, unknown: int) -> Modes:
        """The same modes, with ψ standing for this unknown of a system. At first it stands for unknown 0."""

    def psi_at(self, x: Point, derivative: int, side: int = -1) -> Array:
        """ψ_m^(d)(x), with an exact 0 where a condition or a symmetry says so. At a joint, the limit from that side."""

    def psi_on(self, points: Sequence[Point], derivative: int) -> Array:
        """ψ_m^(d) with a column for each point. A value that vanishes need not be an exact 0."""

    def inner(
        self, derivative: int, test_derivative: int = 0, power: int = 0, rows: slice = ..., adjoint: bool = False
    ) -> Array:
        """The matrix ⟨x^p ψ_n^(d), ψ_m^(j)⟩ for the modes n in `rows`. With `adjoint`, ψ*_m stands for ψ_m."""

    def diagonal(self, derivative: int, test_derivative: int = 0, power: int = 0) -> Array:
        """The entries of `inner` with n = m."""

    def chi(self, power: int) -> Array:
        """⟨x^p, ψ_m⟩."""

    def stretches(self, rows: slice = ...) -> list[Stretch]:
        """The modes in `rows`, as functions on parts of the interval that together cover it from left to right."""

    def tail(self, derivative: int, factor: Node = ...) -> Array:
        """For f = factor·ψ_m^(d), a bound on both ∫|f| and √∫|f|² over what `system` cuts off; 0 if it cuts nothing.

        So the tails add at most this to ∫f, and at most the product of two such bounds to ∫fg. The factor is a formula
        in x, by default 1. The bound is not finite where none is known.
        """


class Engine(Protocol):
    """A way to compute the modes of one problem. A family is "all", "even" or "odd"."""

    @property
    def system(self) -> System:
        """The problem."""

    @property
    def closed_forms(self) -> ClosedForms | None:
        """What only closed forms offer, if the modes come from those."""

    @property
    def pace(self) -> Pace:
        """How many modes, and how many rises of the precision, are cheap with this engine."""

    def modes(self, family: str, count: int, zero: bool = False) -> Modes:
        """The first `count` modes at the working precision; with `zero`, after those with λ = 0."""

    def zero_count(self, family: str) -> int:
        """How many modes with λ = 0 are listed apart."""

    def disc(self, family: str, count: int) -> Disc:
        """A disc that holds the first `count` eigenvalues, with all that it holds, at the working precision."""

    def extent(self, family: str, most: int | None) -> Extent:
        """How many modes a list of at most so many has. With `within`, None stands for all of them."""

    def notes(self, family: str, count: int, digits: int | None = None) -> list[str]:
        """Sentences on eigenvalues that lie before the first `count`. The `digits` of a table at hand save time."""

    def other_orders(self, family: str, count: int, printed: Mapping[int, complex] | None = None) -> Iterator[Order]:
        """The other usual orders in which a source may list `count` modes, or these eigenvalues."""

    def from_the_end(self, family: str) -> Iterator[Order]:
        """The order from the lowest or the highest eigenvalue, if it may differ from the problem's own."""

    def relisted(self, listing: Listing) -> Engine:
        """The engine of the same problem in another order."""

    def from_zero(self) -> Engine:
        """The engine of the same problem, listed by rising distance from 0 and without an end."""

    def points(self, x: Any) -> Array:
        """A user's points as exact ones at which this engine can evaluate the modes."""

    def window(self, family: str, count: int) -> tuple[Point, Point]:
        """The interval, with an infinite end moved to where the first `count` modes have faded from a plot."""

    def table_cost(self, family: str, modes: int | None, digits: int | None, matrices: int, points: int) -> Cost:
        """Of a list at so many points, or of a matrix that takes so many others. No digits stand for float64."""

    def run_cost(self, modes: int, digits: int) -> Cost:
        """Of checking so many modes, in `run` or `audit`."""
