"""More digits for eigenvalues that a survey has set apart.

Each ball holds a known number of eigenvalues of its branch, so a smaller ball within it that holds as many holds the
same ones. Simple eigenvalues share one pass of the steps if that is cheaper, and otherwise each gets a tiny disc, on
which a few powers of w suffice. A cluster always gets its own.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence

from flint import acb, arb

from ..._formulas.symbolic import value
from ..._numerics.precision import STEERING_BITS, Imprecise, largest, working_at
from ..._numerics.sharing import shared
from ..._problem.system import System
from ..steps.cell import Cell
from ..steps.cost import afford, axis_seconds, disc_seconds, seconds
from ..steps.mesh import mesh
from ..steps.phase import phase_of
from . import characteristic
from .axis import on_stretch
from .brackets import Bracket, RealFunction, Sample, closed_in, sign_changes
from .disc import Eigenvalue, Spectrum, disc, in_small_disc

Tolerances = Mapping[Eigenvalue, arb]  # the radius that is wanted of each ball
Narrowed = dict[Eigenvalue, list[Eigenvalue]]  # what each has become; a cluster may have come apart

# These steer the work only.
_SPARE_BITS = 24
_BITS_PER_GUARD_BIT = 24  # longer series lose more: one more guard bit for so many bits of the result
_MESH_MARGIN = 1.04  # the cells must also serve a tiny disc at the rim
_DISC_MARGIN = 1.01
_TINY_DISC_RADII = 4  # in radii of the eigenvalue's ball
_TINY_DISC_GAIN = 8  # one tiny disc adds at most this multiple of the bits that are held,
_LEAST_TINY_DISC_BITS = 400  # or so many
_TINY_DISC_PASSES = 2  # all that one eigenvalue needs costs about so many times the steps of its last disc


def bits_below(scale: arb, size: arb) -> int:
    """How many bits a positive size is below the scale."""
    return math.ceil(float((scale / size).log_base(2).mid()))


def narrowed(
    system: System, family: str, found: Spectrum, tolerances: Tolerances, extra_bits: int
) -> tuple[Narrowed, bool]:
    """One pass towards the tolerances, and whether it got as far as it meant to."""
    half = next(iter(system.branches(family).values()))
    with working_at(STEERING_BITS):
        scale = (largest([each.z for each in tolerances]) * _MESH_MARGIN).upper()
        cells = mesh(half, scale)
        centre = value(found.centre).mid()
        whole = abs(centre) + found.radius
    is_real = found.before is not None
    guard = (characteristic.guard_bits(half, cells) if is_real else found.lost_bits + _SPARE_BITS) + extra_bits

    def precision_for(goals: Tolerances) -> int:
        bits = max(bits_below(whole, goal) * each.multiplicity for each, goal in goals.items())
        return bits + bits // _BITS_PER_GUARD_BIT + guard

    simple = {each: goal for each, goal in tolerances.items() if not _is_cluster(each, is_real)}
    groups: list[Tolerances] = []
    if len(simple) > 1:
        held = bits_below(whole, largest([each.z.rad() for each in simple]))
        together, singly = costs(half, cells, precision_for(simple), len(simple), found.radius, is_real, held)
        afford(half, min(together, singly), "enclosing the eigenvalues")
        groups = [simple] if together < singly else []
    alone = [each for each in tolerances if not groups or each not in simple]
    groups += [{each: _next_goal(each, tolerances[each], whole)} for each in alone]

    parts = [(system, cells, goals, precision_for(goals), is_real, centre) for goals in groups]
    finest = max(map(precision_for, groups))
    members = shared(_group, parts, len(groups) * seconds(half, cells, finest, depth=2))
    results = {old: new for goals, own in zip(groups, members) for old, new in zip(goals, own)}
    reached = all(new.z.rad() <= goal for goals in groups for old, goal in goals.items() for new in results[old])
    return results, reached


def _is_cluster(each: Eigenvalue, is_real: bool) -> bool:
    """Off the axis, an exact eigenvalue 0 counts among the members of a ball that holds it."""
    return each.multiplicity > 1 or (not is_real and each.z.contains(0))


def _group(
    system: System, cells: Sequence[Cell], goals: Tolerances, precision: int, is_real: bool, centre: acb
) -> list[list[Eigenvalue]]:
    """What each of these eigenvalues becomes in one pass of the steps."""
    first = next(iter(goals))
    with working_at(precision):
        if _is_cluster(first, is_real):
            return [_cluster(system, cells, first)]
        found = _on_the_axis(system, cells, goals) if is_real else _on_a_disc(system, cells, goals, centre)
    return [found[each] for each in goals]


def costs(
    half: System, cells: Sequence[Cell], precision: int, count: int, radius: arb, is_real: bool, held: int
) -> tuple[float, float]:
    """The seconds that it takes to narrow so many eigenvalues of a disc together, and one by one, from `held` bits."""
    if is_real:
        together = axis_seconds(half, cells, precision, count)
    else:
        together = disc_seconds(half, cells, precision, phase_of(half, radius))
    depth = 1 + min(precision / max(held, 1), _TINY_DISC_GAIN)
    return together, _TINY_DISC_PASSES * count * seconds(half, cells, precision, depth)


def _next_goal(each: Eigenvalue, tolerance: arb, scale: arb) -> arb:
    """The radius to aim for on one tiny disc. A longer way takes several, as each needs fewer powers of w."""
    held = max(1, bits_below(scale, each.z.rad()))
    gain = max(_TINY_DISC_GAIN * held, _LEAST_TINY_DISC_BITS)
    return tolerance.max(each.z.rad() * arb(2) ** -gain).upper()


def _branches(system: System, eigenvalues: Tolerances) -> dict[int, System]:
    return {each.parity: system.halves.get(each.parity, system) for each in eigenvalues}


def _on_the_axis(system: System, cells: Sequence[Cell], goals: Tolerances) -> Narrowed:
    """By the sign changes of Δ across the balls."""
    low = min(each.z.real.lower() for each in goals)
    high = max(each.z.real.upper() for each in goals)
    functions = on_stretch(_branches(system, goals), cells, low, high)
    results = {each: [each] for each in goals}
    for each, goal in goals.items():
        f = functions[each.parity]
        for change in sign_changes([Sample(z, f(z)) for z in (each.z.real.lower(), each.z.real.upper())]):
            ball = acb(_closed_within(f, change, goal, each.z.real).ball)
            if each.z.contains(ball):
                results[each] = [Eigenvalue(ball, each.parity)]
    return results


def _closed_within(f: RealFunction, bracket: Bracket, goal: arb, ball: arb) -> Bracket:
    """A narrow bracket whose own ball lies within this one, if f allows. That takes moving both of its ends."""
    bracket = closed_in(f, bracket, goal)
    while not ball.contains(bracket.ball):
        narrower = closed_in(f, bracket, (bracket.width / 2).mid())
        if not narrower.width < bracket.width:
            break
        bracket = narrower
    return bracket


def _on_a_disc(system: System, cells: Sequence[Cell], goals: Tolerances, near: acb) -> Narrowed:
    """By Newton's method on the polynomial of one disc that holds all the balls."""
    first = next(iter(goals))
    if len(goals) == 1:
        centre = first.z.mid()
        radius = (_TINY_DISC_RADII * first.z.rad()).upper()
    else:
        centre = near
        radius = (largest([each.z - near for each in goals]) * _DISC_MARGIN).upper()
    around = disc(_branches(system, goals), cells, centre, radius)
    return {each: [around.narrowed(each) if around.has_signal else each] for each in goals}


def _cluster(system: System, cells: Sequence[Cell], cluster: Eigenvalue) -> list[Eigenvalue]:
    """The members of a cluster, from a new search in its ball."""
    with contextlib.suppress(Imprecise):
        nearby = in_small_disc(system, cluster.parity, cells, cluster.z)
        members = [each for each in nearby if cluster.z.contains(each.z)]
        if len(members) == cluster.multiplicity:
            return members
    return [cluster] * cluster.multiplicity
