"""A claim at other values of the parameters, where a witness is sought against one about all of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from derivations.errors import InputError

from ..._formulas.names import split
from ..._formulas.symbolic import as_tree, is_infinite, minus, order_of, over, plus, point_text, times
from ..._formulas.tree import Node, rational, symbols
from ..._modes.choice import engine_for
from ..._modes.interface import Engine
from ..._numerics.precision import Imprecise
from ..._problem.loading import load_problem
from ..._problem.problems import Problem
from ..._problem.reading import parameter_values
from ..claims.claim import OF_CLOSED_FORMS, Claim
from ..claims.points import point_of
from ..proofs.parameters import free_parameters, starts_positive, with_meaning

MOST_ALONE = 8  # parameters that are also varied one at a time
_DIRECTIONS = (3, -2)  # one change up, and one down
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
    whole = [name for name in free if _sets_exponents(claim.owner, name)]
    for group in groups:
        for direction in _DIRECTIONS:
            for changes in _changes(claim.owner, group, direction, whole):
                readings = _readings(claim, changes)
                if readings:
                    yield changes, readings
                    break


def _sets_exponents(problem: Problem, name: str) -> bool:
    """Whether the parameter is a whole number that moves the exponents of a singular end, as a plate's n does.

    A source means whole values of it. Between them, other solutions may be the regular ones.
    """
    given = rational(parameter_values(problem._definition)[name])
    if not any(problem._system.singular) or given is None or given.denominator != 1:
        return False
    try:
        other = load_problem(problem, set={name: _whole_step(given, 1)})
    except InputError:
        return False
    pairs = zip(problem._system.singular, other._system.singular)
    return any(old and (not new or old.exponents != new.exponents) for old, new in pairs)


def _whole_step(given: Fraction, step: int) -> Fraction:
    """So much further from 0."""
    return given + step if given >= 0 else given - step


def _changes(problem: Problem, names: Sequence[str], direction: int, whole: Sequence[str]) -> Iterator[Changes]:
    """New values for these parameters, the largest change first. A value keeps its sign, and 0 becomes positive.

    Those that are to stay `whole` change by 1 or by 2.
    """
    values = parameter_values(problem._definition)
    for base, spread in _BASES_AND_SPREADS:
        changes = {}
        for j, name in enumerate(names):
            share = Fraction(direction, base + spread * j)
            given = rational(values[name])
            if given is not None and name in whole:
                changes[name] = point_text(_whole_step(given, 1 if direction > 0 else 2))
            else:
                changes[name] = point_text(abs(share) if given == 0 else times(1 + share, values[name]))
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
        with_new_values = with_meaning(claim, parameter_values(other._definition))
        moved = with_engine(with_new_values, _engine(claim, other))
        if claim.quantity.name in OF_CLOSED_FORMS and not moved.engine.closed_forms:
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
    """Whether the claim speaks of even or odd modes: by its family, in its formula, or in its scale."""
    names_a_family = claim.tree and any(split(name)[2] for name in symbols(claim.tree))
    return bool(claim.family != "all" or names_a_family or len(claim.scales) > 1)


def _engine(claim: Claim, other: Problem) -> Engine:
    """The engine for the claim at other values. Closed forms need a new derivation, so it is mostly the propagator."""
    # A relation gains a search of the whole axis by them, and a few quantities exist only with them.
    repays_derivation = claim.quantity.name in ("relation", *OF_CLOSED_FORMS)
    engine = engine_for(other, claim.family, derive=repays_derivation and claim.engine.closed_forms is not None)
    if engine.system.listing.is_open:  # the claim may be judged in an order of its own
        return engine.relisted(claim.engine.system.listing)
    return engine


def _images(point: Node, problem: Problem, other: Problem) -> list[Node]:
    """What a number may stand for once the ends and joints move: itself, or its share of the interval or of a piece."""
    old = problem._system.points
    new = other._system.points
    images = [point]
    if old == new:
        return images
    old_parts = [(old[0], old[-1]), *pairwise(old)]
    new_parts = [(new[0], new[-1]), *pairwise(new)]
    for (a, b), (new_a, new_b) in zip(old_parts, new_parts):
        if any(map(is_infinite, (a, b))):  # it has no shares
            continue
        is_outside = order_of(a, point) == 1 or order_of(point, b) == 1
        if not is_outside:
            share = over(minus(point, a), minus(b, a))
            images.append(plus(new_a, times(share, minus(new_b, new_a))))
    return images


def with_engine(claim: Claim, engine: Engine) -> Claim:
    """The claim, and the source's modes, with their true values from this engine."""
    return replace(claim, engine=engine, scales=tuple(with_engine(mode, engine) for mode in claim.scales))
