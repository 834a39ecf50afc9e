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

    `derive` makes these. The derivation knows a problem only as exact data. This class keeps the user's own `Problem`
    beside it, and has every public member of `derivations.formulas.Formulas`, where each is described. Its methods
    are `psi`, `adjoint_psi`, `inner`, `beta`, `gamma`, `against_one`, `chi` and `explicit`.

    Attributes
    ----------
    problem : Problem
        The problem that was derived.
    family : str
        "even", "odd" or "all".
    relation, asymptote : sympy.Expr
        The function whose positive zeros are the λ_m, and what those approach as m grows.
    zero_modes : list of sympy.Expr
        The modes with λ = 0.
    normalization, c, d : sympy.Expr
        The factor N_m, and the constants c_m and d_m of an even or odd family.
    boundary_terms : sympy.Expr
        The b of ⟨ψ_n, ψ_m⟩ + b = 0 for n ≠ m, which is 0 unless a condition holds λ.
    named : Formulas
        The same members in a few constants per mode. It also has `constants`, `ends` and `exact`.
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
        """The integral ⟨x^p ψ_n^(d), ψ_m^(j)⟩ over the interval.

        Parameters
        ----------
        derivative : int
            The d, from 0 to 64.
        test_derivative : int
            The j, from 0 to 64.
        power : int
            The p, from 0 to 12.
        diagonal : bool
            If true, the formula is for m = n, in `lambda_n`. Otherwise it is for n ≠ m.
        against : Formulas, optional
            The family that ψ_m belongs to, if that is not this one.

        Examples
        --------
        >>> import verify
        >>> verify.derive("pinned-beam")["even"].inner(1, 1, diagonal=True)
        lambda_n**2
        """
        test = against._derived if against else None
        return self._derived.inner(derivative, test_derivative, power, diagonal=diagonal, against=test)

    def explicit(self, formula: sp.Expr, *, against: Formulas | None = None) -> sp.Expr:
        """The formula with N_n, N_m and any named constant written out, ready for numbers.

        Parameters
        ----------
        formula : sympy.Expr
            A formula from this family or from its `named` forms.
        against : Formulas, optional
            The family that ψ_m belongs to, if the formula came from `inner` with that argument.

        Examples
        --------
        >>> import verify
        >>> beam = verify.derive("cantilever")["all"]
        >>> beam.explicit(beam.named.chi(0))
        2*(cos(lambda_m) + cosh(lambda_m))/(lambda_m*(sin(lambda_m) + sinh(lambda_m)))
        """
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
    """The closed forms in the `constants` A_m, B_m, ..., and in (-1)^m. A_n is the same constant of the mode n."""

    def _derive(self, exact: Pure) -> formulas.Formulas:
        return formulas.NamedFormulas(exact, self.family)


def derive(problem: ProblemLike = "thin-film", *, set: Values = None) -> dict[str, Formulas]:
    """Derive the closed forms of a problem: its characteristic relation, its modes and their integrals.

    Parameters
    ----------
    problem : str, Path or Problem
        The name of a preset or an example, the path of a problem file, or a `Problem`. Its equation must be
        (-1)^k u^(2k) = λ^(2k) u. A parameter of its conditions stays a symbol.
    set : mapping, optional
        Values that override those of the problem's parameters, by name.

    Returns
    -------
    dict of str to Formulas
        The formulas under "even" and "odd", or under "all" where the two ends do not mirror each other.

    Raises
    ------
    InputError
        If the problem cannot be read, or has no closed forms.

    Examples
    --------
    >>> import verify
    >>> list(verify.derive("thin-film"))
    ['even', 'odd']
    >>> beam = verify.derive("cantilever")["all"]
    >>> beam.relation
    cos(lambda_m)*cosh(lambda_m) + 1
    >>> beam.chi(1)
    2/lambda_m**2
    """
    loaded = load_problem(problem, set=set)
    return {family: Formulas(loaded, family) for family in branches(forms_in_symbols(loaded, "derive").exact)}
