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
from .numbers import INFINITY_NAMES, native

MOST_ORDER = 12  # of all unknowns together
MOST_UNKNOWNS = 6
MOST_JOINTS = 32
MOST_PARAMETERS = 100
JOINT_KEYS = ("at", "conditions", "equation")
END_KEYS = ("left", "right", "conditions")  # those that hold conditions at the ends
_EXAMPLE_OF_KEY = {
    "left": 'conditions, such as [0, 1], or be "regular"',
    "right": 'conditions, such as [0, 1], or be "regular"',
    "conditions": 'conditions, such as ["u(0) = u(1)"]',
}
END_WORDS = ("regular", "bounded", "finite", "decays")  # they stand in place of an end's conditions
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
    unknowns: Any = None
    conditions: Any = ()
    periodic: Any = False


@dataclass(frozen=True)
class Names:
    """A problem's names, in their canonical spelling."""

    unknowns: tuple[str, ...]
    variable: str
    eigenvalue: str
    parameters: tuple[str, ...]


def listed(items: Any, what: str, example: str) -> Sequence[Any]:
    """The items of the key `what`, which must be a list."""
    items = native(items)
    if not isinstance(items, list | tuple):
        raise InputError(f"{what} must be a list of {example}")
    return items


def equation_texts(stated: Any) -> Sequence[Any]:
    """The equations under a key `equation`. A single one needs no list around it."""
    return stated if isinstance(stated, list | tuple) else [stated]


def is_system(definition: Definition) -> bool:
    return len(equation_texts(definition.equation)) > 1


def end_word(stated: Any) -> tuple[str, str] | None:
    """If this is a word such as "regular", or a phrase such as "R(0) is finite": its subject if any, and the word."""
    if not isinstance(stated, str) or "=" in stated:
        return None
    words = re.sub(r"(?:->|→)\s*0\s*\Z", " decays", stated).split()  # as in u → 0
    if not words or words[-1].lower() not in END_WORDS:
        return None
    return " ".join(words[:-1]).removesuffix(" is"), words[-1].lower()


def single_conditions(stated: Any, what: str) -> list[Any]:
    """The conditions under one key, with chains taken apart. A text with =, or a word, needs no list around it."""
    if stated is None:
        return []
    if isinstance(stated, str) and ("=" in stated or end_word(stated)):
        stated = [stated]
    if isinstance(stated, str) and stated.strip().lower() == "periodic":
        raise InputError(f"{what}: for periodic conditions, write periodic = true in place of this key")
    example = _EXAMPLE_OF_KEY.get(what, 'conditions, such as ["u(-) = u(+)"]')
    conditions = unchained(listed(stated, what, example))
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
    names_sides = definition.joint and not is_system(definition)
    taken = dict.fromkeys("uv", "one side of a joint") if names_sides else {}
    eigenvalue = _name(definition.eigenvalue, "eigenvalue", taken)
    taken |= {"x": "the position, in tables and options", eigenvalue: "the eigenvalue"}
    parameters = []
    for written in given:
        parameters.append(_name(written, "parameters", taken))
        taken[parameters[-1]] = "another parameter"
    return eigenvalue, tuple(parameters)


def names_of(definition: Definition) -> Names:
    """The names of the unknowns and of the variable are read off the formulas, where no key gives them."""
    eigenvalue, parameters = constant_names(definition)
    taken = dict.fromkeys(parameters, "a parameter") | {eigenvalue: "the eigenvalue"}
    variables = () if definition.variable is None else (_name(definition.variable, "variable", taken),)
    stated = [definition.equation, *(joint.get("equation") for joint in joint_tables(definition))]
    equations = _texts([equation for piece in stated for equation in equation_texts(piece)])
    if definition.unknowns is None:
        unknowns = _inferred_unknowns(definition, tuple(taken), variables)
    else:
        unknowns = _stated_unknowns(definition.unknowns, taken | dict.fromkeys(variables, "the variable"))
    candidates = []
    if equations:
        from .._formulas.syntax.free_names import variable_candidates

        candidates = variable_candidates(equations, tuple(taken), unknowns)
    return Names(unknowns, _variable(variables or candidates, {*unknowns, *taken}), eigenvalue, parameters)


def _stated_unknowns(stated: Any, taken: Mapping[str, str]) -> tuple[str, ...]:
    """The names under the key `unknowns`. A single one needs no list around it."""
    written = [stated] if isinstance(stated, str) else listed(stated, "unknowns", 'names, such as ["w", "p"]')
    if not 1 <= len(written) <= MOST_UNKNOWNS:
        raise InputError(f"unknowns must be a list of 1 to {MOST_UNKNOWNS} names")
    unknowns: dict[str, str] = {}
    for name in written:
        unknowns[_name(name, "unknowns", {"D": "the derivative", **taken, **unknowns})] = "another unknown"
    return tuple(unknowns)


def _inferred_unknowns(
    definition: Definition, constants: tuple[str, ...], variables: tuple[str, ...]
) -> tuple[str, ...]:
    """The names that the first piece's equations differentiate. Without a formula, the only unknown is u."""
    stated = equation_texts(definition.equation)
    if len(stated) > MOST_UNKNOWNS:
        raise InputError(f"equation: a system may have at most {MOST_UNKNOWNS} equations, not {len(stated)}")
    equations = _texts(stated)
    conditions = _condition_formulas(definition)
    if not (equations or conditions):
        return ("u",)
    from .._formulas.syntax.free_names import function_name, function_names, primed_names

    if is_system(definition):
        return function_names(equations, conditions, constants, variables)
    primed = primed_names(equations[0], (*constants, *variables)) if equations else []
    if len(primed) > 1 and set(primed) != {"u", "U"}:
        return tuple(primed)  # too many for one equation, as its reader will say
    function = function_name(equations, conditions, constants, variables)
    if function in (*constants, *variables):
        raise InputError(f"the name {function} is taken by the unknown function")
    return (function,)


def _condition_formulas(definition: Definition) -> tuple[str, ...]:
    """The conditions at the ends that are text, without the words in them that name no function."""
    stated = [each for key in END_KEYS for each in single_conditions(getattr(definition, key), key)]
    words = "|".join([*END_WORDS, *INFINITY_NAMES, "is"])
    formulas = (re.sub(rf"(?i)\b(?:{words})\b", "", text) for text in _texts(stated))
    return tuple(formula for formula in formulas if formula)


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
