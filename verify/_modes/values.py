"""A quantity of the modes, to a requested number of digits."""

from __future__ import annotations

from .._numerics.arithmetic import Array
from .._numerics.precision import accurate
from .divergence import diverges
from .interface import Engine, Modes
from .quantities import Quantity


def certified(
    engine: Engine, family: str, count: int, digits: int, what: Quantity, zero: bool, rows: slice = slice(None)
) -> tuple[Array, bool]:
    """Balls that hold the digits, and whether a singular end leaves some of them NaN.

    An entry that vanishes for no structural reason stays a tiny ball around 0.
    """

    def attempt() -> tuple[Array, bool]:
        modes = engine.modes(family, count, zero)
        values = what(modes, rows)
        return values, diverges(engine, modes, what, values)

    def is_enough(result: tuple[Array, bool]) -> bool:
        values, has_infinite = result
        return accurate([ball for ball in values.flat if ball.is_finite()] if has_infinite else values, digits)

    return engine.pace.refine(digits, attempt, is_enough)


def first_modes(engine: Engine, family: str, count: int, digits: int, zero: bool = False) -> Modes:
    """The modes at the first precision that is tried for so many digits. After a table, they are still in the cache."""
    return engine.pace.refine(digits, lambda: engine.modes(family, count, zero), lambda _: True)
