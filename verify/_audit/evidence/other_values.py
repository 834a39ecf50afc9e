"""A claim at other values of the parameters, where a witness is sought against one about all of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from derivations.errors import InputError

from ..._formulas.symbolic import as_tree, minus, order_of, over, plus, point_text, times
from ..._formulas.tree import Node, rational, symbols
from ..._modes.choice import engine_for
from ..._modes.interface import Engine
from ..._numerics.precision import Imprecise
from ..._problem.loading import load_problem
from ..._problem.problems import Problem
from ..._problem.reading import parameter_values
from ..claims.claim import OF_CLOSED_FORMS, Claim
from ..claims.reading import point_of
from ..proofs.parameters import free_parameters, starts_positive, with_meaning

MOST_ALONE = 8  # parameters that are also varied one at a time
_DIRECTIONS = (3, -2)
# Parameter j changes by the share direction/(base + spread·j). So each has a factor of its own, unless that breaks the
# symmetry; and a smaller one if the spectrum changes its kind.
_BASES_AND_SPREADS = ((7, 4), (7, 0), (701, 40), (701, 0))

Changes = dict[str, str]  # parameters with their new values


def at_other_values(claim: Claim) -> Iterator[tuple[Changes, list[Claim]]]:
    """Other values, each with the ways to read the claim there; a witness must refute them all.

    All parameters change together, and then each alone: an error may show only in one of the two ways.
    """
    assert claim.owner
    free = free_parameters(claim.owner)
    groups = [free]
    if len(free) > 1:
        named_first = sorted(free, key=lambda name: name not in dict(claim.parameters))
        groups += [[name] for name in named_first[:MOST_ALONE]]
    for group in groups:
        for direction in _DIRECTIONS:
            for changes in _changes(claim.owner, group, direction):
                if readings := _readings(claim, changes):
                    yield changes, readings
                    break


def _changes(problem: Problem, names: Sequence[str], direction: int) -> Iterator[Changes]:
    """The largest first. A value keeps its sign, and 0 becomes positive."""
    values = parameter_values(problem._definition)
    for base, spread in _BASES_AND_SPREADS:
        changes = {}
        for j, name in enumerate(names):
            share = Fraction(direction, base + spread * j)
            changes[name] = point_text(abs(share) if rational(values[name]) == 0 else times(1 + share, values[name]))
        yield changes


def _readings(claim: Claim, changes: Changes) -> list[Claim]:
    """The claim at these values; nothing if it does not speak of the problem that they give."""
    assert claim.owner
    try:
        other = load_problem(claim.owner, set=changes)
        if _needs_symmetry(claim) and not other.symmetric:
            return []
        if claim.length and other.interval != claim.owner.interval:
            return []
        moved = with_engine(with_meaning(claim, parameter_values(other._definition)), _source(claim, other))
        if claim.quantity.name in OF_CLOSED_FORMS and not moved.has_closed_forms:
            return []
        if starts_positive(claim) and not starts_positive(moved):
            return []
        if claim.quantity.at is None:
            return [moved]
        images = [moved.point] if moved.point else _images(as_tree(claim.quantity.at), claim.owner, other)
        points = dict.fromkeys(point_of(moved.engine, image) for image in images)
    except (InputError, Imprecise):  # as for a point that has left the interval
        return []
    return [replace(moved, quantity=replace(moved.quantity, at=at)) for at in points]


def _needs_symmetry(claim: Claim) -> bool:
    names_a_family = claim.tree and any(name.endswith(("even", "odd")) for name in symbols(claim.tree))
    return bool(claim.family != "all" or names_a_family or len(claim.scales) > 1)


def _source(claim: Claim, other: Problem) -> Engine:
    """Closed forms need a derivation at each set of values. A relation gains by it a search of the whole axis."""
    derive = claim.has_closed_forms and claim.quantity.name in ("relation", *OF_CLOSED_FORMS)
    engine = engine_for(other, claim.family, derive=derive)
    if engine.system.listing.is_open:  # the claim may be judged in an order of its own
        return engine.relisted(claim.engine.system.listing)
    return engine


def _images(point: Node, problem: Problem, other: Problem) -> list[Node]:
    """What a number may stand for once the ends and joints move: itself, or its share of the interval or of a piece."""
    old, new = problem._system.points, other._system.points
    stretches = [((old[0], old[-1]), (new[0], new[-1])), *zip(pairwise(old), pairwise(new))]
    images = [point]
    for (a, b), (new_a, new_b) in stretches if old != new else ():
        if order_of(a, point) != 1 and order_of(point, b) != 1:
            share = over(minus(point, a), minus(b, a))
            images.append(plus(new_a, times(share, minus(new_b, new_a))))
    return images


def with_engine(claim: Claim, engine: Engine) -> Claim:
    return replace(claim, engine=engine, scales=tuple(with_engine(mode, engine) for mode in claim.scales))
