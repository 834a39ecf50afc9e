"""The options of a table as plain data, from which its request is made for any values of the parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derivations.limits import checked

from .._audit.claims.conventions import Conventions
from .._modes.quantities import quantity
from .._problem.numbers import evenly
from .basis import Basis
from .tables import Request


@dataclass(frozen=True)
class TableOptions:
    """What the user has asked of a table."""

    basis: Mapping[str, Any]  # the arguments of `Basis`, but for `set`
    overrides: Mapping[str, str]  # of the parameters
    quantity: str
    of_quantity: Mapping[str, Any]  # its derivatives, its power, and whether it is adjoint
    unknown: str | None
    as_: str | None
    at: Sequence[str]
    grid: int | None

    def request(self, parameters: Mapping[str, str]) -> Request:
        """What the table is to hold, with these parameters set besides the overrides."""
        basis = Basis(**self.basis, set={**self.overrides, **parameters})
        places: list[Any] = [None]
        if self.at:
            places = list(basis._engine.points(self.at))
        elif self.grid is not None:
            places = evenly(*basis._window, checked(self.grid, "grid"))
        formula = Conventions(basis.problem).function_of_lambda(self.as_)
        what = quantity(self.quantity, at=places[0], as_=formula, **self.of_quantity)
        return Request(basis, what.of(basis.problem._system, self.unknown), places)
