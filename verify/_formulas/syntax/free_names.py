"""Which names of an equation are its function and its variable, where the user has not said so.

A name is *free* if it is neither built in nor a given constant. How each free name is used decides what it is.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..names import FUNCTION_NAMES, NAME, canonical
from .limits import MAX_LENGTH
from .pasted import respelled
from .special import is_special
from .unknown import NAME_WITH_MARKS, Lettering

# A free name among these is taken for the variable. The later it stands, the likelier it names a function instead.
USUAL_VARIABLES = ("r", "z", "t", "xi", "eta", "zeta", "y", "theta")
_ARGUMENT = re.compile(rf"\s*[(\[](?:\s*(?P<argument>{NAME})\s*[)\]])?")
_BUILT_IN = frozenset({"e", "i", "pi", "D", "pow", "power"})


@dataclass(frozen=True)
class _Use:
    """One place where a free name stands."""

    name: str
    primed: bool = False  # by primes or by a subscript, which only a function can have
    applied: bool = False  # before a bracket, or with an order such as ^(4)
    variable: str = ""  # the name in that subscript, or alone in that bracket


def _is_free(name: str, known: Collection[str]) -> bool:
    return name not in known and name not in _BUILT_IN and name.lower() not in FUNCTION_NAMES


def _repeated_variable(subscript: str, variables: Sequence[str]) -> str:
    """The variable that a subscript such as rr repeats; empty if there is none."""
    for variable in variables:
        if re.fullmatch(f"{Lettering(x=(variable,)).variable_pattern}+", subscript):
            return variable
    return ""


def _free_uses(texts: Iterable[str], known: Collection[str], variables: Sequence[str]) -> Iterator[_Use]:
    """The uses of names that are neither known nor built in. A subscript of `variables` marks a derivative."""
    for text in texts:
        plain, _ = respelled(text[:MAX_LENGTH], known)
        plain = re.sub(r"([(\[]\s*)X(?=\s*[)\]])", r"\1x", plain)  # y(X) is y(x)
        for found in NAME_WITH_MARKS.finditer(plain):
            if not found["name"]:
                continue
            name = canonical(found["name"])
            if not _is_free(name, known):
                continue
            stem, _, subscript = name.rpartition("_")
            variable = _repeated_variable(subscript, variables) if stem else ""
            if variable and _is_free(stem, known):
                yield _Use(stem, primed=True, variable=variable)
                continue
            bracket = _ARGUMENT.match(plain, found.end())
            if bracket and not found["primes"] and is_special(name):
                continue
            argument = canonical(bracket["argument"]) if bracket and bracket["argument"] else ""
            yield _Use(name, primed=bool(found["primes"]), applied=bool(bracket or found["order"]), variable=argument)


@lru_cache(maxsize=32)
def function_name(
    equations: tuple[str, ...], conditions: tuple[str, ...], constants: tuple[str, ...], variables: tuple[str, ...]
) -> str:
    """The free name that looks most like the unknown function; u if there is none.

    Without `variables`, the variable may still be among the free names.
    """
    known = {*constants, *variables}
    subscripts = variables or ("x", *USUAL_VARIABLES)
    in_conditions = [*_free_uses(conditions, known, subscripts)]
    uses = [*_free_uses(equations, known, subscripts), *in_conditions]
    names = {use.name for use in uses}
    operator_forms = {f"D{name}" for name in names}  # Du is D applied to u, if u also stands alone
    uses = [use for use in uses if use.name != "x" and use.name not in operator_forms]
    constrained = {use.name for use in in_conditions}

    def likelihood(use: _Use) -> tuple[bool, bool, int, bool, bool]:
        """The signs of a function, with the strongest first."""
        may_be_variable = use.name in USUAL_VARIABLES and not variables
        unlike_variable = USUAL_VARIABLES.index(use.name) if may_be_variable else len(USUAL_VARIABLES)
        return use.primed, use.name in ("u", "U"), unlike_variable, use.name in constrained, use.applied

    return max(uses, key=likelihood).name if uses else "u"


@lru_cache(maxsize=32)
def variable_candidates(equations: tuple[str, ...], known: tuple[str, ...], function: str) -> list[str]:
    """The names that may be the variable.

    That is x if it occurs; else the function's arguments, as in y(s) or y_ss; or else the usual names of variables.
    """
    uses = [*_free_uses(equations, known, ("x", *USUAL_VARIABLES))]
    free = {use.name for use in uses if use.name != function}
    arguments = dict.fromkeys(use.variable for use in uses if use.name == function and use.variable)
    if "x" in free or any(name.lower() == "x" for name in arguments if name not in known):
        return ["x"]
    if free_arguments := [name for name in arguments if name in free]:
        return free_arguments
    return [name for name in USUAL_VARIABLES if name not in known and (name in free or name in arguments)]
