"""A problem as matrices, by Chebyshev collocation of its equations and conditions: nothing of the propagator.

The unknowns are the weights of the trial functions. The equations must hold at the nodes, and each of those rows names
one trial space only. The few other rows are the conditions, at the ends and between the elements. Together they are a
polynomial in z, which is singular at an eigenvalue. All is done on midpoints.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import flint
import numpy as np
from flint import acb, acb_mat

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import Array
from ..._problem.system import System
from ..._problem.terms import Form, continuity
from .elements import Element, Resolution, elements
from .trial import LEFT_EDGE, RIGHT_EDGE, Space, nodes, ordinary_space, singular_spaces


@dataclass(frozen=True)
class Block:
    """The columns of one trial space. Each list has a matrix for each power of z."""

    space: Space
    equations: list[acb_mat]
    conditions: list[acb_mat]  # only the rows of those that name the element
    condition_rows: list[int]  # their numbers among all conditions


@dataclass(frozen=True)
class Pencil:
    """The blocks from left to right. In a symmetric problem, the reversed list is their mirror image."""

    blocks: list[Block]
    degree: int  # in z
    mirror_signs: tuple[int, ...] | None

    @property
    def size(self) -> int:
        return sum(block.space.width for block in self.blocks)

    @property
    def columns(self) -> list[Array]:
        """The numbers of each block's columns."""
        widths = [block.space.width for block in self.blocks]
        return np.split(np.arange(self.size), np.cumsum(widths)[:-1])

    def mirrored(self, weights: Array) -> Array:
        """The weights of the mirror images of some functions, each of which is a column of `weights`."""
        assert self.mirror_signs is not None
        signs = np.concatenate([block.space.parities(self.mirror_signs) for block in self.blocks])
        return weights[np.concatenate(self.columns[::-1])] * signs.astype(object)[:, None]


class _Condition(NamedTuple):
    form: Form
    sides: tuple[tuple[int, int], tuple[int, int]]  # for each, the number of an element and one of its edges


def pencil(system: System, resolution: Resolution) -> Pencil:
    """At the working precision. The ends must be finite."""
    return _pencil(system, resolution, flint.ctx.prec)


@lru_cache(maxsize=2)
def _pencil(system: System, resolution: Resolution, precision: int) -> Pencil:
    parts = list(elements(system, resolution.splits))
    degree = max(term.power for form in (*system.all_equations, *system.all_conditions) for term in form)
    conditions = list(_conditions(system, parts))
    blocks = []
    for e in range(len(parts)):
        rows = [row for row, condition in enumerate(conditions) if e in dict(condition.sides)]
        for space in _spaces(system, parts, e, resolution.nodes):
            at_nodes = _equation_rows(system, space, resolution.nodes, degree)
            at_edges = _condition_rows([conditions[row] for row in rows], space, e, degree)
            blocks.append(Block(space, at_nodes, at_edges, rows))
    return Pencil(blocks, degree, system.mirror_signs)


def _spaces(system: System, parts: Sequence[Element], e: int, count: int) -> list[Space]:
    """The trial spaces of element e."""
    left, right = system.singular
    if left and e == 0:
        return singular_spaces(system.order, left.kept, parts[e], count, side=0)
    if right and e == len(parts) - 1:
        return singular_spaces(system.order, right.kept, parts[e], count, side=1)[::-1]
    return [ordinary_space(system, parts[e], count)]


def _conditions(system: System, parts: Sequence[Element]) -> Iterator[_Condition]:
    """Those at the ends, and those between the elements."""
    for form in system.end_conditions:
        yield _Condition(form, ((0, LEFT_EDGE), (len(parts) - 1, RIGHT_EDGE)))
    for e, (part, following) in enumerate(pairwise(parts)):
        for form in system.joints[part.piece] if following.piece > part.piece else continuity(system.orders):
            yield _Condition(form, ((e, RIGHT_EDGE), (e + 1, LEFT_EDGE)))


def _equation_rows(system: System, space: Space, count: int, degree: int) -> list[acb_mat]:
    """Each equation, as it was written, at each node."""
    piece, centre, half_width = space.element
    points = [centre + half_width * tau for tau in nodes(count)]
    matrices = np.full((degree + 1, len(system.orders), count, space.width), acb(0))
    for row, equation in enumerate(system.equations[piece]):
        for term in equation:
            factors = np.array([[value(term.coefficient, x)] for x in points]) / half_width**term.derivative
            table = space.tables[term.unknown][term.derivative]
            matrices[term.power, row, :, space.columns(term.unknown)] += factors * table[:count]
    return [acb_mat(np.vstack(matrix).tolist()).mid() for matrix in matrices]


def _condition_rows(conditions: Sequence[_Condition], space: Space, e: int, degree: int) -> list[acb_mat]:
    """What a trial space of element e contributes to these conditions."""
    matrices = np.full((degree + 1, len(conditions), space.width), acb(0))
    for row, (form, sides) in enumerate(conditions):
        for term in form:
            element, edge = sides[term.side]
            if element == e:
                factor = value(term.coefficient) / space.element.half_width**term.derivative
                table = space.tables[term.unknown][term.derivative]
                matrices[term.power, row, space.columns(term.unknown)] += table[edge] * factor
    return [acb_mat(matrix.tolist()).mid() for matrix in matrices]
