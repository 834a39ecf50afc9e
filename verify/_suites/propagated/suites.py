"""Which suites apply to the propagator, and the one set of modes that they share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import cast

from ..._modes.interface import Engine
from ..._propagator.modes import Propagated
from ..._verdicts import Check
from . import eigenvalues, modes

MODES = 3  # by default, for each family
MOST_MODES = 100  # the collocation resolves no more
SUITES: dict[str, Callable[[Propagated, int], list[Check]]] = {
    "eigenvalues": eigenvalues.checks,
    "eigenfunctions": partial(modes.checks, modes.eigenfunctions),
    "orthonormality": partial(modes.checks, modes.orthonormality),
    "expansions": partial(modes.checks, modes.expansions),
}


def checks(suite: str, engine: Engine, family: str, count: int, digits: int) -> list[Check]:
    def enough(found: list[Check]) -> bool:
        """More bits help only a check that fell short in digits."""
        return not any(check.verdict == "undecided" and check.digits is not None for check in found)

    return engine.pace.refine(
        digits, lambda: SUITES[suite](cast(Propagated, engine.modes(family, count, True)), digits), enough
    )
