"""The eigenvalue 0, exactly, as far as its modes and their Jordan chains are polynomials."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import acb_poly, arb

from .._formulas.symbolic import domain_matrix, from_sympy, to_sympy
from .._formulas.tree import Node
from .._numerics.precision import working_at
from .._problem.system import System
from .determinant import determinants
from .mesh import mesh

_SPARE_DEGREE = 10
_LONGEST_CHAIN = 8


@dataclass(frozen=True)
class Null:
    modes: tuple[tuple[Node, ...], ...] = ()  # by rising degree, each with a polynomial for each piece
    multiplicity: int = 0  # Δ vanishes at 0 to at least this order
    complete: bool = True  # False if the polynomial chains were still growing at the longest length tried


def null_space(system: System) -> Null:
    """The polynomial modes with the eigenvalue 0. They do not depend on how the eigenvalues are listed."""
    return _null_space(system.from_zero)


@lru_cache(maxsize=64)
def _null_space(system: System) -> Null:
    cells = mesh(system, arb(0))
    with working_at(100 + int(system.order * sum(cell.rate for cell in cells))):
        if not determinants([system], cells, acb_poly())[0][0].contains(0):
            return Null()
    modes = tuple(tuple(map(from_sympy, mode)) for mode in _chains(system, 1))
    if not modes:
        return Null()
    multiplicity = len(modes)
    for length in range(2, _LONGEST_CHAIN + 1):
        members = len(_chains(system, length))
        if members <= multiplicity:
            return Null(modes, multiplicity)
        multiplicity = members
    return Null(modes, multiplicity, complete=False)


def _chains(system: System, length: int) -> list[list[Any]]:
    """A basis of the polynomials Σ z^j u_j(x) that solve the problem up to z^length; of each, the pieces of u_0.

    There are as many as the Jordan chains at 0 have members, each chain counted up to this length.
    """
    import sympy as sp

    x, order, pieces = sp.Symbol("x", real=True), system.order, range(len(system.equations))
    unknowns = [(p, piece, j) for p in range(order * length + _SPARE_DEGREE) for piece in pieces for j in range(length)]
    rows: dict[Any, dict[tuple[int, int, int], Any]] = defaultdict(lambda: defaultdict(int))

    def add(key: Any, piece: int, d: int, k: int, coefficient: Any, point: Any = x) -> None:
        """Different functions of x must cancel apart: that may miss a solution, and cannot make one up."""
        parts = [term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand(coefficient))]
        for p, own, j in unknowns:
            for constant, function in parts if own == piece and p >= d and j + k < length else ():
                number, shape = (point ** (p - d) * function).as_independent(x, as_Add=False)
                rows[key, j + k, shape][p, piece, j] += constant * number * math.perm(p, d)

    for piece, equation in enumerate(system.equations):
        fractions = [sp.fraction(sp.together(to_sympy(c))) for *_, c in equation]
        for (d, k, _), (above, below) in zip(equation, fractions):
            add(piece, piece, d, k, above * sp.Mul(*{other for _, other in fractions if other != below}))
    for place, (point, conditions) in enumerate(zip(system.points, system.conditions)):
        for i, condition in enumerate(conditions):
            for d, k, c in condition:
                add((place, i), max(place - 1, 0) + d // order, d % order, k, to_sympy(c), to_sympy(point))
    basis = domain_matrix([[row.get(unknown, 0) for unknown in unknowns] for row in rows.values()]).nullspace()
    return [
        [sum(c * x**p for c, (p, *place) in zip(vector, unknowns) if place == [piece, 0]) for piece in pieces]
        for vector in basis.to_Matrix().tolist()
    ]
