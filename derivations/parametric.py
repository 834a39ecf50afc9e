"""The pure equation with conditions whose coefficients are rational in parameters, and polynomial in λ^order.

The linear algebra of `conditions` carries over to the field of those symbols. So the modes, and the integrals by
Green's identity, are derived as for any other problem; only a mode's conditions now have its own λ.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from derivations.problem import Pure, centre

from .conditions import End, derivative_name, kernel
from .errors import InputError
from .families import PARITY
from .printing import plain

lam = sp.Symbol("lam", positive=True)
MOST_SYMBOLS = 12

Rows = Sequence[Sequence[Any]]


def _end(rows: Iterable[Iterable[sp.Expr]]) -> End:
    return tuple(tuple(Fraction(c.p, c.q) if c.is_Rational else c for c in row) for row in rows)


def _over_field(rows: Rows) -> DomainMatrix:
    return DomainMatrix.from_Matrix(sp.Matrix(rows)).to_field()


def _reduced(rows: Rows) -> End:
    matrix = _over_field([row[::-1] for row in rows]).rref()[0].to_Matrix()
    return _end(row[::-1] for row in matrix.tolist()[::-1])


def _cleared(row: Sequence[Any]) -> list[sp.Expr]:
    below = reduce(sp.lcm, (sp.denom(sp.cancel(c)).primitive()[1] for c in row))
    return [sp.cancel(c * below) for c in row]


@dataclass(frozen=True, eq=False, repr=False)
class Parametric(Pure):
    """Its coefficients are fractions or SymPy expressions. It serves formulas; the propagator gives its numbers."""

    @cached_property
    def left(self) -> End:
        return _reduced(self.stated[0])

    @cached_property
    def right(self) -> End:
        return _reduced(self.stated[1])

    @cached_property
    def rows(self) -> tuple[End, End]:
        """As stated, without denominators: solving for a derivative would lose the values at which it drops out."""
        return _end(map(_cleared, self.stated[0])), _end(map(_cleared, self.stated[1]))

    @cached_property
    def _key(self) -> tuple[object, ...]:
        return self.interval, self.rows

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return tuple(sorted(sp.Tuple(*self.stated).free_symbols - {lam}, key=str))

    @cached_property
    def has_eigenvalue(self) -> bool:
        return sp.Tuple(*self.stated).has(lam)

    @cached_property
    def symmetric(self) -> bool:
        return _reduced([[(-1) ** d * c for d, c in enumerate(row)] for row in self.left]) == self.right

    @cached_property
    def adjoint(self) -> Pure:
        """For each λ, the conditions that make the boundary form vanish."""
        left, right = (
            _reduced([[(-1) ** j * c for j, c in enumerate(reversed(jet))] for jet in kernel(end, self.order)])
            for end in (self.left, self.right)
        )
        same = (left, right) == (self.left, self.right)
        return self if same else replace(self, stated=(left, right), name=f"adjoint of {self.name}")

    def at(self, values: Mapping[sp.Symbol, sp.Rational]) -> Pure:
        ends = [sp.Matrix(end).subs(values).tolist() for end in self.rows]
        return with_conditions(self.order, self.interval, ends, self.name)

    def zero_modes(self, family: str, x: sp.Symbol) -> list[sp.Expr]:
        """The orthonormal polynomials that meet the conditions at λ = 0, whatever the parameters are."""
        a, b = map(sp.Rational, self.interval)
        powers = [(x - centre(self)) ** p for p in range(self.order) if PARITY[family] in (0, (-1) ** p)]
        table = [
            [sp.Add(*(c * f.diff(x, d) for d, c in enumerate(row))).subs({x: point, lam: 0}) for f in powers]
            for point, end in zip((a, b), self.rows)
            for row in end
        ]

        def inner(f: sp.Expr, g: sp.Expr) -> sp.Expr:
            primitive = sp.Poly(f * g, x).integrate()
            return sp.factor(primitive(b) - primitive(a))

        shapes: list[sp.Expr] = []
        for vector in _over_field(table).nullspace().to_Matrix().tolist():
            f = sum(c * power for c, power in zip(vector, powers))
            f = sp.cancel(f - sum(g * inner(f, g) / inner(g, g) for g in shapes))
            shapes.append(
                sp.factor(f / next(c for d in range(self.order) if (c := sp.cancel(f.diff(x, d).subs(x, a)))))
            )
        return [f / sp.sqrt(inner(f, f)) for f in shapes]

    def describe(self, function: str = "u", write: Any = plain) -> list[list[str]]:
        def side(row: Sequence[Any]) -> str:
            terms = [sp.factor(c) * _Derivative(derivative_name(d, function)) for d, c in enumerate(row) if c]
            return " + ".join(map(write, terms[::-1])).replace("+ -", "- ")

        return [[f"{side(row)} = 0" for row in end] for end in self.rows]

    def __str__(self) -> str:
        ends = (f"at x = {x}: {', '.join(end)}" for x, end in zip(self.interval, self.describe()))
        return "; ".join([f"order {self.order}", *ends])


class _Derivative(sp.Symbol):
    """It does not commute, and so is printed after its coefficient."""

    def __new__(cls, name: str) -> _Derivative:
        return super().__new__(cls, name, commutative=False)

    def _latex(self, printer: object) -> str:
        return self.name.replace("(", "{(").replace(")", ")}")


def with_conditions(order: int, interval: tuple[Fraction, Fraction], ends: Sequence[Rows], name: str) -> Pure:
    """A `Parametric`, or else a plain `Pure` if all coefficients are numbers."""
    stated = _end(ends[0]), _end(ends[1])
    if not sp.Tuple(*stated).free_symbols:
        return Pure(order, interval, stated, name)
    problem = Parametric(order, interval, stated, name)
    if len(problem.parameters) > MOST_SYMBOLS:
        raise InputError(f"the conditions of {name} hold more than the limit of {MOST_SYMBOLS} parameters")
    for end in map(sp.Matrix, problem.rows):
        minors = (end[:, list(columns)].det("berkowitz") for columns in combinations(range(order), end.rows))
        if (common := reduce(sp.gcd, map(sp.expand, minors))) == 0 or common.has(lam):
            raise InputError(f"at some eigenvalue, the conditions at one end of {name} are linearly dependent")
    return problem


def parameter_symbol(name: str) -> sp.Symbol:
    """A name that the formulas have for something else gains a 0."""
    return sp.Symbol(name + "_0" * bool(re.fullmatch(r"(lam|(.*_)?[nm])(_0)*", name)), real=True)
