"""The keys of a problem as they were given, and the names that they give to its parts."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derivations.errors import InputError

from .._formulas.names import FUNCTION_NAMES, NAME, canonical
from .._formulas.syntax.chains import unchained
from .._io.reading import known_keys
from .numbers import native

MOST_ORDER = 8
MOST_JOINTS = 32
MOST_PARAMETERS = 100
JOINT_KEYS = ("at", "conditions", "equation")
_CONSTANTS = {"pi": "the number π", "e": "Euler's number", "i": "the imaginary unit"}


@dataclass(frozen=True)
class Definition:
    """The keys of a problem, as they were given."""

    order: Any
    equation: Any
    interval: Any
    left: Any
    right: Any
    eigenvalue: Any = "lam"
    near: Any = 0
    parameters: Mapping[str, Any] = field(default_factory=dict)
    joint: Sequence[Mapping[str, Any]] = ()
    sort: Any = None
    within: Any = None
    variable: Any = None


@dataclass(frozen=True)
class Names:
    """A problem's names, in their canonical spelling."""

    function: str
    variable: str
    eigenvalue: str
    parameters: tuple[str, ...]


def listed(items: Any, what: str, example: str) -> Sequence[Any]:
    """The items of the key `what`, which must be a list."""
    items = native(items)
    if not isinstance(items, list | tuple):
        raise InputError(f"{what} must be a list of {example}")
    return items


def single_conditions(stated: Any, what: str) -> list[Any]:
    """The conditions at one point, with chains taken apart. A text with = needs no list around it."""
    if isinstance(stated, str) and "=" in stated:
        stated = [stated]
    conditions = unchained(listed(stated, what, "conditions, such as [0, 1]"))
    if len(conditions) > 2 * MOST_ORDER:
        raise InputError(f"{what}: too many conditions; the order is at most {MOST_ORDER}")
    return conditions


def joint_tables(definition: Definition) -> list[dict[str, Any]]:
    """The keys of each joint, checked and in lower case. A single joint needs no list around it."""
    given = definition.joint
    joints = [given] if isinstance(given, Mapping) else listed(given, "joint", "tables")
    if len(joints) > MOST_JOINTS or not all(isinstance(joint, Mapping) for joint in joints):
        raise InputError(f"joint must be a list of at most {MOST_JOINTS} tables, each under [[joint]]")
    tables = [known_keys(joint, JOINT_KEYS, "joint") for joint in joints]
    if missing := [key for joint in tables for key in ("at", "conditions") if key not in joint]:
        raise InputError(f"joint: the key {missing[0]!r} is missing")
    return tables


def _name(name: object, what: str, taken: Mapping[str, str]) -> str:
    """The canonical spelling of a new name. `taken` says what each of the earlier ones stands for."""
    if not isinstance(name, str) or not re.fullmatch(NAME, name.strip()):
        raise InputError(f"{what}: {name!r} is not a name, such as mu or k_1")
    spelling = canonical(name.strip())
    meaning = "a function" if spelling.lower() in FUNCTION_NAMES else {**_CONSTANTS, **taken}.get(spelling)
    if meaning:
        raise InputError(f"{what}: the name {name} is taken by {meaning}")
    return spelling


def constant_names(definition: Definition) -> tuple[str, tuple[str, ...]]:
    """The names of the eigenvalue and of the parameters."""
    given = definition.parameters
    if not isinstance(given, Mapping) or len(given) > MOST_PARAMETERS:
        raise InputError(f"parameters must be a table of at most {MOST_PARAMETERS} names and their values")
    taken = dict.fromkeys("uv", "one side of a joint") if definition.joint else {}
    eigenvalue = _name(definition.eigenvalue, "eigenvalue", taken)
    taken |= {"x": "the position, in tables and options", eigenvalue: "the eigenvalue"}
    parameters = []
    for written in given:
        parameters.append(_name(written, "parameters", taken))
        taken[parameters[-1]] = "another parameter"
    return eigenvalue, tuple(parameters)


def names_of(definition: Definition) -> Names:
    """The function's name is read off the formulas, and so is the variable's where no key gives it."""
    eigenvalue, parameters = constant_names(definition)
    taken = dict.fromkeys(parameters, "a parameter") | {eigenvalue: "the eigenvalue"}
    variables = () if definition.variable is None else (_name(definition.variable, "variable", taken),)
    equations = _texts([definition.equation, *(joint.get("equation") for joint in joint_tables(definition))])
    conditions = _texts([*single_conditions(definition.left, "left"), *single_conditions(definition.right, "right")])
    function = "u"
    candidates = []
    if equations or conditions:
        from .._formulas.syntax.free_names import function_name, variable_candidates

        constants = tuple(taken)
        first_equation = equations[:1] if definition.equation else ()
        function = function_name(first_equation, conditions, constants, variables)
        candidates = variable_candidates(equations, constants, function)
        if function in (*taken, *variables):
            raise InputError(f"the name {function} is taken by the unknown function")
    return Names(function, _variable(variables or candidates, {function, *taken}), eigenvalue, parameters)


def _texts(items: Sequence[Any]) -> tuple[str, ...]:
    return tuple(item for item in items if isinstance(item, str))


def _variable(candidates: Sequence[str], taken: Collection[str]) -> str:
    """The only candidate for the variable, or a usual name that is not `taken` if there is none."""
    if len(candidates) > 1:
        raise InputError(
            f"equation: {' and '.join(candidates)} have no value; name the variable, as in "
            f'variable = "{candidates[0]}", and give each constant under [parameters]'
        )
    if candidates:
        return candidates[0]
    free = [name for name in ("x", "z", "s", "xi") if name not in taken]  # no formula has the variable
    if not free:
        raise InputError('x names the eigenvalue; give the variable another name, as in variable = "r"')
    return free[0]
