"""Exact linear algebra on the conditions at one end. A jet is the list u, u', ..., u^(order-1) at a point.

A condition is a row c with c·jet = 0. The admissible jets are the kernel of the rows, and the adjoint conditions say
that the boundary form vanishes on that kernel. The coefficients may be fractions, or expressions in symbols.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache

from flint import fmpq, fmpq_mat

from .coefficients import Coefficient, as_coefficient, is_fraction

Condition = tuple[Coefficient, ...]  # coefficients of the jet
End = tuple[Condition, ...]
Rows = Sequence[Sequence[Coefficient]]
TermWriter = Callable[[Coefficient, str], str]  # writes a coefficient times the derivative of this name

_MOST_PRIMES = 3  # a higher derivative is written u^(4)


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _echelon(rows: Rows) -> list[list[Coefficient]]:
    """The nonzero rows of the reduced row echelon form: by FLINT for fractions, and else by SymPy."""
    if all(is_fraction(c) for row in rows for c in row):
        matrix, rank = fmpq_mat([[to_fmpq(c) for c in row] for row in rows]).rref()
        return [[to_fraction(c) for c in row] for row in matrix.tolist()[:rank]]

    from sympy import Matrix
    from sympy.polys.matrices import DomainMatrix

    matrix, pivots = DomainMatrix.from_Matrix(Matrix(rows)).to_field().rref()
    return [[as_coefficient(c) for c in row] for row in matrix.to_Matrix().tolist()[: len(pivots)]]


def reduced(rows: Rows) -> End:
    """The canonical independent rows: each is solved for its highest derivative, which no other row contains."""
    highest_first = _echelon([row[::-1] for row in rows])
    return tuple(tuple(row[::-1]) for row in reversed(highest_first))


def single(derivative: int, length: int) -> Condition:
    """u^(derivative) = 0, or the jet in which only that derivative is 1."""
    return tuple(Fraction(d == derivative) for d in range(length))


def term_count(condition: Condition) -> int:
    """How many derivatives a condition names."""
    return sum(1 for c in condition if c)


def pivot(condition: Condition) -> int:
    """The highest derivative in a condition."""
    return max(d for d, c in enumerate(condition) if c)


@cache
def free(end: End) -> tuple[int, ...]:
    """The derivatives that the conditions leave open; the others follow from them."""
    return tuple(d for d in range(len(end[0])) if d not in map(pivot, end))


@cache
def kernel(end: End, size: int) -> list[Condition]:
    """A basis of the vectors that satisfy the reduced rows, one for each open position."""
    return _solutions({pivot(row): row for row in end}, size)


def null_vectors(rows: Rows, size: int) -> list[Condition]:
    """A basis of the vectors that satisfy any rows. Each ends in a 1 and zeros, and the 1 comes later in each."""
    solved = {}
    for row in _echelon(rows):
        first = next(j for j, c in enumerate(row) if c)
        solved[first] = row
    return _solutions(solved, size)


def _solutions(solved: Mapping[int, Sequence[Coefficient]], size: int) -> list[Condition]:
    """Given the row that is solved for each of some positions, set one of the other positions to 1 at a time."""
    return [
        tuple(-solved[d][j] if d in solved else Fraction(d == j) for d in range(size))
        for j in range(size)
        if j not in solved
    ]


def mirror(end: End) -> End:
    """The same conditions at the other end, after x is reflected."""
    return reduced([[(-1) ** d * c for d, c in enumerate(row)] for row in end])


def adjoint(end: End) -> End:
    """The conditions on v that make Σ (-1)^j u^(order-1-j) v^(j) vanish for every admissible u."""
    return reduced([[(-1) ** j * c for j, c in enumerate(reversed(jet))] for jet in kernel(end, len(end[0]))])


def derivative_name(d: int, function: str = "u") -> str:
    return function + "'" * d if d <= _MOST_PRIMES else f"{function}^({d})"


def fraction_term(c: Fraction, name: str) -> str:
    if abs(c) == 1:
        return name if c > 0 else f"-{name}"
    return f"{c}*{name}"


def describe(condition: Condition, function: str = "u", write: TermWriter = fraction_term) -> str:
    """A condition as a problem file would state it, from its highest derivative down."""
    terms = [write(c, derivative_name(d, function)) for d, c in enumerate(condition) if c]
    return " + ".join(reversed(terms)).replace("+ -", "- ") + " = 0"


def describe_ends(
    order: int, interval: Sequence[Fraction], left: End, right: End, write: TermWriter = fraction_term
) -> str:
    """A problem with the pure equation, in one line."""
    parts = [f"order {order}"]
    for x, end in zip(interval, (left, right)):
        listed = ", ".join(describe(condition, write=write) for condition in end)
        parts.append(f"at x = {x}: {listed}")
    return "; ".join(parts)
