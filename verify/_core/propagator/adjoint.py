"""An exact proof that a problem is self-adjoint, so that its eigenvalues are real and its modes orthogonal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

from flint import arb

from ..precision import working_at
from ..symbolic import ZERO, differentiate, domain_matrix, minus, plus, times, to_sympy, value, vanishes
from ..tree import Node, substitute, symbol, symbols
from .mesh import STEERING_BITS
from .system import Form, System


@lru_cache(maxsize=64)
def weights(system: System) -> tuple[Node, ...] | None:
    """For each piece, the w of L u + z w u = 0, if L is self-adjoint as it is written and w has one sign."""
    if any(k for forms in system.conditions for each in forms for _, k, _ in each):
        return None
    if any([term[:2] for term in equation if term.power] != [(0, 1)] for equation in system.equations):
        return None
    found = tuple(next(c for _, k, c in equation if k) for equation in system.equations)
    if any("i" in symbols(w) for w in found) or {_sign(system, *pair) for pair in enumerate(found)} not in ({1}, {-1}):
        return None
    for piece, equation in enumerate(system.equations):
        differences = [minus(a, b) for a, b in zip(_coefficients(system, equation), _adjoint(system, equation))]
        if not all(vanishes(difference, system.inside(piece)) for difference in differences):
            return None
    return found if all(_closed(system, place, forms) for place, forms in enumerate(system.conditions)) else None


def _sign(system: System, piece: int, w: Node) -> int:
    with working_at(STEERING_BITS):
        a, b = (value(point).real for point in system.points[piece : piece + 2])
        values = [value(w, a + (b - a) * arb(j + 0.5, 0.5) / 256).real for j in range(256)]
    return 1 if all(each > 0 for each in values) else -1 if all(each < 0 for each in values) else 0


def _coefficients(system: System, equation: Form) -> list[Node]:
    return [next((c for d, k, c in equation if (d, k) == (j, 0)), ZERO) for j in range(system.order + 1)]


def _conjugate(tree: Node) -> Node:
    return substitute(tree, {"i": Node("neg", (symbol("i"),))})


def _by_parts(a: Node, j: int) -> Iterator[tuple[int, Node]]:
    """(-1)^j (a v)^(j), as the coefficient of each derivative of v."""
    for own in range(j + 1):
        yield j - own, times((-1) ** j * math.comb(j, own), a)
        a = differentiate(a) if own < j else a


def _adjoint(system: System, equation: Form) -> list[Node]:
    parts = [part for d, a in enumerate(_coefficients(system, equation)) for part in _by_parts(_conjugate(a), d)]
    return [plus(*(c for d, c in parts if d == j)) for j in range(system.order + 1)]


def _closed(system: System, place: int, conditions: tuple[Form, ...]) -> bool:
    """Whether the terms that integration by parts leaves at this point vanish for all admissible u and v."""
    import sympy as sp

    order = system.order
    sides = [(piece, sign) for piece, sign in ((place - 1, 1), (place, -1)) if 0 <= piece < len(system.equations)]
    terms, size = sp.zeros(order * len(sides)), order * len(sides)
    for side, (piece, sign) in enumerate(sides):
        for d, a in enumerate(_coefficients(system, system.equations[piece])):
            for j in range(d):
                for e, c in _by_parts(a, j):  # of u^(d-1-j) conj(v^(e))
                    at_point = to_sympy(substitute(c, {"x": system.points[place]}))
                    terms[side * order + d - 1 - j, side * order + e] += sign * at_point
    rows = [[sum(to_sympy(c) for d, _, c in each if d == j) for j in range(size)] for each in conditions]
    admissible = domain_matrix(rows or [[0] * size]).nullspace().to_Matrix()
    left = admissible * terms * admissible.H
    return admissible.rows == size - len(rows) and all(sp.expand(sp.numer(sp.together(entry))) == 0 for entry in left)
