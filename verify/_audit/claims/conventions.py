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
_ROOTS = (*sorted(EIGENVALUES), FIRST)


@dataclass(frozen=True)
class Conventions:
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
        if self.stem != "lam" and (self.stem == "x" or not self.eigenvalue):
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
        length, power = self.parameter(self.length_parameter.name), self.length_parameter.power
        return length if power == 1 else Node("pow", (length, number(power)))

    def read(self, text: str, usual: Collection[str], latex: bool | None = None, equation: bool = False) -> Node:
        """A tree in the `usual` symbols, where each of the source's own names is a named node."""
        from ..._formulas.syntax.read import is_latex, read_formula

        own = {name: body for name, body in self.names.items() if symbols(body) & {*_ROOTS} <= {*usual}}
        usual = {*usual}
        if "x" in usual and self.position == "x":
            own.pop("x", None)  # a root x then needs its index
        elif "x" in usual:
            usual -= own.keys() & {"x"}
            if self.position not in {*self.definitions, *self.indices, self.stem}:
                own[self.position] = X
        # A relation has no variable, and so its unknown may be called x.
        unknown = equation and not self.eigenvalue and "x" not in {*own, *self.definitions}
        own |= {"x": symbol("lam")} if unknown else {}
        latex = is_latex(text) if latex is None else latex
        tree = read_formula(text, {*usual, *own}, self.definitions, latex=latex, equation=equation, **self._notation)
        if ambiguous := sorted(usual & own.keys() & symbols(tree)):
            raise InputError(f"{ambiguous[0]} has a meaning in claims and another in the problem; rename it there")
        roots = {*_ROOTS, *(name.replace("lam", self.stem) for name in _ROOTS)} - {"x"}
        if unknown and "x" in symbols(tree) and symbols(tree) & roots:
            raise InputError("a relation has one unknown, which may be called x, but this has x and the eigenvalue")
        if "x" in usual and self.stem == "x":
            _refuse_bare_root(tree, roots)
        return self._with_names(tree, own)

    def _with_names(self, tree: Node, own: Mapping[str, Node]) -> Node:
        named = {name: Node("named", (body,), name) for name, body in own.items()}
        factor = self.eigenvalue_factor
        if factor or (self.eigenvalue and self.stem != "lam"):
            named |= {name: Node("named", (symbol(name),), name.replace("lam", self.stem)) for name in _ROOTS}
        tree = substitute(tree, named)
        return substitute(tree, {name: Node("mul", (symbol(name), factor)) for name in _ROOTS}) if factor else tree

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


def _refuse_bare_root(tree: Node, roots: set[str]) -> None:
    """In a function of x, a definition that holds x and no root with an index may mean either by it."""
    for node in walk(tree):
        if node.op == "named" and "(" not in node.name and "x" in symbols(node) and not symbols(node) & roots:
            raise InputError(
                f"x in the definition of {node.name} may be the root or the variable; "
                'write x_n for the root, or rename the variable with the key variable = "z"'
            )


def read_conventions(table: Mapping[str, Any], problem: Problem) -> Conventions:
    """From the keys of a claims file. With a length, its problem is the given one at the length 1."""
    from ..._formulas.syntax.read import read_definitions, read_name

    for key in ("eigenvalue", "length", "variable"):
        if key in table and not (isinstance(table[key], str) and table[key].strip()):
            raise InputError(f"{key} must be a name in quotes")
    for key in ("interval", "dimensionless"):
        if table.get(key, False) is not False and "length" not in table:
            raise InputError(f'{key} needs the key length, such as length = "L"')
    indices, defined = table.get("indices", ("n", "m")), table.get("define", {})
    if not isinstance(indices, list | tuple) or not all(isinstance(letter, str) for letter in indices):
        raise InputError('indices must be two letters, such as ["i", "j"]')
    found = Conventions(problem, table.get("eigenvalue", "").strip() or None, tuple(indices))
    built_in = {*SYMBOLS, "i"} - {"t"}
    if "variable" in table:
        name = read_name(table["variable"].strip())
        if not name or name in {*built_in, *found.names, *indices, found.stem} - {"x"}:
            raise InputError(f"variable needs a name of its own, such as z, not {table['variable'][:40]!r}")
        found = replace(found, variable=name)
    if "length" in table:
        name = read_name(table["length"].strip())
        if not name or name in {*built_in, *found.names, found.position} - {*problem.parameters}:
            raise InputError(f"length needs a name of its own, such as L, not {table['length'][:40]!r}")
        problem, length = read_length(table, name, problem)
        if isinstance(length, Length):
            found = replace(found, problem=problem, length=length)
        else:
            found = replace(found, length_parameter=length)
    further = {*found.names, "i", FIRST}
    if found.position != found.stem and found.position not in indices:
        further.add(found.position)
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
