"""Whether conditions at a singular end, taken as limits, select just the solutions that are kept.

Applied to a solution, a condition gives a series in t^r log^k t. Its limit is 0 exactly if it has no term with
Re r ≤ 0. Each such term is one linear equation for the weights of the N basic solutions.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any

import sympy as sp

from ..._formulas.symbolic import domain_matrix
from ..._formulas.tree import Node
from ..terms import Forms
from .exponents import first_terms, whole_gap
from .series import LOG, LocalEquation, Taylor, Z, applied, ball, falling, is_analytic, is_zero


def selects(
    conditions: Forms,
    local: LocalEquation,
    exponents: Sequence[Any],
    kept: Sequence[Any],
    point: Node,
    inwards: int,
    place: str,
) -> bool:
    """Whether each kept solution meets the conditions for all z, and no other solution does."""
    if not all(is_analytic(condition, point) for condition in conditions):
        return False
    # A repeated exponent has one solution for each power of the logarithm below its multiplicity.
    basis = [(exponent, exponents[:j].count(exponent)) for j, exponent in enumerate(exponents)]
    rows: dict[Any, list[Any]] = defaultdict(lambda: [sp.S.Zero] * len(basis))
    for column, (exponent, logarithms) in enumerate(basis):
        # Exponents that are an integer apart give the same powers, which we count from the lowest of them.
        lowest, gap = next((other, gap) for other in exponents if (gap := whole_gap(other, exponent)) is not None)
        last_offset = math.floor(float((-ball(exponent).real).upper()))  # of a power that does not tend to 0
        series = first_terms(local, exponent, logarithms, last_offset + local.order, place)
        for number, condition in enumerate(conditions):
            for term in condition:
                taylor = Taylor(term, point, inwards)
                for (n, p), j in product(enumerate(series), range(len(series))):
                    offset = n + j - term.derivative
                    if offset <= last_offset and p != 0 and taylor[j] != 0:
                        share = taylor[j] * Z**term.power * applied(falling(term.derivative), exponent + n, p)
                        for (k,), coefficient in sp.Poly(share, LOG).terms():
                            rows[number, lowest, gap + offset, k][column] += coefficient
    is_kept = [logarithms == 0 and exponent in kept for exponent, logarithms in basis]
    if not all(is_zero(entry) for row in rows.values() for entry, own in zip(row, is_kept) if own):
        return False
    others = [[sp.expand(entry) for entry, own in zip(row, is_kept) if not own] for row in rows.values()]
    return bool(others) and domain_matrix(others).rank() == len(basis) - len(kept)
