"""From the written conditions to those of a `System`: each is put where it belongs, and together they are checked.

An end is of one of three kinds. An ordinary one has the conditions that were stated. At a singular one, they only
select among the solutions. An infinite one takes none, and counts as one condition.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from derivations.errors import InputError

from .._formulas.symbolic import X, over, point_text, times
from .._formulas.tree import Node, rational, substitute
from .equations import derivative_text, is_ordinary_end
from .system import System
from .terms import Form, Forms, Term, continuity, form, independent, on_side
from .written import Condition, exact_form

_END_NAMES = ("left", "right")


def joint_conditions(system: System, written: Sequence[Condition], joint: Mapping[str, Any], here: Node) -> Forms:
    """The conditions of the joint with these keys, which lies at the point `here`."""
    what = f"joint at {joint['at']}"
    forms = tuple(_exact(condition, system, here) for condition in written)
    if len(forms) != system.order:
        raise InputError(f"{what}: {_needs(system)} conditions at a joint, not {len(forms)}")
    _check_independent(forms, what)
    return forms


def with_end_conditions(system: System, written: Sequence[Condition], periodic: bool) -> System:
    """The system with its conditions at the ends, and with the solutions that are kept at a singular end."""
    marked = {condition.end for condition in written if condition.word and not system.infinite[condition.end or 0]}
    regular = (0 in marked, 1 in marked)
    singular = [regular[end] or _is_singular_end(system, end) for end in (0, 1)]
    is_joined = periodic or any(condition.end is None for condition in written)
    for end in (0, 1):
        _check_end(system, end, [each for each in written if each.end == end], singular[end], is_joined)

    forms = list(continuity(system.orders)) if periodic else []
    for condition in written:
        end = condition.end or 0  # a condition on both ends is free of x
        if not (condition.word or system.infinite[end]):
            # At a singular end a condition is a limit, so x stays in it.
            forms.append(_exact(condition, system, X if singular[end] else system.points[-end]))
    for end, key in enumerate(_END_NAMES):
        if not singular[end]:
            _check_independent([each for each in forms if _sides(each) == {end}], key)
    if is_joined:
        _check_independent(forms, "the two ends")
    system = _placed(system, _separated(_separated(forms, 1), 0))

    if any(system.infinite):
        _check_scope_of_infinite_ends(system)
    if any(singular):
        from .singular.ends import with_singular_ends  # SymPy is slow to import

        return with_singular_ends(system, singular, regular)
    _check_count(system, periodic)
    return system


def _exact(condition: Condition, system: System, x: Node) -> Form:
    """The condition as exact data, with this value or symbol for the variable."""
    terms = tuple(term._replace(coefficient=substitute(term.coefficient, {"x": x})) for term in condition.terms)
    exact = exact_form(terms, system, condition.key, system.inside(0 if condition.end != 1 else len(system.joints)))
    if not exact:
        raise InputError(f"{condition.where} says only that 0 = 0, so the conditions are linearly dependent")
    for term in exact:
        order = system.orders[term.unknown]
        if term.derivative < order:
            continue
        if len(system.orders) == 1:
            limit = f"conditions of order {order} end at {order - 1}"
        else:
            name = system.unknowns[term.unknown]
            derivative = derivative_text(name, term.derivative)
            limit = f"{name} has the order {order}, so use the equations to replace {derivative}"
        raise InputError(f"{condition.key}: derivative {term.derivative} is too high; {limit}")
    return exact


def _is_singular_end(system: System, end: int) -> bool:
    return not system.infinite[end] and not is_ordinary_end(system, end)


def _check_end(system: System, end: int, written: Sequence[Condition], is_singular: bool, is_joined: bool) -> None:
    """Refuse what cannot be stated at an end of this kind."""
    is_infinite = system.infinite[end]
    for condition in written:
        if is_infinite and not (condition.word or _says_zero(condition)):
            raise InputError(f"{condition.where}: an infinite end takes no condition, as the modes decay there")
        if condition.word == "decays" and not is_infinite:
            raise InputError(f"{condition.where} is for an infinite end, but the {_END_NAMES[end]} end is finite")
    if is_infinite and is_joined:
        raise InputError("conditions that join the two ends, such as periodic ones, need a finite interval")
    if not is_singular or not (is_joined or len(system.orders) > 1):
        return
    place = f"{system.variable} = {point_text(system.points[-end])}"
    if is_joined:
        raise InputError(f"conditions that join the two ends cannot hold at a singular end, such as {place}")
    raise InputError(f"a singular end, such as {place}, is supported only for a single equation, not for a system")


def _says_zero(condition: Condition) -> bool:
    """Whether it is u = 0, as textbooks write for a mode that decays."""
    return [(term.derivative, term.power, bool(rational(term.coefficient))) for term in condition.terms] == [
        (0, 0, True)
    ]


def _check_scope_of_infinite_ends(system: System) -> None:
    """Refuse all but a real equation a2 u'' + a1 u' + (a0 + z w) u = 0 whose conditions are free of z."""
    eigenvalue = system.eigenvalue
    with_eigenvalue = {(term.derivative, term.power) for each in system.all_equations for term in each if term.power}
    if len(system.orders) > 1:
        fault = "this is a system"
    elif system.order != 2:
        fault = f"this one has the order {system.order}"
    elif not system.real:
        fault = "this problem has a complex coefficient"
    elif any(term.power for condition in system.all_conditions for term in condition):
        fault = f"a condition holds {eigenvalue}"
    elif any(derivative for derivative, _ in with_eigenvalue):
        fault = f"here {eigenvalue} multiplies a derivative"
    elif with_eigenvalue != {(0, 1)}:
        fault = f"this one has several powers of {eigenvalue}"
    else:
        return
    raise InputError(
        "an infinite end is supported only for one real equation of order 2, "
        f"a u'' + b u' + (c + {eigenvalue} w) u = 0, with conditions that are free of {eigenvalue}; {fault}"
    )


def _needs(system: System) -> str:
    kind = "order" if len(system.orders) == 1 else "the total order"
    return f"{kind} {system.order} needs {system.order}"


def _check_count(system: System, periodic: bool) -> None:
    count = len(system.end_conditions) + sum(system.infinite)
    if count == system.order:
        return
    amount = "few" if count < system.order else "many"
    message = f"too {amount} conditions: {_needs(system)} at the two ends together, not {count}"
    if any(system.infinite):
        message += "; an infinite end counts as one"
    if not count:
        message += "; give them under left and right, or under conditions, or write periodic = true"
    if periodic:
        message += f"; periodic = true gives all {system.order}"
    raise InputError(message)


def _check_independent(forms: Sequence[Form], what: str) -> None:
    if independent(forms) < len(forms):
        raise InputError(f"{what}: the conditions are linearly dependent; one of them follows from the others")


def _sides(condition: Form) -> set[int]:
    return {term.side for term in condition}


def _placed(system: System, forms: Sequence[Form]) -> System:
    """The system with each of these conditions at the end that it names, or among those that join the two."""
    left, right = (tuple(on_side(each, 0) for each in forms if _sides(each) == {end}) for end in (0, 1))
    return replace(system, left=left, right=right, joined=tuple(each for each in forms if _sides(each) == {0, 1}))


def _separated(forms: Sequence[Form], side: int) -> list[Form]:
    """Equivalent conditions, of which as many as possible are free of one side. Only rational ones are combined.

    This is Gauss's elimination of the terms on that side. A condition is replaced only if it loses all of them.
    """
    result = list(forms)
    pivots: list[tuple[Term, Form]] = []
    for j in sorted(range(len(forms)), key=lambda j: len(_sides(forms[j]))):  # those at one end stay as they are
        rest = forms[j]
        if side not in _sides(rest) or any(rational(term.coefficient) is None for term in rest):
            continue
        for pivot, row in pivots:
            rest = _without(pivot, row, rest)
        if on_that_side := [term for term in rest if term.side == side]:
            pivots.append((on_that_side[0], rest))
        elif rest:
            result[j] = rest
    return result


def _without(pivot: Term, row: Form, condition: Form) -> Form:
    """A combination of the condition and the row that has no term of the kind of the row's `pivot`."""
    for term in condition:
        if term.kind == pivot.kind:
            factor = times(-1, over(term.coefficient, pivot.coefficient))
            return form([*condition, *(each.times(factor) for each in row)])
    return condition
