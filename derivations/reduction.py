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
from itertools import combinations, product, repeat
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly

from .determinants import Branch, hyperbolic, lam
from .ring import ANGLE_PARTS, FIELD, Element, Ring
from .signs import Term, cells

ALTERNATING = sp.Symbol("(-1)^m")
_MOST_TERMS = 32  # of a sum that is worth shortening
_UNFIT = 1000  # the cost of a factor that is not real, or needs half of an angle
_MOST_TRIES = 3  # of the forms with a term cancelled, only the shortest are factored
_EULER = {False: (sp.cosh, sp.sinh), True: (sp.cos, sp.sin)}  # the even and odd part, by whether the rate is imaginary
_QUOTIENTS = (
    (sp.sinh, sp.cosh, sp.tanh),
    (sp.cosh, sp.sinh, sp.coth),
    (sp.sin, sp.cos, sp.tan),
    (sp.cos, sp.sin, sp.cot),
)


def shortest(*forms: sp.Expr) -> sp.Expr:
    """The form with the fewest operations, and the first of those in a tie."""
    distinct = list(dict.fromkeys(forms))
    return min(distinct, key=sp.count_ops) if len(distinct) > 1 else distinct[0]


def squares_removed(form: sp.Expr, *signs: sp.Symbol) -> sp.Expr:
    """With the square of each sign made 1."""
    return form.replace(lambda f: f.is_Pow and f.base in signs, lambda f: f.base ** (f.exp % 2))


def with_tangents(form: sp.Expr) -> sp.Expr:
    """With a quotient such as sin/cos written as tan, where that is shorter."""
    for above, below, quotient in _QUOTIENTS:
        for f in sorted(form.atoms(above), key=str):
            if form.has(below(*f.args)) and f in sp.Mul.make_args(form):
                form = shortest(form, form / f * quotient(*f.args) * below(*f.args))
    return form


def _variable_name(atom: sp.Expr) -> str:
    """The ring's name for λ, π or a parameter. A parameter gets a prefix, which keeps it apart from the ring's own."""
    return {lam: "lam_m", sp.pi: "pi"}.get(atom, f"_{atom}")


def _element(ring: Ring, f: sp.Expr, known: dict[sp.Expr, Element]) -> Element:
    """A SymPy expression as an element of the ring. `known` keeps the parts that have been converted."""
    if f in known:
        return known[f]
    if f.is_Rational:
        element = Element(ring, fmpq(f.p, f.q))
    elif f.is_Atom:
        element = ring.fraction(ring.variable[_variable_name(f)])
    elif f.is_Pow:
        base = _element(ring, f.base, known)
        if not f.exp.is_Integer:  # only halves occur
            base = ring.function("sqrt", base)
        power = reduce(operator.mul, repeat(base, abs(f.exp.p)))
        element = power if f.exp > 0 else Element(ring, fmpq(1)) / power
    elif f.is_Function:
        element = ring.function(type(f).__name__, _element(ring, f.args[0], known))
    else:
        element = reduce(operator.add if f.is_Add else operator.mul, (_element(ring, g, known) for g in f.args))
    known[f] = element
    return element


class _Factor(NamedTuple):
    """A polynomial that equals unit·written: a number and an exponential, times a function meant to be real."""

    polynomial: fmpq_mpoly
    written: sp.Expr
    unit: sp.Expr
    cost: int  # the length of `written`


class Reduction:
    """Arithmetic modulo the relation of one branch, on polynomials in λ^±1, parameters and the given functions."""

    def __init__(self, branch: Branch, functions: Sequence[sp.Expr]) -> None:
        self.branch = branch
        self.cells = cells(branch)
        self.determinant = hyperbolic(branch.relation, branch.relation, lam)
        self._phase = sp.expand(branch.span * lam - branch.shift % 1 * sp.pi)  # its sine vanishes at the asymptotes
        everything = sp.Tuple(self.determinant, sp.cos(branch.span * lam), *functions)
        self._parameters = sorted(everything.free_symbols - {lam}, key=str)
        without_exponentials = Ring()
        calls = [
            (type(f).__name__, _element(without_exponentials, f.args[0], {})) for f in everything.atoms(sp.Function)
        ]
        self.ring = Ring(calls, [_variable_name(parameter) for parameter in self._parameters])
        self._known: dict[sp.Expr, Element] = {}
        # Each exponential of the ring is exp(rate·λ) or exp(i·rate·λ).
        self._rates = [sp.Rational(w.unit) * self._field(w.monomial) for w in self.ring.exponentials]

    def element(self, f: sp.Expr) -> Element:
        return _element(self.ring, f, self._known)

    @cached_property
    def explicit(self) -> bool:
        """Whether each λ_m equals its asymptote."""
        if not (self.cells and (ANGLE_PARTS * self.branch.shift).is_Integer):  # the ring has no other angles
            return False
        sinusoid = self.ring.monic(self.element(sp.sin(self._phase)).expanded(1))
        _, remainder = self.ring.divide(self.element(self.determinant).expanded(1), sinusoid)
        return remainder.is_zero()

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
        """A short function whose positive zeros are the eigenvalues."""
        written = sp.sin(self._phase) if self.explicit else self.determinant
        if self.cells and not self.explicit:
            essential = self._real(self._modulus).written
            if not essential.has(sp.I):
                written = essential
        if len(sp.Add.make_args(written)) > _MOST_TERMS:
            return written
        if not self.cells:  # it may have negative powers of λ
            written = sp.numer(sp.together(written))
        written = sp.expand_mul(written)
        return shortest(*(times(k, written).primitive()[1] for k in (1, -1, sp.sqrt(2), sp.sqrt(3))))

    def sign(self, f: sp.Expr) -> sp.Expr | None:
        """The sign at λ_m, as ±1 or ±(-1)^m, if that can be proved."""
        if not self.cells:
            return None
        element = self.element(f)
        if not element.constant:
            return None
        ((c0, g0, w0),) = self._terms(element.expanded(-1))  # the denominator is a single term
        terms = [(c / c0, g - g0, w - w0) for c, g, w in self._terms(element.expanded(1) * element.constant)]
        if any(c.free_symbols for c, _, _ in terms):
            return None
        signs = self.cells.sign(terms)
        if signs is None:
            return None
        even, odd = signs
        return sp.Integer(even) if even == odd else even * ALTERNATING

    def classes(self, functions: Sequence[sp.Expr]) -> list[tuple[int, sp.Expr]]:
        """For each function, the first j and the number c for which it equals c·functions[j] at every eigenvalue.

        Over a common denominator, two such functions have proportional remainders modulo the relation.
        """
        elements = [self.element(f) for f in functions]
        highest = [max(column) for column in zip(*(f.expanded(-1).degrees() for f in elements))]
        denominator = self.ring.fraction(self.ring.context.from_dict({tuple(highest): 1}))
        remainders = [self.ring.divide((f * denominator).expanded(1) * f.constant, self._modulus)[1] for f in elements]
        monic = [p if p.is_zero() else self.ring.monic(p) for p in remainders]
        result = []
        for remainder, own in zip(remainders, monic):
            j = monic.index(own)
            if remainder.is_zero():
                result.append((j, sp.S.Zero))
            else:
                result.append((j, self._ratio(self.ring.leading(remainder), self.ring.leading(remainders[j]))))
        return result

    def at_roots(self, f: sp.Expr, alternating: sp.Expr = ALTERNATING) -> sp.Expr:
        """Where λ_m is explicit, f with a number and a sign for each wave that makes whole half turns from m to m + 1.

        `alternating` stands for (-1)^m.
        """
        if not self.explicit:
            return f
        lam_0 = self.branch.shift * sp.pi / self.branch.span  # the asymptote at m = 0
        values = {}
        for wave in f.atoms(sp.sin, sp.cos):
            half_turns = wave.args[0] / (self.branch.span * lam)
            if half_turns.is_Integer:
                values[wave] = wave.subs(lam, lam_0) * alternating ** (half_turns % 2)
        return f.xreplace(values)

    def short(self, f: sp.Expr) -> sp.Expr:
        """A short function that equals f at every eigenvalue."""
        if len(sp.Add.make_args(f)) > _MOST_TERMS:
            return f
        alternating = sp.cos(self.branch.span * lam - self.branch.shift * sp.pi)  # (-1)^m, as a function of λ
        expanded = self._written(self.element(self.at_roots(f, alternating)))
        if len(sp.Add.make_args(expanded)) > _MOST_TERMS:
            return f
        lowered = sorted(self._lowered(expanded), key=sp.count_ops)[:_MOST_TRIES]
        return shortest(*map(self.factored, [expanded, *lowered]))

    def factored(self, f: sp.Expr) -> sp.Expr:
        """The same function of λ as a product of real factors, if that is shorter."""
        element = self.element(f)
        if not element.constant or len(sp.Add.make_args(f)) > _MOST_TERMS:
            return f
        constant, factors = (element.expanded(1) * element.constant).factor()
        sums = [p for p, e in factors if len(p) > 1 for _ in range(e)]
        varying = [p for p in sums if any(p.degrees()[: -len(FIELD)])]
        if len(varying) == 1:
            return shortest(sp.factor_terms(f), f)
        parts = self._cheapest_grouping([self._real(p) for p in sums])
        monomial = self.ring.product(p**e for p, e in factors if len(p) == 1) * constant
        c, g, w = self._terms(monomial)[0]
        c0, g0, w0 = self._terms(element.expanded(-1))[0]
        unit = sp.expand(sp.Mul(c / c0, sp.exp((g - g0 + sp.I * (w - w0)) * lam), *(part.unit for part in parts)))
        if unit.has(sp.I, sp.exp) or any(part.cost >= _UNFIT for part in parts):
            return shortest(sp.factor_terms(f), f)
        return shortest(sp.Mul(unit, *(part.written for part in parts)), sp.factor_terms(f), f)

    def _cheapest_grouping(self, parts: list[_Factor]) -> list[_Factor]:
        """The factors after the best pair has been multiplied out, repeated while that adds no length."""
        groupings = list(self._merged(parts))
        if not groupings:
            return parts
        return self._cheapest_grouping(min(groupings, key=lambda grouping: sum(part.cost for part in grouping)))

    def _merged(self, parts: list[_Factor]) -> Iterator[list[_Factor]]:
        """Each way to multiply out two factors that adds no length. Factoring splits even sin λ into half angles."""
        for (i, a), (j, b) in combinations(enumerate(parts), 2):
            both = self._real(self.ring.product([a.polynomial, b.polynomial]))
            if both.cost <= a.cost + b.cost:
                yield [both, *(part for k, part in enumerate(parts) if k not in (i, j))]

    @cached_property
    def _relations(self) -> list[sp.Expr]:
        """The short relation, and the whole determinant if that differs."""
        return list(dict.fromkeys((self.relation, self._written(self.element(self.determinant)))))

    def _lowered(self, f: sp.Expr) -> Iterator[sp.Expr]:
        """f minus each multiple of a relation that cancels one of its terms."""
        for relation in self._relations:
            by_functions = {_functions(term): term for term in sp.Add.make_args(relation)}
            shared = [term for term in sp.Add.make_args(f) if _functions(term) in by_functions]
            for ratio in dict.fromkeys(term / by_functions[_functions(term)] for term in shared):
                if sp.denom(ratio).free_symbols <= {lam}:  # a parameter may be 0, so nothing is divided by one
                    yield f + times(-ratio, relation)

    @staticmethod
    def _field(exponents: Sequence[int]) -> sp.Expr:
        """The product of powers of i, √2 and √3 in a monomial with these exponents."""
        i, r2, r3 = map(int, exponents[-len(FIELD) :])
        return sp.I**i * sp.sqrt(2**r2 * 3**r3)

    def _ratio(self, a: fmpq_mpoly, b: fmpq_mpoly) -> sp.Expr:
        """a/b for two elements of the field."""
        return sp.Add(*(c for c, _, _ in self._terms(self.ring.reduced(a * self.ring.inverse(b)))))

    def _monomials(self, p: fmpq_mpoly) -> Iterator[tuple[sp.Expr, list[int]]]:
        """Each term as a coefficient and the powers of the exponentials."""
        count = len(self.ring.exponentials)  # they are the first variables, and the parameters follow
        place_of_lam = list(self.ring.variable).index(_variable_name(lam))
        for exponents, c in p.terms():
            powers = list(map(int, exponents))
            parameters = (name**k for name, k in zip(self._parameters, powers[count:]))
            number = sp.Rational(int(c.p), int(c.q))
            yield sp.Mul(number, self._field(powers), lam ** powers[place_of_lam], *parameters), powers[:count]

    def _terms(self, p: fmpq_mpoly) -> list[Term]:
        """Each term as the c, g and w of c·exp((g + iw)λ)."""
        result = []
        for c, powers in self._monomials(p):
            growth = frequency = sp.S.Zero
            for exponential, rate, power in zip(self.ring.exponentials, self._rates, powers):
                if exponential.imaginary:
                    frequency += power * rate
                else:
                    growth += power * rate
            result.append((c, growth, frequency))
        return result

    def _sum(self, p: fmpq_mpoly, centre: Sequence[Fraction | int]) -> sp.Expr:
        """p in cos, sin, cosh and sinh, after division by the exponentials to the powers `centre`.

        Each exp(±t) is cosh t ± sinh t, and each exp(±it) is cos t ± i sin t. A product of exponentials thus gives one
        term for each choice of the even part (0) or the odd part (1) of each of them.
        """
        exponentials = self.ring.exponentials
        count = len(exponentials)
        groups: dict[tuple[tuple[Fraction, int], ...], fmpq_mpoly] = defaultdict(lambda: self.ring.context.constant(0))
        for exponents, c in p.terms():
            powers = [Fraction(int(e) - middle) for e, middle in zip(exponents[:count], centre)]
            coefficient = self.ring.context.from_dict({(0,) * count + exponents[count:]: c})
            for choice in product(*((0, 1) if power else (0,) for power in powers)):
                term = coefficient
                for w, power, odd in zip(exponentials, powers, choice):
                    if odd and power < 0:
                        term = -term
                    if odd and w.imaginary:
                        term = term * self.ring.i
                groups[tuple(zip(map(abs, powers), choice))] += term
        terms = []
        for key, total in groups.items():
            for c, _ in self._monomials(self.ring.reduced(total)):
                parts = zip(exponentials, self._rates, key)
                functions = [_EULER[w.imaginary][odd](power * rate * lam) for w, rate, (power, odd) in parts if power]
                terms.append(sp.Mul(c, *functions))
        return sp.Add(*terms)

    def _written(self, f: Element) -> sp.Expr:
        """An element whose denominator is a single term, as a sum in cos, sin, cosh and sinh."""
        ((c, centre),) = self._monomials(f.expanded(-1))
        return times(1 / c, self._sum(f.expanded(1) * f.constant, centre))

    def _real(self, p: fmpq_mpoly) -> _Factor:
        """p as a real function if it can be one: divided by its middle exponential and by its leading coefficient."""
        centre = [Fraction(int(max(column) + min(column)), 2) for column in zip(*p.monoms())]
        whole = self._sum(p, centre)
        numbers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for term in sp.Add.make_args(whole):
            number, function = term.as_independent(lam, *self._parameters, as_Add=False)
            numbers[function] += number
        lead = numbers[max(numbers, key=lambda f: (f.has(sp.cosh, sp.sinh), sp.count_ops(f), str(f)))]
        inverse = 1 / lead if lead.is_Rational else sp.expand(sp.radsimp(1 / lead))
        content, written = times(inverse, whole).primitive()
        middle_rate = sum(
            (sp.I if w.imaginary else 1) * rate * power
            for w, rate, power in zip(self.ring.exponentials, self._rates, centre)
        )
        cost = sp.count_ops(written)
        if written.has(sp.I) or any(power.denominator != 1 for power in centre):
            cost += _UNFIT
        return _Factor(p, written, lead * content * sp.exp(middle_rate * lam), cost)


def times(a: sp.Expr | int, b: sp.Expr) -> sp.Expr:
    """The product of two sums, multiplied out. `expand` does that far more slowly."""
    return sp.Add(*(s * t for s in sp.Add.make_args(a) for t in sp.Add.make_args(b)))


def _functions(term: sp.Expr) -> sp.Expr:
    """The factors of a term that are functions, such as cos λ."""
    return sp.Mul(*(f for f in sp.Mul.make_args(term) if f.is_Function))
