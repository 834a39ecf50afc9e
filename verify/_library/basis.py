"""The library's view of a problem: its modes as numbers, and as formulas."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from derivations.errors import InputError
from derivations.limits import checked
from derivations.problem import branches

from .._core.arithmetic import Array, each, to_mpf
from .._core.cost import check_cost
from .._core.modes import null_modes
from .._core.precision import accurate
from .._core.quantities import Quantity, quantity
from .._core.values import certified, floats
from .._readers.numbers import points
from .._readers.problems import Problem, ProblemLike, load_problem, pure

if TYPE_CHECKING:
    from derivations.formulas import Formulas

ARITHMETICS = ("numpy", "mpmath", "arb")


@dataclass(frozen=True)
class _Request:
    problem: Problem
    family: str
    modes: int
    digits: int
    arithmetic: str
    zero_modes: bool


class Basis(_Request):
    """The first modes of a problem. Each method returns a NumPy array whose first axis runs over `indices`.

    Its entries are float64 for the arithmetic "numpy", mpmath numbers with `digits` certified digits for "mpmath",
    and balls that are at least that tight for "arb". With `adjoint`, the biorthogonal partner stands for ψ_m.
    """

    def __init__(
        self,
        problem: ProblemLike = "thin-film",
        family: str = "all",
        *,
        modes: int = 10,
        digits: int = 50,
        arithmetic: str = "mpmath",
        zero_modes: bool = False,
    ) -> None:
        problem = load_problem(problem)
        branches(pure(problem), family)
        if arithmetic not in ARITHMETICS:
            raise InputError(f"arithmetic must be one of {', '.join(ARITHMETICS)}, not {arithmetic!r}")
        modes, digits = checked(modes, "modes"), checked(digits, "digits")
        super().__init__(problem, family, modes, digits, arithmetic, bool(zero_modes))

    @property
    def indices(self) -> range:
        """The m of each entry. Modes with λ = 0, if asked for, come first and end at m = 0."""
        return range(1 - len(null_modes(pure(self.problem), self.family)) * self.zero_modes, self.modes + 1)

    def eigenvalues(self) -> Array:
        return self._values(quantity("lambda"))

    def psi(self, x: Any, derivative: int = 0, *, adjoint: bool = False) -> Array:
        """ψ_m^(d) at a point, or at each of several. Points are exact: 0.9 is 9/10."""
        what, exact = quantity("psi", derivative, adjoint=adjoint, free_x=True), points(pure(self.problem), x)
        values = np.array([self._values(replace(what, at=at)) for at in exact.flat]).T
        return values.reshape(len(self.indices), *exact.shape)

    def inner(self, derivative: int, *, adjoint: bool = False) -> Array:
        """⟨ψ_n^(d), ψ_m⟩, with n along the rows."""
        return self._values(quantity("inner", derivative, adjoint=adjoint), dense=True)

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

        return eigenfunctions(pure(self.problem), self.family)

    def _values(self, what: Quantity, dense: bool = False) -> Array:
        check_cost("table", pure(self.problem), self.modes, None if self.arithmetic == "numpy" else self.digits, dense)
        if self.arithmetic == "numpy":
            return floats(pure(self.problem), self.family, self.modes, what, self.zero_modes, exact=True)
        balls = certified(pure(self.problem), self.family, self.modes, self.digits, what, self.zero_modes)
        if not accurate(balls, self.digits):
            from .._audit.zeros import with_exact_zeros

            balls = with_exact_zeros(balls, pure(self.problem), self.family, what, self.zero_modes)
        if not accurate(balls, self.digits):
            warnings.warn("some entries cannot be told from 0, so their digits are not certified", stacklevel=3)
        return balls if self.arithmetic == "arb" else each(to_mpf, balls)


def derive(problem: ProblemLike = "thin-film") -> dict[str, Formulas]:
    """The closed forms under "even" and "odd", or under "all" where the two ends do not mirror each other."""
    from derivations.formulas import Formulas

    problem = pure(problem)
    return {branch: Formulas(problem, branch) for branch in branches(problem)}
