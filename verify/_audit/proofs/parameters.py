"""A claim as one about all values of the parameters, in symbols, and its proof."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from derivations.errors import InputError
from derivations.problem import Pure

from ..._formulas.evaluate import Inexpressible
from ..._formulas.names import EIGENVALUES
from ..._formulas.tree import Node, number, rewrite, substitute, symbol, symbols
from ..._modes.choice import closed_forms, forms_in_symbols
from ..._numerics.precision import working_at
from ..._problem.parameters import as_written, fixed_parameters, root_power
from ..._problem.problems import Problem
from ..._problem.reading import parameter_values
from ..claims.claim import Claim
from ..truth.samples import listed
from .blocks import untagged
from .exceptions import excepts_no_mode
from .generic import Setting, holds
from .spelling import without_roots

_FIRST_MODES = 3


def with_meaning(claim: Claim, meaning: Mapping[str, Node]) -> Claim:
    given = dict(claim.parameters)

    def change(node: Node) -> Node:
        is_parameter = node.op == "named" and given.get(node.name) == node.args[0]
        return Node("named", (meaning[node.name],), node.name) if is_parameter else node

    return replace(
        claim,
        tree=claim.tree and rewrite(claim.tree, change),
        point=claim.point and rewrite(claim.point, change),
        quantity=replace(claim.quantity, as_=claim.quantity.as_ and rewrite(claim.quantity.as_, change)),
        scales=tuple(with_meaning(mode, meaning) for mode in claim.scales),
    )


def _definitions(problem: Problem) -> dict[str, Node | None]:
    """Each parameter in terms of those before it, or None if it is free."""
    trees = (as_written(problem, given) for given in problem._definition.parameters.values())
    return {
        name: tree if symbols(tree) & {*problem.parameters} else None for name, tree in zip(problem.parameters, trees)
    }


def free_parameters(problem: Problem) -> list[str]:
    return [name for name, tree in _definitions(problem).items() if not tree]


def _meanings(claim: Claim, problem: Problem) -> Iterator[dict[str, Node]]:
    """All parameters as symbols; then those that are free; then, if the formula names none, their values."""
    yield (own := {name: symbol(f"p{j}") for j, name in enumerate(problem.parameters)})
    tied: dict[str, Node] = {}
    for name, tree in _definitions(problem).items():
        tied[name] = substitute(tree, tied) if tree else own[name]
    yield from [tied] * (tied != own)
    yield from [parameter_values(problem._definition)] * bool(own and not claim.is_general)


def in_symbols(claim: Claim) -> Pure | None:
    """The claim's problem for the derivation, if every parameter can be a symbol in it."""
    if not claim.owner or claim.owner._is_bare or isinstance(claim.quantity.at, Node):
        return None
    if claim.point and claim.is_general:  # the point moves with the parameters
        return None
    if fixed_parameters(claim.owner):
        return None
    with contextlib.suppress(InputError):
        exact = forms_in_symbols(claim.owner, or_values=not claim.owner.parameters).exact
        if claim.family == "all" or exact.symmetric:
            return exact
    return None


def shown(claim: Claim) -> Pure | None:
    """Whose formulas to show beside a false one."""
    if claim.owner and claim.owner._system.power == claim.owner.order and (exact := in_symbols(claim)):
        return exact
    return claim.exact if claim.has_closed_forms else None


@lru_cache(maxsize=16)
def is_proved(claim: Claim) -> bool:
    """Whether it holds for every mode at the given values, and for all other values if the formula names one."""
    if claim.quantity.name not in ("relation", "psi", "inner", "chi"):
        return False
    if not ((exact := in_symbols(claim)) and starts_positive(claim)):
        return False
    assert claim.owner
    if not any(_is_identity(claim, exact, meaning) for meaning in _meanings(claim, claim.owner)):
        return False
    given = parameter_values(claim.owner._definition)
    with contextlib.suppress(Inexpressible, InputError):
        if problem := _at_given_values(claim, exact):
            return excepts_no_mode(_in_roots(claim), _setting(exact, given), problem)
    return False


def _setting(exact: Pure, meaning: Mapping[str, Node]) -> Setting:
    from derivations.parametric import parameter_symbol

    free = sorted(name for name in set().union(*map(symbols, meaning.values())) if re.fullmatch(r"p\d+", name))
    return Setting(exact, {parameter_symbol(name).name: tree for name, tree in meaning.items()}, free)


def _in_roots(claim: Claim) -> Claim:
    """The claim and its modes in the λ of the closed forms, of which the problem's eigenvalue may be a power."""
    assert claim.tree and claim.owner
    if symbols(claim.tree) & {"i", "n", "m"}:  # an index could only cancel, and hide a mode without a value
        raise Inexpressible
    power = root_power(claim.owner)
    roots = {name: Node("pow", (symbol(name), number(power))) for name in EIGENVALUES if power != 1}
    tree = untagged(claim, rewrite(substitute(claim.tree, roots), without_roots))
    return replace(claim, tree=tree, scales=tuple(map(_in_roots, claim.scales)))


def _is_identity(claim: Claim, exact: Pure, meaning: Mapping[str, Node]) -> bool:
    with contextlib.suppress(Inexpressible, InputError), working_at(128):
        general = _in_roots(with_meaning(claim, meaning))
        return all(holds(each, _setting(exact, meaning)) for each in (*general.scales, general))
    return False


def _at_given_values(claim: Claim, exact: Pure) -> Pure | None:
    """The problem for the closed forms, which take only rational values."""
    import sympy as sp

    from derivations.parametric import at_values, parameter_symbol

    assert claim.owner
    if claim.owner._rows:
        return closed_forms(claim.owner, "a proof").exact
    if not exact.has_symbols:
        return exact
    given = {parameter_symbol(name): sp.S(value) for name, value in claim.owner.parameters.items()}
    values = {name: given[name] for name in exact.parameters}
    return at_values(exact, values) if all(value.is_Rational for value in values.values()) else None


def starts_positive(claim: Claim) -> bool:
    """Whether the first eigenvalues of the claim's family are positive."""
    if claim.has_closed_forms:
        return True
    with working_at(64):
        modes = claim.engine.modes(claim.family, listed(claim, _FIRST_MODES))
        return all(z.imag.is_zero() and z.real > 0 for z in modes.lam)
