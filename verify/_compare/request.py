"""What a user asks to have compared."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from derivations.errors import InputError

from .._audit.claims.conventions import Conventions
from .._modes.choice import engine_for
from .._modes.quantities import Quantity, quantity
from .._problem.problems import Problem


@dataclass(frozen=True)
class Request:
    """The options of `compare` as they were given. What they mean depends on the values of the parameters."""

    quantity: str
    family: str = "all"
    derivative: int | None = None
    test_derivative: int | None = None
    power: int | None = None
    at: Any = None
    as_: str | None = None
    needed: int | None = None  # the digits that each entry needs, in place of the usual rule
    fixed: tuple[str, ...] = ()  # the parameters that the option `set` gives
    unknown: str | None = None

    def quantity_of(self, problem: Problem) -> Quantity:
        engine = engine_for(problem, self.family)
        if np.ndim(self.at):
            raise InputError("at must be one number")
        what = quantity(
            self.quantity,
            self.derivative,
            self.power,
            None if self.at is None else engine.points(self.at)[()],
            free_x=True,
            as_=Conventions(problem).function_of_lambda(self.as_),
            test_derivative=self.test_derivative,
        )
        return what.of(engine.system, self.unknown)
