"""A source's own names and length, and formulas that are written in them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from derivations.errors import InputError

from ..._formulas.names import EIGENVALUES, SYMBOLS, canonical, split
from ..._formulas.symbolic import ONE, X
from ..._formulas.syntax.printing import to_plain
from ..._formulas.tree import Node, number, substitute, symbol, symbols, walk
from ..._problem.problems import Problem
from ..._problem.reading import parameter_values
from .lengths import Length, LengthParameter, read_length

if TYPE_CHECKING:  # the parsers are loaded only for a formula: they would add a tenth to the time of a small table
    from ..._formulas.syntax.read import Definitions

FIRST = "lam_1"
_ROOTS = (*sorted(EIGENVALUES), FIRST)  # all our symbols for eigenvalues
_OTHER_INDEX = {"n": "m", "m": "n"}
_BUILT_IN = {*SYMBOLS, "i"} - {"t"}  # no claim has a time, so t is free


@dataclass(frozen=True)
class Conventions:
    """How a source writes. Its formulas become trees in our symbols, where each of its own names is a named node."""

    problem: Problem
    eigenvalue: str | None = None
    indices: tuple[str, ...] = ("n", "m")
    length: Length | None = None
    definitions: Definitions = field(default_factory=dict)
    length_parameter: LengthParameter | None = None  # in the place of `length`
    variable: str | None = None

    @property
    def stem(self) -> str:
        """The source's name for the eigenvalue, without an index."""
        if not self.eigenvalue:
            return canonical(self.problem.eigenvalue)
        from ..._formulas.syntax.read import read_name

        return split(read_name(self.eigenvalue))[0]

    @property
    def position(self) -> str:
        """The source's name for the variable."""
        return self.variable or self.problem.variable

    @property
    def names(self) -> dict[str, Node]:
        """What the length, the parameters and a name for the eigenvalue that the parsers do not know stand for."""
        names = parameter_values(self.problem._definition)
        parsers_know_stem = self.stem == "lam" or (self.eigenvalue and self.stem != "x")
        if not parsers_know_stem:
            names = {name.replace("lam", self.stem): symbol(name) for name in _ROOTS} | names
        return names | ({self.length.name: ONE} if self.length else {})

    @property
    def _notation(self) -> dict[str, Any]:
        # The parsers keep x for the variable. A root x is one of `names`, and they get a stand-in that frees lam.
        eigenvalue = "root" if self.eigenvalue and self.stem == "x" else self.eigenvalue
        return {"eigenvalue": eigenvalue or "lam", "indices": self.indices}

    def parameter(self, name: str) -> Node:
        return Node("named", (parameter_values(self.problem._definition)[name],), name)

    @property
    def eigenvalue_factor(self) -> Node | None:
        """The source's eigenvalue over the problem's, where the problem's own length makes it dimensionless."""
        if not (self.length_parameter and self.length_parameter.power):
            return None
        length = self.parameter(self.length_parameter.name)
        power = self.length_parameter.power
        return length if power == 1 else Node("pow", (length, number(power)))

    def read(
        self,
        text: str,
        usual: Collection[str],
        latex: bool | None = None,
        equation: bool = False,
        one_index: bool = False,
    ) -> Node:
        """A tree in the `usual` symbols, where each of the source's own names is a named node."""
        from ..._formulas.syntax.read import is_latex, read_formula

        usual, own = self._vocabulary(usual)
        # A relation has no variable, and so its unknown may be called x.
        x_is_unknown = equation and not self.eigenvalue and "x" not in {*own, *self.definitions}
        if x_is_unknown:
            own["x"] = symbol("lam")
        if latex is None:
            latex = is_latex(text)
        tree = read_formula(text, {*usual, *own}, self.definitions, latex=latex, equation=equation, **self._notation)

        used = symbols(tree)
        for name in sorted(usual & own.keys() & used):
            _refuse_ambiguous(name, used, one_index)
        roots = {*_ROOTS, *(name.replace("lam", self.stem) for name in _ROOTS)} - {"x"}
        if x_is_unknown and "x" in used and used & roots:
            raise InputError("a relation has one unknown, which may be called x, but this has x and the eigenvalue")
        if "x" in usual and self.stem == "x":
            _refuse_bare_root(tree, roots)
        return self._with_names(tree, own)

    def _vocabulary(self, wanted: Collection[str]) -> tuple[set[str], dict[str, Node]]:
        """For a formula in the `wanted` symbols: those that keep their names, and the source's own names for it."""
        usual = set(wanted)
        forbidden_roots = set(_ROOTS) - usual
        own = {name: body for name, body in self.names.items() if not symbols(body) & forbidden_roots}
        if "x" not in usual:
            return usual, own
        if self.position == "x":
            own.pop("x", None)  # a root x then needs its index
            return usual, own
        if "x" in own:  # the source has another name for the variable, and means something else by x
            usual.remove("x")
        if self.position not in {*self.definitions, *self.indices, self.stem}:
            own[self.position] = X
        return usual, own

    def _with_names(self, tree: Node, own: Mapping[str, Node]) -> Node:
        """The tree with a named node for each of the source's names, so that it prints as it was written."""
        named = {name: Node("named", (body,), name) for name, body in own.items()}
        factor = self.eigenvalue_factor
        if factor or (self.eigenvalue and self.stem != "lam"):
            named |= {name: Node("named", (symbol(name),), name.replace("lam", self.stem)) for name in _ROOTS}
        tree = substitute(tree, named)
        if factor:
            tree = substitute(tree, {name: Node("mul", (symbol(name), factor)) for name in _ROOTS})
        return tree

    def function_of_lambda(self, text: object) -> Node | None:
        """The formula in the key `as`, such as lam^2, as a named node. None if the key is missing."""
        if text is None:
            return None
        if not isinstance(text, str):
            raise InputError("as must be a formula in text, such as lam^2")
        try:
            tree = self.read(text, {"lam", "lam_n", "lam_m", FIRST, "n", "m", "i"}, one_index=True)
            if not symbols(tree) & EIGENVALUES:
                raise InputError("it does not depend on the eigenvalue")
        except InputError as error:
            raise InputError(f"as: {error}") from None
        return tree if tree.op == "named" else Node("named", (tree,), to_plain(tree))


def _refuse_ambiguous(name: str, used: Collection[str], one_index: bool) -> None:
    """For a name that claims and the problem both have. A parameter n is meant if the one index is seen to be m."""
    advice = "rename it there"
    if one_index and name in _OTHER_INDEX:
        index = _OTHER_INDEX[name]
        if (index in used or f"lam_{index}" in used) and f"lam_{name}" not in used:
            return
        advice += f", or show that the index is {index}, as lam_{index} does"
    raise InputError(f"{name} has a meaning in claims and another in the problem; {advice}")


def _refuse_bare_root(tree: Node, roots: set[str]) -> None:
    """In a function of x, a definition that holds x and no root with an index may mean either by it."""
    for node in walk(tree):
        is_definition_without_arguments = node.op == "named" and "(" not in node.name
        if is_definition_without_arguments and "x" in symbols(node) and not symbols(node) & roots:
            raise InputError(
                f"x in the definition of {node.name} may be the root or the variable; "
                'write x_n for the root, or rename the variable with the key variable = "z"'
            )


def read_conventions(table: Mapping[str, Any], problem: Problem) -> Conventions:
    """The conventions in the keys of a claims file. With a length, their problem is the given one at the length 1."""
    for key in ("eigenvalue", "length", "variable"):
        if key in table and not (isinstance(table[key], str) and table[key].strip()):
            raise InputError(f"{key} must be a name in quotes")
    for key in ("interval", "dimensionless"):
        if table.get(key, False) is not False and "length" not in table:
            raise InputError(f'{key} needs the key length, such as length = "L"')
    indices = table.get("indices", ("n", "m"))
    if not isinstance(indices, list | tuple) or not all(isinstance(letter, str) for letter in indices):
        raise InputError('indices must be two letters, such as ["i", "j"]')
    conventions = Conventions(problem, table.get("eigenvalue", "").strip() or None, tuple(indices))
    if "variable" in table:
        conventions = _with_variable(conventions, table["variable"])
    if "length" in table:
        conventions = _with_length(conventions, table)
    return _with_definitions(conventions, table.get("define", {}))


def _with_variable(conventions: Conventions, written: str) -> Conventions:
    from ..._formulas.syntax.read import read_name

    name = read_name(written.strip())
    taken = {*_BUILT_IN, *conventions.names, *conventions.indices, conventions.stem} - {"x"}
    if not name or name in taken:
        raise InputError(f"variable needs a name of its own, such as z, not {written[:40]!r}")
    return replace(conventions, variable=name)


def _with_length(conventions: Conventions, table: Mapping[str, Any]) -> Conventions:
    from ..._formulas.syntax.read import read_name

    name = read_name(table["length"].strip())
    taken = {*_BUILT_IN, *conventions.names, conventions.position} - {*conventions.problem.parameters}
    if not name or name in taken:
        raise InputError(f"length needs a name of its own, such as L, not {table['length'][:40]!r}")
    problem, length = read_length(table, name, conventions.problem)
    if isinstance(length, Length):
        return replace(conventions, problem=problem, length=length)
    return replace(conventions, length_parameter=length)


def _with_definitions(conventions: Conventions, defined: object) -> Conventions:
    from ..._formulas.syntax.read import read_definitions

    further = {*conventions.names, "i", FIRST}
    if conventions.position not in (conventions.stem, *conventions.indices):
        further.add(conventions.position)
    # Check the names alone first, so that a fault in them is not blamed on [define].
    read_definitions({}, further, **conventions._notation)
    try:
        if not isinstance(defined, dict):
            raise InputError("it must be a table")
        definitions = read_definitions(defined, further, **conventions._notation)
        if taken := sorted(conventions.names.keys() & definitions.keys()):
            raise InputError(f"cannot define {taken[0]}: that name belongs to the problem")
    except InputError as error:
        raise InputError(f"[define]: {error}") from None
    return replace(conventions, definitions=definitions)
