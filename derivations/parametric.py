"""Problems whose conditions have coefficients that are rational in parameters, and polynomial in λ^order.

The linear algebra of `conditions` carries over to the field of those symbols. So the modes, and the integrals by
Green's identity, are derived as for any other problem; only a mode's conditions now have its own λ.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations

import sympy as sp

from .coefficients import EIGENVALUE, as_coefficient
from .conditions import End
from .errors import InputError
from .problem import Pure

lam = sp.Symbol(EIGENVALUE, positive=True)
MOST_SYMBOLS = 12

# The formulas use lam, the indices n and m, and constants such as A_m. A name that was moved aside ends in _0.
_RESERVED = re.compile(r"(lam|(.*_)?[nm])(_0)*")

Rows = Sequence[Sequence[sp.Expr]]


def parameter_symbol(name: str) -> sp.Symbol:
    """The symbol of a parameter. If the formulas use its name for something else, `_0` is appended."""
    return sp.Symbol(f"{name}_0" if _RESERVED.fullmatch(name) else name, real=True)


def with_conditions(order: int, interval: tuple[Fraction, Fraction], ends: Sequence[Rows], name: str) -> Pure:
    """The problem with these rows of SymPy coefficients at its left and its right end."""
    left, right = (tuple(tuple(map(as_coefficient, row)) for row in end) for end in ends)
    problem = Pure(order, interval, (left, right), name)
    if len(problem.parameters) > MOST_SYMBOLS:
        raise InputError(f"the conditions of {name} hold more than the limit of {MOST_SYMBOLS} parameters")
    if problem.has_symbols and any(map(_loses_rank, problem.rows)):
        raise InputError(f"at some eigenvalue, the conditions at one end of {name} are linearly dependent")
    return problem


def at_values(problem: Pure, values: Mapping[sp.Symbol, sp.Rational]) -> Pure:
    """The problem with numbers in the place of these parameters."""
    ends = [sp.Matrix(end).subs(values).tolist() for end in problem.rows]
    return with_conditions(problem.order, problem.interval, ends, problem.name)


def _loses_rank(end: End) -> bool:
    """Whether the conditions are dependent at some λ: then all their largest minors vanish there."""
    matrix = sp.Matrix(end)
    choices = combinations(range(matrix.cols), matrix.rows)
    minors = (sp.expand(matrix[:, list(columns)].det("berkowitz")) for columns in choices)
    common_factor = reduce(sp.gcd, minors)
    return common_factor == 0 or common_factor.has(lam)
