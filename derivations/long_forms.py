"""The closed forms as they are derived: the integrals in boundary values, with the cofactors put in. Proofs use these.

ψ_m = N_m u(x; λ_m),    β_nm = N_n N_m B(u_n'', u_m) / (λ_n^N - λ_m^N),    and so on.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import sympy as sp

from . import green, integrals
from .conditions import to_fraction
from .determinants import Branch, Mode, branch_forms, hyperbolic, lam, shapes
from .errors import InputError
from .exponential_sums import LONG_SUM, Spirals
from .integrals import x
from .limits import checked
from .normalization import squared_norm
from .problem import Pure
from .product_forms import weighted
from .products import MOST_POWER
from .zero_modes import inner_product, orthogonal_shapes, zero_modes

m = sp.Symbol("m", integer=True, positive=True)
LAM = {index: sp.Symbol(f"lambda_{index}", positive=True) for index in "nm"}
SCALE = {index: sp.Symbol(f"N_{index}", real=True) for index in "nm"}


@dataclass(frozen=True)
class LongForms:
    """The closed forms of one family. Like the c_m of a paper, `N_n` and `N_m` abbreviate the normalization."""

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
        """What λ_m approaches as m grows, in the symbol `m`.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].asymptote
        pi*(m - 1/2)
        """
        return (m + self._branch.shift) * sp.pi / self._branch.span

    @property
    def zero_modes(self) -> list[sp.Expr]:
        """The orthonormal modes with λ = 0, as polynomials in `x` by rising degree. Most problems have none.

        Examples
        --------
        >>> import verify
        >>> verify.derive("free-beam")["odd"].zero_modes
        [-sqrt(3)*(2*x - 1)]
        """
        problem = self.problem
        if problem.has_symbols:
            polynomials = orthogonal_shapes(problem, self.family)
        else:  # this also refuses a Jordan block
            polynomials = [tuple(map(to_fraction, mode.shape.coeffs())) for mode in zero_modes(problem, self.family)]
        modes = []
        for f in polynomials:
            shape = sp.factor(sp.cancel(sum(c * x**p for p, c in enumerate(f))))
            modes.append(shape / sp.sqrt(sp.factor(inner_product(problem, f, f))))
        return modes

    @property
    def normalization(self) -> sp.Expr:
        """N_m, with the sign that the modes carry."""
        return sp.sign(self._orientation()) / sp.sqrt(self._squared_norm())

    @property
    def c(self) -> sp.Expr:
        """The coefficient of cos λy in an even mode, or of sin λy in an odd one, where y is measured from the centre.

        The family "all" has no such coefficient, and raises `InputError`.

        Examples
        --------
        >>> import verify
        >>> verify.derive("thin-film")["even"].c
        N_m*(-cos(lambda_m) + cosh(sqrt(3)*lambda_m))
        """
        return SCALE["m"] * self._wave()

    @property
    def d(self) -> sp.Expr:
        """4λ_m times the squared norm of the mode without N_m, so that |N_m| = 2√(λ_m/d)."""
        return 4 * LAM["m"] * self._squared_norm()

    def psi(self, derivative: int = 0) -> sp.Expr:
        """ψ_m^(d)(x)."""
        return SCALE["m"] * self._function(self._branch.mode).diff(x, checked(derivative, "derivative"))

    def inner(
        self,
        derivative: int = 0,
        test_derivative: int = 0,
        power: int = 0,
        *,
        diagonal: bool = False,
        against: Self | None = None,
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
        problem = self.problem
        test = against or self
        d = checked(derivative, "derivative")
        j = checked(test_derivative, "test_derivative")
        p = checked(power, "power", MOST_POWER)
        is_weighted = p > 0 or j > 0
        if diagonal and is_weighted:
            form, _ = weighted(problem, self.family, self.family, d, j, p, lam)
            return self._of(form, "u", "n", degree=2)
        if diagonal:
            return self._of(integrals.with_itself(problem, self.family, d), "u", "n", degree=2)
        if is_weighted:
            form, gaps = weighted(problem, self.family, test.family, d, j, p, LAM["m"])
            return self._between(form, test, gaps)
        return self._between(integrals.between(problem, self.family, test.family, d), test)

    def beta(self, *, diagonal: bool = False) -> sp.Expr:
        """β_nm = ⟨ψ_n'', ψ_m⟩.

        Parameters
        ----------
        diagonal : bool
            If true, the formula is for m = n, in `lambda_n`. Otherwise it is for n ≠ m.

        Examples
        --------
        >>> import verify
        >>> verify.derive("pinned-beam")["even"].beta(diagonal=True)
        -lambda_n**2
        """
        return self.inner(2, diagonal=diagonal)

    def gamma(self, *, diagonal: bool = False) -> sp.Expr:
        """γ_nm = ⟨ψ_n^(4), ψ_m⟩.

        Parameters
        ----------
        diagonal : bool
            If true, the formula is for m = n, in `lambda_n`. Otherwise it is for n ≠ m.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].gamma(diagonal=True)
        lambda_n**4
        """
        return self.inner(4, diagonal=diagonal)

    def against_one(self, derivative: int) -> sp.Expr:
        """The integral ⟨ψ_n^(d), 1⟩, in `lambda_n`. For d = 2 and 4 it is β_n0 and γ_n0.

        Parameters
        ----------
        derivative : int
            The d, from 0 to 64.

        Examples
        --------
        >>> import verify
        >>> verify.derive("thin-film")["even"].named.against_one(4)
        3*(-1)**(n + 1)*lambda_n**3
        """
        if checked(derivative, "derivative") == 0:
            return self._of(integrals.chi(self.problem, self.family, 0), "v", "n", degree=1)
        return self._of(integrals.against_one(self.problem, self.family, derivative), "u", "n", degree=1)

    def chi(self, power: int) -> sp.Expr:
        """The integral χ_m^(p) = ⟨x^p, ψ_m⟩, in `lambda_m`.

        Parameters
        ----------
        power : int
            The p, from 0 to 200.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].chi(1)
        2/lambda_m**2
        """
        return self._of(integrals.chi(self.problem, self.family, checked(power, "power")), "v", "m", degree=1)

    def _jets(self, letter: str, index: str) -> dict[sp.Expr, sp.Expr]:
        """The value of each open derivative of the mode `letter` without N, in the λ with this index."""
        symbols = green.open_symbols(self.problem, letter)
        jets = _written_jets(self.problem, self.family)
        return {symbol: jet.xreplace({LAM["m"]: LAM[index]}) for symbol, jet in zip(symbols, jets)}

    def _of(self, form: sp.Expr, letter: str, index: str, degree: int) -> sp.Expr:
        """A form in the boundary values of the mode `letter`, written out with this index, and times N^degree."""
        return SCALE[index] ** degree * form.xreplace(self._jets(letter, index) | {lam: LAM[index]})

    def _between(self, form: sp.Expr, test: Self, gaps: int = 1) -> sp.Expr:
        """A bilinear form in ψ_n and the ψ_m of `test`, divided by (μ_n - μ_m)^gaps. Its `lam` is λ_n."""
        numerator = form.xreplace(self._jets("u", "n") | test._jets("v", "m") | {lam: LAM["n"]})
        order = self.problem.order
        return SCALE["n"] * SCALE["m"] * numerator / (LAM["n"] ** order - LAM["m"] ** order) ** gaps

    def _squared_norm(self) -> sp.Expr:
        """⟨u, u⟩ for the mode u without N_m."""
        return self._of(squared_norm(self.problem, self.family), "u", "m", degree=0)

    def _wave_position(self) -> int:
        """Where the wave stands in a pair for cosine and sine: 0 in an even mode, and 1 in an odd one."""
        if self.family == "all":
            raise InputError("c and d belong to the even and odd families")
        return int(self.family == "odd")

    def _wave(self) -> sp.Expr:
        """The amplitude of the wave in the mode without N_m."""
        return self._written(self._branch.mode.amplitudes[0][self._wave_position()])

    def _orientation(self) -> sp.Expr:
        """The f for which the sign convention makes N_m·f positive."""
        if self.problem.wave_signs:
            return self.problem.wave_signs[self._wave_position()] * self._wave()
        return self._written(self._branch.mode.jets[0])

    def _written(self, spirals: Spirals) -> sp.Expr:
        formula = hyperbolic(spirals, self._branch.relation, LAM["m"])
        return sp.factor_terms(formula) if len(spirals) < LONG_SUM else formula

    def _function(self, mode: Mode) -> sp.Expr:
        """A mode without N_m, as a function of x."""
        terms = []
        for shape, amplitudes in zip(shapes(self.problem), mode.amplitudes):
            y = LAM["m"] * (x - shape.anchor)
            a, b = (self._written(amplitude) for amplitude in amplitudes)
            terms.append(sp.exp(shape.growth * y) * (a * sp.cos(shape.frequency * y) + b * sp.sin(shape.frequency * y)))
        return sp.Add(*terms)


@lru_cache(maxsize=32)
def _written_jets(problem: Pure, family: str) -> list[sp.Expr]:
    forms = LongForms(problem, family)
    return [forms._written(jet) for jet in forms._branch.mode.jets]
