"""The eigenvalues in one disc of the z plane.

The zeros of each determinant are counted in one large circle, and in a small one around each root or cluster. If the
small circles are disjoint, lie in the large one, and their counts add up to its count, then no eigenvalue is missed.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import flint
from flint import acb, acb_poly, arb

from ..._formulas.tree import Node
from ..._numerics.arithmetic import spread
from ..._numerics.precision import Imprecise, working_at
from ..._problem.system import System
from ..inertia import direction
from ..null import null_space
from ..steps.cell import Cell
from ..steps.determinant import determinants
from ..steps.waves import bits_on_rim
from .guesses import polished, roots_within
from .roots import Enclosure

_CLEAR_GAP = 1.001  # the least ratio of two distances between which a circle is drawn
_WIDEST_CIRCLE = 1.3  # times the distance of the last eigenvalue inside,
_CIRCLE_ROOM = 1e-3  # plus this, in case that one lies at the centre
_SMALL_DISC_RADII = 4  # of a disc around a ball, in radii of the ball
_SMALL_DISC_TRIES = 4
_TEST_CIRCLES = (1, 0.99, 0.97)  # a root may lie on one of them


@dataclass(frozen=True, eq=False)
class Eigenvalue:
    """A ball that holds `multiplicity` eigenvalues z of one branch. Its imaginary part is 0 only if theirs is."""

    z: acb
    parity: int
    multiplicity: int = 1


@dataclass(frozen=True)
class Spectrum:
    """|z - centre| < radius holds these eigenvalues, each with its multiplicity, the exact 0, and no other."""

    eigenvalues: tuple[Eigenvalue, ...]  # a cluster comes once for each member
    centre: Node
    radius: arb
    listed: int = 0  # so many come first, in the order of the problem's listing; it leaves out the others
    # For a self-adjoint problem, how many lie below the disc, an exact 0 aside; or above it, if there is no lowest.
    before: int | None = None
    lost_bits: int = 0  # to cancellation, as far as the search has seen


@dataclass(frozen=True)
class Disc:
    """The determinants of some branches for z = centre + radius·w, |w| ≤ 1."""

    branches: Mapping[int, System]
    centre: acb
    radius: arb
    enclosures: Mapping[int, Enclosure]  # by parity

    @property
    def has_signal(self) -> bool:
        """Whether the working precision tells each determinant from 0."""
        return all(enclosure.has_signal for enclosure in self.enclosures.values())

    @property
    def is_sharp(self) -> bool:
        """Whether it shows their roots out to the rim, so that a lack of them is no lack of precision."""
        enclosures = self.enclosures.values()
        return all(any(each.count(arb(circle)) is not None for circle in _TEST_CIRCLES) for each in enclosures)

    def _exact(self, parity: int) -> int:
        """How often 0 is proved to be an eigenvalue of this branch in the disc."""
        origin = self._to_w(acb(0))
        if abs(origin) > 1 or (abs(origin) < 1 and not self.enclosures[parity].may_vanish_at(origin)):
            return 0  # that spares a pass of the steps
        return null_space(self.branches[parity]).multiplicity

    def _to_w(self, z: acb) -> acb:
        return (z - self.centre) / self.radius

    def distances(self) -> list[arb]:
        """Estimates of |w| for the eigenvalues, without the exact 0. Those beyond 1 are less to be trusted."""
        origin = abs(self._to_w(acb(0))).mid()
        found = []
        for parity, enclosure in self.enclosures.items():
            by_nearness_to_zero = sorted(enclosure.moduli, key=lambda modulus: abs(modulus - origin).mid())
            found += by_nearness_to_zero[self._exact(parity) if origin < 1 else 0 :]
        return sorted(found)

    def circle(self, count: int) -> arb | None:
        """A |w| in the first clear gap after so many eigenvalues."""
        origin = abs(self._to_w(acb(0))).mid()
        distances = self.distances()[count - 1 :]
        if distances and any(map(self._exact, self.branches)) and origin > distances[0]:
            distances = sorted([*distances, origin])
        for inside, outside in pairwise([*distances, arb.pos_inf()]):
            if outside > inside * _CLEAR_GAP:
                return min(((inside + outside) / 2).mid(), (inside * _WIDEST_CIRCLE + _CIRCLE_ROOM).mid())
        return None

    def enclosed(self, circle: arb) -> list[Eigenvalue]:
        """Every eigenvalue with |w| < circle but the exact 0, a cluster once for each member; or Imprecise."""
        found = []
        for parity, enclosure in self.enclosures.items():
            total = enclosure.count(circle)
            if total is None:
                raise Imprecise
            origin = self._to_w(acb(0))
            known = [origin.mid()] * self._exact(parity) if abs(origin) < circle else []
            own = list(self._clusters(parity, roots_within(enclosure, circle, total, known)))
            apart = not any(a.overlaps(b) for (a, _), (b, _) in combinations(own, 2))
            inside = all(abs(self._to_w(z)) < circle for z, _ in own)
            if not (apart and inside and sum(count for _, count in own) == total):
                raise Imprecise
            for z, count in own:
                found += self._members(parity, z, count)
        return found

    def narrowed(self, simple: Eigenvalue) -> Eigenvalue:
        """A simple eigenvalue in a smaller ball, or else as it is."""
        root = polished(self.enclosures[simple.parity], self._to_w(simple.z.mid()).mid())
        z = None if root is None else self._ball(simple.parity, root, 1)
        members = [] if z is None else self._members(simple.parity, z, 1)
        # The old ball holds one eigenvalue, so a ball within it that holds one holds the same.
        return next((member for member in members if simple.z.contains(member.z)), simple)

    def _members(self, parity: int, z: acb, count: int) -> list[Eigenvalue]:
        """The eigenvalues in a ball that holds so many zeros, less an exact 0."""
        branch = self.branches[parity]
        if z.contains(0):
            count -= self._exact(parity)
        # Alone in a disc that is its own mirror image, a zero of a real function is real.
        real = branch.real and count == 1 and z.imag.mid().is_zero()
        real = real or bool(count and 0 in z.imag and direction(branch.from_zero))
        return [Eigenvalue(acb(z.real) if real else z, parity, count)] * count

    def _clusters(self, parity: int, roots: Sequence[acb]) -> Iterator[tuple[acb, int]]:
        """A ball of z around each of the roots, or around several together, and the number of zeros that it holds."""
        remaining = list(roots)
        while remaining:
            first = remaining.pop()
            ball = self._ball(parity, first, 1)
            members = [first]
            if ball is None:
                remaining.sort(key=lambda root: -abs(root - first).mid())
            while ball is None:
                if not remaining:
                    raise Imprecise
                members.append(remaining.pop())
                ball = self._ball(parity, (sum(members, acb(0)) / len(members)).mid(), len(members))
            yield ball, len(members)

    def _ball(self, parity: int, root: acb, zeros: int) -> acb | None:
        """A box of z around a disc that holds so many zeros. In a real problem, its centre is real if it can be."""
        enclosure = self.enclosures[parity]
        reach = enclosure.radius_around(root, zeros)
        z = self.centre + self.radius * root
        may_be_real = reach is not None and self.branches[parity].real and z.imag.abs_lower() < reach * self.radius
        if may_be_real and not z.imag.is_zero():
            z = acb(z.real.mid())
            reach = enclosure.radius_around(self._to_w(z), zeros)
        return None if reach is None else z + spread(reach * self.radius)


def disc(branches: Mapping[int, System], cells: Sequence[Cell], centre: acb, radius: arb) -> Disc:
    """The branches' determinants on a disc, at the working precision."""
    found = determinants(list(branches.values()), cells, acb_poly([centre, radius]))
    return Disc(branches, centre, radius, dict(zip(branches, map(Enclosure, found))))


def in_small_disc(system: System, parity: int, cells: Sequence[Cell], ball: acb) -> list[Eigenvalue]:
    """All eigenvalues of one branch in a circle a little wider than the ball, or Imprecise.

    The precision is the working one, and what the determinant loses there.
    """
    branch = system.halves.get(parity, system)
    centre = ball.mid()
    radius = (_SMALL_DISC_RADII * ball.rad()).upper()
    precision = flint.ctx.prec + sum(bits_on_rim(branch, centre, radius))
    for _ in range(_SMALL_DISC_TRIES):
        with working_at(precision), contextlib.suppress(Imprecise):
            around = disc({parity: branch}, cells, centre, radius)
            if around.has_signal:
                return around.enclosed(arb(0.5))
        precision += precision // 2
    raise Imprecise
