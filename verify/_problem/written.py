"""The equations and the conditions of a problem as they are written, each as a sum of terms.

In such a sum the parameters and x are still symbols, and a term's power is that of the eigenvalue itself.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from derivations.errors import InputError

from .._formulas.evaluate import is_complex_polynomial
from .._formulas.symbolic import ONE, ZERO, order_of, value
from .._formulas.syntax.source import UnknownName
from .._formulas.tree import Node, number, rational, symbols
from .._numerics.precision import working_at
from .definition import END_KEYS, MOST_ORDER, Definition, Names, end_word, equation_texts, single_conditions
from .numbers import FINITE_BITS, constant, infinity, native
from .system import System
from .terms import Form, Term, form

if TYPE_CHECKING:  # the parsers are loaded only for a formula
    from .._formulas.syntax.unknown import Function

Terms = tuple[Term, ...]
_END_OF_KEY = {"left": 0, "right": 1}
_SIDE_OF_SIGN = {"-": 0, "−": 0, "+": 1}


@dataclass(frozen=True)
class Condition:
    """One condition, and where it holds."""

    key: str  # where it is listed, for errors
    stated: Any
    terms: Terms  # a term's side is that of the joint, or the end at which it is taken
    end: int | None = None  # 0 or 1 if it is about that end alone
    word: str = ""  # such as "regular"; there are no terms then

    @property
    def where(self) -> str:
        """How an error names it."""
        return _where(self.key, self.stated)


@dataclass(frozen=True)
class Reader:
    """Reads the formulas of one problem, in its own names."""

    definition: Definition
    names: Names
    values: Mapping[str, Node]  # of the parameters, which a point may name

    @property
    def _is_system(self) -> bool:
        return len(self.names.unknowns) > 1

    def first_equations(self) -> list[Terms]:
        """The equations on the first piece, from the key `order` or the key `equation`."""
        order = native(self.definition.order)
        if (order is None) == (self.definition.equation is None):
            missing = "the key 'order' is missing, or 'equation'"
            raise InputError("give either 'order' or 'equation'" if order else missing)
        if order is None:
            return self.equations(self.definition.equation, "equation")
        if type(order) is not int or order not in (2, 4, 6, 8):
            raise InputError(f"order must be 2, 4, 6 or 8, not {order!r}; for any other, give the equation")
        if self._is_system:
            raise InputError("order states a single equation; for several unknowns, give a list under 'equation'")
        return [(Term(order, 0, number((-1) ** (order // 2))), Term(0, order, number(-1)))]

    def equations(self, stated: object, what: str) -> list[Terms]:
        """The equations of one piece."""
        texts = equation_texts(stated)
        unknowns = self.names.unknowns
        for text in texts:
            if not isinstance(text, str):
                raise InputError(f"{what}: it must be text in quotes, not {text!r}")
        if len(texts) != len(unknowns):
            raise InputError(f"{what}: {_miscounted(texts, unknowns)}")
        return [tuple(term for _, term in self._terms(text, what, "equation")) for text in texts]

    def end_conditions(self, points: Sequence[Node]) -> list[Condition]:
        """The conditions under `left`, `right` and `conditions`. The ends are the first and the last of the points."""
        ends = (points[0], points[-1])
        return [
            self._end_condition(native(stated), key, ends)
            for key in END_KEYS
            for stated in single_conditions(getattr(self.definition, key), key)
        ]

    def _end_condition(self, stated: object, key: str, ends: Sequence[Node]) -> Condition:
        phrase = end_word(stated)
        if phrase and phrase[1] not in (*self.values, *self.names.unknowns):
            return self._word_condition(stated, *phrase, key, ends)
        if not isinstance(stated, str):
            return self._short_condition(stated, key)
        where = _where(key, stated)
        uses = self._terms(stated, key, "end")
        sides = self._ends_named([function.point for function, _ in uses], key, where, ends)
        terms = tuple(term._replace(side=side) for (_, term), side in zip(uses, sides))
        if len(set(sides)) == 1:
            return Condition(key, stated, terms, sides[0])
        if any("x" in symbols(term.coefficient) for term in terms):
            raise InputError(
                f"{where} joins the two ends, so {self.names.variable} has two values in it; write them out"
            )
        return Condition(key, stated, terms)

    def _word_condition(self, stated: object, subject: str, word: str, key: str, ends: Sequence[Node]) -> Condition:
        """A word such as "regular", or a phrase such as "R(0) is finite", whose subject is the function."""
        if not subject:
            if key not in _END_OF_KEY:
                raise InputError(f'{_where(key, stated)} names no end; write left = "{word}" or right = "{word}"')
            return Condition(key, stated, (), _END_OF_KEY[key], word)
        about = self._end_condition(subject, key, ends)
        if [(term.derivative, term.coefficient) for term in about.terms] != [(0, ONE)]:
            raise InputError(f'{_where(key, stated)}: only the function itself can be called {word}; write "{word}"')
        return Condition(key, stated, (), about.end, word)

    def _short_condition(self, stated: object, key: str) -> Condition:
        """The order of a derivative that vanishes, or a row of the coefficients of u, u', u'', ..."""
        name = self.names.unknowns[0]
        if key not in _END_OF_KEY:
            raise InputError(
                f'{key}: each is an equation that names its points, such as "{name}(0) = 0", not {stated!r}'
            )
        end = _END_OF_KEY[key]
        if type(stated) is int and stated >= 0:
            terms: Terms = (Term(stated, 0, ONE, side=end),)
        elif isinstance(stated, tuple):
            terms = tuple(Term(d, 0, constant(c, key), side=end) for d, c in enumerate(stated))
        else:
            raise InputError(f"{key}: a condition is a derivative's order or an equation in u, not {stated!r}")
        if self._is_system:
            raise InputError(
                f"{key}: the condition {stated!r} is ambiguous in a system, as it names no unknown; "
                f'write an equation such as "{name} = 0"'
            )
        return Condition(key, stated, terms, end)

    def _ends_named(self, points: Sequence[str | None], key: str, where: str, ends: Sequence[Node]) -> list[int]:
        """For each function of a condition, the end at which it is taken. Its point is None if it names none."""
        from .._formulas.syntax.linear import misplaced

        named = [point for point in points if point is not None]
        end_at = {point: self._end_at(point, where, ends) for point in named}
        all_are_named = len(named) == len(points)
        if key in _END_OF_KEY and not (all_are_named and set(end_at.values()) == {0, 1}):
            own = _END_OF_KEY[key]
            if wrong := [point for point in named if end_at[point] != own]:
                raise misplaced(where, wrong[0], ends[own])
            return [own] * len(points)
        if not all_are_named:
            raise InputError(f"{where} must name the point of each function, as in {self.names.unknowns[0]}(0)")
        sides = []
        for point in named:
            end = end_at[point]
            if end is None:
                raise InputError(
                    f"{where} is taken at {point[:40]}, which is no end of the interval; "
                    "conditions at an inner point belong to a [[joint]]"
                )
            sides.append(end)
        return sides

    def _end_at(self, point: str, where: str, ends: Sequence[Node]) -> int | None:
        """Which end a point such as L, 0+ or inf is; None if it is neither."""
        from .._formulas.syntax.linear import read_point

        text = _without_sign(point)[0] or point
        here = infinity(text, self.values) or read_point(text, where, self.values)
        return next((end for end in (0, 1) if order_of(here, ends[end]) == 0), None)

    def joint_conditions(self, joint: Mapping[str, Any], here: Node) -> list[Condition]:
        """The conditions of the joint with these keys, which lies at the point `here`."""
        key = f"joint at {joint['at']}"
        conditions = []
        for stated in single_conditions(joint["conditions"], key):
            if not isinstance(stated, str):
                sides = "{0}(-) and {0}(+)".format(self.names.unknowns[0]) if self._is_system else "u and v"
                raise InputError(f"{key}: a condition is an equation in {sides}, not {stated!r}")
            uses = self._terms(stated, key, "joint")
            terms = (term._replace(side=self._side(function, _where(key, stated), here)) for function, term in uses)
            conditions.append(Condition(key, stated, tuple(terms)))
        return conditions

    def _side(self, function: Function, where: str, here: Node) -> int:
        """The side of a joint on which a function is taken. A sign tells, as in w(1-) or w(+); or else u or v does."""
        from .._formulas.syntax.linear import misplaced, read_point

        point, side = _without_sign(function.point or "")
        if point and order_of(read_point(point, where, self.values), here) != 0:
            raise misplaced(where, point, here)
        if side is not None:
            return side
        if self._is_system:
            name = function.name
            raise InputError(f"{where}: write {name}(-) for {name} left of the joint, or {name}(+) for its right side")
        return 1 if function.name in ("v", "V") else 0

    def _terms(self, text: str, what: str, kind: str) -> list[tuple[Function, Term]]:
        """The text multiplied out, with each term's function as written. `kind` is "equation", "end" or "joint"."""
        from .._formulas.syntax.linear import read_parts
        from .._formulas.syntax.unknown import lettering_of

        names = self.names
        lettering = lettering_of(self._function_names(kind), [names.variable], (*names.parameters, names.eigenvalue))
        try:
            parts = read_parts(text, ("i", *names.parameters), what, lettering, names.eigenvalue, kind != "equation")
        except UnknownName as error:
            raise InputError(f"{error}{self._advice(error.name, kind)}") from None
        if not any(part.function for part in parts):
            hint = "any unknown" if self._is_system else "u; for u^(d) = 0, give the number d without quotes"
            raise InputError(f"{what}: {text!r} does not involve {hint}")
        if any(not part.function and rational(part.coefficient) != 0 for part in parts):
            needs = "each term needs an unknown" if self._is_system else "each term needs u"
            hint = f"write = 0 here, and give the value to `solve --{what}`" if what in _END_OF_KEY else needs
            raise InputError(f"{what}: {text!r} is not homogeneous; {hint}")
        uses = []
        for function, derivative, power, coefficient in parts:
            if function is None:
                continue
            if derivative > (MOST_ORDER if kind == "equation" else MOST_ORDER - 1):
                raise InputError(f"{what}: derivative {derivative} is too high; the order is at most {MOST_ORDER}")
            unknown = names.unknowns.index(function.name) if self._is_system else 0
            uses.append((function, Term(derivative, power, coefficient, unknown)))
        return uses

    def _function_names(self, kind: str) -> list[tuple[str, ...]]:
        """The names of each function in a formula. At a joint, the only unknown is two functions: u, and then v."""
        from .._formulas.syntax.unknown import either_case, sole_names

        names = self.names
        if self._is_system:
            return [(name,) for name in names.unknowns]
        (function,) = names.unknowns
        taken = (*names.parameters, names.eigenvalue, names.variable)
        if kind != "joint":
            return [sole_names(function, taken)]
        own = () if function in ("u", "U", "v", "V") else (function,)
        sides = [(*own, *either_case("u", taken)), either_case("v", taken)]
        return [side for side in sides if side]

    def _advice(self, name: str, kind: str) -> str:
        """The keys that could give an unknown name its meaning."""
        keys = [f'eigenvalue = "{name}"'] if self.definition.eigenvalue == "lam" else []
        if kind == "equation" and self.definition.variable is None:
            keys.insert(0, f'variable = "{name}"')
        advice = f". Give {name} a value under [parameters]" + "".join(f", or write {key}" for key in keys)
        if kind == "equation" and self._is_system:
            advice += f". If {name} is an unknown function, it needs an equation of its own"
        return advice


def _where(key: str, stated: object) -> str:
    return f"{key}: {stated[:80]!r}" if isinstance(stated, str) else f"{key}: {stated!r}"


def _miscounted(equations: Sequence[str], unknowns: Sequence[str]) -> str:
    """The error for a system that does not have one equation for each unknown."""
    names = ", ".join(unknowns) or "no name is differentiated"
    counts = f"{_counted(len(equations), 'equation')} and {_counted(len(unknowns), 'unknown')} ({names})"
    message = f"it has {counts}; a system is a list with one equation for each unknown function"
    if constant_with_prime := re.search(r"\b([ie])'", " ".join(equations)):
        message += f", and {constant_with_prime[1]} is a constant, so it cannot name one"
    return message


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _without_sign(point: str) -> tuple[str, int | None]:
    """A point such as 1- or 1^+ without its sign, and the side that the sign means, if it has one."""
    side = _SIDE_OF_SIGN.get(point[-1:])
    return (point, None) if side is None else (point[:-1].rstrip("^ "), side)


def valued(tree: Node, values: Mapping[str, Node], what: str) -> Node:
    """The tree with the values of the parameters put in, and made fit for complex balls.

    Those continue abs from the real axis, so its argument must be real. They give no value at a branch point either,
    so a root of an exact 0 is replaced by 0.
    """
    if tree.op == "symbol":
        return values.get(tree.name, tree)
    tree = replace(tree, args=tuple(valued(argument, values, what) for argument in tree.args))
    if tree.op == "abs" and "i" in symbols(tree):
        raise InputError(f"{what}: abs of a complex formula is not analytic")
    if tree.op == "div" and tree.args[1].op == "tan":  # which has a value at π/2 only as a cotangent
        return Node("mul", (tree.args[0], Node("cot", tree.args[1].args)))
    is_positive_power = tree.op == "pow" and (rational(tree.args[1]) or 0) > 0
    if (is_positive_power or tree.op in ("sqrt", "abs")) and rational(tree.args[0]) == 0:
        return ZERO
    return tree


def exact_form(terms: Terms, system: System, what: str, x: Node = ONE) -> Form:
    """The terms in the system's z, with the values of its parameters. `x` is a point where they are defined."""
    exact = [
        term._replace(power=term.power // system.power, coefficient=valued(term.coefficient, system.given, what))
        for term in terms
    ]
    polynomials = [term.coefficient for term in exact if is_complex_polynomial(term.coefficient)]
    with working_at(FINITE_BITS):
        if not all(value(coefficient).is_finite() for coefficient in polynomials):
            raise InputError(f"{what}: a coefficient has no finite value")
    return form(exact, x)
