"""The eigenvalues nearest to a point: each enclosed, and none missed in the disc that holds them."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from functools import cmp_to_key, lru_cache
from itertools import pairwise

import flint
from flint import acb, arb

from derivations.errors import InputError

from ..precision import Imprecise, working_at
from ..symbolic import value
from ..tree import symbols
from .disc import Disc, Eigenvalue, disc
from .effort import afford, disc_seconds, seconds
from .mesh import STEERING_BITS, Cell, mesh, spread
from .phase import first_guess, guard_bits, phase_of, radius_for
from .system import System

MOST_ROUNDS = 80
_SURVEY_BITS = 16
_IDENTICALLY_ZERO = (
    "the determinant of the conditions vanishes identically, to 300 digits: every number is an eigenvalue"
)
_SPARE_BITS = 200  # beyond the target, what does not separate is a cluster or a tie


@dataclass(frozen=True)
class Spectrum:
    """|z - near| < radius holds these eigenvalues, each with its multiplicity, the exact 0, and no other."""

    eigenvalues: tuple[Eigenvalue, ...]  # in their order; a cluster comes once for each member
    radius: arb


def _ordered(system: System, found: list[Eigenvalue]) -> tuple[list[Eigenvalue], list[Eigenvalue]]:
    """By distance, then by falling imaginary part and rising real part; and those that only seem to tie.

    A z that only seems to be negative is among these: two of its roots tie for the argument π/power.
    """
    near, mirrored = value(system.near), system.real and "i" not in symbols(system.near)

    def compare(a: Eigenvalue, b: Eigenvalue) -> int:
        s, t = (root_of(each.z, system.power) for each in (a, b))
        differences = (abs(a.z - near) - abs(b.z - near), t.imag - s.imag, s.real - t.real, arb(b.parity - a.parity))
        return next((1 if difference > 0 else -1 for difference in differences if difference != 0), 0)

    def conjugate(a: Eigenvalue, b: Eigenvalue) -> bool:
        """The conjugate of a's eigenvalue lies in one of the balls, and only b's can hold it."""
        return mirrored and {c for c in found if c.parity == a.parity and a.z.conjugate().overlaps(c.z)} == {b}

    ordered = sorted(found, key=cmp_to_key(compare))
    ties = [pair for pair in pairwise(ordered) if abs(pair[0].z - near).overlaps(abs(pair[1].z - near))]
    across = [each for each in found if system.power > 1 and each.z.real < 0 and 0 in each.z.imag]
    doubtful = [each for pair in ties if not conjugate(*pair) for each in pair]
    return ordered, doubtful + [each for each in across if not each.z.imag.is_zero()]


def root_of(z: acb, power: int) -> acb:
    """The eigenvalue whose power is z, with its argument in (-π/power, π/power]."""
    if power == 1 or z.is_zero():
        return z
    if z.contains(0):
        return spread(z.abs_upper().root(power))
    if z.real < 0 and 0 in z.imag:  # a ball across the cut counts as on it
        return (-z).root(power) * (acb(1) / power).exp_pi_i()
    return z.root(power)


def _around_near(system: System, family: str, radius: arb, doing: str) -> Disc | None:
    branches, centre = system.branches(family), value(system.near).mid()
    half = next(iter(branches.values()))
    cells = mesh(half, centre.abs_upper() + radius)
    afford(half, disc_seconds(half, cells, flint.ctx.prec, phase_of(half, radius)), doing)
    return disc(system, branches, cells, centre, radius)


def _within(around: Disc, circle: arb) -> Spectrum:
    """The disc's centre is `near` rounded, so the list must also lie in a smaller disc around `near` itself."""
    near, found = value(around.system.near), around.enclosed(circle)
    radius = (around.radius * circle - abs(near - around.centre)).lower()
    if not all(abs(each.z - near) < radius for each in found):
        raise Imprecise
    return Spectrum(tuple(found), radius)


@lru_cache(maxsize=64)
def _survey(system: System, family: str, count: int) -> tuple[Spectrum, int]:
    """The eigenvalues at a low precision, and the bits that cancellation costs among them."""
    with working_at(STEERING_BITS):
        (radius, waves, base), extra = first_guess(system, family, count), 0
    patience = max(waves, 30) + 1.5 * base + 8 + 7 * len(system.joints)  # each joint may put off the first by a wave
    for _ in range(MOST_ROUNDS):
        phase = phase_of(system, radius)
        with working_at(precision := guard_bits(system, base + phase) + extra + _SURVEY_BITS):
            if (around := _around_near(system, family, radius, "locating the eigenvalues")) is None:
                if extra > 1000:
                    raise InputError(_IDENTICALLY_ZERO)
                extra = 2 * extra + 64
            elif (circle := around.circle(count)) is not None and circle < 1:
                with contextlib.suppress(Imprecise):
                    found = (rough := _within(around, circle)).eigenvalues
                    held = min((each.bits(radius) for each in found if each.multiplicity == 1), default=_SURVEY_BITS)
                    if len(found) >= count and held >= _SURVEY_BITS:
                        return rough, max(0, precision - int(held)) + 24
                extra += precision // 2
            else:
                inside = [distance for distance in around.distances() if distance < 1]
                last = phase_of(system, radius * inside[-1]) if inside else 0
                if phase > max(patience, 2 * last) or radius > 1e120:
                    raise InputError(
                        f"only {len(inside)} of the {count} eigenvalues turned up, 0 aside, within a distance of "
                        f"{float(radius) ** (1 / system.power):.3g}: the problem may have no more, or needs `near`"
                    )
                further = min(2 * phase, 1.15 * max(patience, 2 * last))
                farthest = (radius_for(system, further) / radius).mid() if phase > 0.05 else arb(1e6)
                radius = (radius * max(min(farthest, (1.2 * (circle or farthest)).mid()), arb(1.2))).mid()
    raise InputError("the eigenvalues could not be counted at the precision cap")


def _lacking(each: Eigenvalue, radius: arb, target: int, tied: bool = False) -> int:
    """The bits by which the precision must rise."""
    doubtful = tied or each.multiplicity > 1 or each.z.contains(0)
    return math.ceil(max(0, target + _SPARE_BITS * doubtful - each.bits(radius)) * each.multiplicity)


def _together(system: System, family: str, count: int, target: int) -> Spectrum:
    """On one disc, which serves clusters and ties too."""
    rough, guard = _survey(system, family, count)
    precision, radius = target + guard + target // 24, (rough.radius * 1.05).mid()
    for _ in range(12):
        with working_at(precision):
            around = _around_near(system, family, radius, "enclosing the eigenvalues")
            try:
                if around is None:
                    raise Imprecise
                fine = _within(around, (rough.radius / radius).mid())
                found, tied = _ordered(system, list(fine.eigenvalues))
                lacking = max(_lacking(each, radius, target, each in tied) for each in found[: count + 1])
                if len(found) >= count and not lacking:
                    return Spectrum(tuple(found), fine.radius)
            except Imprecise:
                lacking = precision // 2
        precision += lacking + 32
    raise InputError("the eigenvalues could not be enclosed at the precision cap")


def _polished(system: System, cells: list[Cell], each: Eigenvalue, radius: arb, target: int, guard: int) -> Eigenvalue:
    """On ever smaller discs around a simple eigenvalue, where a few powers of w suffice."""
    branch = {each.parity: system.halves.get(each.parity, system)}
    for _ in range(24):
        if not (lacking := _lacking(each, radius, target)):
            return each
        held = int((radius / each.z.rad()).log_base(2).mid().floor().unique_fmpz() or 0)
        goal = held + min(lacking if not each.z.contains(0) else held + 64, max(8 * held, 400))
        with working_at(goal + guard + goal // 24):
            around = disc(system, branch, cells, each.z.mid(), (4 * each.z.rad()).upper())
            found = around.enclosed(arb(0.5)) if around else []
        # The ball of `each` holds one eigenvalue, so a ball within it that holds one holds the same.
        if len(found) != 1 or not each.z.contains(found[0].z):
            break
        each = found[0]
    raise Imprecise


@lru_cache(maxsize=64)
def spectrum(system: System, family: str, count: int, target: int) -> Spectrum:
    """At least `count` eigenvalues other than an exact 0, the first `count` of them to `target` bits."""
    half = next(iter(system.branches(family).values()))

    def costs(radius: arb, precision: int) -> tuple[list[Cell], float, float]:
        cells = mesh(half, value(system.near).abs_upper() + 1.01 * radius)
        together = disc_seconds(half, cells, precision, phase_of(half, radius))
        return cells, together, 1.2 * count * seconds(half, cells, precision, 5)

    with working_at(STEERING_BITS):
        mesh(system, arb(0))  # refuses a singular equation, and names the leftmost place
        radius, waves, base = first_guess(system, family, count)
        guard = guard_bits(system, base + waves)
        afford(system, costs(radius, guard)[1] + min(costs(radius, target + guard)[1:]), "")
    rough, guard = _survey(system, family, count)
    with working_at(target + guard):
        found, tied = _ordered(system, list(rough.eigenvalues))
        plain = not tied and all(each.multiplicity == 1 for each in found)
        if plain and not any(_lacking(each, rough.radius, target) for each in found[:count]):
            return Spectrum(tuple(found), rough.radius)
        cells, together, singly = costs(rough.radius, target + guard)
        if plain and singly < together:
            afford(system, singly, "enclosing the eigenvalues")
            with contextlib.suppress(Imprecise):
                listed = [_polished(system, cells, each, rough.radius, target, guard) for each in found[:count]]
                return Spectrum((*listed, *found[count:]), rough.radius)
    return _together(system, family, count, target)
