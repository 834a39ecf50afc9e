"""Exact linear algebra on the conditions at one end. A jet is the list u, u', ..., u^(order-1) at a point.

A condition is a row c with c·jet = 0. The admissible jets are the kernel of the rows, and the adjoint conditions say
that the boundary form vanishes on that kernel.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from flint import fmpq, fmpq_mat

Condition = tuple[Fraction, ...]  # coefficients of the jet
End = tuple[Condition, ...]


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def reduced(rows: Sequence[Sequence[Fraction]]) -> End:
    """The canonical independent rows: each is solved for its highest derivative, which no other row contains."""
    matrix, rank = fmpq_mat([[to_fmpq(c) for c in reversed(row)] for row in rows]).rref()
    return tuple(tuple(map(to_fraction, reversed(row))) for row in reversed(matrix.tolist()[:rank]))


def single(derivative: int, length: int) -> Condition:
    """u^(derivative) = 0, or the jet in which only that derivative is 1."""
    return tuple(Fraction(d == derivative) for d in range(length))


def pivot(condition: Condition) -> int:
    return max(d for d, c in enumerate(condition) if c)


@cache
def free(end: End) -> tuple[int, ...]:
    """The derivatives that the conditions leave open; the others follow from them."""
    return tuple(d for d in range(len(end[0])) if d not in map(pivot, end))


@cache
def kernel(end: End, size: int) -> list[Condition]:
    """A basis of the vectors that satisfy the reduced rows, one for each open position."""
    solved = {pivot(row): row for row in end}
    return [
        tuple(-solved[d][j] if d in solved else Fraction(d == j) for d in range(size))
        for j in range(size)
        if j not in solved
    ]


def mirror(end: End) -> End:
    return reduced([[(-1) ** d * c for d, c in enumerate(row)] for row in end])


def adjoint(end: End) -> End:
    """The conditions on v that make Σ (-1)^j u^(order-1-j) v^(j) vanish for every admissible u."""
    return reduced([[(-1) ** j * c for j, c in enumerate(reversed(jet))] for jet in kernel(end, len(end[0]))])


def derivative_name(d: int, function: str = "u") -> str:
    return function + "'" * d if d < 4 else f"{function}^({d})"


def describe(condition: Condition, function: str = "u") -> str:
    """A reduced condition as a problem file would state it."""
    text = ""
    for d, c in reversed(list(enumerate(condition))):
        if c:
            factor = "" if abs(c) == 1 else f"{abs(c)}*"
            text += f" {'-' if c < 0 else '+'} {factor}{derivative_name(d, function)}"
    return text.removeprefix(" + ") + " = 0"


def describe_ends(order: int, interval: Sequence[Fraction], left: End, right: End) -> str:
    """A problem with the pure equation, in one line."""
    ends = (f"at x = {x}: {', '.join(map(describe, end))}" for x, end in zip(interval, (left, right)))
    return "; ".join([f"order {order}", *ends])
