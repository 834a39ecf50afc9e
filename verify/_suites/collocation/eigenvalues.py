"""An engine's eigenvalues against those of the collocation.

Only what two resolutions in a row say alike can refute: a collocation that has not converged leaves a check undecided.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from derivations.families import PARITY

from ..._formulas.symbolic import value
from ..._numerics.arithmetic import power, root_of
from ..._numerics.decimals import show
from ..._numerics.precision import STEERING_BITS, bits, digits_of, largest, working_at
from ..._problem.disc import Disc
from ..._problem.system import System
from ..._verdicts import Check, whole
from ..settings import Settings
from . import exponents
from .count import counted, counted_from_ground_state
from .cut import continuum, cut, direction
from .elements import Resolution, resolutions
from .pencil import pencil
from .resolvent import Resolvent

MOST_MODES = 100  # of each family; the collocation resolves no more
MOST_DIGITS = 25  # that the collocation must confirm

_TOGETHER = 1e-15  # eigenvalues as close as this are compared as a group
_NEAR_ZERO = 1e-20  # of the disc's radius; the digits of a smaller eigenvalue count from that radius
_SPARE_DIGITS = 8  # to which the iteration converges, beyond those that it must confirm
_MOST_ITERATIONS = 80
_MOST_SHIFTS = 3
_OFFSET_BITS = 64  # the shift misses the eigenvalue by so little. Each member of a group then costs as many bits
_SPARE_BITS = 160
_SAFETY = 1e10  # a difference refutes only if it is so many times the change from one resolution to the next


def checks(settings: Settings) -> list[Check]:
    """Each listed eigenvalue, the number of all in the engine's disc, and the exponents of the singular ends."""
    engine = settings.engine
    family = settings.family
    count = settings.count
    digits = min(settings.digits, MOST_DIGITS)

    def compute() -> list[Check]:
        disc = engine.disc(family, count)
        system = _finite_problem(settings, disc)
        if system is None:
            return [Check(f"eigenvalues-{family}", "undecided", None, "the collocation finds no place for a cut")]
        listed = engine.modes(family, count).lam
        claims = [power(acb(lam), system.power) for lam in listed]
        claims += [z for z in disc.eigenvalues[count:] if z.overlaps(claims[-1])]  # the rest of the last cluster
        confirmed = _confirmed(system, family, count, claims, disc.radius, digits)
        confirmed.detail["values"] = [show(lam, settings.digits) for lam in listed]
        with working_at(STEERING_BITS):
            return [confirmed, _none_missed(settings, system, disc)]

    found = engine.pace.refine(settings.digits, compute, lambda _: True)  # more bits would not help the collocation
    return [*found, *exponents.checks(engine.system, digits)]


def _finite_problem(settings: Settings, disc: Disc) -> System | None:
    """The problem itself, or a cut of it that serves for all eigenvalues in the disc."""
    system = settings.engine.system
    if not any(system.infinite):
        return system
    return cut(system, _last_level(system, disc), settings.engine.window(settings.family, settings.count))


def _last_level(system: System, disc: Disc) -> arb:
    """The real point of the disc that is nearest to the continuous spectrum."""
    return value(disc.centre).real + direction(system) * disc.radius


def _none_missed(settings: Settings, finite: System, disc: Disc) -> Check:
    """Bound states may be claimed to start with the ground state, and to be all that there are. Both are counted."""
    engine = settings.engine
    family = settings.family
    if not any(engine.system.infinite) or engine.notes(family, settings.count):
        return counted(finite, family, disc)
    longer = engine.extent(family, settings.count + 1)
    are_all = longer.settled and longer.count == settings.count and not engine.system.listing.within
    limit = continuum(engine.system) if are_all else _last_level(engine.system, disc)
    return counted_from_ground_state(finite, family, disc, limit, are_all)


def _confirmed(system: System, family: str, count: int, claims: Sequence[acb], radius: arb, digits: int) -> Check:
    """Each group of claims must have the polynomial that the collocation's nearest eigenvalues have."""
    id = f"eigenvalues-{family}"
    summary = f"Chebyshev collocation finds each of the {count} eigenvalues"
    ladder = resolutions(system)
    held: float = digits + _SPARE_DIGITS
    for m, group, size in _groups(claims, radius):
        with working_at(bits(digits) + _SPARE_BITS + _OFFSET_BITS * len(group)):
            claimed = acb_poly.from_roots([(z - group[0].mid()) / size for z in group])
            earlier = None
            for step, resolution in enumerate(ladder):
                found = _collocated(system, family, group, size, resolution, digits)
                if found is not None and _distance(found, claimed) < arb(10) ** -digits:
                    held = min(held, digits_of(_distance(found, claimed), arb(1)))
                    ladder = ladder[step:]  # later modes are seldom smoother
                    break
                if found is not None and earlier is not None and _contradict(found, earlier, claimed, digits):
                    witness = {"m": m} | _means(system, group, size, found, digits)
                    return Check(id, "refuted", None, summary, {"witness": witness})
                earlier = found
            else:
                return Check(id, "undecided", None, f"{summary}: it does not converge for m = {m}")
    return Check(id, "agrees", whole(held), summary)


def _groups(claims: Sequence[acb], radius: arb) -> Iterator[tuple[int, list[acb], arb]]:
    """Eigenvalues that lie together: the number m of the first, all of them, and the size that digits count from."""
    pending = list(range(len(claims)))
    while pending:
        leader, *others = pending
        first = claims[leader]
        size = abs(first).mid() if abs(first) > radius * _NEAR_ZERO else radius.mid()
        pending = [j for j in others if abs(claims[j] - first) > size * _TOGETHER]
        yield leader + 1, [first, *(claims[j] for j in others if j not in pending)], size


def _collocated(
    system: System, family: str, group: Sequence[acb], size: arb, resolution: Resolution, digits: int
) -> acb_poly | None:
    """The polynomial in (z - group[0])/size whose roots are the collocation's eigenvalues nearest to the group.

    Unlike its roots, it is well conditioned at a Jordan block. It is None if the iteration fails.
    """
    offset = acb(2) ** -_OFFSET_BITS  # the matrix must not be singular
    for _ in range(_MOST_SHIFTS):
        try:
            inverse = Resolvent(pencil(system, resolution), group[0].mid() + offset * size, size, PARITY[family])
            small, has_converged = _nearest(inverse, len(group), arb(10) ** -(digits + _SPARE_DIGITS))
        except ZeroDivisionError:
            return None
        if has_converged:
            return small.charpoly()(acb_poly([-offset, 1]))
        # The iteration is slow where the claims are far from any eigenvalue. It goes on from the mean of its estimates.
        offset = (offset + small.trace() / len(group)).mid()
    return None


def _nearest(inverse: Resolvent, count: int, tolerance: arb) -> tuple[acb_mat, bool]:
    """A small matrix whose eigenvalues are the reciprocals of the `count` largest ones, and whether it has converged.

    It comes from subspace iteration.
    """
    random = np.random.default_rng(0)
    block = acb_mat(random.normal(size=(inverse.size, count)).tolist())
    tests = acb_mat(random.normal(size=(inverse.size, count)).tolist()).transpose()
    identity = acb_mat(np.eye(count).tolist())
    earlier = None
    for _ in range(_MOST_ITERATIONS):
        block = acb_mat((inverse * np.array(block.tolist())).tolist())
        small = (tests * block).mid().solve(identity, algorithm="approx")
        block = (block * small).mid()  # so that tests·block is the identity again
        if earlier is not None and largest((small - earlier).entries()) < tolerance:
            return small, True
        earlier = small
    return small, False


def _distance(p: acb_poly, q: acb_poly) -> arb:
    return largest((p - q).coeffs())


def _contradict(found: acb_poly, earlier: acb_poly, claimed: acb_poly, digits: int) -> bool:
    """Whether two resolutions are far closer to each other than to the claim."""
    doubt = _SAFETY * _distance(found, earlier) + arb(10) ** -digits
    return any(abs(difference) > doubt for difference in (found - claimed).coeffs())


def _means(system: System, group: Sequence[acb], size: arb, found: acb_poly, digits: int) -> dict[str, Any]:
    """For a witness: the eigenvalue at the mean of a group, and that at the mean of the collocation's roots."""
    shown = digits + 3
    claimed = sum(group, acb(0)) / len(group)
    true = group[0].mid() - size * found[len(group) - 1] / len(group)

    def text(z: acb) -> str:
        """Without the noise in a part that vanishes."""
        parts = (part.mid() if abs(part) > abs(z) * arb(10) ** -shown else 0 for part in (z.real, z.imag))
        return show(root_of(acb(*parts), system.power), shown)

    return {"claimed": text(claimed), "true": text(true)}
