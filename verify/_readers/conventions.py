"""A source's own names and length, and formulas that are written in them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from derivations.errors import InputError
from derivations.problem import is_plain

from .._core.propagator.system import System
from .._core.symbolic import ONE
from .._core.tree import Node, substitute, symbol, symbols
from .formulas.names import EIGENVALUES, SYMBOLS, canonical, split
from .formulas.printing import to_plain
from .problems import Problem
from .systems import parameter_values

if TYPE_CHECKING:  # the parsers are loaded only for a formula: they would add a tenth to the time of a small table
    from .formulas.read import Definitions

FIRST = "lam_1"


@dataclass(frozen=True)
class Length:
    """The L of a source that works on [0, L]. In a tree it is a named number, which is 1 until it is stretched."""

    name: str
    rate: Fraction  # λ is proportional to L^-rate
    alone: bool  # whether the problem has no other length, as it has with a spring
    value: Fraction = Fraction(1)


@dataclass(frozen=True)
class Conventions:
    problem: Problem
    eigenvalue: str | None = None
    indices: tuple[str, ...] = ("n", "m")
    length: Length | None = None
    definitions: Definitions = field(default_factory=dict)

    @property
    def names(self) -> dict[str, Node]:
        """What the length, the parameters and the problem's name for its eigenvalue stand for."""
        stem = "lam" if self.eigenvalue else canonical(self.problem.eigenvalue)
        aliases = {name.replace("lam", stem): symbol(name) for name in (*EIGENVALUES, FIRST) if stem != "lam"}
        return aliases | parameter_values(self.problem._definition) | ({self.length.name: ONE} if self.length else {})

    @property
    def _notation(self) -> dict[str, Any]:
        return {"eigenvalue": self.eigenvalue or "lam", "indices": self.indices}

    def read(self, text: str, usual: Collection[str], latex: bool | None = None, equation: bool = False) -> Node:
        """A tree in the `usual` symbols, where each of the source's own names is a named node."""
        from .formulas.read import is_latex, read_formula, read_name

        own = {name: body for name, body in self.names.items() if symbols(body) & {*EIGENVALUES, FIRST} <= {*usual}}
        latex = is_latex(text) if latex is None else latex
        tree = read_formula(text, {*usual, *own}, self.definitions, latex=latex, equation=equation, **self._notation)
        if ambiguous := sorted({*usual} & own.keys() & symbols(tree)):
            raise InputError(f"{ambiguous[0]} has a meaning in claims and another in the problem; rename it there")
        named = {name: Node("named", (body,), name) for name, body in own.items()}
        if self.eigenvalue and (stem := split(read_name(self.eigenvalue))[0]) != "lam":
            named |= {name: Node("named", (symbol(name),), name.replace("lam", stem)) for name in (*EIGENVALUES, FIRST)}
        return substitute(tree, named)

    def function_of_lambda(self, text: object) -> Node | None:
        """What `as` gives, if anything, under the name of its reading."""
        if text is None:
            return None
        if not isinstance(text, str):
            raise InputError("as must be a formula in text, such as lam^2")
        try:
            tree = self.read(text, {"lam", "lam_n", "lam_m", FIRST, "n", "m", "i"})
            if not symbols(tree) & EIGENVALUES:
                raise InputError("it does not depend on the eigenvalue")
        except InputError as error:
            raise InputError(f"as: {error}") from None
        return tree if tree.op == "named" else Node("named", (tree,), to_plain(tree))


def read_conventions(table: Mapping[str, Any], problem: Problem) -> Conventions:
    """From the keys of a claims file. With a length, its problem is the given one on [0, 1]."""
    from .formulas.read import read_definitions, read_name

    for key in ("eigenvalue", "length"):
        if key in table and not (isinstance(table[key], str) and table[key].strip()):
            raise InputError(f"{key} must be a name in quotes")
    indices, defined = table.get("indices", ("n", "m")), table.get("define", {})
    if not isinstance(indices, list | tuple) or not all(isinstance(letter, str) for letter in indices):
        raise InputError('indices must be two letters, such as ["i", "j"]')
    found = Conventions(problem, table.get("eigenvalue", "").strip() or None, tuple(indices))
    if "length" in table:
        name, system = read_name(table["length"].strip()), problem._system
        if not name or name in {*SYMBOLS, "i", *found.names} - {"t"}:
            raise InputError(f"length needs a name of its own, such as L, not {table['length'][:40]!r}")
        length = Length(name, _rate(system), _has_one_length(system))
        found = replace(found, problem=_on_unit_interval(problem), length=length)
    further = {*found.names, "i", FIRST}
    read_definitions({}, further, **found._notation)  # a fault in the names is none of a definition
    try:
        if not isinstance(defined, dict):
            raise InputError("it must be a table")
        definitions = read_definitions(defined, further, **found._notation)
        if taken := sorted(found.names.keys() & definitions.keys()):
            raise InputError(f"cannot define {taken[0]}: that name belongs to the problem")
    except InputError as error:
        raise InputError(f"[define]: {error}") from None
    return replace(found, definitions=definitions)


def _rate(system: System) -> Fraction:
    """Each term that holds the eigenvalue must have the dimension of the highest derivative."""
    terms = [term for equation in system.equations for term in equation if term.power]
    rates = {Fraction(system.order - term.derivative, term.power * system.power) for term in terms}
    if len(rates) != 1:
        raise InputError(f"length: the equation of {system.name} does not say how its eigenvalue depends on a length")
    return rates.pop()


def _has_one_length(system: System) -> bool:
    (equation, *others), conditions = system.equations, system.left + system.right
    constant = not any("x" in symbols(term.coefficient) for term in equation)
    return not others and constant and len(equation) == 2 and all(len(condition) == 1 for condition in conditions)


def _on_unit_interval(problem: Problem) -> Problem:
    if problem.interval == (0, 1):
        return problem
    if problem._pure and is_plain(problem._pure) and not problem.parameters and problem.eigenvalue == "lam":
        return Problem._of(replace(problem._pure, interval=(Fraction(0), Fraction(1))))
    if _has_one_length(problem._system):
        ends = (0, 1)
        try:
            return Problem(**vars(replace(problem._definition, interval=ends)), name=problem.name)
        except InputError:  # a condition names its point
            pass
    raise InputError(f"length: state {problem.name} on [0, 1], with constants that are free of dimension")
