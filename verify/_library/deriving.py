"""The library's view of a problem's closed forms."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from derivations import formulas
from derivations.families import branches
from derivations.problem import Pure

from .._modes.choice import forms_in_symbols
from .._problem.loading import ProblemLike, load_problem
from .._problem.problems import Problem, Values


@dataclass(frozen=True)
class Formulas:
    """The closed forms of one family of a problem, as SymPy expressions in `lambda_n`, `lambda_m`, `x` and `m`.

    The derivation knows a problem only as exact data. This class keeps the user's own `Problem` beside it, and has
    every public member of `derivations.formulas.Formulas`, such as `relation`, `psi()` and `chi(p)`.
    """

    problem: Problem
    family: str
    _derived: formulas.Formulas = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_derived", self._derive(forms_in_symbols(self.problem, "derive").exact))

    def _derive(self, exact: Pure) -> formulas.Formulas:
        return formulas.Formulas(exact, self.family)

    @property
    def named(self) -> NamedFormulas:
        """The same members in a few constants per mode."""
        return NamedFormulas(self.problem, self.family)

    def inner(
        self,
        derivative: int = 0,
        test_derivative: int = 0,
        power: int = 0,
        *,
        diagonal: bool = False,
        against: Formulas | None = None,
    ) -> sp.Expr:
        """⟨x^p ψ_n^(d), ψ_m^(j)⟩ for n ≠ m, or for m = n in `lambda_n`. With `against`, ψ_m is of that family."""
        test = against._derived if against else None
        return self._derived.inner(derivative, test_derivative, power, diagonal=diagonal, against=test)

    def explicit(self, formula: sp.Expr, *, against: Formulas | None = None) -> sp.Expr:
        """The formula with N_n, N_m and any named constant written out, ready for numbers."""
        return self._derived.explicit(formula, against=against._derived if against else None)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._derived, name)

    def __dir__(self) -> list[str]:
        derived = [name for name in dir(self._derived) if not name.startswith("_")]
        return sorted({*super().__dir__(), *derived})

    def _repr_markdown_(self) -> str:
        return self._derived._repr_markdown_()


class NamedFormulas(Formulas):
    """The closed forms in the `constants` A_m, B_m, ..., and in (-1)^m. The n of A_n is the other mode's."""

    def _derive(self, exact: Pure) -> formulas.Formulas:
        return formulas.NamedFormulas(exact, self.family)


def derive(problem: ProblemLike = "thin-film", *, set: Values = None) -> dict[str, Formulas]:
    """The closed forms under "even" and "odd", or under "all" where the two ends do not mirror each other."""
    loaded = load_problem(problem, set=set)
    return {family: Formulas(loaded, family) for family in branches(forms_in_symbols(loaded, "derive").exact)}
