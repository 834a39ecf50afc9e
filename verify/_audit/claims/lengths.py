"""The length in which a source writes its formulas: the keys length, interval and dimensionless of a claims file.

A source on [0, L] is judged on the problem at L = 1. Stretching x by L divides a derivative of order d by L^d, so the
equation says by which power of L the eigenvalue is divided. Where L is a parameter that cannot be scaled away like
this, it stays a parameter of the problem.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from derivations.errors import InputError

from ..._formulas.names import canonical
from ..._formulas.symbolic import ONE, X, differentiate, minus, over, times, vanishes
from ..._formulas.tree import Node, rational, substitute, symbols
from ..._problem.problems import Problem
from ..._problem.reading import parameter_values
from ..._problem.system import System
from ..._problem.terms import Form, depends_on_x

Ends = tuple[Fraction, Fraction]  # of an interval, as multiples of the length
USUAL_ENDS: Ends = (Fraction(0), Fraction(1))


@dataclass(frozen=True)
class Length:
    """The L of a source that works on [0, L]. In a tree it is a named number, which is 1 until it is stretched."""

    name: str
    rate: Fraction  # the source's eigenvalue is proportional to L^-rate
    alone: bool  # whether the problem has no other length, as it has with a spring
    value: Fraction = Fraction(1)
    printed_at: Fraction = Fraction(1)  # the L that printed values are for


@dataclass(frozen=True)
class LengthParameter:
    """A parameter of the problem that is the source's length. The problem says how everything depends on it."""

    name: str
    power: Fraction  # the source's eigenvalue is the problem's times this power of it


def read_length(table: Mapping[str, Any], name: str, problem: Problem) -> tuple[Problem, Length | LengthParameter]:
    """The length of this name, and the problem that claims in it are judged on."""
    if any(problem._system.infinite):
        raise InputError(
            f"length: {problem.name} has an infinite interval; state {name} as a parameter, without this key"
        )
    dimensionless = table.get("dimensionless", False)
    if not isinstance(dimensionless, bool):
        raise InputError("dimensionless must be true or false")
    ends = _stated_ends(table["interval"], name) if "interval" in table else None
    printed_at = Fraction(1)
    if name in problem.parameters:
        if name not in parameters_of_interval(problem):
            raise InputError(f"length needs a name of its own, as the interval does not hold the parameter {name}")
        own_ends = _own_ends(problem, name)
        given = rational(parameter_values(problem._definition)[name])
        scaled = _without_parameter(problem, name, own_ends) if own_ends else None
        if scaled is None or given is None or given <= 0:  # the length cannot be scaled away
            if ends and ends != own_ends:
                raise InputError(f"interval: {problem.name} has the length {name} itself, and another interval")
            power = _rate(problem._system) if dimensionless else Fraction(0)
            return problem, LengthParameter(name, power)
        problem = scaled
        printed_at = given
        ends = ends or own_ends
    rate = _rate(problem._system)
    if dimensionless:
        rate = Fraction(0)
    length = Length(name, rate, alone=_has_one_length(problem._system), printed_at=printed_at)
    return _moved_to(problem, ends or USUAL_ENDS, name), length


def _written_ends(problem: Problem) -> list[Node]:
    from ..._problem.parameters import as_written

    return [as_written(problem, end) for end in problem._definition.interval]


def parameters_of_interval(problem: Problem) -> list[str]:
    if not problem.parameters:
        return []
    return [name for name in problem.parameters if any(name in symbols(end) for end in _written_ends(problem))]


def share_of(point: Node, name: str) -> Node | None:
    """The point over the length, if it is a fixed multiple of that symbol."""
    if symbols(point) - {name, "pi", "e"}:
        return None
    share = substitute(point, {name: ONE})
    return share if vanishes(minus(substitute(point, {name: X}), times(X, share))) else None


def _rational_ends(points: list[Node], name: str) -> Ends | None:
    """Two points as multiples of the length, if those are rational and rising."""
    shares = [share_of(point, name) for point in points]
    a, b = (rational(share) if share else None for share in shares)
    if a is None or b is None or a >= b:
        return None
    return a, b


def _own_ends(problem: Problem, name: str) -> Ends | None:
    return _rational_ends(_written_ends(problem), name)


def _stated_ends(interval: object, name: str) -> Ends:
    from ..._formulas.syntax.read import is_latex, read_formula

    ends = None
    if isinstance(interval, list | tuple) and len(interval) == 2:
        try:
            points = [read_formula(str(end), [name], latex=is_latex(str(end))) for end in interval]
        except InputError as error:
            raise InputError(f"interval: {error}") from None
        ends = _rational_ends(points, name)
    if not ends:
        raise InputError(f'interval must be two rising multiples of {name}, such as ["-{name}", "{name}"]')
    return ends


def written_interval(ends: Ends, name: str) -> list[str]:
    """The value of the key interval for these ends."""

    def multiple(share: Fraction) -> str:
        if share == 0:
            return "0"
        above = {1: name, -1: f"-{name}"}.get(share.numerator, f"{share.numerator}*{name}")
        return above if share.denominator == 1 else f"{above}/{share.denominator}"

    return [multiple(share) for share in ends]


def _without_parameter(problem: Problem, name: str, ends: Ends) -> Problem | None:
    """The problem at the length 1, if that is its only length and stands nowhere but in its interval."""
    others = {key: given for key, given in problem._definition.parameters.items() if canonical(key) != name}
    # A formula that names L would be read as naming l, once L is gone.
    if _has_one_length(problem._system) and name.lower() not in map(str.lower, others):
        with contextlib.suppress(InputError):
            return Problem(**vars(replace(problem._definition, interval=ends, parameters=others)), name=problem.name)
    return None


def _rate(system: System) -> Fraction:
    """The r for which the eigenvalue is proportional to L^-r.

    Each term that holds the eigenvalue must have the dimension of the highest derivative.
    """
    terms = [term for equation in system.all_equations for term in equation if term.power]
    rates = {Fraction(system.order - term.derivative, term.power * system.power) for term in terms}
    if len(rates) != 1:
        raise InputError(f"length: the equation of {system.name} does not say how its eigenvalue depends on a length")
    if len(system.unknowns) > 1 or (any(system.singular) and not _has_uniform_mass(system)):
        raise InputError(
            f"length: the equations of {system.name} do not say which dimensions their parts have; "
            'state the problem with the length as a parameter, as in interval = [0, "L"], and with no key dimensionless'
        )
    return rates.pop()


def _has_uniform_mass(system: System) -> bool:
    """Whether each term with the eigenvalue has a constant multiple of the leading coefficient.

    If not, as in (x u')' + λu = 0, it matters whether that x has the dimension of a length.
    """
    ratios = [
        over(term.coefficient, equation[-1].coefficient)
        for equation in system.all_equations
        for term in equation
        if term.power
    ]
    return all(vanishes(differentiate(ratio), system.inside()) for ratio in ratios)


def _has_one_length(system: System) -> bool:
    """Whether only the interval sets a length. A sum in a condition, or a third term in the equation, sets another."""
    if len(system.all_equations) > 1:
        return False
    (equation,) = system.all_equations
    if len(equation) != 2 or depends_on_x((equation,)):
        return False
    return all(len(condition) == 1 for condition in system.left + system.right) and all(
        map(_is_periodic, system.joined)
    )


def _is_periodic(condition: Form) -> bool:
    """Whether a condition on both ends equates one derivative there, up to its sign. A phase may hold the length."""
    if len(condition) != 2:
        return False
    left, right = condition
    is_one_derivative = (left.derivative, left.power) == (right.derivative, right.power)
    return is_one_derivative and rational(over(left.coefficient, right.coefficient)) in (1, -1)


def _moved_to(problem: Problem, ends: Ends, name: str) -> Problem:
    """The same equation and conditions on the interval `ends`, if their constants do not depend on the interval."""
    if problem.interval == ends:
        return problem
    system = problem._system
    if problem._rows and problem._is_bare:
        left, right = problem._rows
        each_has_one_derivative = all(sum(entry != 0 for entry in row) == 1 for row in (*left, *right))
        if each_has_one_derivative:
            return Problem._of_rows(system.order, ends, problem._rows, system.name, system.wave_signs)
    if _has_one_length(problem._system):
        with contextlib.suppress(InputError):  # a condition names its point
            return Problem(**vars(replace(problem._definition, interval=ends)), name=problem.name)
    message = f"length: state {problem.name} on [{ends[0]}, {ends[1]}], with constants that are free of dimension"
    if all(isinstance(end, Fraction) for end in problem.interval):
        low, high = written_interval(problem.interval, name)
        message += f'; or, if the source works on [{low}, {high}], add the key interval = ["{low}", "{high}"]'
    raise InputError(message)
