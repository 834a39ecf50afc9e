"""From a parsed formula to its tree: look up names, expand definitions and enforce the limits."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from ..names import CONSTANTS, FAMILIES, FUNCTION_NAMES, STANDARD, SYMBOLS, Notation, canonical, exchange, split
from ..tree import SPECIAL, Node
from .limits import MAX_DEPTH, MAX_LENGTH, MAX_STEPS, TOO_DEEP, Measured, measure
from .printing import to_plain
from .source import NameRefusal, Refusal, Written, excerpt, located
from .special import is_special, special_call


@dataclass(frozen=True)
class Definition:
    """One entry of [define], parsed but not yet expanded."""

    key: str
    parameters: tuple[str, ...]
    text: str
    body: Written
    latex: bool
    exchanged: bool = False  # written for the other index
    indexed: bool = False  # its value depends on n or m, whether or not its name says so


Definitions = Mapping[str, Definition]


@dataclass(frozen=True)
class Scope:
    """How to read the names of one formula or one body."""

    strict: bool  # whether letter case counts, as it does in LaTeX
    exchanged: bool = False  # whether n is read as m, and m as n
    arguments: Mapping[str, Measured] = field(default_factory=dict)  # by the parameters of the body's definition
    expanding: tuple[str, ...] = ()  # the definitions that led here, to find a cycle


class Expander:
    """Expands formulas over one set of names. Equal uses of a definition become one object."""

    def __init__(
        self,
        allowed: Collection[str],
        definitions: Definitions,
        implied: Collection[str] = (),
        notation: Notation = STANDARD,
    ) -> None:
        """`implied` symbols are allowed too, but not listed in errors. Only `known` is in the author's notation."""
        self.allowed = {*allowed, *CONSTANTS}
        self.implied = implied
        self.definitions = definitions
        self.notation = notation
        self.known = set(map(notation.theirs, (*SYMBOLS, *allowed, *implied, *definitions)))
        self.uses: dict[tuple[str, bool], Measured] = {}
        self.steps = 0

    def expand(self, written: Written, scope: Scope, depth: int = 1) -> Measured:
        """The tree of a parsed formula, with its names looked up and its limits checked."""
        self.steps += 1
        if depth > MAX_DEPTH:
            raise Refusal(TOO_DEEP, written.at)
        if self.steps > MAX_STEPS:
            raise Refusal(f"expanding the definitions takes more than {MAX_STEPS} steps", written.at)
        written = self._as_special(self._with_tag(written, scope), scope)
        args = [self.expand(cast(Written, arg), scope, depth + 1) for arg in written.args]
        if written.op in ("symbol", "call"):
            return self._look_up(written, args, scope, depth)
        if written.op == "pow":
            base, exponent = args
            if base.node.op == "named" and base.node.name == "e" and exponent.exact is None:
                raise Refusal("ambiguous, as e is a defined name here; write exp for Euler's number", written.at)
        return measure(Node(written.op, tuple(arg.node for arg in args), value=written.value), args, written.at)

    def _with_tag(self, written: Written, scope: Scope) -> Written:
        """Read the plain power c_m^c as the name c_m_even, as LaTeX does, unless its exponent has a value."""
        if written.op == "pow" and all(arg.op == "symbol" for arg in written.args):
            name, letter = (arg.name for arg in written.args)
            if letter in FAMILIES and self._spelling(letter, scope) not in {*self.known, *scope.arguments}:
                return Written("symbol", name=f"{name}_{FAMILIES[letter]}", at=written.at)
        return written

    def _as_special(self, written: Written, scope: Scope) -> Written:
        """Read a call such as besselj(0, x) as a special function, unless its name has a meaning of its own."""
        if written.op != "call" or not is_special(written.name):
            return written
        if self._spelling(written.name, scope) in {*self.known, *scope.arguments}:
            return written
        return special_call(written.name, cast(Sequence[Written], written.args), written.at)

    def _spelling(self, name: str, scope: Scope) -> str:
        """The name that is meant. In a plain formula, that may be the one known name that differs in letter case."""
        if scope.strict or name in self.known or name in scope.arguments:
            return name
        if name == "E" and "e" in self.definitions:  # it may be Mathematica's constant, so it is not the defined e
            return name
        matches = [known for known in {*self.known, *scope.arguments} if known.lower() == canonical(name.lower())]
        return matches[0] if len(matches) == 1 else name

    def _look_up(self, written: Written, args: Sequence[Measured], scope: Scope, depth: int) -> Measured:
        """What a name or a call stands for: an argument, else a definition, else a symbol."""
        name = self._spelling(written.name, scope)
        at = written.at
        if name in scope.arguments:
            _check_arity(name, 0, args, at)
            return scope.arguments[name]
        _, subscripts, _ = split(name)
        if any(index in subscripts and index in scope.arguments for index in self.notation.indices):
            raise Refusal(f"a parameter cannot be the index of {name}; put the index in the defined name", at)
        ours = exchange(self.notation.ours(name)) if scope.exchanged else self.notation.ours(name)
        if ours in self.definitions:
            if ours in self.allowed - CONSTANTS - {"i"}:
                raise Refusal(f"{name} is both defined and a variable of this formula; rename the definition", at)
            _check_arity(name, len(self.definitions[ours].parameters), args, at)
            return self._use(ours, args, scope, depth, at)
        if ours in self.allowed or ours in self.implied:
            _check_arity(name, 0, args, at)
            return measure(Node("symbol", name=ours), (), at)
        if scope.exchanged:
            name = self.notation.theirs(ours)
        raise self._unknown_function(name, at) if args else self._unknown_name(name, scope, at)

    def _unknown_function(self, name: str, at: int) -> Refusal:
        defined = {self.notation.theirs(known) for known, entry in self.definitions.items() if entry.parameters}
        functions = ", ".join(sorted(FUNCTION_NAMES | {*SPECIAL} | defined))
        return Refusal(f'unknown function "{excerpt(name)}"; allowed: {functions}', at)

    def _unknown_name(self, name: str, scope: Scope, at: int) -> Refusal:
        names = {*map(self.notation.theirs, (*self.allowed, *self.definitions)), *scope.arguments}
        return NameRefusal(f'unknown name "{excerpt(name)}"; allowed: {", ".join(sorted(names))}', at, name)

    def _use(self, name: str, args: Sequence[Measured], scope: Scope, depth: int, at: int) -> Measured:
        """The body of a definition with these arguments, under a node that is named as the use is spelled."""
        definition = self.definitions[name]
        if name in scope.expanding:
            cycle = [*scope.expanding[scope.expanding.index(name) :], name]
            raise Refusal(f"the definitions form a cycle: {' -> '.join(cycle)}", at)
        spelling = f"{name}({', '.join(to_plain(arg.node) for arg in args)})" if args else name
        self.steps += sum(arg.size for arg in args)
        if len(spelling) > MAX_LENGTH:
            raise Refusal(f"the arguments of {name} expand to more than {MAX_LENGTH} characters", at)
        # Let s be defined by lam_n, and be used in a body that is read with n and m exchanged. It then stands for
        # the formula in lam_m, which must not be shown or shared under the name s.
        nameless = scope.exchanged and definition.indexed and exchange(name) == name
        if (spelling, nameless) not in self.uses:
            arguments = dict(zip(definition.parameters, args))
            inner = Scope(definition.latex, definition.exchanged or nameless, arguments, (*scope.expanding, name))
            with located(definition.text, definition.key):
                use = self.expand(definition.body, inner, depth + 1)
            if not nameless:
                # The name spells out the arguments, so their depth counts even if the body ignores them.
                deepest = max(part.depth for part in (use, *args))
                use = measure(Node("named", (use.node,), spelling), [replace(use, depth=deepest)], at)
            self.uses[spelling, nameless] = use
        return self.uses[spelling, nameless]


def _check_arity(name: str, arity: int, args: Sequence[Measured], at: int) -> None:
    if args and not arity:
        raise Refusal(f"{name} is not a function; write {name}*(...) for a product", at)
    if len(args) != arity:
        noun = "arguments" if arity > 1 else "argument"
        raise Refusal(f"{name} takes {arity} {noun} in round brackets", at)
