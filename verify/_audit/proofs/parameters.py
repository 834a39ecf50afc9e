"""A claim as one about all values of the parameters, in symbols, and its proof.

A formula is read with each parameter as a named node that holds its given value. Here those values are exchanged for
symbols p0, p1, ..., and `generic.py` proves the result. That proof excepts some modes, so `exceptions.py` must then
show that at the given values it excepts none.
"""

from __future__ import annotations

import contextlib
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

_PROVABLE = ("relation", "psi", "inner", "chi")  # the quantities that have formulas in symbols
_PROOF_BITS = 128  # for the searches along the axis within a proof
_FIRST_MODES = 3  # that tell whether a spectrum starts positive
_SIGN_BITS = 64  # at which they are computed

Meaning = Mapping[str, Node]  # what each parameter stands for


def with_meaning(claim: Claim, meaning: Meaning) -> Claim:
    """The claim with these trees in place of the given values of its parameters."""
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


def _dependent_parameters(problem: Problem) -> dict[str, Node]:
    """Those that are defined in terms of earlier ones, each with its definition."""
    dependent = {}
    for name, given in zip(problem.parameters, problem._definition.parameters.values()):
        definition = as_written(problem, given)
        if not symbols(definition).isdisjoint(problem.parameters):
            dependent[name] = definition
    return dependent


def free_parameters(problem: Problem) -> list[str]:
    dependent = _dependent_parameters(problem)
    return [name for name in problem.parameters if name not in dependent]


def _ring_symbols(problem: Problem) -> dict[str, Node]:
    """A symbol for each parameter, under a name that none of the ring's own variables has."""
    return {name: symbol(f"p{j}") for j, name in enumerate(problem.parameters)}


def _meanings(claim: Claim, problem: Problem) -> Iterator[Meaning]:
    """The readings to try, the most general first. A proof for any of them is enough."""
    independent = _ring_symbols(problem)
    yield independent
    dependent = _dependent_parameters(problem)
    if dependent:
        tied = dict(independent)
        for name, definition in dependent.items():
            tied[name] = substitute(definition, tied)
        yield tied
    if problem.parameters and not claim.is_general:  # the formula speaks of the given values alone
        yield parameter_values(problem._definition)


def in_symbols(claim: Claim) -> Pure | None:
    """The claim's problem for the derivation, if every parameter can be a symbol in it."""
    problem = claim.owner
    if not problem or problem._is_bare:  # its numbers say all, and `proof.py` has tried those
        return None
    if isinstance(claim.quantity.at, Node):  # the point is not rational
        return None
    if claim.point and claim.is_general:  # the point moves with the parameters
        return None
    if fixed_parameters(problem):
        return None
    with contextlib.suppress(InputError):
        exact = forms_in_symbols(problem, or_values=not problem.parameters).exact
        if claim.family == "all" or exact.symmetric:
            return exact
    return None


def shown(claim: Claim) -> Pure | None:
    """The problem whose formulas to show beside a false one: in symbols, if their λ is the problem's own."""
    has_the_same_lambda = claim.owner and claim.owner._system.power == claim.owner.order
    general = in_symbols(claim) if has_the_same_lambda else None
    if general:
        return general
    forms = claim.engine.closed_forms
    return forms.exact if forms else None


@lru_cache(maxsize=16)
def is_proved(claim: Claim) -> bool:
    """Whether it holds for every mode at the given values, and for all other values if the formula names one."""
    if claim.quantity.name not in _PROVABLE:
        return False
    exact = in_symbols(claim)
    if not exact or not starts_positive(claim):
        return False
    problem = claim.owner
    assert problem
    if not any(_is_identity(claim, problem, exact, meaning) for meaning in _meanings(claim, problem)):
        return False
    with contextlib.suppress(Inexpressible, InputError):
        in_numbers = _at_given_values(problem, exact)
        if in_numbers:
            setting = _setting(problem, exact, parameter_values(problem._definition))
            return excepts_no_mode(_in_roots(claim), setting, in_numbers)
    return False


def _setting(problem: Problem, exact: Pure, meaning: Meaning) -> Setting:
    from derivations.parametric import parameter_symbol  # SymPy is slow to import

    used = {name for tree in meaning.values() for name in symbols(tree)}
    free = sorted(each.name for each in _ring_symbols(problem).values() if each.name in used)
    return Setting(exact, {parameter_symbol(name).name: tree for name, tree in meaning.items()}, free)


def _in_roots(claim: Claim) -> Claim:
    """The claim and its modes in the λ of the closed forms, of which the problem's eigenvalue may be a power."""
    assert claim.tree and claim.owner
    if symbols(claim.tree) & {"i", "n", "m"}:  # an index could only cancel, and hide a mode without a value
        raise Inexpressible
    tree = claim.tree
    power = root_power(claim.owner)
    if power != 1:
        tree = substitute(tree, {name: Node("pow", (symbol(name), number(power))) for name in EIGENVALUES})
    tree = untagged(claim, rewrite(tree, without_roots))
    return replace(claim, tree=tree, scales=tuple(map(_in_roots, claim.scales)))


def _is_identity(claim: Claim, problem: Problem, exact: Pure, meaning: Meaning) -> bool:
    """Whether the claim, and each of the source's modes, is proved with this meaning of the parameters."""
    with contextlib.suppress(Inexpressible, InputError), working_at(_PROOF_BITS):
        general = _in_roots(with_meaning(claim, meaning))
        setting = _setting(problem, exact, meaning)
        return all(holds(each, setting) for each in (*general.scales, general))
    return False


def _at_given_values(problem: Problem, exact: Pure) -> Pure | None:
    """The problem with the given values for the symbols of `exact`; None if one of those is not rational."""
    import sympy as sp

    from derivations.parametric import at_values, parameter_symbol

    with contextlib.suppress(InputError):  # raised unless the coefficients are rational numbers as they stand
        return closed_forms(problem, "a proof").exact
    if not exact.has_symbols:
        return exact
    given = {parameter_symbol(name): sp.S(value) for name, value in problem.parameters.items()}
    values = {name: given[name] for name in exact.parameters}
    return at_values(exact, values) if all(value.is_Rational for value in values.values()) else None


def starts_positive(claim: Claim) -> bool:
    """Whether the first eigenvalues of the claim's family are positive. Those of closed forms all are."""
    if claim.engine.closed_forms:
        return True
    with working_at(_SIGN_BITS):
        modes = claim.engine.modes(claim.family, listed(claim, _FIRST_MODES))
        return all(z.imag.is_zero() and z.real > 0 for z in modes.lam)
