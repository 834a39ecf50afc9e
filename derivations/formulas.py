"""A problem's closed forms for reading: the integrals in boundary values, with those of the modes put in.

ψ_m = N_m u(x; λ_m),    β_nm = N_n N_m B(u_n'', u_m) / (λ_n^N - λ_m^N),    and so on.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from . import green, integrals
from .determinants import Branch, Mode, Spirals, derive_branch, hyperbolic, lam, shapes
from .errors import InputError
from .integrals import x
from .limits import checked
from .normalization import diagonal, squared_norm
from .problem import Pure
from .zero_modes import zero_modes

m = sp.Symbol("m", integer=True, positive=True)
LAM = {index: sp.Symbol(f"lambda_{index}", positive=True) for index in "nm"}
SCALE = {index: sp.Symbol(f"N_{index}", real=True) for index in "nm"}


@lru_cache(maxsize=32)
def branch_forms(problem: Pure, branch: str) -> Branch:
    return derive_branch(problem, branch)


@dataclass(frozen=True)
class Formulas:
    """The closed forms of one family, in the symbols `lambda_n`, `lambda_m`, `x` and `m`.

    Like the c_m of a paper, `N_n` and `N_m` abbreviate the normalization; `explicit` writes them out. These are the
    forms for reading: in floating point their cosh overflows, which the generated code avoids.
    """

    problem: Pure
    family: str

    @property
    def _branch(self) -> Branch:
        return branch_forms(self.problem, self.family)

    @property
    def relation(self) -> sp.Expr:
        """The characteristic determinant. Its positive zeros are the λ_m."""
        return hyperbolic(self._branch.relation, self._branch.relation, LAM["m"])

    @property
    def asymptote(self) -> sp.Expr:
        """What λ_m approaches as m grows."""
        return (m + self._branch.shift) * sp.pi / self._branch.span

    @property
    def zero_modes(self) -> list[sp.Expr]:
        """The modes with λ = 0."""
        return [
            sp.factor(sum(sp.Rational(str(c)) * x**p for p, c in enumerate(mode.shape.coeffs())))
            / sp.sqrt(sp.Rational(str(mode.norm)))
            for mode in zero_modes(self.problem, self.family)
        ]

    @property
    def normalization(self) -> sp.Expr:
        """N_m, with the sign that the modes carry."""
        return sp.sign(self._orientation()) / sp.sqrt(self._squared_norm())

    @property
    def c(self) -> sp.Expr:
        """The coefficient of cos λy in an even mode, or of sin λy in an odd one; y is measured from the centre."""
        return SCALE["m"] * self._wave()

    @property
    def d(self) -> sp.Expr:
        """4λ times the squared norm of the mode without N_m, so that |N_m| = 2√(λ/d)."""
        return 4 * LAM["m"] * self._squared_norm()

    def psi(self, derivative: int = 0) -> sp.Expr:
        """ψ_m^(d)(x)."""
        return SCALE["m"] * self._function(self._branch.mode).diff(x, checked(derivative, "derivative"))

    def adjoint_psi(self) -> sp.Expr:
        """The mode of the adjoint problem whose inner product with ψ_m is 1."""
        if self.problem.self_adjoint:
            return self.psi()
        shape, pairing = self._adjoint_parts()
        return shape / (SCALE["m"] * pairing)

    def inner(self, derivative: int, *, diagonal: bool = False, against: Formulas | None = None) -> sp.Expr:
        """⟨ψ_n^(d), ψ_m⟩ for n ≠ m, or for m = n in `lambda_n`. With `against`, ψ_m is of that other family."""
        problem, test = self.problem, against or self
        checked(derivative, "derivative")
        if diagonal:
            return SCALE["n"] ** 2 * self._of(integrals.with_itself(problem, self.family, derivative), "u", "n")
        form = integrals.between(problem, self.family, test.family, derivative)
        numerator = form.xreplace(self._jets("u", "n") | test._jets("v", "m") | {lam: LAM["n"]})
        return SCALE["n"] * SCALE["m"] * numerator / (LAM["n"] ** problem.order - LAM["m"] ** problem.order)

    def beta(self, *, diagonal: bool = False) -> sp.Expr:
        return self.inner(2, diagonal=diagonal)

    def gamma(self, *, diagonal: bool = False) -> sp.Expr:
        return self.inner(4, diagonal=diagonal)

    def against_one(self, derivative: int) -> sp.Expr:
        """⟨ψ_n^(d), 1⟩; β_n0 and γ_n0 for d = 2 and 4."""
        if checked(derivative, "derivative") == 0:
            return self.chi(0).xreplace({LAM["m"]: LAM["n"], SCALE["m"]: SCALE["n"]})
        return SCALE["n"] * self._of(integrals.against_one(self.problem, self.family, derivative), "u", "n")

    def chi(self, power: int) -> sp.Expr:
        """⟨x^p, ψ_m⟩."""
        return SCALE["m"] * self._of(integrals.chi(self.problem, self.family, checked(power, "power")), "v", "m")

    def explicit(self, formula: sp.Expr, *, against: Formulas | None = None) -> sp.Expr:
        """The formula with N_n and N_m written out, ready for numbers."""
        scale_n = self.normalization.xreplace({LAM["m"]: LAM["n"]})
        return formula.xreplace({SCALE["n"]: scale_n, SCALE["m"]: (against or self).normalization})

    def _adjoint_parts(self) -> tuple[sp.Expr, sp.Expr]:
        """The unnormalized adjoint mode, and its inner product with ψ_m/N_m."""
        assert self._branch.dual
        pairing = diagonal(self.problem, self.problem.adjoint, 0)
        values = self._jets("u", "m") | self._jets("v", "m", adjoint=True) | {lam: LAM["m"]}
        return self._function(self._branch.dual), pairing.xreplace(values)

    def _jets(self, letter: str, index: str, adjoint: bool = False) -> dict[sp.Expr, sp.Expr]:
        symbols = green.open_symbols(self.problem.adjoint if adjoint else self.problem, letter)
        return {
            symbol: jet.xreplace({LAM["m"]: LAM[index]}) for symbol, jet in zip(symbols, _written_jets(self, adjoint))
        }

    def _of(self, form: sp.Expr, letter: str, index: str) -> sp.Expr:
        """A form in boundary values, written out for the mode with this index."""
        return form.xreplace(self._jets(letter, index) | {lam: LAM[index]})

    def _squared_norm(self) -> sp.Expr:
        return self._of(squared_norm(self.problem, self.family), "u", "m")

    def _wave_position(self) -> int:
        if self.family == "all":
            raise InputError("c and d belong to the even and odd families")
        return int(self.family == "odd")

    def _wave(self) -> sp.Expr:
        return self._written(self._branch.mode.amplitudes[0][self._wave_position()])

    def _orientation(self) -> sp.Expr:
        """What the sign convention makes positive."""
        if self.problem.wave_signs:
            return self.problem.wave_signs[self._wave_position()] * self._wave()
        return self._written(self._branch.mode.jets[0])

    def _written(self, spirals: Spirals) -> sp.Expr:
        formula = hyperbolic(spirals, self._branch.relation, LAM["m"])
        # Pulling out common factors is slow on the long formulas of order 8, and gains little there.
        return sp.factor_terms(formula) if len(spirals) < 12 else formula

    def _function(self, mode: Mode) -> sp.Expr:
        terms = []
        for shape, amplitudes in zip(shapes(self.problem), mode.amplitudes):
            y = LAM["m"] * (x - shape.anchor)
            a, b = (self._written(amplitude) for amplitude in amplitudes)
            terms.append(sp.exp(shape.growth * y) * (a * sp.cos(shape.frequency * y) + b * sp.sin(shape.frequency * y)))
        return sp.Add(*terms)

    def _repr_markdown_(self) -> str:
        lines = (sp.latex(self.relation) + " = 0", r"\lambda_m \sim " + sp.latex(self.asymptote))
        return f"**{self.family} modes**\n\n" + "\n\n".join(f"$${line}$$" for line in lines)


@lru_cache(maxsize=32)
def _written_jets(forms: Formulas, adjoint: bool) -> list[sp.Expr]:
    mode = (adjoint and forms._branch.dual) or forms._branch.mode
    return [forms._written(jet) for jet in mode.jets]


def latex(formula: sp.Expr) -> str:
    """With long numerators taken out of their fractions, so that lines can break inside them."""
    return sp.latex(formula, long_frac_ratio=3)
