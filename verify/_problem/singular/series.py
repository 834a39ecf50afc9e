"""The exact series solutions at a regular singular end, logarithms included.

Let t be the distance from the end. Divided by a power of t, the equation turns t^r into Σ Q_j(r) t^(r + j), with
polynomials Q_j. The roots of Q_0 are the exponents. As t^r log^k t is derivative k of t^r with respect to r, it turns
t^r P(log t) into Σ t^(r + j) Q_j(r + ∂) P, where ∂ differentiates the polynomial P.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from typing import Any

import sympy as sp
from flint import acb

from derivations.errors import InputError

from ..._formulas.symbolic import X, from_sympy, to_sympy, value
from ..._formulas.tree import FUNCTIONS, SPECIAL, Node, symbols, walk
from ..._numerics.precision import working_at
from ..terms import Form, Term

Z, LOG, R = sp.symbols("z log r", cls=sp.Dummy)  # the eigenvalue, log t, and an exponent
BITS = 512  # at which a constant that is not 0 almost always shows it
_MOST_ZERO_ORDER = 64
_OPERATIONS = {"number", "symbol", "neg", "add", "mul", "pow", *FUNCTIONS, *SPECIAL}
_SYMBOLS = {"x", "i", "e", "pi"}


def checked_tree(formula: Any) -> Node:
    """The tree of a formula. It is an InputError if SymPy has brought in a function or a constant that trees lack."""
    tree = from_sympy(formula)
    foreign = ({node.op for node in walk(tree)} - _OPERATIONS) | (symbols(tree) - _SYMBOLS)
    if foreign:
        raise InputError(f"the exact series at a singular end would need {min(foreign)}, which is not supported")
    return tree


def ball(constant: Any) -> acb:
    """A ball around an exact constant."""
    with working_at(BITS):
        return value(checked_tree(constant))


def is_zero(formula: Any) -> bool:
    """Whether a polynomial in z and log t is 0. If that can be neither proved nor refuted, it is an InputError."""
    coefficients = sp.Poly(sp.expand(formula), Z, LOG).coeffs()
    if any(c != 0 and not ball(c).contains(0) for c in coefficients):
        return False
    if all(c == 0 or sp.simplify(c) == 0 for c in coefficients):
        return True
    raise InputError("a constant at a singular end can neither be told from 0 nor be proved to be 0")


class Taylor:
    """The Taylor coefficients in t of a term's coefficient, with the sign that its derivative takes in t."""

    def __init__(self, term: Term, point: Node, inwards: int) -> None:
        self._point = to_sympy(point)
        self._inwards = inwards
        self._formula = to_sympy(term.coefficient) * inwards**term.derivative

    def __getitem__(self, n: int) -> Any:
        return _coefficient(self._formula, self._point, n) * self._inwards**n if n >= 0 else sp.S.Zero

    def zero_order(self) -> int:
        """The number of the first coefficient that is not 0, or a number up to which all are."""
        return next((n for n in range(_MOST_ZERO_ORDER) if not is_zero(self[n])), _MOST_ZERO_ORDER)


@lru_cache(maxsize=2**14)
def _coefficient(formula: Any, point: Any, n: int) -> Any:
    """The coefficient of (x - point)^n. Sums and products are taken apart, as their high derivatives are very long."""
    x = to_sympy(X)
    if n == 0:
        return sp.expand(formula.subs(x, point))
    if not formula.has(x):
        return sp.S.Zero
    if formula.is_Add:
        return sp.Add(*(_coefficient(part, point, n) for part in formula.args))
    if formula.is_Mul:
        first, rest = formula.as_two_terms()
        firsts = ((j, _coefficient(first, point, j)) for j in range(n + 1))
        return sp.expand(sum(c * _coefficient(rest, point, n - j) for j, c in firsts if c != 0))
    return sp.expand(_coefficient(formula.diff(x), point, n - 1) / n)


def is_analytic(terms: Form, point: Node) -> bool:
    """Whether all the coefficients are analytic at the point, as they are written."""
    with working_at(BITS):
        return all(value(term.coefficient, value(point)).is_finite() for term in terms)


class LocalEquation:
    """An equation with analytic coefficients near an end. `inwards` is 1 at a left end, and -1 at a right one."""

    def __init__(self, equation: Form, point: Node, inwards: int) -> None:
        self.order = equation[-1].derivative
        self._terms = [(term, Taylor(term, point, inwards)) for term in equation]
        _, leading = self._terms[-1]
        self.zero_order = leading.zero_order()
        self._divisor = leading[self.zero_order]
        self._polynomials: dict[int, Any] = {}

    def _shift(self, term: Term) -> int:
        """The Taylor coefficient of a term that goes into Q_0."""
        return self.zero_order - self.order + term.derivative

    @property
    def is_regular(self) -> bool:
        """Whether no term is too singular for a series of Frobenius. That is the condition of Fuchs."""
        too_low = (taylor[n] for term, taylor in self._terms for n in range(self._shift(term)))
        return self.zero_order < _MOST_ZERO_ORDER and all(map(is_zero, too_low))

    @property
    def has_fixed_exponents(self) -> bool:
        """Whether Q_0 is free of z."""
        return all(is_zero(taylor[self._shift(term)]) for term, taylor in self._terms if term.power)

    def polynomial(self, j: int) -> Any:
        """Q_j, as a formula in R and Z."""
        if j not in self._polynomials:
            terms = [(term, taylor) for term, taylor in self._terms if j or not term.power]
            total = sum(
                taylor[self._shift(term) + j] * Z**term.power * falling(term.derivative) for term, taylor in terms
            )
            self._polynomials[j] = sp.expand(total / self._divisor)
        return self._polynomials[j]

    def solution(self, exponent: Any, logarithms: int = 0) -> Iterator[Any]:
        """The polynomials P_0, P_1, ... of the solution Σ t^(exponent + n) P_n(log t) with P_0 = log^logarithms."""
        yield LOG**logarithms
        yield from self._continued(exponent, [LOG**logarithms], lambda _: 0)

    def forced(self, source: Taylor, exponent: int) -> Iterator[Any]:
        """The same for the solution that a right side drives, if that starts at t^exponent."""
        first = exponent + self.zero_order - self.order
        return self._continued(exponent, [], lambda n: source[first + n] / self._divisor)

    def _continued(self, exponent: Any, found: list[Any], right_side: Callable[[int], Any]) -> Iterator[Any]:
        """The polynomials that follow those found."""
        for n in count(len(found)):
            earlier = [(j, found[n - j]) for j in range(1, n + 1) if found[n - j] != 0 and self.polynomial(j) != 0]
            known = sum(applied(self.polynomial(j), exponent + n - j, p) for j, p in earlier)
            found.append(_solved(self.polynomial(0), exponent + n, right_side(n) - known))
            yield found[-1]


def falling(d: int) -> Any:
    """R (R - 1) ... (R - d + 1), the factor that d derivatives of t^R bring."""
    return sp.Mul(*(R - j for j in range(d)))


def applied(q: Any, r: Any, p: Any) -> Any:
    """Q(r + ∂) P, by Taylor's formula."""
    total = sp.S.Zero
    for k in count(1):
        if p == 0:
            break
        total += q.subs(R, r) * p
        q = q.diff(R) / k
        p = p.diff(LOG)
    return sp.expand(total)


def _solved(q: Any, r: Any, right_side: Any) -> Any:
    """The P with Q(r + ∂) P = right side. If r is a root of Q, P is an integral, and its constants are taken as 0."""
    rest = sp.expand(right_side)
    if is_zero(rest):
        return sp.S.Zero
    multiplicity = next(k for k in count() if not is_zero(q.diff(R, k).subs(R, r)))
    first = q.diff(R, multiplicity).subs(R, r) / sp.factorial(multiplicity)
    solution = sp.S.Zero
    for k in range(sp.degree(rest, LOG), -1, -1):
        # This part settles the power log^k, and changes only the lower ones.
        part = rest.coeff(LOG, k) * LOG ** (k + multiplicity) / (first * sp.ff(k + multiplicity, multiplicity))
        solution += part
        rest = sp.expand(rest - applied(q, r, part))
    return sp.expand(solution)
