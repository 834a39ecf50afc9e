"""The conditions as a matrix in the derivatives at the start of each piece, and its determinant."""

from __future__ import annotations

from collections.abc import Sequence

import flint
from flint import acb_poly, arb

from .._formulas.symbolic import value
from .._formulas.tree import Node, symbols
from .._numerics.arithmetic import power, spread
from .._numerics.precision import largest
from .._problem.system import Form, System
from .mesh import Cell
from .step import Step, step

Row = list[acb_poly]


def steps(system: System, cells: Sequence[Cell], z: acb_poly, source: Node | None = None) -> list[Step]:
    """With constant coefficients, cells of one width share their step."""
    known: dict[tuple[int, Node, Node | None], Step] = {}
    found = []
    for cell in cells:
        equation = system.equations[cell.piece]
        varying = any(tree and "x" in symbols(tree) for tree in (source, *(c for *_, c in equation)))
        if (key := (cell.piece, cell.width, cell.start if varying else None)) not in known:
            known[key] = step(equation, system.order, cell, z, source)
        found.append(known[key])
    return found


def trimmed(p: acb_poly) -> acb_poly:
    """With its negligible high powers moved into the radius of its constant term: |w| ≤ 1."""
    if p.length() < 3:
        return p
    sizes = [c.abs_upper() for c in p.coeffs()]
    allowed, dropped = p[0].rad() + largest(sizes) * arb(2) ** -flint.ctx.prec, arb(0)
    while len(sizes) > 1 and dropped + sizes[-1] < allowed:
        dropped += sizes.pop()
    return p.truncate(len(sizes)) + spread(dropped) if len(sizes) < p.length() else p


def row_of(condition: Form, size: int, z: acb_poly) -> Row:
    row = [acb_poly()] * size
    for d, k, coefficient in condition:
        row[d] += power(z, k) * value(coefficient)
    return row


def _dot(row: Row, column: Sequence[acb_poly]) -> acb_poly:
    return trimmed(sum((a * b for a, b in zip(row, column) if a.length() and b.length()), acb_poly()))


def later_rows(system: System, cells: Sequence[Cell], taken: Sequence[Step], z: acb_poly) -> list[Row]:
    """The conditions at the joints and the right end. With a right side, a last column holds what that adds."""
    order, pieces, forced = system.order, len(system.equations), len(taken[0].errors) - system.order
    rows = []
    for piece, conditions in enumerate([*system.joints, system.right]):
        transitions = [each.transition for cell, each in zip(cells, taken) if cell.piece == piece]
        for condition in conditions:
            both = row_of(condition, 2 * order, z)
            own = both[:order] + [acb_poly()] * forced
            for transition in reversed(transitions):
                own = [_dot(own, column) for column in zip(*transition)]
            wide = [acb_poly()] * order * piece + own[:order] + both[order:] + [acb_poly()] * order * pieces
            rows.append(wide[: order * pieces] + own[order:])
    return rows


def left_rows(system: System, size: int, z: acb_poly) -> list[Row]:
    return [row_of(condition, size, z) for condition in system.left]


def determinant(rows: Sequence[Row]) -> acb_poly:
    """By Laplace's expansion, row after row. It divides by nothing, and keeps only minors that can be completed."""
    last = [max((i for i, row in enumerate(rows) if row[j].length()), default=0) for j in range(len(rows))]
    minors = {0: acb_poly([1])}  # by the set of their columns
    for i, row in enumerate(rows):
        due, grown = sum(1 << j for j, final in enumerate(last) if final <= i), dict[int, acb_poly]()
        for used, minor in minors.items():
            for j, entry in enumerate(row):
                if entry.length() and (more := used | 1 << j) != used and more & due == due:
                    part = minor * entry
                    grown[more] = grown.get(more, acb_poly()) + (-part if (used >> j).bit_count() % 2 else part)
        minors = {used: trimmed(minor) for used, minor in grown.items()}
    return sum(minors.values(), acb_poly())


def determinants(branches: Sequence[System], cells: Sequence[Cell], z: acb_poly) -> list[acb_poly]:
    """For each |w| ≤ 1, the value of each polynomial encloses Δ(z(w)) of that branch."""
    system = branches[0]
    later, size = later_rows(system, cells, steps(system, cells, z), z), system.order * len(system.equations)
    return [determinant(left_rows(branch, size, z) + later) for branch in branches]
