"""Short forms of functions of λ that need to hold only at the eigenvalues.

Every step is exact arithmetic in the ring of exponentials: subtract a multiple of the relation, or factor. The shortest
result is kept, and a function that is too long to gain from this is left as it is.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations, product
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly

from .determinants import Branch, hyperbolic, lam
from .ring import FIELD, Element, Ring
from .signs import Term, cells

ALTERNATING = sp.Symbol("(-1)^m")
_MOST_TERMS = 32  # of a sum that is worth shortening
_UNFIT = 1000  # the cost of a factor that is not real, or needs half of an angle
_EULER = ((sp.cosh, sp.sinh), (sp.cos, sp.sin))
_QUOTIENTS = (
    (sp.sinh, sp.cosh, sp.tanh),
    (sp.cosh, sp.sinh, sp.coth),
    (sp.sin, sp.cos, sp.tan),
    (sp.cos, sp.sin, sp.cot),
)


def shortest(*forms: sp.Expr) -> sp.Expr:
    distinct = list(dict.fromkeys(forms))
    return min(distinct, key=sp.count_ops) if len(distinct) > 1 else distinct[0]


def squares_removed(form: sp.Expr, *signs: sp.Symbol) -> sp.Expr:
    """With the square of each sign made 1."""
    return form.replace(lambda f: f.is_Pow and f.base in signs, lambda f: f.base ** (f.exp % 2))


def with_tangents(form: sp.Expr) -> sp.Expr:
    for above, below, quotient in _QUOTIENTS:
        for f in sorted(form.atoms(above), key=str):
            if form.has(below(*f.args)) and f in sp.Mul.make_args(form):
                form = shortest(form, form / f * quotient(*f.args) * below(*f.args))
    return form


def _element(ring: Ring, f: sp.Expr, known: dict[sp.Expr, Element]) -> Element:
    if f not in known:
        if f.is_Rational:
            known[f] = Element(ring, fmpq(f.p, f.q))
        elif f.is_Atom:
            known[f] = ring.fraction(ring.variable["lam_m" if f == lam else "pi" if f == sp.pi else f"_{f}"])
        elif f.is_Pow:
            base = _element(ring, f.base, known)
            whole = reduce(operator.mul, [base if f.exp.q == 1 else ring.function("sqrt", base)] * abs(f.exp.p))
            known[f] = whole if f.exp > 0 else Element(ring, fmpq(1)) / whole
        elif f.is_Function:
            known[f] = ring.function(type(f).__name__, _element(ring, f.args[0], known))
        else:
            known[f] = reduce(operator.add if f.is_Add else operator.mul, (_element(ring, g, known) for g in f.args))
    return known[f]


class _Factor(NamedTuple):
    """A polynomial, and the real function that it is a number and an exponential times."""

    polynomial: fmpq_mpoly
    written: sp.Expr
    unit: sp.Expr
    cost: int


class Reduction:
    """Arithmetic modulo the relation of one branch, on polynomials in λ^±1, parameters and the given functions."""

    def __init__(self, branch: Branch, functions: Sequence[sp.Expr]) -> None:
        self.branch, self.cells = branch, cells(branch)
        self.determinant = hyperbolic(branch.relation, branch.relation, lam)
        self._phase = sp.expand(branch.span * lam - branch.shift % 1 * sp.pi)
        everything, plain = sp.Tuple(self.determinant, sp.cos(branch.span * lam), *functions), Ring()
        self._parameters = sorted(everything.free_symbols - {lam}, key=str)
        calls = [(type(f).__name__, _element(plain, f.args[0], {})) for f in everything.atoms(sp.Function)]
        self.ring = Ring(calls, [f"_{name}" for name in self._parameters])
        self._known: dict[sp.Expr, Element] = {}
        self._rates = [sp.Rational(w.unit) * self._field(w.monomial) for w in self.ring.exponentials]

    def element(self, f: sp.Expr) -> Element:
        return _element(self.ring, f, self._known)

    @cached_property
    def explicit(self) -> bool:
        """Whether each λ_m equals its asymptote."""
        if not (self.cells and (12 * self.branch.shift).is_Integer):  # the ring has no other angles
            return False
        sinusoid = self.ring.monic(self.element(sp.sin(self._phase)).expanded(1))
        return self.ring.divide(self.element(self.determinant).expanded(1), sinusoid)[1].is_zero()

    @cached_property
    def _modulus(self) -> fmpq_mpoly:
        """The determinant without the factors that vanish at no eigenvalue."""
        whole = self.element(sp.sin(self._phase) if self.explicit else self.determinant).expanded(1)
        if self.cells:
            factors = [p for p, _ in whole.factor()[1]]
            whole = self.ring.product(p for p in factors if not all(z != 0 for z in self.cells.values(self._terms(p))))
        return self.ring.monic(whole)

    @cached_property
    def relation(self) -> sp.Expr:
        """A function whose positive zeros are the eigenvalues."""
        written = sp.sin(self._phase) if self.explicit else self.determinant
        if self.cells and not self.explicit:
            written = written if (rest := self._real(self._modulus).written).has(sp.I) else rest
        if len(sp.Add.make_args(written)) > _MOST_TERMS:
            return written
        written = sp.expand_mul(written) if self.cells else sp.expand_mul(sp.numer(sp.together(written)))
        return shortest(*(times(k, written).primitive()[1] for k in (1, -1, sp.sqrt(2), sp.sqrt(3))))

    def sign(self, f: sp.Expr) -> sp.Expr | None:
        """The sign at λ_m, as ±1 or ±(-1)^m, if that can be proved."""
        if not self.cells or not (element := self.element(f)).constant:
            return None
        ((c0, g0, w0),) = self._terms(element.expanded(-1))
        terms = [(c / c0, g - g0, w - w0) for c, g, w in self._terms(element.expanded(1) * element.constant)]
        signs = None if any(c.free_symbols for c, _, _ in terms) else self.cells.sign(terms)
        return signs and signs[0] * (sp.S.One if signs[0] == signs[1] else ALTERNATING)

    def classes(self, functions: Sequence[sp.Expr]) -> list[tuple[int, sp.Expr]]:
        """For each function (j, c): it is the number c times function j, the first one of which that is true."""
        elements = [self.element(f) for f in functions]
        depths = [max(column) for column in zip(*(f.expanded(-1).degrees() for f in elements))]
        common = self.ring.fraction(self.ring.context.from_dict({tuple(depths): 1}))
        rests = [self.ring.divide((f * common).expanded(1) * f.constant, self._modulus)[1] for f in elements]
        monic = [p if p.is_zero() else self.ring.monic(p) for p in rests]
        return [
            (j, sp.S.Zero if p.is_zero() else self._ratio(self.ring.leading(p), self.ring.leading(rests[j])))
            for p, j in zip(rests, map(monic.index, monic))
        ]

    def at_roots(self, f: sp.Expr, alternating: sp.Expr = ALTERNATING) -> sp.Expr:
        """With the values put in of the waves that an explicit λ_m fixes."""
        first = self.branch.shift * sp.pi / self.branch.span
        turns = {wave: wave.args[0] / (self.branch.span * lam) for wave in f.atoms(sp.sin, sp.cos) if self.explicit}
        return f.xreplace({w: w.subs(lam, first) * alternating ** (k % 2) for w, k in turns.items() if k.is_Integer})

    def short(self, f: sp.Expr) -> sp.Expr:
        """The same value at every eigenvalue."""
        if len(sp.Add.make_args(f)) > _MOST_TERMS:
            return f
        g = self._written(self.element(self.at_roots(f, sp.cos(self.branch.span * lam - self.branch.shift * sp.pi))))
        if len(sp.Add.make_args(g)) > _MOST_TERMS:
            return f
        return shortest(*map(self.factored, [g, *sorted(self._lowered(g), key=sp.count_ops)[:3]]))

    def factored(self, f: sp.Expr) -> sp.Expr:
        """The same function of λ."""
        element = self.element(f)
        if not element.constant or len(sp.Add.make_args(f)) > _MOST_TERMS:
            return f
        constant, factors = (element.expanded(1) * element.constant).factor()
        if sum(e for p, e in factors if len(p) > 1 and any(p.degrees()[: -len(FIELD)])) == 1:
            return shortest(sp.factor_terms(f), f)
        parts = [self._real(p) for p, e in factors if len(p) > 1 for _ in range(e)]
        while fewer := min(self._merged(parts), key=lambda fewer: sum(part.cost for part in fewer), default=None):
            parts = fewer
        monomial = self.ring.product(p**e for p, e in factors if len(p) == 1) * constant
        (c, g, w), (c0, g0, w0) = self._terms(monomial)[0], self._terms(element.expanded(-1))[0]
        unit = sp.expand(sp.Mul(c / c0, sp.exp((g - g0 + sp.I * (w - w0)) * lam), *(part.unit for part in parts)))
        fit = not unit.has(sp.I, sp.exp) and all(part.cost < _UNFIT for part in parts)
        return shortest(*[sp.Mul(unit, *(part.written for part in parts))] * fit, sp.factor_terms(f), f)

    def _merged(self, parts: list[_Factor]) -> Iterator[list[_Factor]]:
        """With two factors multiplied out, where that is shorter: sin λ splits into its half angles."""
        for (i, a), (j, b) in combinations(enumerate(parts), 2):
            if (both := self._real(self.ring.product([a.polynomial, b.polynomial]))).cost <= a.cost + b.cost:
                yield [both, *(part for k, part in enumerate(parts) if k not in (i, j))]

    @cached_property
    def _relations(self) -> list[sp.Expr]:
        return list(dict.fromkeys((self.relation, self._written(self.element(self.determinant)))))

    def _lowered(self, f: sp.Expr) -> Iterator[sp.Expr]:
        """Less each multiple of the relation that cancels a term."""
        for relation in self._relations:
            terms = {_functions(term): term for term in sp.Add.make_args(relation)}
            ratios = (term / terms[key] for term in sp.Add.make_args(f) if (key := _functions(term)) in terms)
            # A parameter may be 0, so nothing is divided by one.
            yield from (f + times(-k, relation) for k in dict.fromkeys(ratios) if sp.denom(k).free_symbols <= {lam})

    @staticmethod
    def _field(exponents: Sequence[int]) -> sp.Expr:
        i, r2, r3 = map(int, exponents[-len(FIELD) :])
        return sp.I**i * sp.sqrt(2**r2 * 3**r3)

    def _ratio(self, a: fmpq_mpoly, b: fmpq_mpoly) -> sp.Expr:
        return sp.Add(*(c for c, _, _ in self._terms(self.ring.reduced(a * self.ring.inverse(b)))))

    def _monomials(self, p: fmpq_mpoly) -> Iterator[tuple[sp.Expr, list[int]]]:
        """Each term as a coefficient and the powers of the exponentials."""
        own, position = len(self._rates), list(self.ring.variable).index("lam_m")
        for exponents, c in p.terms():
            e = list(map(int, exponents))
            powers = (name**k for name, k in zip(self._parameters, e[own:]))
            yield sp.Mul(sp.Rational(int(c.p), int(c.q)), self._field(e), lam ** e[position], *powers), e[:own]

    def _terms(self, p: fmpq_mpoly) -> list[Term]:
        result = []
        for c, powers in self._monomials(p):
            rates = [sp.S.Zero, sp.S.Zero]
            for w, rate, e in zip(self.ring.exponentials, self._rates, powers):
                rates[w.imaginary] += e * rate
            result.append((c, rates[0], rates[1]))
        return result

    def _sum(self, p: fmpq_mpoly, centre: Sequence[Fraction | int]) -> sp.Expr:
        """In cos, sin, cosh and sinh, after division by the exponentials to the powers `centre`."""
        own, i = len(self._rates), self.ring.i
        groups: dict[tuple[tuple[Fraction, int], ...], fmpq_mpoly] = defaultdict(lambda: 0 * i)
        for exponents, c in p.terms():
            powers = [Fraction(int(e) - middle) for e, middle in zip(exponents[:own], centre)]
            coefficient = self.ring.context.from_dict({(0,) * own + exponents[own:]: c})
            for odd in product(*((0, 1) if e else (0,) for e in powers)):  # the even or odd part of each exponential
                turns = sum(2 * (e < 0) + w.imaginary for w, e, k in zip(self.ring.exponentials, powers, odd) if k)
                groups[tuple((abs(e), k) for e, k in zip(powers, odd))] += coefficient * i ** (turns % 4)
        terms = []
        for key, total in groups.items():
            for c, _ in self._monomials(self.ring.reduced(total)):
                parts = zip(self.ring.exponentials, self._rates, key)
                terms.append(sp.Mul(c, *(_EULER[w.imaginary][odd](e * rate * lam) for w, rate, (e, odd) in parts if e)))
        return sp.Add(*terms)

    def _written(self, f: Element) -> sp.Expr:
        ((c, centre),) = self._monomials(f.expanded(-1))
        return times(1 / c, self._sum(f.expanded(1) * f.constant, centre))

    def _real(self, p: fmpq_mpoly) -> _Factor:
        centre = [Fraction(int(max(column) + min(column)), 2) for column in zip(*p.monoms())]
        whole = self._sum(p, centre)
        groups: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for term in sp.Add.make_args(whole):
            number, rest = term.as_independent(lam, *self._parameters, as_Add=False)
            groups[rest] += number
        lead = groups[max(groups, key=lambda f: (f.has(sp.cosh, sp.sinh), sp.count_ops(f), str(f)))]
        content, written = times(sp.expand(1 / lead if lead.is_Rational else sp.radsimp(1 / lead)), whole).primitive()
        rate = sum(sp.I ** int(w.imaginary) * r * e for w, r, e in zip(self.ring.exponentials, self._rates, centre))
        cost = sp.count_ops(written) + _UNFIT * (written.has(sp.I) or any(e % 1 for e in centre))
        return _Factor(p, written, lead * content * sp.exp(rate * lam), cost)


def times(a: sp.Expr | int, b: sp.Expr) -> sp.Expr:
    """Multiplied out, which `expand` does far more slowly."""
    return sp.Add(*(s * t for s in sp.Add.make_args(a) for t in sp.Add.make_args(b)))


def _functions(term: sp.Expr) -> sp.Expr:
    return sp.Mul(*(f for f in sp.Mul.make_args(term) if f.is_Function))
