"""The closed forms for reading: written out in λ, or in a few named constants per mode."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import sympy as sp

from . import constants
from .conditions import derivative_name
from .constants import ADJOINT_NAMES, NAMES, Constants, N, Table, tidy
from .determinants import lam
from .green import folded, open_symbols
from .integrals import boundary_terms, x
from .limits import checked
from .long_forms import LAM, SCALE, LongForms, m
from .modes import from_centre, from_left, z
from .normalization import diagonal, squared_norm
from .problem import centre
from .reduction import ALTERNATING, Reduction, shortest, squares_removed

P = sp.Symbol("P.", real=True)
_SIGN = {index: sp.Symbol(f"(-1)^{index}") for index in "nm"}
_INDEX = {"n": sp.Symbol("n", integer=True, positive=True), "m": m}
_SYMBOLS = {
    index: {name: sp.Symbol(f"{name.name[0]}_{index}", real=True) for name in (N, P, *NAMES, *ADJOINT_NAMES)}
    | {lam: LAM[index], ALTERNATING: _SIGN[index]}
    for index in "nm"
}


class EndValue(sp.Function):
    """A derivative of a mode at an end. The arguments are the index, the derivative, x, and 1 for an adjoint mode."""

    def _sympystr(self, printer: object) -> str:
        index, d, point, adjoint = self.args
        return derivative_name(int(d), f"{'adjoint_' * int(adjoint)}psi_{index}") + f"({point})"

    def _latex(self, printer: object) -> str:
        index, d, point, adjoint = self.args
        above = "*" * int(adjoint) + f"({d})" * bool(d)
        return rf"\psi_{index}{f'^{{{above}}}' * bool(above)}({sp.latex(point)})"

    def sort_key(self, order: object = None) -> tuple:
        return self.class_key(), (1, (str(self.args[0] == m),)), *super().sort_key()[2:], str(self)


def _at(index: str, f: sp.Expr) -> sp.Expr:
    return f.xreplace(_SYMBOLS[index])


def _values(table: Constants, letter: str, index: str) -> Table:
    return {sp.Symbol(letter + symbol.name[1:]): _at(index, value) for symbol, value in table.values.items()}


def _names(table: Constants, index: str) -> Table:
    return {_at(index, name): _at(index, f) for name, f in table.names.items()}


def _signed(f: sp.Expr) -> sp.Expr:
    """With the symbols for the signs as powers of -1. One that stands before the whole formula takes in its minus."""

    def power(product: sp.Expr) -> sp.Expr:
        indices = [_INDEX[index] for index in "nm" if _SIGN[index] in sp.Mul.make_args(product)]
        rest, _ = product.as_independent(*_SIGN.values(), as_Add=False)
        inner = [g for g in sp.Mul.make_args(product / rest) if g not in _SIGN.values()]
        minus = int(product is f and bool(indices) and rest.could_extract_minus_sign())
        return sp.Mul((-1) ** minus * rest, sp.Pow(-1, sum(indices) + minus), *map(visit, inner))

    def visit(g: sp.Expr) -> sp.Expr:
        if not g.has(*_SIGN.values()):
            return g
        return power(g) if g.is_Mul or g.is_Symbol else g.func(*map(visit, g.args))

    return visit(f)


def _over_surd(f: sp.Expr) -> sp.Expr:
    """With the terms in √k/k gathered over √k, which SymPy would undo if it evaluated the result."""
    for surd in (sp.sqrt(2), sp.sqrt(3)):
        over, rest = sp.sift(sp.Add.make_args(f), lambda term: term.as_independent(LAM["m"])[0] == 1 / surd, True)  # noqa: B023
        if over and rest:
            parts = sp.Add(*(term * surd for term in over)), sp.Pow(surd, -1, evaluate=False)
            return sp.Add(*rest, sp.Mul(*parts, evaluate=False), evaluate=False)
    return f


def _by_parameters(f: sp.Expr, parameters: Sequence[sp.Symbol]) -> sp.Expr:
    """A sum with one term for each product of parameters."""
    groups = defaultdict(list)
    for term in sp.Add.make_args(f):
        groups[term.as_independent(*parameters, as_Add=False)[1] if parameters else 1].append(term)
    return sp.Add(*(sp.Add(*terms) if key == 1 else sp.factor_terms(sp.Add(*terms)) for key, terms in groups.items()))


def _over_gap(numerator: sp.Expr, order: int, gaps: int) -> sp.Expr:
    """numerator/(λ_n^N - λ_m^N)^gaps. That gap is (λ_n^k - t λ_m^k)(λ_n^k + t λ_m^k) for any sign t."""
    a, b = (LAM[index] ** (order // 2) for index in "nm")
    signs, t = _SIGN.values(), _SIGN["n"] * _SIGN["m"]
    forms = [tidy(numerator, *signs) / (a * a - b * b) ** gaps]
    for half in (a - b, a + b, a - t * b, a + t * b) if len(sp.Add.make_args(numerator)) <= 16 else ():
        top, bottom = sp.fraction(sp.together(squares_removed(sp.expand(numerator * half**gaps), *signs)))
        quotient, rest = sp.div(top, (a * a - b * b) ** gaps, LAM["n"])
        forms += [tidy(quotient / bottom, *signs) / half**gaps] if rest == 0 else []
    return shortest(*forms)


@dataclass(frozen=True)
class Formulas(LongForms):
    """The closed forms of one family, in the symbols `lambda_n`, `lambda_m`, `x` and `m`.

    Like the c_m of a paper, `N_n` and `N_m` abbreviate the normalization; `explicit` writes them out. They hold at the
    eigenvalues, and are for reading: in floating point their cosh overflows, which the generated code avoids.
    """

    @property
    def named(self) -> NamedFormulas:
        """The same members in a few constants per mode."""
        return NamedFormulas(self.problem, self.family)

    @property
    def relation(self) -> sp.Expr:
        """The characteristic determinant. Its positive zeros are the λ_m."""
        if self.problem.has_symbols:
            return self.named.relation
        whole = self._modulo.determinant
        return shortest(_at("m", self._modulo.factored(whole)), _over_surd(_at("m", whole)))

    @property
    def normalization(self) -> sp.Expr:
        """N_m, with the sign that the modes carry."""
        scale, (f, sign) = self._table.scale, constants.orientation(self.problem, self.family)
        if scale != N and not scale.has(ALTERNATING):
            return _at("m", scale)
        return (sign if sign in (1, -1) else sp.sign(_at("m", f))) / sp.sqrt(self._squared_norm())

    @property
    def boundary_terms(self) -> sp.Expr:
        """The b of ⟨ψ_n, ψ_m⟩ + b = 0 for n ≠ m, in `EndValue`s. Unless it is self-adjoint, ψ_m is the adjoint mode."""
        problem, points = self.problem, dict(zip("ab", self.problem.interval))
        values = {
            u: EndValue(_INDEX[index], constants.order_of(u), points[u.name[1]], int(owner is not problem))
            for owner, letter, index in ((problem, "u", "n"), (problem.adjoint, "v", "m"))
            for u in open_symbols(owner, letter)
        }
        return boundary_terms(problem, self.family).xreplace(values | {lam: LAM["n"]})

    def psi(self, derivative: int = 0) -> sp.Expr:
        """ψ_m^(d)(x)."""
        return self._mode(checked(derivative, "derivative"), False)

    def adjoint_psi(self) -> sp.Expr:
        """The mode of the adjoint problem whose inner product with ψ_m is 1."""
        return self.psi() if self.problem.self_adjoint else self._mode(0, True) / self._pairing()

    def explicit(self, formula: sp.Expr, *, against: Formulas | None = None) -> sp.Expr:
        """The formula with N_n, N_m and any named constant written out, ready for numbers."""
        for index, forms in (("n", self), ("m", against or self)):
            renamed = {_SYMBOLS["m"][key]: symbol for key, symbol in _SYMBOLS[index].items()} | {m: _INDEX[index]}
            for name, f in reversed(forms.named.constants.items()) if formula.atoms(sp.Symbol) & _ALL_NAMES else ():
                formula = formula.xreplace({name.xreplace(renamed): f.xreplace(renamed)} if name != SCALE["m"] else {})
            if formula.has(SCALE[index]):
                scale = Formulas(forms.problem, forms.family).normalization
                formula = formula.xreplace({SCALE[index]: scale.xreplace(renamed)})
        return formula

    @property
    def _modulo(self) -> Reduction:
        return constants.reduction(self.problem, self.family)

    @property
    def _table(self) -> Constants:
        return constants.normalized(self.problem, self.family)

    def _tables(self, adjoint: bool = False) -> list[Constants]:
        """The ways to write the boundary values."""
        table = constants.plain(self.problem, self.family, adjoint)
        scaled = Constants({symbol: N * value for symbol, value in table.values.items()}, table.names)
        return [table] if adjoint else [scaled, self._table]

    def _chosen(self, candidates: list[tuple[sp.Expr, Table]]) -> sp.Expr:
        """The shortest of the forms with its names written out. (-1)^m is not among the symbols of this class."""
        written = [form.xreplace(names) for form, names in candidates]
        written += [sp.factor_terms(f) for f in written if sp.count_ops(f) < 200]
        return shortest(*(f for f in written if not f.has(*_SIGN.values())))

    def _of(self, form: sp.Expr, letter: str, index: str, degree: int) -> sp.Expr:
        if degree == 2 and (ratio := sp.cancel(form / squared_norm(self.problem, self.family))).free_symbols <= {lam}:
            return _at(index, ratio)
        tables = self._tables() if degree else [constants.plain(self.problem, self.family)]
        forms = [_at(index, form).xreplace(_values(table, letter, index)) for table in tables]
        return self._chosen([(tidy(f, _SIGN[index]), _names(table, index)) for f, table in zip(forms, tables)])

    def _between(self, form: sp.Expr, test: Self, gaps: int = 1) -> sp.Expr:
        candidates = []
        for row, column in zip(self._tables(), type(self)(test.problem, test.family)._tables()):
            numerator = sp.expand(_at("n", form).xreplace(_values(row, "u", "n") | _values(column, "v", "m")))
            candidates.append((_over_gap(numerator, self.problem.order, gaps), _names(row, "n") | _names(column, "m")))
        return self._chosen(candidates)

    def _squared_norm(self) -> sp.Expr:
        return Formulas(self.problem, self.family)._of(squared_norm(self.problem, self.family), "u", "m", 0)

    def _wave(self) -> sp.Expr:
        return _at("m", self._modulo.short(super()._wave().xreplace({LAM["m"]: lam})))

    def _pairing(self) -> sp.Expr:
        """The inner product of ψ_m with the adjoint mode as `_mode` writes it."""
        problem, (dual,) = self.problem, self._tables(True)
        form = _at("m", diagonal(problem, problem.adjoint, 0)).xreplace(_values(dual, "v", "m"))
        return self._chosen(
            [
                (tidy(form.xreplace(_values(table, "u", "m")), _SIGN["m"]), _names(table, "m") | _names(dual, "m"))
                for table in self._tables()
            ]
        )

    def _mode(self, derivative: int, adjoint: bool) -> sp.Expr:
        problem, candidates = self.problem, []

        def add(f: sp.Expr, origin: object, names: Table) -> None:
            shifted = f.xreplace({z: LAM["m"] * (x - sp.Rational(origin))})
            candidates.append((LAM["m"] ** derivative * shifted, names))

        form = _at("m", from_left(problem.adjoint if adjoint else problem).diff(z, derivative))
        for table in self._tables(adjoint):
            add(tidy(form.xreplace(_values(table, "u", "m")), _SIGN["m"]), problem.interval[0], _names(table, "m"))
        amplitudes = from_centre(problem, self.family, adjoint) if self.family != "all" else {}
        for scale in () if not amplitudes else [sp.S.One] if adjoint else dict.fromkeys([N, self._table.scale]):
            groups = defaultdict(list)  # the wave apart from the layers
            for f, c in amplitudes.items():
                groups[f.has(sp.cosh, sp.sinh)].append(self._fixed(scale * c) * f.diff(z, derivative))
            whole = sp.Add(*(sp.factor_terms(sp.Add(*group)) for group in groups.values()))
            add(_at("m", shortest(whole, sp.factor_terms(whole))), centre(problem), {})
        return self._chosen(candidates)

    def _fixed(self, f: sp.Expr) -> sp.Expr:
        return f

    def _repr_markdown_(self) -> str:
        forms = self.named
        lines = [
            sp.latex(forms.relation) + " = 0",
            r"\lambda_m " + ("=" if forms.exact else r"\sim") + sp.latex(forms.asymptote),
        ]
        return f"**{self.family} modes**\n\n" + "\n\n".join(f"$${line}$$" for line in lines)


_ALL_NAMES = {_SYMBOLS[index][name] for index in "nm" for name in (P, *NAMES, *ADJOINT_NAMES)}


@dataclass(frozen=True)
class NamedFormulas(Formulas):
    """The closed forms in the `constants` A_m, B_m, ..., and in (-1)^m. The n of A_n is the other mode's."""

    @property
    def exact(self) -> bool:
        """Whether λ_m equals its asymptote."""
        return bool(self._merged) or self._modulo.explicit

    @property
    def relation(self) -> sp.Expr:
        """The determinant without its factors that have no positive zero."""
        if self._merged:
            turn = sp.Rational(self.problem.interval[1] - self.problem.interval[0])
            return sp.sin(turn * LAM["m"] - turn * self._merged[1] / sp.pi % 1 * sp.pi)
        return _at("m", _by_parameters(self._modulo.relation, self.problem.parameters))

    @property
    def asymptote(self) -> sp.Expr:
        if not self._merged:
            return super().asymptote
        length = sp.Rational(self.problem.interval[1] - self.problem.interval[0])
        return (m - 1 + length * self._merged[1] / sp.pi) * sp.pi / length

    @property
    def normalization(self) -> sp.Expr:
        scale, (f, sign) = self._table.scale, constants.orientation(self.problem, self.family)
        if scale != N:
            return _signed(_at("m", self._fixed(scale)))
        norm = self._fixed(self._squared_norm().xreplace({LAM["m"]: lam}))
        f, minus = f.primitive()[1], -1 if f.could_extract_minus_sign() else 1
        return _signed(_at("m", (sign or minus * sp.sign(minus * f)) / sp.sqrt(norm)))

    @property
    def constants(self) -> Table:
        """What each name stands for, in λ_m and the names before it."""
        names = self._table.names | ({} if self.problem.self_adjoint else self._tables(True)[0].names)
        result = {SCALE["m"]: self.normalization} if not self._merged else {}
        result |= {_at("m", name): _signed(_at("m", self._fixed(f))) for name, f in names.items()}
        return result if self.problem.self_adjoint else result | {_at("m", P): super()._pairing()}

    @property
    def ends(self) -> dict[tuple[sp.Rational, int], sp.Expr]:
        """{(x, d): ψ_m^(d)(x)} for the derivatives that the conditions leave open. Parity gives the left end's."""
        points, symbols = dict(zip("ab", map(sp.Rational, self.problem.interval))), open_symbols(self.problem, "u")
        return {
            (points[u.name[1]], constants.order_of(u)): _signed(_at("m", self._table.values[u]))
            for u in symbols
            if folded(u, self.problem, self.family, "u") == u
        }

    def psi(self, derivative: int = 0) -> sp.Expr:
        f = super().psi(derivative)
        return f.xreplace({LAM["m"]: self.asymptote}) if self.exact and f.count(LAM["m"]) == 1 else f

    @property
    def _merged(self) -> tuple[Constants, sp.Expr] | None:
        return constants.merged(self.problem) if self.family == "all" else None

    @property
    def _table(self) -> Constants:
        return self._merged[0] if self._merged else super()._table

    def _tables(self, adjoint: bool = False) -> list[Constants]:
        return super()._tables(True) if adjoint else [self._table]

    def _chosen(self, candidates: list[tuple[sp.Expr, Table]]) -> sp.Expr:
        return _signed(shortest(*(form for form, _ in candidates)))

    def _pairing(self) -> sp.Expr:
        return _at("m", P)

    def _fixed(self, f: sp.Expr) -> sp.Expr:
        return shortest(f, sp.factor_terms(squares_removed(self._modulo.at_roots(f), ALTERNATING)))
