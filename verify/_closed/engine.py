"""The closed forms as an engine. `verify/_modes/interface.py` says what each member of an engine means."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import acb, arb, fmpq_poly

from derivations.errors import InputError
from derivations.limits import LIMITS
from derivations.problem import Pure, is_plain

from .._formulas.symbolic import ONE, ZERO, Point, point_text, value
from .._formulas.tree import Node
from .._numerics.arithmetic import BALLS, Arithmetic, Array, power
from .._numerics.cost import Cost, table_cost
from .._numerics.precision import Pace, bits, refine, working_at
from .._numerics.stretches import Stretch
from .._problem.disc import Disc
from .._problem.listing import Extent, Listing, Order, disc_extent, disc_text
from .._problem.numbers import points
from .._problem.system import System
from . import values
from .bounds import asymmetry, bound_near
from .census import Census, census
from .code import generated
from .cost import cost
from .coverage import obstacle
from .eigenvalues import eigenvalues
from .integrals import boundary_weights, chi, inner, moments
from .modes import ModeArrays, build, differentiated, exact_points, normalized, null_modes, psi, psi_at
from .problems import system_of
from .products import MOST_FLOAT_POWER, products

_PACE = Pace(guard_bits=80, tries=99, run_modes=100, audit_modes=100, spare_modes=8, in_parallel=True)
_RIM_DIGITS = 60  # an eigenvalue that agrees so far with `within` counts as on the rim
_SPARE_DIGITS = 10  # of `within` itself
_SPARE_MODES = 2  # beyond an estimate of how many a disc holds, so that the last one is likely to lie outside
_DIAGONAL_BLOCK = 50  # modes whose matrix is computed at a time, where only its diagonal is wanted


class ClosedModes(ModeArrays):
    """Closed-form modes behind the interface `Modes`. They also keep their amplitudes and their boundary values."""

    @property
    def system(self) -> System:
        return system_of(self.conditions)

    @property
    def determined(self) -> Array:
        return self.multiplicity == 1

    def component(self, unknown: int) -> ClosedModes:
        return self  # closed forms have only one

    @property
    def multiplicity(self) -> Array:
        return np.ones(len(self), int)

    @property
    def rates(self) -> Array:
        return self.lam

    def psi_at(self, x: Point, derivative: int, side: int = -1) -> Array:
        if not isinstance(x, Fraction):
            raise InputError(f"x: closed forms take only a rational number, such as 0.9 or 1/3, not {point_text(x)}")
        return psi_at(self, x, derivative)

    def psi_on(self, points: Sequence[Any], derivative: int) -> Array:
        return psi(self, exact_points(self.ctx, points), [derivative])[0]

    def inner(
        self,
        derivative: int,
        test_derivative: int = 0,
        power: int = 0,
        rows: slice = slice(None),
        adjoint: bool = False,
    ) -> Array:
        test = self.dual if adjoint else self
        if test_derivative or power:
            return products(self[rows], test, derivative, test_derivative, power)
        return inner(self[rows], test, derivative)

    def diagonal(self, derivative: int, test_derivative: int = 0, power: int = 0) -> Array:
        blocks = (self[first : first + _DIAGONAL_BLOCK] for first in range(0, len(self), _DIAGONAL_BLOCK))
        return np.concatenate([block.inner(derivative, test_derivative, power).diagonal() for block in blocks])

    def chi(self, power: int) -> Array:
        return chi(self, power)

    def stretches(self, rows: slice = slice(None)) -> list[Stretch]:
        """One stretch, on which t is x itself, as a closed-form mode is entire."""
        own = self[rows]

        def bound(derivative: int, _: acb, distance: arb) -> Array:
            return bound_near(own, derivative, distance)

        def error(_: int) -> Array:
            return BALLS.zeros(len(own))

        mirror = partial(asymmetry, own) if self.problem.symmetric else None
        return [Stretch(0, arb(0), arb(1), self.problem.interval, partial(psi, own), bound, error, mirror)]

    def tail(self, derivative: int, factor: Node = ONE) -> Array:
        return BALLS.zeros(len(self))

    # What follows is not part of the interface: only closed forms offer it.

    def shapes(self) -> list[tuple[Any, Any, Any]]:
        """(g, w, anchor) of each shape exp(gy)(A cos wy + B sin wy), where y = λ(x - anchor)."""
        return generated(self.problem).shapes(self.ctx)

    def derivative_amplitudes(self, derivative: int) -> Array:
        """The amplitudes of ψ^(d), laid out as those of ψ are."""
        return np.array(differentiated(self, derivative))

    def against(self, test: ClosedModes, derivative: int) -> Array:
        """⟨ψ_n^(d), ψ_m⟩ with the ψ_m in `test`, which are other modes of the same list, or their duals."""
        return inner(self, test, derivative)

    def moments(self, polynomial: fmpq_poly) -> Array:
        """⟨f, ψ_m⟩ for a polynomial f."""
        return moments(self, polynomial)

    def boundary_weights(self, polynomial: fmpq_poly) -> list[Any]:
        """⟨Lf, ψ⟩ - μ⟨f, ψ⟩ for a polynomial f, as exact weights of the open derivatives of ψ at the ends."""
        return boundary_weights(self, 0, polynomial)

    def rebuilt(self) -> ClosedModes:
        """The modes that belong to these eigenvalues and this arithmetic, after either was replaced."""
        return normalized(self)


@lru_cache(maxsize=16)
def behind_interface(modes: ModeArrays) -> ClosedModes:
    """The same modes as `Modes`. The cache keeps what they compute once, such as their duals."""
    return ClosedModes(**{each.name: getattr(modes, each.name) for each in fields(modes)})


@dataclass(frozen=True)
class ClosedForms:
    """The engine of a problem with closed forms. It offers more than an engine, as its own `closed_forms`."""

    exact: Pure  # the problem as the derivations take it
    stated: System | None = field(default=None, compare=False)  # the problem as the user stated it, if there is one

    @property
    def system(self) -> System:
        return self.stated or system_of(self.exact)

    @property
    def closed_forms(self) -> ClosedForms:
        return self

    @property
    def pace(self) -> Pace:
        return _PACE

    def modes(self, family: str, count: int, zero: bool = False) -> ClosedModes:
        return behind_interface(values.ball_modes(self.exact, family, count, zero))

    def zero_count(self, family: str) -> int:
        return len(null_modes(self.exact, family))

    def disc(self, family: str, count: int) -> Disc:
        """Its rim lies halfway between the last λ and the next."""
        lam, _ = eigenvalues(self.exact, family, count + 1, BALLS)
        rim = ((lam[-2] + lam[-1]) / 2).mid()
        inside = tuple(acb(power(each, self.exact.order)) for each in lam[:-1])
        return Disc(ZERO, power(rim, self.exact.order), inside, self.zero_count(family))

    def extent(self, family: str, most: int | None) -> Extent:
        within = self.system.listing.within
        if within is None:
            assert most is not None
            return Extent(most)
        total = _count_up_to(self.exact, family, within)
        return disc_extent(disc_text(within, acb(0)), total, most, bool(self.zero_count(family)))

    def notes(self, family: str, count: int, digits: int | None = None) -> list[str]:
        return []  # the list starts at the lowest eigenvalue

    def other_orders(self, family: str, count: int, printed: Mapping[int, complex] | None = None) -> Iterator[Order]:
        return iter(())  # positive eigenvalues have only one usual order

    def from_the_end(self, family: str) -> Iterator[Order]:
        return iter(())

    def relisted(self, listing: Listing) -> ClosedForms:
        return self

    def from_zero(self) -> ClosedForms:
        return replace(self, stated=self.system.from_zero)

    def points(self, x: Any) -> Array:
        return points(self.system, x, only_rational=True)

    def window(self, family: str, count: int) -> tuple[Point, Point]:
        return self.system.interval

    def table_cost(self, family: str, modes: int | None, digits: int | None, matrices: int, points: int) -> Cost:
        count = self.extent(family, modes).count
        entries = count**2 if matrices else count
        return table_cost(cost("table", self.exact, count, digits, matrices), entries, digits, points)

    def run_cost(self, modes: int, digits: int) -> Cost:
        return cost("run", self.exact, modes, digits)

    # What follows is not part of the interface: only closed forms offer it.

    @property
    def has_springs(self) -> bool:
        """Whether a condition names several derivatives. The eigenvalues are then not evenly spaced."""
        return not is_plain(self.exact)

    def census(self, branch: str) -> Census:
        """The proof that no eigenvalue of a branch is missed, with its relation and its asymptote."""
        return census(self.exact, branch)

    def obstacle(self, family: str) -> str:
        """Why these closed forms do not account for the family's whole spectrum; empty if they do."""
        return obstacle(self.exact, family)

    def modes_in(self, ctx: Arithmetic, family: str, count: int, zero: bool = False) -> ClosedModes:
        """The modes in any arithmetic, whether or not that is safe for them."""
        return behind_interface(build(self.exact, family, count, ctx, zero))

    def suits_floats(self, power: int) -> bool:
        """Whether float64 keeps its digits in an inner product with this power of x."""
        return power <= MOST_FLOAT_POWER

    def floats(self, family: str, count: int, quantity: Callable[[ClosedModes], Array], zero: bool = False) -> Array:
        """A function of the modes in float64 where that is safe, and else rounded from balls. Its points are exact."""
        return values.floats(
            self.exact, family, count, lambda modes: quantity(behind_interface(modes)), zero, exact=True
        )


@lru_cache(maxsize=16)
def _count_up_to(problem: Pure, family: str, limit: Node) -> int:
    """How many positive eigenvalues do not exceed the limit."""
    a, b = problem.interval
    most = LIMITS["modes"][1]
    with working_at(bits(_RIM_DIGITS + _SPARE_DIGITS)):
        radius = value(limit).real
        half_waves = float(radius / arb.pi()) * float(b - a)  # each makes room for about one mode, even or odd
        count = _SPARE_MODES + (half_waves if family == "all" else half_waves / 2)
        while count <= most + _SPARE_MODES:
            lam, _ = refine(_RIM_DIGITS, partial(eigenvalues, problem, family, int(count), BALLS), lambda _: True)
            if lam[-1] > radius:
                return sum(not each > radius for each in lam)
            count += problem.order
    raise InputError(f"within is too large: the disc holds more than the limit of {most:,} modes")
