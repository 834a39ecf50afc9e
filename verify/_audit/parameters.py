"""A claim as one about all values of the parameters: in symbols for a proof, and at other values for a witness."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from derivations.errors import InputError
from derivations.problem import Pure

from .._core.evaluate import Inexpressible
from .._core.precision import Imprecise, working_at
from .._core.sources import Subject
from .._core.symbolic import point_text, times
from .._core.tree import Node, number, rational, rewrite, substitute, symbol, symbols
from .._core.values import ball_modes
from .._readers.claims import Claim
from .._readers.formulas.names import EIGENVALUES
from .._readers.problems import Problem, load_problem, subject, system
from .._readers.systems import parameter_values
from .generic import Setting, holds
from .proof import untagged
from .spelling import without_roots

MODES = 3  # at each other set of values


def _with_meaning(claim: Claim, meaning: Mapping[str, Node]) -> Claim:
    given = dict(claim.parameters)

    def change(node: Node) -> Node:
        is_parameter = node.op == "named" and given.get(node.name) == node.args[0]
        return Node("named", (meaning[node.name],), node.name) if is_parameter else node

    return replace(
        claim,
        tree=claim.tree and rewrite(claim.tree, change),
        quantity=replace(claim.quantity, as_=claim.quantity.as_ and rewrite(claim.quantity.as_, change)),
        scales=tuple(_with_meaning(mode, meaning) for mode in claim.scales),
    )


def _definitions(problem: Problem) -> dict[str, Node | None]:
    """Each parameter in terms of those before it, or None if it is free."""
    from .._readers.parametric import as_written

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
    from .._readers.parametric import fixed_parameters, symbolic

    if fixed_parameters(claim.owner):
        return None
    with contextlib.suppress(InputError):
        exact = symbolic(claim.owner)
        # Where a coefficient is beyond the derivation, it falls back on the given values.
        if (exact is not claim.owner._pure or not claim.owner.parameters) and (
            claim.family == "all" or exact.symmetric
        ):
            return exact
    return None


def shown(claim: Claim) -> Pure | None:
    """Whose formulas to show beside a false one."""
    if claim.owner and claim.owner._system.power == claim.owner.order and (exact := in_symbols(claim)):
        return exact
    return claim.problem if claim.has_closed_forms else None


@lru_cache(maxsize=16)
def is_proved(claim: Claim) -> bool:
    """For every positive eigenvalue, and for all values of the parameters if the formula names one."""
    what = claim.quantity
    if what.name not in ("relation", "psi", "inner", "chi"):
        return False
    if not ((exact := in_symbols(claim)) and (claim.is_general or _is_positive(claim))):
        return False
    from .._readers.parametric import parameter_symbol, root_power

    assert claim.owner
    power = number(root_power(claim.owner))
    roots = {name: Node("pow", (symbol(name), power)) for name in EIGENVALUES if rational(power) != 1}

    def in_roots(each: Claim) -> Claim:
        assert each.tree
        if symbols(each.tree) & {"i", "n", "m"}:  # an index could only cancel, and hide a mode without a value
            raise Inexpressible
        tree = untagged(each, rewrite(substitute(each.tree, roots), without_roots))
        return replace(each, tree=tree, scales=tuple(map(in_roots, each.scales)))

    for meaning in _meanings(claim, claim.owner):
        free = sorted(name for name in set().union(*map(symbols, meaning.values())) if name[1:].isdigit())
        setting = Setting(exact, {parameter_symbol(name).name: tree for name, tree in meaning.items()}, free)
        with contextlib.suppress(Inexpressible, InputError), working_at(128):
            general = in_roots(_with_meaning(claim, meaning))
            if all(holds(each, setting) for each in (*general.scales, general)):
                return True
    return False


def _is_positive(claim: Claim) -> bool:
    """Whether its first eigenvalues are."""
    with working_at(64):
        return claim.has_closed_forms or all(
            z.imag.is_zero() and z.real > 0 for z in ball_modes(claim.subject, claim.family, MODES).lam
        )


def at_other_values(claim: Claim) -> Iterator[tuple[dict[str, str], Claim]]:
    """With larger values, then with smaller ones. They keep their signs, and the spectrum must keep its kind."""
    problem = claim.owner
    assert problem
    values, free = parameter_values(problem._definition), free_parameters(problem)
    tagged = any(name.endswith(("even", "odd")) for name in symbols(claim.tree or number(0)))
    for direction in (3, -2):
        # Each has a factor of its own, unless that breaks the symmetry; and a smaller one if the spectrum changes.
        for spread, base in ((4, 7), (0, 7), (40, 701), (0, 701)):
            steps = [Fraction(direction, base + spread * j) for j in range(len(free))]
            changed = {
                name: point_text(times(1 + step, values[name])) if rational(values[name]) != 0 else str(abs(step))
                for name, step in zip(free, steps)
            }
            try:
                other = load_problem(problem, set=changed)
                source = subject(other, claim.family) if claim.has_closed_forms else system(other)
                moved = _moved(_with_meaning(claim, parameter_values(other._definition)), source)
                fit = other.symmetric or not (claim.family != "all" or tagged or len(claim.scales) > 1)
                fit = fit and (moved.has_closed_forms or claim.quantity.name not in ("asymptote", "c", "d"))
                fit = fit and (claim.quantity.at is None or other._system.points == problem._system.points)
                fit = fit and (_is_positive(moved) or not _is_positive(claim))
            except (InputError, Imprecise):
                continue
            if fit:
                yield changed, moved
                break


def _moved(claim: Claim, source: Subject) -> Claim:
    return replace(claim, subject=source, scales=tuple(_moved(mode, source) for mode in claim.scales))
