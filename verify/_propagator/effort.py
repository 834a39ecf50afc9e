"""A rough model of what a propagation costs: to refuse too much before it starts, and to say that long work goes on."""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence

from derivations.errors import InputError

from .._formulas.evaluate import is_polynomial
from .._formulas.tree import symbols
from .._problem.system import System
from .mesh import Cell

log = logging.getLogger("eigenverify")
MOST_SECONDS = 1800


def _product(precision: int) -> float:
    return 1e-7 + 3e-9 * (precision / 64) ** 1.7


def seconds(system: System, cells: Sequence[Cell], precision: int, depth: float) -> float:
    """For polynomials of about `depth` terms in the eigenvalue."""
    order, total = system.order, 0.0
    each = depth * _product(precision) * (1 if system.real else 2)
    for piece, equation in enumerate(system.equations):
        own = [cell for cell in cells if cell.piece == piece]
        varying = sum("x" in symbols(c) for *_, c in equation)
        terms = precision / math.log2(precision) * (2.5 if varying else 1.5) + 2 * max(cell.rate for cell in own)
        links = len(equation) + varying if all(is_polynomial(c) for *_, c in equation) else terms / 2
        total += (len(own) if varying else 1) * order * terms * (links + order / 2) * (each + 3e-6)
        total += len(own) * order**3 * (5 * each + 1e-5)
    return total


def afford(system: System, cost: float, doing: str) -> None:
    if cost > MOST_SECONDS:
        raise InputError(
            f"the request is too costly: about {cost / 60:,.0f} minutes, where the limit is {MOST_SECONDS // 60}. "
            "Ask for fewer modes or digits"
        )
    if cost > 1.5 and doing:
        log.info("%s: %s, about %s", system.name, doing, f"{cost:.0f} s" if cost < 100 else f"{cost / 60:.0f} minutes")


def disc_seconds(system: System, cells: Sequence[Cell], precision: int, phase: float) -> float:
    """The determinant on a disc across which the phase changes so much, and all roots of that polynomial."""
    degree = 4 + (precision / math.log2(precision) * 1.5 + 3 * phase) / max(2, system.order * 0.7)
    roots = 40 * degree**2 * (_product(precision) + 6e-7)
    return 2.5 * (seconds(system, cells, precision, degree / len(cells) ** 0.3) + roots)
