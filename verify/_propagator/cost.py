"""How many operations a propagation takes. The counts were fitted to measured runs."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._formulas.evaluate import is_polynomial
from .._formulas.tree import symbols
from .._numerics.cost import Cost, multiplication_seconds
from .._problem.system import System
from .mesh import Cell


def seconds(system: System, cells: Sequence[Cell], precision: int, depth: float) -> float:
    """For polynomials of about `depth` terms in the eigenvalue."""
    order, total = system.order, 0.0
    each = depth * multiplication_seconds(precision) * (1 if system.real else 2)
    for piece, equation in enumerate(system.equations):
        own = [cell for cell in cells if cell.piece == piece]
        varying = sum("x" in symbols(c) for *_, c in equation)
        terms = precision / math.log2(precision) * (2.5 if varying else 1.5) + 2 * max(cell.rate for cell in own)
        links = len(equation) + varying if all(is_polynomial(c) for *_, c in equation) else terms / 2
        total += (len(own) if varying else 1) * order * terms * (links + order / 2) * (each + 3e-6)
        total += len(own) * order**3 * (5 * each + 1e-5)
    return total


def afford(system: System, seconds: float, doing: str = "") -> None:
    """Refuses work that would take too long. If it is named, and will take a while, a line of the log says so."""
    cost = Cost("these eigenvalues and digits", seconds)
    if doing:
        cost.announce(f"{system.name}: {doing}")
    else:
        cost.check()


def disc_seconds(system: System, cells: Sequence[Cell], precision: int, phase: float) -> float:
    """The determinant on a disc across which the phase changes so much, and all roots of that polynomial."""
    degree = 4 + (precision / math.log2(precision) * 1.5 + 3 * phase) / max(2, system.order * 0.7)
    roots = 40 * degree**2 * (multiplication_seconds(precision) + 6e-7)
    return 2.5 * (seconds(system, cells, precision, degree / len(cells) ** 0.3) + roots)
