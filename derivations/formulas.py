"""The closed forms for reading: written out in λ, or in a few named constants per mode.

Every integral is a form in the open boundary values of the modes, and `constants` has tables of those values. So each
formula is written with each table that applies, and the shortest of these candidates is kept.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

import sympy as sp

from . import constants
from .constants import Constants, Merged, N, Table, tidy
from .determinants import lam
from .green import folded, open_values, with_letter
from .integrals import boundary_terms, x
from .limits import checked
from .long_forms import LAM, SCALE, LongForms, m
from .modes import from_centre, from_left, z
from .normalization import diagonal, squared_norm
from .notation import (
    CONSTANT_NAMES,
    INDEX,
    PAIRING,
    SIGN,
    by_parameters,
    indexed,
    over_gap,
    over_surd,
    reindexed,
    with_powers_of_minus_one,
)
from .notation import EndValue as EndValue
from .problem import centre
from .reduction import ALTERNATING, Reduction, shortest, squares_removed

_MOST_OPERATIONS_TO_FACTOR = 200  # pulling common factors out of a longer formula is slow


class _Candidate(NamedTuple):
    """One way to write a formula, and what the named constants in it stand for."""

    form: sp.Expr
    names: Table


def _values(table: Constants, letter: str, index: str) -> Table:
    """The table's boundary values, for the mode that has this letter and this index."""
    return {with_letter(symbol, letter): indexed(index, value) for symbol, value in table.values.items()}


def _names(table: Constants, index: str) -> Table:
    """The meanings of the table's names, for the mode that has this index."""
    return {indexed(index, name): indexed(index, f) for name, f in table.names.items()}


@dataclass(frozen=True)
class Formulas(LongForms):
    """The closed forms of one family, in the symbols `lambda_n`, `lambda_m`, `x` and `m`.

    Like the c_m of a paper, `N_n` and `N_m` abbreviate the normalization; `explicit` writes them out. They hold at the
    eigenvalues, and are for reading: in floating point their cosh overflows, which the generated code avoids.
    """

    @property
    def named(self) -> NamedFormulas:
        """The same members in a few constants A_m, B_m, ... per mode, and in (-1)^m, as `derive` prints them.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].named.chi(0)
        2*A_m/lambda_m
        """
        return NamedFormulas(self.problem, self.family)

    @property
    def relation(self) -> sp.Expr:
        """The characteristic determinant, in `lambda_m`. Its positive zeros are the eigenvalues.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].relation
        cos(lambda_m)*cosh(lambda_m) + 1
        """
        if self.problem.has_symbols:
            return self.named.relation
        whole = self._modulo.determinant
        return shortest(indexed("m", self._modulo.factored(whole)), over_surd(indexed("m", whole)))

    @property
    def normalization(self) -> sp.Expr:
        """The factor N_m that gives ψ_m its unit norm and its sign, in `lambda_m`.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].normalization
        -1/(sin(lambda_m) + sinh(lambda_m))
        """
        scale = self._table.scale
        if scale != N and not scale.has(ALTERNATING):
            return indexed("m", scale)
        f, sign = constants.orientation(self.problem, self.family)
        if sign not in (1, -1):
            sign = sp.sign(indexed("m", f))
        return sign / sp.sqrt(self._squared_norm())

    @property
    def boundary_terms(self) -> sp.Expr:
        """The b of ⟨ψ_n, ψ_m⟩ + b = 0 for n ≠ m, in the modes' values at the ends. It is 0 unless a condition holds λ.

        If the problem is not self-adjoint, ψ_m is the adjoint mode.

        Examples
        --------
        >>> import verify
        >>> verify.derive("tip-mass")["all"].boundary_terms
        r*psi_n(1)*psi_m(1)
        """
        problem = self.problem
        is_adjoint = 0 if problem.self_adjoint else 1
        values = {lam: LAM["n"]}
        for u in open_values(problem, "u"):
            values[u.symbol] = EndValue(INDEX["n"], u.derivative, u.point, 0)
        for v in open_values(problem.adjoint, "v"):
            values[v.symbol] = EndValue(INDEX["m"], v.derivative, v.point, is_adjoint)
        return boundary_terms(problem, self.family).xreplace(values)

    def psi(self, derivative: int = 0) -> sp.Expr:
        """The mode ψ_m(x) of unit norm, or a derivative of it, in `lambda_m` and `x`.

        Parameters
        ----------
        derivative : int
            The order of the derivative, from 0 to 64.

        Examples
        --------
        >>> import verify
        >>> verify.derive("pinned-beam")["even"].psi(1)
        sqrt(2)*lambda_m*cos(lambda_m*x)
        """
        return self._mode(checked(derivative, "derivative"), adjoint=False)

    def adjoint_psi(self) -> sp.Expr:
        """The mode of the adjoint problem whose inner product with ψ_m is 1. For a self-adjoint problem it is ψ_m."""
        if self.problem.self_adjoint:
            return self.psi()
        return self._mode(0, adjoint=True) / self._pairing()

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
        for index, forms in (("n", self), ("m", against or self)):
            if formula.atoms(sp.Symbol) & CONSTANT_NAMES:
                # The last name goes first, as its meaning may hold earlier ones.
                for name, meaning in reversed(forms.named.constants.items()):
                    if name != SCALE["m"]:
                        formula = formula.xreplace({reindexed(index, name): reindexed(index, meaning)})
            if formula.has(SCALE[index]):
                scale = Formulas(forms.problem, forms.family).normalization
                formula = formula.xreplace({SCALE[index]: reindexed(index, scale)})
        return formula

    @property
    def _modulo(self) -> Reduction:
        return constants.reduction(self.problem, self.family)

    @property
    def _table(self) -> Constants:
        """The boundary values of the mode with unit norm."""
        return constants.normalized(self.problem, self.family)

    def _tables(self, adjoint: bool = False) -> list[Constants]:
        """The ways to write the boundary values of the mode, or of the unnormalized adjoint mode."""
        table = constants.unnormalized(self.problem, self.family, adjoint)
        if adjoint:
            return [table]
        scaled = Constants({symbol: N * value for symbol, value in table.values.items()}, table.names)
        return [scaled, self._table]

    def _chosen(self, candidates: list[_Candidate]) -> sp.Expr:
        """The shortest candidate once its names are written out. One with (-1)^m is not in this class's symbols."""
        written = [form.xreplace(names) for form, names in candidates]
        written += [sp.factor_terms(f) for f in written if sp.count_ops(f) < _MOST_OPERATIONS_TO_FACTOR]
        return shortest(*(f for f in written if not f.has(*SIGN.values())))

    def _of(self, form: sp.Expr, letter: str, index: str, degree: int) -> sp.Expr:
        if degree == 2:
            ratio = sp.cancel(form / squared_norm(self.problem, self.family))
            if ratio.free_symbols <= {lam}:  # the form is a multiple of the squared norm, which is 1
                return indexed(index, ratio)
        tables = self._tables() if degree else [constants.unnormalized(self.problem, self.family)]
        candidates = []
        for table in tables:
            written = indexed(index, form).xreplace(_values(table, letter, index))
            candidates.append(_Candidate(tidy(written, SIGN[index]), _names(table, index)))
        return self._chosen(candidates)

    def _between(self, form: sp.Expr, test: Self, gaps: int = 1) -> sp.Expr:
        same_notation = type(self)(test.problem, test.family)  # `test` may be named where this is not, or the reverse
        candidates = []
        for row, column in zip(self._tables(), same_notation._tables()):
            values = _values(row, "u", "n") | _values(column, "v", "m")
            numerator = sp.expand(indexed("n", form).xreplace(values))
            names = _names(row, "n") | _names(column, "m")
            candidates.append(_Candidate(over_gap(numerator, self.problem.order, gaps), names))
        return self._chosen(candidates)

    def _squared_norm(self) -> sp.Expr:
        return Formulas(self.problem, self.family)._of(squared_norm(self.problem, self.family), "u", "m", degree=0)

    def _wave(self) -> sp.Expr:
        return indexed("m", self._modulo.short(super()._wave().xreplace({LAM["m"]: lam})))

    def _pairing(self) -> sp.Expr:
        """The inner product of ψ_m with the adjoint mode as `_mode` writes it."""
        (dual,) = self._tables(adjoint=True)
        form = indexed("m", diagonal(self.problem, self.problem.adjoint, 0)).xreplace(_values(dual, "v", "m"))
        candidates = []
        for table in self._tables():
            written = tidy(form.xreplace(_values(table, "u", "m")), SIGN["m"])
            candidates.append(_Candidate(written, _names(table, "m") | _names(dual, "m")))
        return self._chosen(candidates)

    def _mode(self, derivative: int, adjoint: bool) -> sp.Expr:
        """A derivative of ψ_m or of the unnormalized adjoint mode, written from the left end or from the centre."""
        problem = self.problem

        def in_x(f: sp.Expr, origin: Fraction) -> sp.Expr:
            """A derivative by z = λ(x - origin), as that by x."""
            return LAM["m"] ** derivative * f.xreplace({z: LAM["m"] * (x - sp.Rational(origin))})

        candidates = []
        form = indexed("m", from_left(problem.adjoint if adjoint else problem).diff(z, derivative))
        for table in self._tables(adjoint):
            written = tidy(form.xreplace(_values(table, "u", "m")), SIGN["m"])
            candidates.append(_Candidate(in_x(written, problem.interval[0]), _names(table, "m")))
        for written in self._centred_modes(derivative, adjoint):
            candidates.append(_Candidate(in_x(written, centre(problem)), {}))
        return self._chosen(candidates)

    def _centred_modes(self, derivative: int, adjoint: bool) -> Iterator[sp.Expr]:
        """The forms of a derivative of an even or odd mode from the centre, with the wave apart from the layers."""
        amplitudes = from_centre(self.problem, self.family, adjoint)
        if not amplitudes:
            return
        scales = [sp.S.One] if adjoint else [N, self._table.scale]
        for scale in dict.fromkeys(scales):
            groups = defaultdict(list)
            for function, amplitude in amplitudes.items():
                is_layer = function.has(sp.cosh, sp.sinh)
                groups[is_layer].append(self._at_roots(scale * amplitude) * function.diff(z, derivative))
            whole = sp.Add(*(sp.factor_terms(sp.Add(*group)) for group in groups.values()))
            yield indexed("m", shortest(whole, sp.factor_terms(whole)))

    def _at_roots(self, f: sp.Expr) -> sp.Expr:
        """f with the values that explicit eigenvalues give its waves. Those need (-1)^m, so here f stays as it is."""
        return f

    def _repr_markdown_(self) -> str:
        forms = self.named
        sign = "=" if forms.exact else r"\sim"
        lines = [f"{sp.latex(forms.relation)} = 0", rf"\lambda_m {sign}{sp.latex(forms.asymptote)}"]
        return f"**{self.family} modes**\n\n" + "\n\n".join(f"$${line}$$" for line in lines)


@dataclass(frozen=True)
class NamedFormulas(Formulas):
    """The closed forms in the `constants` A_m, B_m, ..., and in (-1)^m. A_n is the same constant of the mode n."""

    @property
    def exact(self) -> bool:
        """Whether each λ_m equals its asymptote.

        Examples
        --------
        >>> import verify
        >>> verify.derive("pinned-beam")["even"].named.exact
        True
        """
        return bool(self._merged) or self._modulo.explicit

    @property
    def relation(self) -> sp.Expr:
        """The characteristic determinant, without those of its factors that have no positive zero."""
        if self._merged:
            shift = self._length * self._merged.first_eigenvalue / sp.pi % 1
            return sp.sin(self._length * LAM["m"] - shift * sp.pi)
        return indexed("m", by_parameters(self._modulo.relation, self.problem.parameters))

    @property
    def asymptote(self) -> sp.Expr:
        """What λ_m approaches as m grows, in the symbol `m`. It is λ_m itself if `exact` is true."""
        if not self._merged:
            return super().asymptote
        return (m - 1 + self._length * self._merged.first_eigenvalue / sp.pi) * sp.pi / self._length

    @property
    def normalization(self) -> sp.Expr:
        """The factor N_m that gives ψ_m its unit norm and its sign, in `lambda_m` and (-1)^m."""
        scale = self._table.scale
        if scale != N:
            return with_powers_of_minus_one(indexed("m", self._at_roots(scale)))
        f, sign = constants.orientation(self.problem, self.family)
        if sign is None:
            minus = -1 if f.could_extract_minus_sign() else 1
            _, without_number = f.primitive()
            sign = minus * sp.sign(minus * without_number)
        norm = self._at_roots(self._squared_norm().xreplace({LAM["m"]: lam}))
        return with_powers_of_minus_one(indexed("m", sign / sp.sqrt(norm)))

    @property
    def constants(self) -> Table:
        """A dict from each named constant to what it stands for, in `lambda_m` and the names before it.

        Examples
        --------
        >>> import verify
        >>> list(verify.derive("cantilever")["all"].named.constants)
        [N_m, A_m]
        """
        result = {} if self._merged else {SCALE["m"]: self.normalization}
        names = dict(self._table.names)
        if not self.problem.self_adjoint:
            (dual,) = self._tables(adjoint=True)
            names |= dual.names
        for name, f in names.items():
            result[indexed("m", name)] = with_powers_of_minus_one(indexed("m", self._at_roots(f)))
        if not self.problem.self_adjoint:
            result[indexed("m", PAIRING)] = super()._pairing()
        return result

    @property
    def ends(self) -> dict[tuple[sp.Rational, int], sp.Expr]:
        """A dict from (x, d) to ψ_m^(d)(x), for the derivatives that the conditions leave open at the ends.

        An even or odd family has only those at the right end, as parity gives the others.

        Examples
        --------
        >>> import verify
        >>> verify.derive("cantilever")["all"].named.ends[1, 0]
        2*(-1)**(m + 1)
        """
        return {
            (u.point, u.derivative): with_powers_of_minus_one(indexed("m", self._table.values[u.symbol]))
            for u in open_values(self.problem, "u")
            if folded(u.symbol, self.problem, self.family, "u") == u.symbol
        }

    def psi(self, derivative: int = 0) -> sp.Expr:
        """The mode ψ_m(x) of unit norm, or a derivative of it. An `exact` λ_m is written out if it occurs only once.

        Parameters
        ----------
        derivative : int
            The order of the derivative, from 0 to 64.

        Examples
        --------
        >>> import verify
        >>> verify.derive("pinned-beam")["odd"].named.psi()
        sqrt(2)*sin(2*pi*m*x)
        """
        f = super().psi(derivative)
        if self.exact and f.count(LAM["m"]) == 1:
            return f.xreplace({LAM["m"]: self.asymptote})
        return f

    @property
    def _length(self) -> sp.Rational:
        return sp.Rational(self.problem.interval[1] - self.problem.interval[0])

    @property
    def _merged(self) -> Merged | None:
        return constants.merged(self.problem) if self.family == "all" else None

    @property
    def _table(self) -> Constants:
        return self._merged.constants if self._merged else super()._table

    def _tables(self, adjoint: bool = False) -> list[Constants]:
        return super()._tables(adjoint=True) if adjoint else [self._table]

    def _chosen(self, candidates: list[_Candidate]) -> sp.Expr:
        return with_powers_of_minus_one(shortest(*(form for form, _ in candidates)))

    def _pairing(self) -> sp.Expr:
        return indexed("m", PAIRING)

    def _at_roots(self, f: sp.Expr) -> sp.Expr:
        return shortest(f, sp.factor_terms(squares_removed(self._modulo.at_roots(f), ALTERNATING)))
