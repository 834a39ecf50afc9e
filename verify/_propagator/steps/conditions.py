"""The one matrix of a problem's conditions, on the values at the two ends of each piece.

Its columns come in blocks. Each piece has one: the jet at its start, or the weights of the kept solutions if it starts
at a singular end. A singular right end adds a last block, for the weights of its own solutions. Its conditions say that
these solutions meet the jet that arrives from the left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from flint import acb_poly

from ..._formulas.symbolic import value
from ..._formulas.tree import Node, symbols
from ..._numerics.arithmetic import power
from ..._problem.system import System
from ..._problem.terms import Form, depends_on_x
from .cell import Cell
from .frobenius import frobenius_step
from .mesh import stepped
from .step import Step, step

Row = list[acb_poly]  # each entry is a polynomial in w


def steps(system: System, cells: Sequence[Cell], z: acb_poly, sources: Sequence[Node] = ()) -> list[Step]:
    """The step across each cell. Where nothing depends on x, cells of one width share their step."""
    sources_vary = any("x" in symbols(source) for source in sources)
    varies = {piece: depends_on_x(stepped(system, piece)) for piece in {cell.piece for cell in cells}}
    known: dict[tuple[int, Node, Node | None], Step] = {}
    taken = []
    for cell in cells:
        key = (cell.piece, cell.width, cell.start if sources_vary or varies[cell.piece] else None)
        end = None if cell.end is None else system.singular[cell.end]
        if end:
            known[key] = frobenius_step(end, cell, z, is_forced=bool(sources))
        elif key not in known:
            known[key] = step(stepped(system, cell.piece), system.orders, cell, z, sources)
        taken.append(known[key])
    return taken


def crossing(cells: Sequence[Cell], taken: Sequence[Step], piece: int) -> list[Step]:
    """The steps that carry the block of a piece to the jet at its end, or to the cell of a singular right end."""
    return [each for cell, each in zip(cells, taken) if cell.piece == piece and cell.end != 1]


def block_starts(system: System) -> list[int]:
    """The first column of each block, and then the number of all columns."""
    left, right = system.singular
    widths = [len(left.kept) if left else system.order] + [system.order] * len(system.joints)
    if right:
        widths.append(len(right.kept))
    return [0, *accumulate(widths)]


@dataclass(frozen=True)
class Condition:
    """A sum that must vanish. It has factors for one block, and for the jet that arrives at the end of one piece."""

    block: int
    on_block: Row  # empty if it names no block
    piece: int
    on_arrival: Row  # empty if it names no such jet


def conditions(system: System, taken: Sequence[Step], z: acb_poly) -> list[Condition]:
    """Those at the left end, at the joints, at the right end, and on both ends, in this order."""
    last = len(system.joints)

    def factors(form: Form, side: int) -> Row:
        row = [acb_poly()] * system.order
        terms = [term for term in form if term.side == side]
        for term in terms:
            row[system.slot(term.unknown, term.derivative)] += power(z, term.power) * value(term.coefficient)
        return row if terms else []

    found = [Condition(0, factors(form, 0), 0, []) for form in system.left]
    for piece, joint in enumerate(system.joints):
        found += [Condition(piece + 1, factors(form, 1), piece, factors(form, 0)) for form in joint]
    found += [Condition(0, [], last, factors(form, 0)) for form in system.right]
    if system.singular[1]:
        for slot in range(system.order):
            arrival = [acb_poly([-1] if other == slot else []) for other in range(system.order)]
            found.append(Condition(last + 1, taken[-1].transition[slot], last, arrival))
    found += [Condition(0, factors(form, 0), last, factors(form, 1)) for form in system.joined]
    return found
