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
from ..._problem.system import Form, System, Term, form, implied, independent
from ..._propagator.steady import SINGULAR, is_regular
from ..right_side.sampling import Source

Parameters = Mapping[str, Node]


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
        return all(equation[-1].derivative == self.system.order for equation in self.system.equations)

    @cached_property
    def conditions(self) -> list[Sequence[Form]]:
        """At each point of the system, with the value as a term in the "derivative" -1."""
        left, right = (
            [(Term(-1, 0, value), *each) for each, value in zip(end, values)]
            for end, values in ((self.system.left, self.left), (self.system.right, self.right))
        )
        return [left, *self.system.joints, right]

    def has_parity(self, parity: int) -> bool:
        """Whether the whole statement is proved to be even (1) or odd (-1) about the centre."""
        system, (left, *_, right) = self.system, self.conditions
        images = [tuple(Term(d, 0, c if d < 0 else times(parity * (-1) ** d, c)) for d, _, c in each) for each in left]
        mirror = {"x": minus(plus(system.points[0], system.points[-1]), X)}
        return (
            system.symmetric
            and implied(right, images)
            and all(
                isinstance(f, Node)
                and isinstance(g, Node)
                and vanishes(minus(f, times(parity, substitute(g, mirror))), system.inside(piece))
                for piece, (f, g) in enumerate(zip(self.sources, self.sources[::-1]))
            )
        )

    def part(self, parity: int) -> System:
        """For a symmetric statement and a parity, the right half; the other parity may be resonant."""
        system = self.system
        if not parity or system.joints:
            return system.halves[parity] if parity else system
        centre = tuple((Term(d, 0, ONE),) for d in range(system.order) if (-1) ** d != parity)
        return replace(system, points=(system.along(Fraction(1, 2)), system.points[1]), left=centre)

    def check_unique(self, family: str) -> None:
        """Refuse a resonance within the family, which a truncated matrix would only approach."""
        if self.full_order and not is_regular(self.part(PARITY[family])):
            raise InputError(SINGULAR)


def state(
    text: str, problem: Problem, function: Callable[[Any], Any] | None, left: Sequence[str], right: Sequence[str]
) -> Statement:
    """The text holds one equation, or one for each piece with semicolons between."""
    system, parameters = problem._system, parameter_values(problem._definition)
    if any(k for group in system.conditions for each in group for _, k, _ in each):
        raise InputError(
            f"solve needs conditions that are free of the eigenvalue; those of {system.name} hold {system.eigenvalue}"
        )
    count = len(system.equations)
    texts = text.split(";") if count > 1 and ";" in text else [text] * count
    if len(texts) != count:
        raise InputError(f"equation: {system.name} has {count} pieces; give one equation, or {count} with ; between")
    variables = variable_names(problem)
    equations, rests = zip(*(_equation(each, system, j, parameters, variables) for j, each in enumerate(texts)))
    if function is not None and any(rests):
        raise InputError("equation: give the right side either in the equation or as a function, not both")
    system = replace(system, equations=equations, power=1, near=ZERO)
    values = (
        _values(left, system, "left", parameters, variables),
        _values(right, system, "right", parameters, variables),
    )
    formulas = [*(c for each in equations for *_, c in each), *values[0], *values[1]]
    if not system.real or any("i" in symbols(tree) for tree in (*formulas, *filter(None, rests))):
        raise InputError("solve needs a real equation and real conditions")
    if not all("x" in symbols(tree) or ball(tree).is_finite() for tree in formulas):
        raise InputError("equation: a coefficient or a boundary value is not a finite real number")
    sources = tuple(function or rest or ZERO for rest in rests)
    return Statement(system, sources, *values, parameters | dict.fromkeys(variables, X))


def _form(terms: Mapping[int, Node], text: str, what: str, x: Node) -> Form:
    if not (found := form(((d, 0, c) for d, c in terms.items()), x)):
        raise InputError(f"{what}: {text!r} does not involve u")
    return found


def _equation(
    text: str, system: System, piece: int, parameters: Parameters, variables: Sequence[str]
) -> tuple[Form, Node | None]:
    terms, rest = read_linear(text, "equation", parameters, variables)
    equation = _form(terms, text, "equation", system.inside(piece))
    if (top := equation[-1].derivative) > system.order:
        raise InputError(f"equation: derivative {top} is above the order {system.order} of {system.name}")
    return equation, rest


def _values(
    texts: Sequence[str], system: System, side: str, parameters: Parameters, variables: Sequence[str]
) -> tuple[Node, ...]:
    """The value of each of the problem's conditions at one end; 0 unless the texts give another."""
    end = system.left if side == "left" else system.right
    values: dict[int, Node] = {}
    for text in unchained([texts] if isinstance(texts, str) else texts):
        terms, value = read_linear(text, side, parameters, variables, (system.points[0], system.points[-1]))
        given = _form(terms, text, side, ZERO)
        i = next((i for i, stated in enumerate(end) if independent([stated, given]) == 1), None)
        if i is None:
            known = ", ".join(map(_described, end)) or "it has none"
            raise InputError(f"{side}: {text!r} is not one of the problem's conditions at that end: {known}")
        if i in values:
            raise InputError(f"{side}: {text!r} gives a second value to the same condition")
        values[i] = times(over(end[i][-1].coefficient, given[-1].coefficient), value or ZERO)
    return tuple(values.get(i, ZERO) for i in range(len(end)))


def _described(condition: Form) -> str:
    exact = {d: rational(c) for d, _, c in condition}
    if None in exact.values():
        return " + ".join(f"({point_text(c)})*{derivative_name(d)}" for d, _, c in condition) + " = 0"
    return describe(reduced([[exact.get(d) or Fraction(0) for d in range(max(exact) + 1)]])[0])
