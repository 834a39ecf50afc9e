"""Which names of an equation are its functions and its variable, where the user has not said so.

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
from .unknown import NAME_WITH_MARKS, RAISED_DIGITS, Lettering

# A free name among these is taken for the variable. The later it stands, the likelier it names a function instead.
USUAL_VARIABLES = ("r", "z", "t", "xi", "eta", "zeta", "y", "theta")
_ARGUMENT = re.compile(rf"\s*[(\[](?:\s*(?P<argument>{NAME})\s*[)\]])?")
# The end of a text that is followed by the operand of D: a power of D, or of a bracket that holds D.
_OPERATOR = re.compile(rf"(?:\bD|\([^()]*\bD[^()]*\))(?:\^[0-9]+|[{RAISED_DIGITS}]+)?[\s*]*\Z")
_OPERATOR_LENGTH = 80  # so far back is an operator looked for
_BUILT_IN = frozenset({"e", "i", "pi", "D", "pow", "power"})


@dataclass(frozen=True)
class _Use:
    """One place where a free name stands."""

    name: str
    primed: bool = False  # by primes or by a subscript, which only a function can have
    applied: bool = False  # before a bracket, or with an order such as ^(4)
    variable: str = ""  # the name in that subscript, or alone in that bracket
    differentiated: bool = False  # by primes, by an order such as ^(4), or by the D just before it


def _is_free(name: str, known: Collection[str]) -> bool:
    return name not in known and name not in _BUILT_IN and name.lower() not in FUNCTION_NAMES


def _repeated_variable(subscript: str, variables: Sequence[str]) -> str:
    """The variable that a subscript such as rr repeats; empty if there is none."""
    for variable in variables:
        if re.fullmatch(f"{Lettering(x=(variable,)).variable_pattern}+", subscript):
            return variable
    return ""


def _free_uses(
    texts: Iterable[str], known: Collection[str], variables: Sequence[str], functions: Collection[str] = ()
) -> Iterator[_Use]:
    """The uses of names that are neither known nor built in.

    A subscript of `variables` marks a derivative, except in a name that has primes too or is one of the `functions`.
    """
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
            is_whole = found["primes"] or name in functions
            if variable and _is_free(stem, known) and not is_whole:
                yield _Use(stem, primed=True, variable=variable)
                continue
            bracket = _ARGUMENT.match(plain, found.end())
            if bracket and not found["primes"] and is_special(name):
                continue
            argument = canonical(bracket["argument"]) if bracket and bracket["argument"] else ""
            yield _Use(
                name,
                primed=bool(found["primes"]),
                applied=bool(bracket or found["order"]),
                variable=argument,
                differentiated=bool(found["primes"] or found["order"]) or _is_operand_of_d(found, known),
            )


def _is_operand_of_d(name: re.Match[str], known: Collection[str]) -> bool:
    """Whether the name follows an operator in D and ends its product, as v does in (D^2 - 1) v."""
    before = name.string[: name.start()][-_OPERATOR_LENGTH:]
    ends_product = re.match(r"\s*(?:[-+−=)\]]|\Z)", name.string[name.end() :])
    return "D" not in known and bool(ends_product and _OPERATOR.search(before))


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


def primed_names(equation: str, known: Collection[str]) -> list[str]:
    """The free names that have primes, in order of appearance."""
    return list(dict.fromkeys(use.name for use in _free_uses([equation], known, ()) if use.primed))


@lru_cache(maxsize=32)
def function_names(
    equations: tuple[str, ...], conditions: tuple[str, ...], constants: tuple[str, ...], variables: tuple[str, ...]
) -> tuple[str, ...]:
    """The unknown functions of a system, in order of appearance.

    They are the free names that are plainly differentiated. If those are fewer than the equations, the likeliest of
    the other free names make up the number: a derivative such as (r*v)' shows only once the equation is parsed.
    """
    known = {*constants, *variables}
    subscripts = variables or ("x", *USUAL_VARIABLES)
    primed = [name for equation in equations for name in primed_names(equation, known)]
    uses = [*_free_uses(equations, known, subscripts, primed)]
    constrained = {use.name for use in _free_uses(conditions, known, subscripts, primed)}
    standing = constrained | {use.name for use in uses}
    operands = {f"D{name}": name for name in standing}  # Du is D applied to u, if u also stands alone
    uses = [_Use(operands[use.name], differentiated=True) if use.name in operands else use for use in uses]

    names = list(dict.fromkeys(use.name for use in uses))
    functions = {use.name for use in uses if use.primed or use.differentiated}
    others = [name for name in names if name not in functions and name != "x"]
    others.sort(key=lambda name: (name not in constrained, name in USUAL_VARIABLES))
    missing = max(len(equations) - len(functions), 0)
    functions.update(others[:missing])
    return tuple(name for name in names if name in functions)


@lru_cache(maxsize=32)
def variable_candidates(equations: tuple[str, ...], known: tuple[str, ...], functions: tuple[str, ...]) -> list[str]:
    """The names that may be the variable.

    That is x if it occurs; else the functions' arguments, as in y(s) or y_ss; or else the usual names of variables.
    """
    uses = [*_free_uses(equations, known, ("x", *USUAL_VARIABLES), functions)]
    free = {use.name for use in uses if use.name not in functions}
    arguments = dict.fromkeys(use.variable for use in uses if use.name in functions and use.variable)
    if "x" in free or any(name.lower() == "x" for name in arguments if name not in known):
        return ["x"]
    if free_arguments := [name for name in arguments if name in free]:
        return free_arguments
    return [name for name in USUAL_VARIABLES if name not in known and (name in free or name in arguments)]
