"""One statement of a source about a problem: a formula, or printed values, for one quantity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derivations.problem import Pure

from ..._formulas.tree import Node, walk
from ..._io.cells import Printed
from ..._modes.interface import ClosedForms, Engine
from ..._modes.quantities import Quantity
from ..._problem.problems import Problem
from .lengths import Length

OF_CLOSED_FORMS = ("asymptote", "c", "d")


@dataclass(frozen=True)
class Origin:
    """What a claim was read from: the problem, and a claims file with no other claim."""

    problem: Problem
    table: Mapping[str, Any]


@dataclass(frozen=True)
class Claim:
    """A source says that `quantity`, for the modes of `family`, is the formula `tree` or has the printed `values`."""

    id: str
    engine: Engine
    family: str
    quantity: Quantity
    case: str | None  # of an inner product: diagonal, off-diagonal or constant; None for all pairs of modes
    tree: Node | None
    values: tuple[tuple[Printed, ...], ...]  # rows of a matrix, or one row for a list
    expect: str | None  # "refuted", for a known misprint
    source: str  # where it is printed
    parameters: tuple[tuple[str, Node], ...] = ()  # those that the formula names, with their values
    shape: bool = False  # whether it claims ψ_m only up to a factor
    length: Length | None = None
    scales: tuple[Claim, ...] = ()  # the source's formulas for its modes: one, or one for each family
    scale_noun: str = "key"  # what a summary calls them: the key `mode`, or the claim about another unknown
    other_scales: tuple[tuple[Claim, ...], ...] = ()  # those that it prints, if it names none
    owner: Problem | None = field(default=None, compare=False)  # the problem as it is stated, with its parameters
    statement: str = ""  # the same as text: problems are equal if they are so at the given values
    point: Node | None = None  # `at` as it is written, if it names a parameter
    every_length: bool = False  # whether the source's length is a parameter, and so any formula speaks of all values
    origin: Origin | None = field(default=None, compare=False)

    @property
    def is_general(self) -> bool:
        """Whether its formula names a parameter, and so speaks of all values of them."""
        return bool(self.tree and (self.every_length or named_parameters([self.tree], dict(self.parameters))))

    @property
    def own_modes(self) -> tuple[Claim, ...]:
        """The formulas that fix the scale of the modes in this claim."""
        return (self,) if self.shape else self.scales

    @property
    def has_scale_of_another_unknown(self) -> bool:
        """Whether a formula for another unknown of the system has fixed the factor of each mode."""
        return any(mode.quantity.unknown != self.quantity.unknown for mode in self.scales)

    @property
    def modes_in_it(self) -> int:
        """If each mode is multiplied by a factor, the quantity is multiplied by this power of it."""
        if self.quantity.name == "inner":
            return 1 if self.case == "constant" else 2
        return 1 if self.quantity.name in ("psi", "chi", "c") else 0

    @property
    def is_mode(self) -> bool:
        """Whether it gives ψ_m(x) itself by a formula."""
        return self.quantity == Quantity("psi", unknown=self.quantity.unknown) and self.tree is not None

    @property
    def is_repairable(self) -> bool:
        """Whether a corrected formula may be searched for. That needs closed forms, as only a proof accepts one."""
        return self.engine.closed_forms is not None and not self.parameters

    @property
    def forms(self) -> ClosedForms:
        """For the steps that need closed forms."""
        assert self.engine.closed_forms
        return self.engine.closed_forms

    @property
    def exact(self) -> Pure:
        """The problem as the derivations take it."""
        return self.forms.exact

    @property
    def two_indices(self) -> bool:
        """Whether it speaks of pairs of different modes, n and m."""
        return self.quantity.name == "inner" and self.case in (None, "off-diagonal")


def named_parameters(trees: Sequence[Node], values: Mapping[str, Node]) -> tuple[tuple[str, Node], ...]:
    """The parameters that these formulas name, with their values. In a tree, each is a named node over its value."""
    used = {node.name for tree in trees for node in walk(tree) if node.args == (values.get(node.name),)}
    return tuple((name, value) for name, value in values.items() if name in used)
