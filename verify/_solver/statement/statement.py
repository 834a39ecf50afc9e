"""A boundary value problem as the user states it: equations, a problem's conditions, and their values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from derivations.conditions import derivative_name, describe, reduced
from derivations.errors import InputError
from derivations.families import PARITY

from ..._formulas.evaluate import ball
from ..._formulas.symbolic import ONE, ZERO, X, order_of, over, point_text, times
from ..._formulas.syntax.chains import unchained
from ..._formulas.syntax.linear import misplaced, read_linear, read_point
from ..._formulas.tree import Node, rational, substitute, symbols
from ..._problem.mirror import is_mirrored
from ..._problem.problems import Problem, variable_names
from ..._problem.reading import parameter_values
from ..._problem.system import System
from ..._problem.terms import Form, Forms, Term, form, independent
from ..._propagator.steady import SINGULAR, is_regular
from ..right_side.sampling import Source

Parameters = Mapping[str, Node]
_END_NAMES = ("left", "right")


@dataclass(frozen=True)
class Statement:
    """Each equation of the system equals its source, and each condition at the ends takes its value."""

    system: System
    sources: tuple[Source, ...]  # in the order of `System.all_equations`
    values: tuple[Node, ...]  # in the order of `System.end_conditions`
    parameters: Parameters = field(compare=False)  # and the problem's name for x

    @property
    def full_order(self) -> bool:
        """Whether each unknown has the order that it has in the problem, on every piece."""
        wanted = set(enumerate(self.system.orders))
        return all(
            wanted <= {(term.unknown, term.derivative) for equation in piece for term in equation}
            for piece in self.system.equations
        )

    @cached_property
    def homogeneous(self) -> System:
        """The whole statement as sums that vanish, with the constant 1 as a further unknown. Formulas only."""
        system = self.system
        count = len(system.orders)
        sources = iter(self.sources)
        values = iter(self.values)

        def less(total: Form, constant: Source) -> Form:
            return (Term(0, 0, times(-1, constant) if isinstance(constant, Node) else ZERO, count), *total)

        def with_values(conditions: Forms) -> Forms:
            return tuple(less(condition, next(values)) for condition in conditions)

        equations = tuple(tuple(less(equation, next(sources)) for equation in piece) for piece in system.equations)
        left, right, joined = map(with_values, (system.left, system.right, system.joined))
        return replace(system, equations=equations, left=left, right=right, joined=joined)

    def has_parity(self, parity: int) -> bool:
        """Whether the whole statement is proved to be even (1) or odd (-1) about the centre."""
        signs = self.system.mirror_signs
        if not (self.system.symmetric and signs and all(isinstance(source, Node) for source in self.sources)):
            return False
        if self.system.joined and any(value != ZERO for value in self.values):
            return False  # the halves' conditions are sums of these, and would need their values
        return is_mirrored(self.homogeneous, [*(parity * sign for sign in signs), 1])

    def part(self, parity: int) -> System:
        """The right half of a symmetric system, with the conditions of a parity at the centre. For 0, the whole.

        The half may be regular even if the other parity is resonant.
        """
        system = self.system
        if not parity:
            return system
        if system.joints or not system.is_classical:
            return system.halves[parity]
        vanishing = [d for d in range(system.order) if (-1) ** d != parity]
        at_centre = tuple((Term(d, 0, ONE),) for d in vanishing)
        return replace(system, points=(system.centre, system.points[1]), left=at_centre)

    def check_unique(self, family: str) -> None:
        """Refuse a resonance within the family, which a truncated matrix would only approach."""
        if self.full_order and not is_regular(self.part(PARITY[family])):
            raise InputError(SINGULAR)


def check_solvable(system: System) -> None:
    """Refuse a problem whose interval or conditions cannot serve a steady equation."""
    if any(system.infinite):
        raise InputError(f"solve needs a finite interval, and that of {system.name} is infinite")
    if any(term.power for condition in system.all_conditions for term in condition):
        raise InputError(
            f"solve needs conditions that are free of the eigenvalue; those of {system.name} hold {system.eigenvalue}"
        )


def state(
    text: str, problem: Problem, function: Callable[[Any], Any] | None, left: Sequence[str], right: Sequence[str]
) -> Statement:
    """Read the equations and their boundary values.

    The text holds one equation for each unknown, or such a set for each piece, with semicolons between. `function` is a
    right side in Python. `left` and `right` hold texts such as "u'' = -1".
    """
    system = problem._system
    check_solvable(system)
    reader = _Reader(system, parameter_values(problem._definition), variable_names(problem))
    count = len(system.orders)
    stated = [reader.equation(each, position // count) for position, each in enumerate(_all_texts(text, system))]
    equations, right_sides = zip(*stated)
    written = [side for side in right_sides if side is not None]
    if function is not None and written:
        raise InputError("equation: give the right side either in the equation or as a function, not both")
    values = reader.values([left, right])

    formulas = [*(term.coefficient for equation in equations for term in equation), *values]
    conditions = [term.coefficient for condition in system.all_conditions for term in condition]
    if any("i" in symbols(tree) for tree in (*formulas, *written, *conditions)):
        raise InputError("solve needs a real equation and real conditions")
    constants = [tree for tree in formulas if "x" not in symbols(tree)]
    if not all(ball(tree).is_finite() for tree in constants):
        raise InputError("equation: a coefficient or a boundary value is not a finite real number")

    pieces = tuple(equations[first : first + count] for first in range(0, len(equations), count))
    sources = tuple(function or side or ZERO for side in right_sides)
    parameters = {**reader.parameters, **dict.fromkeys(reader.variables, X)}
    statement = Statement(replace(system, equations=pieces, power=1, near=ZERO), sources, values, parameters)
    if not (system.is_classical or statement.full_order):
        raise InputError(f"equation: it must have the order of {system.name}, in each unknown")
    return _with_own_singular_ends(statement) if any(system.singular) else statement


def _with_own_singular_ends(statement: Statement) -> Statement:
    """The user's equation is not the problem's, so it has its own exponents."""
    from ..._problem.singular.forcing import forced_end  # SymPy is slow to import

    system = statement.system
    ends = []
    for side, end in enumerate(system.singular):
        source = statement.sources[-side]
        formula = source if isinstance(source, Node) else ZERO  # a Python function is refused later
        ends.append(forced_end(system, side, system.all_equations[-side], formula) if end else None)
    statement = replace(statement, system=replace(system, singular=(ends[0], ends[1])))
    if not statement.system.real:
        raise InputError("solve needs real exponents at a singular end")
    return statement


def _all_texts(text: str, system: System) -> list[str]:
    """The text of each equation, piece by piece."""
    pieces = len(system.equations)
    count = len(system.orders)
    texts = text.split(";") if pieces * count > 1 else [text]
    if len(texts) in (count, pieces * count):
        return texts * (pieces * count // len(texts))
    if count == 1:
        raise InputError(f"equation: {system.name} has {pieces} pieces; give one equation, or {pieces} with ; between")
    for_pieces = f", or {pieces * count} for its {pieces} pieces in turn" if pieces > 1 else ""
    raise InputError(
        f"equation: {system.name} has the unknowns {', '.join(system.unknowns)}; give {count} equations with ; between"
        f"{for_pieces}"
    )


@dataclass(frozen=True)
class _Reader:
    """Reads equations and boundary values in the names of one problem."""

    system: System
    parameters: Parameters
    variables: Sequence[str]

    def equation(self, text: str, piece: int) -> tuple[Form, Node | None]:
        """The terms of one equation, and its right side if it has one."""
        system = self.system
        summands, right_side = read_linear(text, "equation", self.parameters, self.variables, system.unknowns)
        terms = [Term(each.derivative, 0, each.coefficient, each.unknown) for each in summands]
        equation = _form(terms, text, "equation", system.inside(piece))
        for term in reversed(equation):
            order = system.orders[term.unknown]
            if term.derivative > order:
                raise InputError(f"equation: derivative {term.derivative} is above the order {order} of {system.name}")
        return equation, right_side

    def values(self, texts_by_end: Sequence[Sequence[str]]) -> tuple[Node, ...]:
        """The value of each of the problem's conditions at the ends; 0 unless the texts give another."""
        conditions = self.system.end_conditions
        values: dict[int, Node] = {}
        for end, texts in enumerate(texts_by_end):
            what = _END_NAMES[end]
            for text in unchained([texts] if isinstance(texts, str) else texts):
                given, value = self._condition(text, end)
                # The text may state a multiple of one of the problem's conditions.
                i = next((i for i, stated in enumerate(conditions) if independent([stated, given]) == 1), None)
                if i is None:
                    own = [each for each in conditions if any(term.side == end for term in each)]
                    known = ", ".join(_described(each, self.system) for each in own) or "it has none"
                    raise InputError(f"{what}: {text!r} is not one of the problem's conditions at that end: {known}")
                if i in values:
                    raise InputError(f"{what}: {text!r} gives a second value to the same condition")
                values[i] = times(over(conditions[i][-1].coefficient, given[-1].coefficient), value)
        return tuple(values.get(i, ZERO) for i in range(len(conditions)))

    def _condition(self, text: str, end: int) -> tuple[Form, Node]:
        """A condition at this end, and its value. If the problem joins its ends, it may name the other one too."""
        what = _END_NAMES[end]
        where = f"{what}: {text[:80]!r}"
        points = (self.system.points[0], self.system.points[-1])
        here = {"x": points[end]}
        summands, value = read_linear(text, what, self.parameters, self.variables, self.system.unknowns, condition=True)
        terms = []
        for unknown, derivative, coefficient, point in summands:
            named = points[end] if point is None else read_point(point, where, self.parameters)
            allowed = (0, 1) if self.system.joined else (end,)
            side = next((side for side in allowed if order_of(named, points[side]) == 0), None)
            if side is None:
                raise misplaced(where, str(point), points[end])
            terms.append(Term(derivative, 0, substitute(coefficient, here), unknown, side))
        return _form(terms, text, what, ZERO), substitute(value or ZERO, here)


def _form(terms: Sequence[Term], text: str, what: str, x: Node) -> Form:
    """The sum of the terms, which must not vanish. `text` and `what` serve the error message."""
    found = form(terms, x)
    if not found:
        raise InputError(f"{what}: {text!r} does not involve u")
    return found


def _described(condition: Form, system: System) -> str:
    """A condition as text, for an error message."""
    exact = {term.derivative: rational(term.coefficient) for term in condition}
    if system.is_classical and None not in exact.values():
        row = [exact.get(d) or Fraction(0) for d in range(max(exact) + 1)]
        return describe(reduced([row])[0])

    def text(term: Term) -> str:
        function = derivative_name(term.derivative, system.unknowns[term.unknown] if len(system.orders) > 1 else "u")
        point = f"({point_text(system.points[-term.side])})" if system.joined else ""
        factor = {"1": "", "-1": "-"}.get(point_text(term.coefficient), f"({point_text(term.coefficient)})*")
        return f"{factor}{function}{point}"

    return " + ".join(map(text, condition)).replace("+ -", "- ") + " = 0"
