"""Which of the eigenvalues in a disc are listed, and in what order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import accumulate

from flint import acb, arb

from ..._formulas.symbolic import value
from ..._formulas.tree import symbols
from ..._numerics.arithmetic import root_of
from ..._problem.system import System
from .disc import Eigenvalue


@dataclass(frozen=True)
class Arrangement:
    """The eigenvalues of a disc, with those that the problem lists first and in their order."""

    eigenvalues: list[Eigenvalue]
    listed: int
    doubtful: set[Eigenvalue]  # those whose place, or whose root, might change if their balls were tighter


def reach(system: System) -> arb:
    """The radius of a disc of z around `near` that holds every eigenvalue within `within` of it."""
    assert system.listing.within
    centre = abs(root_of(value(system.near), system.power))
    return (centre.upper() + value(system.listing.within).real) ** system.power - centre.upper() ** system.power


def distance(system: System, z: acb) -> arb:
    """From `near` to the eigenvalue of z; if only a power of the eigenvalue enters, to the nearest of its roots."""
    root = root_of(z, system.power)
    centre = root_of(value(system.near), system.power)
    least = abs(root - centre)
    for j in range(1, system.power):
        least = least.min(abs(root * (acb(2 * j) / system.power).exp_pi_i() - centre))
    return least


def arranged(system: System, found: Sequence[Eigenvalue], count: int) -> Arrangement:
    """Sorts by the problem's listing. Only the order of the first `count` matters, so only that can be doubtful.

    What cannot be told apart counts as equal: an eigenvalue on the rim is listed, and a tie goes to the next key.
    """
    listing = system.listing
    members = list(found)
    doubtful = set()
    if listing.within:
        excess = {each: distance(system, each.z) - value(listing.within).real for each in found}
        members = [each for each in members if not excess[each] > 0]
        doubtful |= {each for each in members if not excess[each] <= 0}
    if listing.pairs == "upper-only":
        members = [each for each in members if not each.z.imag < 0]
    keys = {each: _keys(system, each) for each in members}

    def compare(a: Eigenvalue, b: Eigenvalue) -> int:
        differences = (s - t for s, t in zip(keys[a], keys[b]))
        return next((1 if difference > 0 else -1 for difference in differences if difference != 0), 0)

    members.sort(key=cmp_to_key(compare))
    # For each place, a lower bound on the first key of all members from there on.
    least_first_keys = list(accumulate((keys[each][0].lower() for each in reversed(members)), arb.min))[::-1]
    for position, a in enumerate(members[:count]):
        if _may_cross_the_cut(system, a):
            doubtful.add(a)
        for b, least_to_come in zip(members[position + 1 :], least_first_keys[position + 1 :]):
            if keys[a][0] < least_to_come:
                break
            if _seem_to_tie(keys[a], keys[b]) and not _tie_as_conjugates(system, found, a, b):
                doubtful |= {a, b}
    others = [each for each in found if each not in keys]
    return Arrangement(members + others, len(members), doubtful)


def _keys(system: System, each: Eigenvalue) -> list[arb]:
    """What the list is sorted by, rising. Each key settles the ties of those before it."""
    lam = root_of(each.z, system.power)
    leading = {
        "real": [-lam.real],
        "imag": [-lam.imag],
        "rising-real": [lam.real],
        "rising-imag": [lam.imag],
        "lowest": [each.z.real],
        "highest": [-each.z.real],
    }.get(system.listing.sort, [])
    side = lam.imag if system.listing.pairs == "lower" else -lam.imag
    return [*leading, abs(each.z - value(system.near)), side, lam.real, arb(-each.parity)]


def _seem_to_tie(these: Sequence[arb], those: Sequence[arb]) -> bool:
    """Whether the balls overlap in the first key that is not exactly equal."""
    differences = [s - t for s, t in zip(these, those)]
    return 0 in next((difference for difference in differences if not difference.is_zero()), arb(1))


def _tie_as_conjugates(system: System, found: Sequence[Eigenvalue], a: Eigenvalue, b: Eigenvalue) -> bool:
    """Whether the two are proved to be conjugates, so that their real parts and their distances are equal.

    In a real problem the conjugate of a's eigenvalue lies in one of the balls, so it is b's if no other can hold it.
    """
    if not system.real or "i" in symbols(system.near):
        return False
    return {c for c in found if c.parity == a.parity and a.z.conjugate().overlaps(c.z)} == {b}


def _may_cross_the_cut(system: System, each: Eigenvalue) -> bool:
    """Whether z only seems to be negative. Then two of its roots tie for the argument π/power."""
    return system.power > 1 and each.z.real < 0 and 0 in each.z.imag and not each.z.imag.is_zero()
