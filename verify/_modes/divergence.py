"""Values that a singular end makes infinite.

A mode that starts like t^s has unbounded derivatives unless s is a whole number, and their integrals may diverge. The
engine gives NaN for these, as it does for a mode that it lacks the precision for. More precision helps only the latter.
"""

from __future__ import annotations

from .._formulas.tree import Node, rational
from .._numerics.arithmetic import Array
from .._problem.system import System
from .interface import Engine, Modes
from .quantities import Quantity


def diverges(engine: Engine, modes: Modes, what: Quantity, values: Array) -> bool:
    """Whether some of the quantity's values are not finite, and a singular end is the cause."""
    if what.name not in ("psi", "inner", "chi") or not _has_other_powers(engine.system) or _are_finite(values):
        return False
    return _are_finite(modes.psi_at(engine.system.inside(), 0))


def cause(what: Quantity) -> str:
    """The words for it."""
    if what.name == "psi":
        return "a power in the modes has no finite limit at the singular end"
    return "the integral of a power in the modes diverges at a singular end"


def _has_other_powers(system: System) -> bool:
    """Whether a singular end keeps a power other than 1, t, t², ..."""
    return not all(_is_whole(exponent) for end in system.singular if end for exponent in end.kept)


def _is_whole(exponent: Node) -> bool:
    exact = rational(exponent)
    return exact is not None and exact.denominator == 1 and exact >= 0


def _are_finite(balls: Array) -> bool:
    return all(ball.is_finite() for ball in balls.flat)
