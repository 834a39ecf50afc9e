"""A boundary value problem as the user states it: an equation, a problem's conditions, and their values."""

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
from ..._formulas.symbolic import ONE, ZERO, X, minus, over, plus, point_text, times, vanishes
from ..._formulas.syntax.chains import unchained
from ..._formulas.syntax.linear import read_linear
from ..._formulas.tree import Node, rational, substitute, symbols
from ..._problem.problems import Problem, variable_names
from ..._problem.reading import parameter_values
from ..._problem.system import System
from ..._problem.terms import Form, Term, form, implied, independent
from ..._propagator.steady import SINGULAR, is_regular
from ..right_side.sampling import Source

Parameters = Mapping[str, Node]
_VALUE = -1  # the "derivative" of the term that holds a condition's value


@dataclass(frozen=True)
class Statement:
    """On each piece, the system's equation equals its source. Each condition of an end takes its value."""

    system: System
    sources: tuple[Source, ...]
    left: tuple[Node, ...]
    right: tuple[Node, ...]
    parameters: Parameters = field(compare=False)  # and the problem's name for x

    @property
    def full_order(self) -> bool:
        """Whether the equation has the order of the problem, on every piece."""
        return all(equation[-1].derivative == self.system.order for equation in self.system.all_equations)

    @cached_property
    def conditions(self) -> list[Sequence[Form]]:
        """The conditions at each end and joint, from left to right. Those at the ends hold their value as a term."""
        system = self.system
        return [_with_values(system.left, self.left), *system.joints, _with_values(system.right, self.right)]

    def has_parity(self, parity: int) -> bool:
        """Whether the whole statement is proved to be even (1) or odd (-1) about the centre."""
        system = self.system
        left, *_, right = self.conditions
        if not system.symmetric or not implied(right, [_mirrored(condition, parity) for condition in left]):
            return False
        mirror = {"x": minus(plus(system.points[0], system.points[-1]), X)}
        for piece, (source, opposite) in enumerate(zip(self.sources, reversed(self.sources))):
            if not isinstance(source, Node) or not isinstance(opposite, Node):
                return False
            if not vanishes(minus(source, times(parity, substitute(opposite, mirror))), system.inside(piece)):
                return False
        return True

    def part(self, parity: int) -> System:
        """The right half of a symmetric system, with the conditions of a parity at the centre. For 0, the whole.

        The half may be regular even if the other parity is resonant.
        """
        system = self.system
        if not parity:
            return system
        if system.joints:
            return system.halves[parity]
        vanishing = [d for d in range(system.order) if (-1) ** d != parity]
        at_centre = tuple((Term(d, 0, ONE),) for d in vanishing)
        return replace(system, points=(system.along(Fraction(1, 2)), system.points[1]), left=at_centre)

    def check_unique(self, family: str) -> None:
        """Refuse a resonance within the family, which a truncated matrix would only approach."""
        if self.full_order and not is_regular(self.part(PARITY[family])):
            raise InputError(SINGULAR)


def _with_values(conditions: Sequence[Form], values: Sequence[Node]) -> list[Form]:
    return [(Term(_VALUE, 0, value), *condition) for condition, value in zip(conditions, values)]


def _mirrored(condition: Form, parity: int) -> Form:
    """What a condition says of the other end, for a function of this parity."""
    terms = []
    for d, _, coefficient, *_ in condition:
        image = coefficient if d == _VALUE else times(parity * (-1) ** d, coefficient)
        terms.append(Term(d, 0, image))
    return tuple(terms)


def state(
    text: str, problem: Problem, function: Callable[[Any], Any] | None, left: Sequence[str], right: Sequence[str]
) -> Statement:
    """Read an equation and its boundary values.

    The text holds one equation, or one for each piece with semicolons between. `function` is a right side in Python.
    `left` and `right` hold texts such as "u'' = -1".
    """
    system = problem._system
    parameters = parameter_values(problem._definition)
    variables = variable_names(problem)
    if any(term.power for condition in system.all_conditions for term in condition):
        raise InputError(
            f"solve needs conditions that are free of the eigenvalue; those of {system.name} hold {system.eigenvalue}"
        )
    texts = _text_of_each_piece(text, system)
    pieces = [_equation(each, system, piece, parameters, variables) for piece, each in enumerate(texts)]
    equations, right_sides = zip(*pieces)
    written = [side for side in right_sides if side is not None]
    if function is not None and written:
        raise InputError("equation: give the right side either in the equation or as a function, not both")
    system = replace(system, equations=tuple((equation,) for equation in equations), power=1, near=ZERO)
    left_values = _values(left, system, "left", parameters, variables)
    right_values = _values(right, system, "right", parameters, variables)

    coefficients = [term.coefficient for equation in equations for term in equation]
    formulas = [*coefficients, *left_values, *right_values]
    if not system.real or any("i" in symbols(tree) for tree in (*formulas, *written)):
        raise InputError("solve needs a real equation and real conditions")
    constants = [tree for tree in formulas if "x" not in symbols(tree)]
    if not all(ball(tree).is_finite() for tree in constants):
        raise InputError("equation: a coefficient or a boundary value is not a finite real number")
    sources = tuple(function or side or ZERO for side in right_sides)
    return Statement(system, sources, left_values, right_values, parameters | dict.fromkeys(variables, X))


def _text_of_each_piece(text: str, system: System) -> list[str]:
    count = len(system.equations)
    if count == 1 or ";" not in text:
        return [text] * count
    texts = text.split(";")
    if len(texts) != count:
        raise InputError(f"equation: {system.name} has {count} pieces; give one equation, or {count} with ; between")
    return texts


def _form(terms: Mapping[int, Node], text: str, what: str, x: Node) -> Form:
    """Σ terms[d]·u^(d), which must not vanish. `text` and `what` serve the error message."""
    found = form((Term(d, 0, c) for d, c in terms.items()), x)
    if not found:
        raise InputError(f"{what}: {text!r} does not involve u")
    return found


def _equation(
    text: str, system: System, piece: int, parameters: Parameters, variables: Sequence[str]
) -> tuple[Form, Node | None]:
    """The terms in u of one piece's equation, and its right side if it has one."""
    terms, right_side = read_linear(text, "equation", parameters, variables)
    equation = _form(terms, text, "equation", system.inside(piece))
    highest = equation[-1].derivative
    if highest > system.order:
        raise InputError(f"equation: derivative {highest} is above the order {system.order} of {system.name}")
    return equation, right_side


def _values(
    texts: Sequence[str], system: System, side: str, parameters: Parameters, variables: Sequence[str]
) -> tuple[Node, ...]:
    """The value of each of the problem's conditions at one end; 0 unless the texts give another."""
    end = system.left if side == "left" else system.right
    values: dict[int, Node] = {}
    for text in unchained([texts] if isinstance(texts, str) else texts):
        terms, value = read_linear(text, side, parameters, variables, (system.points[0], system.points[-1]))
        given = _form(terms, text, side, ZERO)
        # The text may state a multiple of one of the problem's conditions.
        i = next((i for i, stated in enumerate(end) if independent([stated, given]) == 1), None)
        if i is None:
            known = ", ".join(map(_described, end)) or "it has none"
            raise InputError(f"{side}: {text!r} is not one of the problem's conditions at that end: {known}")
        if i in values:
            raise InputError(f"{side}: {text!r} gives a second value to the same condition")
        factor = over(end[i][-1].coefficient, given[-1].coefficient)
        values[i] = times(factor, value or ZERO)
    return tuple(values.get(i, ZERO) for i in range(len(end)))


def _described(condition: Form) -> str:
    """A condition as text, for an error message."""
    exact = {term.derivative: rational(term.coefficient) for term in condition}
    if None in exact.values():
        return " + ".join(f"({point_text(c)})*{derivative_name(d)}" for d, _, c, *_ in condition) + " = 0"
    row = [exact.get(d) or Fraction(0) for d in range(max(exact) + 1)]
    return describe(reduced([row])[0])
