"""The library's view of a problem: its modes as numbers."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import Pure, branches, springs

from .._audit.claims.conventions import Conventions
from .._formulas.tree import Node
from .._modes.cost import Cost, table_cost
from .._modes.quantities import Quantity, quantity
from .._modes.sources import Subject, extent, null_count
from .._modes.values import FIRST_GUARD_BITS, ball_modes, certified, floats, in_float64
from .._numerics.arithmetic import Array, each, to_mpf
from .._numerics.precision import accurate, bits, working_at
from .._problem.numbers import points
from .._problem.problems import Problem, ProblemLike, Values, load_problem, subject, system
from .._propagator.extent import Extent, notes_on_the_rest

USUAL_MODES = 10
ARITHMETICS = ("numpy", "mpmath", "arb")
NEAR_ZERO = "some entries cannot be told from 0, so their digits are not certified"
UNDETERMINED = "some modes are not determined: their eigenvalue is repeated, or they vanish at the left end"


@dataclass(frozen=True)
class _Request:
    problem: Problem
    family: str
    modes: int | None  # None for all that `within` lists
    digits: int
    arithmetic: str
    zero_modes: bool


class Basis(_Request):
    """The first modes of a problem. Each method returns a NumPy array whose first axis runs over `indices`.

    Its entries are float64 for the arithmetic "numpy", mpmath numbers with `digits` certified digits for "mpmath",
    and balls that are at least that tight for "arb". With `adjoint`, the biorthogonal partner stands for ψ_m.
    Where a value is complex, it is NumPy's, mpmath's or Arb's complex number.
    """

    def __init__(
        self,
        problem: ProblemLike = "thin-film",
        family: str = "all",
        *,
        modes: int | None = None,
        digits: int = 50,
        arithmetic: str = "mpmath",
        zero_modes: bool = False,
        set: Values = None,
        near: Any = None,
        sort: str | None = None,
        within: Any = None,
    ) -> None:
        problem = load_problem(problem, set=set, near=near, sort=sort, within=within)
        branches(problem, family)
        if arithmetic not in ARITHMETICS:
            raise InputError(f"arithmetic must be one of {', '.join(ARITHMETICS)}, not {arithmetic!r}")
        if modes is not None or not problem._system.listing.within:
            modes = checked(USUAL_MODES if modes is None else modes, "modes")
        super().__init__(problem, family, modes, checked(digits, "digits"), arithmetic, bool(zero_modes))

    @property
    def _subject(self) -> Subject:
        """With several springs at a high order, a few modes take less time than the derivation of their formulas."""
        exact, small = self.problem._pure, self.modes is not None and self.modes <= 24 and self.digits <= 200
        if small and exact and exact.order >= 6 and springs(exact) > 1:
            return system(self.problem)
        return subject(self.problem, self.family)

    def _sources(self, what: Quantity) -> Iterator[Subject]:
        """To try in turn. Only closed forms have adjoint modes, and they prove more zeros."""
        first = subject(self.problem, self.family) if what.adjoint else self._subject
        yield first
        if not isinstance(what.at, Node) and (second := subject(self.problem, self.family)) != first:
            yield second

    @cached_property
    def _extent(self) -> Extent:
        return extent(self._subject, self.problem._system, self.family, self.modes)

    @property
    def _count(self) -> int:
        """The modes that are listed, those with λ = 0 aside. A problem may have fewer than were asked for."""
        return self._extent.count

    def _cost(self, source: Subject, what: Quantity, digits: int | None, points: int = 1) -> Cost:
        """Of the quantity at so many points. The propagator says this before it has searched for any eigenvalue."""
        count = self._count if isinstance(source, Pure) else self.modes
        return table_cost(source, self.family, count, digits, what.matrices, points)

    def notes(self) -> list[str]:
        """Sentences on what the list leaves out, such as how many eigenvalues lie below it."""
        found = [self._extent.note] if self._extent.note else []
        if not isinstance(source := self._subject, Pure):
            found += notes_on_the_rest(source, self.family, self._count, bits(self.digits) + FIRST_GUARD_BITS)
        return found

    @property
    def indices(self) -> range:
        """The m of each entry. Modes with λ = 0, if asked for, come first and end at m = 0."""
        return range(1 - (self.zero_modes and null_count(self._subject, self.family)), self._count + 1)

    def eigenvalues(self, *, as_: str | None = None) -> Array:
        """λ_m, or a formula in it such as "lam^2/(2*pi)"."""
        return self._values(quantity("lambda", as_=Conventions(self.problem).function_of_lambda(as_)))

    def multiplicities(self) -> Array:
        """For each index, how many eigenvalues of its parity could not be told from it, itself included."""
        if isinstance(source := self._subject, Pure):
            return np.ones(len(self.indices), int)
        with working_at(bits(self.digits) + FIRST_GUARD_BITS):
            modes = ball_modes(source, self.family, self._count, self.zero_modes)
            return np.array([found.multiplicity for found in modes.eigenvalues])

    def sweep(self, name: str, values: Iterable[Any]) -> list[Basis]:
        """This basis at each value of a parameter."""
        return [replace(self, problem=load_problem(self.problem, set={name: value})) for value in values]

    def psi(self, x: Any, derivative: int = 0, *, adjoint: bool = False) -> Array:
        """ψ_m^(d) at a point, or at each of several. Points are exact: 0.9 is 9/10."""
        what, exact = quantity("psi", derivative, adjoint=adjoint, free_x=True), points(self._subject, x)
        values = np.array([self._values(replace(what, at=at)) for at in exact.flat]).T
        return values.reshape(len(self.indices), *exact.shape)

    def inner(self, derivative: int = 0, test_derivative: int = 0, power: int = 0, *, adjoint: bool = False) -> Array:
        """⟨x^p ψ_n^(d), ψ_m^(j)⟩, with n along the rows."""
        return self._values(quantity("inner", derivative, power, adjoint=adjoint, test_derivative=test_derivative))

    def beta(self) -> Array:
        return self.inner(2)

    def gamma(self) -> Array:
        return self.inner(4)

    def chi(self, power: int, *, adjoint: bool = False) -> Array:
        """⟨x^p, ψ_m⟩."""
        return self._values(quantity("chi", power=power, adjoint=adjoint))

    def plot(self) -> Any:
        """A Matplotlib figure of the first four modes of each family."""
        from .figures import eigenfunctions

        return eigenfunctions(self._subject, self.family)

    def _values(self, what: Quantity) -> Array:
        floating = self.arithmetic == "numpy"
        fast, digits = floating and what.suits_floats, 16 if floating else self.digits
        for source in self._sources(what):
            self._cost(source, what, None if fast else digits).check()
            if fast and isinstance(source, Pure):
                return floats(source, self.family, self._count, what, self.zero_modes, exact=True)
            balls = certified(source, self.family, self._count, digits, what, self.zero_modes)
            if accurate(balls, digits) or accurate(balls := self._with_exact_zeros(source, balls, what), digits):
                break
        else:
            if not all(ball.is_finite() for ball in balls.flat):
                warnings.warn(f"{what} has no value at some modes" if what.as_ else UNDETERMINED, stacklevel=3)
            elif not fast:
                warnings.warn(NEAR_ZERO, stacklevel=3)
        if self.modes and self._count < self.modes and not self.problem._system.listing.within:
            warnings.warn(self._extent.note, stacklevel=3)
        return in_float64(balls) if floating else balls if self.arithmetic == "arb" else each(to_mpf, balls)

    def _with_exact_zeros(self, source: Subject, balls: Array, what: Quantity, first: int = 0) -> Array:
        from .._audit.proofs.zeros import with_exact_zeros

        return with_exact_zeros(balls, source, self.family, what, self.zero_modes, first=first)
