"""The library's view of a problem: its modes as numbers."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from derivations.errors import InputError
from derivations.families import branches
from derivations.limits import checked

from .._audit.claims.conventions import Conventions
from .._formulas.tree import Node
from .._modes.choice import engine_for, engines_for_table
from .._modes.interface import Engine
from .._modes.quantities import Quantity, quantity
from .._modes.values import certified, first_modes
from .._numerics.arithmetic import Array, each, to_mpf
from .._numerics.cost import FLOAT_DIGITS
from .._numerics.precision import accurate, in_float64
from .._problem.listing import Extent
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Problem, Values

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

    def _engines(self, what: Quantity | None = None) -> Iterator[Engine]:
        """The engines to try in turn for a quantity. Only closed forms have adjoint modes."""
        if what and what.adjoint:
            return iter([engine_for(self.problem, self.family)])
        engines = engines_for_table(self.problem, self.family, self.modes, self.digits)
        return islice(engines, 1) if what and isinstance(what.at, Node) else engines

    @cached_property
    def _engine(self) -> Engine:
        return next(self._engines())

    @cached_property
    def _extent(self) -> Extent:
        return self._engine.extent(self.family, self.modes)

    @property
    def _count(self) -> int:
        """The modes that are listed, those with λ = 0 aside. A problem may have fewer than were asked for."""
        return self._extent.count

    def notes(self) -> list[str]:
        """Sentences on what the list leaves out, such as how many eigenvalues lie below it."""
        own = [self._extent.note] if self._extent.note else []
        return own + self._engine.notes(self.family, self._count, self.digits)

    @property
    def indices(self) -> range:
        """The m of each entry. Modes with λ = 0, if asked for, come first and end at m = 0."""
        zeros = self._engine.zero_count(self.family) if self.zero_modes else 0
        return range(1 - zeros, self._count + 1)

    def eigenvalues(self, *, as_: str | None = None) -> Array:
        """λ_m, or a formula in it such as "lam^2/(2*pi)"."""
        return self._values(quantity("lambda", as_=Conventions(self.problem).function_of_lambda(as_)))

    def multiplicities(self) -> Array:
        """For each index, how many eigenvalues of its parity could not be told from it, itself included."""
        return first_modes(self._engine, self.family, self._count, self.digits, self.zero_modes).multiplicity

    def sweep(self, name: str, values: Iterable[Any]) -> list[Basis]:
        """This basis at each value of a parameter."""
        return [replace(self, problem=load_problem(self.problem, set={name: value})) for value in values]

    def psi(self, x: Any, derivative: int = 0, *, adjoint: bool = False) -> Array:
        """ψ_m^(d) at a point, or at each of several. Points are exact: 0.9 is 9/10."""
        what, exact = quantity("psi", derivative, adjoint=adjoint, free_x=True), self._engine.points(x)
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

        return eigenfunctions(self._engine, self.family)

    def _values(self, what: Quantity) -> Array:
        """The quantity in the basis's arithmetic. A warning says if an entry or a mode is lacking."""
        in_floats = self.arithmetic == "numpy"
        digits = FLOAT_DIGITS if in_floats else self.digits
        for engine in self._engines(what):
            forms = engine.closed_forms
            is_quick = in_floats and forms and not what.as_ and (what.name != "inner" or forms.suits_floats(what.power))
            engine.table_cost(self.family, self.modes, None if is_quick else digits, what.matrices, 1).check()
            if forms and is_quick:
                return forms.floats(self.family, self._count, what, self.zero_modes)
            balls = certified(engine, self.family, self._count, digits, what, self.zero_modes)
            if not accurate(balls, digits):
                balls = self._with_exact_zeros(engine, balls, what)
            if accurate(balls, digits):
                break
        else:
            if not all(ball.is_finite() for ball in balls.flat):
                warnings.warn(f"{what} has no value at some modes" if what.as_ else UNDETERMINED, stacklevel=3)
            elif not in_floats or what.as_:
                warnings.warn(NEAR_ZERO, stacklevel=3)
        if self.modes and self._count < self.modes and not self.problem._system.listing.within:
            warnings.warn(self._extent.note, stacklevel=3)
        if in_floats:
            return in_float64(balls)
        return balls if self.arithmetic == "arb" else each(to_mpf, balls)

    def _with_exact_zeros(self, engine: Engine, balls: Array, what: Quantity, first: int = 0) -> Array:
        from .._audit.proofs.zeros import with_exact_zeros

        return with_exact_zeros(balls, engine, self.family, what, self.zero_modes, first=first)
