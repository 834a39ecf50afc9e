"""Any function of the modes, to a requested number of digits."""

from __future__ import annotations

from collections.abc import Callable

from .._numerics.arithmetic import Array
from .._numerics.precision import accurate
from .interface import Engine, Modes


def certified(
    engine: Engine, family: str, count: int, digits: int, quantity: Callable[[Modes], Array], zero: bool = False
) -> Array:
    """Balls that hold the digits. An entry that vanishes for no structural reason stays a tiny ball around 0."""
    return engine.pace.refine(
        digits, lambda: quantity(engine.modes(family, count, zero)), lambda values: accurate(values, digits)
    )


def first_modes(engine: Engine, family: str, count: int, digits: int, zero: bool = False) -> Modes:
    """The modes at the first precision that is tried for so many digits. After a table, they are still in the cache."""
    return engine.pace.refine(digits, lambda: engine.modes(family, count, zero), lambda _: True)
